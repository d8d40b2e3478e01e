"""Finds what a batch of events would do to the book, by replaying with and without it."""

import datetime as dt
from calendar import FRIDAY
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from attrs import Factory, define, evolve, frozen

from events.fields import ratio
from events.messages import message
from events.model import Gate
from events.money import from_minor
from projections.engine import Day, DealRecord, Period, Timeline, pending_orders
from projections.views.changes.differences import Comparison, Diff, side_by_side
from projections.views.changes.redemptions import DayRedemptions, redemptions_of
from projections.views.changes.shortfalls import Uncovered, amount_asked, uncovered_orders
from projections.views.figures.balances import price_of

_HAVE_A_CUT_OFF = ("subscription", "redemption")
_FROM_ROUNDING = 2  # minor units: one for each fee, where a stake is parted
_MOST_DAYS_MEASURED = 12
_FEW_DAYS, _LARGE_FLOW, _NEARLY = 4, Fraction(3, 100), Fraction(1, 5)


@frozen
class ClosedPeriod:
    """Describes a period that a post closed. `price_before` is its price while it was open."""

    period: str
    fee_day: dt.date
    management_fee: Decimal
    performance_fee: Decimal
    price: Decimal | None  # None: the fund has several classes
    price_before: Decimal | None


class Repriced(NamedTuple):
    """Describes a price that changed with no new valuation, perhaps as a period `closed`."""

    date: dt.date
    closed: Period | None
    share_class: str
    before: Decimal
    after: Decimal


class LargeMove(NamedTuple):
    """Describes a valuation that moves the fund's value by more than `max_move`."""

    date: dt.date
    ref: str
    previous_value: int
    value: int
    limit: str

    @property
    def size(self) -> Fraction:
        return Fraction(self.value, self.previous_value) - 1


class OldLevel(NamedTuple):
    """Describes a day on which money moved by a benchmark's level of an earlier day."""

    date: dt.date
    name: str
    level_date: dt.date


class UncountedFlow(NamedTuple):
    """Describes a valuation that is about where the fund stood before the last day's deals."""

    ref: str
    dealt_on: dt.date
    flow: int
    gain: int


class LeftOutOrders(NamedTuple):
    """Describes a fee day whose valuation, after dealing, seems not to hold the day's orders."""

    date: dt.date
    period: Period
    ref: str
    flow: int
    refs: set[str]  # of the orders
    was_posted: bool  # the valuation, while those orders still waited


@define
class BatchEffects:
    """Holds what the batch changes. Whatever was already so without it is left out."""

    diff: Diff = Factory(lambda: Diff((), ()))
    restates: str = ""  # why the batch is a restatement, if it is one
    is_late: bool = False
    last: Day | None = None
    dealt: int = 0
    pending: int = 0
    closed: list[ClosedPeriod] = Factory(list)
    repriced: list[Repriced] = Factory(list)
    # New orders, dealt on a valuation already posted.
    after_the_price: list[DealRecord] = Factory(list)
    into_closed: list[DealRecord] = Factory(list)  # those of them that dealt in a closed period
    accrual_changes: list[DealRecord] = Factory(list)  # by transfers that charge nothing
    gaps: list[tuple[Period, Period]] = Factory(list)  # valued periods with none valued between
    large_moves: list[LargeMove] = Factory(list)
    # Two percentages of one stake.
    parts_of_the_rest: list[tuple[DealRecord, DealRecord]] = Factory(list)
    uncounted_flows: list[UncountedFlow] = Factory(list)
    left_out: list[LeftOutOrders] = Factory(list)
    # The last order of each new day on which an empty fund dealt with no valuation.
    unvalued_deals: list[DealRecord] = Factory(list)
    old_levels: list[OldLevel] = Factory(list)
    parts_distributed: dict[str, Fraction] = Factory(dict)  # of the unit price, by ref
    short_deals: list[DealRecord] = Factory(list)
    empty_deals: list[DealRecord] = Factory(list)  # of the orders that came to no units
    openings: list[DealRecord] = Factory(list)  # of a unit fund
    uncovered: list[Uncovered] = Factory(list)
    redemptions: list[DayRedemptions] = Factory(list)  # of the latest valuation days
    idle_gates: list[Gate] = Factory(list)  # on a day when no redemption deals
    was_pending: set[str] = Factory(set)


