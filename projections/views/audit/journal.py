"""Writes the fund's books in double entry. A debit is positive.

Gains and fees are booked as they happen, and allocated to each stake's capital on fee days and on
the last day, so that the capital accounts can be asserted against the rows. Where the book keeps
what is owed, `Assets:Fund` is the total assets, and deals and fees leave it alone.

A unit fund's gains and fees are its classes', and a holder's capital is their units at the price.
`Equity:Rounding` holds the rest of the net assets.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from operator import attrgetter, sub
from typing import NamedTuple

from attrs import frozen

from projections.engine import (
    Day,
    DealRecord,
    Movement,
    RowAmounts,
    movements_of_deal,
    movements_of_fees,
)
from projections.views.cash.debts import FACTS, is_write_off
from projections.views.figures.balances import status_of

FUND = "Assets:Fund"
GAINS = "Income:Investments"
KEPT_CHARGES = "Income:Charges"
WRITE_OFFS = "Income:WriteOffs"
MANAGEMENT = "Expenses:Fees:Management"
PERFORMANCE = "Expenses:Fees:Performance"
ACCRUED = "Liabilities:AccruedFees"
TRANSFERS = "Equity:Transfers"
ROUNDING = "Equity:Rounding"
ALLOCATED_GAINS = "Equity:Allocated:Gains"
ALLOCATED_MANAGEMENT = "Equity:Allocated:ManagementFees"
ALLOCATED_PERFORMANCE = "Equity:Allocated:PerformanceFees"


@frozen
class Capital:
    """Names a stake's capital account. The standard class's is the parent of the others."""

    investor: str
    share_class: str


@frozen
class Debt:
    """Names the account of what is owed to one investor or, with none, to all of them."""

    account: str
    investor: str


JournalAccount = str | Capital | Debt
Leg = tuple[JournalAccount, int]


class Transaction(NamedTuple):
    """Holds one entry of the journal. Its legs add up to zero."""

    date: dt.date
    narration: str
    legs: list[Leg]
    ref: str = ""
    charge: int = 0  # it has a leg only where the book keeps what is owed


class Assertion(NamedTuple):
    """States an account's balance at the end of `date`."""

    date: dt.date
    account: JournalAccount
    balance: int


