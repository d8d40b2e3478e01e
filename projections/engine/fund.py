"""The fund's state, and how one valuation day moves it on."""

import datetime as dt
from collections import deque
from collections.abc import Sequence
from copy import copy

from events.messages import message
from events.model import Adjustment, CashIn, CashOut, Distribution, PaymentOrder, Split, Valuation
from events.terms import STANDARD_CLASS
from projections.engine.by_investor.class_units import ReferenceUnits
from projections.engine.by_investor.dealer import Dealer
from projections.engine.by_investor.distributions import distribute
from projections.engine.by_investor.register import Register, ValueColumns
from projections.engine.columnar import fee_day
from projections.engine.columnar.columns import total, zeros
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.consistency import check_against_terms
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing import cash
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import ONE_DAY, Period, performance_period_of, period_of
from projections.engine.fees.exact import exactly
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.launch import check_after_launch
from projections.engine.timeline import Timeline
from projections.engine.valuing import (
    basis_of,
    check_amounts_were_known,
    impossible_value,
    value_before_dealing,
)

ORDERS_AT_ONCE = 20_000

_Between = Split | Distribution | CashIn | CashOut | Adjustment


class Fund:
    register: Register

    @exactly
    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        check_against_terms(timeline, start.units if start else ())
        self.timeline, self.terms_history = timeline, timeline.terms_history
        self.launch: dt.date | None = None
        self.dealt_to = start.day if start else dt.date.min
        self.accounts = cash.Accounts(self.terms_history.posted_from, start.owed if start else {})
        self._roll = start.roll.first(len(start.settled.balances)) if start else HolderIndex()
        self.payments: list[DealRecord] = []  # distributions since the last valuation day
        between: list[_Between] = [*timeline.splits, *timeline.distributions]
        between += [event for event in timeline.cash if not isinstance(event, PaymentOrder)]
        between.sort(key=lambda event: event.date)
        self._between = deque(event for event in between if event.date > self.dealt_to)
        if start:
            check_after_launch(timeline, start.launch)
            self._open_period(start)
        else:
            first = self.terms_history.starts[0]
            self._start_afresh(ClockReading.of(first, first, timeline.terms, {}, ""))
            self._units = ReferenceUnits(timeline, {}, self.register.terms)
            self._opening = ValueColumns.without_fees(zeros(0))
            self._period_deals: list[DealRecord] = []

    @property
    def is_empty(self) -> bool:
        return not self.register.shares

    def period_of(self, day: dt.date) -> Period:
        return period_of(day, self.timeline.terms)

    def values_itself_on(self, day: dt.date) -> bool:
        """An empty fund needs no valuation, unless a custodian's total could show what was left."""
        return not self.launch or self.terms_history.on(day).terms.valuation_basis != "total_assets"

    @exactly
    def reach(self, date: dt.date) -> None:
        """Takes in what happens between valuation days, up to and including that date."""
        while self._between and self._between[0].date <= date:
            event = self._between.popleft()
            if not isinstance(event, Split | Distribution):
                self.accounts.move([cash.movement_of_event(event, self.timeline.terms.minor_unit)])
                continue
            name = event.share_class or STANDARD_CLASS
            # Before the first deal of their class, these are history.
            if (unit := self._units.by_class.get(name)) and isinstance(event, Split):
                unit.split(event.amount)
            elif unit and isinstance(event, Distribution):
                payments = distribute(event, unit, self.register, self._now)
                self._units.publish_one(name, event.ref)
                self.accounts.deal(payments)
                self.payments += payments

    @exactly
    def value(
        self,
        date: dt.date,
        valuation: Valuation | None,
        orders: Sequence[Order],
        closed_by: dt.date | None,
    ) -> Day | None:
        """Values the fund, charges the fees if the period is closed, and deals the orders."""
        period, previous_value = self.period_of(date), self.register.value
        owed_before = dict(self.accounts.totals)
        value = value_before_dealing(valuation, orders, self.accounts.total, self.terms_history)
        if valuation and not self.register.can_be_worth(value):
            raise impossible_value(valuation, value, self.is_empty, orders, self.terms_history)
        if self.launch is None and not orders:
            return None
        launch = self.launch or self._launch(date, orders[0])
        ref = valuation.ref if valuation else orders[0].ref
        prices = self._revalue(value, self._moment(date, bool(closed_by), ref), orders)

        now, register = self._now, self.register
        opening, period_deals = self._opening, self._period_deals
        is_performance_day = bool(closed_by) and self._ends_performance_period(period)
        assessed = charged = carried = None
        if closed_by:
            assessed = register.assess(now)
            charged = fee_day.charged_of(assessed, is_performance_day)
            self._charge(charged, period, is_performance_day)
        dealt = self._deal(orders, prices, is_performance_day)
        if valuation and basis_of(valuation, self.terms_history) == "after_dealing":
            check_amounts_were_known(valuation, dealt, self.timeline.terms.minor_unit)
        self._check_levels()
        self.accounts.deal(dealt)
        deals, self.payments = self.payments + dealt, []
        period_deals += deals
        if orders:
            self.dealt_to = date
        if closed_by and assessed:
            carried = self._carry_forward(closed_by, launch, assessed, is_performance_day)
            self._open_period(carried)
        return Day(
            date=date,
            period=period,
            now=now,
            launch=launch,
            valuation=valuation,
            indexes=self.timeline.indexes_on(date),
            previous_value=previous_value,
            value_before=value,
            value_after=self.register.value,
            prices=prices,
            deals=deals,
            period_deals=period_deals,
            opening=opening,
            register=register,
            charged=charged,
            is_performance_day=is_performance_day,
            carried=carried,
            movements=self.accounts.news(),
            accounts=self.accounts,
            owed_before=owed_before,
            dealt_to=self.dealt_to,
        )

    @exactly
    def would_empty(
        self, date: dt.date, valuation: Valuation | None, orders: Sequence[Order]
    ) -> bool:
        """Whether nobody would be left after that day's deals, were it no fee day."""
        roll = self._roll
        leaving = {roll.slot(o.investor, o.share_class) for o in orders if o.is_outgoing}
        if not leaving.issuperset(self.register.held().nonzero()[0].tolist()):
            return False
        value = value_before_dealing(valuation, orders, self.accounts.total, self.terms_history)
        if not self.register.can_be_worth(value):
            return False  # the day itself will refuse this valuation
        trial = copy(self)
        trial.register = self.register.trial_copy()
        trial._roll = trial.register.roll
        trial._units = ReferenceUnits(self.timeline, self._units.by_class, self.register.terms)
        ref = valuation.ref if valuation else orders[0].ref if orders else ""
        prices = trial._revalue(value, self._moment(date, False, ref), orders)
        Dealer(self.timeline, trial.register, trial._now, prices).deal(orders)
        return trial.is_empty

    def _deal(
        self, orders: Sequence[Order], prices: dict[str, int], is_performance_day: bool
    ) -> list[DealRecord]:
        """A launch opens a stake for everyone, so those go back into columns in turn."""
        dealt: list[DealRecord] = []
        for start in range(0, len(orders), ORDERS_AT_ONCE):
            if start and is_performance_day:
                self.register = fee_day.put_away(self.register)
            dealer = Dealer(self.timeline, self.register, self._now, prices)
            dealt += dealer.deal(orders[start : start + ORDERS_AT_ONCE])
        return dealt

    def _moment(self, date: dt.date, is_fee_day: bool, ref: str) -> ClockReading:
        through = max(self._now.through, self.period_of(date).last if is_fee_day else date)
        levels = {name: index.amount for name, index in self.timeline.indexes_on(date).items()}
        return ClockReading.of(date, through, self.timeline.terms, levels, ref)

    def _start_afresh(self, now: ClockReading) -> None:
        """With nobody in the fund, no period has begun for anyone."""
        today = self.terms_history.on(now.day).number
        terms = self.terms_history.in_force(today, today)
        self._now, self.register = now, Register(self._roll, terms, StakeColumns.empty(now), 0)

    def _revalue(self, value: int, now: ClockReading, orders: Sequence[Order]) -> dict[str, int]:
        """Moves the pool and the units on to that value, and returns the prices."""
        register, last, previous_value = self.register, self._now, self.register.value
        self._now, register.value = now, value
        if self.is_empty:
            self._start_afresh(now)
        elif self.terms_history.has_daily_base:
            left, today = previous_value / register.shares, value / register.shares
            starts = self.terms_history.starts
            days = tuple(now.days_since(last, left, today, self.timeline.terms, starts))
            self._now, register.days = now.run_on(last, days, len(starts)), register.days + days
        self._units.grow(value, previous_value, now)
        self._units.begin(orders, self.register.terms, now)
        return self._units.publish(now.ref)

    def _ends_performance_period(self, period: Period) -> bool:
        return period.last == performance_period_of(period.last, self.timeline.terms).last

    def _charge(self, charged: ValueColumns, period: Period, is_performance_day: bool) -> None:
        now, fees = self._now, (total(charged.management), total(charged.performance))
        self.accounts.move(cash.movements_of_fees(now.day, *fees, period.name))
        self.register = fee_day.after_fees(self.register, charged, now, is_performance_day)
        self._now = self.register.settled.since
        for unit in self._units.by_class.values():
            unit.pay_fees(is_performance_day, self.terms_history.date_of_loss(now.day))

    def _carry_forward(
        self, horizon: dt.date, launch: dt.date, assessed: ValueColumns, is_performance_day: bool
    ) -> CarriedForward:
        register, now = self.register, self._now
        settled = fee_day.after_deals(register, is_performance_day)
        closing, version = ValueColumns.without_fees(settled.balances), register.terms.performance
        if is_performance_day:
            version = self.terms_history.on(now.through + ONE_DAY)
        else:
            closing = fee_day.still_accrued(register, settled, assessed, now)
        return CarriedForward(
            *(now.day, horizon, launch, self._roll, register.value, settled, closing),
            performance_version=version.number,
            units=self._units.by_class,
            owed=dict(self.accounts.balances),
        )

    def _open_period(self, start: CarriedForward) -> None:
        self._now, self._opening, self._period_deals = start.settled.since, start.closing, []
        self.launch, self.dealt_to = start.launch, start.day
        version = self.terms_history.on(self._now.through + ONE_DAY)
        terms = self.terms_history.in_force(version.number, start.performance_version)
        self.register = fee_day.next_period(self._roll, terms, start.settled, start.value)
        self._units = ReferenceUnits(self.timeline, start.units, terms)
        self._check_levels()

    def _check_levels(self) -> None:
        """Every benchmark in use needs a level today, whether or not anyone asks for a fee."""
        if not self.terms_history.benchmarks:
            return
        for unit in self._units.by_class.values():
            unit.stake.schedule.level(self._now)
        for slot in self.register.with_own_terms():
            if (stake := self.register.at(slot)).lots:
                stake.schedule.level(self._now)

    def _launch(self, date: dt.date, first: Order) -> dt.date:
        if first.is_outgoing:
            raise InconsistentEvents(
                message(
                    "{investor} holds nothing on {date}: nobody has subscribed yet",
                    investor=first.investor,
                    date=first.date,
                ),
                message("Post the subscription first, or correct the date"),
                first.ref,
            )
        check_after_launch(self.timeline, date)
        self.launch = date
        return date
