"""Defines `round`, `min` and `max` in several ways, so that one formula serves every caller."""

from collections.abc import Callable
from typing import Any, NamedTuple

from projections.engine.fees.exact import NOISE, rounded

# An exact amount, or a NumPy column of them or of their estimates.
Number = Any


class Arithmetic(NamedTuple):
    """Holds the operations that differ between a stake, a reference unit and a column."""

    round: Callable[[Number], Number]
    min: Callable[[Number, Number], Number]
    max: Callable[[Number, Number], Number]
    exceeds: Callable[[Number, Number], Number]  # 1 or 0
    number: Callable[[Number], Number]  # converts one of the terms' Decimals


IN_MINOR_UNITS = Arithmetic(
    round=rounded,
    min=lambda one, other: one if one < other else other,
    max=lambda one, other: one if one > other else other,
    exceeds=lambda one, other: int(one > other + NOISE),
    number=lambda number: number,
)

# A reference unit's fees are not rounded.
UNROUNDED = IN_MINOR_UNITS._replace(round=lambda amount: amount)
