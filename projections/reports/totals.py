"""The fund's net assets, fees and flows, taken from a replay on the days that a report needs."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

from projections.engine.clocks import month_end
from projections.engine.day import Day
from projections.engine.timeline import Timeline
from projections.reports.windows import keeping_month_ends
from projections.views.balances import Positions

HOLDING_LIST_MONTHS = 3

# Totals cost O(investors) a day, so a method says which days it needs. The date that it is given
# is the report's or, where that is not known before the replay, an earlier one.
DaysNeeded = Callable[[Timeline, dt.date], Callable[[Day], bool]]


class Totals(NamedTuple):
    """One valuation day, in minor units. The fees run from the last fee day before it."""

    date: dt.date
    is_fee_day: bool
    net_assets: int
    management_fee: int
    performance_fee: int
    subscriptions: int
    redemptions: int


def totals_of(day: Day) -> Totals:
    line = Positions(day).totals()
    # Transfers, opening balances and distributions are no flows of the fund.
    return Totals(
        date=day.date,
        is_fee_day=day.is_fee_day,
        net_assets=line.post_fee_nav,
        management_fee=line.management_fee,
        performance_fee=line.performance_fee,
        subscriptions=sum(deal.flow for deal in day.deals if deal.type == "subscription"),
        redemptions=sum(deal.amount for deal in day.deals if deal.type == "redemption"),
    )


def twelve_months(timeline: Timeline, end: dt.date) -> Callable[[Day], bool]:
    """Every day of the twelve months, and the one before them for the fees accrued by then."""
    start = keeping_month_ends(end, 12)
    since = max((each.date for each in timeline.valuations if each.date <= start), default=None)
    return lambda day: since is None or day.date >= since


def recent_month_ends(timeline: Timeline, end: dt.date) -> Callable[[Day], bool]:
    """The last valuation day of each month from which a list of holdings may come."""
    start = keeping_month_ends(end, HOLDING_LIST_MONTHS)
    last_of = {month_end(each.date): each.date for each in timeline.valuations}
    # An order into an empty fund makes a valuation day too, perhaps after the last valuation.
    return lambda day: day.date > start and day.date >= last_of.get(month_end(day.date), start)
