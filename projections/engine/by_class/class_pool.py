"""Moves a unit fund through the eight steps of a valuation day.

A day with no orders costs the same however many holders there are.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from copy import copy
from decimal import Decimal
from functools import partial

from attrs import evolve

from events.model import Distribution, Split
from events.money import from_minor
from events.terms import STANDARD_CLASS
from projections.engine.by_class.class_deals import after_deals, opened
from projections.engine.by_class.class_rules import ClassRules
from projections.engine.by_class.class_stakes import (
    CarriedClasses,
    ClassDay,
    ClassStakes,
    PeriodSoFar,
    Step,
    carried_classes,
)
from projections.engine.by_class.priority import by_priority
from projections.engine.by_class.unit_class import Classes, UnitClass, by_capital
from projections.engine.by_class.unit_dealer import UnitDealer
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.unit_columns import UnitColumns
from projections.engine.day import CarriedForward
from projections.engine.dealing.orders import DealRecord, Order, UnitDeal
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.clocks import ONE_DAY
from projections.engine.fees.exact import rate_of, rounded
from projections.engine.fees.stake import NO_FEES, FeeAmounts
from projections.engine.timeline import Timeline
from projections.engine.valuing import too_large_a_distribution


class ClassPool:
    """Holds the classes and the register. `Fund` calls its steps in the order below."""

    prices: dict[str, int]  # of the last valuation day
    empty_deals: list[DealRecord]
    _today: ClassDay

    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        self._timeline, self._history = timeline, timeline.terms_history
        self._launch = start.launch if start else None
        self._classes: Classes = {}  # those that have dealt, in name order
        if start:
            holders = start.stakes.holders
            self.open_period(start, holders.index.first(holders.count))
        else:
            first = self._history.starts[0]
            self.terms = self._history.in_force(0, 0)
            self._now = timeline.clocks_on(first, first, "")
            self._register = UnitColumns(HolderIndex())
            self._period = PeriodSoFar({}, self._register)

    @property
    def certain_fees(self) -> int:
        return sum(each.certain_fees for each in self._classes.values())

    @property
    def value(self) -> int:
        return sum(each.capital for each in self._classes.values()) + self.certain_fees

    @property
    def is_empty(self) -> bool:
        return not self._held()

    # Between valuation days. Before the first deal of their class, these events are only history.

    def split(self, event: Split) -> None:
        if (name := event.share_class or STANDARD_CLASS) in self._classes:
            self._classes = {**self._classes, name: self._classes[name].split(int(event.amount))}
            self._register = self._register.split(name, int(event.amount))
            self._period.splits.append(event)

    def distribute(self, event: Distribution) -> list[DealRecord]:
        """Pays each holder their units' dividend out of the capital, and withholds its tax."""
        name, date = event.share_class or STANDARD_CLASS, event.date
        if (own := self._held().get(name)) is None:
            return []
        payments, charges = [], self._timeline.charges_on(date)
        price = own.scale.as_price(own.price, "nearest")
        for investor, _, units in self._register.holders(name):
            if amount := rounded(own.scale.times(units, event.amount)):
                tax = rounded(amount * rate_of(charges(investor, name).scheme.distribution_tax))
                paid = DealRecord(date, date, event.ref, investor, name, "distribution", amount)
                paid.units = UnitDeal(units, own.scale.units, price, tax)
                paid.priced = event.amount, own.price
                payments.append(paid)
        amount = sum(paid.amount for paid in payments)
        if event.amount >= own.price or amount > own.net_assets:
            raise too_large_a_distribution(event, own.price)
        self._classes = {**self._classes, name: own.distributing(event.amount, amount)}
        return payments

    # A valuation day

    def revalue(
        self, date: dt.date, value: int, due: Sequence[Order], ref: str, *, is_fee_day: bool
    ) -> None:
        """Takes steps 1 to 5, which give the prices. On launch day, the openings give them."""
        last, left = self._now, self._held()
        self._now = now = self._timeline.clocks_after(last, date, ref, is_fee_day=is_fee_day)
        if not left:  # no period has begun for anyone
            version = self._history.on(date).number
            self.terms = self._history.in_force(version, version)
        self._today = today = ClassDay(now, is_fee_day, {"left": self._classes})
        self._launch = self._launch or date
        self._rules = rules = ClassRules(self._timeline, self.terms, now, self._launch)

        # 1. Split the value, less the certain fees, by the capital that each class was left with.
        parts = by_capital(value - self.certain_fees, left) if left else {}
        held = self._step("split", {n: evolve(c, capital=parts[n]) for n, c in left.items()})

        # 2. Accrue the management fee.
        today.counted = {n: list(self._days(n, left[n], c, last)) for n, c in held.items()}
        accruing = {n: c.accruing(today.counted[n], rules.schedule(n)) for n, c in held.items()}
        held = self._step("management", accruing)

        # 3. Priority classes take their part.
        held, today.claims = by_priority(held, rules.priorities(held), now)
        held = self._step("priority", {name: c.without_deficit() for name, c in held.items()})

        # 4 and 5. Accrue the performance fee, and work out the price.
        priced = {
            name: own.priced(rules.schedule(name), now, rules.scheme(name).price_rounding)
            for name, own in held.items()
        }
        self._step("priced", {name: own.bearing_since(left[name]) for name, own in priced.items()})

        # Opening balances deal first, and the same two steps price their classes.
        self._dealer = UnitDealer(rules, self._classes, self._register)
        self._openings = self._dealer.open([order for order in due if order.type == "opening"])
        if self._openings:
            self._step("priced", opened(self._openings, rules))
            self._dealer = UnitDealer(rules, self._classes, self._dealer.register)
        self.prices = {name: self._dealer.quote(name).price for name in self._held()}

    def charge_fees(self, is_performance_day: bool) -> None:
        """Takes step 6, for the classes that had units as the day began."""
        if is_performance_day:
            names = self._today.counted
            self._step("performance", {name: self._after_performance_day(name) for name in names})

    def deal(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Takes step 7: the orders deal, and the classes take in what they did."""
        dealer = self._dealer
        deals = dealer.deal([order for order in orders if order.type != "opening"])
        self._register, self.empty_deals = dealer.register, dealer.empty_deals
        for deal in self.empty_deals:  # a replay from the cache knows old investors by the index
            self._register.index.add(deal.investor, deal.share_class)
            if deal.details.to:
                self._register.index.add(deal.details.to, deal.details.to_class)
        names = sorted({*self.prices, *(deal.share_class for deal in deals)})
        self.prices = {name: dealer.quote(name).price for name in names}
        self._step("dealt", after_deals(self._classes, deals, self._rules))
        return self._openings + deals

    def end_day(self, period_deals: list[DealRecord]) -> ClassStakes:
        """Takes step 8, and returns the classes and stakes as the day leaves them."""
        today = self._today
        is_charged = today.is_fee_day or self.is_empty
        charged = {n: c.after_fee_day() for n, c in self._classes.items()} if is_charged else {}
        self._step("closing", charged)
        self._period.days[self._now.day] = today
        carried = None
        if today.is_fee_day:
            self._register = self._register.merged()
            carried = CarriedClasses.of(self._classes, self._register, self._now)
        return ClassStakes(
            today, self.terms, self.prices, self._register, self._period, period_deals, carried
        )

    @property
    def fees_charged(self) -> FeeAmounts:
        fees = NO_FEES
        for each in self._today.charged().values():
            fees = fees.plus(*each)
        return fees

    def open_period(self, start: CarriedForward, index: HolderIndex | None = None) -> None:
        """Begins the period after a fee day, under the terms that then apply."""
        carried, version = carried_classes(start), self._history.on(start.period_end + ONE_DAY)
        self.terms = self._history.in_force(version.number, start.performance_version)
        self._now, self._register = carried.now, carried.register
        if index is not None:
            self._register = evolve(carried.register, index=index)
        schedule = partial(self.terms.schedule, "")
        self._classes = {n: c.in_new_period(schedule(n)) for n, c in carried.classes.items()}
        self._period = PeriodSoFar(self._classes, self._register)
        for name, each in self._held().items():  # refuses a new benchmark that lacks a mark's level
            schedule(name).level(each.marked)

    def copy(self) -> "ClassPool":
        """Returns a pool on which a day can be tried out, and leave this one as it is."""
        trial, index = copy(self), self._register.index
        trial._register = evolve(self._register, index=index.first(len(index)))
        return trial

    def has_every_holder_in(self, orders: Sequence[Order]) -> bool:
        """Says whether each holder has an order that takes units out."""
        leaving = {(order.investor, order.share_class) for order in orders if order.is_outgoing}
        held = sum(each.units for each in self._classes.values())
        return sum(self._register.held_by(*stake) for stake in leaving) == held

    # What the queue asks, between the fees and the deals. A redemption's size is its units.

    def net_assets(self) -> int:
        return sum(each.net_assets for each in self._classes.values())

    def sizes(self, order: Order) -> tuple[int, int]:
        return self._dealer.sizes(order)

    def worth(self, order: Order, size: int) -> int:
        quote = self._dealer.quote(order.share_class)
        return int(quote.scale.value(size, quote.price))

    def resized(self, order: Order, size: int) -> Order:
        return order.only(units=from_minor(size, self._dealer.quote(order.share_class).scale.units))

    def has_price(self, order: Order) -> bool:
        is_any_zero = not all(self.prices.values()) and order.type != "opening"  # it sets the price
        return not is_any_zero or 0 not in map(self.prices.get, order.classes)

    def taken_by(self, order: Order) -> int:
        return self._dealer.taken_by(order)

    # The steps' details

    def _step(self, step: Step, changed: Classes) -> Classes:
        """Takes in the classes that a step has changed, and keeps them all for an explanation."""
        self._classes = self._today.after[step] = dict(sorted({**self._classes, **changed}.items()))
        return changed

    def _days(
        self, name: str, left: UnitClass, split: UnitClass, last: ClockReading
    ) -> Iterator[CountedDays]:
        """Yields the time since the last valuation day, with the values that the fee is on."""
        now, base = self._now, self._rules.schedule(name).base
        earlier, today = (Decimal(each.capital + left.management_fee) for each in (left, split))
        if base == "daily":
            terms, starts = self._timeline.terms, self._history.starts
            yield from now.days_since(last, earlier, today, terms, starts)
        else:
            value, length = today if base == "closing" else earlier, now.counted - last.counted
            yield CountedDays(last.through + ONE_DAY, now.through, value, length, 0)

    def _after_performance_day(self, name: str) -> UnitClass:
        """A cumulative class that got less than its claim takes that claim as its mark."""
        own, claim, rules = self._classes[name], self._today.claims.get(name), self._rules
        date_of_loss = self._history.date_of_loss(rules.now.day)
        after = own.after_performance_day(rules.schedule(name), rules.now, date_of_loss)
        if claim and own.capital < claim.amount and rules.priorities([name])[name].cumulative:
            mark = rules.as_price(name, own.scale, own.scale.each(claim.amount, own.units))
            return after.marked_at(mark, rules.now)
        return after

    def _held(self) -> Classes:
        return {name: each for name, each in self._classes.items() if each.units}
