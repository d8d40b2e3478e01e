"""Says on which days an order may deal: after its notice, on a dealing day, and unsuspended."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

from events.model import Resume, Suspend
from events.terms import DealingPeriod, Terms
from projections.engine.dealing.orders import Order
from projections.engine.fees.clocks import period_of, period_of_length
from projections.engine.fees.terms_history import TermsHistory

OrderGroup = Literal["subscription", "redemption", "other"]


def group_of(order: Order) -> OrderGroup:
    """Says whose dealing days an order follows. A switch counts as a redemption."""
    if order.type in ("subscription", "redemption"):
        return order.type
    return "redemption" if order.is_switch else "other"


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


class ValuationDay(NamedTuple):
    """Holds what decides whether orders deal on a valuation day."""

    date: dt.date
    is_fee_day: bool
    is_empty: bool  # the fund has no holders
    period_terms: Terms  # those that the fee period began under


class DealingDays:
    """Knows each group's dealing days, and the suspensions."""

    def __init__(self, terms_history: TermsHistory, changes: Sequence[Suspend | Resume]) -> None:
        self._terms_history, self._changes = terms_history, changes
        self.resumed = [each.date for each in changes if isinstance(each, Resume)]

    def deals(self, group: OrderGroup, day: ValuationDay) -> bool:
        """Says whether that group's orders deal on the day. An empty fund takes them on any."""
        if self.suspension_of(group, day.date):
            return False
        end = self.period_end(group, day.date, day.period_terms)
        if day.is_empty or end is None:
            return True
        return day.is_fee_day and period_of(day.date, day.period_terms).last == end

    def period_end(self, group: OrderGroup, date: dt.date, period_terms: Terms) -> dt.date | None:
        """Returns the end of the period that such orders wait for, or None if they need not."""
        terms = self._terms_history.on(date).terms
        own: dict[str, DealingPeriod | None] = {
            "subscription": terms.subscription_days,
            "redemption": terms.redemption_days,
        }
        if length := own.get(group):
            return period_of_length(date, length, terms.year_end_month).last
        return period_of(date, terms).last if period_terms.dealing == "fee_day" else None

    def suspension_of(self, group: OrderGroup, date: dt.date) -> Suspend | None:
        """Returns the suspension that holds that group's orders back on the day, if any does."""
        count = bisect_right(self._changes, date, key=attrgetter("date"))
        last = self._changes[count - 1] if count else None
        return last if group != "other" and isinstance(last, Suspend) else None
