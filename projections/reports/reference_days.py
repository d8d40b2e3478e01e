"""The record of mean, volatility and both classes on every reference day."""

import datetime as dt
from collections.abc import Iterator

from attrs import evolve

from projections.engine.clocks import month_end
from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.layout import Method
from projections.reports.methods import MEASURED_CLASS, RISK_CLASS, VOLATILITY, WEEKLY_MEAN
from projections.reports.risk import RISK_YEARS, reference_days
from projections.reports.samples import WEEKLY
from projections.reports.windows import INCEPTION, in_weeks, window


def history(method: Method, facts: Facts) -> list[Figure]:
    """Each day's rows are those of a report as of that day, which `name` gives."""
    prices = facts.prices
    days = [
        day
        for day in (reference_days(prices.inception, facts.end, WEEKLY) if prices.dates else ())
        if day == month_end(day) or not prices.is_monthly_on(day)
    ]
    if not days:
        note = f"the book has no {prices.series} price on or before a reference day yet"
        rows = _rows(method, facts, facts.end)
        return [evolve(row, start=None, end=facts.end, value=None, note=note) for row in rows]
    return [evolve(row, name=day.isoformat()) for day in days for row in _rows(method, facts, day)]


def _rows(method: Method, facts: Facts, day: dt.date) -> Iterator[Figure]:
    five_years = window(f"{RISK_YEARS}Y", day, in_weeks)
    # The mean needs its whole period, so a shorter history gives it since inception.
    is_short = facts.prices.position_on(in_weeks(day, five_years.months)) < 0
    mean_period = window(INCEPTION, day, in_weeks) if is_short else five_years
    yield from method.rows(facts, WEEKLY_MEAN, mean_period)
    for measure in (VOLATILITY, MEASURED_CLASS, RISK_CLASS):
        yield from method.rows(facts, measure, five_years)
