"""Reads CSV and other delimited text: finds the separator, and splits lines into cells."""

import csv
import re
from itertools import compress, count, islice
from typing import cast

from events.messages import message
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import ROWS_SEARCHED
from ledger.reading.layout.headings import count_named_fields
from ledger.reading.limits import (
    LONGEST_CELL,
    LONGEST_LINE,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    within,
    within_a_cell,
)
from ledger.reading.raw_table import Row, Table, Unreadable
from ledger.reading.values.dates import DATE_WITHIN

# The comma is last, because it is also a decimal mark: it wins only by fitting better.
SEPARATORS = "\t;|,"

_DECLARED = re.compile(r'"?sep=([^\w" \0])"?[,;\t]*$', re.IGNORECASE)
_STRAY_QUOTE = (
    message("a quote in this row is not closed, or has text after it"),
    message('Close it at the end of its cell, and write a quote inside a cell as ""'),
)


class _Strict(csv.excel):
    """Makes the csv module raise an error at a misplaced quote."""

    skipinitialspace = True
    strict = True


def read_delimited(text: str, reading: FileReading) -> Table:
    """Returns the text's rows, split at the separator that it declares or that fits best."""
    within(text.count("\n"), MOST_ROWS, message("rows"), reading.file)
    lines = text.split("\n")
    if (longest := max(map(len, lines))) > LONGEST_LINE:
        row = [len(line) for line in lines].index(longest) + 1
        within(longest, LONGEST_LINE, message("characters in a line"), reading.file, row)
    if declared := _DECLARED.match(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        separator = max(
            SEPARATORS, key=lambda candidate: _separator_score(lines, candidate, reading)
        )
    within(text.count(separator), MOST_CELLS, message("cells"), reading.file)
    table = _split(lines, separator) if '"' in text else _split_unquoted(lines, separator)
    within(max(map(len, table.rows), default=0), MOST_COLUMNS, message("columns"), reading.file)
    if longest > LONGEST_CELL or '"' in text:
        _check_long_cells(table, lines, reading)
    return table


def _separator_score(lines: list[str], separator: str, reading: FileReading) -> tuple[int, ...]:
    """Scores how well the file's first rows come apart at this separator."""
    first = min(span.start for span in reading.options.rows) - 1 if reading.options.rows else 0
    sample = [*islice(filter(None, lines[:first]), ROWS_SEARCHED)]
    sample += islice(filter(None, islice(lines, first, None)), ROWS_SEARCHED)
    rows = [row[:MOST_COLUMNS] for row in _split(sample, separator).rows]
    widths = [len(row) for row in rows]
    split = sum(width > 1 for width in widths)
    if columns := reading.options.columns:
        return sum(width >= len(columns) for width in widths), widths.count(len(columns))
    return max((count_named_fields(row, reading) for row in rows), default=0), split


def _split(lines: list[str], separator: str) -> Table:
    table = Table(separator=separator, unended_line=len(lines))
    reader = csv.reader((line + "\n" for line in lines), _Strict, delimiter=separator)
    number = 1
    while True:
        try:
            for row in reader:
                table.add(number, cast(Row, row))
                number = reader.line_num + 1
            return table
        except csv.Error:
            table.add(number, _split_faulty_record(lines[number - 1 : reader.line_num], separator))
            number = reader.line_num + 1


def _split_unquoted(lines: list[str], separator: str) -> Table:
    """Splits text that has no quotes, where each line is one row and none can be faulty."""
    rows = cast(list[Row], list(csv.reader(lines, _Strict, delimiter=separator)))
    is_filled = list(map(any, rows))
    rows, numbers = list(compress(rows, is_filled)), list(compress(count(1), is_filled))
    return Table(rows, numbers, separator, unended_line=len(lines))


def _split_faulty_record(lines: list[str], separator: str) -> Row:
    """Splits a record whose only fault is spaces after quotes, or else marks it unreadable."""
    tight = re.sub(f'(?<!")" +(?={re.escape(separator)}|$)', '"', "\n".join(lines))
    try:
        return cast(Row, next(csv.reader([tight], _Strict, delimiter=separator), []))
    except csv.Error:
        return [Unreadable(*_STRAY_QUOTE, lines[0])]


def _check_long_cells(table: Table, lines: list[str], reading: FileReading) -> None:
    """Finds cells over the limit, and rows that two stray quotes have made into one cell."""
    ends = [*table.numbers[1:], len(lines) + 1]
    for row, number, end in zip(table.rows, table.numbers, ends, strict=False):
        if end == number + 1 and len(lines[number - 1]) <= LONGEST_CELL:
            continue
        for cell in map(str, row):
            within_a_cell(len(cell), reading.file, number)
            if any(_is_record(line, table, len(row)) for line in cell.split("\n")[1:]):
                row[:] = [Unreadable(*_STRAY_QUOTE, lines[number - 1])]
                break


def _is_record(line: str, table: Table, width: int) -> bool:
    """Says whether a line inside a cell looks like a whole row, with a date."""
    cells = line.split(table.separator)
    return len(cells) >= max(2, width - 2) and any(DATE_WITHIN.fullmatch(cell) for cell in cells)
