"""Holds events that were read from the log, and replays them into days and cached views."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cache, cached_property, partial
from sys import intern
from typing import Any, NamedTuple

from events import stored
from events.messages import message
from events.model import ErrorNoted, Event
from ledger.common.progress import Progress, tracked
from ledger.store.cache.month_collector import MonthCollector
from ledger.store.cache.view_cache import ViewCache
from projections.engine import (
    NO_DETAILS,
    CarriedForward,
    Day,
    LiveEvents,
    Order,
    Timeline,
    order_details,
    replay,
)
from projections.views.figures.daily import CHEAP_VIEWS, PRICES, VIEWS, View

_MOST_TO_VIEW = 50_000  # investors

_day = cache(dt.date.fromisoformat)
_time = cache(lambda text: dt.time.fromisoformat(text) if text else None)
_new_order = partial(tuple.__new__, Order)  # twice as quick as calling the class


def from_stored(texts: list[str]) -> list[Event | Order]:
    """Decodes stored events. Plain orders, most of a log, go straight to `Order`s.

    They were checked when posted, and the chain shows them unchanged. `verify` takes no shortcut.
    """
    items: list[Event | Order] = []
    fields = stored.plain_order_fields(texts)
    for text, (amount, name, date, who, ref, time, kind) in zip(texts, fields, strict=True):
        if amount:
            day, kind, who = _day(date), intern(kind), intern(who)
            details = order_details(name or None, _time(time)) if name or time else NO_DETAILS
            order = (day, day, kind == "redemption", ref, kind, who, Decimal(amount), details)
            items.append(_new_order(order))
        else:
            items.append(stored.decode(text))
    return items


class ViewedDay(NamedTuple):
    """Holds a day of a replay, and its views by name."""

    day: Day
    values: dict[str, Any]
    ends_month: bool


class Replay:
    """Holds the live events after `start`, or all of them. It needs nothing more from the log."""

    def __init__(
        self,
        start: CarriedForward | None,
        live: LiveEvents,
        view_cache: ViewCache,
        progress: Progress | None,
    ) -> None:
        self.start, self.view_cache, self.live, self._progress = start, view_cache, live, progress

    def plus(self, events: Sequence[Event | Order], untouched: dt.date) -> "Replay":
        """Returns a replay with those events appended. They change no day up to `untouched`."""
        live = self.live.copy()
        live.add_all(events)
        view_cache = self.view_cache.keeping(lambda month: month.horizon <= untouched)
        view_cache.event_index = view_cache.event_index.plus(events)
        return Replay(self.start, live, view_cache, self._progress)

    def with_noted_errors_corrected(self, others: Sequence[Event | Order] = ()) -> "Replay":
        """Returns a whole replay in which each noted error of a live valuation is corrected.

        `others` are corrections to make too, which take the place of any note on their valuation.
        """
        notes = self.timeline.of(ErrorNoted)
        gone = {each.replaces for each in others if isinstance(each, Event)}
        live = {valuation.ref for valuation in self.timeline.valuations} - gone
        corrections = [note.correction() for note in notes if note.other_ref in live]
        return self.plus([*corrections, *others], dt.date.min)

    @cached_property
    def timeline(self) -> Timeline:
        return self.live.timeline()

    def investors(self, withdrawn: Collection[str] = ()) -> set[str]:
        """Returns everyone whom a live order or plan names, leaving out those with these refs."""
        orders = [order for order in self.timeline.orders if order.ref not in withdrawn]
        named = {order.investor for order in orders} | {order.to for order in orders if order.to}
        named.update(plan.investor for plan in self.timeline.plans if plan.ref not in withdrawn)
        if self.start:
            named.update(self.start.stakes.holders.investors())
        return named

    def days(self, until: dt.date = dt.date.max, *, quiet: bool = False) -> Iterator[Day]:
        """Yields the valuation days. Unless it is `quiet`, it reports its progress."""
        return replayed(self.timeline, self.start, until, None if quiet else self._progress)

    def caching(self) -> Iterator[Day]:
        """Yields the valuation days, and adds their cheap views to the cache.

        A post holds those in memory until it commits, so it leaves them out for a large fund.
        """
        at_most = len(self.timeline.orders) + (self.start.stakes.holders.count if self.start else 0)
        is_large = at_most > _MOST_TO_VIEW and len(self.investors()) > _MOST_TO_VIEW
        # A unit fund's totals come from its classes, and so are cheap too.
        cheap = VIEWS if self.timeline.terms.has_fixed_units else CHEAP_VIEWS
        return (viewed.day for viewed in self.viewed_days(() if is_large else cheap))

    def viewed_days(
        self, views: Sequence[View[Any]], until: dt.date = dt.date.max
    ) -> Iterator[ViewedDay]:
        """Yields each day with those views and its prices, and adds them to the cache."""
        views = list(dict.fromkeys([PRICES, *views]))
        collector = MonthCollector(self.view_cache.closed, views)
        for day in self.days(until):
            values = collector.add(day)
            if end := collector.end:
                self.view_cache.put(end, collector.parts)
                collector.begin_month(views)
            yield ViewedDay(day, values, end is not None)
        if until == dt.date.max:
            self.view_cache.put(None, collector.parts)


def replayed(
    timeline: Timeline, start: CarriedForward | None, until: dt.date, progress: Progress | None
) -> Iterator[Day]:
    """Replays the timeline, and reports how far it has got."""
    total = sum(valuation.date <= until for valuation in timeline.valuations)
    return tracked(replay(timeline, start, until), total, message("Replaying"), progress)
