"""Holds the pieces that the text of any explanation is made of."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal

from events.messages import Arithmetic, joined, message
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


def signed_sum(first: Decimal, *others: Decimal) -> Arithmetic:
    """Writes out `a - b + c`, without any later amount that is zero."""
    return Arithmetic(" ".join([grouped(first), *map(with_sign, filter(None, others))]))


def days_text(first: dt.date, last: dt.date) -> str:
    if first == last:
        return message("on {date}", date=last)
    return message("from {first} to {last}", first=first, last=last)


def worked(arithmetic: str, words: str) -> str:
    """Writes a sum, and then what it means."""
    return joined([arithmetic, words], ": ")


def then_rounded(arithmetic: str, *, is_down: bool = False) -> str:
    return message(
        "{sum}, rounded down" if is_down else "{sum}, rounded", sum=Arithmetic(arithmetic)
    )
