"""Stores the parcels of a unit fund's stakes, so that a day's subscriptions add them at once."""

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import field, frozen

from projections.engine.columnar.columns import Column, column, same_columns, zeros
from projections.engine.dealing.parcels import UnitParcel, UnitParcels

_MOST_BLOCKS = 40  # each costs a search for every redemption


@frozen
class ParcelBlock:
    """Holds parcels as columns of slots, days, units and costs, sorted by slot and then by day."""

    columns: Sequence[Column] = field(eq=same_columns)

    @classmethod
    def of(cls, slots: Column, days: Column, units: Column, costs: Column) -> "ParcelBlock":
        order = np.argsort(slots.astype(np.int64) << 20 | days, kind="stable")
        return cls([each[order] for each in (slots, days, units, costs)])

    @classmethod
    def listing(cls, parcels: Sequence[tuple[int, UnitParcel]]) -> "ParcelBlock":
        """Returns the block of those parcels, each given with its slot."""
        rows = [(slot, since.toordinal(), units, cost) for slot, (since, units, cost) in parcels]
        return cls.of(*([column(each) for each in zip(*rows, strict=True)] or [zeros(0)] * 4))

    def at(self, slot: int) -> UnitParcels:
        slots, *others = self.columns
        first, end = slots.searchsorted((slot, slot + 1))
        rows = zip(*(each[first:end].tolist() for each in others), strict=True)
        return tuple(UnitParcel(dt.date.fromordinal(day), units, cost) for day, units, cost in rows)


@frozen
class ParcelTable:
    """Holds every stake's parcels. It is never changed, so any day can keep the one that it left.

    A stake whose parcels have changed is in `changed`, with the number of blocks that they include.
    """

    blocks: tuple[ParcelBlock, ...] = ()
    changed: Mapping[int, tuple[UnitParcels, int]] = field(factory=dict)

    def __len__(self) -> int:
        return sum(len(block.columns[0]) for block in self.blocks)

    def at(self, slot: int) -> UnitParcels:
        """Returns one stake's parcels, the oldest first."""
        parcels, included = self.changed.get(slot, ((), 0))
        return parcels + tuple(each for block in self.blocks[included:] for each in block.at(slot))

    def replacing(self, by_slot: Mapping[int, UnitParcels]) -> "ParcelTable":
        changed = {slot: (parcels, len(self.blocks)) for slot, parcels in by_slot.items()}
        return ParcelTable(self.blocks, {**self.changed, **changed}) if changed else self

    def plus(self, block: ParcelBlock) -> "ParcelTable":
        """Adds parcels that are no older than any that their stakes have."""
        table = ParcelTable((*self.blocks, block), self.changed)
        return table.merged() if len(table.blocks) > _MOST_BLOCKS else table

    def merged(self) -> "ParcelTable":
        """Returns the same parcels as one block."""
        if len(self.blocks) == 1 and not self.changed:
            return self
        listed = [(slot, parcel) for slot in self.changed for parcel in self.at(slot)]
        pieces = [ParcelBlock.listing(listed).columns]
        for block in self.blocks:
            is_current = ~np.isin(block.columns[0], list(self.changed))
            pieces.append([each[is_current] for each in block.columns])
        return ParcelTable((ParcelBlock.of(*map(np.concatenate, zip(*pieces, strict=True))),))

    def columns(self) -> Sequence[Column]:
        """Returns the slots, days, units and costs of all parcels."""
        return self.merged().blocks[0].columns
