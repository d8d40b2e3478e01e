"""Keeps the high-water mark as the losses that must be made good before a gain pays a fee."""

from collections.abc import Mapping

from projections.engine.fees.arithmetic import Arithmetic, Number
from projections.engine.fees.clocks import YEAR, Ticks

# By the start of the performance period that made them.
Losses = Mapping[Ticks, Number]


def added(losses: Losses, more: Losses) -> Losses:
    return {**losses, **{made: losses.get(made, 0) + loss for made, loss in more.items()}}


def after_result(losses: Losses, result: Number, today: Ticks, arithmetic: Arithmetic) -> Losses:
    """Carries a period's result after fees: a loss is added, a gain pays off the oldest first."""
    gain = arithmetic.max(result, 0)
    new, left = gain - result, {}
    for made in sorted(losses):
        paid_off = arithmetic.min(losses[made], gain)
        left[made], gain = losses[made] - paid_off, gain - paid_off
    return added(left, {today: new})


def still_carried(losses: Losses, now: Ticks, memory_years: int) -> Losses:
    """Drops one unit's losses that are paid off, or have expired."""
    return {m: loss for m, loss in losses.items() if loss and is_remembered(m, now, memory_years)}


def is_remembered(made: Ticks, now: Ticks, memory_years: Number) -> Number:
    """Says whether a loss from the period that started at `made` is still carried."""
    return (now - made) // YEAR < memory_years
