"""Gives each row's type of event, and the fields that rows of those types have."""

from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header
from ledger.reading.raw_table import Table
from ledger.reading.values.text_values import word_for


def row_types(body: Table, header: Header, reading: FileReading) -> list[str | None]:
    """Returns each row's type of event, or None where it has none."""
    if "type" not in header.columns:
        fixed = reading.options.set.get("type")
        return [word_for("type", fixed, reading) if fixed else None] * len(body.rows)
    cells = body.column(header.columns["type"])
    return list(map({cell: word_for("type", cell, reading) for cell in set(cells)}.get, cells))


def fields_of(types: list[str | None], reading: FileReading) -> set[str]:
    """Returns the fields to read for rows of these types. `currency` is always checked."""
    fields = {name for kind in set(types) if kind for name in COLUMNS[kind]}
    return fields | {"currency"} if fields else set(reading.table_kind.fields)
