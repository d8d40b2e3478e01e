"""Finds which of a statement's entries the book does not have yet. A line is known by its money.

Each day of a statement is compared with the book's lines of that account and day. They must be the
same lines, unless the balances show that the one follows on from the other. A *booking* is
one entry of the bank's: a single line, or the parts of a batch.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby
from typing import NamedTuple, Protocol, TypeVar

from events.messages import amount_of, joined, listed, message
from events.model import StatementEvent
from events.money import to_minor
from events.problems import Hint, Problem, Refused
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.line_text import LineText
from ledger.common.bank_accounts import same_account
from ledger.reading.bank.bank_statement import BankEntry, BankStatement
from projections.views.cash.bank_lines import LineState


class _HasAmount(Protocol):
    @property
    def amount(self) -> int: ...


_Part = TypeVar("_Part", bound=_HasAmount)
_Other = TypeVar("_Other", bound=_HasAmount)


class NewDay(NamedTuple):
    """Holds the new entries of one day, booking by booking, and the balance as the day began."""

    date: dt.date
    bookings: list[list[BankEntry]]
    opening: int | None


class Comparison(NamedTuple):
    """Holds a statement's new entries, and the book's lines that are its other ones."""

    new_days: list[NewDay]
    repeated: list[LineState]
    notices: list[str]


def compare(statement: BankStatement, book: BankBook, *, may_add: bool) -> Comparison:
    """Compares a statement with the book, and refuses one that disagrees about a day's money.

    With `may_add`, a statement can add entries to a day that the book took for complete.
    """
    return _Comparer(statement, book, may_add).compare()


class _Comparer:
    """Compares one statement with the book's lines of its account, day by day."""

    def __init__(self, statement: BankStatement, book: BankBook, may_add: bool) -> None:
        lines, self._text = book.lines, book.text
        self._statement, self._places, self._may_add = statement, lines.places, may_add
        self._posted = [s for s in lines.statements if s.bank_account == statement.account]
        self._ours: dict[dt.date, list[LineState]] = defaultdict(list)
        for each in lines.by_ref.values():
            if each.line.bank_account == statement.account:
                self._ours[each.line.date].append(each)
        self._theirs: dict[dt.date, list[BankEntry]] = defaultdict(list)
        for entry in statement.entries:
            self._theirs[entry.date].append(entry)
        self._is_posted = any(is_same(each, statement, lines.places) for each in self._posted)

    def compare(self) -> Comparison:
        statement, result = self._statement, Comparison([], [], [])
        balance = opening_of(statement)
        between = (day for day in self._ours if statement.first_day < day < statement.last_day)
        for day in sorted({*self._theirs, *between}):
            closing = None if balance is None else balance + _total(self._theirs[day])
            self._compare_day(day, balance, closing, result)
            balance = closing
        last = statement.last_day
        if self._ours[last] and not self._theirs[last] and balance == self._our_opening(last):
            result.notices.append(
                message(
                    "{file} has none of the book's lines of {day}. If the bank has taken them "
                    "back, void them.",
                    file=statement.file,
                    day=last,
                )
            )
        return result

    def _compare_day(
        self, day: dt.date, opening: int | None, closing: int | None, result: Comparison
    ) -> None:
        theirs = [list(parts) for _, parts in groupby(self._theirs[day], lambda e: e.booking)]
        ours = [
            list(parts)
            for _, parts in groupby(self._ours[day], lambda s: s.line.booked_with or s.ref)
        ]
        new, missing = _unpaired(theirs, ours)
        our_opening = self._our_opening(day)
        our_closing = None if our_opening is None else our_opening + _total(self._ours[day])
        has_balances = opening is not None and our_opening is not None and bool(theirs)
        # Where a day ends as it began, its own lines again are a repeat and not a second part.
        is_repeat = (self._is_posted and not new) or (opening == our_opening and not missing)
        if has_balances and missing and not new and opening == our_opening == our_closing:
            is_repeat = self._is_first_part_again(day, result)

        if has_balances and not is_repeat and opening == our_closing:  # it continues the day
            result.new_days.append(NewDay(day, theirs, our_opening))
            return
        is_last_part = has_balances and not new and closing == our_closing
        if has_balances and not (is_repeat or is_last_part) and closing == our_opening:
            result.new_days.append(NewDay(day, theirs, opening))  # the book has the later part
            return
        is_complete = bool(ours) or any(s.since < day < s.date for s in self._posted)
        if (missing and not (is_repeat or is_last_part)) or (
            new and is_complete and not self._may_add
        ):
            problem = self._disagreement(day, new, missing)
            if has_balances and opening != our_opening:
                first = message("If it is a later part of that day, first post the part before it")
                problem = replace(problem, remedy=joined([first, problem.remedy], ". "))
            raise Refused(problem)
        if new:
            result.new_days.append(NewDay(day, new, opening))
        elif has_balances and not missing and opening != our_opening:
            result.notices.append(
                message(
                    "{file} has the same lines on {day} as the book, so they are skipped. Its "
                    "balance differs, though: if they are later ones, first post the statement "
                    "before it.",
                    file=self._statement.file,
                    day=day,
                )
            )
        left_out = {line.ref for booking in missing for line in booking}
        result.repeated.extend(line for line in self._ours[day] if line.ref not in left_out)

    def _is_first_part_again(self, day: dt.date, result: Comparison) -> bool:
        """Decides what money cannot: whether lines repeat a day that nets to zero, or follow it."""
        texts = [(line.amount, self._text(line)) for line in self._ours[day]]
        signs = [
            {_same_payment(LineText.of(entry), text) for n, text in texts if n == entry.amount}
            for entry in self._theirs[day]
        ]
        if {False} in signs or all(True in each for each in signs):
            return {False} not in signs
        result.notices.append(
            message(
                "{file} is taken for a repeat of a part of {day}. If the bank booked these lines "
                "again, post its statement of the whole day."
                if self._is_posted
                else "{file} is taken for a further part of {day}, though that day has equal "
                "lines already. If it repeats them, void its lines.",
                file=self._statement.file,
                day=day,
            )
        )
        return self._is_posted

    def _our_opening(self, day: dt.date) -> int | None:
        """Returns the balance as the day began, by the line that was posted last."""
        stated = [s.line.day_opening for s in self._ours[day] if s.line.day_opening is not None]
        return to_minor(stated[-1], self._places) if stated else None

    def _disagreement(
        self, day: dt.date, new: list[list[BankEntry]], missing: list[list[LineState]]
    ) -> Problem:
        def money(amount: int) -> str:
            return amount_of(amount, self._places)

        theirs, ours = _total(self._theirs[day]), _total(self._ours[day])
        cause = message(
            "this statement disagrees with the book about {day}: it moves {theirs} and the book's "
            "lines move {ours}, a difference of {difference}",
            day=day,
            theirs=money(theirs),
            ours=money(ours),
            difference=money(theirs - ours),
        )
        if new:
            amounts = listed([money(_total(booking)) for booking in new])
            cause += message(". The book lacks {amounts}", amounts=amounts)
        if missing:
            refs = [f"{s.ref} ({money(s.amount)})" for booking in missing for s in booking]
            cause += message(". The statement lacks {lines}", lines=listed(refs))
            remedy = message(
                "If it is an earlier part of that day, leave it out. If the bank has corrected "
                "the day, void the lines that it lacks and post it again"
            )
            return Problem(cause, remedy, self._statement.file, self._statement.row)
        remedy = message('If the bank has added to that day, post it again with --restate "REASON"')
        where = self._statement.file, self._statement.row
        return Problem(cause, remedy, *where, settled_by=(Hint("restate"),))


