"""Defines a stake, which is what one investor holds in one class.

A *lot* is money that came in on one day, and its age sets the management fee. A *mark* is a cost
from which the performance fee is measured. A fee day merges the lots into one, and a performance
day merges the marks.
"""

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

    def plus(self, management: int, performance: int) -> "FeeAmounts":
        return FeeAmounts(self.management + management, self.performance + performance)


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
    """Holds a stake's lots, marks, losses and parcels.

    Its lists are replaced and never changed, so a shallow copy of it is safe to deal on.
    """

    schedule: FeeSchedule
    shares: Decimal = ZERO  # the sum of its lots'
    lots: list[Lot] = Factory(list)
    marks: list[Mark] = Factory(list)
    charged: Decimal = ZERO  # management fees of the fee days since the last performance day
    losses: Losses = _NO_LOSSES
    parcels: Parcels = ()
    parcelled_on: dt.date = dt.date.min  # when the parcels were last brought up to date
    joined: int = 0  # the version whose own terms it got as a newcomer, if any

    def valued(self, fund_value: int, fund_shares: Decimal, now: ClockReading) -> StakeValue:
        """Returns its part of the fund's value, and the fees that have accrued on that."""
        if not self.lots:
            return StakeValue(0, 0, 0, 0)
        gross = rounded(fund_value * self.shares / fund_shares)
        fees = self.fees(gross, now)
        management, performance = fees.management_fee, fees.performance_fee
        return StakeValue(gross, management, performance, gross - management - performance)

    def fees(
        self, gross: Number, now: ClockReading, arithmetic: Arithmetic = IN_MINOR_UNITS
    ) -> formula.Fees:
        """Returns the fees that have accrued by now, if the stake is worth `gross`."""
        return formula.fees(self.inputs(gross, now), arithmetic)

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
        """Returns the lots' weight, the yearly rate and the lots' mean age.

        The weight is what the fee is charged on, unless it is charged on the stake's value.
        """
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
        """Returns its mean share's value x years since the last fee day, under each version."""
        return {
            version: formula.mean_age(
                [(shares, run - start.run_under(version)) for shares, _, start in self.lots]
            )
            for version, run in enumerate(now.run)
            if run
        }

    def aged_marks(self, now: ClockReading) -> list[tuple[Decimal, Ticks]]:
        """Returns each mark's cost, moved with the benchmark, and its age."""
        if not (name := self.schedule.benchmark):
            return [(cost, now.clock - start.clock) for cost, start in self.marks]
        level = now.level(name)
        return [
            (cost * level / start.level(name), now.clock - start.clock)
            for cost, start in self.marks
        ]

    def costs(self, now: ClockReading) -> Decimal:
        """Returns the sum of the marks' costs, moved with the benchmark."""
        return sum(map(_cost, self.aged_marks(now)), ZERO)

    def below_mark(self, net: Number, now: ClockReading) -> Decimal:
        """Returns how far that net value lies under the high-water mark, or zero."""
        gap: Decimal = self.costs(now) + sum(self.losses.values()) - net
        return max(ZERO, gap)

    def add(
        self, shares: Decimal, cost: Decimal, now: ClockReading, mark: Mark | None = None
    ) -> None:
        """Adds a lot, and a mark at its cost unless one is given. Those of one day are merged."""
        self.shares += shares
        lots, marks = self.lots, self.marks
        if lots and (last := lots[-1])[2].day == now.day:
            self.lots = [*lots[:-1], (last[0] + shares, last[1] + cost, now)]
        else:
            self.lots = [*lots, (shares, cost, now)]
        cost, start = mark or (cost, now)
        if marks and marks[-1][1].day == start.day:
            self.marks = [*marks[:-1], (marks[-1][0] + cost, start)]
        else:
            self.marks = [*marks, (cost, start)]

    def carry(self, loss: Decimal, made: Ticks) -> None:
        """Adds a loss, if the stake is under a high-water mark."""
        if loss > 0 and self.schedule.has_mark:
            self.losses = added(self.losses, {made: loss})

    def scale(self, kept: Decimal) -> None:
        """Multiplies every lot, mark and loss by `kept`, as when the rest is redeemed."""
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

    def hand_over(self, fraction: Decimal, receiver: "Stake") -> None:
        """Moves that fraction of everything but the parcels to another stake, with its dates."""
        moved = evolve(self)
        moved.scale(fraction)
        self.scale(1 - fraction)
        receiver.shares += moved.shares
        receiver.lots = sorted(receiver.lots + moved.lots, key=lambda lot: lot[2].day)
        receiver.marks = sorted(receiver.marks + moved.marks, key=lambda mark: mark[1].day)
        receiver.charged += moved.charged
        receiver.losses = added(receiver.losses, moved.losses)
