"""Lays out the Slovenian monthly report, and the factsheet, which adds costs and terms to it."""

import datetime as dt

from events.event_columns import labels_of
from events.messages import Message, message, parts_of, plural
from events.terms import Terms
from ledger.documents.charts import line_chart
from ledger.documents.publications.report_wording import (
    PAST_PERFORMANCE,
    PROVISIONAL,
    ReportWording,
)
from ledger.documents.publications.standard_terms import standard_terms
from ledger.documents.typesetting import Data, one_line
from projections.reports import Figure
from projections.reports.measures.portfolio import GROUPED_BY
from projections.reports.series.windows import is_months_old

MOST_BARS = 16

_LONGEST_NAME = 120
_LONGEST_GROUP = 60
ASSET_TYPES = labels_of("asset_type")
_OF_A_STANDARD_UNIT = message(
    "The price is that of a unit held since launch on the standard terms, and leaves out entry "
    "and exit charges; each investor's own return differs."
)
_OF_AN_INDEX = message(
    "The index follows money held since launch on the standard terms, and leaves out entry and "
    "exit charges; each investor's own return differs."
)
_OF_EVERY_UNIT = message(
    "The price is after the fees, and leaves out entry and exit charges and any tax withheld."
)
_OF_PRIORITY = message(
    "This class's price is steady only while the junior class has capital to bear losses, and its "
    "risk class does not show that risk."
)
_FIRST_BAND = message("It is after the first rate of the management fee.")
_NO_EUROS = message("Net assets are not given in euros, which the method asks for.")
_OF_THE_WHOLE_FUND = message("The portfolio is that of the whole fund, which all classes share.")


def factsheet(words: ReportWording) -> Data:
    findings = words.findings
    terms = list(standard_terms(findings.terms, findings.options.share_class, words.say))
    sheet = _sheet(words, words.say("Monthly factsheet"), findings.terms.show_units)
    return {**sheet, "costs": _costs(words), "terms": terms, "warning": words.young_fund_warning()}


def monthly_report(words: ReportWording) -> Data:
    return {**_sheet(words, words.say("Monthly report"), has_units=True), "costs": None}


def _sheet(words: ReportWording, kind: str, has_units: bool) -> Data:
    findings, say = words.findings, words.say
    price = say("Unit price") if findings.is_nav else say("Market price")
    price = price if has_units else say("Performance index")
    closing = [
        PROVISIONAL if findings.is_provisional else None,
        PAST_PERFORMANCE,
        *(_of_the_price(findings.terms, has_units) if findings.is_nav else ()),
        _NO_EUROS if findings.lacks_euros else None,
        _OF_THE_WHOLE_FUND if findings.has_other_classes else None,
    ]
    return words.page(
        kind,
        words.spell.month(findings.end),
        closing,
        headlines=_headlines(words, price),
        chart={"title": price, **_chart(words)},
        returns=[_return(words, each) for each in words.all("return")],
        risk=words.risk(),
        holdings=_holdings(words),
        composition=_composition(words),
    )


def _of_the_price(terms: Terms, has_units: bool) -> list[Message]:
    """Returns the sentences that say whose return the price shows."""
    if terms.has_fixed_units:
        return [_OF_EVERY_UNIT, *([_OF_PRIORITY] if terms.priority else [])]
    bands = [] if isinstance(terms.management_fee, str) else [_FIRST_BAND]
    return [_OF_A_STANDARD_UNIT if has_units else _OF_AN_INDEX, *bands]


def _headlines(words: ReportWording, price: str) -> list[tuple[str, str, str]]:
    """Returns the price and net assets, and the date of the first price if there is room."""
    findings, say = words.findings, words.say
    own = say("Net assets of the class") if findings.has_other_classes else say("Net assets")
    whole = say("Net assets of the whole fund")
    labels = {"price": price, "net_assets": own, "net_assets_eur": own}
    labels |= {"fund_net_assets": whole, "fund_net_assets_eur": whole}
    headlines = [
        _headline(words, labels[name], each) for name in labels for each in words.all(name)
    ]
    if len(headlines) > 3:
        return headlines
    first = words.spell.date(findings.inception)
    if findings.starts_with_the_fund:
        return [*headlines, (say("Inception"), first, say("the first price"))]
    return [*headlines, (say("First price"), first, "")]


