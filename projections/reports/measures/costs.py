"""Works out a year's average net assets, total expense ratio (TER) and portfolio turnover."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from attrs import evolve, frozen

from events.fields import ratio
from events.messages import Message, message, plural
from events.model import Expense, Holding, Trade
from projections.reports.facts import Assets, Facts, no_valuation_day, of_the_class, of_the_fund
from projections.reports.measures.euros import Euro
from projections.reports.series.measurement import Measurement, Unsupported
from projections.reports.series.prices import OLDEST_PRICE_DAYS
from projections.reports.series.totals import Totals
from projections.reports.series.windows import DAYS_A_YEAR, Window

# The method lists what counts, so `transaction`, `interest` and `tax` do not.
TER_CATEGORIES = (
    *("clearing", "payments", "audit", "notices"),
    *("depositary", "custody", "legal", "target_fund_charges"),
)
_FEE = "management_fee"
_SHARED = message("the class's share, by average net assets")


@frozen
class _Year:
    """Covers the twelve months after `start`, or a young fund's time from its launch on `start`."""

    start: dt.date
    end: dt.date
    is_young: bool
    before: Totals | None
    days: list[Totals]

    def __contains__(self, day: dt.date) -> bool:
        return self.start < day <= self.end or (self.is_young and day == self.start)

    def measurement(self, value: Fraction, *notes: Message, name: str = "") -> Measurement:
        return Measurement(value, self.start, self.end, notes, name)


def average_net_assets(facts: Facts, window: Window) -> Measurement:
    return _mean_of(facts, _year(facts.own, window), *of_the_class(facts))


def fund_average_net_assets(facts: Facts, window: Window) -> Measurement:
    return _mean_of(facts, _year(facts.fund, window))


def average_in_euros(facts: Facts, window: Window) -> Measurement:
    """Returns the average of each day's net assets at that day's price of a euro."""
    euro, in_own = Euro(facts), average_net_assets(facts, window)
    days = _year(facts.own, window).days
    total = sum(facts.amount(day.net_assets) / euro.on(day.date).amount for day in days)
    return evolve(in_own, value=Fraction(total) / len(days))


def ter(facts: Facts, window: Window) -> Measurement:
    """Returns the year's costs, without the performance fee, over its average net assets."""
    return _expense_ratio(facts, _year(facts.own, window), Fraction(0))


def ter_with_performance_fee(facts: Facts, window: Window) -> Measurement:
    year = _year(facts.own, window)
    fee = facts.amount(fees_arisen(year.before, year.days)[1])
    note = message("with a performance fee of {amount}", amount=facts.money(fee))
    accrued = _accrued(facts, year, year.days[-1].performance_fee_accrued)
    return _expense_ratio(facts, year, fee, note, *accrued)


def ter_costs(facts: Facts, window: Window) -> list[Measurement]:
    """Returns each cost that counts in the TER."""
    year = _year(facts.own, window)
    of_all = [message("since launch, not scaled to a year")] if year.is_young else []
    of_fee = _accrued(facts, year, year.days[-1].management_fee_accrued)
    if rebates := facts.amount(sum(day.rebates for day in year.days)):
        of_fee.append(message("before rebates of {amount}", amount=facts.money(rebates)))
    of_others = [_SHARED] if facts.has_other_classes else []
    return [
        year.measurement(cost, *of_all, *(of_fee if name == _FEE else of_others), name=name)
        for name, cost in _costs(facts, year).items()
    ]


def turnover(facts: Facts, window: Window) -> Measurement:
    """Returns (purchases + sales - subscriptions - redemptions) / average net assets."""
    year, trades = _year(facts.fund, window), facts.timeline.of(Trade)
    if year.is_young:
        raise Unsupported(
            message("needs twelve months, and the book was launched on {day}", day=year.start)
        )
    if not trades or trades[0].date > year.end:
        raise Unsupported(message("the book has no trades by {day}", day=year.end))
    traded = sum((Fraction(trade.amount) for trade in trades if trade.date in year), Fraction(0))
    dealt = facts.amount(sum(day.subscriptions + day.redemptions for day in year.days))
    return year.measurement(
        _over_average(traded - dealt, facts, year),
        message("purchases and sales {amount}", amount=facts.money(traded)),
        message("subscriptions and redemptions {amount}", amount=facts.money(dealt)),
        *of_the_fund(facts),
    )


