"""Moves a fund whose investors pay their own fees through the steps of a valuation day."""

import datetime as dt
from collections.abc import Sequence
from copy import copy

from events.model import Distribution, Split
from events.money import from_minor
from events.terms import STANDARD_CLASS
from projections.engine.by_investor.class_units import ReferenceUnits
from projections.engine.by_investor.dealer import Dealer
from projections.engine.by_investor.distributions import distribute
from projections.engine.by_investor.investor_stakes import (
    CarriedInvestorStakes,
    InvestorStakes,
    carried_stakes,
)
from projections.engine.by_investor.register import Register
from projections.engine.columnar import fee_day
from projections.engine.columnar.columns import total
from projections.engine.columnar.deal_sums import DealSums
from projections.engine.columnar.holder_index import HolderIndex, HolderList
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.columnar.stake_table import StakeTable
from projections.engine.columnar.value_columns import NO_VALUES, ValueColumns
from projections.engine.day import CarriedForward
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import ONE_DAY
from projections.engine.fees.stake import NO_FEES, FeeAmounts
from projections.engine.fees.terms_history import TermsInForce
from projections.engine.timeline import Timeline

ORDERS_AT_ONCE = 20_000


class InvestorPool:
    """Holds the register and the reference units. `Fund` calls its steps in the order below."""

    prices: dict[str, int]  # of the last valuation day
    certain_fees = 0  # every accrued fee moves with the value
    empty_deals: Sequence[DealRecord] = ()  # even an order that gets nothing is a deal
    _register: Register
    _now: ClockReading
    _valued: tuple[Register, ClockReading]  # those two as the day's valuation found them

    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        self._timeline, self._history = timeline, timeline.terms_history
        self._deal_sums, self._opening = DealSums(), NO_VALUES
        self._due = NO_VALUES  # on a fee day: every stake's value and fees, before they are charged
        self._charged: ValueColumns | None = None
        self._is_performance_day = False
        if start:
            holders = carried_stakes(start).holders
            self.open_period(start, holders.index.first(holders.count))
        else:
            first = self._history.starts[0]
            self._start_empty(HolderIndex(), ClockReading.of(first, first, timeline.terms, {}, ""))
            self._units = ReferenceUnits(timeline, {}, self.terms)

    @property
    def value(self) -> int:
        return self._register.value

    @property
    def is_empty(self) -> bool:
        return not self._register.shares

    @property
    def terms(self) -> TermsInForce:
        return self._register.terms

    # Between valuation days. Before the first deal of their class, these events are only history.

    def split(self, event: Split) -> None:
        if unit := self._units.by_class.get(event.share_class or STANDARD_CLASS):
            unit.split(event.amount)

    def distribute(self, event: Distribution) -> list[DealRecord]:
        name = event.share_class or STANDARD_CLASS
        if (unit := self._units.by_class.get(name)) is None:
            return []
        payments = distribute(event, unit, self._register, self._now)
        self._units.publish_one(name, event.ref)
        return payments

    # A valuation day

    def revalue(
        self, date: dt.date, value: int, due: Sequence[Order], ref: str, *, is_fee_day: bool
    ) -> None:
        """Moves the clocks and the reference units on to that value, and sets the prices."""
        register, last, previous_value = self._register, self._now, self._register.value
        self._now = now = self._timeline.clocks_after(last, date, ref, is_fee_day=is_fee_day)
        register.value = value
        if self.is_empty:
            self._start_empty(register.stakes.index, now)
        elif self._history.has_daily_base:
            left, today = previous_value / register.shares, value / register.shares
            starts = self._history.starts
            days = tuple(now.days_since(last, left, today, self._timeline.terms, starts))
            self._now = now.run_on(last, days, len(starts))
            register.counted_days += days
        self._units.grow(value, previous_value, now)
        self._valued = self._register, self._now
        self._charged, self._is_performance_day = None, False
        self.prices = self._units.publish(ref)

    def charge_fees(self, is_performance_day: bool) -> None:
        """Charges every stake its management fee and, on a performance day, its performance fee."""
        register, now = self._register, self._now
        self._due = due = register.values(now)
        self._charged = charged = due if is_performance_day else due.without_performance_fees()
        self._is_performance_day = is_performance_day
        stakes = fee_day.after_fees(register.stakes, charged, now, is_performance_day)
        self._register, self._now = Register(stakes, total(charged.net)), stakes.columns.since
        for unit in self._units.by_class.values():
            unit.pay_fees(is_performance_day, self._history.date_of_loss(now.day))

    def deal(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Deals the orders one after another."""
        if begun := self._units.begin(orders, self.terms, self._now):
            new = {name: self._units.publish_one(name, self._now.ref) for name in begun}
            self.prices = dict(sorted((self.prices | new).items()))
        deals: list[DealRecord] = []
        for start in range(0, len(orders), ORDERS_AT_ONCE):
            # A launch opens a stake for everyone, which would take much memory all at once.
            can_compact = start and self._is_performance_day
            if can_compact and (stakes := fee_day.compacted(self._register.stakes)):
                self._register = Register(stakes, self.value)
            deals += self._dealer().deal(orders[start : start + ORDERS_AT_ONCE])
        return deals

    def end_day(self, period_deals: list[DealRecord]) -> InvestorStakes:
        """Returns the stakes as the day leaves them."""
        self._check_levels()
        register, now = self._valued
        return InvestorStakes(
            now=now,
            prices=self.prices,
            register=register,
            opening=self._opening,
            period_deals=period_deals,
            deal_sums=self._deal_sums,
            fee_day=self._charged,
            carried=self._carried() if self._charged else None,
        )

    @property
    def fees_charged(self) -> FeeAmounts:
        return self._charged.fees() if self._charged else NO_FEES

    def open_period(self, start: CarriedForward, index: HolderIndex | None = None) -> None:
        """Begins the period after a fee day, under the terms that then apply."""
        carried = carried_stakes(start)
        version = self._history.on(start.period_end + ONE_DAY)
        terms = self._history.in_force(version.number, start.performance_version)
        index = carried.holders.index if index is None else index
        stakes = fee_day.without_lapsed_losses(StakeTable(index, terms, carried.columns))
        self._register, self._now = Register(stakes, start.value), carried.columns.since
        self._units = ReferenceUnits(self._timeline, carried.units, terms)
        self._deal_sums, self._opening, self._due = DealSums(), carried.closing, NO_VALUES
        self._check_levels()

    def copy(self) -> "InvestorPool":
        """Returns a pool on which a day can be tried out, and leave this one as it is."""
        trial = copy(self)
        trial._register = self._register.copy()
        trial._units = ReferenceUnits(self._timeline, self._units.by_class, self.terms)
        return trial

    def has_every_holder_in(self, orders: Sequence[Order]) -> bool:
        """Says whether each holder has an order that takes money out."""
        leaving = {(order.investor, order.share_class) for order in orders if order.is_outgoing}
        return self._register.stakes.is_held_only_by(leaving)

    # What the queue asks, between the fees and the deals. A redemption's size is its amount.

    def net_assets(self) -> int:
        return total((self._due if self._charged else self._register.values(self._now)).net)

    def sizes(self, order: Order) -> tuple[int, int]:
        return self._dealer().sizes(order)

    def worth(self, order: Order, size: int) -> int:
        return size

    def resized(self, order: Order, size: int) -> Order:
        return order.only(amount=from_minor(size, self._timeline.terms.minor_unit))

    def has_price(self, order: Order) -> bool:
        return True  # a price of zero is refused

    def taken_by(self, order: Order) -> int:
        return self._timeline.rules.amount_of(order)

    def _dealer(self) -> Dealer:
        return Dealer(self._timeline, self._register, self._now, self.prices)

    def _start_empty(self, index: HolderIndex, now: ClockReading) -> None:
        """Starts a register under today's terms, since no period has begun for anyone."""
        today = self._history.on(now.day).number
        stakes = StakeTable(index, self._history.in_force(today, today), StakeColumns.empty(now))
        self._register, self._now = Register(stakes, 0), now

    def _carried(self) -> CarriedInvestorStakes:
        stakes = self._register.stakes
        columns = fee_day.after_deals(stakes, self._is_performance_day)
        if self._is_performance_day:
            closing = ValueColumns.without_fees(columns.balances)
        else:
            closing = fee_day.still_accrued(stakes, columns, self.value, self._due)
        holders = HolderList(stakes.index, len(columns.balances))
        return CarriedInvestorStakes(holders, columns, closing, self._units.by_class)

    def _check_levels(self) -> None:
        """Refuses a day on which a benchmark in use has no level, even if no fee is asked for."""
        if self._history.benchmarks:
            units = (unit.stake for unit in self._units.by_class.values())
            for stake in (*units, *self._register.stakes.with_own_terms()):
                stake.schedule.level(self._now)
