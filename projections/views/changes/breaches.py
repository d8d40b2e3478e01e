"""Finds the orders and plans that go against a minimum or the lock-up of the terms.

Each is judged at the figures of the last valuation day up to its own date, once the orders that
waited before it are counted. So it does not matter when, or with what else, it is posted.
"""

import datetime as dt
from bisect import bisect_right
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from events.model import Limit
from events.money import to_minor
from events.terms import Terms
from projections.engine import (
    INCOMING,
    ONE_DAY,
    CarriedForward,
    Day,
    DealRecord,
    Holder,
    Order,
    Parcels,
    Timeline,
    exactly,
    first_dealing_day,
    months_later,
    order_of_plan,
    parcels,
    pending_orders,
    rounded,
)
from projections.views.changes.shortfalls import amount_asked


class Breach(NamedTuple):
    """Says which limit an order goes against. A plan is a subscription of no amount."""

    order: Order
    limit: Limit
    scheme: Terms  # of the investor and the class, on the order's date
    amount: int = 0  # what it would leave, or what it would take that is locked up
    free_from: dt.date | None = None  # the day on which the lock-up of all that it takes ends


def breaches(
    timeline: Timeline, start: CarriedForward | None, days: Iterator[Day], refs: Collection[str]
) -> list[Breach]:
    """Judges the orders and plans with those refs. `days` is the replay from `start`."""
    judge, first = _Judge(timeline, start, refs), next(days, None)
    judge.after(None, first.date - ONE_DAY if first else dt.date.max)
    valued = [valuation.date for valuation in timeline.valuations]
    for day in chain([first], days) if first else ():
        following = bisect_right(valued, day.date)
        judge.after(day, valued[following] - ONE_DAY if valued[following:] else dt.date.max)
    return [breach for found in judge.found.values() for breach in found]


class _Judge:
    """Follows a replay, and keeps each order's breaches at the latest figures so far."""

    def __init__(
        self, timeline: Timeline, start: CarriedForward | None, refs: Collection[str]
    ) -> None:
        self.found: dict[str, list[Breach]] = {}
        self._timeline, self._places = timeline, timeline.terms.minor_unit
        plans = [order_of_plan(plan, plan.date, plan.ref, None) for plan in timeline.plans]
        self._new = {each.ref: each for each in chain(timeline.orders, plans) if each.ref in refs}
        self._plans = [plan for plan in plans if plan.ref in refs]
        self._leaving = {_stake_of(each) for each in self._new.values() if each.is_outgoing}
        self._begun: set[Holder] = set()  # the stakes that anything has gone into
        if holders := start and start.stakes.holders:
            self._begun.update(zip(holders.investors(), holders.classes(), strict=True))

    @exactly
    def after(self, day: Day | None, until: dt.date) -> None:
        """Judges what is dated from that day to `until`, as if the fund's value stood still."""
        since, deals = (day.date, day.deals) if day else (dt.date.min, [])
        todays = [deal for deal in deals if deal.order_date == since and deal.ref in self._new]
        dealt = {deal.ref: self._new[deal.ref] for deal in todays}
        came_in = [deal for deal in deals if deal.type in INCOMING]
        self._begun.update(_stake_of(deal) for deal in came_in if deal.ref not in dealt)
        orders = {each.ref: each for each in pending_orders(self._timeline, day, until)} | dealt
        orders |= {plan.ref: plan for plan in self._plans if since <= plan.date <= until}
        stakes, begun = _Stakes(self._timeline, day, todays), set[Holder]()
        for order in sorted(orders.values(), key=self._turn):
            stake, is_judged = _stake_of(order), order.ref in self._new and order.date >= since
            found: list[Breach] = []
            if order.type == "subscription" and is_judged:
                found += self._of_entry(order, stake not in self._begun and stake not in begun)
            if not self._leaving.isdisjoint([stake, _receiver_of(order)]):
                taken, left = stakes.deal(order)
                if order.is_outgoing and is_judged:
                    found += self._of_exit(order, taken, left, stakes.day_of(order))
            if order.type != "redemption" and not order.details.plan:
                begun.add(_receiver_of(order))
            if is_judged:
                self.found[order.ref] = found
        self._begun.update(map(_stake_of, came_in))

    def _turn(self, order: Order) -> tuple[dt.date, bool, bool, bool, Decimal, str]:
        """Sorts by date. Of one day's subscriptions, the book's and then the largest is first."""
        size = Decimal(0) if order.is_outgoing else order.amount or Decimal(0)
        is_new, is_subscription = order.ref in self._new, order.type == "subscription"
        return order.date, order.is_outgoing, is_subscription, is_new, -size, order.ref

    def _scheme(self, order: Order) -> Terms:
        return self._timeline.terms_history.on(order.date).terms.scheme_of(*_stake_of(order))

    def _of_entry(self, order: Order, is_first: bool) -> Iterator[Breach]:
        scheme = self._scheme(order)
        if is_first and (order.amount or 0) < (scheme.minimum_first or 0):
            yield Breach(order, "minimum_first", scheme)
        if not is_first and order.amount and order.amount < (scheme.minimum_further or 0):
            yield Breach(order, "minimum_further", scheme)

    def _of_exit(self, order: Order, taken: Parcels, left: int, day: dt.date) -> Iterator[Breach]:
        scheme = self._scheme(order)
        if scheme.minimum_holding and 0 < left < to_minor(scheme.minimum_holding, self._places):
            yield Breach(order, "minimum_holding", scheme, left)
        if (months := scheme.lock_up_months) and (order.is_switch or not order.to):
            locked = tuple(each for each in taken if day < months_later(each[0], months))
            if amount := _value(locked):
                free_from = months_later(max(since for since, _ in locked), months)
                yield Breach(order, "lock_up_months", scheme, amount, free_from)


