"""Stores the register of a unit fund: every stake's units and parcels."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, field, frozen

from projections.engine.columnar.columns import (
    Column,
    narrowed,
    padded,
    replaced,
    same_column,
    sums_at,
    zeros,
)
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.parcel_columns import ParcelBlock, ParcelTable
from projections.engine.dealing.parcels import UnitParcels


@frozen(slots=False)
class UnitColumns:
    """Holds the units of each stake, by slot. A change returns new columns."""

    index: HolderIndex = field(eq=False)
    units: Column = field(default=zeros(0), eq=same_column)
    parcels: ParcelTable = field(factory=ParcelTable)

    def held_by(self, investor: str, share_class: str) -> int:
        slot = self.index.slot(investor, share_class)
        return 0 if slot is None or slot >= len(self.units) else int(self.units[slot])

    def parcels_of(self, investor: str, share_class: str) -> UnitParcels:
        slot = self.index.slot(investor, share_class)
        return () if slot is None else self.parcels.at(slot)

    def holders(self, share_class: str | None = None) -> Iterator[tuple[str, str, int]]:
        """Yields the investor, class and units of each stake that has any, in id order."""
        for slot in self.index.in_order(self.index.among(self.units > 0, share_class)).tolist():
            yield *self.index.holder(slot), self.units.item(slot)

    def count_investors(self, share_class: str | None) -> int:
        """Counts those who hold units. Days with no deals share the answer."""
        if share_class not in self._counts:
            chosen = self.index.among(self.units > 0, share_class)
            self._counts[share_class] = self.index.count_investors(chosen)
        return self._counts[share_class]

    @cached_property
    def _counts(self) -> dict[str | None, int]:
        return {}

    def with_parcels(self, by_stake: Mapping[tuple[str, str], UnitParcels]) -> "UnitColumns":
        """Gives those stakes these parcels, and so these units."""
        if not by_stake:
            return self
        by_slot = {self.index.add(*stake): parcels for stake, parcels in by_stake.items()}
        counts = {slot: sum(each.units for each in parcels) for slot, parcels in by_slot.items()}
        units = replaced(padded(self.units, len(self.index)), counts)
        return UnitColumns(self.index, units, self.parcels.replacing(by_slot))

    def issuing(
        self,
        stakes: Sequence[tuple[str, str]],
        days: Sequence[dt.date],
        units: Sequence[int],
        costs: Sequence[int],
    ) -> "UnitColumns":
        """Opens a parcel for each of those stakes, all at once."""
        if not stakes:
            return self
        slots = np.array([self.index.add(*stake) for stake in stakes], np.int64)
        ordinals = np.array([day.toordinal() for day in days], np.int64)
        counts, paid = (narrowed(np.array(each, object)) for each in (units, costs))
        size = len(self.index)
        held = narrowed(padded(self.units, size) + sums_at(slots, counts, size))
        block = ParcelBlock.of(slots, ordinals, counts, paid)
        return UnitColumns(self.index, held, self.parcels.plus(block))

    def split(self, share_class: str, new_for_one: int) -> "UnitColumns":
        """Multiplies the units of one class, in every parcel."""
        factors = np.where(self.index.of_class(share_class, len(self.units)), new_for_one, 1)
        slots, days, units, costs = self.parcels.columns()
        block = ParcelBlock([slots, days, narrowed(units.astype(object) * factors[slots]), costs])
        held = narrowed(self.units.astype(object) * factors)
        return UnitColumns(self.index, held, ParcelTable((block,)))

    def merged(self) -> "UnitColumns":
        """Returns the same register in the form that a fee day carries forward."""
        parcels = self.parcels.merged()
        return self if parcels is self.parcels else evolve(self, parcels=parcels)

    def units_in_parcels(self) -> Column:
        slots, _, units, _ = self.parcels.columns()
        return sums_at(slots, units, len(self.units))
