"""The factsheet, and the Slovenian monthly report that it adds costs and terms to."""

import datetime as dt

from events.messages import Message, message, parts_of, plural
from ledger.documents.charts import line_chart
from ledger.documents.publications.phrasing import PAST_PERFORMANCE, PROVISIONAL, Phrasing
from ledger.documents.publications.standard_terms import standard_terms
from ledger.documents.typesetting import Data, one_line
from projections.reports import Figure
from projections.reports.measures.portfolio import GROUPED_BY
from projections.reports.series.windows import is_months_old

MOST_BARS = 16

_LONGEST_NAME = 120
_LONGEST_GROUP = 60
ASSET_TYPES = {
    "equity": message("Equities"),
    "bond": message("Bonds"),
    "fund": message("Funds"),
    "deposit": message("Deposits"),
    "money_market": message("Money market"),
    "derivative": message("Derivatives"),
    "other": message("Other", context="assets"),
}
_OF_A_STANDARD_UNIT = message(
    "The price is that of a unit held since launch on the standard terms, and leaves out entry "
    "and exit charges; each investor's own return differs."
)
_FIRST_BAND = message("That unit pays the first rate of the management fee.")
_OF_THE_WHOLE_FUND = message("The portfolio is that of the whole fund, which all classes share.")


def factsheet(words: Phrasing) -> Data:
    terms = list(standard_terms(words.found.terms, words.say))
    sheet = _sheet(words, words.say("Monthly factsheet"))
    return {**sheet, "costs": _costs(words), "terms": terms}


def monthly_report(words: Phrasing) -> Data:
    return {**_sheet(words, words.say("Monthly report")), "costs": None}


def _sheet(words: Phrasing, kind: str) -> Data:
    found, say, spell = words.found, words.say, words.spell
    price = say("Unit price") if found.is_nav else say("Market price")
    own = say("Net assets of the class") if found.has_other_classes else say("Net assets")
    whole = say("Net assets of the whole fund")
    labels = {"price": price, "net_assets": own, "net_assets_eur": own}
    labels |= {"fund_net_assets": whole, "fund_net_assets_eur": whole}
    headlines = [
        _headline(words, labels[name], each) for name in labels for each in words.all(name)
    ]
    closing = [
        PROVISIONAL if found.is_provisional else None,
        PAST_PERFORMANCE,
        _OF_A_STANDARD_UNIT if found.is_nav else None,
        _FIRST_BAND if found.is_nav and not isinstance(found.terms.management_fee, str) else None,
        _OF_THE_WHOLE_FUND if found.has_other_classes else None,
    ]
    inception = (say("Inception"), spell.date(found.inception), say("the first price"))
    if not found.starts_with_the_fund:
        inception = (say("First price"), inception[1], "")
    return words.page(
        kind,
        spell.month(found.end),
        closing,
        headlines=headlines if len(headlines) > 3 else [*headlines, inception],
        chart={"title": price, **_chart(words)},
        returns=[_return(words, each) for each in words.all("return")],
        risk=words.risk(),
        holdings=_holdings(words),
        composition=_composition(words),
    )


def _is_under(words: Phrasing, months: int) -> bool:
    return not is_months_old(words.found.inception, months, words.found.end)


def _headline(words: Phrasing, label: str, figure: Figure) -> tuple[str, str, str]:
    if figure.value is None or figure.end is None:
        note = words.why_not(figure)
    elif words.found.is_provisional and (words.found.is_nav or figure.figure != "price"):
        note = words.say("on {day} (provisional)", day=figure.end)
    else:
        note = words.say("on {day}", day=figure.end)
    return f"{label}, {figure.unit}", words.value(figure), note


def _chart(words: Phrasing) -> Data:
    found, say = words.found, words.say
    dates = [each.date for each in found.prices]
    first, last = dates[0], dates[-1]
    if first == found.inception and not found.starts_with_the_fund:
        span = say("since the first price: {first} to {last}", first=first, last=last)
    elif first == found.inception:
        span = say("since inception: {first} to {last}", first=first, last=last)
    else:
        span = say("last 36 months: {first} to {last}", first=first, last=last)
    notes = [found.terms.currency, span, *([say("adjusted for splits")] * found.is_split)]
    drawn = line_chart(dates, [each.price for each in found.prices], words.spell)
    return {"drawn": drawn, "note": ", ".join(notes)}


def _return(words: Phrasing, figure: Figure) -> Data:
    months, say = 12 * int(figure.period[:-1]), words.say
    yearly = words.one("return_pa", figure.period)
    if figure.start:
        note = say("from {day}", day=figure.start)
    else:
        is_young = _is_under(words, months) and words.found.starts_with_the_fund
        note = say("the fund is too young") if is_young else words.why_not(figure)
    return {
        "label": say(plural("{count} month", "{count} months", months)),
        "value": words.value(figure),
        "yearly": words.value(yearly) if yearly and yearly.value is not None else None,
        "note": note,
    }


def _prescribed(day: dt.date) -> str:
    """The method asks for this form, whatever the language."""
    return f"{day:%d.%m.%Y}"


def _holdings(words: Phrasing) -> Data:
    first, *_ = holdings = words.all("holding")
    if first.value is None or first.end is None:
        return {"rows": [], "note": words.why_not(first)}
    return {
        "rows": [(one_line(each.name, _LONGEST_NAME), words.value(each)) for each in holdings],
        "note": words.say("on {day}", day=_prescribed(first.end)),
    }


def _composition(words: Phrasing) -> Data:
    first, *_ = groups = words.all("composition")
    if first.value is None or first.end is None:
        return {"rows": [], "note": words.why_not(first)}
    grouping, say = words.found.grouping, words.say
    labels: dict[str, Message] = ASSET_TYPES if grouping == "asset_type" else {}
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
        "note": say("on {day}", day=_prescribed(first.end)),
        "below": " ".join(below),
    }


def _costs(words: Phrasing) -> Data:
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
    elif words.found.has_other_classes:
        notes.append(say("The PTR is that of the whole fund, over the last 12 months."))
    is_young = ter.start and not is_months_old(ter.start, 12, words.found.end)
    span = say("since launch") if is_young else say("last 12 months")
    return {"rows": rows, "span": span, "note": " ".join(notes)}
