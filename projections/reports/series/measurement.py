"""What a measure gives: an unrounded measurement, or the reason why there is none."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.messages import Message
from projections.engine import divided

# Roots, powers and long sums carry this many digits, and `settled` cuts off the doubtful ones.
WORKING_DIGITS = 60
_SURE = 10**40


class Unsupported(Exception):
    """The history cannot support the figure. The reason becomes its note."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


@frozen
class Measurement:
    """A Fraction is a ratio or an amount, still to be rounded. A Decimal is shown as it is."""

    value: Fraction | Decimal
    start: dt.date | None
    end: dt.date
    notes: tuple[Message, ...] = ()
    name: str = ""

    @property
    def exact(self) -> Fraction:
        return Fraction(self.value)


def settled(number: Fraction) -> Fraction:
    """An inexact result without its noise, so that a true half or a true class edge is one."""
    return Fraction(divided(number.numerator * _SURE, number.denominator), _SURE)
