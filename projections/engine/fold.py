"""The fold: walks the timeline one valuation day at a time, and decides which are fee days."""

import datetime as dt
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from operator import attrgetter

from attrs import evolve

from projections.engine.day import CarriedForward, Day
from projections.engine.dealing.cash import Movement
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.fees.clocks import Period
from projections.engine.fund import Fund
from projections.engine.timeline import Timeline

_earliest = attrgetter("earliest")
_dealing_order = attrgetter("date", "is_outgoing", "ref")


def replay(
    timeline: Timeline, start: CarriedForward | None = None, until: dt.date = dt.date.max
) -> Iterator[Day]:
    """Every valuation day after `start`, up to `until`. Later events still close a period."""
    yield from _days(Fund(timeline, start), until)


def replay_movements(
    timeline: Timeline, start: CarriedForward | None = None, until: dt.date = dt.date.max
) -> Iterator[Movement]:
    """Every movement of what is owed after `start`, up to `until`, which may be any day."""
    fund = Fund(timeline, start)
    for day in _days(fund, until):
        yield from day.movements
    fund.reach(until)
    yield from fund.accounts.news()


def since_the_last_day(
    timeline: Timeline, start: CarriedForward | None, until: dt.date
) -> tuple[list[DealRecord], list[Movement]]:
    """The distributions and movements up to `until`, after the last valuation day up to it."""
    fund = Fund(timeline, start)
    deque(_days(fund, until), maxlen=0)
    fund.reach(until)
    return fund.payments, fund.accounts.news()


def pending_orders(timeline: Timeline, last: Day | None) -> list[Order]:
    """The orders that had not dealt by the end of that day."""
    dealt_to = last.dealt_to if last else dt.date.min
    return timeline.orders[bisect_right(timeline.orders, dealt_to, key=_earliest) :]


def _days(fund: Fund, until: dt.date) -> Iterator[Day]:
    timeline, orders = fund.timeline, fund.timeline.orders
    valuations = deque(event for event in timeline.valuations if event.date > fund.dealt_to)
    closed = {fund.period_of(close.date) for close in timeline.closes}
    dealt = bisect_right(orders, fund.dealt_to, key=_earliest)

    def valued_by(order: int) -> dt.date | None:
        """The valuation day that this order would make, in an empty fund."""
        if order < len(orders) and fund.values_itself_on(orders[order].earliest):
            return orders[order].earliest
        return None

    def next_day() -> dt.date | None:
        posted = valuations[0].date if valuations else None
        launched = valued_by(dealt) if fund.is_empty else None
        return min(filter(None, (posted, launched)), default=None)

    while (date := next_day()) and date <= until:
        valuation = valuations.popleft() if valuations and valuations[0].date == date else None
        fund.reach(date)

        period = fund.period_of(date)
        due = bisect_right(orders, date, dealt, key=_earliest)
        todays = orders[dealt:due]
        if timeline.terms_history.longest_wait:
            todays.sort(key=_dealing_order)
        following = valuations[0].date if valuations else None
        closed_by = _closed_by(period, date, following, closed)
        deals_daily = fund.is_empty or fund.register.version.terms.dealing == "every_valuation"
        if deals_daily and (made := valued_by(due)) and made < (following or dt.date.max):
            # Should today's deals empty the fund, the next order makes the next valuation day.
            if_emptied = _closed_by(period, date, made, closed)
            if bool(if_emptied) != bool(closed_by) and fund.would_empty(date, valuation, todays):
                closed_by = if_emptied
        if closed_by or deals_daily:
            dealt = due
        else:
            todays = []

        if day := fund.value(date, valuation, todays, closed_by):
            upcoming = next_day()
            yield day if upcoming and upcoming <= until else evolve(day, is_last=True)


def _closed_by(
    period: Period, date: dt.date, following: dt.date | None, closed: set[Period]
) -> dt.date | None:
    """If `date` is its period's fee day, the date of what makes it so."""
    if following:
        return following if following > period.last else None
    return period.last if date == period.last or period in closed else None
