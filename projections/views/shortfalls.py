"""Whether the waiting redemptions are covered by what their investors last held."""

from typing import NamedTuple

from events.money import to_minor
from projections.engine.day import Day
from projections.engine.replay import pending_orders
from projections.engine.timeline import Order, Timeline


class Uncovered(NamedTuple):
    order: Order
    available: int


def uncovered_orders(timeline: Timeline, last: Day | None) -> list[Uncovered]:
    """Walks the pending orders as if the fund's value stood still."""
    places = timeline.terms.minor_unit
    available: dict[str, int] = {}
    uncovered = []
    for order in pending_orders(timeline, last):
        for investor in (order.investor, order.to):
            if investor not in available:
                available[investor] = last.net_of(investor) if last else 0
        held = available[order.investor]
        amount = held if order.amount is None else to_minor(order.amount, places)
        if not order.is_outgoing:
            available[order.investor] += amount
            continue
        if amount > held or not held:
            uncovered.append(Uncovered(order, held))
        available[order.investor] -= min(amount, held)
        available[order.to] += min(amount, held)
    return uncovered
