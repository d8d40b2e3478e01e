"""Stores every stake's carried losses as columns."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property, reduce
from operator import add

import numpy as np
from attrs import Factory, cmp_using, field, frozen

from projections.engine.columnar.columns import Column, Floats, Mask, narrowed, padded, zeros
from projections.engine.fees.exact import rounded
from projections.engine.fees.losses import Losses

LOSS_STEPS = 10**24  # in a minor unit: the columns count these
_NOISE = 10**6  # steps


def _same(one: Losses, other: Losses) -> bool:
    return one.keys() == other.keys() and all(np.array_equal(one[k], other[k]) for k in one)


@frozen
class LossColumns:
    """Holds a column of losses for each performance period that made any."""

    by_period: Losses = field(default=Factory(dict), eq=cmp_using(eq=_same))

    @classmethod
    def of(cls, by_period: Losses) -> "LossColumns":
        """Returns the columns that have any loss."""
        return cls({made: each for made, each in by_period.items() if each.any()})

    def __bool__(self) -> bool:
        return bool(self.by_period)

    def __reduce__(self) -> tuple[type, tuple[Losses]]:
        return LossColumns, (self.by_period,)

    @cached_property
    def _total(self) -> Column:
        total: Column = reduce(add, self.by_period.values()) if self else zeros(0).astype(object)
        return total

    @cached_property
    def estimated(self) -> Floats:
        """Returns each stake's total loss as a float."""
        estimated: Floats = self._total.astype(float) / LOSS_STEPS
        return estimated

    @cached_property
    def rounded(self) -> Column:
        """Returns each stake's total loss in whole minor units."""
        return narrowed((self._total + (LOSS_STEPS // 2 + _NOISE)) // LOSS_STEPS)

    def at(self, slot: int) -> Losses:
        """Returns one stake's losses."""
        losses = ((made, each[slot]) for made, each in self.by_period.items())
        return {made: Decimal(loss) / LOSS_STEPS for made, loss in losses if loss}

    def taking_in(self, by_slot: Mapping[int, Losses], size: int) -> "LossColumns":
        """Returns a copy with those stakes' losses in place of their old ones."""
        if not by_slot:
            return self
        columns = {made: padded(each, size).copy() for made, each in self.by_period.items()}
        for each in columns.values():
            each[list(by_slot)] = 0
        for slot, losses in by_slot.items():
            for made, loss in losses.items():
                if made not in columns:
                    columns[made] = np.zeros(size, object)
                columns[made][slot] = rounded(loss * LOSS_STEPS)
        return LossColumns.of(columns)

    def only(self, kept: Mask) -> "LossColumns":
        """Returns the losses of the marked stakes alone, or itself if no other has any."""
        if not (self and self.estimated[~kept[: len(self.estimated)]].any()):
            return self
        columns = self.by_period.items()
        return LossColumns.of({made: np.where(kept, each, 0) for made, each in columns})
