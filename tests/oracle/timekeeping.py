"""Periods, the period clock, day counts and index levels."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from functools import cache

from tests.oracle.arithmetic import InvalidError

MONTHS = {"monthly": 1, "quarterly": 3, "half_yearly": 6, "yearly": 12}
ONE_DAY = timedelta(days=1)


def day_of(event):
    return date.fromisoformat(event["date"])


def days_between(after, through):
    return [after + timedelta(count + 1) for count in range((through - after).days)]


def months_after(day, months):
    """The same day number, or the month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


@dataclass(frozen=True, order=True)
class Period:
    """Its first and last calendar days, and its start and length on the clock."""

    first: date
    last: date
    start: Fraction
    length: Fraction

    def clock(self, day):
        """The period clock at the end of that day."""
        days = (self.last - self.first).days + 1
        return self.start + self.length * Fraction((day - self.first).days + 1, days)


@cache
def period_of(day, frequency, year_end_month):
    if frequency == "daily":
        return Period(day, day, Fraction(day.toordinal() - 1, 365), Fraction(1, 365))
    months = MONTHS[frequency]
    first = months_after(day.replace(day=1), -((day.month - 1 - year_end_month) % months))
    return Period(
        first,
        months_after(first, months) - ONE_DAY,
        first.year + Fraction(first.month - 1, 12),
        Fraction(months, 12),
    )


@cache
def day_length(day, day_count, fee_period, year_end_month):
    """A calendar day in years, for the management fee."""
    if day_count == "periods":
        period = period_of(day, fee_period, year_end_month)
        return period.length / ((period.last - period.first).days + 1)
    days_in_year = 366 if calendar.isleap(day.year) else 365
    return Fraction(
        1, {"actual/365": 365, "actual/360": 360, "actual/actual": days_in_year}[day_count]
    )


class Levels(dict):
    """Index levels by name and date."""

    def on(self, name, day):
        for back in range(8):
            if level := self.get((name, day - timedelta(back))):
                return level
        raise InvalidError(f"{day}: no level of {name}")


@dataclass(frozen=True)
class Moment:
    """Where a valuation day stands."""

    day: date
    through: date  # the day at whose end it stands: for a fee day, its period's last
    clock: Fraction  # the period clock, which ages marks and losses
    counted: Fraction  # years since launch by the day count, which ages lots
    levels: Levels
