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
    whole = floor(abs(value) * 10**places + Fraction(1, 2))
    return Fraction(whole if value >= 0 else -whole, 10**places)


def unrounded(value):
    return value


def shortened(value):
    """A reference unit's fraction would otherwise grow longer with every fee day."""
    return rounded(value, 100) if value.denominator > 10**200 else value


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
