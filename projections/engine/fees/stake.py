"""What one investor holds in one class: its lots, its marks and the losses that it carries."""

import datetime as dt
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from attrs import Factory, define, evolve

from projections.engine.fees import formula
from projections.engine.fees.arithmetic import IN_MINOR_UNITS, Arithmetic, Number
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import Ticks
from projections.engine.fees.exact import ZERO, rounded
from projections.engine.fees.losses import Losses, added
from projections.engine.fees.schedule import FeeSchedule

Lot = tuple[Decimal, Decimal, ClockReading]  # shares, cost, start: for the management fee
Mark = tuple[Decimal, ClockReading]  # cost, start: for the performance fee
# Each is (held since, worth), the oldest first: for an exit scale. Only their proportions count.
Parcels = tuple[tuple[dt.date, Decimal], ...]
Holder = tuple[str, str]  # an investor and a class, which together name a stake

_NO_LOSSES: Losses = {}
_cost = itemgetter(0)


class FeeAmounts(NamedTuple):
    """Holds the two fees, in minor units."""

    management: int
    performance: int


NO_FEES = FeeAmounts(0, 0)


@define
class StakeValue:
    """Holds one stake's value, the fees accrued on it, and what they leave."""

    gross: int
    management: int
    performance: int
    net: int


@define
class Stake:
    """Its lists are replaced and never changed, so a shallow copy of it is safe to deal on."""

    schedule: FeeSchedule
    shares: Decimal = ZERO  # the sum of its lots'
    lots: list[Lot] = Factory(list)
    marks: list[Mark] = Factory(list)
    charged: Decimal = ZERO  # management fees of the fee days since the last performance day
    losses: Losses = _NO_LOSSES
    parcels: Parcels = ()
    parcelled_on: dt.date = dt.date.min
    joined: int = 0  # the edition whose own terms it got as a newcomer, if any

    def valued(self, fund_value: int, fund_shares: Decimal, now: ClockReading) -> StakeValue:
        """Returns its part of the fund's value, and the fees that have accrued on that."""
        if not self.lots:
            return StakeValue(0, 0, 0, 0)
        gross = rounded(fund_value * self.shares / fund_shares)
        fees = self.fees(gross, now)
        management, performance = fees.management_fee, fees.performance_fee
        return StakeValue(gross, management, performance, gross - management - performance)

    def fees(
        self, gross: Number, now: ClockReading, do: Arithmetic = IN_MINOR_UNITS
    ) -> formula.Fees:
        return formula.fees(self.inputs(gross, now), do)

    def inputs(self, gross: Number, now: ClockReading) -> formula.Inputs:
        schedule, marks = self.schedule, self.aged_marks(now)
        costs = invested = sum(map(_cost, marks), ZERO)
        if schedule.benchmark:
            invested = sum(map(_cost, self.marks), ZERO)
        return schedule.inputs(
            gross,
            *self._management(gross, now),
            self.charged,
            invested,
            costs,
            sum(self.losses.values()) if self.losses else 0,
            formula.thresholds(schedule.hurdles, marks),
            schedule.rates,
        )

    def _management(self, gross: Number, now: ClockReading) -> tuple[Decimal, Decimal, Decimal]:
        """The lots' weight, the yearly rate and the lots' mean age."""
        schedule, lots, weight = self.schedule, self.lots, self.shares
        if schedule.base == "daily":
            ages = self.value_years(now)
            rates = [schedule.yearly_rates[version].at(gross, IN_MINOR_UNITS) for version in ages]
            age = sum(ages.values(), ZERO)
            return weight, age and formula.mean_age([*zip(ages.values(), rates, strict=True)]), age
        rate = schedule.yearly_rates[0].at(gross, IN_MINOR_UNITS)
        if schedule.base == "opening":
            aged = [(cost, now.years - start.years) for _, cost, start in lots]
            return sum(map(_cost, aged), ZERO), rate, formula.mean_age(aged)
        if len(lots) == 1:
            return weight, rate, now.years - lots[0][2].years
        return (
            weight,
            rate,
            formula.mean_age([(n, now.years - start.years) for n, _, start in lots]),
        )

    def value_years(self, now: ClockReading) -> dict[int, Decimal]:
        """Its mean share's value x years since the last fee day, under each edition."""
        return {
            version: formula.mean_age(
                [(shares, run - start.run_under(version)) for shares, _, start in self.lots]
            )
            for version, run in enumerate(now.run)
            if run
        }

    def aged_marks(self, now: ClockReading) -> list[tuple[Decimal, Ticks]]:
        """Each mark's cost, moved with the benchmark, and its age."""
        if not (name := self.schedule.benchmark):
            return [(cost, now.clock - start.clock) for cost, start in self.marks]
        level = now.level(name)
        return [
            (cost * level / start.level(name), now.clock - start.clock)
            for cost, start in self.marks
        ]

    def costs(self, now: ClockReading) -> Decimal:
        return sum(map(_cost, self.aged_marks(now)), ZERO)

    def below_mark(self, net: Number, now: ClockReading) -> Decimal:
        gap: Decimal = self.costs(now) + sum(self.losses.values()) - net
        return max(ZERO, gap)

    def add(self, shares: Decimal, cost: Decimal, now: ClockReading) -> None:
        """Lots of one day are one lot, and so are marks."""
        self.shares += shares
        lots, marks = self.lots, self.marks
        if lots and (last := lots[-1])[2].day == now.day:
            self.lots = [*lots[:-1], (last[0] + shares, last[1] + cost, now)]
        else:
            self.lots = [*lots, (shares, cost, now)]
        if marks and marks[-1][1].day == now.day:
            self.marks = [*marks[:-1], (marks[-1][0] + cost, now)]
        else:
            self.marks = [*marks, (cost, now)]

    def carry(self, loss: Decimal, made: Ticks) -> None:
        if loss > 0 and self.schedule.has_mark:
            self.losses = added(self.losses, {made: loss})

    def scale(self, kept: Decimal) -> None:
        """Scales everything, so that what stays is charged as it would have been."""
        if not kept:
            self.shares = self.charged = ZERO
            self.lots, self.marks, self.losses, self.parcels = [], [], _NO_LOSSES, ()
            return
        self.shares *= kept
        self.lots = [(shares * kept, cost * kept, start) for shares, cost, start in self.lots]
        self.marks = [(cost * kept, start) for cost, start in self.marks]
        if self.charged:
            self.charged *= kept
        if self.losses:
            self.losses = {made: loss * kept for made, loss in self.losses.items()}

    def hand_over(self, fraction: Decimal, heir: "Stake") -> None:
        """Moves that fraction of everything but the parcels, with its dates."""
        moved = evolve(self)
        moved.scale(fraction)
        self.scale(1 - fraction)
        heir.shares += moved.shares
        heir.lots = sorted(heir.lots + moved.lots, key=lambda lot: lot[2].day)
        heir.marks = sorted(heir.marks + moved.marks, key=lambda mark: mark[1].day)
        heir.charged += moved.charged
        heir.losses = added(heir.losses, moved.losses)
