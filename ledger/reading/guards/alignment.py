"""Catches rows of a CSV whose cells have slid out of their columns."""

import re
from itertools import pairwise

from events.messages import message
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header
from ledger.reading.layout.row_types import fields_of, row_types
from ledger.reading.raw_table import Table, trimmed
from ledger.reading.values.meaning_words import FREE_TEXT, PERSONAL
from ledger.reading.words import fold

# The two halves of 1234,50 or 1,234.50 once the comma has been taken for a separator.
_WHOLE = r"(?:\d+|\d{1,3}(?:[. ']\d{3})+)"
_SPLIT_NUMBER = re.compile(rf"-?{_WHOLE},\d\d?(?: ?[^\W\d]{{1,3}})?|-?\d{{1,3}},\d{{3}}(?:\.\d+)?")
_SPLIT_IN_LONG_ROW = re.compile(rf"\D{{0,4}}{_WHOLE},\d.*")
_LIKE_A_TAIL = re.compile(r"\d\d?|\d00", re.ASCII)


def aligned_rows(body: Table, header: Header, reading: FileReading) -> Table:
    """Returns the rows whose cells stand under their headings. The others become problems."""
    width = len(header.headings)
    if body.separator is None or not body.rows:
        return body
    if _is_cut_short(body, header, reading):
        remedy = message("Export it again, or end the last line if it is whole")
        raise reading.refusal(
            message("the file stops in the middle of this row"), remedy, body.numbers[-1]
        )
    widths = set(map(len, body.rows))
    split = _split_numbers(body, header, widths, reading) if body.separator == "," else {}
    long = {}
    if max(widths) > width:
        long = {at: row for at, row in enumerate(body.rows) if any(map(trimmed, row[width:]))}
    for place in sorted(split.keys() | long.keys()):
        cell_count = len(long.get(place, ()))
        _report_row(body.numbers[place], cell_count, split.get(place), header, reading)
    if not split and not long:
        return body
    return body.only([at for at in range(len(body.rows)) if at not in split and at not in long])


def _report_row(
    number: int,
    cell_count: int,
    split: tuple[str, str] | None,
    header: Header,
    reading: FileReading,
) -> None:
    """Records a row's problem. `cell_count` is 0 unless the row is longer than the header."""
    width = len(header.headings)
    if cell_count and header.place < 0:
        cause = message(
            "this row has {number} cells, and --columns lists {width}",
            number=cell_count,
            width=width,
        )
        reading.problem(cause, message("Write - in --columns for each column to skip"), number)
    elif split:
        cause = message("a comma seems to have split this number into two cells")
        remedy = message("Put the number in quotes, or separate the cells with semicolons")
        if not cell_count:
            remedy += message('. If these are two cells, give --decimal "."')
        reading.problem(cause, remedy, number, *split)
    else:
        cause = message(
            "this row has {number} cells, and the header has {width}",
            number=cell_count,
            width=width,
        )
        remedy = message("Put quotes around a cell that holds the separator")
        reading.problem(cause, remedy, number)


def _split_numbers(
    body: Table, header: Header, widths: set[int], reading: FileReading
) -> dict[int, tuple[str, str]]:
    """Returns, by row, the field and text of each number that a comma seems to have split."""
    width, split = len(header.headings), {}
    for name, column in _columns_of_numbers(header, reading).items():
        doubted = reading.options.decimal != "." and _may_hold_number_tails(
            column + 1, body, header, widths, reading
        )
        if not doubted and max(widths) <= width:
            continue
        has_amount = body.column(header.columns.get("amount", max(widths)))
        pairs = {
            place: f"{trimmed(body.rows[place][column])},{trimmed(tail)}"
            for place, tail in enumerate(body.column(column + 1))
            if str(tail)[:1].isdigit() and not (name == "units" and has_amount[place])
        }
        likely = {place for place, pair in pairs.items() if _SPLIT_NUMBER.fullmatch(pair)}
        # Some exports end every row, but not the header, with a separator.
        trailing = reading.options.decimal == "." or (len(widths) == 1 and not likely)
        for place, pair in pairs.items():
            if len(body.rows[place]) > width and not trailing:
                if _SPLIT_IN_LONG_ROW.fullmatch(pair):
                    split[place] = (name, pair)
            elif doubted and place in likely:
                split[place] = (name, pair)
    return split


def _columns_of_numbers(header: Header, reading: FileReading) -> dict[str, int]:
    columns = header.columns | {name: columns[0] for name, columns in header.later.items()}
    return {name: columns[name] for name in reading.table_kind.of_kind("number") if name in columns}


def _may_hold_number_tails(
    column: int, body: Table, header: Header, widths: set[int], reading: FileReading
) -> bool:
    """Says whether digits in this column are likelier an amount's end than a cell of its own."""
    if column >= len(header.headings):
        return False
    if min(widths) < len(header.headings) or not header.headings[column]:
        return True
    cells = [*map(str, body.column(column))]
    name = next((name for name, at in header.columns.items() if at == column), None)
    if name is None:
        heading = fold(header.headings[column])
        is_for_text = PERSONAL.search(heading) or FREE_TEXT.search(heading)
        is_sparse = "" in cells and column not in header.later.get("units", ())
        return bool(is_for_text) or is_sparse or any(cell[:1].isalpha() for cell in cells)
    if name == "ref":
        has_points = any("." in str(amount) for amount in body.column(column - 1))
        return not _are_numbered_refs([ref for ref in cells if ref or not has_points])
    return reading.table_kind.fields[name] == "text" or name not in fields_of(
        row_types(body, header, reading), reading
    )


def _are_numbered_refs(refs: list[str]) -> bool:
    """Says whether all refs are digits, and either count up or are not all like cents."""
    if not all(map(str.isdecimal, refs)):
        return False
    if not all(map(_LIKE_A_TAIL.fullmatch, refs)):
        return True
    steps = {int(b) - int(a) for a, b in pairwise(refs)}
    if all(len(ref) == 1 for ref in refs):
        return 0 not in steps
    return bool(steps) and (steps <= {1, 2, 3} or steps == {-1})


def _is_cut_short(body: Table, header: Header, reading: FileReading) -> bool:
    """Says whether the file stops in the middle of its last row, where an amount may go on."""
    *others, last = map(len, body.rows)
    amounts = _columns_of_numbers(header, reading).values()
    is_odd = bool(others) and last < min(*others, len(header.headings))
    return body.numbers[-1] == body.unended_line and is_odd and last - 1 in amounts
