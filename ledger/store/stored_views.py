"""Answers from the stored views, and replays only the stretches that have none yet."""

import datetime as dt
from bisect import bisect_left
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from operator import attrgetter
from typing import Any

from ledger.store.cache.event_index import Kind
from ledger.store.cache.view_cache import STATE, CachedMonth, ViewCache
from ledger.store.history import History
from ledger.store.loaded_replay import Replay
from projections.engine import Day, Timeline
from projections.views.figures.daily import PRICES, VIEWS, Seen, View
from projections.views.figures.status import Position

_day = attrgetter("day")


class StoredViews:
    def __init__(
        self, history: History, position: Position, view_cache: ViewCache | None = None
    ) -> None:
        self._history, self._position = history, position
        self._view_cache = view_cache or history.view_cache(position)

    def __call__(self, view: View[Seen], first: dt.date, last: dt.date, /) -> Iterator[Seen]:
        """That view of each valuation day in the range."""
        stretches = self._view_cache.stretches
        for number in range(bisect_left(stretches, first, key=_day), len(stretches)):
            part = stored = self._view_cache.read(stretches[number], view.name)
            if stored is None:
                replayed = self._replayed(stretches[:number], [view], last)
                part = ((date, seen[view.name]) for date, seen in replayed if view.name in seen)
            yield from (seen for date, seen in part if first <= date <= last)
            if stored is None or stretches[number].day >= last:
                return

    def load(self, reaching: dt.date = dt.date.min, until: dt.date = dt.date.max) -> Replay:
        return self._history.load(self._position, reaching, until, self._view_cache)

    def last_day(self, until: dt.date) -> tuple[Replay, Day | None]:
        """The last valuation day on or before `until`."""
        loaded = self.load(until, until)
        days = deque((day for day, _, _ in self._keeping(loaded, (), until)), maxlen=1)
        self.keep()
        return loaded, days[0] if days else None

    def timeline_of(self, kinds: Collection[Kind], until: dt.date) -> Timeline:
        if not self._view_cache.event_index.last:
            deque(self(PRICES, dt.date.min, until), maxlen=0)  # which reads the log but once
        return self._history.timeline_of(self._position, self._view_cache.event_index, kinds)

    def has_dealt(self, investor: str) -> bool:
        """In a closed stretch."""
        closed = self._view_cache.closed
        return bool(closed) and investor in self._view_cache.roll.investors[: closed[-1].stakes]

    def fill(self, newest: int) -> None:
        """Stores every view of so many of the newest closed stretches."""
        if newest:
            closed = self._view_cache.closed
            deque(self._replayed(closed[:-newest], VIEWS, closed[-1].day), maxlen=0)

    def keep(self) -> None:
        """Only the present is stored, so that a look into the past costs nobody their views."""
        if self._is_present():
            self._view_cache.save(self._position.seq, self._position.hash)
        elif self._view_cache.is_heavy:
            self._view_cache.forget_unsaved()

    def _is_present(self) -> bool:
        return self._history.log.head().seq == self._position.seq

    def _replayed(
        self, done: Sequence[CachedMonth], views: Sequence[View[Any]], last: dt.date
    ) -> Iterator[tuple[dt.date, dict[str, Any]]]:
        """The days after those stretches. It finishes the one that holds `last`, to store it."""
        view_cache, after = self._view_cache, done[-1].day if done else dt.date.min
        start = next(filter(None, (view_cache.read(each, STATE) for each in reversed(done))), None)
        loaded = self._history.resume(self._position, view_cache, start, last)
        until = view_cache.holding(last).day if self._is_present() else last
        for day, seen, ends_stretch in self._keeping(loaded, views, until):
            if day.date > after:
                yield day.date, seen
            if ends_stretch and day.date >= last:
                break
        self.keep()

    def _keeping(
        self, loaded: Replay, views: Sequence[View[Any]], until: dt.date
    ) -> Iterator[tuple[Day, dict[str, Any], bool]]:
        for day, seen, ends_stretch in loaded.viewing(views, until):
            if ends_stretch and self._view_cache.is_heavy:
                self.keep()
            yield day, seen, ends_stretch
