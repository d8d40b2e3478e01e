"""The way in: checks a request, gathers the facts, and runs a method's table."""

import datetime as dt
from collections.abc import Iterator, Mapping
from types import MappingProxyType

from attrs import evolve, frozen

from events.fields import FIRST_DAY, LAST_DAY
from events.problems import Problem, Refused, refuse_any
from projections.engine.timeline import Timeline
from projections.reports.choices import ReportOptions, flag
from projections.reports.facts import Facts, Replayer, gather
from projections.reports.figure import Figure
from projections.reports.layout import Method
from projections.reports.methods import BY_NAME, FACTSHEET
from projections.reports.prices import OLDEST_PRICE_DAYS
from projections.reports.reference_days import history
from projections.reports.windows import keeping_month_ends
from projections.views.rows import UnitPrice

METHODS: Mapping[str, str] = MappingProxyType({name: m.title for name, m in BY_NAME.items()})

_CHART_MONTHS = 36


@frozen
class FactsheetFigures:
    """The `si-monthly` figures with TER and turnover, and the prices for the chart."""

    month_end: dt.date | None  # None where the book has no price and no date was given
    figures: list[Figure]
    prices: list[UnitPrice]


def report(
    timeline: Timeline, days: Replayer, method: str, as_of: dt.date | None, options: ReportOptions
) -> list[Figure]:
    """A method's figures as of a date, or with None as of the series' last price."""
    if method not in BY_NAME:
        remedy = f"Use one of {', '.join(BY_NAME)}"
        raise Refused(Problem("there is no such method", remedy, field="method", value=str(method)))
    return _run(method, BY_NAME[method], timeline, days, as_of, options)[1]


def factsheet_figures(
    timeline: Timeline, days: Replayer, as_of: dt.date | None, options: ReportOptions
) -> FactsheetFigures:
    """All that a factsheet shows of the last month that has ended, from one replay."""
    facts, figures = _run("the factsheet", FACTSHEET, timeline, days, as_of, options)
    if facts is None:
        return FactsheetFigures(None, figures, [])
    prices, start = facts.prices, keeping_month_ends(facts.end, _CHART_MONTHS)
    # The line starts at the price from which the 3Y return runs, where there is one.
    first = prices.position_on(start)
    if first < 0 or prices.age_on(start) > OLDEST_PRICE_DAYS:
        first += 1
    return FactsheetFigures(facts.end, figures, list(prices.rows[first:]))


def _run(
    name: str,
    method: Method,
    timeline: Timeline,
    days: Replayer,
    as_of: dt.date | None,
    options: ReportOptions,
) -> tuple[Facts | None, list[Figure]]:
    refuse_any(_problems(name, method, as_of, options))
    if facts := gather(timeline, days, as_of, options, method.report_day, method.days_needed):
        return facts, _figures(method, facts)
    # With no date to report on, a book without prices on any day gives the rows their shape.
    rows = _figures(method, Facts(timeline, options, LAST_DAY, [], []))
    note = f"the book has no {options.series} price, so the report has no date"
    return None, [evolve(row, end=None, note=note) for row in rows]


def _figures(method: Method, facts: Facts) -> list[Figure]:
    return history(method, facts) if facts.options.history else method.figures(facts)


def _problems(
    name: str, method: Method, as_of: dt.date | None, options: ReportOptions
) -> Iterator[Problem]:
    for option in options.chosen():
        if option not in method.options:
            owners = " or ".join(key for key, each in BY_NAME.items() if option in each.options)
            remedy = f"Leave it out, or use the method {owners}"
            yield Problem(f"{name} has no such option", remedy, field=flag(option))
    if as_of and not FIRST_DAY <= as_of <= LAST_DAY:
        cause = f"dates run from {FIRST_DAY.year} to {LAST_DAY.year}"
        yield Problem(cause, "Correct the year", field=flag("as_of"), value=as_of.isoformat())
