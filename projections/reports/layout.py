"""Defines what a method is made of, and how its table of measures becomes rows."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Literal

from attrs import frozen

from events.messages import joined
from projections.engine import to_places
from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.measures.euros import EURO, EURO_PLACES
from projections.reports.series.measurement import Measurement, Unsupported
from projections.reports.series.totals import DaysNeeded
from projections.reports.series.windows import (
    INCEPTION,
    Counting,
    Window,
    calendar_windows,
    in_weeks,
    keeping_month_ends,
    last_month_end,
    window,
)

PUBLISHED_PLACES = 2

Unit = Literal["%", "% p.a.", "class", "currency", "EUR"]


@frozen
class Measure:
    """Gives a figure's name and unit, and how to work it out. It has a row only if it applies."""

    figure: str
    unit: Unit
    take: Callable[[Facts, Window], Measurement | list[Measurement]]
    applies: Callable[[Facts, Window], bool] = lambda facts, window: True

    def measurements(self, facts: Facts, period: Window) -> list[Measurement]:
        taken = self.take(facts, period)
        return taken if isinstance(taken, list) else [taken]


# The names of periods, and the measures that stand side by side for each of them.
MeasureGroup = tuple[str, Sequence[Measure]]
Cell = tuple[Measure, Window]


@frozen(kw_only=True)
class Method:
    """Describes a published method: which measures it shows, for which periods, and how."""

    title: str
    groups: Sequence[MeasureGroup]
    places: int = PUBLISHED_PLACES
    counting: Counting = keeping_month_ends
    on_month_ends: bool = False
    options: tuple[str, ...] = ()
    days_needed: DaysNeeded | None = None
    # Changes the finished rows, which it gets with their periods.
    present: Callable[[Facts, list[tuple[Window, Figure]]], list[Figure]] | None = None

    def report_day(self, as_of: dt.date) -> dt.date:
        """Returns the day that a report as of that date is about."""
        return last_month_end(as_of) if self.on_month_ends else as_of

    def figures(self, facts: Facts) -> list[Figure]:
        """Returns all the rows of the report."""
        rows = [(cell[1], row) for cell in self._cells(facts) for row in self.rows(facts, *cell)]
        return self.present(facts, rows) if self.present else [row for _, row in rows]

    def rows(self, facts: Facts, measure: Measure, period: Window) -> Iterator[Figure]:
        """Yields a measure's rows for a period, or one row that says why it has no value."""
        if not measure.applies(facts, period):
            return
        unit = facts.terms.currency if measure.unit == "currency" else measure.unit
        try:
            measurements = measure.measurements(facts, period)
        except Unsupported as why:
            yield Figure(measure.figure, period.name, "", None, period.end, None, unit, why.reason)
            return
        for each in measurements:
            value, note = self._rounded(facts, each, measure.unit), joined(each.notes)
            yield Figure(
                measure.figure, period.name, each.name, each.start, each.end, value, unit, note
            )

    def _cells(self, facts: Facts) -> Iterator[Cell]:
        options, dates = facts.options, facts.prices.dates
        counting = in_weeks if options.weeks else self.counting
        for names, measures in self.groups:
            periods = _with_years(names.split() or [""], options.years)
            windows = [window(name, facts.end, counting) for name in periods]
            if options.calendar and dates:
                windows += calendar_windows(dates[0], facts.end)
            yield from ((measure, each) for each in windows for measure in measures)

    def _rounded(self, facts: Facts, measurement: Measurement, unit: Unit) -> Decimal:
        if isinstance(value := measurement.value, Decimal):
            return value
        if unit == "currency":
            return facts.money(value)
        if unit == EURO:
            return to_places(value, EURO_PLACES)
        places = PUBLISHED_PLACES if facts.options.publish else self.places
        return to_places(100 * value, places)


def _with_years(names: list[str], years: Iterable[int]) -> list[str]:
    """Adds periods of further whole years, in order of length and before `inception`."""
    lengths = {*years, *(int(name[:-1]) for name in names if name.endswith("Y"))}
    shorter = [name for name in names if not name.endswith("Y") and name != INCEPTION]
    longest = [name for name in names if name == INCEPTION]
    return [*shorter, *(f"{length}Y" for length in sorted(lengths)), *longest]
