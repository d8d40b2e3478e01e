"""Checks the cached views against a replay that took nothing from them."""

from collections.abc import Iterator
from typing import Any

from ledger.store.cache.event_index import EventIndex
from ledger.store.cache.month_collector import MonthCollector
from ledger.store.cache.view_cache import ViewCache
from projections.engine import Day
from projections.views.figures.daily import VIEWS, View


class CacheCheck:
    """Takes a replay's days in order, from the start of the cache's month number `first`."""

    def __init__(self, cache: ViewCache, first: int = 0) -> None:
        self._cache, self._unchecked = cache, cache.months[first:]
        self._collector = MonthCollector(cache.closed, self._cached_views())

    def add(self, day: Day) -> Iterator[str]:
        """Takes the next day. If that ends a month, it yields what is wrong with the month."""
        self._collector.add(day)
        if day.date >= self._unchecked[0].day:
            yield from self._check_month()

    def finish(self, event_index: EventIndex) -> Iterator[str]:
        """Checks what is left after the last day. `event_index` is made from the log itself."""
        if not self._cache.event_index.agrees_with(event_index):
            yield self._disagrees("on where the events lie")
        while self._unchecked:
            yield from self._check_month()

    def _check_month(self) -> Iterator[str]:
        month, parts = self._unchecked.pop(0), self._collector.parts
        is_open = month == self._cache.open
        ends_wrongly = not is_open and self._collector.end is None
        if ends_wrongly or any(self._cache.read(month, n) not in (None, parts[n]) for n in parts):
            yield self._disagrees("in the open period" if is_open else f"on {month.day}")
        self._collector.begin_month(self._cached_views())

    def _cached_views(self) -> list[View[Any]]:
        """Returns the views that the cache has of the next month."""
        return [v for v in VIEWS if self._unchecked and self._cache.has(self._unchecked[0], v.name)]

    def _disagrees(self, where: str) -> str:
        return f"the cache disagrees with the log {where}; delete {self._cache.file.path}"
