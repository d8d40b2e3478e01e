"""Refuses a file that lacks a column which its rows need, and names the columns not read."""

from itertools import chain

from events.messages import listed, message
from events.problems import counted, quote
from events.validation import COLUMNS
from ledger.reading.file_reading import FileReading
from ledger.reading.layout.header import Header, missing_column_refusal, typo_refusal
from ledger.reading.layout.row_types import fields_of
from ledger.reading.option_checks import NO_COLUMN
from ledger.reading.raw_table import Table, trimmed
from ledger.reading.words import fold


def check_missing_columns(
    body: Table, header: Header, types: list[str | None], reading: FileReading
) -> None:
    """Refuses a missing column that a row's type needs, and a typo that would lose values."""
    wanted = fields_of(types, reading).difference(reading.table_kind.later)
    for column, meant in header.typos.items():
        if meant not in header.columns:
            is_missed = meant in wanted
        else:
            pairs = zip(body.column(column), body.column(header.columns[meant]), strict=True)
            is_missed = meant in wanted and any(trimmed(a) and not trimmed(b) for a, b in pairs)
        if is_missed:
            raise typo_refusal(column, header, reading)
    given = header.columns.keys() | reading.options.set.keys()
    for kind in sorted(() if body.is_json else filter(None, set(types))):
        for name, is_required in COLUMNS[kind].items():
            if name not in given and (is_required or (name == "amount" and "units" not in given)):
                in_units = (kind, name) == ("opening", "amount") and reading.terms.has_fixed_units
                raise missing_column_refusal("units" if in_units else name, header, reading)


def report_skipped_columns(
    body: Table, header: Header, wanted: set[str], reading: FileReading
) -> None:
    """Names in a notice the columns that are not read, unless a flag skipped them."""
    read = {column for name, column in header.columns.items() if name in wanted}
    known = {*header.columns.values(), *chain.from_iterable(header.later.values())}
    unknown: list[str] = []
    unsuited: list[str] = []
    for column in range(max(map(len, body.rows), default=0)):
        heading = header.headings[column] if column < len(header.headings) else ""
        is_ignored = column in header.ignored or fold(heading) in reading.table_kind.ignored
        if column in read or is_ignored:
            continue
        if header.place < 0 and heading == NO_COLUMN:
            continue
        if column in known:
            if any(map(trimmed, body.column(column))):
                (unsuited if column in header.columns.values() else unknown).append(quote(heading))
        elif heading:
            unknown.append(quote(heading))
        elif any(map(trimmed, body.column(column))):
            unknown.append(message("column {column}, which has no heading", column=column + 1))
    if unknown:
        columns = counted(len(unknown), "column")
        reading.notice(message("skipped {columns}: {list}", columns=columns, list=listed(unknown)))
    if unsuited := unsuited + [
        f"--set {name}" for name in reading.options.set if name not in wanted
    ]:
        reading.notice(
            message("skipped what no row's type has a field for: {list}", list=listed(unsuited))
        )
