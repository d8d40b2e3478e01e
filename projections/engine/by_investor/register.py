"""Who holds what between two fee days. A Stake is opened only where the columns will not do."""

from collections.abc import Callable, Iterator
from copy import copy
from decimal import Decimal

import numpy as np
from attrs import define, evolve, field, frozen

from projections.engine.columnar.columns import Column, Mask, padded, replaced, zeros
from projections.engine.columnar.estimates import LARGEST_VALUE, Estimates
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.stake_columns import StakeColumns, same_column
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.exact import ZERO, apportion, divided, exactly, rounded
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import Stake
from projections.engine.fees.terms_history import TermsInForce, TermsVersion

FEWEST_TO_ESTIMATE = 16  # stakes; with fewer, the exact path is the faster
_BLOCK = 12_000  # stakes at a time, which stay in the processor's cache


@define
class StakeValue:
    """One stake's value, the fees accrued on it, and what they leave."""

    gross: int
    management: int
    performance: int
    net: int


@frozen
class ValueColumns:
    """Every stake's value and the fees accrued on it, by slot."""

    held: Mask = field(eq=same_column)
    gross: Column = field(eq=same_column)
    management: Column = field(eq=same_column)
    performance: Column = field(eq=same_column)

    @classmethod
    def without_fees(cls, balances: Column) -> "ValueColumns":
        none = zeros(len(balances))
        return cls(balances > 0, balances, none, none)

    @property
    def net(self) -> Column:
        net: Column = self.gross - self.management - self.performance
        return net


