"""Lets floats propose each stake's figures, and says which are too close to call.

Every float here is an exact number rounded once, or comes from such by a few sums and products.
Each of those adds at most 2**-53 of the magnitudes involved, and `min` and `max` add nothing. So a
result lies within `_ERROR` x those magnitudes of the true one, with room to spare. Where that
leaves a rounding, a soft hurdle or a tie open, the stake is *doubtful*, and is worked out exactly.
"""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from projections.engine.columnar.columns import Column, Floats, Mask, padded
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.columnar.stake_sums import lot_sums, mark_sums
from projections.engine.fees import formula
from projections.engine.fees.arithmetic import Arithmetic
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import ZERO
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import Stake

LARGEST_VALUE = 2**57  # of the fund, so that its parts add up in 64 bits
_LARGEST_STAKE = 2**48  # beyond it, floats would leave too little to call

_STEP = 2.0**-53
_ERROR = 64 * _STEP  # for each tier and each band
_NOISE = 1e-12  # covers what exact arithmetic takes for a half or a tie

_LOTS, _SHARES, _WEIGHT, _HEAD_START, _LOSSES = range(5)
_MARKS, _CHARGED, _INVESTED, _COSTS, _DISCOUNTED = range(5, 10)


class Estimates:
    """Holds the few sums from which each stake's fees follow, on any day of the period."""

    def __init__(
        self, columns: StakeColumns, tiers: int, levels: list[tuple[Mask, Decimal]]
    ) -> None:
        """Starts from a fee day's columns. `levels` are the benchmarks' at the marks' start."""
        self._columns, self._tiers = columns, tiers
        self._sums = sums = np.zeros((_DISCOUNTED + tiers, len(columns.balances)))
        sums[_SHARES] = sums[_WEIGHT] = columns.balances
        if columns.losses:
            sums[_LOSSES] = padded(columns.losses.estimated, len(columns.balances))
        sums[_CHARGED] = columns.charged
        sums[_INVESTED:] = columns.marks
        for chosen, level in levels:
            sums[_COSTS:] /= np.where(chosen, float(level), 1.0)
        if columns.dealt_sums is not None:
            sums[_MARKS:] += padded(columns.dealt_sums, len(columns.balances))

    def update(self, stakes: Mapping[int, Stake], size: int) -> None:
        """Takes in the stakes that have changed."""
        self._sums = padded(self._sums, size)
        if stakes:
            each, columns = list(stakes.values()), self._columns
            losses = [float(sum(stake.losses.values())) if stake.losses else 0.0 for stake in each]
            lots, marks = (
                lot_sums(each, columns.since),
                mark_sums(each, columns.marked, self._tiers),
            )
            self._sums[:, list(stakes)] = np.vstack([lots, losses, marks])

    def can_split(self, per_share: Decimal) -> bool:
        """Says whether every stake is small enough for floats to be of use."""
        return bool(self._sums[_SHARES].max() * float(per_share) < _LARGEST_STAKE)

    def split(self, value: int, per_share: Decimal) -> tuple[Column, Mask]:
        """Returns the largest-remainder split of the value, and marks where it is doubtful."""
        exact = self._sums[_SHARES] * float(per_share)
        whole = np.floor(exact)
        parts, remainders = whole.astype(np.int64), exact - whole
        # Rounding up from any point between the last remainder that earns a unit and the first
        # that does not gives the same split. The errors move those two no more than any other.
        without = len(exact) - (value - int(parts.sum()))
        lower, upper = 0.0, 1.0
        if without < len(exact):
            ranked = np.partition(remainders, without)
            lower, upper = ranked[:without].max(initial=0.0), ranked[without]
        else:
            lower = remainders.max()
        remainders -= (lower + upper) / 2
        margin = 16 * _STEP * exact.max() + _NOISE
        distance = np.abs(remainders)
        parts += remainders > 0
        return parts, (distance <= margin) | (distance >= 1 - margin)

    def fees(
        self, schedule: FeeSchedule, chosen: Column | slice, gross: Column, now: ClockReading
    ) -> tuple[Floats, Floats, Mask] | None:
        """Returns both fees of the chosen stakes and marks the doubtful, or None if all are."""
        version, elapsed = 0, now.years - self._columns.since.years
        if schedule.base == "daily":
            versions = [number for number, run in enumerate(now.run) if run]
            if len(versions) > 1:
                return None
            version, elapsed = max(versions, default=0), sum(now.run, ZERO)
        sums, value = self._sums[:, chosen], gross[chosen].astype(float)
        weight, level = sums[_WEIGHT], schedule.level(now)
        costs = sums[_COSTS] * float(level)
        age = now.clock - self._columns.marked.clock
        grown = [
            sums[_DISCOUNTED + tier] * float(level * (1 + formula.compounded(above, age)))
            for tier, above in enumerate(schedule.hurdles)
        ]
        charged_on = value if schedule.base == "closing" else weight
        size = value + charged_on * float(elapsed) + costs
        size += sums[_LOSSES] + sums[_CHARGED] + sums[_INVESTED]
        steps = len(grown) + schedule.yearly_rates[version].bands
        terms = sums[_LOTS].max(initial=0) + sums[_MARKS].max(initial=0)
        doubts = _Doubts(sum(grown, size) * (steps * (_ERROR + 2 * _STEP * terms)) + _NOISE)
        arithmetic = Arithmetic(doubts.round, np.minimum, np.maximum, doubts.exceeds, float)
        inputs = schedule.inputs(
            value,
            weight,
            schedule.yearly_rates[version].at(value, arithmetic),
            float(elapsed) - sums[_HEAD_START] / np.maximum(weight, np.finfo(float).tiny),
            sums[_CHARGED],
            sums[_INVESTED],
            costs,
            sums[_LOSSES],
            [*(each - costs for each in grown), np.inf],
            [float(rate) for rate in schedule.rates],
        )
        fees = formula.fees(inputs, arithmetic)
        return fees.management_fee, fees.performance_fee, doubts.found


class _Doubts:
    """Rounds and compares, and notes where the error could have changed the answer."""

    def __init__(self, error: Floats) -> None:
        self._error = error
        self.found: Mask = np.zeros(len(error), bool)

    def round(self, amounts: Floats) -> Floats:
        nearest: Floats = np.rint(amounts)
        self.found |= ~(np.abs(amounts - nearest) + self._error < 0.5)
        return nearest

    def exceeds(self, one: Floats, other: Floats) -> Floats:
        self.found |= ~(np.abs(one - other) > self._error)
        return (one > other).astype(float)
