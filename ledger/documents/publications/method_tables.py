"""Lays out the documents of `sk`, `mk` and `si-kd`, each as the tables that its method asks for."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import groupby

from events.event_columns import labels_of
from events.messages import Message, message, parts_of
from ledger.documents.publications.report_wording import (
    PAST_PERFORMANCE,
    PROVISIONAL,
    ReportWording,
)
from ledger.documents.typesetting import Data
from projections.reports import Figure
from projections.reports.series.windows import INCEPTION

_ON_MARKET = message("Returns are worked out from the share's market prices.")
_NO_FIGURE = message("A dash means that the prices do not cover that period.")
_OLD_PRICE = message("a price at one end of the period is over seven days old")
COSTS = {
    "management_fee": message("Management fee"),
    **labels_of("category"),
    "target_funds": message("Share of target funds' costs"),
}
_KD_WEEKLY = {
    "weekly_mean": message("Mean weekly return"),
    "weekly_sd": message("Standard deviation of the weekly return"),
}
_KD_RATIOS = {
    "ter": message("Total expense ratio (TER)"),
    "ter_with_performance_fee": message("TER with performance fee"),
    "ptr": message("Portfolio turnover rate (PTR)"),
    "average_net_assets": message("Average net assets"),
    "average_net_assets_eur": message("Average net assets"),
    "fund_average_net_assets": message("Average net assets of the whole fund"),
    "net_assets_eur": message("Net assets"),
    "fund_net_assets_eur": message("Net assets of the whole fund"),
}


def slovak(words: ReportWording) -> Data:
    findings, say = words.findings, words.say
    head = [
        *(say("Period"), *_date_headings(words)),
        *(say("Absolute performance"), say("Annualised performance")),
        *(say("Investor's return after charges"), say("Annualised return")),
    ]
    periods = [each for each in words.all("return") if not _is_calendar(each)]
    rows = [_slovak_row(words, each) for each in periods]
    blocks = [_table(say("Performance"), head, rows, 3, findings.terms.currency)]
    if findings.options.calendar:
        blocks += _calendar(words)
    closing = [
        message(
            "Performance is after the fund's standard fees, with distributions reinvested before "
            "tax. The investor's return is also after their own entry and exit charges."
            if findings.options.investor
            else "Performance is after the fund's fees, with distributions reinvested before tax. "
            "The investor's return is also after the standard entry and exit charges."
        ),
        message("A month is counted as 4 weeks, and a year as 52.")
        if findings.options.weeks
        else None,
        None if findings.is_nav else _ON_MARKET,
        PAST_PERFORMANCE,
    ]
    return words.page(
        say("Fund performance"),
        say("Calculated as at {day}", day=findings.end),
        closing,
        warning=words.young_fund_warning(),
        blocks=blocks,
    )


def macedonian(words: ReportWording) -> Data:
    findings, say = words.findings, words.say
    head = [
        *(say("Period"), *_date_headings(words)),
        *(say("Rate of return per unit"), say("Mean weekly rate of return")),
        say("Standard deviation, a year"),
    ]
    rows = [
        [
            *(words.period(each.period), *words.dates(each), words.cell(each)),
            *(
                _sampled(words, words.one(name, each.period))
                for name in ("weekly_mean", "volatility")
            ),
        ]
        for each in words.all("return")
    ]
    blocks: list[Data] = [
        _table(say("Return and volatility"), head, rows, 3),
        {"kind": "risk", "title": say("Synthetic risk and reward indicator"), **words.risk()},
        *_reference_days(words),
    ]
    closing = [
        message("Returns are after the fund's fees, with distributions added."),
        None if findings.is_nav else _ON_MARKET,
        PAST_PERFORMANCE,
    ]
    return words.page(
        say("Quarterly publication"),
        say("Reporting day {day}", day=findings.end),
        closing,
        blocks=blocks,
    )


def kd(words: ReportWording) -> Data:
    findings, say = words.findings, words.say
    span = _date_headings(words)
    returns = [
        [words.period(each.period), *words.dates(each), words.cell(each)]
        for each in words.all("return")
    ]
    head = ["", *span, say("Value")]
    blocks = [
        _table(say("Past return"), [say("Period"), *span, say("Return")], returns, 3),
        _table(say("Weekly returns, Friday to Friday"), head, _labelled(words, _KD_WEEKLY), 3),
        _table(say("Costs and turnover"), head, _labelled(words, _KD_RATIOS), 3),
    ]
    if costs := [each for each in words.all("ter_cost") if each.value is not None]:
        rows = [[say(COSTS[each.name]), words.cell(each)] for each in costs]
        blocks.append(_table(say("Costs in the TER"), ["", findings.terms.currency], rows, 1))
    closing = [
        PROVISIONAL if findings.is_provisional else None,
        message("Returns are the change in the price, and leave out distributions."),
        None if findings.is_nav else _ON_MARKET,
        PAST_PERFORMANCE,
    ]
    title, month = say("Return, costs and turnover"), words.spell.month(findings.end)
    return words.page(title, month, closing, blocks=blocks)


def _table(
    title: str, head: Sequence[str], rows: Sequence[Sequence[object]], labels: int, note: str = ""
) -> Data:
    """Returns a table whose first `labels` columns are words or dates, and the others figures."""
    return {
        "kind": "table",
        "title": title,
        "note": note,
        "head": head,
        "rows": rows,
        "labels": labels,
    }


def _date_headings(words: ReportWording) -> list[str]:
    return [words.say("From", context="date"), words.say("To", context="date")]


def _is_calendar(figure: Figure) -> bool:
    return figure.period[-1].isdigit()


def _notes(words: ReportWording, figure: Figure) -> list[str]:
    """Returns a figure's notes without the young fund's warning, which stands above the tables."""
    return [part for part in parts_of(figure.note) if part != words.findings.young_fund_warning]


def _slovak_row(words: ReportWording, total: Figure) -> list[object]:
    net = words.one("investor_return", total.period)
    assert net is not None
    return [
        *(words.period(total.period), *words.dates(total), words.cell(total, _notes(words, total))),
        words.cell(words.one("return_pa", total.period), []),
        words.cell(net, [note for note in _notes(words, net) if note not in _notes(words, total)]),
        words.cell(words.one("investor_return_pa", total.period), []),
    ]


def _calendar(words: ReportWording) -> Iterator[Data]:
    """Yields a table with a line for each year: its months, and then the whole year."""
    cells = {
        each.period: words.cell(
            each, [_OLD_PRICE] if each.value is not None and _notes(words, each) else []
        )
        for each in words.all("return")
        if _is_calendar(each)
    }
    months = range(1, 13)
    rows = [
        [year, *(cells.get(f"{year}-{month:02}", "") for month in months), cells.get(year, "")]
        for year in sorted({period[:4] for period in cells})
    ]
    names = [words.spell.month_name(dt.date(2000, month, 1)) for month in months]
    if rows:
        title = words.say("Performance in calendar months and years")
        head = ["", *names, words.say("Year")]
        yield {**_table(title, head, rows, 1, words.say(_NO_FIGURE)), "is_dense": True}


def _sampled(words: ReportWording, figure: Figure | None) -> Data:
    """Returns a sampled figure's cell. A count that only repeats the period gets no footnote."""
    if figure is None or figure.value is None:
        return words.cell(figure)
    first, *others = parts_of(figure.note)
    return words.cell(figure, others if isinstance(first, Message) and first.many else None)


