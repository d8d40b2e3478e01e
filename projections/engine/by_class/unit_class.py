"""Defines a class of a unit fund, and what each step of a valuation day does to it.

Money is in minor units. What is kept for each unit, such as the mark, is in the currency.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Self

from attrs import evolve, field, frozen

from events.money import from_minor
from projections.engine.dealing.units import UnitScale
from projections.engine.fees import formula
from projections.engine.fees.arithmetic import UNROUNDED
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.clocks import Ticks
from projections.engine.fees.exact import ZERO, rounded, rounded_quotient, split_by
from projections.engine.fees.losses import Losses, after_result, still_carried
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import NO_FEES, FeeAmounts

BORNE_PLACES = 12  # of the fees that one unit bears


@frozen
class UnitClass:
    """Holds a class's units, its capital and its fees. Each step returns the class as it leaves it.

    The capital is the class's part of the fund after the fees that are certain, and before the
    performance fee, which may still reverse.
    """

    scale: UnitScale
    price: Decimal  # the last one, less any distribution and divided by any split since
    mark: Decimal
    marked: ClockReading
    units: int = 0
    capital: int = 0
    accrual: Decimal = ZERO  # of the management fee, not rounded
    accrued: int = 0  # the performance fee
    locked_in: int = 0  # by redemptions
    offset: int = 0  # keeps new money from raising the performance fee
    paid: Decimal = ZERO  # what a unit has been distributed since the mark
    losses: Losses = field(factory=dict)  # of one unit
    # Since the period began.
    charged: FeeAmounts = NO_FEES
    split_into: int = 1  # the units that one unit has become
    borne: FeeAmounts = NO_FEES  # by those units, as counts of the last of BORNE_PLACES

    @property
    def management_fee(self) -> int:
        """Returns the accrued management fee."""
        return rounded(self.accrual)

    @property
    def certain_fees(self) -> int:
        return self.management_fee + self.locked_in

    @property
    def net_assets(self) -> int:
        return self.capital - self.accrued

    @property
    def loss_carried(self) -> Decimal:
        """Returns what one unit has still to recover."""
        return sum(self.losses.values(), ZERO)

    # Step 2

    def accruing(self, days: Iterable[CountedDays], schedule: FeeSchedule) -> Self:
        """Accrues the management fee on those days' values. The capital pays the rise."""
        accrual = sum(map(schedule.management_fee_of, days), self.accrual)
        rise = rounded(accrual) - self.management_fee
        return evolve(self, accrual=accrual, capital=self.capital - rise)

    def without_deficit(self) -> Self:
        """Takes back the management fee that the capital could not pay."""
        if self.capital >= 0:
            return self
        return evolve(self, accrual=max(self.accrual + self.capital, ZERO), capital=0)

    # Steps 4 and 5

    def indexed_mark(self, schedule: FeeSchedule, now: ClockReading) -> Decimal:
        return self.mark * schedule.level(now) / schedule.level(self.marked)

    def unit_inputs(self, schedule: FeeSchedule, now: ClockReading) -> formula.Inputs:
        """Returns the formula's inputs for one unit, whose management fee is already taken off."""
        mark = self.indexed_mark(schedule, now)
        return schedule.inputs(
            gross=self.scale.each(self.capital, self.units) + self.paid,
            weight=0,
            yearly_rate=0,
            age=0,
            charged=0,
            invested=self.mark,
            costs=mark,
            losses=self.loss_carried,
            thresholds=formula.thresholds(
                schedule.hurdles, [(mark, now.clock - self.marked.clock)]
            ),
            rates=schedule.rates,
        )

    def unit_fees(self, schedule: FeeSchedule, now: ClockReading) -> formula.Fees:
        return formula.fees(self.unit_inputs(schedule, now), UNROUNDED)

    def fee_of_all_units(self, schedule: FeeSchedule, now: ClockReading) -> int:
        """Returns the performance fee before the offset."""
        each = self.unit_fees(schedule, now).performance_fee
        return rounded(self.scale.times(self.units, Decimal(each)))

    def priced(self, schedule: FeeSchedule, now: ClockReading, rounding: str) -> Self:
        """Accrues the performance fee, and sets the price from what it leaves."""
        accrued = min(max(self.fee_of_all_units(schedule, now) - self.offset, 0), self.capital)
        price = self.scale.as_price(self.scale.each(self.capital - accrued, self.units), rounding)
        return evolve(self, accrued=accrued, price=from_minor(price, self.scale.price))

    def fees_since(self, before: "UnitClass") -> FeeAmounts:
        """Returns how far each accrued fee has risen."""
        return FeeAmounts(
            self.management_fee - before.management_fee, self.accrued - before.accrued
        )

    def bearing_since(self, before: "UnitClass") -> Self:
        """Adds what the day's fees come to for one unit."""
        rises = self.fees_since(before)
        times, over = 10 ** (BORNE_PLACES + self.scale.units), self.units * 10**self.scale.money
        each = (self.split_into * rounded_quotient(rise * times, over) for rise in rises)
        return evolve(self, borne=self.borne.plus(*each))

    # Step 6

    def after_performance_day(
        self, schedule: FeeSchedule, now: ClockReading, date_of_loss: Ticks
    ) -> Self:
        """Charges the performance fee, carries the period's result, and sets a new mark."""
        losses: Losses = {}
        if schedule.has_mark:
            result = self.price + self.paid - self.indexed_mark(schedule, now)
            losses = after_result(self.losses, result, date_of_loss, UNROUNDED)
        return evolve(
            self.marked_at(self.price, now),
            capital=self.capital - self.accrued,
            accrued=0,
            losses=still_carried(losses, now.clock, schedule.memory),
            charged=self.charged.plus(0, self.accrued),
        )

    def marked_at(self, mark: Decimal, now: ClockReading) -> Self:
        """Starts again from that mark, with no losses."""
        return evolve(self, mark=mark, marked=now, paid=ZERO, losses={}, offset=0)

    # Step 7

    def redeeming(self, units: int, amount: int) -> Self:
        """Pays for those units, which lock in their part of the accrued performance fee."""
        locked_in = rounded_quotient(self.accrued * units, self.units)
        return evolve(
            self,
            units=self.units - units,
            capital=self.capital - amount - locked_in,
            accrued=self.accrued - locked_in,
            locked_in=self.locked_in + locked_in,
            offset=rounded_quotient(self.offset * (self.units - units), self.units),
        )

    def issuing(self, units: int, invested: int) -> Self:
        return evolve(self, units=self.units + units, capital=self.capital + invested)

    def without_fee_on_new_money(self, schedule: FeeSchedule, now: ClockReading) -> Self:
        """Raises the offset until step 4 would give no more than what is left accrued."""
        offset = self.fee_of_all_units(schedule, now) - self.accrued
        return evolve(self, offset=max(offset, self.offset))

    # Step 8

    def after_fee_day(self) -> Self:
        """Charges the accrued management fee, and the performance fee that is locked in."""
        charged = self.charged.plus(self.management_fee, self.locked_in)
        return evolve(self, accrual=ZERO, locked_in=0, charged=charged)

    # Between valuation days

    def in_new_period(self, schedule: FeeSchedule) -> Self:
        losses = self.losses if schedule.has_mark else {}
        return evolve(self, losses=losses, charged=NO_FEES, split_into=1, borne=NO_FEES)

    def distributing(self, each: Decimal, amount: int) -> Self:
        """Pays `each` on every unit, which comes to `amount`."""
        capital = self.capital - amount
        return evolve(self, capital=capital, paid=self.paid + each, price=self.price - each)

    def split(self, new_for_one: int) -> Self:
        return evolve(
            self,
            units=self.units * new_for_one,
            split_into=self.split_into * new_for_one,
            price=self.price / new_for_one,
            mark=self.mark / new_for_one,
            paid=self.paid / new_for_one,
            losses={made: loss / new_for_one for made, loss in self.losses.items()},
        )


Classes = Mapping[str, UnitClass]


def by_capital(amount: int, classes: Classes) -> dict[str, int]:
    """Splits an amount among classes by their capital. A tie goes to the lowest name."""
    names = sorted(classes)
    weights = [classes[name].capital for name in names]
    parts = split_by(amount, weights if any(weights) else [1] * len(names))
    return dict(zip(names, parts, strict=True))
