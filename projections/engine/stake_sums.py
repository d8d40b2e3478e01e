"""Stakes as the few float sums from which their fees can be estimated. A column is a stake.

The first row counts the terms that were added up, since each can add a rounding error.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from projections.engine.columns import Floats
from projections.engine.exact import ZERO
from projections.engine.formula import compounded
from projections.engine.moment import Moment
from projections.engine.stake import Stake
from projections.engine.tariff import Tariff


def mark_sums(stakes: Sequence[Stake], marked: Moment, tiers: int) -> Floats:
    """All that an estimate needs of the marks, on any day until the next performance day.

    They are the fees charged, the costs, the costs for each point of the benchmark and, for each
    tier, those discounted at its hurdle to the last performance day.
    """

    def factors(tariff: Tariff, start: Moment) -> list[Decimal]:
        point, age = 1 / tariff.level(start), marked.clock - start.clock
        discounts = [point * (1 + compounded(above, age)) for above in tariff.hurdles]
        return [Decimal(1), point, *discounts, *[ZERO] * (tiers - len(discounts))]

    terms = [(at, *mark) for at, stake in enumerate(stakes) for mark in stake.marks]
    counts, *sums = _sums(stakes, terms, factors, 2 + tiers)
    charged = [float(stake.charged) if stake.charged else 0.0 for stake in stakes]
    return np.array([counts, charged, *sums])


def lot_sums(stakes: Sequence[Stake], since: Moment) -> Floats:
    """The shares, the lots' weight, and the weight x time by which lots came after the fee day."""

    def later(tariff: Tariff, start: Moment) -> list[Decimal]:
        return [sum(start.run, ZERO) if tariff.base == "daily" else start.years - since.years]

    terms = [
        (at, cost if stake.tariff.base == "opening" else shares, start)
        for at, stake in enumerate(stakes)
        for shares, cost, start in stake.lots
        if start is not since
    ]
    counts, head_starts = _sums(stakes, terms, later, 1)
    shares = [float(stake.shares) for stake in stakes]
    weights = [
        float(sum([cost for _, cost, _ in stake.lots])) if stake.tariff.base == "opening" else own
        for stake, own in zip(stakes, shares, strict=True)
    ]
    return np.array([counts, shares, weights, head_starts])


def _sums(
    stakes: Sequence[Stake],
    terms: list[tuple[int, Decimal, Moment]],
    factors: Callable[[Tariff, Moment], list[Decimal]],
    width: int,
) -> list[Floats]:
    """Of each stake's amounts, times each of the factors that go with their start."""
    if not terms:
        return [np.zeros(len(stakes))] * (1 + width)
    owners, amounts, starts = zip(*terms, strict=True)
    keys = list(zip([stakes[at].tariff for at in owners], map(id, starts), strict=True))
    distinct = dict(zip(keys, starts, strict=True))
    table = np.array([factors(tariff, start) for (tariff, _), start in distinct.items()], float)
    rows = list(map(dict(zip(distinct, range(len(table)), strict=True)).__getitem__, keys))
    products, whose = table[rows].T * np.array(amounts, float), np.array(owners)
    return [np.bincount(whose, each, len(stakes)).astype(float) for each in (None, *products)]
