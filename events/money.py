"""Converts between Decimals, which users see, and whole minor units, which sums are done in.

Nothing here depends on the caller's decimal context.
"""

from collections.abc import Iterable
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from functools import reduce

MOST_WHOLE_DIGITS = 16
MOST_UNIT_DECIMALS = 18

EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)

_multiply = EXACT.multiply
_ZERO = Decimal(0)
_STEPS = [Decimal(f"1e-{places}") for places in range(50)]

# Babel gives the decimals in everyday use. For these, ISO 4217 defines more.
_WITH_CENTS = "AFN ALL COP HUF IDR IRR KPW LAK LBP MGA MMK PKR RSD SLL SOS SYP YER"
_ISO_MINOR_UNITS = {"IQD": 3} | dict.fromkeys(_WITH_CENTS.split(), 2)


def minor_unit_of(currency: str) -> int | None:
    """Returns the decimals of an ISO 4217 currency, or None for an unknown code."""
    from babel.numbers import get_currency_precision, is_currency

    if not is_currency(currency):
        return None
    return _ISO_MINOR_UNITS.get(currency, get_currency_precision(currency))


def to_minor(amount: Decimal, places: int) -> int:
    """Returns `amount` as a count of its `places`-th decimal. It must have no finer digits."""
    return int(EXACT.scaleb(amount, places))


def from_minor(count: int, places: int) -> Decimal:
    """Returns a count of minor units as an amount with `places` decimals."""
    return _multiply(count, _STEPS[places])


def with_places(amount: Decimal, places: int) -> Decimal | None:
    """Returns `amount` with exactly `places` decimals, or None if that would lose a digit."""
    spelled = EXACT.quantize(amount or _ZERO, _STEPS[places])  # never -0.00
    return spelled if spelled == amount else None


def plain(number: Decimal) -> str:
    """Returns the number's digits, never with an exponent."""
    return format(number, "f")


def grouped(number: Decimal) -> str:
    """Returns the number's digits, with commas between thousands."""
    return format(number, ",f")


def sum_of(amounts: Iterable[Decimal]) -> Decimal:
    """Adds the amounts up without rounding."""
    return reduce(EXACT.add, amounts, _ZERO)


def decimals_of(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))