class Register:
    def __init__(
        self, roll: HolderIndex, terms: TermsInForce, settled: StakeColumns, value: int
    ) -> None:
        self.roll, self.terms, self.settled = roll, terms, settled
        self.value, self.shares = value, settled.shares
        self.stakes: dict[int, Stake] = {}
        self.days: tuple[CountedDays, ...] = ()  # on the daily base, since the last fee day
        self._changed: dict[int, Stake] = {}  # since the estimates last took them in
        self._estimates: Estimates | None = None
        for slot in sorted({*self.with_own_terms(), *settled.joined, *settled.fractions}):
            self.open_slot(slot)

    @property
    def version(self) -> TermsVersion:
        return self.terms.version

    def at(self, slot: int) -> Stake:
        """The stake, to look at."""
        return self.stakes.get(slot) or self._from_columns(slot)

    def _from_columns(self, slot: int) -> Stake:
        roll, joined = self.roll, self.settled.joined.get(slot, 0)
        schedule = self.terms.schedule(roll.investors[slot], roll.classes[slot], joined)
        return self.settled.stake(slot, schedule)

    def open_slot(self, slot: int) -> Stake:
        """The stake, to change."""
        if (stake := self.stakes.get(slot)) is None:
            stake = self.stakes[slot] = self._from_columns(slot)
        self._changed[slot] = stake
        return stake

    def open(self, investor: str, share_class: str) -> Stake:
        return self.open_slot(self.roll.enrol(investor, share_class))

    def with_own_terms(self) -> list[int]:
        slots = [slot for investor in self.terms.own for slot in self.roll.slots_of(investor)]
        if self.terms.terms_history.versions[-1].number > self.terms.performance.number:
            slots += [slot for slot, stake in self.stakes.items() if stake.joined]
        return slots

    def trial_copy(self) -> "Register":
        trial = copy(self)
        trial.roll, trial._changed = self.roll.first(len(self.roll)), {}
        trial.stakes = {slot: evolve(stake) for slot, stake in self.stakes.items()}
        return trial

    def held(self) -> Mask:
        held: Mask = padded(self.settled.balances, len(self.roll)) > 0
        held[list(self.stakes)] = [bool(stake.lots) for stake in self.stakes.values()]
        return held

    def can_be_worth(self, value: int) -> bool:
        """Holders need assets, and assets need holders."""
        return value > 0 if self.shares else value == 0

    def worth(self, stake: Stake, now: ClockReading) -> StakeValue:
        if not stake.lots:
            return StakeValue(0, 0, 0, 0)
        gross = rounded(self.value * stake.shares / self.shares)
        fees = stake.fees(gross, now)
        management, performance = fees.management_fee, fees.performance_fee
        return StakeValue(gross, management, performance, gross - management - performance)

    def pay_in(self, stake: Stake, amount: int, now: ClockReading) -> None:
        if amount:
            cost = Decimal(amount)
            shares = cost * self.shares / self.value if self.value else cost
            stake.add(shares, cost, now)
            self.shares += shares
            self.value += amount

    def pay_out(self, stake: Stake, amount: int, worth: StakeValue) -> tuple[int, int]:
        """Pays `amount`, at most the net worth, and charges the same share of both fees."""
        gross, management, performance = worth.gross, worth.management, worth.performance
        if amount < (net := worth.net):
            management = divided(management * amount, net)
            performance = performance and divided(performance * amount, net)
        out = amount + management + performance
        self.shares -= stake.shares
        stake.scale(Decimal(gross - out) / gross if out < gross else ZERO)
        self.shares += stake.shares
        self.value -= out
        if not self.value:
            self._drop_dust()
        return management, performance

    def _drop_dust(self) -> None:
        """Once the last minor unit has left, stakes worth less than half of one go too."""
        for slot in np.flatnonzero(self.held()).tolist():
            self.open_slot(slot).scale(ZERO)
        self.shares = ZERO

    def classes(self, among: Mask) -> Iterator[tuple[FeeSchedule, Mask]]:
        """Each class's own tariff, and its stakes among those."""
        for name in self.roll.class_names:
            if (chosen := self.roll.of_class(name, len(among)) & among).any():
                yield self.terms.schedule("", name), chosen

    def by_schedule(self, term: Callable[[FeeSchedule], int]) -> Column:
        values = zeros(len(self.roll))
        for schedule, chosen in self.classes(np.ones(len(values), bool)):
            values[chosen] = term(schedule)
        return replaced(values, {slot: term(stake.schedule) for slot, stake in self.stakes.items()})

    @exactly
    def assess(self, now: ClockReading) -> ValueColumns:
        """Splits the fund's value by shares, and works out each stake's fees on its part."""
        held = self.held()
        gross, management, performance = (zeros(len(held)) for _ in range(3))
        doubtful, estimates = held, self._up_to_date_estimates()
        per_share = self.value / self.shares if self.shares else ZERO
        if estimates:
            gross, doubtful = estimates.split(self.value, per_share)
            gross[doubtful] = 0
        slots = self.roll.ordered(np.flatnonzero(doubtful & held).tolist())
        stakes = {slot: self.at(slot) for slot in slots}
        amounts = [stake.shares * per_share for stake in stakes.values()]
        parts = apportion(self.value - int(gross.sum()), amounts)
        gross = replaced(gross, dict(zip(slots, parts, strict=True)))

        if estimates:
            doubtful = self._estimate_fees(estimates, held, gross, management, performance, now)
            stakes = {slot: self.at(slot) for slot in np.flatnonzero(doubtful).tolist()}
        fees = {slot: stake.fees(gross.item(slot), now) for slot, stake in stakes.items()}
        management = replaced(management, {slot: f.management_fee for slot, f in fees.items()})
        performance = replaced(performance, {slot: f.performance_fee for slot, f in fees.items()})
        return ValueColumns(held, gross, management, performance)

    def _up_to_date_estimates(self) -> Estimates | None:
        if len(self.roll) < FEWEST_TO_ESTIMATE or not 0 < self.value < LARGEST_VALUE:
            return None
        if self._estimates is None:
            settled = self.settled
            usual = settled.marks > 0
            usual[[slot for slot in self.stakes if slot < len(usual)]] = False
            levels = [(c, t.level(settled.marked)) for t, c in self.classes(usual) if t.benchmark]
            self._estimates = Estimates(settled, self.terms.terms_history.most_tiers, levels)
        self._estimates.take_in(self._changed, len(self.roll))
        self._changed = {}
        return self._estimates if self._estimates.can_split(self.value / self.shares) else None

    def _estimate_fees(
        self,
        estimates: Estimates,
        held: Mask,
        gross: Column,
        management: Column,
        performance: Column,
        now: ClockReading,
    ) -> Mask:
        """Fills in the two columns of fees, and returns where they are still to be worked out."""
        usual, doubtful = held.copy(), held.copy()
        usual[self.with_own_terms()] = False
        for schedule, mask in self.classes(usual):
            for chosen in _blocks(mask):
                if fees := estimates.fees(schedule, chosen, gross, now):
                    management[chosen], performance[chosen], doubtful[chosen] = fees
        return doubtful


def _blocks(chosen: Mask) -> Iterator[Column | slice]:
    for start in range(0, len(chosen), _BLOCK):
        some = chosen[start : start + _BLOCK]
        if some.any():
            yield slice(start, start + _BLOCK) if some.all() else np.flatnonzero(some) + start