class _Stakes:
    """Tries orders out on a day's stakes. The orders of `dealt` are taken back to be tried too."""

    def __init__(self, timeline: Timeline, day: Day | None, dealt: list[DealRecord]) -> None:
        self._timeline, self._day = timeline, day
        self._dealt = {deal.ref: deal for deal in dealt}
        self._held: dict[Holder, Parcels] = {}
        for deal in dealt:
            if deal.type not in INCOMING:
                held = self._of(_stake_of(deal))
                joined = parcels.joined(held, _parcels_taken(deal))
                self._held[_stake_of(deal)] = parcels.worth(joined, _value(held) + deal.amount)

    def day_of(self, order: Order) -> dt.date:
        """Returns the first day on which an order could deal."""
        deal = self._dealt.get(order.ref)
        return deal.date if deal else first_dealing_day(order, self._timeline, self._day)

    def deal(self, order: Order) -> tuple[Parcels, int]:
        """Returns the parcels that an order takes from its stake, and the value that it leaves."""
        stake, held = _stake_of(order), self._of(_stake_of(order))
        value = _value(held)
        amount = self._amount(order, value) if order.is_outgoing else 0
        amount, keeps_dates = min(amount, value), order.is_switch or not order.details.crystallise
        if self._timeline.terms.has_fixed_units:
            taken, left = parcels.oldest_first(held, amount)
            keeps_dates = bool(order.to) and order.details.cost is None
        elif keeps_dates:  # it takes the same part of each parcel
            taken, left = parcels.worth(held, amount), parcels.worth(held, value - amount)
        else:
            taken, left = parcels.oldest_first(held, amount)
        self._held[stake] = left
        if not order.is_outgoing:
            amount = self._amount(order, 0)
        if amount and order.type != "redemption" and order.ref not in self._dealt:
            since = order.details.held_since or self.day_of(order)
            new = taken if keeps_dates else ((since, Decimal(amount)),)
            self._held[_receiver_of(order)] = parcels.joined(self._of(_receiver_of(order)), new)
        return taken, _value(left)

    def _amount(self, order: Order, held: int) -> int:
        """Returns what an order asks for. Without an amount, that is what it has come to."""
        if order.amount or (deal := self._dealt.get(order.ref)) is None:
            return amount_asked(order, held, self._timeline, self._day)
        rest, left = deal.details.rest, held - deal.amount
        return deal.amount + (amount_asked(rest, left, self._timeline, self._day) if rest else 0)

    def _of(self, stake: Holder) -> Parcels:
        if stake not in self._held:
            self._held[stake] = self._day.stakes.parcels_of(*stake) if self._day else ()
        return self._held[stake]


def _parcels_taken(deal: DealRecord) -> Parcels:
    if deal.units is None:
        return deal.parcels
    return parcels.worth(tuple((p.since, Decimal(p.units)) for p in deal.units.taken), deal.amount)


def _value(held: Parcels) -> int:
    return rounded(sum((size for _, size in held), Decimal(0)))


def _stake_of(each: Order | DealRecord) -> Holder:
    return each.investor, each.share_class


def _receiver_of(order: Order) -> Holder:
    return (order.to, order.details.to_class) if order.to else _stake_of(order)