class Journal:
    """Takes every day of a replay in order, and then what came after the last."""

    def __init__(self, posted_from: dt.date) -> None:
        self._posted_from = posted_from
        self._owed = Counter[Debt]()
        self._gains = self._written_off = 0
        self._accrued = 0, 0

    def of_day(self, day: Day) -> Iterator[Transaction | Assertion]:
        """Yields a day's entries, and the balances that they must lead to."""
        yield from self.between_days(day.deals, day.movements)
        self._gains += (gain := day.value_before - day.previous_value)
        if day.valuation:
            # The holders' gain includes what was written off, which is booked already.
            gain, self._written_off = gain - self._written_off, 0
            legs: list[Leg] = [(FUND, gain), (GAINS, -gain)]
            yield Transaction(day.date, "Valuation", legs, day.valuation.ref)
        self._gains += sum(deal.units.kept for deal in day.deals if deal.units)
        if day.is_fee_day or any(day.fees_charged):
            yield self._fees_charged(day)
        if is_allocated := day.is_fee_day or day.is_last:
            yield self._fees_accrued(day)
        yield from (self._deal(deal) for deal in day.deals if deal.type != "distribution")
        yield Assertion(day.date, FUND, day.value_after + day.accounts.total - self._written_off)
        if day.date >= self._posted_from:
            for account, owed in day.accounts.totals.items():
                yield Assertion(day.date, Debt(account, ""), -owed)
        if is_allocated:
            yield from _allocations(day)
            yield Assertion(day.date, ALLOCATED_GAINS, self._gains)
            for (account, investor), (owed, *_) in sorted(day.accounts.balances.items()):
                if investor:
                    yield Assertion(day.date, Debt(account, investor), -owed)

    def between_days(
        self, deals: Iterable[DealRecord], moved: Iterable[Movement]
    ) -> list[Transaction]:
        """Returns the entries for the distributions and cash events among those."""
        paid = [deal for deal in deals if deal.type == "distribution"]
        facts = [movement for movement in moved if movement.type in FACTS]
        both: list[DealRecord | Movement] = [*paid, *facts]
        return [
            self._deal(each) if isinstance(each, DealRecord) else self._cash(each)
            for each in sorted(both, key=attrgetter("date"))
        ]

    def _owing(self, moved: Iterable[Movement]) -> list[Leg]:
        owed = Counter[Debt]()
        for each in moved:
            owed[Debt(each.account, each.investor)] += each.amount
        self._owed.update(owed)
        return [(debt, -amount) for debt, amount in owed.items()]

    def _cash(self, moved: Movement) -> Transaction:
        counterpart, before = FUND, self._owed[Debt(moved.account, moved.investor)]
        if is_write_off(moved, before):
            counterpart, self._written_off = WRITE_OFFS, self._written_off - moved.amount
        legs = [(counterpart, moved.amount), *self._owing([moved])]
        return Transaction(moved.date, _narration(moved.type), legs, moved.ref)

    def _deal(self, deal: DealRecord) -> Transaction:
        legs: list[Leg] = [(Capital(deal.investor, deal.share_class), -deal.flow)]
        is_kept = deal.date >= self._posted_from
        stays, refund = (deal.units.kept, deal.units.refund) if deal.units else (0, 0)
        if deal.type.startswith("transfer"):
            legs.append((TRANSFERS, deal.flow + refund))
        elif deal.type == "opening" or not is_kept:
            legs.append((FUND, deal.flow + stays))
        legs += [(MANAGEMENT, deal.management), (PERFORMANCE, deal.performance)]
        legs.append((KEPT_CHARGES, -stays))
        paid: Leg = FUND, -deal.management - deal.performance - refund
        legs += self._owing(movements_of_deal(deal)) if is_kept else [paid]
        return Transaction(deal.date, _narration(deal.type), legs, deal.ref, deal.charge)

    def _fees_charged(self, day: Day) -> Transaction:
        management, performance = day.fees_charged
        legs: list[Leg] = [(MANAGEMENT, management), (PERFORMANCE, performance)]
        if day.date >= self._posted_from:
            legs += self._owing(movements_of_fees(day.date, management, performance, ""))
        else:
            legs.append((FUND, -management - performance))
        return Transaction(day.date, f"Fees charged for {day.period.name}", legs)

    def _fees_accrued(self, day: Day) -> Transaction:
        """Books the change in the accrued fees. One that is charged, or lost, is released."""
        by_class, before = day.stakes.accrued_by_class().values(), self._accrued
        self._accrued = sum(f.management for f in by_class), sum(f.performance for f in by_class)
        management, performance = self._accrued[0] - before[0], self._accrued[1] - before[1]
        legs: list[Leg] = [(MANAGEMENT, management), (PERFORMANCE, performance)]
        legs.append((ACCRUED, -management - performance))
        return Transaction(day.date, f"Fees accrued for {day.period.name}", legs)


def _narration(kind: str) -> str:
    return kind.replace("_", " ").capitalize()


def _allocations(day: Day) -> Iterator[Transaction | Assertion]:
    """Books each stake's gain and fees to its capital, and asserts the result."""
    lines, whole = day.stakes.rows().select().amounts(), Counter[str]()
    narration = f"Result for {day.period.name} ({status_of(day.is_fee_day)})"
    for (investor, _), line in lines.items():
        whole[investor] += line.post_fee_nav
    for (investor, share_class), line in lines.items():
        capital = Capital(investor, share_class)
        yield Transaction(day.date, narration, _result(capital, line))
        yield Assertion(day.date, capital, -(line.post_fee_nav if share_class else whole[investor]))
    if day.terms.version.terms.has_fixed_units:
        rest = RowAmounts(*map(sub, day.stakes.totals()[None], day.stakes.rows().totals()))
        yield Transaction(day.date, narration, _result(ROUNDING, rest))
        yield Assertion(day.date, ROUNDING, -rest.post_fee_nav)


def _result(account: JournalAccount, line: RowAmounts) -> list[Leg]:
    return [
        (account, line.management_fee + line.performance_fee - line.gain),
        (ALLOCATED_GAINS, line.gain),
        (ALLOCATED_MANAGEMENT, -line.management_fee),
        (ALLOCATED_PERFORMANCE, -line.performance_fee),
    ]