def effects_of(
    before: Timeline, after: Timeline, days_before: Iterator[Day], days_after: Iterator[Day]
) -> BatchEffects:
    """Compares the replay without the batch and the replay with it, day by day."""
    result, comparison = BatchEffects(), Comparison(before, after, every_figure=False)
    old_last: Day | None = None
    was_closed: set[Period] = set()
    was_short: set[str] = set()
    posted = {order.ref for order in before.orders}
    known = posted | {plan.ref for plan in before.plans} if before.plans else posted
    for old, new, is_earlier in side_by_side(days_before, days_after):
        comparison.add(old, new, is_earlier)
        if old:
            old_last = old
            was_short.update(deal.ref for deal in _short_under_a_gate(old, before))
            was_short.update(deal.ref for deal in _short_deals(old))
            if old.is_fee_day:
                was_closed.add(old.period)
        if new:
            _note_day(result, old, new, after)
            _note_redemptions(result, old, new, before, after)
            result.dealt += len(_parts_and_plans(new) - _parts_and_plans(old))
        if old and new and old.valuation and old.deals != new.deals:
            late = [
                d
                for d in new.deals
                if d.type in _HAVE_A_CUT_OFF and (d.details.plan or d.ref) not in known
            ]
            result.after_the_price += late
            result.into_closed += late if old.is_fee_day else []
    result.diff = comparison.finish()
    result.restates = _why_restated(comparison) or _late_trading(result.after_the_price, after)
    result.is_late = comparison.first_late_day is not None

    closed_names = {period.name for period in was_closed}
    result.closed = [each for each in result.closed if each.period not in closed_names]
    result.repriced = [each for each in result.repriced if each.closed not in was_closed]
    result.was_pending = {order.ref for order in pending_orders(before, old_last)}
    dealt_before = posted - result.was_pending
    pending = {order.ref for order in pending_orders(after, result.last)}
    result.pending, empty = len(pending), {deal.ref for deal in result.empty_deals}
    result.dealt += len({order.ref for order in after.orders} - dealt_before - pending - empty)
    result.short_deals = [deal for deal in result.short_deals if deal.ref not in was_short]
    was_short.update(each.order.ref for each in uncovered_orders(before, old_last))
    result.uncovered = [
        each for each in uncovered_orders(after, result.last) if each.order.ref not in was_short
    ]
    return result


def _note_redemptions(
    result: BatchEffects, old: Day | None, new: Day, before: Timeline, timeline: Timeline
) -> None:
    """Notes a day's redemptions and its gate, unless the batch leaves them as they were."""
    gate = timeline.rules.gates.get(new.date)
    if gate and not (new.gate and new.gate.asked) and (not old or gate not in before.gates):
        result.idle_gates.append(gate)
    is_recent = new.valuation and new.valuation in timeline.valuations[-_MOST_DAYS_MEASURED:]
    is_same = old and (old.valuation, old.gate, old.deals) == (new.valuation, new.gate, new.deals)
    if is_recent and not is_same and (found := redemptions_of(new)):
        result.redemptions.append(found)
    result.short_deals += _short_under_a_gate(new, timeline)


def _short_under_a_gate(day: Day, timeline: Timeline) -> Iterator[DealRecord]:
    """Yields, as if no gate had parted it, each deal whose order asked for more than was held."""
    deals = day.deals if day.gate else ()
    parts = {deal.ref: deal for deal in deals if deal.details.rest and not deal.details.part_number}
    for order in timeline.orders if parts else ():
        if (deal := parts.get(order.ref)) and (rest := deal.details.rest):
            asked, waiting = (amount_asked(each, 0, timeline, day) for each in (order, rest))
            if asked > deal.amount + waiting + _FROM_ROUNDING:
                yield evolve(deal, amount=deal.amount + waiting, fell_short=True)


def _short_deals(day: Day) -> list[DealRecord]:
    return [deal for deal in (*day.deals, *day.empty_deals) if deal.fell_short]


