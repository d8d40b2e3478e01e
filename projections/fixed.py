"""Integer arithmetic that rounds exactly as pencil and paper would.

Money is a whole number of minor units. Whatever is finer (a rate, a lot's cost or shares, a
carried loss) is a `Fine`: an integer count of 2**-150ths. Its error is far below `_NOISE`, which
is in turn far below anything real, so a true half rounds up and a true tie stays a tie.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from events.money import from_minor

Fine = int

BITS = 150
ONE: Fine = 1 << BITS

_NOISE_BITS = 60
_NOISE: Fine = ONE >> _NOISE_BITS
_HALF: Fine = ONE // 2 + _NOISE


def fine(number: Fraction) -> Fine:
    return number.numerator * ONE // number.denominator


def rounded(amount: Fine) -> int:
    """The nearest whole number to an amount that is not negative. A half rounds up."""
    return (amount + _HALF) >> BITS


def divided(numerator: int, denominator: int) -> int:
    """The nearest whole number to an exact quotient. A half rounds away from zero."""
    if numerator < 0:
        return -divided(-numerator, denominator)
    return (2 * numerator + denominator) // (2 * denominator)


def quotient(numerator: int, denominator: int, places: int) -> Decimal:
    return from_minor(divided(numerator * 10**places, denominator), places)


def split(value: int, shares: Sequence[Fine]) -> list[int]:
    """Divides `value` by shares, with nothing left over.

    Each part is rounded down, and the leftover units go to the largest remainders, the earliest
    first on a tie.
    """
    if not shares:
        return []
    per_share = (value << 2 * BITS) // sum(shares)
    excess_bits = 2 * BITS - _NOISE_BITS
    half = 1 << (excess_bits - 1)
    exact = [(share * per_share + half) >> excess_bits for share in shares]
    fraction = (1 << _NOISE_BITS) - 1
    parts = [amount >> _NOISE_BITS for amount in exact]
    remainders = [amount & fraction for amount in exact]
    by_remainder = sorted(range(len(parts)), key=remainders.__getitem__, reverse=True)
    for position in by_remainder[: value - sum(parts)]:
        parts[position] += 1
    return parts
