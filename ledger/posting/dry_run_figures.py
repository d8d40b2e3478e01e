"""Gives the figures that the book would show, had a dry run been a post."""

from collections.abc import Sequence
from typing import NamedTuple

from attrs import frozen

from ledger.store.loaded_replay import Replay
from projections.engine import DayRows
from projections.views.changes.batch_effects import ClosedPeriod
from projections.views.figures import listings
from projections.views.figures.rows import UnitPrice


class DryRunResult(NamedTuple):
    """Holds the figures of the last fee day that a post makes, and of the last valuation day."""

    days: list[DayRows]
    prices: list[UnitPrice]


@frozen
class DryRunFigures:
    """Keeps a dry run's book, so that its figures can be worked out if they are wanted."""

    _after: Replay
    _closed: Sequence[ClosedPeriod]

    def figures(self) -> DryRunResult:
        """Replays the book with the post, and returns the figures that a preview shows."""
        fee_day = self._closed[-1].fee_day if self._closed else None
        result = DryRunResult([], [])
        for day in self._after.days(quiet=True):
            if day.is_last or day.date == fee_day:
                result.days.append(day.stakes.rows())
                prices = listings.unit_prices(self._after.timeline, [day])
                result.prices.extend(price for price in prices if price.date == day.date)
        return result
