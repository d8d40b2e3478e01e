"""Events taken from the log, ready to fold. Folding them fills the stored views."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cache, cached_property, partial
from sys import intern
from typing import Any

from events import stored
from events.model import Event
from ledger.common.progress import Progress, tracked
from ledger.store.cache.view_cache import MonthCollector, ViewCache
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
from projections.views.figures.daily import CHEAP_VIEWS, PRICES, View

_MOST_INVESTORS_TO_VIEW = 50_000

_day = cache(dt.date.fromisoformat)
_time = cache(lambda text: dt.time.fromisoformat(text) if text else None)
_new_order = partial(tuple.__new__, Order)  # twice as quick as calling the class


def from_stored(texts: list[str]) -> list[Event | Order]:
    """Most of a log is plain orders, which need not become events on their way to being dealt.

    They were validated when posted, and the chain shows them unchanged. `verify` takes no shortcut.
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


class Replay:
    """The live events after `start`, or all of them. It needs nothing more from the log."""

    def __init__(
        self,
        start: CarriedForward | None,
        live: LiveEvents,
        view_cache: ViewCache,
        progress: Progress | None,
    ) -> None:
        self.start, self.view_cache, self._live, self._progress = start, view_cache, live, progress

    def plus(self, events: Sequence[Event | Order], untouched: dt.date) -> "Replay":
        """Those follow in the log, and bear on no date up to `untouched`."""
        live = self._live.copy()
        live.add_all(events)
        view_cache = self.view_cache.only(lambda stretch: stretch.horizon <= untouched)
        view_cache.event_index = view_cache.event_index.plus(events)
        return Replay(self.start, live, view_cache, self._progress)

    @cached_property
    def timeline(self) -> Timeline:
        return self._live.timeline()

    def investors(self, withdrawn: Collection[str] = ()) -> set[str]:
        """Everyone named by a live order."""
        orders = [order for order in self.timeline.orders if order.ref not in withdrawn]
        known = {order.investor for order in orders} | {order.to for order in orders if order.to}
        if self.start:
            known.update(self.start.roll.investors[: len(self.start.settled.balances)])
        return known

    def days(self, until: dt.date = dt.date.max, *, quiet: bool = False) -> Iterator[Day]:
        return replayed(self.timeline, self.start, until, None if quiet else self._progress)

    def caching(self) -> Iterator[Day]:
        """As `days`, and fills the shelf. A post holds all of that in memory until it commits."""
        is_large = len(self.investors()) > _MOST_INVESTORS_TO_VIEW
        return (day for day, _, _ in self.viewing(() if is_large else CHEAP_VIEWS))

    def viewing(
        self, views: Sequence[View[Any]], until: dt.date = dt.date.max
    ) -> Iterator[tuple[Day, dict[str, Any], bool]]:
        """Each day, its views by name, and whether it ends a stretch. Prices cost nothing more."""
        views = list(dict.fromkeys([PRICES, *views]))
        cutter = MonthCollector(self.view_cache.closed, views)
        for day in self.days(until):
            seen = cutter.see(day)
            if end := cutter.end:
                self.view_cache.put(end, cutter.parts)
                cutter.begin(views)
            yield day, seen, end is not None
        if until == dt.date.max:
            self.view_cache.put(None, cutter.parts)


def replayed(
    timeline: Timeline, start: CarriedForward | None, until: dt.date, progress: Progress | None
) -> Iterator[Day]:
    total = sum(valuation.date <= until for valuation in timeline.valuations)
    return tracked(replay(timeline, start, until), total, "Replaying", progress)
