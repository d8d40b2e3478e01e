"""How one value is spelled."""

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


def guarded(text: str) -> str:
    """Text that a spreadsheet opening a CSV file will not run."""
    return f"'{text}" if text.lstrip("' ").startswith(_STARTS_A_FORMULA) else text


def for_scripts(cell: Cell) -> str:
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
    match cell:
        case Decimal():
            return grouped(cell)
        case bool():
            return "yes" if cell else ""
        case dt.datetime():
            return f"{cell:%Y-%m-%d %H:%M:%S}"
    return visible(for_scripts(cell))
