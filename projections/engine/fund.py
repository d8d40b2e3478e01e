"""Takes a fund through one valuation day, and through the days between two of them.

The queue of orders and the cash accounts do not depend on who bears the fees. All that does is in
the pool of stakes: an `InvestorPool`, or in a unit fund a `ClassPool`.
"""

import datetime as dt
from collections import deque
from collections.abc import Container, Sequence

from events.model import Adjustment, CashIn, CashOut, Distribution, PaymentOrder, Split, Valuation
from projections.engine.by_class.class_pool import ClassPool
from projections.engine.by_investor.investor_pool import InvestorPool
from projections.engine.consistency import check_against_terms
from projections.engine.day import CarriedForward, CarriedStakes, Day
from projections.engine.dealing.cash import Accounts, movement_of_event, movements_of_fees
from projections.engine.dealing.dealing_days import ValuationDay
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.dealing.queue import OrderQueue, QueueState
from projections.engine.fees.clocks import ONE_DAY, Period, ends_performance_period, period_of
from projections.engine.fees.exact import exactly, rounded_quotient
from projections.engine.fund_kinds import check_kind_of_fund
from projections.engine.launch import check_after_launch, check_first_order
from projections.engine.timeline import Timeline
from projections.engine.valuing import (
    basis_of,
    can_be_worth,
    check_amounts_were_known,
    impossible_value,
    value_before_dealing,
)
from projections.engine.waits import first_day_in_empty_fund

_BetweenDays = Split | Distribution | CashIn | CashOut | Adjustment


class Fund:
    """Holds a fund's state as a replay goes: its stakes, its waiting orders and what it owes."""

    @exactly
    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        check_against_terms(timeline, start.stakes.begun_classes if start else ())
        check_kind_of_fund(timeline)
        if start:
            check_after_launch(timeline, start.launch)
        after, waiting = (start.day, start.waiting) if start else (dt.date.min, ())
        self.timeline, self.launch = timeline, start.launch if start else None
        kind = ClassPool if timeline.terms.has_fixed_units else InvestorPool
        self.pool: ClassPool | InvestorPool = kind(timeline, start)
        self.queue = OrderQueue(timeline.orders, timeline.rules, QueueState(after, waiting))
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
        previous_value, certain_fees = pool.value, pool.certain_fees
        owed_before = dict(accounts.totals)

        # 1. Find the orders whose day has come, and the value before they deal.
        today = self._today(date, is_fee_day=is_fee_day)
        due = self.queue.due(today)
        counted = self._paid_for(today, due) if basis == "after_dealing" else due
        value = self._value_before_dealing(valuation, counted)
        if (launch := self.launch or self._launch(today, due)) is None:
            return None
        if date == launch and any(order.details.mark for order in due):
            is_performance_day = False  # the marks that are brought in run on to the next one

        # 2. Work out the prices.
        pool.revalue(date, value, due, _ref(valuation, due), is_fee_day=is_fee_day)
        terms = pool.terms

        # 3. Charge the fees.
        if is_fee_day:
            pool.charge_fees(is_performance_day)

        # 4. Deal the orders, as far as a gate and their cash allow.
        chosen = self.queue.choose(today, due, accounts, pool)
        dealt = pool.deal(chosen.orders)
        self.queue.take(today, chosen)
        if valuation and basis == "after_dealing":
            check_amounts_were_known(valuation, chosen, dealt, timeline.terms.minor_unit)
        deals, self.distributed = self.distributed + dealt, []
        period_deals = self._period_deals
        period_deals += deals

        # 5. Enter what is now owed. On a fee day, carry the stakes into the next period.
        stakes, carried = pool.end_day(period_deals), None
        fees = pool.fees_charged
        accounts.move(movements_of_fees(date, *fees, period.name))
        accounts.deal(dealt)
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
            certain_fees=certain_fees,
            prices=pool.prices,
            deals=deals,
            empty_deals=pool.empty_deals,
            period_deals=period_deals,
            queue=self.queue.state,
            held_back=chosen.held_back,
            gate=chosen.gate,
            stakes=stakes,
            fees_charged=fees,
            is_performance_day=is_performance_day,
            carried=carried,
            movements=accounts.take_new_movements(),
            accounts=accounts,
            owed_before=owed_before,
        )

    def next_day_if_empty(self, after: dt.date, dealt: Container[str] = ()) -> dt.date | None:
        """Returns the valuation day that an order would make next, in a fund with no holders."""
        timeline, paid_in = self.timeline, self.accounts.paid_in()
        date = first_day_in_empty_fund(self.queue.pending(), timeline, paid_in, after, dealt)
        # Only the custodian's total shows what the last holder left behind.
        basis = date and self.launch and timeline.terms_history.on(date).terms.valuation_basis
        return None if basis == "total_assets" else date

    def next_day_if_emptied(self, date: dt.date) -> dt.date | None:
        """Returns the same, in case that day's deals should leave no holder."""
        today = self._today(date, is_fee_day=False)
        orders = self._paid_for(today, self.queue.due(today))
        if not (self.pool.is_empty or any(order.is_outgoing for order in orders)):
            return None
        return self.next_day_if_empty(date, {order.ref for order in orders})

    @exactly
    def would_empty(self, date: dt.date, valuation: Valuation | None) -> bool:
        """Says whether that day's deals would leave no holder, if it were no fee day."""
        today = self._today(date, is_fee_day=False)
        due = self.queue.due(today)
        if not self.pool.has_every_holder_in(due):
            return False
        value = self._valued(valuation, due)
        if not can_be_worth(value - self.pool.certain_fees, self.pool.is_empty):
            return False  # the day itself will refuse this valuation
        trial = self.pool.copy()
        trial.revalue(date, value, due, _ref(valuation, due), is_fee_day=False)
        trial.deal(self.queue.choose(today, due, self.accounts, trial).orders)
        return trial.is_empty

    def _today(self, date: dt.date, *, is_fee_day: bool) -> ValuationDay:
        return ValuationDay(date, is_fee_day, self.pool.is_empty, self.pool.terms.version.terms)

    def _paid_for(self, today: ValuationDay, due: list[Order]) -> list[Order]:
        return self.queue.paid_for(today, due, self.accounts, self.timeline.rules.amount_of)[0]

    def _valued(self, valuation: Valuation | None, orders: Sequence[Order]) -> int:
        if valuation is None or self.timeline.growth is None:
            return value_before_dealing(valuation, orders, self.accounts.total, self.timeline)
        times, over = self.timeline.growth.get(valuation.date, 1).as_integer_ratio()
        return rounded_quotient(self.pool.value * times, over)

    def _value_before_dealing(self, valuation: Valuation | None, orders: Sequence[Order]) -> int:
        value = self._valued(valuation, orders)
        rest, is_empty = value - self.pool.certain_fees, self.pool.is_empty
        if valuation and not can_be_worth(rest, is_empty):
            raise impossible_value(valuation, rest, is_empty, orders, self.timeline.terms_history)
        return value

    def _launch(self, today: ValuationDay, due: list[Order]) -> dt.date | None:
        """Makes this day the launch, if an order deals on it."""
        if orders := self._paid_for(today, due):
            check_first_order(orders[0], due)
            check_after_launch(self.timeline, today.date)
            self.launch = today.date
        return self.launch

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
            waiting=self.queue.state.waiting,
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
