"""Finds the columns of a file that are not read, so that a page can offer a field for each."""

from events.problems import Refused
from events.terms import Terms
from ledger.reading.checked_options import check_options
from ledger.reading.containers.detection import read_table
from ledger.reading.file_reading import FileReading
from ledger.reading.guards.later_fields import order_numbers
from ledger.reading.layout.header import likeliest_header
from ledger.reading.layout.row_types import fields_of, row_types
from ledger.reading.raw_table import trimmed
from ledger.reading.read_options import ReadOptions
from ledger.reading.table_kinds import TableKind


def unread_headings(
    content: bytes, name: str, terms: Terms, options: ReadOptions, table_kind: TableKind
) -> list[str]:
    """Returns the headings of filled columns that give no field, even in a refused file."""
    try:
        reading = FileReading(name, terms, table_kind, check_options(options, table_kind))
        header = likeliest_header(table := read_table(content, reading), reading)
    except Refused:  # the reading itself says why
        return []
    if header.place < 0:
        return []
    body = table.picking([*range(header.place + 1, len(table.rows))])
    types = row_types(body, header, reading)
    if not order_numbers(body, header, types, reading):
        header.later.pop("ref", None)
    known = header.later | {field: [at] for field, at in header.columns.items()}
    wanted = fields_of(types, reading)
    read = header.ignored.union(*(known[field] for field in wanted & known.keys()))
    unread = (at for at, text in enumerate(header.headings) if text and at not in read)
    return [header.name_of(at) for at in unread if any(map(trimmed, body.column(at)))]
