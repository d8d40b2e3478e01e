"""Reports on the classes and the stakes of a unit fund, at the end of a day."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Literal

import numpy as np
from attrs import Factory, define, frozen

from events.model import Split
from projections.engine.by_class.priority import Claim
from projections.engine.by_class.unit_class import BORNE_PLACES, UnitClass
from projections.engine.columnar.columns import Column, narrowed, padded, scaled, total, zeros
from projections.engine.columnar.day_rows import DayRows, FixedUnits
from projections.engine.columnar.deal_sums import DealSums
from projections.engine.columnar.holder_index import HolderList
from projections.engine.columnar.unit_columns import UnitColumns
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing.orders import INCOMING, DealRecord
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.exact import exactly, rounded
from projections.engine.fees.stake import NO_FEES, FeeAmounts, Holder, Parcels
from projections.engine.fees.terms_history import TermsInForce
from projections.engine.row import RowAmounts, RowParts, with_gain

Step = Literal[
    "left", "split", "management", "priority", "priced", "performance", "dealt", "closing"
]

_MOST_PARCELS_EACH_MONTH = 200_000
_MOST_FAULTS_NAMED = 100
_UP = Decimal(f"1.{1:040}")  # so that a true half rounds up, though a split has cut a loss's digits


@define
class ClassDay:
    """Holds the classes as each step of a valuation day left them, and what the steps counted.

    `left` is how the day found them. Only a performance day has the step `performance`.
    """

    now: ClockReading
    is_fee_day: bool
    after: dict[Step, Mapping[str, UnitClass]]
    counted: Mapping[str, list[CountedDays]] = Factory(dict)  # for the management fee
    claims: Mapping[str, Claim] = Factory(dict)

    def charged(self) -> dict[str, FeeAmounts]:
        """Returns the fees that this day charged each class."""
        before = {name: each.charged for name, each in self.after["left"].items()}
        return {
            name: each.charged.plus(*(-fee for fee in before.get(name, NO_FEES)))
            for name, each in self.after["closing"].items()
        }


@frozen
class CarriedClasses:
    """Holds the classes and the register, after a fee day's fees and deals."""

    holders: HolderList
    classes: Mapping[str, UnitClass]
    register: UnitColumns
    now: ClockReading

    @classmethod
    def of(
        cls, classes: Mapping[str, UnitClass], register: UnitColumns, now: ClockReading
    ) -> "CarriedClasses":
        return cls(HolderList(register.index, len(register.index)), classes, register, now)

    @property
    def begun_classes(self) -> list[str]:
        return list(self.classes)

    @property
    def is_bulky(self) -> bool:
        return len(self.register.parcels) > _MOST_PARCELS_EACH_MONTH


@define
class PeriodSoFar:
    """Holds how a fee period began, and what its valuation days have done since."""

    classes: Mapping[str, UnitClass]
    register: UnitColumns
    days: dict[dt.date, ClassDay] = Factory(dict)
    splits: list[Split] = Factory(list)
    deal_sums: DealSums = Factory(DealSums)
    _flows: Counter[tuple[str, str]] = Factory(Counter)
    _counted: int = 0

    def flows(self, deals: list[DealRecord]) -> Counter[tuple[str, str]]:
        """Returns the sums of the period's deals, by class and by the row's column."""
        for deal in deals[self._counted :]:
            outgoing = "distributions" if deal.type == "distribution" else "redemptions"
            column = "subscriptions" if deal.type in INCOMING else outgoing
            self._flows[deal.share_class, column] += abs(deal.flow)
        self._counted = len(deals)
        return self._flows


