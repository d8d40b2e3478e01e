"""Decides which orders deal on a day, and in which order."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter

from events.terms import Terms
from projections.engine.dealing.orders import Order
from projections.engine.fees.terms_history import TermsHistory

_earliest = attrgetter("earliest")
_dealing_order = attrgetter("date", "is_outgoing", "ref")


def queued(orders: Iterable[Order], terms_history: TermsHistory) -> list[Order]:
    """Gives each order its earliest day, and sorts them by it."""
    if terms_history.longest_wait:
        orders = (_with_earliest_day(each, terms_history.on(each.date).terms) for each in orders)
    return sorted(orders)


def _with_earliest_day(order: Order, terms: Terms) -> Order:
    """Makes an order wait for its notice days, and one day more if it missed the cut-off."""
    if order.type not in ("subscription", "redemption"):
        return order
    days = terms.redemption_notice_days if order.is_outgoing else terms.subscription_notice_days
    if terms.cut_off is not None and order.details.time is not None:
        days += order.details.time >= terms.cut_off
    return order._replace(earliest=order.date + dt.timedelta(days=days)) if days else order


def is_dealing_day(terms: Terms, *, is_fee_day: bool, is_empty: bool) -> bool:
    """Says whether orders deal on a valuation day. An empty fund takes them on any day."""
    return is_fee_day or is_empty or terms.dealing == "every_valuation"


class OrderQueue:
    """Holds the orders that wait. Those whose earliest day is up to `dealt_to` have dealt."""

    def __init__(self, orders: list[Order], dealt_to: dt.date) -> None:
        self._orders, self.dealt_to = orders, dealt_to

    def pending(self) -> list[Order]:
        """Returns every order that still waits, by its earliest day."""
        return self._orders[self._count_up_to(self.dealt_to) :]

    def due(self, date: dt.date) -> list[Order]:
        """Returns the waiting orders whose earliest day has come, in the order of dealing."""
        orders = self._orders[self._count_up_to(self.dealt_to) : self._count_up_to(date)]
        return sorted(orders, key=_dealing_order)

    def take(self, date: dt.date) -> list[Order]:
        """Returns the orders that are due, which then wait no longer."""
        orders, self.dealt_to = self.due(date), date
        return orders

    def next_day_after(self, date: dt.date) -> dt.date | None:
        """Returns the first day after that date on which an order comes due."""
        count = self._count_up_to(date)
        return self._orders[count].earliest if count < len(self._orders) else None

    def _count_up_to(self, date: dt.date) -> int:
        return bisect_right(self._orders, date, key=_earliest)