def _newly_empty(old: Day | None, day: Day) -> list[DealRecord]:
    """Returns the orders that now come to no units. A plan's counts only if money came for it."""
    if not day.empty_deals:
        return []
    known = {deal.ref for deal in old.empty_deals} if old else set()
    paid_in = {each.investor for each in day.movements if each.type == "cash_in"}
    return [
        deal
        for deal in day.empty_deals
        if deal.ref not in known and (not deal.details.plan or deal.investor in paid_in)
        if not deal.details.rest  # all of it then waits behind the gate
    ]


def _parts_and_plans(day: Day | None) -> set[str]:
    """Returns the refs of the deals that end no order: a plan's, and a part let through a gate."""
    deals = day.deals if day else ()
    return {deal.ref for deal in deals if deal.details.plan or deal.details.rest}


def _note_day(result: BatchEffects, old: Day | None, new: Day, timeline: Timeline) -> None:
    """Notes what is new on one day of the replay with the batch."""
    previous, result.last = result.last, new
    result.short_deals += _short_deals(new)
    result.empty_deals += _newly_empty(old, new)
    if new.date == new.launch:
        result.openings += [deal for deal in new.deals if deal.units and deal.type == "opening"]
    if (move := _large_move(new, timeline)) and not _was_accepted(move, old, timeline):
        result.large_moves.append(move)
    result.accrual_changes += [
        deal
        for deal in new.deals
        if deal.accrual_change
        and abs(deal.accrual_change) > _FROM_ROUNDING
        and deal.type == "transfer_in"
        and not (old and deal in old.deals)
    ]
    if closes := new.is_fee_day and not (old and old.is_fee_day):
        result.closed.append(_closed_period(old, new))
    if old and (closes or (old.is_last and old.valuation == new.valuation)):
        for name in sorted(old.prices.keys() & new.prices.keys()):
            was, now = (from_minor(day.prices[name], day.price_places) for day in (old, new))
            if was != now:
                closed = new.period if closes else None
                result.repriced.append(Repriced(new.date, closed, name, was, now))
    if previous and not (old and old.valuation == new.valuation) and not move:
        result.uncounted_flows += _uncounted_flows(previous, new)
    if closes:
        result.left_out += _left_out_orders(old, new)
    if not (new.valuation or (old and old.deals == new.deals)):
        result.unvalued_deals += new.deals[-1:]
    result.parts_of_the_rest += [
        pair for pair in _parts_of_the_rest(new) if not (old and pair in _parts_of_the_rest(old))
    ]
    if timeline.distributions:
        paid = {d.ref: d.priced for d in new.deals if d.type == "distribution" and d.priced}
        for ref, (dividend, price) in paid.items():
            result.parts_distributed[ref] = Fraction(dividend) / Fraction(price)
    if new.indexes and _moves_money(new) and not (old and _moves_money(old) and not closes):
        result.old_levels += _old_levels(new)
    skipped = previous and previous.period.next_first < new.period.first
    if previous and skipped and not old and timeline.terms.fee_period != "daily":
        result.gaps.append((previous.period, new.period))


def _uncounted_flows(previous: Day, day: Day) -> Iterator[UncountedFlow]:
    """Finds a valuation that seems to leave out the deals of a few days before."""
    flow, gain = day.previous_value - previous.value_before, day.value_before - day.previous_value
    if (
        day.valuation
        and day.basis != "total_assets"
        and (day.date - previous.date).days <= _FEW_DAYS
        and _undoes(gain, flow, previous.value_before)
    ):
        yield UncountedFlow(day.valuation.ref, previous.date, flow, gain)


def _undoes(gain: int, flow: int, value: int) -> bool:
    """Says whether a result is about the opposite of a flow that is large for the fund."""
    return abs(flow) >= _LARGE_FLOW * value > 0 and abs(flow + gain) <= _NEARLY * abs(flow)


