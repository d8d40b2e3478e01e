"""Turns a column's cells into values, each different cell once. An empty cell gives None."""

import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial

from events.messages import message
from ledger.reading.file_reading import FileReading
from ledger.reading.option_checks import word_key
from ledger.reading.raw_table import Cell, Columns, Table, Unreadable, all_match, trimmed
from ledger.reading.table_kinds import EVENTS
from ledger.reading.values.dates import read_dates, read_time, read_typed_date
from ledger.reading.values.numbers import (
    PLAIN,
    ambiguous_unit_counts,
    are_plain,
    read_numbers,
    read_rate,
)
from ledger.reading.values.text_values import (
    BLANK,
    blank_or_fault,
    means_all,
    read_id,
    read_text,
    read_word,
)

# Most ids and text are this simple, and then mean just what they say.
_SIMPLE = r"\w[\w./ -]*+(?<=\w)"
_SIMPLE_TEXT = re.compile(_SIMPLE, re.ASCII)
# A data tool that took a column of ids for numbers writes 1001 as 1001.0.
_WHOLE_AS_FLOAT = re.compile(r"(?:[1-9][0-9]{0,14}\.0)?")
_PART = re.compile(r"\d{1,3}(?:[.,]\d{1,10})?\s*%")


def fixed_value(name: str, text: str, reading: FileReading) -> object:
    """Returns the value that --set gives a field, whatever the file's style of numbers."""
    kind, value = reading.table_kind.fields[name], blank_or_fault(text)
    if value is BLANK:
        return None
    if value is None and kind == "number":
        if name == "amount" and (part := part_of_a_stake(text, reading)):
            return part
        if PLAIN.fullmatch(text):
            return Decimal(text)
        value = Unreadable(message("this is not a plain number"), message("Write it as 1234.50"))
    found = value or cell_reader(name, "", reading)(text)
    if isinstance(found, Unreadable):
        raise reading.refusal(found.cause, found.remedy, None, f"--set {name}", text)
    return found


def read_number_columns(
    cells: dict[str, list[Cell]],
    others: Iterable[Cell],
    body: Table,
    thousandths: bool,
    reading: FileReading,
) -> Columns:
    """Returns the values of every column of numbers, which share one style with `others`."""
    if reading.options.decimal != "," and all(map(are_plain, cells.values())):
        return {
            name: [Decimal(str(cell)) if cell else None for cell in column]
            for name, column in cells.items()
        }
    different: dict[Cell, None] = {}
    for column in cells.values():
        different |= dict.fromkeys(column)
    numbers = read_numbers(different, others, body, thousandths, reading)
    for cell in [cell for cell, value in numbers.items() if type(value) is Unreadable]:
        if reading.table_kind is EVENTS and (part := part_of_a_stake(cell, reading)):
            numbers[cell] = part
        elif reading.table_kind is not EVENTS and trimmed(cell):
            # Among figures a dash may mean zero, and must not pass as "nothing to compare".
            numbers[cell] = blank_or_fault(cell) or numbers[cell]
        elif (value := blank_or_fault(cell)) is not None:
            numbers[cell] = value or None
    values = {name: list(map(numbers.__getitem__, column)) for name, column in cells.items()}
    if "units" in cells and reading.options.decimal is None:
        doubts = ambiguous_unit_counts(set(cells["units"]), numbers, reading)
        values["units"] = list(map(doubts.get, cells["units"], values["units"]))
    return values


def part_of_a_stake(cell: Cell, reading: FileReading) -> str | None:
    """Returns "all" or a percentage such as "25%", if that is what the cell says."""
    if means_all(cell, reading):
        return "all"
    if isinstance(cell, Unreadable) or not _PART.fullmatch(text := trimmed(cell)):
        return None
    # No part is over 100%, so a comma here is never a group sign.
    return text.removesuffix("%").strip().replace(",", ".") + "%"


def read_column(
    name: str, cells: list[Cell], others: Iterator[Cell], heading: str, reading: FileReading
) -> list[object]:
    """Returns a column's values. `others` are its cells in the rows that were left out."""
    kind = reading.table_kind.fields[name]
    if kind == "id" and any(cells) and all(_WHOLE_AS_FLOAT.fullmatch(str(cell)) for cell in cells):
        reading.notice(
            message("every {name} ends in .0, so they were read as whole numbers", name=name)
        )
        return [str(cell).removesuffix(".0") or None for cell in cells]
    if kind in ("id", "text") and all_match(_SIMPLE, cells):
        return [cell or None for cell in cells]
    return list(map(_values_of_cells(name, cells, others, heading, reading).get, cells, cells))


def _values_of_cells(
    name: str, cells: list[Cell], others: Iterator[Cell], heading: str, reading: FileReading
) -> dict[Cell, object]:
    """Returns the value of each different cell, but for simple text, which is its own value."""
    kind = reading.table_kind.fields[name]
    different = list(dict.fromkeys(cells))
    if kind in ("id", "text"):
        different = [
            cell for cell in different if not (type(cell) is str and _SIMPLE_TEXT.fullmatch(cell))
        ]
    values: dict[Cell, object] = {}
    rest = []
    for cell in different:
        is_translated = kind == "word" and word_key(str(cell)) in reading.options.translate
        is_valid_here = isinstance(cell, Unreadable) and cell.valid_in == name
        if is_translated or is_valid_here or (value := blank_or_fault(cell)) is None:
            rest.append(cell)
        else:
            values[cell] = value or None
    if kind == "date":
        values |= read_dates(rest, others, reading)
    else:
        read = cell_reader(name, heading, reading)
        values |= {cell: read(cell) or None for cell in rest}
    return values


def cell_reader(name: str, heading: str, reading: FileReading) -> Callable[[Cell], object]:
    """Returns the function that reads one value of a field that is not a number."""
    match reading.table_kind.fields[name]:
        case "date":  # typed alone; a column's dates are read together
            return read_typed_date
        case "word":
            return partial(read_word, name, reading=reading)
        case "rate":
            return partial(read_rate, heading=heading)
        case "time":
            return partial(read_time, reading=reading)
        case "id":
            return read_id
        case _:
            return read_text
