"""Catches rows of a CSV whose cells have slid out of their columns."""

import re

from events.reading.cells import Row, Table, trimmed
from events.reading.header import Header
from events.reading.job import Job

# The two halves of 1234,50 or 1,234.50 once the comma has been taken for a separator.
_TORN = re.compile(r"-?\d[\d. ']*,\d\d?(?: ?[^\W\d]{1,3})?|-?\d{1,3},\d{3}(?:\.\d+)?", re.ASCII)
_TORN_IN_LONG_ROW = re.compile(r"\D{0,4}\d[\d. ']*,\d.*", re.ASCII)


def aligned_rows(body: Table, header: Header, job: Job) -> Table:
    """The rows whose cells stand under their headings. The others become problems."""
    width = len(header.headings)
    if body.separator is None or not body.rows:
        return body
    widths = set(map(len, body.rows))
    torn = _torn_rows(body, header, widths, job) if body.separator == "," else {}
    long = {}
    if max(widths) > width:
        long = {at: row for at, row in enumerate(body.rows) if any(map(trimmed, row[width:]))}
    for place in sorted(torn.keys() | long.keys()):
        number = body.numbers[place]
        if place in long and header.place < 0:
            cause = f"this row has {len(long[place])} cells, and --columns lists {width}"
            job.problem(cause, "Write - in --columns for each column to skip", number)
        elif place in torn:
            name, text = torn[place]
            remedy = "Put the number in quotes, or separate the cells with semicolons"
            if len(body.rows[place]) <= width:
                remedy += '. If these are two cells, give --decimal "."'
            cause = "a comma seems to have split this number into two cells"
            job.problem(cause, remedy, number, name, text)
        else:
            cause = f"this row has {len(long[place])} cells, and the header has {width}"
            job.problem(cause, "Put quotes around a cell that holds the separator", number)
    if not torn and not long:
        return body
    return body.only([at for at in range(len(body.rows)) if at not in torn and at not in long])


def _torn_rows(
    body: Table, header: Header, widths: set[int], job: Job
) -> dict[int, tuple[str, str]]:
    width, torn = len(header.headings), {}
    for name in job.form.of_kind("number"):
        if (column := header.columns.get(name)) is None:
            continue
        doubted = job.flags.decimal != "." and _would_hide_a_tear(column + 1, body, header, widths)
        if not doubted and max(widths) <= width:
            continue
        # Some exports end every row, but not the header, with a separator.
        trailing = job.flags.decimal == "." or (len(widths) == 1 and not _any_torn(body, column))
        for place, row in enumerate(body.rows):
            if len(row) > width and not trailing:
                if _TORN_IN_LONG_ROW.fullmatch(_pair(row, column)):
                    torn[place] = (name, _pair(row, column))
            elif doubted and _TORN.fullmatch(_pair(row, column)):
                torn[place] = (name, _pair(row, column))
    return torn


def _pair(row: Row, column: int) -> str:
    return ",".join(map(trimmed, row[column : column + 2]))


def _any_torn(body: Table, column: int) -> bool:
    return any(_TORN.fullmatch(_pair(row, column)) for row in body.rows)


def _would_hide_a_tear(column: int, body: Table, header: Header, widths: set[int]) -> bool:
    """Whether a few digits in this column are likelier an amount's tail than a cell of its own."""
    if column >= len(header.headings):
        return False
    if min(widths) < len(header.headings) or not header.headings[column]:
        return True
    if column == header.columns.get("ref"):
        return not all(str(cell).isdigit() for cell in body.column(column))
    return column in (header.columns.get("note"), header.columns.get("reason"))
