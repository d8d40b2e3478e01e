"""Spells one value as text, for people or for scripts."""

import datetime as dt
from decimal import Decimal

from events.money import grouped, plain
from events.stored import stamp

Cell = str | int | bool | Decimal | dt.date | dt.datetime | dt.time | None

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def visible(text: str) -> str:
    """Spells out control characters, so that text cannot drive a terminal or hide itself."""
    if text.isprintable():
        return text
    return "".join(
        letter if letter.isprintable() or letter in "\xa0\u202f" else ascii(letter)[1:-1]
        for letter in text
    )


def short_hash(whole: str) -> str:
    return whole[:12]


def escape_formula(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_STARTS_A_FORMULA) else text


def for_scripts(cell: Cell) -> str:
    """Spells a value exactly, with plain digits and ISO dates."""
    match cell:
        case Decimal():
            return plain(cell)
        case None:
            return ""
        case bool():
            return "true" if cell else "false"
        case dt.datetime():
            return stamp(cell)
    return str(cell)


def for_people(cell: Cell) -> str:
    """Spells a value with grouped digits, and with control characters made visible."""
    match cell:
        case Decimal():
            return grouped(cell)
        case bool():
            return "yes" if cell else ""
        case dt.datetime():
            return f"{cell:%Y-%m-%d %H:%M:%S}"
    return visible(for_scripts(cell))
