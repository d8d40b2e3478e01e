"""Works out a month's net assets, largest holdings and composition."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from events.messages import Message, Month, message
from events.model import Holding
from projections.engine import month_end
from projections.reports.facts import Assets, Facts, of_the_class, of_the_fund
from projections.reports.measures.euros import Euro
from projections.reports.series.measurement import Measurement, Unsupported
from projections.reports.series.totals import HOLDING_LIST_MONTHS, Totals
from projections.reports.series.windows import Window, is_months_old, keeping_month_ends

NOT_STATED = message("(not stated)")
GROUPED_BY = {
    "asset_type": message("by asset type"),
    "sector": message("by sector"),
    "country": message("by country"),
    "currency": message("by currency"),
    "name": message("by holding"),
    "ter": message("by expense ratio"),
    "own_group": message("by the fund's own groups"),
}

_LARGEST = 10
_MONTHS_BEFORE_HOLDINGS = 10
_MONTHS_BY_ASSET_TYPE = 6


def net_assets(facts: Facts, window: Window) -> Measurement:
    day = _closing_day(facts.own, window)
    return Measurement(facts.amount(day.net_assets), None, day.date, of_the_class(facts))


def fund_net_assets(facts: Facts, window: Window) -> Measurement:
    day = _closing_day(facts.fund, window)
    return Measurement(facts.amount(day.net_assets), None, day.date)


def in_euros(facts: Facts, assets: Measurement) -> Measurement:
    rate = Euro(facts).on(assets.end)
    note = message("at the price of a euro on {day}", day=rate.date)
    return Measurement(assets.exact / rate.amount, None, assets.end, (note, *assets.notes))


def largest_holdings(facts: Facts, window: Window) -> list[Measurement]:
    """Returns the ten largest holdings in the latest month-end list of the last three months."""
    if not is_months_old(facts.founded, _MONTHS_BEFORE_HOLDINGS, window.end):
        raise Unsupported(
            message("the fund, begun {day}, is not yet ten months old", day=facts.founded)
        )
    since = keeping_month_ends(window.end, HOLDING_LIST_MONTHS)
    closing_days = {month_end(day.date): day for day in facts.fund.totals if day.date > since}
    for day in reversed(closing_days.values()):
        if holdings := _month_end_list(facts, day):
            return _shares(facts, day, holdings, "name")[:_LARGEST]
    raise Unsupported(
        message(
            "neither {month} nor the two months before have a list of holdings dated on or after "
            "the month's last valuation day",
            month=Month(window.end),
        )
    )


def composition(facts: Facts, window: Window) -> list[Measurement]:
    """Returns each group's share of net assets at the month's end."""
    day = _closing_day(facts.fund, window)
    if not (holdings := _month_end_list(facts, day)):
        raise Unsupported(
            message(
                "{month} has no list of holdings dated on or after its last valuation day, {day}",
                month=Month(window.end),
                day=day.date,
            )
        )
    note = GROUPED_BY[grouping := grouping_of(facts)]
    if _is_new(facts):
        note = message("by asset type, as the fund is under six months old")
    return _shares(facts, day, holdings, grouping, note)


def grouping_of(facts: Facts) -> str:
    """Returns what holdings are grouped by. A fund under six months old uses the asset type."""
    chosen = facts.options.group_by
    return chosen if chosen and facts.fund.totals and not _is_new(facts) else "asset_type"


def _is_new(facts: Facts) -> bool:
    return not is_months_old(facts.founded, _MONTHS_BY_ASSET_TYPE, facts.end)


def _closing_day(assets: Assets, window: Window) -> Totals:
    if not assets.totals or month_end(assets.totals[-1].date) != window.end:
        raise Unsupported(
            message("{month} has no valuation day, so no net assets", month=Month(window.end))
        )
    return assets.totals[-1]


def _month_end_list(facts: Facts, closing_day: Totals) -> list[Holding]:
    """Returns the latest list of holdings from a month's last valuation day to its end."""
    first, last = closing_day.date, month_end(closing_day.date)
    holdings = [each for each in facts.timeline.of(Holding) if first <= each.date <= last]
    return [each for each in holdings if each.date == holdings[-1].date]


def _shares(
    facts: Facts, day: Totals, holdings: Sequence[Holding], grouping: str, *notes: Message
) -> list[Measurement]:
    """Returns each group's share of net assets, the largest first, and equal ones by name."""
    if not (whole := facts.amount(day.net_assets)):
        raise Unsupported(message("the fund has no net assets on {day}", day=day.date))
    amounts: dict[str, Fraction] = defaultdict(Fraction)
    for holding in holdings:
        amounts[getattr(holding, grouping) or NOT_STATED] += Fraction(holding.amount)
    if (listed := holdings[0].date) != day.date:
        notes += (message("of net assets on {day}", day=day.date),)
    notes += of_the_fund(facts)
    ranked = sorted(amounts, key=lambda name: (-amounts[name], name))
    return [Measurement(amounts[name] / whole, None, listed, notes, name) for name in ranked]