@define(slots=False)
class ClassStakes:
    """Is the `DayStakes` of a unit fund. Its totals come from the classes, not from the rows."""

    day: ClassDay
    terms: TermsInForce
    prices: Mapping[str, int]
    register: UnitColumns
    period: PeriodSoFar
    period_deals: list[DealRecord]
    carried: CarriedClasses | None

    @property
    def classes(self) -> Mapping[str, UnitClass]:
        return self.day.after["closing"]

    def net_of(self, investor: str, share_class: str) -> int:
        if not (units := self.register.held_by(investor, share_class)):
            return 0
        return int(self.classes[share_class].scale.value(units, self.prices[share_class]))

    @exactly
    def parcels_of(self, investor: str, share_class: str) -> Parcels:
        held = self.register.parcels_of(investor, share_class)
        own = self.classes.get(share_class)
        return tuple((p.since, own.scale.times(p.units, own.price)) for p in held) if own else ()

    @exactly
    def charged_by_class(self) -> dict[str, FeeAmounts]:
        return self.day.charged()

    @exactly
    def accrued_by_class(self) -> dict[str, FeeAmounts]:
        return {name: _accrued(each) for name, each in self.classes.items()}

    def count_investors(self, share_class: str | None) -> int:
        return self.register.count_investors(share_class)

    @exactly
    def totals(self) -> dict[str | None, RowAmounts]:
        parts = {name: self._class_row(name) for name in self.classes}
        whole = RowParts(*(sum(each[at] for each in parts.values()) for at in range(_PARTS)))
        return {None: with_gain(whole), **{name: with_gain(each) for name, each in parts.items()}}

    def _class_row(self, name: str) -> RowParts[int]:
        own, opening = self.classes[name], self.period.classes.get(name)
        accrued, flows = _accrued(own), self.period.flows(self.period_deals)
        at_opening = opening.accrued if opening else 0
        return RowParts(
            opening_nav=opening.net_assets if opening else 0,
            subscriptions=flows[name, "subscriptions"],
            redemptions=flows[name, "redemptions"],
            distributions=flows[name, "distributions"],
            management_fee=own.charged.management + accrued.management,
            performance_fee=own.charged.performance + accrued.performance - at_opening,
            post_fee_nav=own.net_assets,
            loss_carried=rounded(own.scale.times(own.units, own.loss_carried)),
            management_fee_accrued=accrued.management,
            performance_fee_accrued=accrued.performance,
            management_fee_charged=own.charged.management,
            performance_fee_charged=own.charged.performance,
        )

    def rows(self) -> DayRows:
        return self._rows

    @cached_property
    @exactly
    def _rows(self) -> DayRows:
        """Returns each holder's row. Its fees are those that the holder's units bore."""
        index, period, terms = self.register.index, self.period, self.terms.version.terms
        period.deal_sums.catch_up(self.period_deals, index)
        paid_in, paid_out, distributed, *_ = period.deal_sums.columns
        size = len(index)
        units, opening = padded(self.register.units, size), padded(period.register.units, size)
        has_row = opening > 0
        has_row[[slot for slot, *_ in self._changes]] = True
        return DayRows(
            date=self.day.now.day,
            is_final=self.carried is not None,
            prices=self.prices,
            places=terms.minor_unit,
            price_places=terms.price_decimals,
            holders=HolderList(index, size),
            held=units > 0,
            has_row=has_row,
            columns=RowParts(
                self._times(opening, {n: each.price for n, each in period.classes.items()}),
                *(paid_in, paid_out, distributed, self._borne(0), self._borne(1)),
                self._times(units, {name: each.price for name, each in self.classes.items()}),
                self._times(units, {n: c.loss_carried * _UP for n, c in self.classes.items()}),
                *[zeros(size)] * 4,  # the class is charged, and no holder
            ),
            units=FixedUnits(units, {n: each.scale.units for n, each in self.classes.items()}),
        )

    @cached_property
    def _changes(self) -> list[tuple[int, int, str, FeeAmounts, int]]:
        """Lists each deal's slot, change of units and class, and the fees and splits by then."""
        changes = []
        for deal in self.period_deals:
            if deal.type != "distribution":
                slot = self.register.index.add(deal.investor, deal.share_class)
                units = deal.by_units.number * (1 if deal.type in INCOMING else -1)
                then = self.period.days[deal.date].after["closing"][deal.share_class]
                borne = NO_FEES if deal.type == "opening" else then.borne
                changes.append((slot, units, deal.share_class, borne, then.split_into))
        return changes

    def _borne(self, fee: int) -> Column:
        """Adds up what one of the fees came to for a unit x the units held, over the period."""
        index, classes = self.register.index, self.classes
        sums = padded(self.period.register.units, len(index)).astype(object)
        for name, each in classes.items():
            sums[index.of_class(name, len(sums))] *= each.borne[fee]
        for slot, units, name, then, split_into in self._changes:
            sums[slot] += units * (classes[name].borne[fee] - then[fee]) // split_into
        return self._times(sums, dict.fromkeys(classes, Decimal(1).scaleb(-BORNE_PLACES)))

    def _times(self, units: Column, each: Mapping[str, Decimal]) -> Column:
        """Returns round(units x an amount for each unit of their class), for every stake."""
        amounts: Column = np.zeros(len(units), object)
        for name in (name for name, amount in each.items() if amount):
            chosen = self.register.index.of_class(name, len(units))
            times, over = self.classes[name].scale.times(1, each[name]).as_integer_ratio()
            amounts[chosen] = scaled(units[chosen], times, over)
        return narrowed(amounts)

    @exactly
    def faulty_rows(self, last_fee_day: CarriedForward | None) -> Iterator[tuple[Holder, str]]:
        index = self.register.index
        units = padded(self.register.units, len(index))
        left = carried_classes(last_fee_day).register.units if last_fee_day else zeros(0)
        dealt = padded(left, len(index)).astype(object)
        for name, each in self.classes.items():
            dealt[index.of_class(name, len(dealt))] *= each.split_into
        for slot, change, name, _, split_into in self._changes:
            dealt[slot] += change * self.classes[name].split_into // split_into
        in_parcels = padded(self.register.units_in_parcels(), len(index))
        faults = {
            "the register's units are not those issued less those redeemed": units != dealt,
            "the register's units are not those of the parcels": units != in_parcels,
            "the units are negative": units < 0,
        }
        for fault, where in faults.items():
            for slot in np.flatnonzero(where)[:_MOST_FAULTS_NAMED].tolist():
                yield index.holder(slot), fault
        for name, each in self.classes.items():
            if total(units[index.of_class(name, len(units))]) != each.units:
                yield ("class", name), "its units are not the sum of the register's"
            if abs(self._rows.totals(name).post_fee_nav - each.net_assets) > self._bound(name):
                yield ("class", name), "its net assets are too far from the sum of the rows"

    def _bound(self, name: str) -> int:
        """Returns by how much a class's net assets can differ from its rows' sum.

        That is the rounding of the price, of each row and of the day's deals, the charges that
        stay in the fund, and what subscriptions at the initial price paid above or below it.
        """
        own, price = self.classes[name], self.prices.get(name, 0)
        before = self.day.after["priced"].get(name, own)
        bound: int = own.scale.value(before.units, 1) + self.count_investors(name) + 1
        for deal in (deal for deal in self.period_deals if deal.date == self.day.now.day):
            bound += deal.by_units.kept
            if deal.share_class == name:
                count, paid = deal.by_units.number, deal.by_units.price
                bound += own.scale.value(1, paid) + own.scale.value(count, abs(price - paid)) + 2
        return bound


_PARTS = len(RowParts._fields)


def _accrued(own: UnitClass) -> FeeAmounts:
    return FeeAmounts(own.management_fee, own.accrued + own.locked_in)


def classes_of(day: Day) -> ClassStakes:
    """Returns a day's classes and stakes, for code that serves unit funds alone."""
    assert isinstance(day.stakes, ClassStakes)
    return day.stakes


def carried_classes(fee_day: CarriedForward) -> CarriedClasses:
    """Returns what a fee day carried, for code that serves unit funds alone."""
    assert isinstance(fee_day.stakes, CarriedClasses)
    return fee_day.stakes
