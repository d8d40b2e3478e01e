"""Applies merged cells, hidden rows and --where to a table's rows."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable

from events.messages import joined, listed, message
from events.problems import Hint, counted, quote
from ledger.reading.file_reading import FileReading, listed_in_quotes
from ledger.reading.layout.header import Header
from ledger.reading.raw_table import Cell, Table, Unreadable, trimmed
from ledger.reading.values.currencies import HUNDREDTHS
from ledger.reading.values.text_values import read_text
from ledger.reading.words import unaccented

HIDDEN_HINTS = (Hint("hidden", ("skip", "read")),)

_MERGED = message(
    "this is merged with the cells of other rows, so it may be each one's or their total"
)
# They stay with their first row: a ref stands for one event, and a note is part of a derived ref.
_NOT_SHARED = ("ref", "note", "reason")


def fill_merged_cells(table: Table, header: Header, reading: FileReading) -> Table:
    """Gives each row of a merged cell its value, unless that is an amount."""
    fields = {at: name for name, at in header.columns.items()}
    amounts = {at for at, name in fields.items() if reading.table_kind.fields[name] == "number"}
    if "amount" not in header.columns:
        amounts.update(header.later.get("units", ()))
    for rows, columns in table.merged:
        first, end = (bisect_left(table.numbers, row + 1) for row in (rows.start, rows.stop))
        if first <= header.place or first == end or table.numbers[first] != rows.start + 1:
            continue
        spanned, column = table.rows[first:end], columns.start
        value = spanned[0][column] if column < len(spanned[0]) else ""
        for row in spanned:
            if len(row) > column:  # some programs keep what the merging covered
                row[column : columns.stop] = [""] * len(row[column : columns.stop])
        filled = [row for row in spanned if row is spanned[0] or any(map(trimmed, row))]
        if len(filled) > 1 and column in amounts and trimmed(value):
            value = Unreadable(_MERGED, message("Give each row its own amount"), trimmed(value))
        for row in filled[:1] if fields.get(column) in _NOT_SHARED else filled:
            row += [""] * (column + 1 - len(row))
            row[column] = value
    return table


def skip_hidden_rows(table: Table, header: Header, reading: FileReading) -> Table:
    """Leaves out the hidden rows below the header, if --hidden says to skip them."""
    if reading.options.hidden != "skip" or not table.hidden:
        return table
    below = table.numbers[header.place + 1 :]
    if not (hidden := table.hidden.intersection(below)):
        return table
    reading.notice(
        message(
            "skipped {hidden_rows}: {hidden}",
            hidden_rows=counted(len(hidden), "hidden row"),
            hidden=_row_list(hidden),
        )
    )
    return table.picking([at for at, number in enumerate(table.numbers) if number not in hidden])


def rows_matching_where(body: Table, header: Header, reading: FileReading) -> Table:
    """Returns the rows that have a wanted value in every column that --where names."""
    whole = body
    for name, wanted in reading.options.where.items():
        columns = header.columns_called(name, reading)
        if len(columns) != 1:
            cause = message(
                "two columns have this heading" if columns else "there is no such column"
            )
            remedy = message(
                "Use a column's number, or one of {list}",
                list=listed_in_quotes(header.choices()),
            )
            raise reading.refusal(cause, remedy, header.number, "--where", name)
        body = _rows_with_value(body, whole, columns[0], name, wanted, reading)
    return body


def check_hidden_rows(body: Table, reading: FileReading) -> None:
    """Refuses hidden rows of data, or names them in a notice if --hidden says to read them."""
    if hidden := body.hidden.intersection(body.numbers):
        if reading.options.hidden is None:
            cause = message(
                "the sheet hides or filters out {rows} of data", rows=counted(len(hidden), "row")
            )
            advice = "Give --hidden skip to leave them out, or --hidden read to read them too"
            raise reading.refusal(
                joined([cause, _row_list(hidden)], ": "), advice, hints=HIDDEN_HINTS
            )
        reading.notice(
            message(
                "read {hidden_rows}: {hidden}",
                hidden_rows=counted(len(hidden), "hidden row"),
                hidden=_row_list(hidden),
            )
        )


def _rows_with_value(
    body: Table, whole: Table, column: int, name: str, wanted: list[str], reading: FileReading
) -> Table:
    cells, keys = body.column(column), {_match_key(value) for value in wanted}
    picked = {cell for cell in set(cells) if _match_key(read_text(cell)) in keys}
    if not picked and body.rows:
        found = distinct_values(whole.column(column))
        remedy = message("The column holds {list}", list=listed_in_quotes(found))
        hints = [Hint("where", found, name)]
        value = f"{name}={', '.join(wanted)}"
        raise reading.refusal(message("this picks no row"), remedy, None, "--where", value, hints)
    if others := [cell for cell in cells if cell not in picked]:
        values = listed_in_quotes(distinct_values(others))
        reading.notice(
            message(
                "left out {rows} where {name} is {said}",
                rows=counted(len(others), "row"),
                name=quote(name),
                said=values,
            )
        )
    return body.picking([at for at, cell in enumerate(cells) if cell in picked])


def distinct_values(cells: Iterable[Cell]) -> tuple[str, ...]:
    """Returns up to 50 different values of a column, the commonest first."""
    return tuple(dict.fromkeys(read_text(cell) for cell, _ in Counter(cells).most_common(50)))


def _match_key(value: str) -> str:
    """Drops a value's case and accents, except where the case tells GBp from GBP."""
    return value if value in HUNDREDTHS else " ".join(unaccented(value).split())


def _row_list(rows: set[int]) -> str:
    return listed([message("row {row}", row=str(number)) for number in sorted(rows)])
