"""All that reports take from the engine: a few plain values for each valuation day."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from projections.engine.clocks import month_end
from projections.engine.day import Day
from projections.engine.timeline import Timeline
from projections.reports.windows import keeping_month_ends
from projections.views.balances import Movements, Positions

HOLDING_LIST_MONTHS = 3

# Replays the whole timeline up to a date.
Replayer = Callable[[dt.date], Iterable[Day]]

# Totals cost O(investors) a day, so a method says which days it needs. The date that it is given
# is the report's or, where that is not known before the replay, an earlier one.
DaysNeeded = Callable[[Timeline, dt.date], Callable[[dt.date], bool]]


class Totals(NamedTuple):
    """The fund or one class on a valuation day, in minor units, with its fees as `nav` has them."""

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


class Valued(NamedTuple):
    date: dt.date
    prices: Mapping[str, int]  # of each class that has begun, in their last decimal
    places: int
    price_places: int
    is_empty: bool  # of holders, after its deals
    editions: tuple[int, int]  # of the terms: the fee period's, and the performance period's
    totals: Mapping[str | None, Totals]  # by class, and the fund's under None; only where needed


def valuation_days(
    days: Replayer, until: dt.date, is_needed: Callable[[dt.date], bool]
) -> list[Valued]:
    found, period, moved = [], None, Movements()
    for day in days(until):
        if day.period != period:
            period, moved = day.period, Movements()
        terms = day.register.terms
        found.append(
            Valued(
                *(day.date, day.prices, day.places, day.price_places, not day.value_after),
                (terms.edition.number, terms.performance.number),
                _totals(day, Positions(day, moved)) if is_needed(day.date) else {},
            )
        )
    return found


def _totals(day: Day, positions: Positions) -> dict[str | None, Totals]:
    def of(share_class: str | None) -> Totals:
        line = positions.totals(share_class)
        deals = [deal for deal in day.deals if share_class in (None, deal.share_class)]
        return Totals(
            *(day.date, day.is_fee_day, line.post_fee_nav),
            *(line.management_fee, line.performance_fee),
            *(line.management_fee_accrued, line.performance_fee_accrued),
            subscriptions=sum(deal.flow for deal in deals if deal.type == "subscription"),
            redemptions=sum(deal.amount for deal in deals if deal.type == "redemption"),
            rebates=sum(deal.amount for deal in deals if deal.type == "rebate"),
        )

    fund = of(None)
    return {None: fund, **{name: of(name) if len(day.prices) > 1 else fund for name in day.prices}}


def twelve_months(timeline: Timeline, end: dt.date) -> Callable[[dt.date], bool]:
    """Every day of the twelve months, and the one before them for the fees accrued by then."""
    start = keeping_month_ends(end, 12)
    since = max((each.date for each in timeline.valuations if each.date <= start), default=None)
    return lambda day: since is None or day >= since


def recent_month_ends(timeline: Timeline, end: dt.date) -> Callable[[dt.date], bool]:
    """The last valuation day of each month from which a list of holdings may come."""
    start = keeping_month_ends(end, HOLDING_LIST_MONTHS)
    last_of = {month_end(each.date): each.date for each in timeline.valuations if each.date > start}
    # An order into an empty fund makes a valuation day too, perhaps after the last valuation.
    return lambda day: day > start and day >= last_of.get(month_end(day), start)
