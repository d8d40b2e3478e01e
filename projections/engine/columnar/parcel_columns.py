"""Stores the parcels of a unit fund's stakes, so that a day's subscriptions add them at once."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from projections.engine.columnar.columns import Column, column, same_columns, zeros
from projections.engine.dealing.parcels import UnitParcel, UnitParcels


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

    def __len__(self) -> int:
        return len(self.columns[0])

    def __add__(self, later: "ParcelBlock") -> "ParcelBlock":
        if not (self and later):
            return self or later
        return ParcelBlock.of(*map(np.concatenate, zip(self.columns, later.columns, strict=True)))

    def places(self, slot: int) -> range:
        """Returns where one stake's parcels are in the columns."""
        return range(*self.columns[0].searchsorted((slot, slot + 1)).tolist())

    def parcel(self, place: int) -> UnitParcel:
        _, days, units, costs = self.columns
        return UnitParcel(
            dt.date.fromordinal(days.item(place)), units.item(place), costs.item(place)
        )


_NO_PARCELS = ParcelBlock([zeros(0)] * 4)


class Front(NamedTuple):
    """Holds the parcels that stand in for so many of a stake's oldest ones in the columns."""

    parcels: UnitParcels = ()
    replaced: int = 0


@frozen
class ParcelTable:
    """Holds every stake's parcels. It is never changed, so any day can keep the one that it left.

    Units leave from the oldest parcels, so a redemption reads and replaces only the front.
    """

    carried: ParcelBlock = _NO_PARCELS  # by the last fee day
    recent: ParcelBlock = _NO_PARCELS
    fronts: Mapping[int, Front] = field(factory=dict)

    def __len__(self) -> int:
        return len(self.carried) + len(self.recent)

    def at(self, slot: int) -> UnitParcels:
        """Returns one stake's parcels, the oldest first."""
        front = self.fronts.get(slot, Front())
        return (*front.parcels, *self.behind(front, slot))

    def behind(self, front: Front, slot: int) -> Iterator[UnitParcel]:
        """Yields the parcels of a stake that its front does not stand in for."""
        skipped = front.replaced
        for block in (self.carried, self.recent):
            places = block.places(slot)
            yield from map(block.parcel, places[skipped:])
            skipped = max(skipped - len(places), 0)

    def merged(self) -> "ParcelTable":
        """Returns the same parcels as one block."""
        if not (self.recent or self.fronts):
            return self
        block = self.carried + self.recent
        slots = block.columns[0]
        replaced = zeros(slots.max(initial=0) + 1)
        changed = [slot for slot, front in self.fronts.items() if front.replaced]
        replaced[changed] = [self.fronts[slot].replaced for slot in changed]
        is_left = np.arange(len(slots)) - slots.searchsorted(slots) >= replaced[slots]
        listed = [(slot, each) for slot, front in self.fronts.items() for each in front.parcels]
        left = ParcelBlock([each[is_left] for each in block.columns])
        return ParcelTable(ParcelBlock.listing(listed) + left)

    def columns(self) -> Sequence[Column]:
        """Returns the slots, days, units and costs of all parcels."""
        return self.merged().carried.columns
