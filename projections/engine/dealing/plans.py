"""Turns what the investors with a savings plan have paid in into subscriptions."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from events.model import Plan
from events.money import from_minor
from events.terms import STANDARD_CLASS
from projections.engine.dealing.orders import Order, OrderDetails


class Plans:
    """Holds each investor's savings plans, by date."""

    def __init__(self, plans: Iterable[Plan]) -> None:
        self._by_investor: dict[str, list[Plan]] = defaultdict(list)
        for plan in plans:
            self._by_investor[plan.investor].append(plan)

    def __bool__(self) -> bool:
        return bool(self._by_investor)

    def of(self, investor: str, date: dt.date) -> Plan | None:
        """Returns the investor's plan that holds on that day, if any does."""
        for plan in reversed(self._by_investor.get(investor, ())):
            if plan.date <= date:
                return plan if date <= (plan.until or date) else None
        return None

    def orders(self, date: dt.date, unspent: Mapping[str, int], places: int) -> Iterator[Order]:
        """Yields a subscription of each such investor's unspent money, in investor order."""
        for investor, amount in sorted(unspent.items()):
            if amount > 0 and (plan := self.of(investor, date)):
                yield order_of(plan, date, f"{plan.ref}/{date}", from_minor(amount, places))


def order_of(plan: Plan, date: dt.date, ref: str, amount: Decimal | None) -> Order:
    """Returns a subscription on the plan's terms."""
    details = OrderDetails(
        plan.share_class or STANDARD_CLASS,
        charge_rate=plan.charge_rate,
        distributor=plan.distributor,
        plan=plan.ref,
    )
    return Order(date, date, False, ref, "subscription", plan.investor, amount, details)
