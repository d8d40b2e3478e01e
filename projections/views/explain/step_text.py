"""Holds the pieces that the text of any explanation is made of."""

from collections.abc import Iterable
from decimal import Decimal

from events.messages import Arithmetic, message
from events.money import grouped

Refs = tuple[str, ...]
# A `Step` before it is given its date and class: its name, value, working and refs.
StepFields = tuple[str, Decimal, str, Refs]


def addition(amounts: Iterable[Decimal]) -> Arithmetic:
    """Writes out `a + b + c`."""
    return Arithmetic(" + ".join(map(grouped, amounts)))


def subtraction(*amounts: Decimal) -> Arithmetic:
    """Writes out `a - b - c`."""
    return Arithmetic(" - ".join(map(grouped, amounts)))


def with_sign(amount: Decimal) -> Arithmetic:
    """Writes out `+ a` or `- a`, to continue a sum."""
    return Arithmetic(f"{'-' if amount < 0 else '+'} {grouped(abs(amount))}")


def then_rounded(arithmetic: str) -> str:
    return message("{sum}, rounded", sum=Arithmetic(arithmetic))