def _left_out_orders(old: Day | None, day: Day) -> Iterator[LeftOutOrders]:
    """Finds a new fee day's valuation that fits the day before better without the day's orders.

    One that was made while the orders waited is doubted sooner than one that comes with the close.
    """
    if not (day.valuation and day.basis == "after_dealing" and day.previous_value):
        return
    dealt_before = {deal.ref for deal in old.deals} if old else set()
    deals = [d for d in day.deals if d.type != "distribution" and d.ref not in dealt_before]
    flow, gain = sum(deal.flow for deal in deals), day.value_before - day.previous_value
    was_posted = bool(old and old.valuation == day.valuation)
    if abs(flow + gain) < abs(gain) if was_posted else _undoes(gain, flow, day.previous_value):
        refs = {deal.ref for deal in deals}
        yield LeftOutOrders(day.date, day.period, day.valuation.ref, flow, refs, was_posted)


def _parts_of_the_rest(day: Day) -> Iterator[tuple[DealRecord, DealRecord]]:
    """Yields two percentages of one stake on one day, as the second takes from what is left."""
    earlier: dict[tuple[str, str], DealRecord] = {}
    for deal in [
        deal for deal in day.deals if deal.asked.endswith("%") and (deal.worth or deal.units)
    ]:
        stake = deal.investor, deal.share_class
        if stake in earlier and deal.asked != "100%":
            yield earlier[stake], deal
        earlier[stake] = deal


def _moves_money(day: Day) -> bool:
    return day.is_performance_day or bool(day.deals)


def _old_levels(day: Day) -> Iterator[OldLevel]:
    weekday = day.date - dt.timedelta(days=max(day.date.weekday() - FRIDAY, 0))
    for name, index in sorted(day.indexes.items()):
        if index.date < weekday:  # no index has a level for a weekend
            yield OldLevel(day.date, name, index.date)


def _large_move(day: Day, timeline: Timeline) -> LargeMove | None:
    limit = timeline.terms_history.on(day.date).terms.max_move
    before, now = day.previous_value - day.certain_fees, day.value_before - day.certain_fees
    if day.valuation and before and abs(now - before) > ratio(limit) * before:
        return LargeMove(day.date, day.valuation.ref, before, now, limit)
    return None


def _was_accepted(move: LargeMove, old: Day | None, timeline: Timeline) -> bool:
    earlier = _large_move(old, timeline) if old else None
    return earlier is not None and earlier.ref == move.ref


def _closed_period(old: Day | None, day: Day) -> ClosedPeriod:
    management, performance = day.fees_charged
    management += sum([deal.management for deal in day.period_deals])
    performance += sum([deal.performance for deal in day.period_deals])
    if day.terms.version.terms.has_fixed_units:  # a day that empties the fund charges too
        *_, management, performance = day.stakes.totals()[None]
    return ClosedPeriod(
        period=day.period.name,
        fee_day=day.date,
        management_fee=from_minor(management, day.places),
        performance_fee=from_minor(performance, day.places),
        price=price_of(day.prices, None, day.price_places),
        price_before=price_of(old.prices, None, day.price_places) if old else None,
    )


def _why_restated(comparison: Comparison) -> str:
    """Says why the batch is a restatement, or returns "" if it is none."""
    if day := comparison.first_late_day:
        return message(
            "changes investors' figures from {day}, before the latest valuation day", day=day
        )
    if day := comparison.first_final_change:
        return message("changes the final fees of {day}, whose period is closed", day=day)
    if deal := comparison.first_cash_change:
        return message(
            "changes the cash amount of {ref}, which dealt on {date}", ref=deal.ref, date=deal.date
        )
    if deal := comparison.first_units_change:
        return message(
            "changes the units or the tax of {investor}'s {ref}, which dealt on {date}",
            investor=deal.investor,
            ref=deal.ref,
            date=deal.date,
        )
    return ""


def _late_trading(deals: list[DealRecord], timeline: Timeline) -> str:
    """Says which order would deal, under a cut-off, at a price that was already known."""
    for deal in deals:
        if timeline.terms_history.on(deal.order_date).terms.cut_off is not None:
            return message(
                "deals {ref} at the price of {date}, which was already known",
                ref=deal.ref,
                date=deal.date,
            )
    return ""
