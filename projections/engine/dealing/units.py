"""Turns money into units at a published price, and back."""

from decimal import Decimal
from typing import NamedTuple

from events.money import from_minor
from projections.engine.fees.arithmetic import Number
from projections.engine.fees.exact import NOISE, rounded, rounded_quotient

UNITS_PLACES = 4


def units_of(value: int, price: int, places: int, price_places: int) -> Decimal:
    """Returns value / price, to four decimals. Both are counts of their last decimal."""
    count = rounded_quotient(value * 10 ** (price_places + UNITS_PLACES), price * 10**places)
    return from_minor(count, UNITS_PLACES)


class UnitScale(NamedTuple):
    """Holds the decimals of a class with fixed units, whose figures are counts of their last one.

    The sums are in whole numbers, and serve a column of orders as well as one.
    """

    money: int
    price: int
    units: int

    def value(self, units: Number, price: Number) -> Number:
        """Returns round(units x price)."""
        over = 10 ** (self.units + self.price)
        return (2 * units * price * 10**self.money + over) // (2 * over)

    def units_for(self, money: Number, price: Number) -> Number:
        """Returns money / price, rounded down."""
        return money * 10 ** (self.units + self.price) // (price * 10**self.money)

    def units_to_raise(self, money: int, price: int) -> int:
        """Returns money / price, rounded up."""
        return -int(self.units_for(-money, price))

    def times(self, units: int, each: Decimal) -> Decimal:
        """Returns units x an amount for each, in minor units and not rounded."""
        return (units * each).scaleb(self.money - self.units)

    def each(self, money: int, units: int) -> Decimal:
        """Returns money / units, in the currency and not rounded."""
        return (Decimal(money) / units).scaleb(self.units - self.money)

    def as_price(self, each: Decimal, rounding: str) -> int:
        """Rounds an amount for each unit to a price, as `price_rounding` says."""
        exact = each.scaleb(self.price)
        return int(exact + NOISE) if rounding == "down" else rounded(exact)
