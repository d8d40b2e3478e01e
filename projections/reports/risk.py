"""The risk class: the scale, the reference days and the rule of migration."""

import datetime as dt
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction

from attrs import frozen

from projections.engine.clocks import month_end
from projections.reports.measurement import Unsupported
from projections.reports.returns import adding
from projections.reports.samples import MONTHLY, Cadence, Sample, Sampler
from projections.reports.windows import month_ends

RISK_YEARS = 5

_LOWER_EDGES = [Fraction(percent) / 100 for percent in ("0", "0.5", "2", "5", "10", "15", "25")]
_REFERENCE_DAY_NUMBERS = (7, 14, 21)


@frozen
class Standing:
    """The class in force on a reference day, and the sample measured that day."""

    day: dt.date
    risk_class: int
    since: dt.date
    sample: Sample


def class_of(volatility: Fraction) -> int:
    """1 to 7. A class includes its lower edge."""
    return bisect_right(_LOWER_EDGES, volatility)


def migrated(in_force: int, recent: Sequence[int | None]) -> int:
    """The class after four months' measured classes, oldest first. None was not measurable."""
    others = [each for each in reversed(recent) if each and each != in_force]
    if len(others) < len(recent):
        return in_force
    return max(others, key=others.count)  # of equals, max keeps the first: the most recent


def reference_days(first: dt.date, last: dt.date, cadence: Cadence) -> Iterator[dt.date]:
    numbers = () if cadence is MONTHLY else _REFERENCE_DAY_NUMBERS
    for end in month_ends(first, month_end(last)):
        days = [*(end.replace(day=number) for number in numbers), end]
        yield from (day for day in days if first <= day <= last)


def risk_sample(sampler: Sampler, cadence: Cadence, day: dt.date) -> Sample:
    """Five years of returns, or all there are."""
    return sampler.draw(adding, cadence, day, RISK_YEARS * cadence.per_year, whole=False)


def standings(sampler: Sampler, cadence: Cadence) -> Iterator[Standing]:
    """The class on each reference day that can be measured, from the first that sets it."""
    recent: deque[int | None] = deque(maxlen=cadence.days_to_migrate)
    in_force, since = 0, dt.date.min
    for day in reference_days(sampler.prices.inception, sampler.horizon, cadence):
        try:
            sample = risk_sample(sampler, cadence, day)
        except Unsupported:
            sample = None
        if sample is None or sample.count < cadence.fewest_for_a_class:
            recent.append(None)
            continue
        recent.append(measured := class_of(sample.volatility()))
        if (revised := migrated(in_force, recent) if in_force else measured) != in_force:
            in_force, since = revised, day
        yield Standing(day, in_force, since, sample)
