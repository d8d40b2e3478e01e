"""The fold: walks the timeline one valuation day at a time, and decides which are fee days."""

import datetime as dt
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from operator import attrgetter

from attrs import evolve

from events.model import Valuation
from projections.engine.clocks import Period
from projections.engine.day import CarriedForward, Day
from projections.engine.fund import Fund
from projections.engine.timeline import Order, Timeline

_date = attrgetter("date")


def replay(
    timeline: Timeline, start: CarriedForward | None = None, until: dt.date = dt.date.max
) -> Iterator[Day]:
    """Every valuation day after `start`, up to `until`. Later events still close a period."""
    fund, orders = Fund(timeline, start), timeline.orders
    after = start.day if start else dt.date.min
    valuations = deque(event for event in timeline.valuations if event.date > after)
    distributions = deque(event for event in timeline.distributions if event.date > after)
    closed = {fund.period_of(close.date) for close in timeline.closes}
    dealt = bisect_right(orders, after, key=_date)

    def next_day() -> dt.date | None:
        dates = [valuations[0].date] if valuations else []
        if fund.is_empty and dealt < len(orders):
            dates.append(orders[dealt].date)  # an empty fund needs no valuation
        return min(dates, default=None)

    while (date := next_day()) and date <= until:
        valuation = valuations.popleft() if valuations and valuations[0].date == date else None
        payments = []
        while distributions and distributions[0].date <= date:
            payments += fund.pay(distributions.popleft())

        period = fund.period_of(date)
        due = bisect_right(orders, date, dealt, key=_date)
        following = valuations[0].date if valuations else None
        closed_by = _closed_by(period, date, following, closed)
        deals_daily = fund.is_empty or fund.register.edition.terms.dealing == "every_valuation"
        if deals_daily and due < len(orders) and orders[due].date < (following or dt.date.max):
            # Should today's deals empty the fund, the next order's date is the next valuation day.
            if_emptied = _closed_by(period, date, orders[due].date, closed)
            differs = bool(if_emptied) != bool(closed_by)
            if differs and _would_empty(fund, date, valuation, orders[dealt:due]):
                closed_by = if_emptied
        if not (closed_by or deals_daily):
            due = dealt

        todays, dealt = orders[dealt:due], due
        if day := fund.value(date, valuation, todays, payments, closed_by):
            upcoming = next_day()
            yield day if upcoming and upcoming <= until else evolve(day, is_last=True)


def _closed_by(
    period: Period, date: dt.date, following: dt.date | None, closed: set[Period]
) -> dt.date | None:
    """If `date` is its period's fee day, the date of what makes it so."""
    if following:
        return following if following > period.last else None
    return period.last if date == period.last or period in closed else None


def _would_empty(
    fund: Fund, date: dt.date, valuation: Valuation | None, orders: Sequence[Order]
) -> bool:
    leaving = {order.investor for order in orders if order.is_outgoing}
    if not leaving.issuperset(fund.register.holders()):
        return False
    dealer, trial = fund.dealer_on(date), fund.register.trial_copy()
    trial.value = dealer.value_before(valuation, orders)
    if not trial.can_be_worth(trial.value):
        return False  # the day itself will refuse this valuation
    dealer.deal(orders, trial, max(fund.now, dealer.period.clock_on(date)))
    return not trial.shares


def pending_orders(timeline: Timeline, last: Day | None) -> list[Order]:
    """The orders that had not dealt by the end of that day."""
    dealt_to = last.dealt_to if last else dt.date.min
    return timeline.orders[bisect_right(timeline.orders, dealt_to, key=_date) :]
