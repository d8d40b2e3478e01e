"""A scheme's terms as numbers, and the tariff that they give for money of any age."""

from collections.abc import Sequence
from decimal import Context
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from events.fields import ratio
from events.terms import Scheme
from projections.fee import Tariff
from projections.fixed import ONE, Fine, divided, fine
from projections.periods import YEAR, Ticks

_POWERS = Context(prec=60)

# A soft hurdle is a cliff, so a gain that only equals it must not be tipped over by noise.
_SOFT_MARGIN: Fine = ONE >> 80


class Lot(NamedTuple):
    """Money that has been in the fund since `start`. Shares are internal."""

    shares: Fine
    cost: Fine
    start: Ticks


@lru_cache(maxsize=8192)
def _compounded(yearly: str, age: Ticks) -> Fine:
    """(1 + yearly) ** age - 1."""
    growth = 1 + ratio(yearly)
    base = _POWERS.divide(growth.numerator, growth.denominator)
    return int(_POWERS.multiply(_POWERS.power(base, _POWERS.divide(age, YEAR)), ONE)) - ONE


def _share_of(amount: int, rate: Fraction) -> int:
    return divided(amount * rate.numerator, rate.denominator) if rate else 0


class Rates:
    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self._entry = ratio(scheme.entry_charge)
        self._exit = ratio(scheme.exit_charge)
        self._tariffs: dict[Ticks, Tariff] = {}

    def entry_charge(self, amount: int) -> int:
        return _share_of(amount, self._entry)

    def exit_charge(self, amount: int) -> int:
        return _share_of(amount, self._exit)

    def at_age(self, age: Ticks) -> Tariff:
        if age not in self._tariffs:
            scheme = self.scheme
            margin = _SOFT_MARGIN if scheme.hurdle == "soft" else 0
            self._tariffs[age] = Tariff(
                management=fine(ratio(scheme.management_fee) * age / YEAR),
                tiers=tuple(
                    (_compounded(tier.above, age) + margin, fine(ratio(tier.rate)))
                    for tier in reversed(scheme.performance_fee)
                ),
                on_opening=scheme.management_fee_on == "opening",
                after_management_fee=scheme.performance_fee_on == "after_management_fee",
                soft=scheme.hurdle == "soft",
            )
        return self._tariffs[age]

    def for_lots(self, lots: Sequence[Lot], now: Ticks) -> Tariff:
        """The mean of the lots' tariffs: hurdles by cost, the management rate by its base."""
        first = self.at_age(now - lots[0].start)
        if len(lots) == 1:
            return first
        management = bases = costs = 0
        hurdles = [0] * len(first.tiers)
        for shares, cost, start in lots:
            tariff = self.at_age(now - start)
            base = cost if first.on_opening else shares
            management += base * tariff.management
            bases += base
            costs += cost
            for tier, (hurdle, _) in enumerate(tariff.tiers):
                hurdles[tier] += cost * hurdle
        tiers = [
            (total // costs, rate) for total, (_, rate) in zip(hurdles, first.tiers, strict=True)
        ]
        return Tariff(
            management // bases,
            tuple(tiers),
            first.on_opening,
            first.after_management_fee,
            first.soft,
        )
