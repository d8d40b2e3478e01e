"""Records where a valuation day stands on every clock, and each benchmark's level on it."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from events.messages import message
from events.terms import Terms
from projections.engine.fees.clocks import ONE_DAY, YEAR, Ticks, counted_days, period_of
from projections.engine.fees.exact import ZERO
from projections.engine.inconsistent import MissingLevel

INDEX_DAYS = 7  # how long a level stays good


class CountedDays(NamedTuple):
    """Describes days in a row on which a share has one value, under one version of the terms."""

    first: dt.date
    last: dt.date
    per_share: Decimal
    length: Ticks
    version: int


@frozen
class ClockReading:
    """Holds the clocks and levels of one day. A lot or a mark keeps the one of its start."""

    day: dt.date
    through: dt.date  # the last day that is counted: on a fee day, its period's last
    clock: Ticks  # the period clock, which gives the marks' ages
    counted: Ticks  # by the day count, which gives the lots' ages
    years: Decimal  # the same, in years
    levels: Mapping[str, Decimal]  # of the benchmarks
    ref: str  # of the event that made this a valuation day
    # For the daily base: one share's value x years since the last fee day, under each version.
    run: tuple[Decimal, ...]

    @classmethod
    def of(
        cls, day: dt.date, through: dt.date, terms: Terms, levels: Mapping[str, Decimal], ref: str
    ) -> "ClockReading":
        clock, counted = period_of(through, terms).clock_on(through), counted_days(through, terms)
        return cls(day, through, clock, counted, Decimal(counted) / YEAR, levels, ref, ())

    def level(self, benchmark: str) -> Decimal:
        """Returns a benchmark's level, and refuses a day that has none."""
        try:
            return self.levels[benchmark]
        except KeyError:
            raise MissingLevel(
                message(
                    "the benchmark {benchmark} has no level on {day}, or in the "
                    "{index_days} days before",
                    benchmark=benchmark,
                    day=self.day,
                    index_days=INDEX_DAYS,
                ),
                message(
                    "Post an `index` row with the name {benchmark} for that day",
                    benchmark=benchmark,
                ),
                self.ref,
            ) from None

    def run_under(self, version: int) -> Decimal:
        """Returns a share's value x years since the last fee day, under one version."""
        return self.run[version] if self.run else ZERO

    def restarted(self) -> "ClockReading":
        """Returns the same reading, with the daily base counting from zero again."""
        return evolve(self, run=())

    def days_since(
        self,
        last: "ClockReading",
        left: Decimal,
        today: Decimal,
        terms: Terms,
        starts: list[dt.date],
    ) -> Iterator[CountedDays]:
        """Yields the days since `last`, parted where a version of the terms starts.

        The days between count a share at the value that `last` left, and this day at today's.
        """
        eve = max(last.through, self.day - ONE_DAY)
        ends = [start - ONE_DAY for start in starts]
        for after, until, value in ((last.through, eve, left), (eve, self.through, today)):
            for version, edges in enumerate(zip(ends, [*ends[1:], until], strict=True)):
                if (before := max(after, edges[0])) < (final := min(until, edges[1])):
                    length = counted_days(final, terms) - counted_days(before, terms)
                    yield CountedDays(before + ONE_DAY, final, value, length, version)

    def run_on(
        self, last: "ClockReading", counted: Iterable[CountedDays], versions: int
    ) -> "ClockReading":
        """Returns this reading, with those days added to what the daily base had at `last`."""
        run = [last.run_under(version) for version in range(versions)]
        for days in counted:
            run[days.version] += days.per_share * days.length / YEAR
        return evolve(self, run=tuple(run))
