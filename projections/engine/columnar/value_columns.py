"""Holds every stake's value and fees on one day, a column for each."""

from attrs import evolve, field, frozen

from projections.engine.columnar.columns import Column, Mask, same_column, total, zeros
from projections.engine.fees.stake import FeeAmounts


@frozen
class ValueColumns:
    """Gives each stake's value before fees, and the two fees on it, by slot."""

    held: Mask = field(eq=same_column)
    gross: Column = field(eq=same_column)
    management: Column = field(eq=same_column)
    performance: Column = field(eq=same_column)

    @classmethod
    def without_fees(cls, balances: Column) -> "ValueColumns":
        none = zeros(len(balances))
        return cls(balances > 0, balances, none, none)

    def without_performance_fees(self) -> "ValueColumns":
        return evolve(self, performance=zeros(len(self.held)))

    @property
    def net(self) -> Column:
        net: Column = self.gross - self.management - self.performance
        return net

    def fees(self, chosen: Mask | slice = slice(None)) -> FeeAmounts:
        """Adds up each fee, over all stakes or the chosen ones."""
        return FeeAmounts(total(self.management[chosen]), total(self.performance[chosen]))

    def performance_at(self, slot: int | None) -> int:
        """Returns one stake's performance fee. A stake that came later has none."""
        return 0 if slot is None or slot >= len(self.held) else int(self.performance[slot])


NO_VALUES = ValueColumns.without_fees(zeros(0))
