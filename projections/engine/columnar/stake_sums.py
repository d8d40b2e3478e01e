"""Reduces stakes to the few float sums from which their fees can be estimated.

Each result has a column for each stake. Its first row counts the terms that were added up, since
each can add a rounding error.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from projections.engine.columnar.columns import Floats
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import ZERO
from projections.engine.fees.formula import compounded
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import Stake


def mark_sums(stakes: Sequence[Stake], marked: ClockReading, tiers: int) -> Floats:
    """Returns all that an estimate needs of the marks, until the next performance day.

    They are the fees charged, the costs, the costs for each point of the benchmark and, for each
    tier, those discounted at its hurdle to the last performance day.
    """

    def factors(schedule: FeeSchedule, start: ClockReading) -> list[Decimal]:
        point, age = 1 / schedule.level(start), marked.clock - start.clock
        discounts = [point * (1 + compounded(above, age)) for above in schedule.hurdles]
        return [Decimal(1), point, *discounts, *[ZERO] * (tiers - len(discounts))]

    terms = [(at, *mark) for at, stake in enumerate(stakes) for mark in stake.marks]
    counts, *sums = _sums(stakes, terms, factors, 2 + tiers)
    charged = [float(stake.charged) if stake.charged else 0.0 for stake in stakes]
    return np.array([counts, charged, *sums])


def lot_sums(stakes: Sequence[Stake], since: ClockReading) -> Floats:
    """Returns the shares, the lots' weight, and their weight x the time from the fee day."""

    def later(schedule: FeeSchedule, start: ClockReading) -> list[Decimal]:
        return [sum(start.run, ZERO) if schedule.base == "daily" else start.years - since.years]

    terms = [
        (at, cost if stake.schedule.base == "opening" else shares, start)
        for at, stake in enumerate(stakes)
        for shares, cost, start in stake.lots
        if start is not since
    ]
    counts, head_starts = _sums(stakes, terms, later, 1)
    shares = [float(stake.shares) for stake in stakes]
    weights = [
        float(sum([cost for _, cost, _ in stake.lots])) if stake.schedule.base == "opening" else own
        for stake, own in zip(stakes, shares, strict=True)
    ]
    return np.array([counts, shares, weights, head_starts])


def _sums(
    stakes: Sequence[Stake],
    terms: list[tuple[int, Decimal, ClockReading]],
    factors: Callable[[FeeSchedule, ClockReading], list[Decimal]],
    width: int,
) -> list[Floats]:
    """Adds up each stake's amounts, times each of the factors that go with their start."""
    if not terms:
        return [np.zeros(len(stakes))] * (1 + width)
    owners, amounts, starts = zip(*terms, strict=True)
    keys = list(zip([stakes[at].schedule for at in owners], map(id, starts), strict=True))
    distinct = dict(zip(keys, starts, strict=True))
    table = np.array([factors(schedule, start) for (schedule, _), start in distinct.items()], float)
    rows = list(map(dict(zip(distinct, range(len(table)), strict=True)).__getitem__, keys))
    products, whose = table[rows].T * np.array(amounts, float), np.array(owners)
    return [np.bincount(whose, each, len(stakes)).astype(float) for each in (None, *products)]
