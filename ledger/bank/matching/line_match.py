"""Defines what a rule says of a bank line, and the words that the rules share."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from events.messages import listed, message
from events.model import PaymentOrder
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision
from ledger.bank.matching.line_text import LineText
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import name_of, payee_of


class Match(NamedTuple):
    """Holds what a line seems to be. With a `doubt`, the decision is only a suggestion."""

    decision: Decision | None
    doubt: str = ""
    notice: str = ""


def whose_money(book: BankBook, line: LineState) -> frozenset[str]:
    """Returns the people whose money a line was decided to be or, if it is open, seems to be."""
    if line.open:
        return frozenset(book.pointed_at(book.text(line)))
    return frozenset(payee_of(p) for p in line.by_party() if p.account != "unidentified")


def from_elsewhere(person: str) -> str:
    return message(
        "it is taken for {person}'s, but came from an account that is not theirs",
        person=name_of(person),
    )


def doubt_among(people: set[str]) -> str:
    """Returns the doubt about a line that may be any of those people's, or "" if there is none."""
    names = listed(sorted(map(name_of, people)))
    return message("it points at {people}", people=names) if len(people) > 1 else ""


def refs_of(events: Iterable[LineState | PaymentOrder | Cash]) -> str:
    return listed([each.ref for each in events])


Rule = Callable[[BankBook, LineState, LineText], Match | None]
