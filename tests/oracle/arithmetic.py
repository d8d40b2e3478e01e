"""Exact numbers."""

import decimal
from fractions import Fraction
from functools import cache
from math import floor

PLACES = {"JPY": 0, "CZK": 2, "EUR": 2, "RUB": 2, "KWD": 3}
ZERO = Fraction(0)


class InvalidError(Exception):
    """The rules give these events no figures."""


def rounded(value, places):
    """Half away from zero."""
    whole = (2 * abs(value.numerator) * 10**places + value.denominator) // (2 * value.denominator)
    return Fraction(whole if value >= 0 else -whole, 10**places)


def rounded_down(value, places):
    return Fraction(floor(value * 10**places), 10**places)


def shared_out(total, weights, places):
    """By largest remainder. Ties go to the earlier weight."""
    minor, weight = Fraction(1, 10**places), sum(weights)
    exact = [total / minor * each / weight for each in weights]
    whole = [floor(part) for part in exact]
    by_remainder = sorted(range(len(exact)), key=lambda k: whole[k] - exact[k])
    for k in by_remainder[: int(total / minor) - sum(whole)]:
        whole[k] += 1
    return [count * minor for count in whole]


def unrounded(value):
    return value


def shortened(value):
    """A reference unit's fraction would otherwise grow longer with every fee day."""
    return rounded(value, 100) if value.denominator > 10**200 else value


@cache
def number(text):
    return Fraction(text)


@cache
def percent(text):
    return Fraction(text.removesuffix("%")) / 100


@cache
def power(base, exponent):
    if exponent.denominator == 1:
        return base**exponent
    wide = decimal.Context(prec=80)
    result = wide.power(
        wide.divide(base.numerator, base.denominator),
        wide.divide(exponent.numerator, exponent.denominator),
    )
    # Dropping the last digits makes a rational root, such as 1.331 ** (1/3), exact.
    return Fraction(decimal.Context(prec=60).plus(result))
