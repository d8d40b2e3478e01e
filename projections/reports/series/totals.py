"""Takes the net assets, fees and flows that reports need from the days' totals."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import NamedTuple

from projections.engine import ONE_DAY
from projections.reports.series.windows import keeping_month_ends
from projections.views.figures.daily import DayTotals

HOLDING_LIST_MONTHS = 3

# Totals cost O(investors) a day until they are stored, so a method says from which date it needs
# them. It is given the valuation days and the report's date.
DaysNeeded = Callable[[Sequence[dt.date], dt.date], dt.date]


class Totals(NamedTuple):
    """Holds a day's totals of the fund or a class, in minor units, with fees as in `nav`."""

    date: dt.date
    is_fee_day: bool
    net_assets: int
    management_fee: int
    performance_fee: int
    management_fee_accrued: int
    performance_fee_accrued: int
    # That day's alone. Transfers, opening balances and distributions are no flows of the fund.
    subscriptions: int
    redemptions: int
    rebates: int


def totals_of(totals: DayTotals, share_class: str | None) -> Totals:
    """Returns the day's totals of a class, or with None of the whole fund."""

    def flow(kind: str) -> int:
        flows = totals.flows.items()
        return abs(
            sum(n for (each, name), n in flows if each == kind and share_class in (None, name))
        )

    day, line = totals.day, totals.lines[share_class]
    return Totals(
        *(day.date, day.is_fee_day, line.post_fee_nav),
        *(line.management_fee, line.performance_fee),
        *(line.management_fee_accrued, line.performance_fee_accrued),
        *(flow("subscription"), flow("redemption"), flow("rebate")),
    )


def twelve_months(days: Sequence[dt.date], end: dt.date) -> dt.date:
    """Returns the last valuation day before the twelve months, for the fees accrued by then."""
    start = keeping_month_ends(end, 12)
    return max((day for day in days if day <= start), default=start)


def recent_month_ends(_days: Sequence[dt.date], end: dt.date) -> dt.date:
    """Returns the first day of the months from which a list of holdings may come."""
    return keeping_month_ends(end, HOLDING_LIST_MONTHS) + ONE_DAY
