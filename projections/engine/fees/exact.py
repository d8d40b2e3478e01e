"""Provides arithmetic that rounds exactly as pencil and paper would.

Money is a whole number of minor units. Whatever is finer (a rate, a lot's cost or shares, a
carried loss) is a Decimal of 50 digits. Its error is far below `NOISE`, which is in turn far below
anything real, so a true half rounds up and a true tie stays a tie.
"""

from collections.abc import Callable, Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache, wraps
from typing import ParamSpec, TypeVar

from events.money import from_minor

ZERO, ONE, INFINITY = Decimal(0), Decimal(1), Decimal("Infinity")
NOISE = Decimal("1e-18")

_DIGITS = Context(prec=50)
_HALF = Decimal("0.500000000000000001")  # with the noise
_STEPS_IN_A_UNIT = 10**18

_P = ParamSpec("_P")
_T = TypeVar("_T")


def exactly(work: Callable[_P, _T]) -> Callable[_P, _T]:
    """Runs a function with the engine's precision, whatever the caller's decimal context is."""

    @wraps(work)
    def with_our_digits(*arguments: _P.args, **named: _P.kwargs) -> _T:
        with localcontext(_DIGITS):
            return work(*arguments, **named)

    return with_our_digits


@lru_cache(maxsize=1024)
def rate_of(percentage: str) -> Decimal:
    """Turns a percentage such as "1.5%" into a fraction of one."""
    return Decimal(f"{percentage.removesuffix('%')}e-2")


def rounded(amount: Decimal) -> int:
    """Rounds an amount that is not negative to a whole number. A half rounds up."""
    return int(amount + _HALF)


def rounded_quotient(numerator: int, denominator: int) -> int:
    """Rounds an exact quotient to a whole number. A half rounds away from zero."""
    if numerator < 0:
        return -rounded_quotient(-numerator, denominator)
    return (2 * numerator + denominator) // (2 * denominator)


def to_places(number: Fraction, places: int) -> Decimal:
    """Rounds a fraction to so many decimals. A half rounds away from zero."""
    return from_minor(rounded_quotient(number.numerator * 10**places, number.denominator), places)


@exactly
def apportion(total: int, amounts: Sequence[Decimal]) -> list[int]:
    """Rounds the amounts so that they add up to `total`.

    Each is rounded down, and the leftover units go to the largest remainders, the earliest first
    on a tie.
    """
    steps = [rounded(amount * _STEPS_IN_A_UNIT) for amount in amounts]
    return _with_leftovers(total, [divmod(each, _STEPS_IN_A_UNIT) for each in steps])


def split_by(total: int, weights: Sequence[int]) -> list[int]:
    """Splits a whole number in proportion to whole weights, by the same rule."""
    whole = sum(weights)
    return _with_leftovers(total, [divmod(total * weight, whole) for weight in weights])


def _with_leftovers(total: int, shares: Sequence[tuple[int, int]]) -> list[int]:
    """Takes each share's whole part and remainder, and gives what is left to the largest ones."""
    parts = [part for part, _ in shares]
    by_remainder = sorted(range(len(shares)), key=lambda at: -shares[at][1])
    for at in by_remainder[: total - sum(parts)]:
        parts[at] += 1
    return parts
