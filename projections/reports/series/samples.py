"""Takes runs of weekly or month-end returns, and works out their mean and deviation."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import isqrt

from attrs import frozen

from events.messages import Message, message, plural
from projections.reports.series.measurement import WORKING_DIGITS, Unsupported, without_noise
from projections.reports.series.prices import WEEK_DAYS, Prices, Span
from projections.reports.series.returns import Formula
from projections.reports.series.windows import WEEK, WEEKS_A_YEAR, month_ends

_ONE = 10**WORKING_DIGITS
_LONGEST_MONTH_DAYS = 35


@frozen
class Frequency:
    """Describes the step between returns, and what the risk class asks of steps of that length."""

    per_year: int
    fewest_for_a_class: int
    days_to_migrate: int  # reference days in four months

    def returns(self, count: int) -> Message:
        if self is WEEKLY:
            return plural("{count} weekly return", "{count} weekly returns", count)
        return plural("{count} month-end return", "{count} month-end returns", count)

    def steps(self, count: int) -> Message:
        return _steps(count, in_weeks=self is WEEKLY)


@cache  # a history asks for the same few counts thousands of times
def _steps(count: int, *, in_weeks: bool) -> Message:
    if in_weeks:
        return plural("{count} week", "{count} weeks", count)
    return plural("{count} month", "{count} months", count)


WEEKLY = Frequency(WEEKS_A_YEAR, 13, 16)
MONTHLY = Frequency(12, 12, 4)


def frequency_of(prices: Prices, day: dt.date) -> Frequency:
    """Returns weekly, or monthly if the prices up to that day are usually over a week apart."""
    return MONTHLY if prices.median_gap_exceeds(WEEK_DAYS, day) else WEEKLY


def is_sparse(prices: Prices, day: dt.date) -> bool:
    """Says whether the prices up to that day are usually over 35 days apart."""
    return prices.median_gap_exceeds(_LONGEST_MONTH_DAYS, day)


def volatility_frequency(prices: Prices, day: dt.date) -> Frequency:
    if is_sparse(prices, day):
        raise Unsupported(message("the median gap between prices exceeds 35 days"))
    return frequency_of(prices, day)


@frozen
class Sample:
    """Sums up consecutive returns. The sums are in units of the last working digit."""

    frequency: Frequency
    start: dt.date
    end: dt.date
    count: int
    without_new_price: int
    total: int
    squares: int

    def mean(self) -> Fraction:
        return without_noise(Fraction(self.total, self.count * _ONE))

    def deviation(self, steps: int = 1) -> Fraction:
        """Returns the sample standard deviation (n - 1), scaled to so many steps."""
        if (n := self.count) < 2:
            raise Unsupported(message("a deviation needs two returns, and there is one"))
        variance = steps * (n * self.squares - self.total**2) // (n * (n - 1))
        return without_noise(Fraction(isqrt(variance), _ONE))

    def volatility(self) -> Fraction:
        return self.deviation(self.frequency.per_year)


class _RunningSums:
    """Keeps running sums of the returns between evenly spaced days, so any run is two look-ups."""

    def __init__(self, prices: Prices, formula: Formula, days: Sequence[dt.date]) -> None:
        self.days = days
        spans = [Span(*pair) for pair in pairwise(map(prices.position_on, days))]
        ratios = (formula(prices, span) for span in spans)
        returns = [ratio.numerator * _ONE // ratio.denominator for ratio in ratios]
        self._running = [
            [0, *accumulate(values)]
            for values in (
                [int(span.first == span.last) for span in spans],
                returns,
                [each * each for each in returns],
            )
        ]

    def sums(self, first: int, last: int) -> list[int]:
        """Returns a run's count of steps with no new price, its sum and its sum of squares."""
        return [running[last] - running[first] for running in self._running]


class Sampler:
    """Draws samples that end on any day up to `horizon`, each in constant time."""

    def __init__(self, prices: Prices, horizon: dt.date) -> None:
        self.prices, self.horizon = prices, horizon
        self._sums: dict[tuple[Formula, int | None], _RunningSums] = {}

    def draw(
        self, formula: Formula, frequency: Frequency, end: dt.date, most: int | None, *, whole: bool
    ) -> Sample:
        """Returns the last `most` returns up to `end`, or all. Unless `whole`, fewer will do."""
        prices = self.prices
        prices.fresh_on(end)
        running = self._running_sums(formula, end.weekday() if frequency is WEEKLY else None)
        last = bisect_right(running.days, end) - 1
        if last < (needed := most if most and whole else 1):
            raise Unsupported(
                message(
                    "needs {returns}, and prices since {first} give {number}",
                    returns=frequency.returns(needed),
                    first=prices.inception,
                    number=max(last, 0),
                )
            )
        first, days = max(0, last - most) if most else 0, running.days
        if not whole:
            first = self._first_usable(days, first, last, end)
        start, end = (prices.dates[at] for at in prices.between(days[first], days[last]))
        return Sample(frequency, start, end, last - first, *running.sums(first, last))

    def _first_usable(self, days: Sequence[dt.date], first: int, last: int, end: dt.date) -> int:
        """Moves a run's start past a long time with no holders, and past stale prices."""
        prices = self.prices
        if prices.was_long_empty(days[first], days[last]):
            ends = (bisect_left(days, each.end) for each in prices.empty_spans)
            clear = (at for at in ends if at < last and not prices.was_long_empty(days[at], end))
            first = next(clear, first)
        while first < last and not prices.has_fresh(days[first]):
            first += 1
        return first

    def _running_sums(self, formula: Formula, weekday: int | None) -> _RunningSums:
        """Returns the running sums for that day of every week, or with None for month ends."""
        if (formula, weekday) not in self._sums:
            first = self.prices.inception
            if weekday is None:
                days = list(month_ends(first, self.horizon))
            else:
                first += dt.timedelta(days=(weekday - first.weekday()) % 7)
                days = [first + n * WEEK for n in range((self.horizon - first) // WEEK + 1)]
            self._sums[formula, weekday] = _RunningSums(self.prices, formula, days)
        return self._sums[formula, weekday]
