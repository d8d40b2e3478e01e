"""Settles a report's class and date, and gathers its facts from one pass over the days."""

import datetime as dt
from collections.abc import Callable, Iterable

from attrs import evolve

from events.fields import FIRST_DAY
from events.problems import Problem, Refused
from events.terms import STANDARD_CLASS
from projections.engine.timeline import Timeline
from projections.reports.choices import ReportOptions, flag
from projections.reports.facts import Facts
from projections.reports.totals import DaysNeeded, Replayer, Valued, valuation_days
from projections.views.listings import Priced, unit_prices
from projections.views.rows import UnitPrice


def gather(
    timeline: Timeline,
    days: Replayer,
    as_of: dt.date | None,
    options: ReportOptions,
    report_day: Callable[[dt.date], dt.date],
    days_needed: DaysNeeded | None,
) -> Facts | None:
    """None where neither `as_of` nor a price gives the report a date."""

    def valued_by(day: dt.date | None) -> list[Valued]:
        # The last price is of the last valuation, or of a later order into an empty fund.
        earliest = day or (timeline.valuations[-1].date if timeline.valuations else FIRST_DAY)
        is_needed = days_needed(timeline, report_day(earliest)) if days_needed else lambda _: False
        return valuation_days(days, report_day(day) if day else dt.date.max, is_needed)

    if options.series == "market":
        valued, rows = None, _market_prices(timeline)
    else:
        valued = valued_by(as_of)
        priced = (Priced(day.date, day.prices, day.places, day.price_places) for day in valued)
        rows = unit_prices(timeline, priced)
    if (name := options.share_class) is None:
        name = _only_class(timeline, rows, report_day(as_of) if as_of else dt.date.max)
    rows = [row for row in rows if row.share_class == name]
    if not (as_of := as_of or (rows[-1].date if rows else None)):
        return None
    if valued is None:
        valued = valued_by(as_of) if days_needed else []
    return Facts(timeline, evolve(options, share_class=name), report_day(as_of), rows, valued)


def _market_prices(timeline: Timeline) -> list[UnitPrice]:
    return [
        UnitPrice(price.date, price.amount, price.share_class or STANDARD_CLASS)
        for price in timeline.prices
        if price.series == "market"
    ]


def _only_class(timeline: Timeline, rows: Iterable[UnitPrice], end: dt.date) -> str:
    priced = {row.share_class for row in rows if row.date <= end}
    names = sorted({*timeline.agreement.on(end).terms.classes, *priced}) or [STANDARD_CLASS]
    if len(names) == 1:
        return names[0]
    remedy = f"Name one of {', '.join(filter(None, names))}"
    if STANDARD_CLASS in names:
        remedy += ", or leave the name empty (--class=) for the standard class"
    cause = "the fund has several classes, each with its own price and costs"
    raise Refused(Problem(cause, remedy, field=flag("share_class")))
