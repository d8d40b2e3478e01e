"""Chooses the round levels and round dates that mark a chart's axes, on a page or in a document."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import ceil, floor
from typing import Literal

from events.money import EXACT

Grain = Literal["day", "month", "year"]

_MOST_STEPS = 5
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)
_FEWEST_DAYS_FOR_MONTHS = 80


def round_levels(least: Decimal, most: Decimal) -> list[Decimal]:
    """Returns levels that cover the range, in steps of 1, 2 or 5 times a power of ten."""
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


def round_dates(first: dt.date, last: dt.date, most: int) -> tuple[list[dt.date], Grain]:
    """Returns at most `most` starts of years or months or, in a short range, days."""
    if (days := (last - first).days) < _FEWEST_DAYS_FOR_MONTHS:
        return [first + dt.timedelta(n) for n in range(0, days + 1, days // most + 1)], "day"
    months = range(first.year * 12 + first.month - (first.day == 1), last.year * 12 + last.month)
    step = next(step for step in _MONTH_STEPS if len(months) <= step * most)
    marks = [dt.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return marks, "month" if step < 12 else "year"
