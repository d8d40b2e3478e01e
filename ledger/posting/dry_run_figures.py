"""The figures that the book would show, had a dry run been a post."""

from collections.abc import Sequence
from typing import NamedTuple

from attrs import frozen

from ledger.store.loaded_replay import Replay
from projections.views.changes.batch_effects import ClosedPeriod
from projections.views.figures import listings
from projections.views.figures.balances import DayRows
from projections.views.figures.rows import UnitPrice


class DryRunResult(NamedTuple):
    """Of the last fee day that the post makes, and of the last valuation day."""

    days: list[DayRows]
    prices: list[UnitPrice]


@frozen
class DryRunFigures:
    _after: Replay
    _closed: Sequence[ClosedPeriod]

    def figures(self) -> DryRunResult:
        """Costs a replay, so it waits to be asked for."""
        fee_day = self._closed[-1].fee_day if self._closed else None
        found = DryRunResult([], [])
        for day in self._after.days(quiet=True):
            if day.is_last or day.date == fee_day:
                found.days.append(DayRows(day))
                prices = listings.unit_prices(self._after.timeline, [day])
                found.prices.extend(price for price in prices if price.date == day.date)
        return found
