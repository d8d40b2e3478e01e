"""Finds the waiting redemptions and transfers that ask for more than their investors hold."""

from bisect import bisect_right
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from events.money import from_minor, to_minor
from projections.engine import (
    ClassStakes,
    Day,
    Holder,
    Order,
    Timeline,
    exactly,
    pending_orders,
    rate_of,
    rounded,
    units_of,
)


class Uncovered(NamedTuple):
    """Holds such an order, with what is left for it and what it asks for, in minor units."""

    order: Order
    available: int
    asked: int
    units: Decimal | None = None  # those left for an order in units, where no price decides them


class _Units:
    """Follows the stakes of a unit fund through pending orders, until a price must decide one."""

    def __init__(self, timeline: Timeline, last: Day | None) -> None:
        self._timeline, self._last = timeline, last
        self._left: dict[Holder, Decimal | None] = {}

    def take(self, order: Order) -> tuple[Decimal | None, Decimal]:
        """Returns the units that are left for an order, if known, and those that it wants."""
        if not (self._last and isinstance(stakes := self._last.stakes, ClassStakes)):
            return None, Decimal()
        giver, left = (order.investor, order.share_class), None
        wanted = _units_asked(order, self._timeline, self._last)
        if wanted and (own := stakes.classes.get(order.share_class)):
            held = from_minor(stakes.register.held_by(*giver), own.scale.units)
            left = self._left.get(giver, held)
        self._left[giver] = left and max(left - wanted, Decimal())
        self._left[order.to, order.details.to_class] = None
        return left, wanted


@exactly
def uncovered_orders(timeline: Timeline, last: Day | None) -> list[Uncovered]:
    """Walks the pending orders as if the fund's value stood still."""
    available: dict[Holder, int] = {}
    uncovered, register = [], _Units(timeline, last)
    for order in pending_orders(timeline, last):
        giver, receiver = (order.investor, order.share_class), (order.to, order.details.to_class)
        for holder in (giver, receiver):
            if holder not in available:
                available[holder] = last.stakes.net_of(*holder) if last else 0
        held = available[giver]
        amount, (units, wanted) = amount_asked(order, held, timeline, last), register.take(order)
        if not order.is_outgoing:
            available[giver] += amount
            continue
        if wanted > units if units else amount > held or not held:
            uncovered.append(Uncovered(order, held, amount, units))
        available[giver] -= min(amount, held)
        available[receiver] += min(amount, held)
    return uncovered


def uncovered_when_placed(
    timeline: Timeline, days: Iterable[Day], orders: Collection[Order]
) -> dict[str, Uncovered | None]:
    """Judges each order, by its ref, at the figures that were known on its own date.

    None means that it was covered. An order that did not wait after any of the days is left out.
    """
    found: dict[str, Uncovered | None] = {}
    for day in days:
        later = bisect_right(timeline.valuations, day.date, key=attrgetter("date"))
        if not orders or later == len(timeline.valuations):
            break
        if placed := {o.ref for o in orders if o.date < timeline.valuations[later].date}:
            orders = [order for order in orders if order.ref not in placed]
            short = {each.order.ref: each for each in uncovered_orders(timeline, day)}
            waiting = placed.intersection(order.ref for order in pending_orders(timeline, day))
            found |= {ref: short.get(ref) for ref in waiting}
    return found


@exactly
def amount_asked(order: Order, held: int, timeline: Timeline, last: Day | None) -> int:
    """Returns the amount that an order would come to at the last day's figures."""
    places, details = timeline.terms.minor_unit, order.details
    if order.amount is not None:
        return to_minor(order.amount, places)
    if details.units and last and (price := last.prices.get(details.share_class)):
        units = _units_asked(order, timeline, last)
        if units != units_of(held, price, places, last.price_places):
            return rounded(units * price * 10**places / 10**last.price_places)
    return rounded(held * rate_of(details.part)) if details.part else held


def _units_asked(order: Order, timeline: Timeline, last: Day) -> Decimal:
    """Returns the units that an order gives, as the last day counted them across any split."""
    split = partial(timeline.split_between, order.share_class)
    units = order.details.units or Decimal()
    return units and units * split(order.units_date, last.date) / split(last.date, order.date)
