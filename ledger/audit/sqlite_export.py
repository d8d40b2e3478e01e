"""Writes the log and each listing as the tables of an SQLite database, for SQL and Datasette.

Amounts are text in STRICT tables, so that SQLite never turns one into a float.
"""

import datetime as dt
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, get_args, get_type_hints

from attrs import evolve
from sqlite_utils import Database

from events.model import column_of
from events.problems import Problem, Refused
from ledger.audit.log_listing import log_entries
from ledger.common.files import (
    EXPORT_APPLICATION_ID,
    PathOrFile,
    output_file,
    path_of,
    refusing_os_errors,
)
from ledger.output import audit_tables
from ledger.output.cells import Cell
from ledger.output.formats import json_value
from ledger.output.listings import LISTINGS
from ledger.output.listings.listing import Listing
from ledger.output.table import Layout, table_of
from ledger.store.snapshot import BookSnapshot
from projections.views.audit.audit_rows import LogEntry
from projections.views.figures.rows import Money, Units

RowsOf = Callable[[Listing], Iterable[Any]]

_INDEXED = ("date", "investor", "ref")


class ExportRecord(NamedTuple):
    """Says which book was exported, and in which state. It is the one row of the table `export`."""

    fund: str
    currency: str
    minor_unit: int
    seq: int
    hash: str
    recorded_at: dt.datetime
    as_of: dt.date | None


def export_sqlite(
    snapshot: BookSnapshot, rows_of: RowsOf, until: dt.date, output: PathOrFile, people: bool
) -> None:
    """Writes the whole database or nothing. The only database that it replaces is an export."""
    _refuse_beside_a_journal(path_of(output))
    with (
        output_file(output, replaces_export=True) as file,
        refusing_os_errors(path_of(output) or "the export", "write"),
        TemporaryDirectory(prefix="feeledger-") as folder,
    ):
        draft = Path(folder, "export.sqlite")
        try:
            with closing(sqlite3.connect(draft)) as connection:
                _fill(Database(connection, execute_plugins=False), snapshot, rows_of, until, people)
        except sqlite3.OperationalError as error:
            remedy = "Check that it has room, or name another folder in TMPDIR"
            cause = f"cannot build the export in this temporary folder ({error})"
            raise Refused(Problem(cause, remedy, str(Path(folder).parent))) from error
        with draft.open("rb") as built:
            shutil.copyfileobj(built, file)


def _refuse_beside_a_journal(path: Path | None) -> None:
    """Refuses a name whose journal SQLite would apply to the new file, and so corrupt it."""
    for suffix in ("-journal", "-wal") if path else ():
        if os.path.lexists(journal := f"{os.path.realpath(str(path))}{suffix}"):
            cause = "this journal shows that a database of that name is in use"
            raise Refused(Problem(cause, "Close that database, or choose another name", journal))


def _fill(
    database: Database, snapshot: BookSnapshot, rows_of: RowsOf, until: dt.date, people: bool
) -> None:
    # A draft that fails is thrown away, so it needs no journal.
    database.executescript(
        f"PRAGMA application_id = {EXPORT_APPLICATION_ID}; "
        "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -65536"
    )
    terms, head = snapshot.terms, snapshot.position
    record = ExportRecord(
        *(terms.name, terms.currency, terms.minor_unit, head.seq, head.hash, head.recorded_at),
        as_of=None if until == dt.date.max else until,
    )
    _add_table(database, "export", ExportRecord, [record], ["seq"])

    entries = (each for each in log_entries(snapshot.history, head.seq) if each.date <= until)
    _add_table(database, "log", LogEntry, audit_tables.log(entries).rows, ["seq"], unique="ref")

    # A plan's deals have refs that no event has, so they cannot refer to the log.
    has_plans = any(database.query("SELECT 1 FROM log WHERE type = 'plan' LIMIT 1"))
    # A foreign key can only name a table that exists, so those that have none come first.
    for listing in sorted(LISTINGS, key=lambda listing: bool(listing.references)):
        if not listing.is_exported or (listing.is_personal and not people):
            continue
        if listing.needs_fixed_units and not terms.has_fixed_units:
            continue
        # Personal columns stay, and are empty, so that one query serves both kinds of export.
        blanks = dict.fromkeys(() if people else listing.personal_columns, "")
        items = (
            (evolve(each, **blanks) for each in rows_of(listing)) if blanks else rows_of(listing)
        )
        rows = table_of("", listing.row, items, Layout()).rows
        references = {c: t for c, t in listing.references.items() if t != "log" or not has_plans}
        _add_table(database, listing.name, listing.row, rows, listing.key, references)
        _add_minor_view(database, listing)


def _add_table(
    database: Database,
    name: str,
    row_type: type,
    rows: Iterable[Sequence[Cell]],
    key: Sequence[str],
    references: Mapping[str, str] | None = None,
    unique: str = "",
) -> None:
    """Creates a table with a column for each field of `row_type`, then fills and indexes it."""
    hints = get_type_hints(row_type)
    columns = {column_of(field): _stored_type(hint) for field, hint in hints.items()}
    table = database.table(name).create(
        columns,
        pk=tuple(key) if len(key) > 1 else next(iter(key), None),
        not_null=key,
        foreign_keys=[(column, other, column) for column, other in (references or {}).items()],
        strict=True,
    )
    with database.conn:
        insert = f'INSERT INTO "{name}" VALUES ({", ".join("?" * len(columns))})'
        database.conn.executemany(insert, (list(map(json_value, row)) for row in rows))
    for column in _INDEXED:
        if column in columns and column not in key[:1]:
            table.create_index([column], unique=column == unique)


def _stored_type(hint: object) -> type:
    return int if {int, bool} & {hint, *get_args(hint)} else str


def _add_minor_view(database: Database, listing: Listing) -> None:
    """Adds the view NAME_minor, in which money and units are integers, for SUM to add exactly."""
    scaled = [name for name, each in listing.columns.items() if isinstance(each, Money | Units)]
    if scaled:
        cells = (_as_integer(name) if name in scaled else f'"{name}"' for name in listing.columns)
        query = f'SELECT {", ".join(cells)} FROM "{listing.name}"'
        database.create_view(f"{listing.name}_minor", query)


def _as_integer(column: str) -> str:
    """Returns SQL for an amount's digits as an integer, which fails if they exceed 64 bits.

    CAST alone would quietly give the nearest integer that fits. For a negative number that is
    -2**63, which `abs` refuses as an overflow.
    """
    negated = f"""CAST('-' || ltrim(replace("{column}", '.', ''), '-') AS INTEGER)"""
    sign = f"""CASE WHEN "{column}" LIKE '-%' THEN -1 ELSE 1 END"""
    return f'abs({negated}) * {sign} AS "{column}"'
