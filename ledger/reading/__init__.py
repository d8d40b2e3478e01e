"""Reads files, as people really save them, into rows of clean fields.

An ordinary file gives the same rows as a clean one. An ambiguous one is refused with the cause and
the flag that settles it. The steps are:

    bytes -> table (delimited, json_records, workbook) -> header -> body -> picked rows -> columns
"""

import gc
import re
from dataclasses import dataclass, replace
from itertools import compress

from events.messages import message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.reading.checked_options import check_options
from ledger.reading.cleaning import clean_columns
from ledger.reading.containers.delimited import SEPARATORS, read_delimited
from ledger.reading.containers.json_records import is_json, read_records
from ledger.reading.encoding import declared_encoding, decode
from ledger.reading.file_reading import FileReading
from ledger.reading.guards.alignment import aligned_rows
from ledger.reading.guards.skipped_columns import check_skipped_columns
from ledger.reading.layout.body import data_rows
from ledger.reading.layout.header import find_header
from ledger.reading.layout.picking import picked_rows, shown_rows, unmerged
from ledger.reading.limits import MOST_BYTES, within
from ledger.reading.raw_table import Columns, Table
from ledger.reading.read_options import ReadOptions
from ledger.reading.table_kinds import ACCOUNTS, EVENTS, FIGURES, NAMES, TableKind
from ledger.reading.terms_file import read_terms

__all__ = [
    "ReadOptions",
    "Reading",
    "read_accounts",
    "read_events",
    "read_figures",
    "read_names",
    "read_terms",
]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FILES = {
    b"%PDF": message("a PDF"),
    b"SQLite format 3": message("a database"),
    b"\x1f\x8b": message("a compressed file"),
}
_MARKUP = re.compile(r"\s*<(?:[?!]|[a-z][\w:]*(?:\s[^<>]*)?>(?![,;|]|\t<\w+>\t))", re.IGNORECASE)
_SPREADSHEET_ML = re.compile(r"<(?:\w+:)?Workbook[\s>]")
_HTML = re.compile(r"<(?:html|table)[\s>]", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Reading:
    """A file's data by column, and what the reader wants the user to know.

    Each column has a value for each of the row `numbers`, and None for an empty cell. A row with
    a fault is not among them: it is in `problems`.
    """

    numbers: list[int]
    columns: Columns
    notices: list[str]
    problems: list[Problem]

    def only(self, is_kept: list[bool]) -> "Reading":
        columns = {name: list(compress(values, is_kept)) for name, values in self.columns.items()}
        return replace(self, numbers=list(compress(self.numbers, is_kept)), columns=columns)

    @property
    def rows(self) -> list[tuple[int, dict[str, object]]]:
        """Each row's number, and the fields that it gives."""
        rows: list[dict[str, object]] = [{} for _ in self.numbers]
        for name, values in self.columns.items():
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    row[name] = value
        return list(zip(self.numbers, rows, strict=True))


def read_events(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    """Rows for `events.validation.to_event`. `name` is used in messages only."""
    return _read(content, name, terms, options, EVENTS)


def read_figures(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    """Rows of `date`, `investor` and the figures that someone else computed for them."""
    return _read(content, name, terms, options, FIGURES)


def read_names(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    """Rows of `investor`, `name` and perhaps `address`."""
    return _read(content, name, terms, options, NAMES)


def read_accounts(content: bytes, name: str, terms: Terms, options: ReadOptions) -> Reading:
    """Rows of `investor`, `name` and perhaps `iban`, `bic` and `reference`."""
    return _read(content, name, terms, options, ACCOUNTS)


def _read(
    content: bytes, name: str, terms: Terms, options: ReadOptions, table_kind: TableKind
) -> Reading:
    reading = FileReading(name, terms, table_kind, check_options(options, table_kind))
    within(len(content), MOST_BYTES, message("bytes"), name)
    numbers: list[int] = []
    columns: Columns = {}
    collecting = gc.isenabled()
    gc.disable()  # rows hold no cycles, and searching them for some takes a third of the time
    try:
        table = _table(content, reading)
        if not table.keyed or len(table.rows) > 1:
            header = find_header(table, reading)
            body = data_rows(
                shown_rows(unmerged(table, header, reading), header, reading), header, reading
            )
            body = picked_rows(aligned_rows(body, header, reading), header, reading)
            check_skipped_columns(body, header, reading)
            numbers, columns = clean_columns(body, header, reading)
    except Refused as refusal:
        raise Refused(*reading.problems, *refusal.problems) from None
    finally:
        if collecting:
            gc.enable()
    if not numbers and not reading.problems:
        reading.notice(message("there are no rows of data"))
    problems = sorted(reading.problems, key=lambda problem: problem.row or 0)
    return Reading(numbers, columns, reading.notices, problems)


def _table(content: bytes, reading: FileReading) -> Table:
    if content.startswith(_WORKBOOKS):
        from ledger.reading.containers.workbook import read_workbook

        return read_workbook(content, reading)
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise reading.refusal(
                message("this is {kind}, not a table", kind=kind),
                message("Save it as CSV or xlsx"),
            )
    encoding = reading.options.encoding or declared_encoding(content)
    text, notice = decode(content, reading.file, encoding, reading.terms.locale)
    if notice:
        reading.notice(notice)
    if _MARKUP.match(text):
        from ledger.reading.containers.workbook import read_markup

        is_workbook = _SPREADSHEET_ML.search(text, 0, 2000) is not None
        if not is_workbook and not _HTML.search(text):
            remedy = message(
                "Save it as CSV or xlsx. To post a camt.053 bank statement, add --accounts FILE"
            )
            raise reading.refusal(message("this is XML, not a table"), remedy)
        return read_markup(text.lstrip(), is_workbook, reading)
    if reading.options.sheet is not None:
        reading.notice(message("this is not a workbook, so --sheet does not apply"))
    if not text.strip(SEPARATORS + " \n"):
        raise reading.refusal(message("the file is empty"), message("Export it again"))
    return read_records(text, reading) if is_json(text) else read_delimited(text, reading)