def fees_arisen(before: Totals | None, days: Sequence[Totals]) -> tuple[int, int]:
    """Returns the management and performance fees charged or accrued over `days`.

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
    """Yields amount x ter x days / 365 for each target fund, while its list is the latest."""
    lists: dict[dt.date, list[Holding]] = defaultdict(list)
    for holding in holdings:
        if holding.date < end:
            lists[holding.date].append(holding)
    for listed, replaced in pairwise([*lists, end]):
        if (days := (replaced - max(listed, start)).days) > 0:
            for holding in lists[listed]:
                if holding.ter:
                    yield Fraction(holding.amount) * ratio(holding.ter) * days / DAYS_A_YEAR


def _year(assets: Assets, window: Window) -> _Year:
    assert window.start is not None
    if not (launch := assets.launch) or not assets.totals:
        raise no_valuation_day(window.end)
    last = assets.totals[-1].date
    if (window.end - last).days > OLDEST_PRICE_DAYS:
        raise Unsupported(
            message(
                "no net assets on {day}: the last valuation day, {last}, is over 45 days earlier",
                day=window.end,
                last=last,
            )
        )
    earlier = [day for day in assets.totals if day.date <= window.start]
    return _Year(
        start=max(window.start, launch),
        end=window.end,
        is_young=launch > window.start,
        before=earlier[-1] if earlier else None,
        days=assets.totals[len(earlier) :],
    )


def _average(facts: Facts, year: _Year) -> Fraction:
    return facts.amount(sum(day.net_assets for day in year.days)) / len(year.days)


def _mean_of(facts: Facts, year: _Year, *about: Message) -> Measurement:
    notes = [plural("{count} valuation day", "{count} valuation days", len(year.days))]
    if year.is_young:
        notes.append(message("since launch, under twelve months ago"))
    return year.measurement(_average(facts, year), *notes, *about)


def _accrued(facts: Facts, year: _Year, minor_units: int) -> list[Message]:
    """Returns a note that so much of a fee is not yet charged, unless that is zero."""
    amount, day = facts.money(facts.amount(minor_units)), year.days[-1].date
    note = message("{amount} is accrued on {day} and not yet charged", amount=amount, day=day)
    return [note] if amount else []


def _over_average(amount: Fraction, facts: Facts, year: _Year) -> Fraction:
    if not (average := _average(facts, year)):
        raise Unsupported(message("there were no net assets in these months"))
    return amount / average


def _costs(facts: Facts, year: _Year) -> dict[str, Fraction]:
    """Returns a class's costs: its own management fee, and its share of the fund's other costs."""
    own = sum(day.net_assets for day in year.days)
    whole = sum(day.net_assets for day in facts.fund.totals[-len(year.days) :])
    share = Fraction(own, whole) if whole else Fraction(1)
    fee = facts.amount(fees_arisen(year.before, year.days)[0])
    return {_FEE: fee} | {name: share * cost for name, cost in _shared_costs(facts, year).items()}


def _shared_costs(facts: Facts, year: _Year) -> dict[str, Fraction]:
    costs = {}
    expenses = [expense for expense in facts.timeline.of(Expense) if expense.date in year]
    for category in TER_CATEGORIES:
        if amounts := [Fraction(each.amount) for each in expenses if each.category == category]:
            costs[category] = sum(amounts, Fraction(0))
    if shares := list(target_fund_costs(facts.timeline.of(Holding), year.start, year.end)):
        costs["target_funds"] = sum(shares, Fraction(0))
    return costs


def _expense_ratio(
    facts: Facts, year: _Year, further_cost: Fraction, *about: Message
) -> Measurement:
    """Returns the costs over average net assets, scaled to a year for a young fund."""
    costs, notes = _costs(facts, year), list(about)
    value = _over_average(sum(costs.values(), further_cost), facts, year)
    if year.is_young:
        if not (days := (year.end - year.start).days):
            raise Unsupported(
                message("the book was launched on {day}, so no costs have run yet", day=year.start)
            )
        value *= Fraction(DAYS_A_YEAR, days)
        notes.append(
            plural(
                "estimate: scaled by 365 / {count} day since launch",
                "estimate: scaled by 365 / {count} days since launch",
                days,
            )
        )
    if year.before and (year.start - year.before.date).days > OLDEST_PRICE_DAYS:
        notes.append(
            message(
                "fees run from {day}, the last valuation day before the period",
                day=year.before.date,
            )
        )
    if costs.keys().isdisjoint(TER_CATEGORIES):
        notes.append(message("the book has no expenses that count in these months"))
    return year.measurement(value, *notes)
