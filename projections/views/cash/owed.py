"""Lists what the fund owes. A balance is negative where the fund is owed."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Annotated

from attrs import frozen

from events.messages import amount_of, message
from events.model import Account
from events.money import from_minor
from events.problems import Problem
from projections.engine import Movement, OpenBalance, TermsHistory, Timeline
from projections.views.cash.debts import Debts
from projections.views.cash.instructions import Instruction, Party, instructions
from projections.views.figures.rows import Column, Money

_Account = Annotated[
    Account,
    Column("`subscriptions`, `payouts`, `fees`, `tax` or `unidentified`.", message("Account")),
]
_Party = Annotated[str, Column("The investor's id; empty for the manager and the tax.")]


@frozen
class Owed:
    """Holds an open balance at the end of `date`. The manager's has no investor."""

    date: Annotated[dt.date, Column("The day at whose end it is open.")]
    account: _Account
    investor: _Party
    owed: Annotated[
        Decimal, Money("What the fund owes; negative if it is owed.", message("Owed by the fund"))
    ]
    instructed: Annotated[
        Decimal, Money("Payment orders that no cash has settled yet.", message("Sent to the bank"))
    ]
    since: Annotated[dt.date | None, Column("The day it last left zero.", message("Since"))]


@frozen
class OwedMovement:
    """Holds one change in a balance, and what is `owed` after it."""

    date: Annotated[dt.date, Column("The day of the change.")]
    account: _Account
    investor: _Party
    type: Annotated[str, Column("What changed the balance, such as a deal, a fee or a payment.")]
    ref: Annotated[str, Column("The event's ref; for a fee day's fee, the period.")]
    amount: Annotated[Decimal, Money("The change in what the fund owes.")]
    owed: Annotated[Decimal, Money("The balance after the change.")]


def why_no_cash(terms_history: TermsHistory, day: dt.date) -> Problem | None:
    """Says why the book takes no cash events on that day, or returns None if it does."""
    if not terms_history.keeps_cash:
        cause = message(
            'under settlement = "on_dealing" money moves as it falls due, so nothing is ever owed'
        )
        remedy = message('To keep what is owed, amend the terms to settlement = "posted"')
        return Problem(cause, remedy)
    if day < (start := terms_history.posted_from):
        cause = message(
            'until {start} settlement was "on_dealing", and what fell due then counts as paid',
            start=start,
        )
        remedy = message(
            "Check the date. An adjustment dated {start} brings in what was still open", start=start
        )
        return Problem(cause, remedy)
    return None


class CashBook:
    """Joins the balances with the payment orders.

    `history` has every order and payment ever, and `batches` gives the post that brought each.
    """

    def __init__(self, debts: Debts, history: Timeline, batches: Mapping[str, int]) -> None:
        self.timeline, self.history, self.batches = debts.timeline, history, batches
        self.places, self.debts = debts.timeline.terms.minor_unit, debts
        self._by_party: dict[Party, list[Movement]] = defaultdict(list)
        for movement in debts.movements:
            self._by_party[Party(movement.account, movement.investor)].append(movement)

    def parties(self) -> list[Party]:
        opening = (Party(*party) for party in self.debts.opening)
        return sorted({*opening, *self._by_party, *self.instructions})

    def opening(self, party: Party) -> int:
        return owed.amount if (owed := self.debts.opening.get(party)) else 0

    def of(self, party: Party) -> Sequence[Movement]:
        """Returns one balance's movements after its opening balance."""
        return self._by_party.get(party, ())

    def balance(self, party: Party, until: dt.date = dt.date.max) -> int:
        return self.opening(party) + sum(m.amount for m in self.of(party) if m.date <= until)

    def unpaid_subscriptions(self) -> dict[str, OpenBalance]:
        """Returns each investor's `subscriptions` balance that ends below zero."""
        balances = self.debts.on(dt.date.max).items()
        return {p[1]: owed for p, owed in balances if p[0] == "subscriptions" and owed.amount < 0}

    @cached_property
    def instructions(self) -> dict[Party, list[Instruction]]:
        return instructions(self.history.cash, self.batches, self.places)

    def open_orders(self, party: Party) -> list[Instruction]:
        return [each for each in self.instructions.get(party, ()) if each.unsettled]

    def spelled(self, amount: int) -> str:
        return amount_of(amount, self.places)

    def owed(self, until: dt.date, investor: str | None = None) -> Iterator[Owed]:
        day = self.debts.last_day() if until == dt.date.max else until
        ordered = instructions(self.history.cash, self.batches, self.places, day)
        balances = self.debts.on(day)
        for party in sorted({*ordered, *(Party(*party) for party in balances)}):
            if investor in (None, party.investor):
                amount, since, *_ = balances.get(party, (0, None))
                instructed = sum(each.unsettled for each in ordered.get(party, ()))
                if amount or instructed:
                    amounts = from_minor(amount, self.places), from_minor(instructed, self.places)
                    yield Owed(day, party.account, party.investor, *amounts, since)


def listed(moved: Iterable[Movement], places: int, investor: str | None) -> Iterator[OwedMovement]:
    """Yields each movement with its running balance. `moved` must start at the launch."""
    running = Counter[Party]()
    for each in moved:
        if investor in (None, each.investor):
            party = Party(each.account, each.investor)
            running[party] += each.amount
            amount, owed = (from_minor(n, places) for n in (each.amount, running[party]))
            yield OwedMovement(each.date, *party, each.type, each.ref, amount, owed)
