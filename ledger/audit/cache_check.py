"""Holds the stored views against a replay that took nothing from them."""

from collections.abc import Iterator
from typing import Any

from ledger.store.cache.event_index import EventIndex
from ledger.store.cache.view_cache import MonthCollector, ViewCache
from projections.engine import Day
from projections.views.figures.daily import FEE_ROWS, VIEWS, View


class CacheCheck:
    """Is shown the days in order, from the start of the shelf's stretch number `first`."""

    def __init__(self, view_cache: ViewCache, first: int = 0) -> None:
        self._view_cache, self._ahead = view_cache, view_cache.stretches[first:]
        self._cutter = MonthCollector(view_cache.closed, self._stored_views())

    def see(self, day: Day) -> Iterator[str]:
        self._cutter.see(day)
        if day.date >= self._ahead[0].day:
            roll, stakes = day.register.roll, self._ahead[0].stakes
            is_last = self._ahead[0] == self._view_cache.closed[-1]
            if is_last and roll.holders(stakes) != self._view_cache.roll.holders(stakes):
                yield self._disagrees("on who the investors are")
            yield from self._compare()

    def finish(self, event_index: EventIndex) -> Iterator[str]:
        """After the last day. `catalogue` is made from the events themselves."""
        if not self._view_cache.event_index.agrees_with(event_index):
            yield self._disagrees("on where the events lie")
        while self._ahead:
            yield from self._compare()

    def _compare(self) -> Iterator[str]:
        stretch, parts = self._ahead.pop(0), self._cutter.parts
        is_open = stretch == self._view_cache.open
        if not is_open and self._cutter.end is None:
            yield self._disagrees(f"on {stretch.day}")
        elif any(self._view_cache.read(stretch, name) not in (None, parts[name]) for name in parts):
            yield self._disagrees("in the open period" if is_open else f"on {stretch.day}")
        elif is_open and (replayed := parts.get(FEE_ROWS.name)):
            # The open stretch's rows bring their own roll, which has its newcomers.
            stored = self._view_cache.read(stretch, FEE_ROWS.name) or replayed
            ours, theirs = replayed[-1][1], stored[-1][1]
            if ours.roll.holders(len(ours.present)) != theirs.roll.holders(len(ours.present)):
                yield self._disagrees("on who the investors are")
        self._cutter.begin(self._stored_views())

    def _stored_views(self) -> list[View[Any]]:
        return [v for v in VIEWS if self._ahead and self._view_cache.has(self._ahead[0], v.name)]

    def _disagrees(self, where: str) -> str:
        return f"the cache disagrees with the log {where}; delete {self._view_cache.cache.path}"
