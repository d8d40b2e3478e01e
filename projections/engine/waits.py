"""Looks ahead from a valuation day: what each pending order waits for, and until when."""

import datetime as dt
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import takewhile
from typing import Literal, NamedTuple

from projections.engine.day import Day
from projections.engine.dealing.dealing_days import group_of
from projections.engine.dealing.orders import Order
from projections.engine.dealing.queue import OrderQueue, QueueState, dealing_order
from projections.engine.fees.clocks import ONE_DAY, period_of
from projections.engine.timeline import Timeline

WaitsFor = Literal["resume", "cash", "price", "gate", "dealing_day", "notice", "valuation"]


class Wait(NamedTuple):
    """Says what a pending order waits for. Of several things, it names the least certain."""

    order: Order
    reason: WaitsFor
    expected: dt.date | None  # the first day on which it could deal. None: suspended until further
    short: int  # of cash, in minor units


def pending_orders(
    timeline: Timeline, last: Day | None, until: dt.date = dt.date.max
) -> list[Order]:
    """Returns the orders dated up to `until` that had not dealt by that day, or their rest."""
    state, wait = last.queue if last else QueueState(), timeline.terms_history.longest_wait
    orders = OrderQueue(timeline.orders, timeline.rules, state).pending()
    near = takewhile(lambda order: (order.earliest - until).days <= wait, orders)
    return [order for order in near if order.date <= until]


def first_dealing_day(
    order: Order, timeline: Timeline, last: Day | None, since: dt.date = dt.date.min
) -> dt.date:
    """Returns the first day from `since` on which an order could deal, were nothing suspended."""
    day = max(order.earliest, since, last.date + ONE_DAY if last else since)
    if not (last and last.value_after):  # an empty fund deals on any day
        return day
    history = timeline.terms_history
    first = max(day, last.period.next_first) if last.is_fee_day else day
    period = period_of(first, timeline.terms)
    terms = last.terms.version if period == last.period else history.on(period.first)
    end = timeline.rules.days.period_end(group_of(order), first, terms.terms) or day
    if amended := next((each.date for each in history.versions if first < each.date <= end), None):
        return first_dealing_day(order, timeline, last, amended)
    return end


def waits_of(timeline: Timeline, last: Day | None, until: dt.date = dt.date.max) -> list[Wait]:
    """Says what each order waits for after that day, with the cash that is dated up to `until`."""
    orders, rules = pending_orders(timeline, last), timeline.rules
    after, paid_in = (last.date, last.accounts.paid_in()) if last else (dt.date.min, Counter[str]())
    has_bitten = last and last.gate and last.gate.bites
    stopped = {each.ref for each in last.held_back if each.is_outgoing} if last else set()
    waits, spent = {}, Counter[str]()
    for order in sorted(orders, key=dealing_order):
        reason, expected = _by_the_calendar(order, timeline, last)
        short = 0
        if rules.needs_cash(order, expected or until):
            who, needed = order.investor, spent[order.investor] + rules.amount_of(order)
            if not (short := max(needed - _cash_on(until, who, timeline, paid_in, after), 0)):
                spent[who] = needed
                days = (after, *(each.date for each in timeline.paid_in.get(who, ())))
                paid = next(d for d in days if needed <= _cash_on(d, who, timeline, paid_in, after))
                reason, expected = _by_the_calendar(order, timeline, last, paid)
        if reason != "resume":
            is_gated = order.details.gated_on or (has_bitten and order.ref in stopped)
            if short:
                reason = "cash"
            elif last and 0 in map(last.prices.get, order.classes):
                reason = "price"
            elif is_gated:
                reason = "gate"
        waits[order.ref] = Wait(order, reason, expected, short)
    return [waits[order.ref] for order in orders]


def _by_the_calendar(
    order: Order, timeline: Timeline, last: Day | None, since: dt.date = dt.date.min
) -> tuple[WaitsFor, dt.date | None]:
    """Returns the first day on which the calendar lets an order deal, and why it is no sooner."""
    days, group = timeline.rules.days, group_of(order)
    if last:
        since = max(since, last.period.next_first if last.is_fee_day else last.date + ONE_DAY)
    day = max(order.earliest, since)
    reason: WaitsFor = "notice" if day > max(order.date, since) else "valuation"
    while True:
        if (end := first_dealing_day(order, timeline, last, day)) > day:
            day, reason = end, "resume" if reason == "resume" else "dealing_day"
        if not days.suspension_of(group, day):
            return reason, day
        if (resumed := next((each for each in days.resumed if each > day), None)) is None:
            return "resume", None
        reason, day = "resume", resumed


def first_day_in_empty_fund(
    orders: Iterable[Order],
    timeline: Timeline,
    paid_in: Mapping[str, int],
    after: dt.date,
    dealt: Container[str] = (),
) -> dt.date | None:
    """Returns the first day after that one which an order makes a valuation day.

    The orders come by their earliest day. `paid_in` are the balances at the end of `after`.
    """
    found = dt.date.max
    for order in orders:
        if order.earliest >= found:
            break
        if order.ref not in dealt:
            found = min([found, *_days_to_deal(order, timeline, paid_in, after)])
    return found if found < dt.date.max else None


def _days_to_deal(
    order: Order, timeline: Timeline, paid_in: Mapping[str, int], after: dt.date
) -> Iterator[dt.date]:
    """Yields the days on which an order's wait ends: by its date, a `resume` or its cash."""
    rules, group = timeline.rules, group_of(order)
    paid = timeline.paid_in.get(order.investor, ()) if rules.needs_cash(order, order.date) else ()
    for day in (order.earliest, *rules.days.resumed, *(each.date for each in paid)):
        if day <= after or day < order.earliest or rules.days.suspension_of(group, day):
            continue
        if not rules.needs_cash(order, day) or rules.amount_of(order) <= _cash_on(
            day, order.investor, timeline, paid_in, after
        ):
            yield day


def _cash_on(
    day: dt.date, investor: str, timeline: Timeline, paid_in: Mapping[str, int], after: dt.date
) -> int:
    """Adds the cash that came after one day, and up to the other, to an investor's balance."""
    since = (each for each in timeline.paid_in.get(investor, ()) if after < each.date <= day)
    return paid_in.get(investor, 0) + sum(each.amount for each in since)
