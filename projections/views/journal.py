"""The fund's books in double entry. A debit is positive.

Gains and fees are booked as they happen, and allocated to each investor's capital on fee days and
on the last day, so that the capital accounts can be asserted against the rows.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from projections.engine.columns import total
from projections.engine.day import Day
from projections.engine.orders import Dealt
from projections.views.balances import Positions

FUND = "Assets:Fund"
GAINS = "Income:Investments"
MANAGEMENT = "Expenses:Fees:Management"
PERFORMANCE = "Expenses:Fees:Performance"
ACCRUED = "Liabilities:AccruedFees"
TRANSFERS = "Equity:Transfers"
ALLOCATED_GAINS = "Equity:Allocated:Gains"
ALLOCATED_MANAGEMENT = "Equity:Allocated:ManagementFees"
ALLOCATED_PERFORMANCE = "Equity:Allocated:PerformanceFees"


class Capital(NamedTuple):
    """An investor's capital account."""

    investor: str


Leg = tuple[str | Capital, int]


class Transaction(NamedTuple):
    date: dt.date
    narration: str
    legs: list[Leg]
    ref: str = ""
    charge: int = 0  # never reaches the fund, so it has no leg


class Assertion(NamedTuple):
    """An account's balance at the end of `date`."""

    date: dt.date
    account: str | Capital
    balance: int


def journal(days: Iterable[Day]) -> Iterator[Transaction | Assertion]:
    gains = 0
    for day in days:
        yield from (_deal(deal) for deal in day.deals if deal.type == "distribution")
        gains += (gain := day.value_before - day.previous_value)
        if day.valuation:
            legs: list[Leg] = [(FUND, gain), (GAINS, -gain)]
            yield Transaction(day.date, "Valuation", legs, day.valuation.ref)
        if day.is_fee_day or day.is_last:
            yield _fees(day)
        yield from (_deal(deal) for deal in day.deals if deal.type != "distribution")
        yield Assertion(day.date, FUND, day.value_after)
        if day.is_fee_day or day.is_last:
            yield from _allocations(day)
            yield Assertion(day.date, ALLOCATED_GAINS, gains)


def _deal(deal: Dealt) -> Transaction:
    counterpart = TRANSFERS if deal.type.startswith("transfer") else FUND
    legs: list[Leg] = [(Capital(deal.investor), -deal.flow), (counterpart, deal.flow)]
    legs += _fee_legs(deal.management, deal.performance, FUND)
    narration = deal.type.replace("_", " ").capitalize()
    return Transaction(deal.date, narration, legs, deal.ref, deal.charge)


def _fee_legs(management: int, performance: int, source: str) -> list[Leg]:
    return [
        (MANAGEMENT, management),
        (PERFORMANCE, performance),
        (source, -management - performance),
    ]


def _fees(day: Day) -> Transaction:
    fees = day.charged or day.closing()
    management, performance = total(fees.management), total(fees.performance)
    source, state = (FUND, "charged") if day.is_fee_day else (ACCRUED, "accrued")
    legs = _fee_legs(management, performance, source)
    return Transaction(day.date, f"Fees {state} for {day.period.name}", legs)


def _allocations(day: Day) -> Iterator[Transaction | Assertion]:
    positions = Positions(day)
    for investor in positions.investors():
        line = positions.line(investor)
        legs: list[Leg] = [
            (Capital(investor), line.management_fee + line.performance_fee - line.gain),
            (ALLOCATED_GAINS, line.gain),
            (ALLOCATED_MANAGEMENT, -line.management_fee),
            (ALLOCATED_PERFORMANCE, -line.performance_fee),
        ]
        yield Transaction(day.date, f"Result for {day.period.name} ({positions.status})", legs)
        yield Assertion(day.date, Capital(investor), -line.post_fee_nav)
