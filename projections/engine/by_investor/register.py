"""Keeps the fund's value and shares between two fee days, as money comes in and goes out."""

from copy import copy
from decimal import Decimal

from projections.engine.columnar.stake_table import StakeTable
from projections.engine.columnar.value_columns import ValueColumns
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.exact import ZERO, rounded_quotient
from projections.engine.fees.stake import Mark, Stake, StakeValue


class Register:
    """Holds the fund's value, its total shares, and every stake. Shares are internal."""

    def __init__(self, stakes: StakeTable, value: int) -> None:
        self.stakes, self.terms = stakes, stakes.terms
        self.value, self.shares = value, stakes.columns.shares
        self.counted_days: tuple[CountedDays, ...] = ()  # on the daily base, since the last fee day

    def copy(self) -> "Register":
        """Returns a register on which orders can be tried out, and leave this one as it is."""
        trial = copy(self)
        trial.stakes = self.stakes.copy()
        return trial

    def value_of(self, stake: Stake, now: ClockReading) -> StakeValue:
        return stake.valued(self.value, self.shares, now)

    def values(self, now: ClockReading) -> ValueColumns:
        """Values every stake, so that their values add up to the fund's."""
        return self.stakes.values(self.value, self.shares, now)

    def pay_in(
        self, stake: Stake, amount: int, now: ClockReading, mark: Mark | None = None
    ) -> None:
        """Gives the stake a new lot, with shares at their present value."""
        if amount:
            cost = Decimal(amount)
            shares = cost * self.shares / self.value if self.value else cost
            stake.add(shares, cost, now, mark)
            self.shares += shares
            self.value += amount

    def pay_out(self, stake: Stake, amount: int, stake_value: StakeValue) -> tuple[int, int]:
        """Pays out at most the stake's net value, and charges the same share of both fees.

        Returns the management fee and the performance fee that were charged.
        """
        gross, management, performance = (
            stake_value.gross,
            stake_value.management,
            stake_value.performance,
        )
        if amount < (net := stake_value.net):
            management = rounded_quotient(management * amount, net)
            performance = performance and rounded_quotient(performance * amount, net)
        out = amount + management + performance
        self.shares -= stake.shares
        stake.scale(Decimal(gross - out) / gross if out < gross else ZERO)
        self.shares += stake.shares
        self.value -= out
        if not self.value:
            self._clear_worthless_stakes()
        return management, performance

    def _clear_worthless_stakes(self) -> None:
        """Clears the stakes that remain when the last minor unit has left the fund."""
        for _, stake in self.stakes.open_all():
            stake.scale(ZERO)
        self.shares = ZERO
