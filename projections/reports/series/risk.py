"""Works out the risk class: its scale, its reference days, and when it changes."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property

from attrs import frozen

from projections.engine import month_end
from projections.reports.series.measurement import Unsupported
from projections.reports.series.prices import Prices, Quote
from projections.reports.series.returns import adding_distributions
from projections.reports.series.samples import (
    MONTHLY,
    WEEKLY,
    Sample,
    Sampler,
    frequency_of,
    is_sparse,
    volatility_frequency,
)
from projections.reports.series.windows import in_weeks, month_ends

RISK_YEARS = 5

_LOWER_EDGES = [Fraction(percent) / 100 for percent in ("0", "0.5", "2", "5", "10", "15", "25")]
_REFERENCE_DAY_NUMBERS = (7, 14, 21)


@frozen
class RiskReview:
    """Holds the risk class in force on a reference day, and the sample measured that day."""

    day: dt.date
    risk_class: int
    since: dt.date
    sample: Sample


def class_of(volatility: Fraction) -> int:
    """Returns the risk class, 1 to 7, of a volatility. A class includes its lower edge."""
    return bisect_right(_LOWER_EDGES, volatility)


def migrated(in_force: int, recent: Sequence[int | None]) -> int:
    """Returns the class in force after four months' measured classes, given oldest first.

    It changes only if all of them differ from it. None stands for a day that was not measurable.
    """
    others = [each for each in reversed(recent) if each and each != in_force]
    if len(others) < len(recent):
        return in_force
    return max(others, key=others.count)  # of equals, max keeps the first: the most recent


def reference_days(prices: Prices, last: dt.date) -> Iterator[dt.date]:
    """Yields the days on which risk is measured: four a month, or one if prices are monthly."""
    for end in month_ends(prices.inception, month_end(last)):
        for day in (*(end.replace(day=number) for number in _REFERENCE_DAY_NUMBERS), end):
            if prices.inception <= day <= last and (
                day == end or frequency_of(prices, day) is WEEKLY
            ):
                yield day


class RiskHistory:
    """Holds a series' five-year samples and risk classes. A `proxy` index fills a short history."""

    def __init__(
        self, own: Sampler, reclassified: Sequence[dt.date], proxy: Sequence[Quote] = ()
    ) -> None:
        self.own, self.reclassified = own, reclassified
        prices = own.prices
        self._index = Prices(prices.series, [q for q in proxy if q.date <= prices.inception])
        self.sample_on = cache(self._sample_on)  # a reference day's is asked for three times
        self._filled = None
        if self._can_fill():
            self._filled = Sampler(_spliced(self._index, prices), own.horizon)

    def _sample_on(self, day: dt.date) -> Sample:
        """Returns five years of returns up to that day, or all that there are."""
        prices = self.own.prices
        prices.fresh_on(day)
        frequency = volatility_frequency(prices, day)
        is_filled = self._filled and prices.inception > in_weeks(day, 12 * RISK_YEARS)
        if is_filled and frequency_of(self._index, day) is MONTHLY:
            frequency = MONTHLY
        sampler = self._filled or self.own
        return sampler.draw(
            adding_distributions, frequency, day, RISK_YEARS * frequency.per_year, whole=False
        )

    def review_on(self, day: dt.date) -> RiskReview | None:
        """Returns the review of the last reference day by then, or None if no class is set yet."""
        passed = bisect_right(self._reviews, day, key=lambda review: review.day)
        return self._reviews[passed - 1] if passed else None

    def _can_fill(self) -> bool:
        index = self._index
        if not index.dates or not self.own.prices.amounts[0]:
            return False
        first = self.own.prices.inception
        return index.has_fresh(first) and not is_sparse(index, first)

    @cached_property
    def _reviews(self) -> list[RiskReview]:
        """Returns a review for each reference day that can be measured."""
        found: list[RiskReview] = []
        measured: list[int | None] = []
        for day in reference_days(self.own.prices, self.own.horizon):
            try:
                sample = self.sample_on(day)
            except Unsupported:
                sample = None
            if sample is None or sample.count < sample.frequency.fewest_for_a_class:
                measured.append(None)
                continue
            measured.append(revised := class_of(sample.volatility()))
            last = found[-1] if found else None
            if last and not self._is_reclassified(last.day, day):
                revised = migrated(last.risk_class, measured[-sample.frequency.days_to_migrate :])
            since = last.since if last and revised == last.risk_class else day
            found.append(RiskReview(day, revised, since, sample))
        return found

    def _is_reclassified(self, after: dt.date, by: dt.date) -> bool:
        return any(after < day <= by for day in self.reclassified)


def _spliced(index: Prices, own: Prices) -> Prices:
    """Returns the index up to the first price, scaled to that price, and then the prices."""
    factor = own.quotes[0].amount / index.quotes[-1].amount
    earlier = [Quote(day, level * factor) for day, level in index.quotes if day < own.inception]
    paid = [each for each in own.paid if each.date > own.inception]
    return Prices(own.series, [*earlier, *own.quotes], paid, own.empty_spans)
