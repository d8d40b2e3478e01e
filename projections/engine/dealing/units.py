"""Turns money into units at a published price."""

from decimal import Decimal

from events.money import from_minor
from projections.engine.fees.exact import rounded_quotient

UNITS_PLACES = 4


def units_of(value: int, price: int, places: int, price_places: int) -> Decimal:
    """Returns value / price, to four decimals. Both are counts of their last decimal."""
    count = rounded_quotient(value * 10 ** (price_places + UNITS_PLACES), price * 10**places)
    return from_minor(count, UNITS_PLACES)
