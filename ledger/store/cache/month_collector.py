"""Gathers the views of a replay's days into the months that the cache keeps."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from ledger.store.cache.view_cache import STATE, CachedMonth, Parts
from projections.engine import CarriedForward, Day, month_end
from projections.views.figures.daily import FEE_ROWS, View, values_of

# A large fund with daily fees would otherwise store gigabytes, to save seconds.
_MOST_ROWS_OF_SEVERAL_DAYS = 250_000


class MonthCollector:
    """Collects one month's parts at a time. The months already `closed` keep their ends."""

    def __init__(self, closed: Sequence[CachedMonth], views: Iterable[View[Any]]) -> None:
        self._ends = {month.day for month in closed}
        self._last_end = max(self._ends, default=dt.date.min)
        self.begin_month(views)

    def begin_month(self, views: Iterable[View[Any]]) -> None:
        self._views = list(views)
        self.parts: Parts = {view.name: [] for view in self._views}

    def add(self, day: Day) -> dict[str, Any]:
        """Adds the next day to the month, and returns the day's views by name."""
        values = values_of(day, self._views)
        for name in values.keys() & self.parts.keys():
            self.parts[name].append((day.date, values[name]))
        if carried := day.carried:
            fee_days = len(self.parts.get(FEE_ROWS.name, ()))
            rows = fee_days * carried.stakes.holders.count
            if fee_days > 1 and rows > _MOST_ROWS_OF_SEVERAL_DAYS:
                del self.parts[FEE_ROWS.name]
            if self._ends_a_month(carried):
                self.parts[STATE] = carried
        return values

    @property
    def end(self) -> CarriedForward | None:
        """Returns what the last day added carried forward, if it ended the month."""
        return self.parts.get(STATE)

    def _ends_a_month(self, fee_day: CarriedForward) -> bool:
        if fee_day.day <= self._last_end:
            return fee_day.day in self._ends
        last = month_end(fee_day.day)
        return fee_day.period_end >= last or fee_day.horizon > last
