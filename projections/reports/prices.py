"""One series of unit prices with its distributions, and which price stands for a date."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from events.model import Distribution
from events.money import MOST_UNIT_DECIMALS, to_minor
from projections.reports.measurement import Unsupported
from projections.reports.windows import Window
from projections.views.rows import UnitPrice

OLDEST_PRICE_DAYS = 45
_WEEK_DAYS = 7


class Span(NamedTuple):
    """The positions of the two prices that stand for a period's ends."""

    first: int
    last: int


class Prices:
    """Prices by position, oldest first. Amounts are whole numbers of the finest unit decimal."""

    def __init__(
        self, series: str, rows: Sequence[UnitPrice], distributions: Sequence[Distribution]
    ) -> None:
        self.series, self.rows = series, rows
        self.dates = [row.date for row in rows]
        self.amounts = [to_minor(row.price, MOST_UNIT_DECIMALS) for row in rows]
        # What went ex after each price, up to and including the date of the next.
        self.paid_after = [0] * len(rows)
        for event in distributions:
            if rows and self.dates[0] < event.date <= self.dates[-1]:
                before = self.position_on(event.date - dt.timedelta(days=1))
                self.paid_after[before] += to_minor(event.amount, MOST_UNIT_DECIMALS)
        self._paid_by = [0, *accumulate(self.paid_after)]

    @property
    def inception(self) -> dt.date:
        if not self.dates:
            raise Unsupported(f"the book has no {self.series} price by this date")
        return self.dates[0]

    def position_on(self, day: dt.date) -> int:
        """The last price on or before `day`, however old; -1 where there is none."""
        return bisect_right(self.dates, day) - 1

    def age_on(self, day: dt.date) -> int:
        return (day - self.dates[self.position_on(day)]).days

    def fresh_on(self, day: dt.date) -> int:
        """The price that may stand for `day` at one end of a period."""
        if day < self.inception:
            raise Unsupported(f"needs a price on {day}, but the first is of {self.inception}")
        position = self.position_on(day)
        if self.age_on(day) > OLDEST_PRICE_DAYS:
            raise Unsupported(
                f"no price on {day}: the last one, of {self.dates[position]}, is over "
                f"{OLDEST_PRICE_DAYS} days old"
            )
        return position

    def span(self, window: Window) -> Span:
        last = self.fresh_on(window.end)
        first = self.fresh_on(window.start or self.inception)
        if first == last:
            raise Unsupported(f"both ends of the period would use the price of {self.dates[last]}")
        return Span(first, last)

    def paid_in(self, span: Span) -> int:
        return self._paid_by[span.last] - self._paid_by[span.first]

    def age_notes(self, *days: dt.date | None) -> Iterator[str]:
        """Says where a price is older than a weekend or a holiday would explain."""
        for day in days:
            if day and (age := self.age_on(day)) > _WEEK_DAYS:
                yield f"the price for {day} is {age} days old"

    def is_monthly_on(self, day: dt.date) -> bool:
        """Whether the median gap between the prices up to `day` exceeds seven days."""
        position = self.position_on(day)
        return position > 0 and self._is_monthly[position - 1]

    @cached_property
    def _is_monthly(self) -> list[bool]:
        # The majority of gaps decides. At half and half, the median lies between the longest
        # short gap and the shortest long one.
        answers, lead, longest_short, shortest_long = [], 0, 0, dt.date.max.toordinal()
        for earlier, later in pairwise(self.dates):
            if (gap := (later - earlier).days) > _WEEK_DAYS:
                lead, shortest_long = lead + 1, min(shortest_long, gap)
            else:
                lead, longest_short = lead - 1, max(longest_short, gap)
            answers.append(lead > 0 if lead else longest_short + shortest_long > 2 * _WEEK_DAYS)
        return answers