def _reference_days(words: ReportWording) -> Iterator[Data]:
    """Yields the table of the reference days, if there are any."""
    findings, say = words.findings, words.say
    columns = {
        ("weekly_mean", "1Y"): say("Weekly mean, 1 year"),
        ("weekly_mean", "2Y"): say("Weekly mean, 2 years"),
        ("weekly_mean", "5Y"): say("Weekly mean, 5 years"),
        ("weekly_mean", INCEPTION): say("Weekly mean, since inception"),
        ("volatility", "5Y"): say("Standard deviation, a year"),
        ("measured_class", "5Y"): say("Measured class"),
        ("risk_class", "5Y"): say("Risk class"),
    }
    shown = [key for key in columns if any((f.figure, f.period) == key for f in findings.history)]
    rows = []
    for day, figures in groupby(findings.history, lambda each: each.name):
        if day:
            by_key = {(each.figure, each.period): each for each in figures}
            _, priced = words.dates(by_key["volatility", "5Y"])
            cells = (words.cell(by_key.get(key), []) for key in shown)
            rows.append([words.spell.date(dt.date.fromisoformat(day)), priced, *cells])
    if rows:
        head = [say("Reference day"), say("Price of"), *(columns[key] for key in shown)]
        yield _table(say("Reference weekly periods"), head, rows, 2, say(_NO_FIGURE))


def _labelled(words: ReportWording, labels: dict[str, Message]) -> list[list[object]]:
    return [
        [
            words.say(label) + ("" if each.unit == "%" else f", {each.unit}"),
            *(*words.dates(each), words.cell(each)),
        ]
        for name, label in labels.items()
        for each in words.all(name)
    ]
