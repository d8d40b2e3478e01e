"""Tells a file's format from its content, and hands it to the reader of that format."""

import re

from events.messages import message
from ledger.reading.bank import is_statement_file
from ledger.reading.containers.delimited import SEPARATORS, read_delimited
from ledger.reading.containers.json_records import is_json, read_records
from ledger.reading.encoding import declared_encoding, decode
from ledger.reading.file_reading import FileReading
from ledger.reading.raw_table import Table

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FILES = {
    b"%PDF": message("a PDF"),
    b"SQLite format 3": message("a database"),
    b"\x1f\x8b": message("a compressed file"),
}
_MARKUP = re.compile(r"\s*<(?:[?!]|[a-z][\w:]*(?:\s[^<>]*)?>(?![,;|]|\t<\w+>\t))", re.IGNORECASE)
_SPREADSHEET_ML = re.compile(r"<(?:\w+:)?Workbook[\s>]")
_HTML = re.compile(r"<(?:html|table)[\s>]", re.IGNORECASE)


def read_table(content: bytes, reading: FileReading) -> Table:
    """Returns the rows of cells in a workbook, a web page, JSON or delimited text."""
    if content.startswith(_WORKBOOKS):
        from ledger.reading.containers.workbook import read_workbook

        return read_workbook(content, reading)
    if is_statement_file(content):
        remedy = message("To post it, set `bank_accounts` in the terms, or add --accounts FILE")
        raise reading.refusal(message("this is a bank statement, not a table"), remedy)
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise reading.refusal(
                message("this is {kind}, not a table", kind=kind), message("Save it as CSV or xlsx")
            )
    encoding = reading.options.encoding or declared_encoding(content)
    text, notice = decode(content, reading.file, encoding, reading.terms.locale)
    if notice:
        reading.notice(notice)
    if _MARKUP.match(text):
        return _read_markup(text, reading)
    if reading.options.sheet is not None:
        reading.notice(message("this is not a workbook, so --sheet does not apply"))
    if not text.strip(SEPARATORS + " \n"):
        raise reading.refusal(message("the file is empty"), message("Export it again"))
    return read_records(text, reading) if is_json(text) else read_delimited(text, reading)


def _read_markup(text: str, reading: FileReading) -> Table:
    from ledger.reading.containers.workbook import read_markup

    is_workbook = _SPREADSHEET_ML.search(text, 0, 2000) is not None
    if not is_workbook and not _HTML.search(text):
        remedy = message("Save it as CSV or xlsx")
        raise reading.refusal(message("this is XML, not a table"), remedy)
    return read_markup(text.lstrip(), is_workbook, reading)
