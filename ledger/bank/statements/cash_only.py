"""Posts statements to a book that keeps no bank lines, and recognises what such a post left.

Without lines, the cash itself must show what has been posted. So its ref starts with `BANK-`, and
the cash events of one line share the ref's part before any `+`.
"""

import datetime as dt
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import PurePath
from typing import NamedTuple

from events.messages import message
from events.model import Event
from events.problems import counted
from events.stored import BANK_REF_PREFIX
from ledger.bank.matching.bank_book import BankBook
from ledger.reading.bank.bank_statement import BankEntry
from ledger.reading.bank.release_refs import IBAN_IN_TEXT
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import payee_of


class NewLine(NamedTuple):
    """Holds a line of this post, with the entry and the file that it came from."""

    state: LineState
    entry: BankEntry
    file: str
    sha256: str


def earlier_cash(book: BankBook, lines: Sequence[NewLine]) -> dict[str, list[Cash]]:
    """Returns, by a line's ref, the cash that an earlier statement made of it, as first posted."""
    groups, found = _groups(book), {}
    by_day: dict[dt.date, list[str]] = defaultdict(list)
    for stem, cash in list(groups.items()):
        by_day[cash[0].date].append(stem)
        if book.lines.line_of(cash[0]):
            del groups[stem]
    # The bank's own reference decides first, and then the money.
    for by_reference in (True, False):
        for line in lines:
            stems = [line.entry.release_ref] if by_reference else by_day[line.entry.date]
            for stem in stems if line.state.ref not in found else ():
                if stem in groups and _is_same(book, line, groups[stem], by_reference):
                    found[line.state.ref] = groups.pop(stem)
                    break
    return found


def _groups(book: BankBook) -> dict[str, list[Cash]]:
    """Returns the cash that statements made, voided or not, by its ref's shared part."""
    groups = defaultdict(list)
    for cash in (*book.lines.cash.values(), *book.withdrawn.values()):
        if isinstance(cash, Cash) and cash.ref.startswith(BANK_REF_PREFIX):
            groups[cash.ref.partition("+")[0]].append(cash)
    return groups


def _is_same(book: BankBook, line: NewLine, cash: list[Cash], has_its_reference: bool) -> bool:
    """Says whether that cash of the same day is the line's. A bank may reuse a reference."""
    if sum(map(book.lines.signed, cash)) not in (line.state.amount, book.net(line.state)):
        return False
    text = book.text(line.state)
    people = book.pointed_at(text) | {payee_of(o) for o in book.orders_carried_by(text)}
    if any(payee_of(each) in people for each in cash):
        return True
    if not people:
        return has_its_reference or not text.party_account
    return _is_its_source(book, line, cash[0])  # though it now seems someone else's


def _is_its_source(book: BankBook, line: NewLine, cash: Cash) -> bool:
    """Says whether that cash came from this very row of this very file."""
    (entry,) = book.history.log.with_refs([cash.ref])
    return (entry.source_sha256, entry.source_row) == (line.sha256, line.entry.row)


def cash_rows(
    book: BankBook,
    lines: Sequence[NewLine],
    made: Sequence[Event],
    earlier: Mapping[str, list[Cash]],
) -> Iterator[tuple[NewLine, Event]]:
    """Yields each line's cash, in the form that such a book takes. What it has is given again."""
    replaced = {each.replaces for each in made}
    by_line: dict[str | None, list[Cash]] = defaultdict(list)
    for cash in made:
        if isinstance(cash, Cash) and cash.ref not in replaced and cash.account != "unidentified":
            by_line[cash.bank_line].append(cash)
    used = set(_groups(book))
    for line in lines:
        yield from ((line, cash) for cash in earlier.get(line.state.ref, ()))
        if own := by_line[line.state.ref]:
            stems = _stems(line, payee_of(own[0]))
            used.add(stem := next(each for each in stems if each and each not in used))
            for number, cash in enumerate(own, 1):
                ref = stem if number == 1 else f"{stem}+{number}"
                changed = {"ref": ref, "bank_line": None, "replaces": None}
                yield line, cash.model_copy(update=changed)


def _stems(line: NewLine, person: str) -> Iterator[str]:
    """Yields the refs that a line's cash may take: by the bank's reference, then by its money."""
    yield line.entry.release_ref
    money = f"{line.state.line.bank_account} {line.entry.amount} {person}"
    digest = hashlib.sha256(money.encode()).hexdigest()[:8]
    yield from (f"{BANK_REF_PREFIX}{digest}-{line.entry.date:%Y%m%d}-{n}" for n in count(1))


def left_out_notices(
    book: BankBook,
    lines: Sequence[NewLine],
    doubts: Mapping[str, str],
    earlier: Mapping[str, list[Cash]],
) -> Iterator[str]:
    """Names each line that makes no cash, since the book will not remember it."""
    total, items = 0, 0
    for line in lines:
        if why := _why_left_out(book, line, doubts, earlier):
            total, items = total + line.entry.amount, items + 1
            party = " ".join(filter(None, [line.entry.party_name, line.entry.party_account]))
            yield message(
                "Not posted: {name}, row {line}, {date}, {amount}{party}: {why}.",
                name=line.file,
                line=str(line.entry.row),
                date=line.entry.date,
                amount=book.spelled(line.entry.amount),
                party=f" ({party[:200]})" if party else "",
                why=why,
            )
    if items:
        yield message(
            "Not posted in all: {items}, with a total of {total}.",
            items=counted(items, "item"),
            total=book.spelled(total),
        )
    yield message(
        "This book keeps no bank lines, so it forgets whatever is not posted. To account for "
        "every line, amend the terms with the fund's `bank_accounts`."
    )


def _why_left_out(
    book: BankBook, line: NewLine, doubts: Mapping[str, str], earlier: Mapping[str, list[Cash]]
) -> str:
    ref, same = line.state.ref, None
    if ref in earlier:
        # Unless it has the same reference or row, it may be a second payment of the same day.
        cash = earlier[ref][0]
        if line.entry.release_ref != cash.ref.partition("+")[0]:
            same = None if _is_its_source(book, line, cash) else cash
    elif ref in doubts:
        return doubts[ref]
    elif any(cash.account == "unidentified" for cash, _ in line.state.parts):
        return message("it matches nobody")
    elif not any(cash.bank_line for cash, _ in line.state.parts):
        same = next((cash for cash, _ in line.state.parts), None)
    if same is None:
        return ""
    return message(
        "it equals {ref} of {date}, which is posted already. If it is a "
        "second payment, post it by hand",
        ref=same.ref,
        date=same.date,
    )


def without_accounts(file: str) -> str:
    """Returns a file's name without the account numbers that banks put in it."""
    path = PurePath(file)
    name = re.sub(r"[0-9]{9,}", "...", IBAN_IN_TEXT.sub("...", path.name))
    return str(path.with_name(name)) if name != path.name else file
