"""Fee periods, and the clock that measures time for fees."""

import calendar
import datetime as dt
from functools import lru_cache
from math import lcm

from attrs import frozen

from events.terms import FeePeriod

Ticks = int

# So many ticks that every day of every month, quarter and year is a whole number of them.
YEAR: Ticks = lcm(12 * 28, 12 * 29, 12 * 30, 12 * 31, 4 * 90, 4 * 91, 4 * 92, 365, 366)

_MONTHS_IN = {"monthly": 1, "quarterly": 3, "yearly": 12}
_FRIDAY = 4


@frozen
class Period:
    name: str
    first: dt.date
    last: dt.date
    start: Ticks
    end: Ticks

    def clock_on(self, day: dt.date) -> Ticks:
        """Where a valuation day stands, unless it is the fee day, which stands at the end."""
        days = (self.last - self.first).days + 1
        return self.start + (self.end - self.start) * ((day - self.first).days + 1) // days

    @property
    def last_weekday(self) -> dt.date:
        return self.last - dt.timedelta(days=max(0, self.last.weekday() - _FRIDAY))

    @property
    def next_first(self) -> dt.date:
        return self.last + dt.timedelta(days=1)

    def ends_in_month_of(self, day: dt.date) -> bool:
        return month_end(day) == month_end(self.last)


@lru_cache(maxsize=4096)
def period_of(day: dt.date, fee_period: FeePeriod) -> Period:
    if fee_period == "daily":
        end = day.toordinal() * YEAR // 365
        return Period(day.isoformat(), day, day, end - YEAR // 365, end)
    months = _MONTHS_IN[fee_period]
    passed = (day.month - 1) // months
    first = dt.date(day.year, passed * months + 1, 1)
    last = month_end(first.replace(month=first.month + months - 1))
    start = day.year * YEAR + passed * months * YEAR // 12
    name = {1: f"{day:%Y-%m}", 3: f"{day.year}-Q{passed + 1}", 12: f"{day.year}"}[months]
    return Period(name, first, last, start, start + months * YEAR // 12)


def month_end(day: dt.date) -> dt.date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])
