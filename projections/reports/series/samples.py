"""Runs of weekly or month-end returns, with their mean and deviation."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import isqrt

from attrs import frozen

from events.messages import Message, message, plural
from projections.reports.series.measurement import WORKING_DIGITS, Unsupported, settled
from projections.reports.series.prices import WEEK_DAYS, Prices, Span
from projections.reports.series.returns import Formula
from projections.reports.series.windows import WEEK, WEEKS_A_YEAR, month_ends

_ONE = 10**WORKING_DIGITS
_LONGEST_MONTH_DAYS = 35


@frozen
class Cadence:
    """The step between returns, and what the risk class asks of steps of that length."""

    per_year: int
    fewest_for_a_class: int
    days_to_migrate: int  # reference days in four months

    def returns(self, count: int) -> Message:
        if self is WEEKLY:
            return plural("{count} weekly return", "{count} weekly returns", count)
        return plural("{count} month-end return", "{count} month-end returns", count)

    def steps(self, count: int) -> Message:
        return _steps(count, in_weeks=self is WEEKLY)


@cache  # a history says the same few counts thousands of times
def _steps(count: int, *, in_weeks: bool) -> Message:
    if in_weeks:
        return plural("{count} week", "{count} weeks", count)
    return plural("{count} month", "{count} months", count)


WEEKLY = Cadence(WEEKS_A_YEAR, 13, 16)
MONTHLY = Cadence(12, 12, 4)


def cadence_of(prices: Prices, day: dt.date) -> Cadence:
    """How the prices up to that day are sampled."""
    return MONTHLY if prices.median_gap_exceeds(WEEK_DAYS, day) else WEEKLY


def is_sparse(prices: Prices, day: dt.date) -> bool:
    return prices.median_gap_exceeds(_LONGEST_MONTH_DAYS, day)


def volatility_cadence(prices: Prices, day: dt.date) -> Cadence:
    if is_sparse(prices, day):
        raise Unsupported(message("the median gap between prices exceeds 35 days"))
    return cadence_of(prices, day)


@frozen
class Sample:
    """Consecutive returns. The sums are in units of the last working digit."""

    cadence: Cadence
    start: dt.date
    end: dt.date
    count: int
    without_new_price: int
    total: int
    squares: int

    def mean(self) -> Fraction:
        return settled(Fraction(self.total, self.count * _ONE))

    def deviation(self, steps: int = 1) -> Fraction:
        """The sample standard deviation (n - 1), scaled to so many steps."""
        if (n := self.count) < 2:
            raise Unsupported(message("a deviation needs two returns, and there is one"))
        variance = steps * (n * self.squares - self.total**2) // (n * (n - 1))
        return settled(Fraction(isqrt(variance), _ONE))

    def volatility(self) -> Fraction:
        return self.deviation(self.cadence.per_year)


class _Ladder:
    """The returns between evenly spaced days, as running sums: any run is two look-ups."""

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
        return [running[last] - running[first] for running in self._running]


class Sampler:
    """Draws samples that end on any day up to `horizon`, each in constant time."""

    def __init__(self, prices: Prices, horizon: dt.date) -> None:
        self.prices, self.horizon = prices, horizon
        self._ladders: dict[tuple[Formula, int | None], _Ladder] = {}

    def draw(
        self, formula: Formula, cadence: Cadence, end: dt.date, most: int | None, *, whole: bool
    ) -> Sample:
        """The last `most` returns up to `end`, or all. Unless `whole`, fewer will do."""
        prices = self.prices
        prices.fresh_on(end)
        ladder = self._ladder(formula, end.weekday() if cadence is WEEKLY else None)
        last = bisect_right(ladder.days, end) - 1
        if last < (needed := most if most and whole else 1):
            raise Unsupported(
                message(
                    "needs {returns}, and prices since {first} give {number}",
                    returns=cadence.returns(needed),
                    first=prices.inception,
                    number=max(last, 0),
                )
            )
        first, days = max(0, last - most) if most else 0, ladder.days
        # A run that may be short starts after a stale price, and after the fund stood empty.
        if not whole and prices.stood_empty(days[first], days[last]):
            ends = (bisect_left(days, each.end) for each in prices.vacancies)
            clear = (at for at in ends if at < last and not prices.stood_empty(days[at], end))
            first = next(clear, first)
        while not whole and first < last and not prices.has_fresh(days[first]):
            first += 1
        start, end = (prices.dates[at] for at in prices.between(days[first], days[last]))
        return Sample(cadence, start, end, last - first, *ladder.sums(first, last))

    def _ladder(self, formula: Formula, weekday: int | None) -> _Ladder:
        """The ladder on that day of every week, or with None on month ends."""
        if (formula, weekday) not in self._ladders:
            first = self.prices.inception
            if weekday is None:
                days = list(month_ends(first, self.horizon))
            else:
                first += dt.timedelta(days=(weekday - first.weekday()) % 7)
                days = [first + n * WEEK for n in range((self.horizon - first) // WEEK + 1)]
            self._ladders[formula, weekday] = _Ladder(self.prices, formula, days)
        return self._ladders[formula, weekday]
