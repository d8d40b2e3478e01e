"""Moves a unit fund through the eight steps of a valuation day.

A day with no orders costs the same however many holders there are.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from decimal import Decimal
from functools import cache

from attrs import evolve

from events.model import Distribution, Split
from events.money import from_minor, to_minor
from events.terms import STANDARD_CLASS, Priority, Terms
from projections.engine.by_class.class_stakes import (
    CarriedClasses,
    ClassDay,
    ClassStakes,
    PeriodSoFar,
    Step,
    carried_classes,
)
from projections.engine.by_class.priority import by_priority, groups_of
from projections.engine.by_class.unit_class import UnitClass
from projections.engine.by_class.unit_dealer import Quote, UnitDealer
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.unit_columns import UnitColumns
from projections.engine.day import CarriedForward
from projections.engine.dealing.orders import INCOMING, DealRecord, Order, UnitDeal
from projections.engine.dealing.units import UnitScale
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.clocks import ONE_DAY, period_of
from projections.engine.fees.exact import rate_of, rounded, split_by
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import NO_FEES, FeeAmounts
from projections.engine.launch import check_unit_decimals, first_mark, first_unit_price
from projections.engine.timeline import Timeline
from projections.engine.valuing import too_large_a_distribution

Classes = Mapping[str, UnitClass]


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

    def distribute(self, event: Distribution) -> list[DealRecord]:
        """Pays each holder their units' dividend out of the capital, and withholds its tax."""
        name, date = event.share_class or STANDARD_CLASS, event.date
        if (own := self._held().get(name)) is None:
            return []
        payments, charges, price = [], self._timeline.charges_on(date), self._quote(name).price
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
        through = period_of(date, self._timeline.terms).last if is_fee_day else date
        self._now = now = self._timeline.clocks_on(date, max(last.through, through), ref)
        if not left:  # no period has begun for anyone
            version = self._history.on(date).number
            self.terms = self._history.in_force(version, version)
        self._today = today = ClassDay(now, is_fee_day, {"left": self._classes})
        self._launch = self._launch or date

        # 1. Split the value, less the certain fees, by the capital that each class was left with.
        parts = _by_capital(value - self.certain_fees, left) if left else {}
        held = self._step("split", {n: evolve(c, capital=parts[n]) for n, c in left.items()})

        # 2. Accrue the management fee.
        today.counted = {n: list(self._days(n, left[n], c, last)) for n, c in held.items()}
        accruing = {n: c.accruing(today.counted[n], self._schedule(n)) for n, c in held.items()}
        held = self._step("management", accruing)

        # 3. Priority classes take their part.
        held, today.claims = by_priority(held, self._priorities(), now)
        held = self._step("priority", {name: c.without_deficit() for name, c in held.items()})

        # 4 and 5. Accrue the performance fee, and work out the price.
        self._step("priced", {n: self._priced(n, c, left[n]) for n, c in held.items()})
        self._openings = self._open([order for order in due if order.type == "opening"])
        self.prices = {name: self._quote(name).price for name in self._held()}
        self._dealer = self._new_dealer()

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
        names = sorted({*self.prices, *(deal.share_class for deal in deals)})
        self.prices = {name: self._quote(name).price for name in names}
        changed = self._after_deals([deal for deal in deals if not deal.is_between_holders])
        changed |= self._with_charges_kept(deals, {**self._held(), **changed})
        for name, each in changed.items():
            if each.units:
                changed[name] = each.without_fee_on_new_money(self._schedule(name), self._now)
        self._step("dealt", changed)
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
        self._classes = {n: c.in_new_period(self._schedule(n)) for n, c in carried.classes.items()}
        self._period = PeriodSoFar(self._classes, self._register)
        for name, each in self._held().items():  # refuses a new benchmark that lacks a mark's level
            self._schedule(name).level(each.marked)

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
        quote = self._quote(order.share_class)
        return int(quote.scale.value(size, quote.price))

    def resized(self, order: Order, size: int) -> Order:
        return order.only(units=from_minor(size, self._quote(order.share_class).scale.units))

    def has_price(self, order: Order) -> bool:
        return all(self.prices.values()) or 0 not in map(self.prices.get, order.classes)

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
        now, base = self._now, self._schedule(name).base
        earlier, today = (Decimal(each.capital + left.management_fee) for each in (left, split))
        if base == "daily":
            terms, starts = self._timeline.terms, self._history.starts
            yield from now.days_since(last, earlier, today, terms, starts)
        else:
            value, length = today if base == "closing" else earlier, now.counted - last.counted
            yield CountedDays(last.through + ONE_DAY, now.through, value, length, 0)

    def _priced(self, name: str, own: UnitClass, before: UnitClass) -> UnitClass:
        rounding = self._scheme(name).price_rounding
        return own.priced(self._schedule(name), self._now, rounding).bearing_since(before)

    def _after_performance_day(self, name: str) -> UnitClass:
        """A cumulative class that got less than its claim takes that claim as its mark."""
        own, claim, now = self._classes[name], self._today.claims.get(name), self._now
        after = own.after_performance_day(
            self._schedule(name), now, self._history.date_of_loss(now.day)
        )
        if claim and own.capital < claim.amount and self._priorities()[name].cumulative:
            mark = self._as_price(name, own.scale, own.scale.each(claim.amount, own.units))
            return after.marked_at(from_minor(mark, own.scale.price), now)
        return after

    def _open(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Deals the opening balances, from which steps 4 and 5 give their classes' prices."""
        if not orders:
            return []
        timeline, now, dealer = self._timeline, self._now, self._new_dealer()
        first = cache(lambda name: first_unit_price(timeline, name, now.day))
        deals, opened = dealer.open(orders, first), {}
        for name, (units, amount) in _flows(deals).items():
            _, mark = first_mark(timeline, name, now, is_launch=True) or (0, (first(name), now))
            own = self._class(name).marked_at(*mark).issuing(units, amount)
            opened[name] = self._priced(name, own, own)
        self._register = dealer.register
        self._step("priced", opened)
        for deal in deals:
            price = to_minor(opened[deal.share_class].price, timeline.terms.price_decimals)
            deal.units = deal.by_units._replace(price=price)
        return deals

    def _after_deals(self, deals: Sequence[DealRecord]) -> dict[str, UnitClass]:
        """Returns the classes that redeemed or issued units. First units set a new mark."""
        changed, now = dict[str, UnitClass](), self._now
        for name, flow in _flows(d for d in deals if d.type not in INCOMING).items():
            changed[name] = self._classes[name].redeeming(*flow)
        begun = []
        for name, flow in _flows(d for d in deals if d.type in INCOMING).items():
            if not (own := changed.get(name) or self._class(name)).units:
                price = from_minor(self.prices[name], own.scale.price)
                own = evolve(own, price=price).marked_at(price, now)
                begun.append(name)
            changed[name] = own.issuing(*flow)
        # A junior class that had no units takes none of the others' past gains.
        for junior in begun:
            for name in groups_of(self._priorities()).get(junior, ()):
                if (own := changed.get(name) or self._class(name)).units:
                    changed[name] = own.marked_at(own.price, now)
        return changed

    def _with_charges_kept(
        self, deals: Sequence[DealRecord], classes: Classes
    ) -> dict[str, UnitClass]:
        """Splits the charges that stay in the fund by capital. With none, the manager gets them."""
        keeping = {name for name in self.prices if self._scheme(name).charges_to == "fund"}
        kept = [deal for deal in deals if deal.charge and deal.share_class in keeping]
        if not (kept and any(each.capital for each in classes.values())):
            return {}
        for deal in kept:
            deal.units = deal.by_units._replace(kept=deal.charge)
        parts = _by_capital(sum(deal.charge for deal in kept), classes)
        return {name: classes[name].issuing(0, part) for name, part in parts.items() if part}

    def _quote(self, name: str) -> Quote:
        """Returns what a class deals at. With no units, that is its last or its first price."""
        own, scheme, day = self._class(name), self._scheme(name), self._now.day
        price = issue_price = self._as_price(name, own.scale, own.price)
        if scheme.initial_price_until and day <= scheme.initial_price_until:
            split = self._timeline.split_between(name, self._launch or day, day)
            issue_price = self._as_price(name, own.scale, scheme.initial_price / split)
        refunds = scheme.remainder == "investor"
        return Quote(own.scale, price, issue_price, refunds, own.units, own.net_assets)

    def _class(self, name: str) -> UnitClass:
        """Returns a class as it stands, or as it would begin."""
        if name in self._classes:
            return self._classes[name]
        terms, day = self._scheme(name), self._now.day
        check_unit_decimals(self._timeline, name, day)
        price = first_unit_price(self._timeline, name, day)
        scale = UnitScale(terms.minor_unit, terms.price_decimals, terms.unit_decimals)
        return UnitClass(scale, price, price, self._now)

    def _new_dealer(self) -> UnitDealer:
        day = self._now.day
        launch, quote = self._launch or day, cache(self._quote)
        return UnitDealer(self._timeline, day, launch, self._register, quote)

    def _as_price(self, name: str, scale: UnitScale, each: Decimal) -> int:
        return scale.as_price(each, self._scheme(name).price_rounding)

    def _held(self) -> Classes:
        return {name: each for name, each in self._classes.items() if each.units}

    def _schedule(self, name: str) -> FeeSchedule:
        return self.terms.schedule("", name)

    def _scheme(self, name: str) -> Terms:
        """Returns a class's terms of the day, for all but its fees."""
        return self._timeline.charges_on(self._now.day)("", name).scheme

    def _priorities(self) -> dict[str, Priority]:
        stated = {name: self._schedule(name).scheme.priority for name in self._classes}
        return {name: priority for name, priority in stated.items() if priority}


def _by_capital(amount: int, classes: Classes) -> dict[str, int]:
    """Splits an amount among classes by their capital. A tie goes to the lowest name."""
    names = sorted(classes)
    weights = [classes[name].capital for name in names]
    parts = split_by(amount, weights if any(weights) else [1] * len(names))
    return dict(zip(names, parts, strict=True))


def _flows(deals: Iterable[DealRecord]) -> dict[str, tuple[int, int]]:
    """Adds up, for each class, the deals' units and the money that they move."""
    units, money = Counter[str](), Counter[str]()
    for deal in deals:
        units[deal.share_class] += deal.by_units.number
        money[deal.share_class] += abs(deal.flow)
    return {name: (units[name], money[name]) for name in units if units[name]}
