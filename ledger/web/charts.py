"""A line chart's geometry, in percent of its frame, so that it fits any width with no script.

Floats only place the ink. Every number that is printed is a Decimal.
"""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import ceil, floor

from attrs import frozen

from events.money import EXACT, grouped

Point = tuple[dt.date, Decimal]

_MOST_STEPS = 5
_MOST_DATES = 4
_SCALES = ((12, "tn"), (9, "bn"), (6, "m"), (3, "k"))


@frozen
class Chart:
    line: str  # SVG points
    levels: Sequence[tuple[str, str]]  # each label's height, and its text
    dates: Sequence[tuple[str, str]]
    summary: str  # for those who cannot see it


def chart(points: Sequence[Point]) -> Chart | None:
    """None where there are too few points for a line."""
    if len(points) < 2:
        return None
    (first, opening), (last, closing) = points[0], points[-1]
    least, most = min(value for _, value in points), max(value for _, value in points)
    levels = round_levels(least, most)
    bottom, height = Fraction(levels[0]), Fraction(levels[-1]) - Fraction(levels[0])

    def x(day: dt.date) -> str:
        return f"{100 * (day - first).days / (last - first).days:.2f}"

    def y(value: Decimal) -> str:
        return f"{100 - 100 * float((Fraction(value) - bottom) / height):.2f}"

    return Chart(
        line=" ".join(f"{x(day)},{y(value)}" for day, value in points),
        levels=list(zip(map(y, levels), _level_labels(levels), strict=True)),
        dates=[(x(day), text) for day, text in round_dates(first, last)],
        summary=(
            f"From {grouped(opening)} on {first} to {grouped(closing)} on {last}. "
            f"Lowest {grouped(least)}, highest {grouped(most)}."
        ),
    )


def round_levels(least: Decimal, most: Decimal) -> list[Decimal]:
    """Levels that cover the range, in steps of 1, 2 or 5 times a power of ten."""
    span = EXACT.subtract(most, least) or most or Decimal(1)
    for power in count(span.adjusted() - 1):
        for digit in (1, 2, 5):
            step = digit * Fraction(10) ** power
            low, high = floor(Fraction(least) / step), ceil(Fraction(most) / step)
            if low == high:  # a flat line
                low, high = max(low - 1, 0), high + 1
            if high - low <= _MOST_STEPS:
                return [Decimal(n * digit).scaleb(power, EXACT) for n in range(low, high + 1)]
    raise AssertionError


def _level_labels(levels: Sequence[Decimal]) -> list[str]:
    """The shortest spelling that loses no digit, such as 25m."""
    spellings = [[grouped(level) for level in levels]] + [
        [grouped(level.scaleb(-power, EXACT)) + unit if level else "0" for level in levels]
        for power, unit in _SCALES
        if levels[-1].adjusted() >= power
    ]
    return min(spellings, key=lambda labels: len(labels[-1]))


def round_dates(first: dt.date, last: dt.date) -> list[tuple[dt.date, str]]:
    """Starts of years where the range has a few, or else of months, or else days."""
    days = [first + dt.timedelta(days=n) for n in range((last - first).days + 1)]
    months = [day for day in days if day.day == 1]
    years = [day for day in months if day.month == 1]
    if len(years) > 2:
        return [(day, f"{day:%Y}") for day in years[:: ceil(len(years) / (_MOST_DATES + 2))]]
    marks, spelling = (months, "%Y-%m") if len(months) > 1 else (days, "%d %b")
    return [(day, f"{day:{spelling}}") for day in marks[:: ceil(len(marks) / _MOST_DATES)]]
