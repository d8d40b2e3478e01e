"""Defines the periods that reports name, and the ways in which methods count them back."""

import datetime as dt
from collections.abc import Callable, Iterator

from attrs import frozen

from projections.engine import ONE_DAY, month_end, months_later

INCEPTION = "inception"
WEEK = dt.timedelta(weeks=1)
WEEKS_A_YEAR = 52
DAYS_A_YEAR = 365

_WEEKS_IN_MONTHS = {1: 4, 3: 13, 6: 26}

# Gives the start of a period of so many months that ends on a day.
Counting = Callable[[dt.date, int], dt.date]


@frozen
class Window:
    """Describes a named period. It runs from the close of `start`, or with None the first price."""

    name: str
    start: dt.date | None
    end: dt.date
    months: int = 0  # where it is a fixed number of them


def same_day_number(end: dt.date, months: int) -> dt.date:
    """Returns the same day number so many months earlier, or a shorter month's last day."""
    return months_later(end, -months)


def keeping_month_ends(end: dt.date, months: int) -> dt.date:
    """Counts back as `same_day_number` does, but from a month's end to a month's end."""
    start = same_day_number(end, months)
    return month_end(start) if end == month_end(end) else start


def in_weeks(end: dt.date, months: int) -> dt.date:
    """Counts back in whole weeks: 4 for a month, 13 for a quarter and 52 for a year."""
    return end - WEEK * (_WEEKS_IN_MONTHS.get(months) or months // 12 * WEEKS_A_YEAR)


def window(name: str, end: dt.date, counting: Counting) -> Window:
    """Returns the period `1W`, `6M`, `3Y`, `YTD` or `inception`, or with no name one day."""
    if not name:
        return Window(name, end, end)
    if name == INCEPTION:
        return Window(name, None, end)
    if name == "YTD":
        return Window(name, dt.date(end.year - 1, 12, 31), end)
    count, unit = int(name[:-1]), name[-1]
    if unit == "W":
        return Window(name, end - count * WEEK, end)
    months = count * 12 if unit == "Y" else count
    return Window(name, counting(end, months), end, months)


def last_month_end(day: dt.date) -> dt.date:
    """Returns the end of the last month that has ended by the close of `day`."""
    return (day + ONE_DAY).replace(day=1) - ONE_DAY


def quarter_start(day: dt.date) -> dt.date:
    return dt.date(day.year, day.month - (day.month - 1) % 3, 1)


def month_ends(first: dt.date, last: dt.date) -> Iterator[dt.date]:
    day = month_end(first)
    while day <= last:
        yield day
        day = month_end(day + ONE_DAY)


def calendar_windows(first: dt.date, last: dt.date) -> list[Window]:
    """Returns the calendar years, then the months, that ended after `first` and by `last`."""
    ends = list(month_ends(first + ONE_DAY, last))
    years = [(f"{end:%Y}", end, 12) for end in ends if end.month == 12]
    months = [(f"{end:%Y-%m}", end, 1) for end in ends]
    return [Window(name, keeping_month_ends(end, n), end, n) for name, end, n in years + months]


def is_months_old(start: dt.date, months: int, on: dt.date) -> bool:
    return start <= keeping_month_ends(on, months)
