"""Reads JSON Lines and JSON arrays as a table whose header is the records' keys."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from events.messages import message
from ledger.reading.file_reading import FileReading
from ledger.reading.limits import (
    LONGEST_CELL,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_DEPTH,
    MOST_DIGITS,
    MOST_ROWS,
    within,
    within_a_cell,
)
from ledger.reading.raw_table import Cell, Row, Table, Unreadable
from ledger.reading.words import fold

_COMMENTS = r"(?:\s++|//[^\n]*+)*+"
_START = re.compile(_COMMENTS + r'(?:\{|(\[)\s*+(?=[\[\]{"]|//|$))')
_GAP = re.compile(r"(?:[\s,\ufeff\x1a]++|//[^\n]*+)*+")
_SPARE_COMMA = re.compile(r",\s*\}")
_MOST_SYNTAX_FAULTS = 100
_NOT_A_VALUE = Unreadable("this must be text or a number", "Give one value", "...")
_TRUTHS = {
    truth: replace(_NOT_A_VALUE, text=str(truth).lower(), valid_in="crystallise")
    for truth in (True, False)
}


def _number(text: str) -> Cell:
    if len(text) > MOST_DIGITS or len(text.lower().partition("e")[2].lstrip("+-")) > 2:
        return Unreadable(f"a number has at most {MOST_DIGITS} digits", "Check it", text)
    return Decimal(text)


# An object comes as a tuple of pairs, so that a repeated key is seen.
_DECODER = json.JSONDecoder(
    object_pairs_hook=tuple,
    parse_float=_number,
    parse_int=_number,
    parse_constant=lambda text: Unreadable("this is not a finite number", "Give the amount", text),
)


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def read_records(text: str, reading: FileReading) -> Table:
    within(text.count("\n"), MOST_ROWS, message("rows"), reading.file)
    within(text.count("{") + text.count("["), MOST_ROWS, "objects and arrays", reading.file)
    within(text.count(","), MOST_CELLS, message("cells"), reading.file)
    header: Row = []
    table = Table([header], [0], is_json=True)
    columns: dict[str, int] = {}
    for number, record in _records(text, reading):
        if not isinstance(record, tuple):
            remedy = 'Write each row as {"date": "2024-01-31", ...}'
            reading.problem("this is not a JSON object", remedy, number)
            continue
        cells: dict[int, Cell] = {}
        for key, value in record:
            column = columns.setdefault(fold(key) or key, len(header))
            if column == len(header):
                header.append(key)
                within(len(header), MOST_COLUMNS, "different keys", reading.file, number)
            if column in cells:
                reading.problem("this key is given twice", "Keep one", number, "key", key)
                break
            short_text = type(value) is str and len(value) <= LONGEST_CELL
            cells[column] = value if short_text else _cell(value, number, reading)
        else:
            table.add(number, [cells.get(column, "") for column in range(len(header))])
            within(len(table.rows) * len(header), MOST_CELLS, message("cells"), reading.file)
    return table


def _records(text: str, reading: FileReading) -> Iterator[tuple[int, object]]:
    """Yields each value with its line, or with its place in an array that is on one line."""
    start = _START.match(text)
    in_array = bool(start and start[1])
    at = start.end() if start and in_array else 0
    by_place = in_array and text.find("\n", at, len(text.rstrip())) < 0
    line, counted_to, place, faults = 1, 0, 0, 0
    while (at := _after_gap(text, at)) < len(text):
        line += text.count("\n", counted_to, at)
        counted_to, place = at, place + 1
        if in_array and text[at] == "]":
            if _after_gap(text, at + 1) < len(text):
                raise reading.refusal("there is more after the array's end", "Keep one array", line)
            return
        try:
            record, at = _value(text, at)
        except RecursionError:
            within(MOST_DEPTH + 1, MOST_DEPTH, message("levels of nesting"), reading.file, line)
        except json.JSONDecodeError as error:
            cause = f"this is not valid JSON ({error.msg}: line {error.lineno}:{error.colno})"
            faults += 1
            if in_array or faults > _MOST_SYNTAX_FAULTS:
                raise reading.refusal(cause, "Correct it", line) from None
            reading.problem(cause, "Correct it", line)
            at = text.find("\n{", at) + 1 or len(text)
        else:
            yield place if by_place else line, record
    if in_array:
        raise reading.refusal(
            "the array never ends, so the file is cut short", "Export it again", line
        )


def _value(text: str, at: int) -> tuple[object, int]:
    """Returns the value at `at` and its end. An object may have a comma after its last pair."""
    try:
        return _DECODER.raw_decode(text, at)
    except json.JSONDecodeError as error:
        if close := _SPARE_COMMA.match(text, max(at, text.rfind(",", at, error.pos + 1))):
            with suppress(json.JSONDecodeError):
                return _DECODER.decode(text[at : close.start()] + "}"), close.end()
        raise


def _after_gap(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at


def _cell(value: object, number: int, reading: FileReading) -> Cell:
    """Returns the cell for a JSON value that is not short text."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return _TRUTHS[value]
    if isinstance(value, Decimal | Unreadable):
        return value
    if isinstance(value, str):
        within_a_cell(len(value), reading.file, number)
    depth, level = 1, [value]
    while nested := [item for item in level if isinstance(item, list | tuple)]:
        depth += 1
        within(depth, MOST_DEPTH, message("levels of nesting"), reading.file, number)
        level = [
            part[1] if isinstance(item, tuple) else part  # an object's parts are pairs
            for item in nested
            for part in item
        ]
    return _NOT_A_VALUE
