"""Walks the timeline one valuation day at a time, and decides which of them are fee days."""

import datetime as dt
from collections import deque
from collections.abc import Iterator

from attrs import evolve

from events.model import Valuation
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing.cash import Movement
from projections.engine.dealing.orders import DealRecord
from projections.engine.fees.clocks import period_of
from projections.engine.fund import Fund
from projections.engine.timeline import Timeline


def replay(
    timeline: Timeline, start: CarriedForward | None = None, until: dt.date = dt.date.max
) -> Iterator[Day]:
    """Yields every valuation day after `start`, up to `until`. Later events can close a period."""
    yield from _Calendar(Fund(timeline, start)).days(until)


def replay_movements(
    timeline: Timeline, start: CarriedForward | None = None, until: dt.date = dt.date.max
) -> Iterator[Movement]:
    """Yields every movement of what is owed after `start`, up to `until`, which may be any day."""
    fund = Fund(timeline, start)
    for day in _Calendar(fund).days(until):
        yield from day.movements
    fund.advance_to(until)
    yield from fund.accounts.take_new_movements()


def since_the_last_day(
    timeline: Timeline, start: CarriedForward | None, until: dt.date
) -> tuple[list[DealRecord], list[Movement]]:
    """Returns the distributions and movements between the last valuation day and `until`."""
    fund = Fund(timeline, start)
    deque(_Calendar(fund).days(until), maxlen=0)
    fund.advance_to(until)
    return fund.distributed, fund.accounts.take_new_movements()


class _Calendar:
    """Finds a fund's valuation days and fee days.

    A valuation makes a valuation day. So does an order into an empty fund, which needs none.
    """

    def __init__(self, fund: Fund) -> None:
        timeline, after = fund.timeline, fund.queue.state.seen_to
        self._fund, self._terms, self._last = fund, timeline.terms, after
        self._valuations = deque(event for event in timeline.valuations if event.date > after)
        self._closed = {period_of(close.date, self._terms) for close in timeline.closes}

    def days(self, until: dt.date) -> Iterator[Day]:
        fund = self._fund
        while (date := self._next_day()) and date <= until:
            valuation = self._valuations.popleft() if self._next_valuation() == date else None
            fund.advance_to(date)
            self._last = date
            if day := fund.valuation_day(date, valuation, self._closed_on(date, valuation)):
                following = self._next_day()
                yield day if following and following <= until else evolve(day, is_last=True)

    def _next_day(self) -> dt.date | None:
        fund = self._fund
        by_order = fund.next_day_if_empty(self._last) if fund.pool.is_empty else None
        return min(filter(None, (self._next_valuation(), by_order)), default=None)

    def _next_valuation(self) -> dt.date | None:
        return self._valuations[0].date if self._valuations else None

    def _closed_on(self, date: dt.date, valuation: Valuation | None) -> dt.date | None:
        """Returns the date of whatever makes this day its period's fee day, or None."""
        following = self._next_valuation()
        closed_on = self._closed_if_followed_by(date, following)
        # Should today's deals empty the fund, the next order makes the next valuation day.
        may_end_period = not following or closed_on
        by_order = may_end_period and self._fund.next_day_if_emptied(date)
        if by_order and by_order < (following or dt.date.max):
            if_emptied = self._closed_if_followed_by(date, by_order)
            if bool(if_emptied) != bool(closed_on) and self._fund.would_empty(date, valuation):
                return if_emptied
        return closed_on

    def _closed_if_followed_by(self, date: dt.date, following: dt.date | None) -> dt.date | None:
        """A period is closed by a later period's valuation day, its own last day, or a `close`."""
        period = period_of(date, self._terms)
        if following:
            return following if following > period.last else None
        return period.last if date == period.last or period in self._closed else None
