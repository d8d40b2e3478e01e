"""Works out an investor's own return. It is a rate and decides no amount, so a float will do."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
from attrs import frozen

from projections.engine import months_later, to_places

_DAYS_A_YEAR = 365
# Logarithms of the growth over the whole span: close together near none, and out to the absurd.
_TRIED = np.sinh(np.linspace(-12, 12, 2400)) / 10


@frozen
class Return:
    """Holds the money-weighted rate or, where that could mislead, the gain over all paid in."""

    percent: Decimal
    start: dt.date
    end: dt.date
    is_annualised: bool
    is_money_weighted: bool
    gain: int
    paid_in: int


def exceeds_a_year(start: dt.date, end: dt.date) -> bool:
    """Says whether a span is long enough for a yearly rate. A calendar year itself is not."""
    return start < months_later(end, -12)


def money_weighted_return(flows: Iterable[tuple[dt.date, int]]) -> Return | None:
    """Returns the rate at which the flows, paid in if negative, are worth nothing.

    It is a yearly rate where they span over a year, and otherwise that of the whole span. It is
    given only if no other rate fits and it has the gain's sign. The result is None if no money was
    held.
    """
    by_day: dict[dt.date, int] = defaultdict(int)
    for date, amount in flows:
        by_day[date] += amount
    paid = {date: by_day[date] for date in sorted(by_day) if by_day[date]}
    gain, paid_in = sum(paid.values()), -sum(amount for amount in paid.values() if amount < 0)
    if not paid_in or min(paid) == max(by_day):
        return None
    start, end = min(paid), max(paid)
    rate = _solve(paid) if start < end and _one_rate_fits(paid) else None
    if rate is None or (rate * gain < 0) or (rate and not gain):
        percent = to_places(Fraction(100 * gain, paid_in), 2)
        return Return(percent, start, max(by_day), False, False, gain, paid_in)
    return Return(to_places(rate, 2), start, end, exceeds_a_year(start, end), True, gain, paid_in)


def _one_rate_fits(paid: Mapping[dt.date, int]) -> bool:
    # There are no more rates than turns between paying in and taking out.
    if (turns := sum(one * other < 0 for one, other in pairwise(paid.values()))) <= 1:
        return turns == 1
    days = np.array([date.toordinal() for date in paid], float)
    exponents = -np.outer(_TRIED, (days - days[0]) / (days[-1] - days[0]))
    exponents -= exponents.max(axis=1, keepdims=True)  # only the sign counts, so nothing overflows
    is_gain = np.exp(exponents) @ np.array(list(paid.values()), float) > 0
    return int(np.count_nonzero(is_gain[1:] != is_gain[:-1])) == 1


def _solve(paid: Mapping[dt.date, int]) -> Fraction | None:
    """Returns the rate in percent, or None if the solver finds none."""
    from pyxirr import xirr

    start = min(paid)
    days = (max(paid) - start).days
    # A few days' move is an astronomic yearly rate, so a short span is drawn out to about a year.
    drawn_out = max(1, _DAYS_A_YEAR // days)
    largest = max(map(abs, paid.values()))  # the solver's tolerance suits amounts near one
    rate = xirr(
        [start + (date - start) * drawn_out for date in paid],
        [amount / largest for amount in paid.values()],
        guess=0,
        silent=True,
    )
    if rate is None or not math.isfinite(rate) or rate <= -1:
        return None
    if not exceeds_a_year(start, max(paid)):
        rate = (1 + rate) ** (days * drawn_out / _DAYS_A_YEAR) - 1
    return Fraction(f"{100 * rate:.6f}")  # cut the solver's noise, so that a true half rounds up
