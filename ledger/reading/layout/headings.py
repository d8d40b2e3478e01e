"""Works out which field a heading names: by itself, through --map, or with a typo."""

import re
from functools import lru_cache

from ledger.reading.encoding import UNDECODED, likely_decodings
from ledger.reading.file_reading import FileReading
from ledger.reading.option_checks import NO_COLUMN
from ledger.reading.raw_table import Cell, Row, trimmed
from ledger.reading.values.currencies import foreign_currency_in, is_own_currency
from ledger.reading.values.scale_words import factor_of_unit
from ledger.reading.words import REGISTER_COLUMNS, fold, is_typo_of

_LONGEST_HEADING = 200
_UNIT_START = re.compile(r"[ _,(\[]+(?:(?:in|v|во)[ _])?")


def heading_of(cell: Cell) -> str:
    """Returns a cell as a heading. A line break in it only wraps the text, so it is a space."""
    return " ".join(filter(None, map(str.strip, trimmed(cell).splitlines())))


def count_named_fields(row: Row, reading: FileReading) -> int:
    """Returns how many fields this row would name if it were the header."""
    return len(named_fields(row, reading))


def named_fields(row: Row, reading: FileReading) -> set[str]:
    """Returns the fields that a row's cells name or nearly name, but for those of --set."""
    named: set[str] = set()
    for heading in set(map(heading_of, row)):
        if 0 < len(heading) <= _LONGEST_HEADING:
            own = not heading[0].isdigit() and (
                field_of_heading(heading, reading) or field_if_typo(heading, reading)
            )
            named.update(
                fields_mapped_to(heading, reading)
                or ([own] if own and own not in reading.table_kind.later else [])
            )
    return named - reading.options.set.keys()


def fields_mapped_to(heading: str, reading: FileReading) -> list[str]:
    """Returns the fields that --map reads from this heading."""
    return [
        name
        for name, wanted in reading.options.map.items()
        if wanted != NO_COLUMN and (fold(wanted) or wanted) == (fold(heading) or heading)
    ]


def field_of_heading(heading: str, reading: FileReading) -> str | None:
    """Returns the field that a heading names, with or without a unit, as in "Amount (CZK)"."""
    name = _field_named(heading, reading)
    for gap in () if name else _UNIT_START.finditer(heading):
        field = _field_named(heading[: gap.start()], reading)
        unit = heading[gap.end() :].rstrip(")]")
        if field and reading.table_kind.fields[field] == "number" and _is_unit(unit, reading):
            name = field
    return None if name in reading.options.map else name


def _field_named(heading: str, reading: FileReading) -> str | None:
    of_a_register = REGISTER_COLUMNS.get(fold(heading)) if reading.terms.has_fixed_units else None
    if of_a_register in reading.table_kind.fields:
        return of_a_register
    return reading.table_kind.field_named(heading)


def _is_unit(text: str, reading: FileReading) -> bool:
    is_foreign = len(text) <= 4 and foreign_currency_in(f"({text})", reading)
    return bool(is_foreign or is_own_currency(text, reading) or factor_of_unit(text, reading))


def field_if_typo(heading: str, reading: FileReading) -> str | None:
    """Returns the field that a heading would name but for a typo or a wrong encoding."""
    word = fold(heading)
    if reading.table_kind.field_named(heading) or word in reading.table_kind.ignored:
        return None
    if UNDECODED.search(heading):
        fields = (field_of_heading(text, reading) for text in likely_decodings(heading).values())
        return next(filter(None, fields), None)
    near = _near_fields(word, *reading.table_kind.fields)
    return next((name for name in near if name not in reading.options.map), None)


@lru_cache(maxsize=4096)
def _near_fields(word: str, *fields: str) -> list[str]:
    return [name for name in fields if is_typo_of(word, name)]
