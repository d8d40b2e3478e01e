"""Holds a series of prices with its distributions, and decides which price stands for a date."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from typing import NamedTuple

from events.messages import Message, message, plural
from events.model import Distribution, Split
from events.money import MOST_UNIT_DECIMALS
from projections.engine import ONE_DAY, to_places
from projections.reports.series.measurement import Unsupported
from projections.reports.series.windows import Window
from projections.views.figures.rows import UnitPrice

OLDEST_PRICE_DAYS = 45
WEEK_DAYS = 7

_LONGEST_EMPTY_DAYS = 45
# A period's two prices may be this many days, or this share of it, further apart or closer.
_SLACK_DAYS, _SLACK_SHARE = 14, Fraction(1, 5)


class Quote(NamedTuple):
    """Holds a price, a distribution or an index level, with its date."""

    date: dt.date
    amount: Fraction


class Span(NamedTuple):
    """Holds the positions of the two prices that stand for a period's ends."""

    first: int
    last: int


class EmptySpan(NamedTuple):
    """Records a time with no holders, from the close of `start` to the close of `end`."""

    start: dt.date
    end: dt.date
    is_of_the_fund: bool = True  # and not of one class alone


def unsplit(quotes: Sequence[Quote], splits: Sequence[Split]) -> list[Quote]:
    """Restates each amount for one unit held from before the first split."""
    for split in splits:
        grown = Fraction(split.amount)
        quotes = [Quote(day, each * grown if day >= split.date else each) for day, each in quotes]
    return list(quotes)


def in_last_units(quotes: Sequence[Quote], splits: Sequence[Split]) -> list[UnitPrice]:
    """Restates the result of `unsplit` for one unit of its last day."""
    if not quotes:
        return []
    [(_, units)] = unsplit([Quote(quotes[-1].date, Fraction(1))], splits)
    return [UnitPrice(day, to_places(amount / units, MOST_UNIT_DECIMALS)) for day, amount in quotes]


def paid_out(distributions: Sequence[Distribution]) -> list[Quote]:
    return [Quote(each.date, Fraction(each.amount)) for each in distributions]


class Prices:
    """Holds prices by position, oldest first.

    Only their ratios matter, so `amounts` are scaled to whole numbers.
    """

    def __init__(
        self,
        series: str,
        quotes: Sequence[Quote],
        paid: Sequence[Quote] = (),
        empty_spans: Sequence[EmptySpan] = (),
    ) -> None:
        self.series, self.quotes, self.paid, self.empty_spans = series, quotes, paid, empty_spans
        self.dates = [quote.date for quote in quotes]
        scale = lcm(*{each.amount.denominator for each in (*quotes, *paid)})
        self.amounts = [scale // each.denominator * each.numerator for _, each in quotes]
        # What went ex after each price, up to and including the date of the next.
        self.paid_after = [0] * len(quotes)
        for day, amount in paid:
            if quotes and self.dates[0] < day <= self.dates[-1]:
                self.paid_after[self.position_on(day - ONE_DAY)] += int(amount * scale)
        self._paid_by = [0, *accumulate(self.paid_after)]
        self._gap_answers: dict[int, list[bool]] = {}

    @property
    def inception(self) -> dt.date:
        """Returns the date of the first price."""
        if not self.dates:
            if self.series == "market":
                raise Unsupported(message("the book has no market price by this date"))
            raise Unsupported(message("the book has no unit price by this date"))
        return self.dates[0]

    def position_on(self, day: dt.date) -> int:
        """Returns the position of the last price on or before `day`, or -1 if there is none."""
        return bisect_right(self.dates, day) - 1

    def age_on(self, day: dt.date) -> int:
        return (day - self.dates[self.position_on(day)]).days

    def has_fresh(self, day: dt.date) -> bool:
        """Says whether there is a price at most 45 days old on that day."""
        return self.position_on(day) >= 0 and self.age_on(day) <= OLDEST_PRICE_DAYS

    def fresh_on(self, day: dt.date) -> int:
        """Returns the position of the price that stands for `day`, unless that is too old."""
        if day < (first := self.inception):
            raise Unsupported(
                message("needs a price on {day}, but the first is of {first}", day=day, first=first)
            )
        position = self.position_on(day)
        if not self.has_fresh(day):
            raise Unsupported(
                message(
                    "no price on {day}: the last one, of {last}, is over 45 days old",
                    day=day,
                    last=self.dates[position],
                )
            )
        return position

    def between(self, start: dt.date, end: dt.date) -> Span:
        """Returns the prices for two days, if they are distinct and the fund had holders."""
        last, first = self.fresh_on(end), self.fresh_on(start)
        if first == last:
            day = self.dates[last]
            raise Unsupported(
                message("both ends of the period would use the price of {day}", day=day)
            )
        if self.was_long_empty(start, end):
            raise Unsupported(
                message("the fund had no holders for over 45 days of the period")
                if all(each.is_of_the_fund for each in self.empty_spans)
                else message("this class had no holders for over 45 days of the period")
            )
        return Span(first, last)

    def span(self, window: Window) -> Span:
        """Returns the two prices of a return, which must span about as long as the period."""
        start = window.start or self.inception
        span = self.between(start, window.end)
        first, last = self.dates[span.first], self.dates[span.last]
        days = (window.end - start).days
        off = abs((last - first).days - days)
        if off > _SLACK_DAYS and off > _SLACK_SHARE * days:
            raise Unsupported(
                message(
                    "the prices of {first} and {last} span too different a time from the period",
                    first=first,
                    last=last,
                )
            )
        return span

    def was_long_empty(self, start: dt.date, end: dt.date) -> bool:
        """Says whether the fund had no holders for over 45 days between these days."""
        overlaps = (min(end, each.end) - max(start, each.start) for each in self.empty_spans)
        return sum(max(0, overlap.days) for overlap in overlaps) > _LONGEST_EMPTY_DAYS

    def above_zero(self, position: int) -> int:
        """Returns a price from which a return can be measured."""
        if not (amount := self.amounts[position]):
            raise Unsupported(message("the price of {day} is zero", day=self.dates[position]))
        return amount

    def paid_between(self, span: Span) -> int:
        """Returns the sum of the distributions between two prices."""
        return self._paid_by[span.last] - self._paid_by[span.first]

    def age_notes(self, *days: dt.date | None) -> Iterator[Message]:
        """Yields a note for each day whose price is older than a holiday would explain."""
        for day in days:
            if day and (age := self.age_on(day)) > WEEK_DAYS:
                yield plural(
                    "the price for {day} is {count} day old",
                    "the price for {day} is {count} days old",
                    age,
                    day=day,
                )

    def median_gap_exceeds(self, days: int, until: dt.date) -> bool:
        if days not in self._gap_answers:
            self._gap_answers[days] = list(self._running_answers(days))
        position = self.position_on(until)
        return position > 0 and self._gap_answers[days][position - 1]

    def _running_answers(self, days: int) -> Iterator[bool]:
        """Yields, for each price after the first, whether the median gap so far exceeds `days`."""
        # The majority of gaps decides. At half and half, the median lies between the longest
        # short gap and the shortest long one.
        lead, longest_short, shortest_long = 0, 0, dt.date.max.toordinal()
        for earlier, later in pairwise(self.dates):
            if (gap := (later - earlier).days) > days:
                lead, shortest_long = lead + 1, min(shortest_long, gap)
            else:
                lead, longest_short = lead - 1, max(longest_short, gap)
            yield lead > 0 if lead else longest_short + shortest_long > 2 * days
