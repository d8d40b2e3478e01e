"""Limits a day's redemptions to a part of the fund's net assets."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from events.model import Gate
from projections.engine.dealing.orders import GateSums, Order
from projections.engine.fees.exact import rate_of, rounded
from projections.engine.fees.stake import Holder


class Sizes(Protocol):
    """Measures redemptions before any order deals. A size is money or, in a unit fund, units."""

    def net_assets(self) -> int: ...

    def sizes(self, order: Order) -> tuple[int, int]:
        """Returns the size that a redemption asks for, and the size of its stake."""

    def worth(self, order: Order, size: int) -> int:
        """Returns what so much of the redemption is worth."""

    def resized(self, order: Order, size: int) -> Order:
        """Returns the same redemption for that size."""


class GateResult(NamedTuple):
    """Holds the figures by which a gate decided, in minor units."""

    gate: Gate
    net_assets: int
    limit: int
    asked: int  # by all of the day's redemptions

    @property
    def bites(self) -> bool:
        return self.asked > self.limit


def through_gate(
    gate: Gate, orders: Sequence[Order], fund: Sizes
) -> tuple[GateResult, list[Order], list[Order]]:
    """Returns the gate's figures, the orders and parts of orders that deal, and those that wait."""
    redemptions = [order for order in orders if order.type == "redemption"]
    sizes, counted = dict[str, int](), Counter[Holder]()
    for order in redemptions:
        wanted, held = fund.sizes(order)
        stake = order.investor, order.share_class
        sizes[order.ref] = min(wanted, held - counted[stake])
        counted[stake] += sizes[order.ref]
    net_assets = fund.net_assets()
    asked = sum(fund.worth(order, sizes[order.ref]) for order in redemptions)
    result = GateResult(gate, net_assets, rounded(net_assets * rate_of(gate.amount)), asked)
    if not result.bites:
        return result, list(orders), []

    dealing, waiting = [], []
    for order in orders:
        if size := sizes.get(order.ref):
            part = size * result.limit // asked
            gated = order.with_details(gated_on=gate.date)
            is_all = order.amount is None and order.asked == "all"
            rest = gated if is_all else fund.resized(gated, size - part)
            waiting.append(rest.with_details(part_number=order.details.part_number + bool(part)))
            if part:
                sums = GateSums(gate.ref, gate.amount, *result[1:], size)
                dealing.append(fund.resized(gated, part).with_details(rest=waiting[-1], gate=sums))
        elif order.type == "redemption" or order.is_switch:
            waiting.append(order)
        else:
            dealing.append(order)
    return result, dealing, waiting
