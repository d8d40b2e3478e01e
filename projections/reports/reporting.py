"""Checks a request for a report, gathers the facts, and runs the method."""

import datetime as dt
from collections.abc import Iterator, Mapping
from types import MappingProxyType

from attrs import evolve, frozen

from events.fields import FIRST_DAY, LAST_DAY, OUT_OF_RANGE
from events.messages import Message, message
from events.problems import Problem, Refused, refuse_any, use_one_of
from events.terms import Terms, isin_of
from projections.engine import ONE_DAY, Timeline
from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.gathering import gather
from projections.reports.layout import Method
from projections.reports.measures.euros import LEFT_OUT
from projections.reports.measures.portfolio import grouping_of
from projections.reports.methods import BY_NAME, FACTSHEET
from projections.reports.reference_days import history
from projections.reports.report_options import ReportOptions, flag
from projections.reports.series.prices import Prices, in_last_units
from projections.reports.series.windows import WEEK, keeping_month_ends, quarter_start
from projections.reports.slovak_rules import young_fund_warning
from projections.views.figures.daily import Viewing
from projections.views.figures.rows import UnitPrice

METHODS: Mapping[str, str] = MappingProxyType({name: m.title for name, m in BY_NAME.items()})

_CHART_MONTHS = 36


@frozen(kw_only=True)
class Findings:
    """Holds a method's figures, with all else that its document says of the fund."""

    end: dt.date
    figures: list[Figure]
    history: list[Figure]  # of the reference days, where the method has them
    prices: list[UnitPrice]  # those of a chart, in the units of the last
    is_split: bool  # within the chart
    inception: dt.date
    terms: Terms  # the class's, in force at the end
    name: str  # the fund's, as the newest terms have it
    isin: str | None
    options: ReportOptions
    starts_with_the_fund: bool
    has_other_classes: bool
    grouping: str
    young_fund_warning: Message | None
    is_provisional: bool

    @property
    def lacks_euros(self) -> bool:
        return any(LEFT_OUT in each.note for each in self.figures)

    @property
    def is_nav(self) -> bool:
        return self.options.series == "nav"


def report(
    timeline: Timeline, days: Viewing, method: str, as_of: dt.date | None, options: ReportOptions
) -> list[Figure]:
    """Returns a method's figures as of a date, or with None as of the series' last price."""
    table = _method(method)
    if facts := _facts(method, table, timeline, days, as_of, options):
        return _figures(table, facts)
    # With no date to report on, the rows are those of a book that has no prices.
    rows = _figures(table, Facts(timeline, options, LAST_DAY, [], []))
    note = message("the book has no nav price, so the report has no date")
    if options.series == "market":
        note = message("the book has no market price, so the report has no date")
    return [evolve(row, end=None, note=note) for row in rows]


def findings(
    timeline: Timeline,
    days: Viewing,
    method: str | None,
    as_of: dt.date | None,
    options: ReportOptions,
) -> Findings:
    """Returns all that a method's document shows. With no method, it is the factsheet's."""
    table = FACTSHEET if method is None else _method(method)
    if "publish" in table.options:
        options = evolve(options, publish=True)
    facts = _facts(method or message("the factsheet"), table, timeline, days, as_of, options)
    if facts is None or not (prices := _charted(facts)):
        raise _no_price(facts, options)
    first = _history_start(options) or quarter_start(facts.end)
    return Findings(
        end=facts.end,
        figures=table.figures(facts),
        history=history(table, facts, first) if "history" in table.options else [],
        prices=prices,
        is_split=any(prices[0].date < each.date <= prices[-1].date for each in facts.splits),
        inception=facts.prices.inception,
        terms=facts.terms_in_force(),
        name=timeline.terms.name,
        isin=isin_of(timeline.terms, facts.share_class),
        options=facts.options,
        starts_with_the_fund=facts.starts_with_the_fund,
        has_other_classes=facts.has_other_classes,
        grouping=grouping_of(facts),
        young_fund_warning=young_fund_warning(facts),
        is_provisional=any(not day.is_fee_day for day in facts.fund.totals[-1:]),
    )


def price_series(timeline: Timeline, days: Viewing, share_class: str, end: dt.date) -> Prices:
    """Returns a class's unit prices and distributions up to a day, as the reports read them."""
    options = ReportOptions(share_class=share_class)
    facts = gather(timeline, days, end, options, lambda day: day, None)
    assert facts is not None
    return facts.prices


def _no_price(facts: Facts | None, options: ReportOptions) -> Refused:
    when = message(" in the 36 months to {end}", end=facts.end) if facts else ""
    kind = "market" if options.series == "market" else "unit"
    cause = message("the book has no {kind} price{when}", kind=kind, when=when)
    remedy = message("Choose a month with --as-of; `feeledger prices` lists the prices")
    return Refused(Problem(cause, remedy))


def _method(name: str) -> Method:
    if name not in BY_NAME:
        remedy = use_one_of(BY_NAME)
        raise Refused(
            Problem(message("there is no such method"), remedy, field="method", value=name)
        )
    return BY_NAME[name]


def _facts(
    name: str,
    method: Method,
    timeline: Timeline,
    days: Viewing,
    as_of: dt.date | None,
    options: ReportOptions,
) -> Facts | None:
    refuse_any(_problems(name, method, as_of, options))

    def report_day(day: dt.date) -> dt.date:
        if not (quarter := options.quarter_days):
            return method.report_day(day)
        # Unless a date is given, a price in the quarter's last week is taken to be its last.
        return quarter[1] if day > quarter[1] - (ONE_DAY if as_of else WEEK) else day

    return gather(timeline, days, as_of, options, report_day, method.days_needed)


def _figures(method: Method, facts: Facts) -> list[Figure]:
    first = _history_start(facts.options)
    return history(method, facts, first) if first else method.figures(facts)


def _history_start(options: ReportOptions) -> dt.date | None:
    """Returns the first day of the history of reference days, or None if none was asked for."""
    if quarter := options.quarter_days:
        return quarter[0]
    return (options.start or FIRST_DAY) if options.history else None


def _charted(facts: Facts) -> list[UnitPrice]:
    """Returns 36 months of prices, from the one that the 3Y return starts on, if there is one."""
    prices, start = facts.prices, keeping_month_ends(facts.end, _CHART_MONTHS)
    first = prices.position_on(start) + (not prices.has_fresh(start))
    return in_last_units(prices.quotes[first:], facts.splits)


def _problems(
    name: str, method: Method, as_of: dt.date | None, options: ReportOptions
) -> Iterator[Problem]:
    for option in options.chosen():
        if option not in method.options:
            owners = " or ".join(key for key, each in BY_NAME.items() if option in each.options)
            remedy = message("Leave it out, or use the method {owners}", owners=owners)
            cause = message("{name} has no such option", name=name)
            yield Problem(cause, remedy, field=flag(option))
    if as_of:
        for cause, remedy in _date_problems(as_of, _history_start(options) or FIRST_DAY):
            yield Problem(cause, remedy, field=flag("as_of"), value=as_of.isoformat())


def _date_problems(as_of: dt.date, first: dt.date) -> Iterator[tuple[Message, Message]]:
    if not FIRST_DAY <= as_of <= LAST_DAY:
        yield OUT_OF_RANGE
    if as_of < first and first > FIRST_DAY:
        cause = message("this is before the first day asked for, {first}", first=first)
        yield cause, message("Correct it, or leave it out")
