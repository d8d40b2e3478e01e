"""Keeps the orders that wait, and chooses those that deal on a day. Both kinds of fund use it."""

import datetime as dt
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple, Protocol, get_args

from attrs import frozen

from events.model import Gate
from events.money import to_minor
from projections.engine.dealing.cash import Accounts
from projections.engine.dealing.dealing_days import DealingDays, OrderGroup, ValuationDay, group_of
from projections.engine.dealing.gates import GateResult, Sizes, through_gate
from projections.engine.dealing.orders import Order
from projections.engine.dealing.plans import Plans
from projections.engine.fees.terms_history import TermsHistory

_earliest = attrgetter("earliest")
dealing_order = attrgetter("date", "is_outgoing", "ref")


@frozen
class DealingRules:
    """Holds all that decides when orders deal, apart from the fund's own figures."""

    terms_history: TermsHistory
    days: DealingDays
    plans: Plans
    gates: Mapping[dt.date, Gate]

    def needs_cash(self, order: Order, date: dt.date) -> bool:
        """Says whether the order can deal on that day only if it is paid for."""
        is_subscription = order.type == "subscription"
        return is_subscription and self.terms_history.on(date).terms.subscriptions_need_cash

    def amount_of(self, order: Order) -> int:
        """Returns a subscription's amount in minor units."""
        assert order.amount is not None
        return to_minor(order.amount, self.terms_history.versions[-1].terms.minor_unit)


class Prices(Sizes, Protocol):
    """Is what the queue asks of a fund that has been valued."""

    def has_price(self, order: Order) -> bool:
        """Says that no class which the order touches has a price of zero."""

    def taken_by(self, order: Order) -> int:
        """Returns how much of a subscription's money its deal takes."""


class QueueState(NamedTuple):
    """Says that each order whose earliest day is up to `seen_to` has dealt, or is `waiting`."""

    seen_to: dt.date = dt.date.min
    waiting: tuple[Order, ...] = ()


class Chosen(NamedTuple):
    """Holds the orders that deal on a day, in order, and those that were due and must wait."""

    orders: list[Order]
    held_back: list[Order]
    gate: GateResult | None = None


class OrderQueue:
    """Holds a timeline's orders, sorted by their earliest day, and knows which of them wait."""

    def __init__(self, orders: list[Order], rules: DealingRules, state: QueueState) -> None:
        self._orders, self._rules, self.state = orders, rules, state

    def pending(self) -> Iterator[Order]:
        """Yields every order that still waits, by its earliest day."""
        yield from sorted(self.state.waiting)
        for place in range(self._count_up_to(self.state.seen_to), len(self._orders)):
            yield self._orders[place]

    def due(self, day: ValuationDay) -> list[Order]:
        """Returns the orders whose day has come, in the order of dealing."""
        groups = self._dealing_groups(day)
        if not groups:
            return []
        orders = self._up_to(day.date)
        if len(groups) < len(get_args(OrderGroup)):
            orders = [order for order in orders if group_of(order) in groups]
        return sorted(orders, key=dealing_order)

    def choose(
        self, day: ValuationDay, due: list[Order], accounts: Accounts, fund: Prices
    ) -> Chosen:
        """Holds back what has no price, exceeds a gate or is not paid for, and adds the plans."""
        orders, held_back = _parted(due, fund.has_price)
        result = None
        if (gate := self._rules.gates.get(day.date)) and "redemption" in self._dealing_groups(day):
            result, orders, gated = through_gate(gate, orders, fund)
            held_back += gated
        orders, unpaid = self.paid_for(day, orders, accounts, fund.taken_by)
        return Chosen(list(filter(fund.has_price, orders)), held_back + unpaid, result)

    def paid_for(
        self,
        day: ValuationDay,
        due: list[Order],
        accounts: Accounts,
        taken_by: Callable[[Order], int],
    ) -> tuple[list[Order], list[Order]]:
        """Returns the orders that cash allows, with the plans' after them, and the unpaid ones."""
        rules, terms = self._rules, self._rules.terms_history.on(day.date).terms
        has_plans = bool(rules.plans) and rules.days.deals("subscription", day)
        if not (has_plans or terms.subscriptions_need_cash):
            return due, []
        unspent = accounts.paid_in()

        def is_paid(order: Order) -> bool:
            if order.type != "subscription":
                return True
            if terms.subscriptions_need_cash and unspent[order.investor] < rules.amount_of(order):
                return False
            unspent[order.investor] -= taken_by(order)
            return True

        orders, unpaid = _parted(due, is_paid)
        if has_plans:
            unspent.subtract(self._still_to_subscribe(day.date, {each.ref for each in orders}))
            orders += rules.plans.orders(day.date, unspent, terms.minor_unit)
        return orders, unpaid

    def take(self, day: ValuationDay, chosen: Chosen) -> None:
        """Moves on to the end of that day, on which the chosen orders have dealt."""
        groups, waiting = self._dealing_groups(day), list(chosen.held_back)
        if len(groups) < len(get_args(OrderGroup)):
            waiting += [order for order in self._up_to(day.date) if group_of(order) not in groups]
        self.state = QueueState(day.date, tuple(waiting))

    def _still_to_subscribe(self, date: dt.date, dealing: set[str]) -> Counter[str]:
        """Adds up each investor's subscriptions that are dated up to that day, and wait on."""
        last = date + dt.timedelta(self._rules.terms_history.longest_wait)
        amounts = Counter[str]()
        for order in self._up_to(last):
            if order.type == "subscription" and order.date <= date and order.ref not in dealing:
                amounts[order.investor] += self._rules.amount_of(order)
        return amounts

    def _dealing_groups(self, day: ValuationDay) -> list[OrderGroup]:
        return [group for group in get_args(OrderGroup) if self._rules.days.deals(group, day)]

    def _up_to(self, date: dt.date) -> list[Order]:
        """Returns the waiting orders whose earliest day is up to that date."""
        new = self._orders[self._count_up_to(self.state.seen_to) : self._count_up_to(date)]
        return [*self.state.waiting, *new]

    def _count_up_to(self, date: dt.date) -> int:
        return bisect_right(self._orders, date, key=_earliest)


def _parted(
    orders: Sequence[Order], can_deal: Callable[[Order], bool]
) -> tuple[list[Order], list[Order]]:
    """Returns the orders that can deal, and the others. It asks of each once, in order."""
    dealing: list[Order] = []
    others: list[Order] = []
    for order in orders:
        (dealing if can_deal(order) else others).append(order)
    return dealing, others
