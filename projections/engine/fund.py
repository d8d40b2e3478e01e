"""Takes a fund through one valuation day, and through the days between two of them.

The queue of orders and the cash accounts do not depend on who bears the fees. All that does is in
the pool of stakes, of which there is one kind: `InvestorPool`.
"""

import datetime as dt
from collections import deque
from collections.abc import Sequence

from events.model import Adjustment, CashIn, CashOut, Distribution, PaymentOrder, Split, Valuation
from projections.engine.by_investor.investor_pool import InvestorPool
from projections.engine.consistency import check_against_terms
from projections.engine.day import CarriedForward, CarriedStakes, Day
from projections.engine.dealing.cash import Accounts, movement_of_event, movements_of_fees
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.dealing.queue import OrderQueue, is_dealing_day
from projections.engine.fees.clocks import ONE_DAY, Period, ends_performance_period, period_of
from projections.engine.fees.exact import exactly
from projections.engine.fees.stake import NO_FEES
from projections.engine.launch import check_after_launch, check_first_order
from projections.engine.timeline import Timeline
from projections.engine.valuing import (
    basis_of,
    can_be_worth,
    check_amounts_were_known,
    impossible_value,
    value_before_dealing,
)

_BetweenDays = Split | Distribution | CashIn | CashOut | Adjustment


