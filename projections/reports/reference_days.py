"""Lists the means, the volatility and the risk classes on every reference day."""

import datetime as dt
from collections.abc import Iterator

from attrs import evolve

from events.messages import message
from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.layout import Method
from projections.reports.methods import MEASURED_CLASS, RISK_CLASS, VOLATILITY, WEEKLY_MEAN
from projections.reports.series.risk import RISK_YEARS, reference_days
from projections.reports.series.windows import INCEPTION, in_weeks, window


def history(method: Method, facts: Facts, first: dt.date) -> list[Figure]:
    """Returns the rows of each reference day from `first`, with that day as their `name`."""
    days = reference_days(facts.prices, facts.end) if facts.prices.dates else ()
    if not (wanted := [day for day in days if day >= first]):
        note = message("these dates have no reference day on or after the first price")
        rows = _rows(method, facts, facts.end)
        return [evolve(row, start=None, end=facts.end, value=None, note=note) for row in rows]
    return [
        evolve(row, name=day.isoformat()) for day in wanted for row in _rows(method, facts, day)
    ]


def _rows(method: Method, facts: Facts, day: dt.date) -> Iterator[Figure]:
    five_years = window(f"{RISK_YEARS}Y", day, in_weeks)
    # A mean needs its whole period, so a history under five years also gives it since inception.
    is_short = facts.prices.position_on(in_weeks(day, five_years.months)) < 0
    for name in ("1Y", "2Y", five_years.name, *([INCEPTION] if is_short else [])):
        yield from method.rows(facts, WEEKLY_MEAN, window(name, day, in_weeks))
    for measure in (VOLATILITY, MEASURED_CLASS, RISK_CLASS):
        yield from method.rows(facts, measure, five_years)
