"""Stores the stakes between two fee days, and values them all at once.

Most stakes do nothing in a period, and stay in the columns that the last fee day left. A stake
that deals, or has terms of its own, is *opened*: it becomes a `Stake` until the next fee day.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal

import numpy as np
from attrs import evolve

from projections.engine.columnar.columns import Column, Mask, padded, replaced, zeros
from projections.engine.columnar.estimates import LARGEST_VALUE, Estimates
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.columnar.value_columns import ValueColumns
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import ZERO, apportion, exactly
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import Holder, Stake
from projections.engine.fees.terms_history import TermsInForce

FEWEST_TO_ESTIMATE = 16  # stakes; with fewer, the exact path is the faster
_BLOCK = 12_000  # stakes at a time, which stay in the processor's cache


class StakeTable:
    """Gives any stake by its investor and class, wherever it is stored."""

    def __init__(self, index: HolderIndex, terms: TermsInForce, columns: StakeColumns) -> None:
        self.index, self.terms, self.columns = index, terms, columns
        self.opened: dict[int, Stake] = {}
        self._changed: dict[int, Stake] = {}  # since the estimates last took them in
        self._estimates: Estimates | None = None
        for slot in sorted({*self._slots_with_own_terms(), *columns.joined, *columns.fractions}):
            self._open(slot)

    def copy(self) -> "StakeTable":
        """Returns a table on which orders can be tried out, and leave this one as it is."""
        trial = StakeTable(self.index.first(len(self.index)), self.terms, self.columns)
        trial.opened = {slot: evolve(stake) for slot, stake in self.opened.items()}
        trial._changed = dict(trial.opened)
        return trial

    # One stake at a time, for the rules

    def find(self, investor: str, share_class: str) -> Stake | None:
        """Returns a stake to read, or None if it holds nothing."""
        slot = self.index.slot(investor, share_class)
        return stake if slot is not None and (stake := self.at(slot)).lots else None

    def open(self, investor: str, share_class: str) -> Stake:
        """Returns a stake to change. It is empty if the investor is new to the class."""
        return self._open(self.index.add(investor, share_class))

    def open_all(self, share_class: str | None = None) -> Iterator[tuple[str, Stake]]:
        """Yields each investor who holds something, in id order, with the stake to change."""
        for slot in self.index.in_order(self.index.among(self.held(), share_class)).tolist():
            yield self.index.investors[slot], self._open(slot)

    def with_own_terms(self) -> Iterator[Stake]:
        """Yields the stakes that hold something under terms other than their class's."""
        return (stake for stake in map(self.at, self._slots_with_own_terms()) if stake.lots)

    def is_held_only_by(self, holders: set[Holder]) -> bool:
        slots = {self.index.slot(*holder) for holder in holders}
        return slots.issuperset(np.flatnonzero(self.held()).tolist())

    # By slot, for the rest of this package

    def at(self, slot: int) -> Stake:
        return self.opened.get(slot) or self._from_columns(slot)

    def _open(self, slot: int) -> Stake:
        if (stake := self.opened.get(slot)) is None:
            stake = self.opened[slot] = self._from_columns(slot)
        self._changed[slot] = stake
        return stake

    def _from_columns(self, slot: int) -> Stake:
        index, joined = self.index, self.columns.joined.get(slot, 0)
        schedule = self.terms.schedule(index.investors[slot], index.classes[slot], joined)
        return self.columns.stake(slot, schedule)

    def _slots_with_own_terms(self) -> list[int]:
        slots = [slot for investor in self.terms.own for slot in self.index.slots_of(investor)]
        if self.terms.history.versions[-1].number > self.terms.performance.number:
            slots += [slot for slot, stake in self.opened.items() if stake.joined]
        return slots

    def held(self) -> Mask:
        """Marks the stakes that hold something."""
        held: Mask = padded(self.columns.balances, len(self.index)) > 0
        held[list(self.opened)] = [bool(stake.lots) for stake in self.opened.values()]
        return held

    def by_class(self, among: Mask) -> Iterator[tuple[FeeSchedule, Mask]]:
        """Yields each class's fee schedule, and marks its stakes among those."""
        for name in self.index.class_names:
            if (chosen := self.index.among(among, name)).any():
                yield self.terms.schedule("", name), chosen

    def column_of(self, term: Callable[[FeeSchedule], int]) -> Column:
        """Returns one term of each stake's fee schedule."""
        values = zeros(len(self.index))
        for schedule, chosen in self.by_class(np.ones(len(values), bool)):
            values[chosen] = term(schedule)
        return replaced(values, {slot: term(stake.schedule) for slot, stake in self.opened.items()})

    # All stakes at once

    @exactly
    def values(self, value: int, shares: Decimal, now: ClockReading) -> ValueColumns:
        """Splits the fund's value by shares, and works out each stake's fees on its part.

        Floats propose the figures where they can, and the doubtful ones are worked out exactly.
        """
        held, per_share = self.held(), value / shares if shares else ZERO
        estimates = self._up_to_date_estimates(value, per_share)

        gross, doubtful = zeros(len(held)), held
        if estimates:
            gross, doubtful = estimates.split(value, per_share)
            gross[doubtful] = 0
        slots = sorted(np.flatnonzero(doubtful & held).tolist(), key=self.index.holder)
        stakes = {slot: self.at(slot) for slot in slots}
        amounts = [stake.shares * per_share for stake in stakes.values()]
        parts = apportion(value - int(gross.sum()), amounts)
        gross = replaced(gross, dict(zip(slots, parts, strict=True)))

        found = ValueColumns(held, gross, zeros(len(held)), zeros(len(held)))
        if estimates:
            doubtful = self._estimate_fees(estimates, found, now)
            stakes = {slot: self.at(slot) for slot in np.flatnonzero(doubtful).tolist()}
        fees = {slot: stake.fees(gross.item(slot), now) for slot, stake in stakes.items()}
        management = replaced(found.management, {n: f.management_fee for n, f in fees.items()})
        performance = replaced(found.performance, {n: f.performance_fee for n, f in fees.items()})
        return ValueColumns(held, gross, management, performance)

    def _up_to_date_estimates(self, value: int, per_share: Decimal) -> Estimates | None:
        """Returns None where the fund is too small to gain by floats, or too large for them."""
        if len(self.index) < FEWEST_TO_ESTIMATE or not 0 < value < LARGEST_VALUE:
            return None
        if self._estimates is None:
            in_columns = self.columns.marks > 0
            in_columns[[slot for slot in self.opened if slot < len(in_columns)]] = False
            levels = [
                (chosen, schedule.level(self.columns.marked))
                for schedule, chosen in self.by_class(in_columns)
                if schedule.benchmark
            ]
            self._estimates = Estimates(self.columns, self.terms.history.most_tiers, levels)
        self._estimates.update(self._changed, len(self.index))
        self._changed = {}
        return self._estimates if self._estimates.can_split(per_share) else None

    def _estimate_fees(self, estimates: Estimates, found: ValueColumns, now: ClockReading) -> Mask:
        """Fills in the two columns of fees, and marks those that are still to be worked out."""
        standard, doubtful = found.held.copy(), found.held.copy()
        standard[self._slots_with_own_terms()] = False
        for schedule, of_class in self.by_class(standard):
            for chosen in _blocks(of_class):
                if fees := estimates.fees(schedule, chosen, found.gross, now):
                    found.management[chosen], found.performance[chosen], doubtful[chosen] = fees
        return doubtful


def _blocks(chosen: Mask) -> Iterator[Column | slice]:
    for start in range(0, len(chosen), _BLOCK):
        some = chosen[start : start + _BLOCK]
        if some.any():
            yield slice(start, start + _BLOCK) if some.all() else np.flatnonzero(some) + start
