"""Gives the figures that the book would show, had a dry run been a post."""

from typing import NamedTuple

from attrs import frozen

from ledger.posting.pending_post import PendingPost
from projections.engine import DayRows
from projections.views.figures import listings
from projections.views.figures.rows import UnitPrice


class DryRunResult(NamedTuple):
    """Holds the figures of the last fee day that a post makes, and of the last valuation day."""

    days: list[DayRows]
    prices: list[UnitPrice]


@frozen
class DryRunFigures:
    """Keeps a dry run's book, so that its figures can be worked out if they are wanted."""

    post: PendingPost

    def figures(self) -> DryRunResult:
        """Replays the book with the post, and returns the figures that a preview shows."""
        after, closed = self.post.after, self.post.effects.closed
        fee_day = closed[-1].fee_day if closed else None
        result = DryRunResult([], [])
        for day in after.days(quiet=True):
            if day.is_last or day.date == fee_day:
                result.days.append(day.stakes.rows())
                prices = listings.unit_prices(after.timeline, [day])
                result.prices.extend(price for price in prices if price.date == day.date)
        return result
