"""Defines what a measure gives: an unrounded measurement, or the reason why there is none."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.messages import Message
from projections.engine import rounded_quotient

# Roots, powers and long sums carry this many digits, and `without_noise` cuts off the last 20.
WORKING_DIGITS = 60
_KEPT_SCALE = 10**40


class Unsupported(Exception):
    """Signals that the history cannot support a figure. The reason becomes the figure's note."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


@frozen
class Measurement:
    """Holds a measure's result. A Fraction is yet to be rounded, and a Decimal is shown as is."""

    value: Fraction | Decimal
    start: dt.date | None
    end: dt.date
    notes: tuple[Message, ...] = ()
    name: str = ""

    @property
    def exact(self) -> Fraction:
        return Fraction(self.value)


def without_noise(number: Fraction) -> Fraction:
    """Rounds off an inexact result's last digits, so that an exact half or class edge stays one."""
    return Fraction(
        rounded_quotient(number.numerator * _KEPT_SCALE, number.denominator), _KEPT_SCALE
    )
