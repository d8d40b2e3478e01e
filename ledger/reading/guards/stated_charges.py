"""Checks a column of charges, which may be skipped only where it agrees with the terms."""

from decimal import Decimal
from fractions import Fraction

from events.fields import ratio
from events.schemes import entry_share
from ledger.reading.file_reading import FileReading
from ledger.reading.raw_table import Cell, Unreadable, trimmed
from ledger.reading.values.numbers import values_by_mark
from ledger.reading.values.text_values import is_nothing
from ledger.reading.words import YES_OR_NO, fold

WITHOUT_AN_AMOUNT = ("void", "close", "reclassify", "plan", "suspend", "resume")


def first_other_charge(
    cells: list[Cell],
    amounts: list[Cell],
    types: list[str | None],
    heading: str,
    reading: FileReading,
) -> int | None:
    """Returns the first row whose charge is not the one that the terms give for its amount."""
    known: dict[tuple[Cell, Cell, str | None], bool] = {}
    nothing = {cell for cell in {*cells} if is_nothing(cell) or _is_zero(cell, reading)}
    for place, row in enumerate(zip(cells, amounts, types, strict=True)):
        if row[0] in nothing or row[2] in ("holding", "price", "index", *WITHOUT_AN_AMOUNT):
            continue
        if row not in known:
            known[row] = _is_the_terms_charge(*row, heading, reading)
        if not known[row]:
            return place
    return None


def _is_zero(cell: Cell, reading: FileReading) -> bool:
    return YES_OR_NO.get(fold(str(cell))) == "false" or Decimal(0) in possible_numbers(
        cell, reading
    )


def _is_the_terms_charge(
    cell: Cell, amount: Cell, kind: str | None, heading: str, reading: FileReading
) -> bool:
    terms = reading.terms
    stated = {"subscription": terms.entry_charge, "redemption": terms.exit_charge}.get(kind or "")
    if not isinstance(stated, str):
        return False
    rate = ratio(stated)
    if "%" in str(cell) or "%" in heading:
        return any(number == rate * 100 for number in possible_numbers(cell, reading))
    if kind == "subscription":
        rate = entry_share(terms, stated)
    unit = 10**terms.minor_unit
    return any(
        abs(Fraction(charge) - Fraction(abs(gross)) * rate) * unit * 2 <= 1
        for charge in possible_numbers(cell, reading)
        for gross in possible_numbers(amount, reading)
    )


def possible_numbers(cell: Cell, reading: FileReading) -> list[Decimal]:
    """Returns the numbers that a cell could mean, ignoring a percent sign."""
    found = values_by_mark(trimmed(cell).removesuffix("%") if "%" in str(cell) else cell, reading)
    return [] if isinstance(found, Unreadable) else list(found.values())
