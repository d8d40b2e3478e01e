"""Stores every stake as a fee day leaves it.

Most investors do nothing in a period. Their stake is one lot and one mark of whole amounts, and
never becomes an object.
"""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal

import numpy as np
from attrs import evolve, field, frozen

from projections.engine.columnar.columns import (
    Column,
    Floats,
    padded,
    replaced,
    same_column,
    total,
    zeros,
)
from projections.engine.columnar.loss_columns import LossColumns
from projections.engine.columnar.stake_sums import mark_sums
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import NOISE, ZERO, rounded
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import Mark, Parcels, Stake


@frozen
class StakeColumns:
    """Holds one lot and one mark for each stake, and beside them what a few stakes add."""

    since: ClockReading  # the fee day
    marked: ClockReading  # the last performance day
    balances: Column = field(eq=same_column)  # the shares and cost of the one lot
    marks: Column = field(eq=same_column)  # the cost of the one mark
    charged: Column = field(eq=same_column)  # management fees since the last performance day
    losses: LossColumns = field(factory=LossColumns)
    # By slot, what the columns cannot hold.
    fractions: Mapping[int, tuple[Decimal, Decimal]] = field(factory=dict)  # shares, cost
    dealt: Mapping[int, tuple[list[Mark], Decimal]] = field(factory=dict)  # marks, fees charged
    parcels: Mapping[int, tuple[Parcels, dt.date]] = field(factory=dict)
    joined: Mapping[int, int] = field(factory=dict)
    dealt_sums: Floats | None = field(default=None, eq=False)  # `mark_sums` of those that dealt

    @classmethod
    def empty(cls, now: ClockReading) -> "StakeColumns":
        return cls(now, now, zeros(0), zeros(0), zeros(0))

    @property
    def shares(self) -> Decimal:
        beyond = (shares - self.balances.item(slot) for slot, (shares, _) in self.fractions.items())
        return sum(beyond, Decimal(total(self.balances)))

    def stake(self, slot: int, schedule: FeeSchedule) -> Stake:
        """Builds the `Stake` object for one slot."""
        whole = self.balances.item(slot) if slot < len(self.balances) else 0
        shares, cost = self.fractions.get(slot) or (balance := Decimal(whole), balance)
        if not shares:
            return Stake(schedule)
        stake = Stake(schedule, shares, [(shares, cost, self.since)], [(cost, self.marked)])
        if self.marked.day != self.since.day or self.dealt:
            marks = [(Decimal(self.marks.item(slot)), self.marked)]
            stake.marks, earlier = self.dealt.get(slot, (marks, ZERO))
            stake.charged = earlier + self.charged.item(slot)
        if self.losses.by_period:
            stake.losses = self.losses.at(slot)
        if slot in self.parcels:
            stake.parcels, stake.parcelled_on = self.parcels[slot]
        if self.joined:
            stake.joined = self.joined.get(slot, 0)
        return stake

    def with_losses_and_parcels_of(self, stakes: Mapping[int, Stake], size: int) -> "StakeColumns":
        """Takes in the stakes' losses, parcels and own terms, which outlast any fee day."""
        losses = self.losses
        if losses or any(stake.losses for stake in stakes.values()):
            losses = losses.taking_in({slot: s.losses for slot, s in stakes.items()}, size)
        parcels, joined = {}, {}
        for slot, stake in stakes.items():
            if stake.parcels or slot in self.parcels:
                parcels[slot] = stake.parcels, stake.parcelled_on
            if stake.joined:
                joined[slot] = stake.joined
        return evolve(
            self,
            losses=losses,
            parcels={**self.parcels, **parcels} if parcels else self.parcels,
            joined=joined,
        )

    def with_marks_of(self, stakes: Mapping[int, Stake], size: int, tiers: int) -> "StakeColumns":
        """Takes in the stakes' marks, which run on to the next performance day."""
        cleared = dict.fromkeys(stakes, 0)
        sums = self.dealt_sums
        if stakes:
            new = mark_sums(list(stakes.values()), self.marked, tiers)
            sums = np.zeros((len(new), size)) if sums is None else padded(sums, size).copy()
            sums[:, list(stakes)] = new
        return evolve(
            self,
            marks=replaced(padded(self.marks, size), cleared),
            charged=replaced(padded(self.charged, size), cleared),
            dealt={**self.dealt, **{slot: (s.marks, s.charged) for slot, s in stakes.items()}},
            dealt_sums=sums,
        )

    def with_balances_of(self, stakes: Mapping[int, Stake], size: int) -> "StakeColumns":
        """Takes in the stakes' shares. They are whole, unless a transfer moved an accrued fee."""
        whole = {slot: rounded(stake.shares) for slot, stake in stakes.items()}
        fractions = {
            slot: (stake.shares, sum([cost for _, cost, _ in stake.lots], ZERO))
            for slot, stake in stakes.items()
            if abs(stake.shares - whole[slot]) > NOISE
        }
        balances = replaced(padded(self.balances, size), whole)
        return evolve(self, balances=balances, fractions=fractions)

    def with_new_marks(self) -> "StakeColumns":
        """Gives each stake one mark, whose cost is its balance, as a performance day does."""
        return evolve(
            self,
            marked=self.since,
            marks=self.balances,
            charged=zeros(len(self.balances)),
            dealt={},
            dealt_sums=None,
        )
