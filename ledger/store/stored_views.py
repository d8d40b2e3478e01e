"""Gives the views of any days: from the cache where it has them, and else by a replay."""

import datetime as dt
from bisect import bisect_left
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from operator import attrgetter
from typing import Any

from events.declaring import IndexKind
from ledger.store.cache.view_cache import STATE, CachedMonth, ViewCache
from ledger.store.history import History
from ledger.store.loaded_replay import Replay, ViewedDay
from projections.engine import Day, Timeline
from projections.views.figures.daily import PRICES, VIEWS, Value, View
from projections.views.figures.status import Position


class StoredViews:
    """Answers for one point of the log. Whatever it has to replay, it adds to the cache."""

    def __init__(
        self, history: History, position: Position, view_cache: ViewCache | None = None
    ) -> None:
        self._history, self._position = history, position
        self._cache = view_cache or history.view_cache(position)

    def __call__(self, view: View[Value], first: dt.date, last: dt.date, /) -> Iterator[Value]:
        """Yields that view of each valuation day in the range."""
        months = self._cache.months
        for number in range(bisect_left(months, first, key=attrgetter("day")), len(months)):
            part = cached = self._cache.read(months[number], view.name)
            if cached is None:  # one replay then gives this month and all that follow
                days = self._replay_after(months[:number], [view], last)
                part = ((d.day.date, d.values[view.name]) for d in days if view.name in d.values)
            yield from (value for date, value in part if first <= date <= last)
            if cached is None or months[number].day >= last:
                return

    def load(self, reaching: dt.date = dt.date.min, until: dt.date = dt.date.max) -> Replay:
        """Does what `History.load` does, at this point of the log."""
        return self._history.load(self._position, reaching, until, self._cache)

    def last_day(self, until: dt.date) -> tuple[Replay, Day | None]:
        """Returns the last valuation day on or before `until`, with the replay that gave it."""
        loaded = self.load(until, until)
        days = deque(self._viewed_days(loaded, (), until), maxlen=1)
        self.save()
        return loaded, days[0].day if days else None

    def timeline_of(self, kinds: Collection[IndexKind], until: dt.date) -> Timeline:
        """Returns the terms and those kinds of event, from the whole history."""
        if not self._cache.event_index.last:
            deque(self(PRICES, dt.date.min, until), maxlen=0)  # a replay builds the index
        return self._history.timeline_of(self._position, self._cache.event_index, kinds)

    def has_dealt(self, investor: str) -> bool:
        """Says whether the investor has dealt in any closed month that the cache has."""
        return self._cache.has_dealt(investor)

    def fill(self, months: int) -> None:
        """Adds the views that are missing from so many of the newest closed months."""
        cache, earlier = self._cache, len(self._cache.closed) - months
        newest = cache.closed[earlier:]
        if missing := [v for v in VIEWS if not all(cache.has(month, v.name) for month in newest)]:
            deque(self._replay_after(cache.closed[:earlier], missing, newest[-1].day), maxlen=0)

    def save(self) -> None:
        """Saves the cache, unless this is an earlier point of the log: the present serves more."""
        if self._is_present():
            self._cache.save(self._position.seq, self._position.hash)
        elif self._cache.has_much_unsaved:
            self._cache.forget_unsaved()

    def _is_present(self) -> bool:
        return self._history.log.head().seq == self._position.seq

    def _replay_after(
        self, done: Sequence[CachedMonth], views: Sequence[View[Any]], last: dt.date
    ) -> Iterator[ViewedDay]:
        """Yields the days after those months. It finishes the month of `last`, to cache it."""
        cache, after = self._cache, done[-1].day if done else dt.date.min
        start = next(filter(None, (cache.read(month, STATE) for month in reversed(done))), None)
        loaded = self._history.resume(self._position, cache, start, last)
        until = cache.month_of(last).day if self._is_present() else last
        for viewed in self._viewed_days(loaded, views, until):
            if viewed.day.date > after:
                yield viewed
            if viewed.ends_month and viewed.day.date >= last:
                break
        self.save()

    def _viewed_days(
        self, loaded: Replay, views: Sequence[View[Any]], until: dt.date
    ) -> Iterator[ViewedDay]:
        """Yields the replay's days, and saves on the way so that memory stays small."""
        for viewed in loaded.viewed_days(views, until):
            if viewed.ends_month and self._cache.has_much_unsaved:
                self.save()
            yield viewed
