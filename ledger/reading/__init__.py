"""Reads files, as people really save them, into rows of clean fields.

An ordinary file gives the same rows as a clean one. An ambiguous one is refused with the cause and
the flag that settles it. `_file_to_columns` lists the steps, which live in these folders:

    containers/   turns a CSV, JSON or workbook file into a table of cells
    layout/       finds the header, and the rows of data below it
    values/       turns cells into numbers, dates and words, as `cleaning` directs
    guards/       refuses a file that could be read, but might then mean something else

`read_options` declares the flags. Terms files and bank statements are not tables, and have readers
of their own in `terms_file` and `bank/`.
"""

from dataclasses import dataclass, replace
from itertools import compress

from events.messages import message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.common.system import no_collecting
from ledger.reading.checked_options import check_options
from ledger.reading.cleaning import clean_columns
from ledger.reading.containers.detection import read_table
from ledger.reading.file_reading import FileReading
from ledger.reading.guards.alignment import aligned_rows
from ledger.reading.guards.skipped_columns import check_skipped_columns
from ledger.reading.layout.body import data_rows
from ledger.reading.layout.header import find_header, likeliest_header
from ledger.reading.layout.picking import (
    check_hidden_rows,
    fill_merged_cells,
    rows_matching_where,
    skip_hidden_rows,
)
from ledger.reading.limits import MOST_BYTES, within
from ledger.reading.raw_table import Columns
from ledger.reading.read_options import ReadOptions
from ledger.reading.table_kinds import (
    ACCOUNTS,
    EVENTS,
    FIGURES,
    FUND_FIGURES,
    NAMES,
    PEOPLE,
    TableKind,
)
from ledger.reading.terms_file import read_terms
from ledger.reading.words import fold

__all__ = [
    "FileRows",
    "ReadOptions",
    "kind_of_figures",
    "read_accounts",
    "read_events",
    "read_figures",
    "read_names",
    "read_people",
    "read_terms",
]


@dataclass(frozen=True, slots=True)
class FileRows:
    """Holds a file's data by column, and what the reader wants the user to know.

    Each column has a value for each of the row `numbers`, and None for an empty cell. A row with a
    fault is not among them: it is in `problems`.
    """

    numbers: list[int]
    columns: Columns
    notices: list[str]
    problems: list[Problem]
    has_foreign_refs: bool = (
        False  # under another heading than `ref`, which a post may have skipped
    )

    def only(self, is_kept: list[bool]) -> "FileRows":
        """Returns a copy that has only the rows marked as kept."""
        columns = {name: list(compress(values, is_kept)) for name, values in self.columns.items()}
        return replace(self, numbers=list(compress(self.numbers, is_kept)), columns=columns)

    @property
    def rows(self) -> list[tuple[int, dict[str, object]]]:
        """Returns each row's number, and the fields that it gives."""
        rows: list[dict[str, object]] = [{} for _ in self.numbers]
        for name, values in self.columns.items():
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    row[name] = value
        return list(zip(self.numbers, rows, strict=True))


def read_events(content: bytes, name: str, terms: Terms, options: ReadOptions) -> FileRows:
    """Reads rows for `events.validation.to_event`. `name` is used in messages only."""
    return _read(content, name, terms, options, EVENTS)


def read_figures(content: bytes, name: str, terms: Terms, options: ReadOptions) -> FileRows:
    """Reads someone else's figures by `date`: of each `investor`, or else of the whole fund."""
    return _read(content, name, terms, options, kind_of_figures(content, name, terms, options))


def kind_of_figures(content: bytes, name: str, terms: Terms, options: ReadOptions) -> TableKind:
    """Says whether a file has investors' figures or, as it names no investor, the fund's."""
    named = [*(options.columns or "").split(","), *options.map, *options.set]
    if "investor" in map(FIGURES.field_named, named):
        return FIGURES
    try:
        within(len(content), MOST_BYTES, message("bytes"), name)
        reading = FileReading(name, terms, FIGURES, check_options(options, FIGURES))
        header = likeliest_header(read_table(content, reading), reading)
    except Refused:  # the reading itself says why
        return FUND_FIGURES
    nearly = {
        fold(header.headings[at]) for at, field in header.typos.items() if field == "investor"
    }
    has_investor = "investor" in header.columns or nearly.difference(FUND_FIGURES.ignored)
    return FIGURES if has_investor else FUND_FIGURES


def read_names(content: bytes, name: str, terms: Terms, options: ReadOptions) -> FileRows:
    """Reads rows of `investor`, `name` and perhaps `address`."""
    return _read(content, name, terms, options, NAMES)


def read_accounts(content: bytes, name: str, terms: Terms, options: ReadOptions) -> FileRows:
    """Reads rows of `investor`, `name` and perhaps `iban`, `bic` and `reference`."""
    return _read(content, name, terms, options, ACCOUNTS)


def read_people(content: bytes, name: str, terms: Terms, options: ReadOptions) -> FileRows:
    """Reads rows of `investor`, and any of the register's other columns."""
    return _read(content, name, terms, options, PEOPLE)


def _read(
    content: bytes, name: str, terms: Terms, options: ReadOptions, table_kind: TableKind
) -> FileRows:
    """Runs the steps, and gathers the notices and problems that they found."""
    reading = FileReading(name, terms, table_kind, check_options(options, table_kind))
    within(len(content), MOST_BYTES, message("bytes"), name)
    try:
        with no_collecting():  # rows hold no cycles, and looking for some costs a third of the time
            found = _file_to_columns(content, reading)
    except Refused as refusal:
        raise Refused(*reading.problems, *refusal.problems) from None
    if not found.numbers and not reading.problems:
        reading.notice(message("there are no rows of data"))
    problems = sorted(reading.problems, key=lambda problem: problem.row or 0)
    return replace(found, notices=reading.notices, problems=problems)


def _file_to_columns(content: bytes, reading: FileReading) -> FileRows:
    """Takes a file through each step, and returns its rows."""
    table = read_table(content, reading)
    if table.is_json and len(table.rows) <= 1:  # it has no record, and so no keys to check
        return FileRows([], {}, [], [])
    header = find_header(table, reading)
    table = fill_merged_cells(table, header, reading)
    table = skip_hidden_rows(table, header, reading)
    body = data_rows(table, header, reading)
    body = aligned_rows(body, header, reading)
    body = rows_matching_where(body, header, reading)
    check_hidden_rows(body, reading)
    check_skipped_columns(body, header, reading)
    numbers, columns = clean_columns(body, header, reading)
    is_foreign = "ref" in header.columns and fold(header.headings[header.columns["ref"]]) != "ref"
    return FileRows(numbers, columns, [], [], is_foreign)
