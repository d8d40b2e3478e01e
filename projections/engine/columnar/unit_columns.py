"""Stores the register of a unit fund: every stake's units and parcels."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np
from attrs import evolve, field, frozen

from projections.engine.columnar.columns import (
    Column,
    added_at,
    narrowed,
    padded,
    same_column,
    sums_at,
    zeros,
)
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.parcel_columns import Front, ParcelBlock, ParcelTable
from projections.engine.dealing.parcels import UnitParcels, oldest_units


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
        return UnitColumns(
            self.index, held, evolve(self.parcels, recent=self.parcels.recent + block)
        )

    def split(self, share_class: str, new_for_one: int) -> "UnitColumns":
        """Multiplies the units of one class, in every parcel."""
        factors = np.where(self.index.of_class(share_class, len(self.units)), new_for_one, 1)
        slots, days, units, costs = self.parcels.columns()
        block = ParcelBlock([slots, days, narrowed(units.astype(object) * factors[slots]), costs])
        held = narrowed(self.units.astype(object) * factors)
        return UnitColumns(self.index, held, ParcelTable(block))

    def merged(self) -> "UnitColumns":
        """Returns the same register in the form that a fee day carries forward."""
        parcels = self.parcels.merged()
        return self if parcels is self.parcels else evolve(self, parcels=parcels)

    def units_in_parcels(self) -> Column:
        slots, _, units, _ = self.parcels.columns()
        return sums_at(slots, units, len(self.units))


class UnitMoves:
    """Takes units from stakes and gives them to others, one deal after another."""

    def __init__(self, register: UnitColumns) -> None:
        self._register, self._table = register, register.parcels
        self._fronts: dict[int, Front] = {}
        self._changes: dict[int, int] = {}

    def held_by(self, investor: str, share_class: str) -> int:
        slot = self._register.index.slot(investor, share_class)
        change = 0 if slot is None else self._changes.get(slot, 0)
        return self._register.held_by(investor, share_class) + change

    def take(self, investor: str, share_class: str, units: int) -> UnitParcels:
        """Takes units from a stake's oldest parcels, and returns those parcels."""
        slot = self._register.index.add(investor, share_class)
        front = self._front(slot, units)
        taken, left = oldest_units(front.parcels, units)
        self._move(slot, Front(left, front.replaced), -units)
        return taken

    def give(self, investor: str, share_class: str, parcels: UnitParcels) -> None:
        """Puts parcels into a stake, where they take their places by date."""
        slot = self._register.index.add(investor, share_class)
        own, replaced = self._front(slot, self.held_by(investor, share_class))
        joined = tuple(sorted(own + parcels, key=attrgetter("since")))
        self._move(slot, Front(joined, replaced), sum(each.units for each in parcels))

    def register(self) -> UnitColumns:
        """Returns the register after all the moves."""
        if not self._changes:
            return self._register
        index, table = self._register.index, self._table
        units = added_at(padded(self._register.units, len(index)), self._changes)
        return UnitColumns(index, units, evolve(table, fronts={**table.fronts, **self._fronts}))

    def _front(self, slot: int, units: int) -> Front:
        """Returns a stake's oldest parcels: all of them, or enough for more than those units."""
        front = self._fronts.get(slot) or self._table.fronts.get(slot, Front())
        covered, more = sum(each.units for each in front.parcels), []
        for parcel in self._table.behind(front, slot) if covered <= units else ():
            more.append(parcel)
            if (covered := covered + parcel.units) > units:
                break
        return Front((*front.parcels, *more), front.replaced + len(more))

    def _move(self, slot: int, front: Front, change: int) -> None:
        self._fronts[slot], self._changes[slot] = front, self._changes.get(slot, 0) + change
