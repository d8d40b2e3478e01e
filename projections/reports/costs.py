"""A year's average net assets, total expense ratio and portfolio turnover."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from attrs import frozen

from events.fields import ratio
from events.model import Holding
from events.problems import counted
from projections.reports.facts import Facts
from projections.reports.measurement import Reading, Unsupported
from projections.reports.prices import OLDEST_PRICE_DAYS
from projections.reports.totals import Totals
from projections.reports.windows import DAYS_A_YEAR, Window

# The method lists what counts, so `transaction`, `interest` and `tax` do not.
TER_CATEGORIES = (
    *("clearing", "payments", "audit", "notices"),
    *("depositary", "custody", "legal", "target_fund_charges"),
)


@frozen
class _Year:
    """The twelve months after `start` or, for a young fund, the time from its launch on `start`."""

    start: dt.date
    end: dt.date
    is_young: bool
    before: Totals | None
    days: list[Totals]

    def __contains__(self, day: dt.date) -> bool:
        return self.start < day <= self.end or (self.is_young and day == self.start)

    def reading(self, value: Fraction, *notes: str, name: str = "") -> Reading:
        return Reading(value, self.start, self.end, notes, name)


def average_net_assets(facts: Facts, window: Window) -> Reading:
    year = _year(facts, window)
    since = " since launch, under twelve months ago" if year.is_young else ""
    return year.reading(_average(facts, year), counted(len(year.days), "valuation day") + since)


def ter(facts: Facts, window: Window) -> Reading:
    year = _year(facts, window)
    return _expense_ratio(facts, year, Fraction(0))


def ter_with_performance_fee(facts: Facts, window: Window) -> Reading:
    year = _year(facts, window)
    fee = facts.amount(fees_arisen(year.before, year.days)[1])
    return _expense_ratio(facts, year, fee, f"with a performance fee of {facts.spelled(fee)}")


def ter_costs(facts: Facts, window: Window) -> list[Reading]:
    year = _year(facts, window)
    notes = ["since launch, not scaled to a year"] if year.is_young else []
    return [year.reading(cost, *notes, name=name) for name, cost in _costs(facts, year).items()]


def turnover(facts: Facts, window: Window) -> Reading:
    """(Purchases + sales - subscriptions - redemptions) / average net assets."""
    year, trades = _year(facts, window), facts.timeline.trades
    if year.is_young:
        raise Unsupported(f"needs twelve months, and the book was launched on {year.start}")
    if not trades or trades[0].date > year.end:
        raise Unsupported(f"the book has no trades by {year.end}")
    traded = sum((Fraction(trade.amount) for trade in trades if trade.date in year), Fraction(0))
    dealt = facts.amount(sum(day.subscriptions + day.redemptions for day in year.days))
    return year.reading(
        _over_average(traded - dealt, facts, year),
        f"purchases and sales {facts.spelled(traded)}",
        f"subscriptions and redemptions {facts.spelled(dealt)}",
    )


def fees_arisen(before: Totals | None, days: Sequence[Totals]) -> tuple[int, int]:
    """The management and performance fees charged or accrued over `days`.

    A day's fees run from the last fee day. So the fee days count, and the last day, less what had
    already arisen by the day before the first.
    """
    counting = [day for day in days[:-1] if day.is_fee_day] + [days[-1]]
    management = sum(day.management_fee for day in counting)
    performance = sum(day.performance_fee for day in counting)
    if before is None or before.is_fee_day:
        return management, performance
    return management - before.management_fee, performance - before.performance_fee


def target_fund_costs(
    holdings: Iterable[Holding], start: dt.date, end: dt.date
) -> Iterator[Fraction]:
    """Amount x ter x days / 365 for each target fund, while its list is the latest."""
    lists: dict[dt.date, list[Holding]] = defaultdict(list)
    for holding in holdings:
        if holding.date < end:
            lists[holding.date].append(holding)
    for listed, replaced in pairwise([*lists, end]):
        if (days := (replaced - max(listed, start)).days) > 0:
            for holding in lists[listed]:
                if holding.ter:
                    yield Fraction(holding.amount) * ratio(holding.ter) * days / DAYS_A_YEAR


def _year(facts: Facts, window: Window) -> _Year:
    assert window.start is not None
    if not facts.totals:
        raise Unsupported(f"the book has no valuation day by {window.end}, so no net assets")
    launch, last = facts.launch, facts.totals[-1].date
    if (window.end - last).days > OLDEST_PRICE_DAYS:
        raise Unsupported(
            f"no net assets on {window.end}: the last valuation day, {last}, is over "
            f"{OLDEST_PRICE_DAYS} days earlier"
        )
    earlier = [day for day in facts.totals if day.date <= window.start]
    return _Year(
        start=max(window.start, launch),
        end=window.end,
        is_young=launch > window.start,
        before=earlier[-1] if earlier else None,
        days=facts.totals[len(earlier) :],
    )


def _average(facts: Facts, year: _Year) -> Fraction:
    return facts.amount(sum(day.net_assets for day in year.days)) / len(year.days)


def _over_average(amount: Fraction, facts: Facts, year: _Year) -> Fraction:
    if not (average := _average(facts, year)):
        raise Unsupported("the fund had no net assets in these months")
    return amount / average


def _costs(facts: Facts, year: _Year) -> dict[str, Fraction]:
    costs = {"management_fee": facts.amount(fees_arisen(year.before, year.days)[0])}
    expenses = [expense for expense in facts.timeline.expenses if expense.date in year]
    for category in TER_CATEGORIES:
        if amounts := [Fraction(each.amount) for each in expenses if each.category == category]:
            costs[category] = sum(amounts, Fraction(0))
    if shares := list(target_fund_costs(facts.timeline.holdings, year.start, year.end)):
        costs["target_funds"] = sum(shares, Fraction(0))
    return costs


def _expense_ratio(facts: Facts, year: _Year, further_cost: Fraction, *about: str) -> Reading:
    costs, notes = _costs(facts, year), list(about)
    value = _over_average(sum(costs.values(), further_cost), facts, year)
    if year.is_young:
        if not (days := (year.end - year.start).days):
            raise Unsupported(f"the book was launched on {year.start}, so no costs have run yet")
        value *= Fraction(DAYS_A_YEAR, days)
        notes.append(f"estimate: scaled by 365 / {counted(days, 'day')} since launch")
    if year.before and (year.start - year.before.date).days > OLDEST_PRICE_DAYS:
        notes.append(f"fees run from {year.before.date}, the last valuation day before the period")
    if costs.keys().isdisjoint(TER_CATEGORIES):
        notes.append("the book has no expenses that count in these months")
    return year.reading(value, *notes)
