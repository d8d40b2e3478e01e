"""States the fee formula. Every stake, every reference unit and `explain` go through `fees`.

    management_fee  = round(gross x yearly rate x the lots' share-weighted mean age)
    G               = gross - management_fee - the sum of the marks' costs
    threshold k     = sum over marks of cost x ((1 + above_k)^age - 1)
    performance_fee = round(sum over tiers of rate_k x the part of G between thresholds k and k+1)

A term changes an input, never the formula. Each input says what it is under the default terms.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache

from attrs import define

from projections.engine.fees.arithmetic import Arithmetic, Number
from projections.engine.fees.clocks import YEAR, Ticks
from projections.engine.fees.exact import INFINITY, ZERO


@define
class Inputs:
    """Holds everything that the formula needs to know of one stake."""

    gross: Number  # the stake's part of the fund, before fees
    base: Number  # gross; or the lots' costs, or their shares, as `management_fee_on` says
    yearly_rate: Number
    age: Number  # the lots' mean age, in years; on the daily base, a share's value x years
    deducted: int  # 1; or 0, where the performance fee is worked out before the management fee
    added_back: Number  # 0; or the management fees charged since the last performance day
    costs: Number  # their sum, each moved with the benchmark if there is one
    losses: Number  # 0; or those carried under a high-water mark
    thresholds: Sequence[Number]  # one for each tier, and then infinity
    rates: Sequence[Number]  # one for each tier
    part_of: Callable[[Number, Number, Number, Arithmetic], Number]  # a hard hurdle, or a soft one
    protected: Number  # 0; or, with `only_on_gains`, the costs without the benchmark


@define
class Fees:
    """Holds the two fees, and the steps between them that an explanation shows."""

    management_fee: Number
    gain: Number  # G
    parts: list[Number]  # of G, in each tier
    performance_fee: Number


def fees(stake: Inputs, arithmetic: Arithmetic) -> Fees:
    """Works out both fees, which together never exceed `gross`."""
    gross, thresholds = stake.gross, stake.thresholds

    management_fee = arithmetic.min(
        arithmetic.round(stake.base * stake.yearly_rate * stake.age), gross
    )

    gain = gross - stake.deducted * management_fee - stake.costs + stake.added_back - stake.losses

    fee, parts = 0, []
    for k, rate in enumerate(stake.rates):
        parts.append(part := stake.part_of(gain, thresholds[k], thresholds[k + 1], arithmetic))
        fee = fee + rate * part
    most = arithmetic.max(gross - management_fee - stake.protected, 0)
    performance_fee = arithmetic.round(arithmetic.min(fee, most))

    return Fees(management_fee, gain, parts, performance_fee)


def mean_age(lots: Sequence[tuple[Decimal, Decimal]]) -> Decimal:
    """Returns the weighted mean age of lots, each given as (weight, age)."""
    weighted = total = ZERO
    for weight, age in lots:
        weighted += weight * age
        total += weight
    return weighted / total


def thresholds(hurdles: Sequence[Decimal], marks: Sequence[tuple[Decimal, Ticks]]) -> list[Decimal]:
    """Returns the gain at which each tier starts, for marks given as (cost, age)."""
    found = []
    for above in hurdles:
        threshold = ZERO
        for cost, age in marks:
            threshold += cost * compounded(above, age)
        found.append(threshold)
    return [*found, INFINITY]


@lru_cache(maxsize=1 << 16)
def compounded(above: Decimal, age: Ticks) -> Decimal:
    """Returns what a yearly rate comes to over that age."""
    return (1 + above) ** (Decimal(age) / YEAR) - 1


def part_between(amount: Number, lower: Number, upper: Number, arithmetic: Arithmetic) -> Number:
    """Applies a hard hurdle: a tier takes what lies between its threshold and the next."""
    return arithmetic.max(arithmetic.min(amount, upper) - lower, 0)


def whole_if_between(
    amount: Number, lower: Number, upper: Number, arithmetic: Arithmetic
) -> Number:
    """Applies a soft hurdle: the highest tier whose threshold is exceeded takes everything."""
    return amount * (arithmetic.exceeds(amount, lower) - arithmetic.exceeds(amount, upper))
