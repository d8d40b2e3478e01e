"""Divides time into fee periods and performance periods, and measures it for the fees.

There are two clocks, and both count whole `Ticks`. On the period clock, every month is a twelfth of
a year. The other follows the fund's `day_count`.
"""

import calendar
import datetime as dt
from functools import lru_cache
from math import lcm

from attrs import frozen

from events.terms import MONTHS_IN, FeePeriod, Terms, performance_length

Ticks = int

# So many ticks that every day of every period is a whole number of them.
YEAR: Ticks = lcm(
    *(12 * days for days in range(28, 32)),
    *(4 * days for days in range(89, 93)),
    *(2 * days for days in range(181, 185)),
    365,
    366,
)
ONE_DAY = dt.timedelta(days=1)


@frozen
class Period:
    """Gives a period's first and last day, and where it starts and ends on the period clock."""

    name: str
    first: dt.date
    last: dt.date
    start: Ticks
    end: Ticks

    def clock_on(self, day: dt.date) -> Ticks:
        """Returns where the end of that day stands on the period clock."""
        days = (self.last - self.first).days + 1
        return self.start + (self.end - self.start) * ((day - self.first).days + 1) // days

    @property
    def last_weekday(self) -> dt.date:
        return self.last - dt.timedelta(days=max(0, self.last.weekday() - calendar.FRIDAY))

    @property
    def next_first(self) -> dt.date:
        return self.last + ONE_DAY

    def ends_in_month_of(self, day: dt.date) -> bool:
        return month_end(day) == month_end(self.last)


def period_of(day: dt.date, terms: Terms) -> Period:
    """Returns the fee period that the day is in."""
    return period_of_length(day, terms.fee_period, terms.year_end_month)


def performance_period_of(day: dt.date, terms: Terms) -> Period:
    return period_of_length(day, performance_length(terms), terms.year_end_month)


def ends_performance_period(period: Period, terms: Terms) -> bool:
    return period.last == performance_period_of(period.last, terms).last


def last_performance_end(day: dt.date, terms: Terms) -> dt.date:
    """Returns the last end of a performance period, on that day or before it."""
    return performance_period_of(day + ONE_DAY, terms).first - ONE_DAY


def period_of_length(day: dt.date, length: FeePeriod, year_end_month: int) -> Period:
    """Returns the period of that length which the day is in."""
    if length == "daily":
        end = day.toordinal() * YEAR // 365
        return Period(day.isoformat(), day, day, end - YEAR // 365, end)
    months, month = MONTHS_IN[length], 12 * day.year + day.month - 1
    return _months_from(month - (month - year_end_month) % months, months)


@lru_cache(maxsize=8192)
def _months_from(month: int, months: int) -> Period:
    """Returns the period of so many months. `month` counts from January of the year 0."""
    first, last = _first_of(month), _first_of(month + months) - ONE_DAY
    name = f"{first:%Y-%m}..{last:%Y-%m}"
    if month % months == 0:
        within_year = {1: f"-{last:%m}", 3: f"-Q{last.month // 3}", 6: f"-H{last.month // 6}"}
        name = f"{last.year}{within_year.get(months, '')}"
    return Period(name, first, last, month * YEAR // 12, (month + months) * YEAR // 12)


def first_day_at(start: Ticks, terms: Terms) -> dt.date:
    """Returns the first day of the period that starts there on the period clock."""
    if terms.fee_period == "daily":
        return dt.date.fromordinal(start * 365 // YEAR + 1)
    return _first_of(start * 12 // YEAR)


def counted_days(day: dt.date, terms: Terms) -> Ticks:
    """Returns where the end of that day stands by the day count, which gives the lots' ages."""
    if terms.day_count == "periods":
        return period_of(day, terms).clock_on(day)
    if terms.day_count == "actual/actual":
        length = YEAR // (365 + calendar.isleap(day.year))
        return day.year * YEAR + day.timetuple().tm_yday * length
    return day.toordinal() * YEAR // int(terms.day_count.removeprefix("actual/"))


def month_end(day: dt.date) -> dt.date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def months_later(day: dt.date, months: int) -> dt.date:
    """Returns the same day number so many months later, or else that month's last day."""
    last = month_end(_first_of(12 * day.year + day.month - 1 + months))
    return last.replace(day=min(day.day, last.day))


def _first_of(month: int) -> dt.date:
    return dt.date(month // 12, month % 12 + 1, 1)
