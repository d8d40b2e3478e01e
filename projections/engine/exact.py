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
HALF: Fine = ONE // 2 + _NOISE

_SAMPLE = 512


def fine(number: Fraction) -> Fine:
    return number.numerator * ONE // number.denominator


def rounded(amount: Fine) -> int:
    """The nearest whole number to an amount that is not negative. A half rounds up."""
    return (amount + HALF) >> BITS


def nearest(numerator: Fine, denominator: Fine) -> int:
    """The nearest whole number to a quotient of two Fine numbers. A half rounds up."""
    return (numerator + (denominator >> 1) + (denominator >> _NOISE_BITS)) // denominator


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
    one = 1 << _NOISE_BITS
    fraction = one - 1
    remainders = [amount & fraction for amount in exact]
    leftover = divided(sum(remainders), one)
    # The smallest remainder that still earns a unit. Larger ones carry over into one.
    cutoff = _largest(remainders, leftover) if leftover else fraction
    carry = fraction - cutoff
    parts = [amount + carry >> _NOISE_BITS for amount in exact]
    position = -1
    for _ in range(value - sum(parts)):
        position = remainders.index(cutoff, position + 1)
        parts[position] += 1
    return parts


def _largest(numbers: list[int], rank: int) -> int:
    """The `rank`-th largest. A sample says roughly where it lies, so only that band is sorted."""
    if len(numbers) > _SAMPLE * 8:
        sample = sorted(numbers[:: len(numbers) // _SAMPLE], reverse=True)
        guess, margin = rank * len(sample) // len(numbers), _SAMPLE // 16
        high, low = sample[max(guess - margin, 0)], sample[min(guess + margin, len(sample) - 1)]
        upper = [number for number in numbers if number >= low]
        band = sorted([number for number in upper if number <= high])
        if 0 <= (place := len(upper) - rank) < len(band):
            return band[place]
    return sorted(numbers)[-rank]