def _headline(words: ReportWording, label: str, figure: Figure) -> tuple[str, str, str]:
    if figure.value is None or figure.end is None:
        note = words.why_not(figure)
    elif words.findings.is_provisional and (words.findings.is_nav or figure.figure != "price"):
        note = words.say("on {day} (provisional)", day=figure.end)
    else:
        note = words.say("on {day}", day=figure.end)
    return f"{label}, {figure.unit}", words.value(figure), note


def _chart(words: ReportWording) -> Data:
    findings, say = words.findings, words.say
    dates = [each.date for each in findings.prices]
    first, last = dates[0], dates[-1]
    if first == findings.inception and not findings.starts_with_the_fund:
        span = say("since the first price: {first} to {last}", first=first, last=last)
    elif first == findings.inception:
        span = say("since inception: {first} to {last}", first=first, last=last)
    else:
        span = say("last 36 months: {first} to {last}", first=first, last=last)
    notes = [findings.terms.currency, span, *([say("adjusted for splits")] * findings.is_split)]
    drawn = line_chart(dates, [each.price for each in findings.prices], words.spell)
    return {"drawn": drawn, "note": ", ".join(notes)}


def _return(words: ReportWording, figure: Figure) -> Data:
    months, findings, say = 12 * int(figure.period[:-1]), words.findings, words.say
    yearly = words.one("return_pa", figure.period)
    if figure.start:
        note = say("from {day}", day=figure.start)
    else:
        is_young = findings.starts_with_the_fund and not is_months_old(
            findings.inception, months, findings.end
        )
        note = say("the fund is too young") if is_young else words.why_not(figure)
    return {
        "label": say(plural("{count} month", "{count} months", months)),
        "value": words.value(figure),
        "yearly": words.value(yearly) if yearly and yearly.value is not None else None,
        "note": note,
    }


def _prescribed_date(day: dt.date) -> str:
    """Writes a date in the form that the method prescribes, whatever the language."""
    return f"{day:%d.%m.%Y}"


def _holdings(words: ReportWording) -> Data:
    first, *_ = holdings = words.all("holding")
    if first.value is None or first.end is None:
        return {"rows": [], "note": words.why_not(first)}
    return {
        "rows": [(one_line(each.name, _LONGEST_NAME), words.value(each)) for each in holdings],
        "note": words.say("on {day}", day=_prescribed_date(first.end)),
    }


def _composition(words: ReportWording) -> Data:
    first, *_ = groups = words.all("composition")
    if first.value is None or first.end is None:
        return {"rows": [], "note": words.why_not(first)}
    grouping, say = words.findings.grouping, words.say
    labels = ASSET_TYPES if grouping == "asset_type" else {}
    largest = sorted(groups, key=lambda each: -abs(float(each.value or 0)))[:MOST_BARS]
    below = [
        words.sentence(GROUPED_BY[grouping]),
        say("Shares of net assets, which need not add up to the whole."),
    ]
    if len(groups) > MOST_BARS:
        below.append(say("The 16 largest of {all} groups.", all=len(groups)))
    return {
        "rows": [
            (
                one_line(words.translate(labels.get(each.name, each.name)), _LONGEST_GROUP),
                words.value(each),
                float(each.value or 0),
            )
            for each in groups
            if each in largest
        ],
        "note": say("on {day}", day=_prescribed_date(first.end)),
        "below": " ".join(below),
    }


def _costs(words: ReportWording) -> Data:
    say = words.say
    [ter], [full], [turnover] = map(words.all, ("ter", "ter_with_performance_fee", "ptr"))
    rows = [
        (say("Total expense ratio (TER)"), words.value(ter)),
        (say("TER with performance fee"), words.value(full)),
        (say("Portfolio turnover rate (PTR)"), words.value(turnover)),
    ]
    notes = [words.sentence(message("TER: {note}", note=ter.note))] if ter.note else []
    if full.value is not None:
        accrued = [part for part in parts_of(full.note) if part not in parts_of(ter.note)]
        notes += [words.sentence(*accrued)] if len(accrued) > 1 else []
    if turnover.value is None:
        notes.append(words.sentence(message("PTR: {note}", note=turnover.note)))
    elif words.findings.has_other_classes:
        notes.append(say("The PTR is that of the whole fund, over the last 12 months."))
    is_young = ter.start and not is_months_old(ter.start, 12, words.findings.end)
    span = say("since launch") if is_young else say("last 12 months")
    return {"rows": rows, "span": span, "note": " ".join(notes)}
