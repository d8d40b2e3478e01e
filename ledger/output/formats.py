"""Writes a table in the format that was asked for. CSV and JSON are streamed."""

import json
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain, islice
from typing import IO, Literal, TypeVar

from attrs import evolve

from ledger.output.cells import Cell, escape_formula, for_scripts, visible
from ledger.output.table import Heading, Table
from ledger.output.text import body_lines, text_lines

Format = Literal["table", "csv", "csv with bom", "json", "xlsx"]

_Item = TypeVar("_Item")
_LINES_PER_WRITE = 2000
# JSON leaves these as they are, but a terminal would obey them.
_TERMINAL_CONTROLS = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def write_table(table: Table, heading: Heading | None, how: Format, file: IO[bytes]) -> None:
    """Writes the table in that format. A table for people or a workbook starts with `heading`."""
    if table.csv_rows is not None and how.startswith("csv"):
        blocks = _with_first_computed(table.csv_rows)
        write_table(evolve(table, rows=(), csv_rows=None), heading, how, file)
        file.writelines(blocks)
        return
    table = evolve(table, rows=_with_first_computed(table.rows))
    if how == "xlsx":
        from ledger.output.workbook import write_workbook

        write_workbook(table, heading, file)
    elif how == "table":
        write_lines(text_lines(table, heading) if heading else body_lines(table), file)
    elif how == "json":
        write_lines(json_lines(table), file)
    else:
        file.write(BOM_UTF8 if how == "csv with bom" else b"")
        write_lines(csv_lines(table), file)


def _with_first_computed(lazy: Iterable[_Item]) -> Iterator[_Item]:
    """Computes the first item at once, so that a refusal comes before any output."""
    items = iter(lazy)
    return chain(list(islice(items, 1)), items)


def write_lines(lines: Iterable[str], file: IO[bytes]) -> None:
    """Writes lines as UTF-8, many at a time."""
    remaining = iter(lines)
    while some := list(islice(remaining, _LINES_PER_WRITE)):
        file.write(("\n".join(some) + "\n").encode(errors="backslashreplace"))


def csv_text(text: str) -> str:
    """Returns text as a CSV cell, which no spreadsheet will run and no terminal will obey."""
    text = escape_formula(visible(text))  # which leaves no line break to quote
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def csv_lines(table: Table) -> Iterator[str]:
    """Yields the table as CSV. The `csv` module would scan millions of figures for quotes."""
    yield ",".join(table.columns)
    for row in table.rows:
        cells = [
            f"{cell:f}"
            if type(cell) is Decimal
            else csv_text(cell)
            if isinstance(cell, str)
            else for_scripts(cell)
            for cell in row
        ]
        yield ",".join(cells)


def json_value(cell: Cell) -> str | int | None:
    """Returns an amount or a date as text, so that no parser turns an amount into a float."""
    if type(cell) is Decimal:  # most cells are, so it comes first
        return f"{cell:f}"
    return cell if cell is None or isinstance(cell, int | str) else for_scripts(cell)


def json_text(value: object) -> str:
    """Returns a value as JSON, with the characters that drive a terminal escaped."""
    text = json.dumps(value, ensure_ascii=False)
    return _TERMINAL_CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def json_lines(table: Table) -> Iterator[str]:
    """Yields the table as a JSON array, with an object on each line."""
    line = "["
    for row in table.rows:
        yield line if line == "[" else f"{line},"
        line = "  " + json_text(dict(zip(table.columns, map(json_value, row), strict=True)))
    yield "[]" if line == "[" else f"{line}\n]"