def _same_payment(one: LineText, other: LineText) -> bool | None:
    """Says whether two lines of equal money are one payment, or None if nothing shows that."""
    accounts = one.party_account, other.party_account
    if all(accounts) and not same_account(*accounts):
        return False
    if one.bank_reference and other.bank_reference:
        return one.bank_reference == other.bank_reference
    return None


def opening_of(statement: BankStatement) -> int | None:
    """Returns the opening balance, or the one that the closing balance and the entries imply."""
    if statement.opening is None and statement.closing is not None:
        return statement.closing - _total(statement.entries)
    return statement.opening


def is_same(event: StatementEvent, statement: BankStatement, places: int) -> bool:
    """Says whether an event records a statement of that account, last day and balances."""
    balances = [None if b is None else to_minor(b, places) for b in (event.opening, event.closing)]
    is_same_end = (event.bank_account, event.date) == (statement.account, statement.last_day)
    return is_same_end and balances == [statement.opening, statement.closing]


def _total(parts: Sequence[_HasAmount]) -> int:
    return sum(part.amount for part in parts)


def _unpaired(
    theirs: list[list[BankEntry]], ours: list[list[LineState]]
) -> tuple[list[list[BankEntry]], list[list[LineState]]]:
    """Returns the bookings of each side that the other lacks.

    Two bookings pair if their sums are equal. A batch also pairs with its parts, booked singly.
    """
    new, missing = _without_equal_sums(theirs, ours), _without_equal_sums(ours, theirs)
    _pair_batches(new, missing)
    # A single line may have paired with an equal part of a batch, of either side.
    for are_ours_first in (False, True) if new and missing else ():
        all_new, all_missing = list(theirs), list(ours)
        if are_ours_first:
            _pair_runs(all_missing, all_new)
        _pair_batches(all_new, all_missing)
        if not (all_new and all_missing):
            return all_new, all_missing
    return new, missing


def _pair_batches(theirs: list[list[BankEntry]], ours: list[list[LineState]]) -> None:
    """Removes each batch that the other side has payment by payment, and those payments."""
    _pair_parts(theirs, ours)
    _pair_parts(ours, theirs)
    _pair_runs(theirs, ours)
    _pair_runs(ours, theirs)


def _without_equal_sums(
    bookings: list[list[_Part]], others: Sequence[Sequence[_HasAmount]]
) -> list[list[_Part]]:
    sums, left = Counter(map(_total, others)), []
    for booking in bookings:
        sums[total := _total(booking)] -= 1
        if sums[total] < 0:
            left.append(booking)
    return left


def _pair_parts(batches: list[list[_Part]], singles: list[list[_Other]]) -> None:
    """Removes each batch whose parts are all among the singles, and those singles."""
    for batch in [each for each in batches if len(each) > 1]:
        wanted = Counter(part.amount for part in batch)
        if wanted <= Counter(map(_total, singles)):
            batches.remove(batch)
            singles[:] = _without_equal_sums(singles, [[part] for part in batch])


def _pair_runs(wholes: list[list[_Part]], singles: list[list[_Other]]) -> None:
    """Removes each booking that is the sum of some neighbours in its direction, and those."""
    for whole in sorted(wholes, key=lambda each: -abs(_total(each))):
        places = [n for n, each in enumerate(singles) if _total(each) * _total(whole) > 0]
        sums = accumulate((_total(singles[place]) for place in places), initial=0)
        ends = {total: end for end, total in enumerate(sums)}
        runs = (
            places[n : ends[t + _total(whole)]]
            for t, n in ends.items()
            if t + _total(whole) in ends
        )
        if run := set(next(runs, ())):
            wholes.remove(whole)
            singles[:] = [each for place, each in enumerate(singles) if place not in run]