class Fund:
    """Holds a fund's state as a replay goes: its stakes, its waiting orders and what it owes."""

    @exactly
    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        check_against_terms(timeline, start.stakes.begun_classes if start else ())
        if start:
            check_after_launch(timeline, start.launch)
        after = start.day if start else dt.date.min
        self.timeline, self.launch = timeline, start.launch if start else None
        self.pool = InvestorPool(timeline, start)
        self.queue = OrderQueue(timeline.orders, after)
        self.accounts = Accounts(timeline.terms_history.posted_from, start.owed if start else {})
        self.distributed: list[DealRecord] = []  # since the last valuation day
        self._period_deals: list[DealRecord] = []
        self._between_days = _events_between_days(timeline, after)

    @exactly
    def advance_to(self, date: dt.date) -> None:
        """Applies the splits, distributions and cash events up to and including that date."""
        while self._between_days and self._between_days[0].date <= date:
            match event := self._between_days.popleft():
                case Split():
                    self.pool.split(event)
                case Distribution():
                    payments = self.pool.distribute(event)
                    self.accounts.deal(payments)
                    self.distributed += payments
                case _:
                    self.accounts.move([movement_of_event(event, self.timeline.terms.minor_unit)])

    def deals_on(self, *, is_fee_day: bool) -> bool:
        """Says whether the next valuation day is one on which orders deal."""
        terms = self.pool.terms.version.terms
        return is_dealing_day(terms, is_fee_day=is_fee_day, is_empty=self.pool.is_empty)

    @exactly
    def valuation_day(
        self, date: dt.date, valuation: Valuation | None, closed_on: dt.date | None
    ) -> Day | None:
        """Values the fund, charges the fees if it is a fee day, and deals the orders.

        `closed_on` is the date of whatever makes it a fee day. A day before the launch gives None.
        """
        timeline, pool, accounts = self.timeline, self.pool, self.accounts
        period, is_fee_day = period_of(date, timeline.terms), closed_on is not None
        is_performance_day = is_fee_day and ends_performance_period(period, timeline.terms)
        basis = basis_of(valuation, timeline.terms_history) if valuation else "before_dealing"
        previous_value, owed_before = pool.value, dict(accounts.totals)

        # 1. Take the orders that deal today, and find the value before they do.
        orders = self.queue.take(date) if self.deals_on(is_fee_day=is_fee_day) else []
        value = self._value_before_dealing(valuation, orders)
        if self.launch is None and not orders:
            return None
        launch = self.launch or self._launch(date, orders[0])

        # 2. Work out the prices.
        prices = pool.revalue(date, value, orders, _ref(valuation, orders), is_fee_day=is_fee_day)
        terms = pool.terms

        # 3. Charge the fees.
        fees = pool.charge_fees(is_performance_day) if is_fee_day else NO_FEES
        accounts.move(movements_of_fees(date, *fees, period.name))

        # 4. Deal the orders.
        dealt = pool.deal(orders, prices)
        if valuation and basis == "after_dealing":
            check_amounts_were_known(valuation, dealt, timeline.terms.minor_unit)
        accounts.deal(dealt)
        deals, self.distributed = self.distributed + dealt, []
        period_deals = self._period_deals
        period_deals += deals

        # 5. On a fee day, carry the stakes into the next period.
        stakes, carried = pool.end_day(prices, period_deals), None
        if closed_on and stakes.carried:
            carried = self._close_period(period, date, closed_on, launch, stakes.carried)

        return Day(
            date=date,
            period=period,
            launch=launch,
            terms=terms,
            valuation=valuation,
            basis=basis,
            indexes=timeline.indexes_on(date),
            previous_value=previous_value,
            value_before=value,
            value_after=pool.value,
            prices=prices,
            deals=deals,
            period_deals=period_deals,
            dealt_to=self.queue.dealt_to,
            stakes=stakes,
            fees_charged=fees,
            is_performance_day=is_performance_day,
            carried=carried,
            movements=accounts.take_new_movements(),
            accounts=accounts,
            owed_before=owed_before,
        )

    @exactly
    def would_empty(self, date: dt.date, valuation: Valuation | None) -> bool:
        """Says whether that day's deals would leave no holder, if it were no fee day."""
        orders = self.queue.due(date)
        if not self.pool.has_every_holder_in(orders):
            return False
        value = value_before_dealing(valuation, orders, self.accounts.total, self.timeline)
        if not can_be_worth(value, self.pool.is_empty):
            return False  # the day itself will refuse this valuation
        return self.pool.would_empty(date, value, orders, _ref(valuation, orders))

    def _value_before_dealing(self, valuation: Valuation | None, orders: Sequence[Order]) -> int:
        value = value_before_dealing(valuation, orders, self.accounts.total, self.timeline)
        if valuation and not can_be_worth(value, is_empty := self.pool.is_empty):
            raise impossible_value(valuation, value, is_empty, orders, self.timeline.terms_history)
        return value

    def _launch(self, date: dt.date, first: Order) -> dt.date:
        check_first_order(first)
        check_after_launch(self.timeline, date)
        self.launch = date
        return date

    def _close_period(
        self,
        period: Period,
        date: dt.date,
        closed_on: dt.date,
        launch: dt.date,
        stakes: CarriedStakes,
    ) -> CarriedForward:
        """Opens the next period. Amended performance terms wait for a performance day."""
        version = self.pool.terms.performance
        if ends_performance_period(period, self.timeline.terms):
            version = self.timeline.terms_history.on(period.last + ONE_DAY)
        carried = CarriedForward(
            day=date,
            period_end=period.last,
            horizon=closed_on,
            launch=launch,
            value=self.pool.value,
            performance_version=version.number,
            stakes=stakes,
            owed=dict(self.accounts.balances),
        )
        self.pool.open_period(carried)
        self._period_deals = []
        return carried


def _events_between_days(timeline: Timeline, after: dt.date) -> deque[_BetweenDays]:
    events: list[_BetweenDays] = [*timeline.splits, *timeline.distributions]
    events += [event for event in timeline.cash if not isinstance(event, PaymentOrder)]
    events.sort(key=lambda event: event.date)
    return deque(event for event in events if event.date > after)


def _ref(valuation: Valuation | None, orders: Sequence[Order]) -> str:
    """Returns the ref of the event that makes a valuation day, for a refusal to name."""
    return valuation.ref if valuation else orders[0].ref if orders else ""
