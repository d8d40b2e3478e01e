"""A scheme's terms as numbers, and the tariff that they give for money of any age."""

from collections.abc import Sequence
from decimal import Context
from functools import cache, lru_cache

from events.fields import ratio
from events.schemes import Scheme
from projections.engine.clocks import YEAR, Ticks
from projections.engine.exact import ONE, Fine, divided, fine
from projections.engine.formula import Tariff

_POWERS = Context(prec=60)

# A soft hurdle is a cliff, so a gain that only equals it must not be tipped over by noise.
_SOFT_MARGIN: Fine = ONE >> 80


# Money that has been in the fund for one length of time: (shares, cost, start on the clock).
Lot = tuple[Fine, Fine, Ticks]


@lru_cache(maxsize=8192)
def _compounded(yearly: str, age: Ticks) -> Fine:
    """(1 + yearly) ** age - 1."""
    growth = 1 + ratio(yearly)
    base = _POWERS.divide(growth.numerator, growth.denominator)
    return int(_POWERS.multiply(_POWERS.power(base, _POWERS.divide(age, YEAR)), ONE)) - ONE


class Rates:
    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self.has_mark = scheme.high_water_mark
        self._entry = ratio(scheme.entry_charge).as_integer_ratio()
        self._exit = ratio(str(scheme.exit_charge)).as_integer_ratio()
        self.at_age = cache(self._at_age)

    def entry_charge(self, amount: int) -> int:
        numerator, denominator = self._entry
        return numerator and divided(amount * numerator, denominator)

    def exit_charge(self, amount: int) -> int:
        numerator, denominator = self._exit
        return numerator and divided(amount * numerator, denominator)

    def _at_age(self, age: Ticks) -> Tariff:
        scheme = self.scheme
        margin = _SOFT_MARGIN if scheme.hurdle == "soft" else 0
        return Tariff(
            management=fine(ratio(str(scheme.management_fee)) * age / YEAR),
            tiers=[
                (_compounded(tier.above, age) + margin, fine(ratio(tier.rate)))
                for tier in reversed(scheme.performance_fee)
            ],
            on_opening=scheme.management_fee_on == "opening",
            after_management_fee=scheme.performance_fee_on == "after_management_fee",
            soft=scheme.hurdle == "soft",
        )

    def blended(self, lots: Sequence[Lot], shares: Fine, cost: Fine, now: Ticks) -> Tariff:
        """The mean of several lots' tariffs: hurdles by cost, the management rate by its base."""
        management, hurdles = 0, [0] * len(self.scheme.performance_fee)
        for lot_shares, lot_cost, start in lots:
            tariff = self.at_age(now - start)
            management += tariff.management * (lot_cost if tariff.on_opening else lot_shares)
            for tier, (hurdle, _) in enumerate(tariff.tiers):
                hurdles[tier] += hurdle * lot_cost
        return Tariff(
            management // (cost if tariff.on_opening else shares),
            [(hurdles[tier] // cost, rate) for tier, (_, rate) in enumerate(tariff.tiers)],
            tariff.on_opening,
            tariff.after_management_fee,
            tariff.soft,
        )
