"""Decides a report's class and date, and gathers its facts."""

import datetime as dt
from collections.abc import Callable, Iterable

from attrs import evolve

from events.messages import message
from events.problems import Problem, Refused
from events.terms import STANDARD_CLASS
from projections.engine import Timeline
from projections.reports.facts import Facts
from projections.reports.report_options import ReportOptions, flag
from projections.reports.series.totals import DaysNeeded
from projections.views.figures.daily import DEALS, PRICES, TOTALS, Viewing
from projections.views.figures.listings import deal_rows, unit_prices
from projections.views.figures.rows import UnitPrice


def gather(
    timeline: Timeline,
    days: Viewing,
    as_of: dt.date | None,
    options: ReportOptions,
    report_day: Callable[[dt.date], dt.date],
    days_needed: DaysNeeded | None,
) -> Facts | None:
    """Returns the facts, or None if neither `as_of` nor a price gives the report a date."""
    valued = list(days(PRICES, dt.date.min, report_day(as_of) if as_of else dt.date.max))
    rows = _market_prices(timeline) if options.series == "market" else unit_prices(timeline, valued)
    if (name := options.share_class) is None:
        latest = as_of or (rows[-1].date if rows else None)
        name = _only_class(timeline, rows, report_day(latest) if latest else dt.date.max)
    rows = [row for row in rows if row.share_class == name]
    if not (as_of := as_of or (rows[-1].date if rows else None)):
        return None
    end, dates = report_day(as_of), [day.date for day in valued]
    totals = days(TOTALS, days_needed(dates, end), end) if days_needed else ()
    dealt = days(DEALS, dt.date.min, end) if options.investor else ()
    deals = (deal for day in dealt for deal in deal_rows(day, options.investor, name))
    return Facts(timeline, evolve(options, share_class=name), end, rows, valued, totals, deals)


def _market_prices(timeline: Timeline) -> list[UnitPrice]:
    return [
        UnitPrice(price.date, price.amount, price.share_class or STANDARD_CLASS)
        for price in timeline.prices
        if price.series == "market"
    ]


def _only_class(timeline: Timeline, rows: Iterable[UnitPrice], end: dt.date) -> str:
    """Returns the fund's one class, and refuses if it has several."""
    priced = {row.share_class for row in rows if row.date <= end}
    names = sorted({*timeline.terms_history.on(end).terms.classes, *priced}) or [STANDARD_CLASS]
    if len(names) == 1:
        return names[0]
    remedy = message("Name one of {list}", list=", ".join(filter(None, names)))
    if STANDARD_CLASS in names:
        remedy += message(", or leave the name empty (--class=) for the standard class")
    cause = message("the fund has several classes, each with its own price and costs")
    raise Refused(Problem(cause, remedy, field=flag("share_class")))
