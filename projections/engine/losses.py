"""The high-water mark, kept as the losses that must be made good before a gain pays a fee."""

from events.schemes import Scheme
from projections.engine.clocks import YEAR, Period, Ticks
from projections.engine.exact import Fine

# Each loss with the start of the period that made it, oldest first.
Losses = tuple[tuple[Fine, Ticks], ...]


def total(losses: Losses) -> Fine:
    return sum([amount for amount, _ in losses])


def after_fee_day(losses: Losses, result: Fine, period: Period, scheme: Scheme) -> Losses:
    """Carries a period's result after fees: a loss is added, a gain pays off the oldest first."""
    if not scheme.high_water_mark:
        return ()
    if result < 0:
        left = [*losses, (-result, period.start)]
    else:
        left = []
        for amount, since in losses:
            if amount > result:
                left.append((amount - result, since))
            result = max(0, result - amount)
    if (memory := scheme.loss_memory_years) == "never":
        return tuple(left)
    return tuple((amount, since) for amount, since in left if period.end - since < memory * YEAR)
