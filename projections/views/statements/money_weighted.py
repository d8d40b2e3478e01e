"""An investor's own return. It is a rate and decides no amount, so a float will do."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from projections.engine.exact import quotient

_DAYS_A_YEAR = 365


@frozen
class Return:
    percent: Decimal
    start: dt.date
    end: dt.date
    is_annualised: bool


def money_weighted_return(flows: Iterable[tuple[dt.date, int]]) -> Return | None:
    """The rate at which the flows, paid in if negative, are worth nothing. None if none is found.

    It is a yearly rate where they span a year or more, and otherwise that of the whole span.
    """
    from pyxirr import xirr

    by_day: dict[dt.date, int] = defaultdict(int)
    for date, amount in flows:
        by_day[date] += amount
    if len(dates := sorted(date for date, amount in by_day.items() if amount)) < 2:
        return None
    start, days = dates[0], (dates[-1] - dates[0]).days
    # A few days' move is an astronomic yearly rate, so a short span is drawn out to about a year.
    drawn_out = max(1, _DAYS_A_YEAR // days)
    largest = max(map(abs, by_day.values()))  # the solver's tolerance suits amounts near one
    rate = xirr(
        [start + (date - start) * drawn_out for date in dates],
        [by_day[date] / largest for date in dates],
        guess=0,
        silent=True,
    )
    if rate is None or not math.isfinite(rate) or rate <= -1:
        return None
    if days < _DAYS_A_YEAR:
        rate = (1 + rate) ** (days * drawn_out / _DAYS_A_YEAR) - 1
    percent = Fraction(f"{100 * rate:.6f}")  # cut the solver's noise, so that a true half rounds up
    return Return(quotient(*percent.as_integer_ratio(), 2), start, dates[-1], days >= _DAYS_A_YEAR)
