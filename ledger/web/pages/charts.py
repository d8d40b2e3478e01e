"""Lays out a line chart in percent of its frame, so that it fits any width with no script.

Floats only place the ink. Every number that is printed is a Decimal.
"""

import datetime as dt
from bisect import bisect
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from attrs import frozen

from events.messages import Message, message
from events.money import EXACT
from ledger.output.axes import round_dates, round_levels
from ledger.output.languages import Language

Point = tuple[dt.date, Decimal]

_MOST_DATES = 5
_DATE_SPELLINGS = {"day": "%d %b", "month": "%Y-%m", "year": "%Y"}
_SCALES = {
    12: message("tn", context="after a number"),
    9: message("bn", context="after a number"),
    6: message("m", context="after a number"),
    3: message("k", context="after a number"),
}


@frozen
class Chart:
    """Holds a chart's line, the labels of its axes and a summary in words."""

    lines: Sequence[str]  # the SVG points of each unbroken part
    levels: Sequence[tuple[str, str]]  # each label's height, and its text
    dates: Sequence[tuple[str, str]]
    summary: str  # for those who cannot see it
    other_line: str = ""  # one to compare it with


def chart(
    points: Sequence[Point],
    language: Language,
    gaps: Sequence[dt.date] = (),
    others: Sequence[Point] = (),
) -> Chart | None:
    """Returns the chart of those points, or None if there are too few for a line.

    The line breaks at each of `gaps`, which are days in order. `others` are on the same days.
    """
    if len(points) < 2:
        return None
    (first, opening), (last, closing) = points[0], points[-1]
    least, most = min(value for _, value in points), max(value for _, value in points)
    drawn = [value for _, value in (*points, *others)]
    levels = round_levels(min(drawn), max(drawn))
    marks, grain = round_dates(first, last, _MOST_DATES)
    bottom, height = Fraction(levels[0]), Fraction(levels[-1]) - Fraction(levels[0])

    def x(day: dt.date) -> str:
        return f"{100 * (day - first).days / (last - first).days:.2f}"

    def y(value: Decimal) -> str:
        return f"{100 - 100 * float((Fraction(value) - bottom) / height):.2f}"

    parts = groupby(points, lambda point: bisect(gaps, point[0]))
    lines = ([f"{x(day)},{y(value)}" for day, value in part] for _, part in parts)
    return Chart(
        lines=[" ".join(line if line[1:] else line * 2) for line in lines],  # one point is a dot
        other_line=" ".join(f"{x(day)},{y(value)}" for day, value in others),
        levels=list(zip(map(y, levels), _level_labels(levels, language), strict=True)),
        dates=[(x(day), _date_label(day, grain, language)) for day in marks],
        summary=message(
            "From {opening} on {first} to {closing} on {last}. Lowest {least}, highest {most}.",
            opening=opening,
            first=first,
            closing=closing,
            last=last,
            least=least,
            most=most,
        ),
    )


def _date_label(day: dt.date, grain: str, language: Language) -> str:
    if language.code == "en" or grain == "year":
        return day.strftime(_DATE_SPELLINGS[grain])
    return language.spell.short_day(day) if grain == "day" else language.spell.short_month(day)


def _level_labels(levels: Sequence[Decimal], language: Language) -> list[str]:
    """Returns the shortest spelling of the levels that loses no digit, such as 25m."""

    def scaled(level: Decimal, power: int, unit: Message) -> str:
        return (
            language.spell.number(level.scaleb(-power, EXACT)) + language.say(unit)
            if level
            else "0"
        )

    spellings = [list(map(language.spell.number, levels))] + [
        [scaled(level, power, unit) for level in levels]
        for power, unit in _SCALES.items()
        if levels[-1].adjusted() >= power
    ]
    return min(spellings, key=lambda labels: len(labels[-1]))
