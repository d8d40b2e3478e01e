"""Reads workbooks and web pages. Calamine loads most, after a scan for what it cannot tell."""

import datetime as dt
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from events.messages import message
from events.problems import Refused, quote
from ledger.reading.containers.workbook.compound_file import with_standard_stream_name
from ledger.reading.containers.workbook.html_tables import load_html
from ledger.reading.containers.workbook.ods import CONTENT, scan_ods
from ledger.reading.containers.workbook.package import Package
from ledger.reading.containers.workbook.sheet_choice import choose_sheet, sheets_to_load
from ledger.reading.containers.workbook.sheet_scan import SheetScan, check_size
from ledger.reading.containers.workbook.spreadsheet_ml import load_spreadsheet_ml
from ledger.reading.containers.workbook.xls import scan_xls
from ledger.reading.containers.workbook.xlsb import BINARY_WORKBOOK, scan_xlsb
from ledger.reading.containers.workbook.xlsx import WORKBOOK, scan_xlsx
from ledger.reading.encoding import UNDECODED, encoding_fault
from ledger.reading.file_reading import FileReading
from ledger.reading.limits import SPREADSHEET_DIGITS, within_a_cell
from ledger.reading.raw_table import ERROR_CELL, Cell, Row, Table, Unreadable

_SCANNERS = {WORKBOOK: scan_xlsx, BINARY_WORKBOOK: scan_xlsb, CONTENT: scan_ods}
# From here up, fifteen digits no longer reach to the last decimal of every currency.
_CENTS_AT_RISK = 10 ** (SPREADSHEET_DIGITS - 3)


def read_workbook(content: bytes, reading: FileReading) -> Table:
    """Returns the one sheet of an xlsx, xlsb, xls or ods file that holds the table."""
    with _refusing_damage(reading):
        book, scans = _open_and_scan(content, reading)
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        tables = {
            name: _table(
                name, scans[name], book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            )
            for name in sheets_to_load([each.name for each in sheets], scans, reading)
        }
    return choose_sheet(
        tables, {each.name for each in sheets if each.visible != SheetVisibleEnum.Visible}, reading
    )


def read_markup(text: str, is_workbook: bool, reading: FileReading) -> Table:
    """Returns the sheet of a SpreadsheetML workbook, or the part of a web page, with the table."""
    if is_workbook and (undecoded := UNDECODED.search(text)):
        cell = text[text.rfind(">", 0, undecoded.start()) + 1 :].partition("<")[0] or undecoded[0]
        raise encoding_fault(cell).refusal(reading.file, None, "text")
    with _refusing_damage(reading):
        sheets, around = (load_spreadsheet_ml(text), []) if is_workbook else load_html(text)
        if not sheets:
            raise reading.refusal(
                message("this is a web page with no table"), message("Save it as CSV or xlsx")
            )
        check_size(sheets.values())
        names = sheets_to_load(list(sheets), sheets, reading)
        tables = {name: _table(name, sheets[name], sheets[name].grid()) for name in names}
    chosen = choose_sheet(tables, {name for name in sheets if sheets[name].is_hidden}, reading)
    if not is_workbook:  # a page often lays out its title as a table
        small = (table for table in tables.values() if table is not chosen and len(table.rows) < 10)
        around += (str(cell) for table in small for row in table.rows for cell in row if cell)
    chosen.remarks += [(None, line) for line in around]
    return chosen


@contextmanager
def _refusing_damage(reading: FileReading) -> Iterator[None]:
    """Turns any failure inside into a refusal that names the file."""
    try:
        yield
    except Refused as refusal:
        raise Refused(*(replace(each, file=reading.file) for each in refusal.problems)) from None
    except BaseException as error:
        # Damage surfaces as almost any exception, and a Rust panic is not even an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = message("the workbook is damaged or locked ({error})", error=quote(str(error)))
        raise reading.refusal(
            cause, message("Open it in a spreadsheet, and save it as xlsx or CSV")
        ) from None


def _open_and_scan(
    content: bytes, reading: FileReading
) -> tuple[CalamineWorkbook, dict[str, SheetScan]]:
    """Scans each sheet and checks its size, and only then lets calamine open the workbook."""
    if not content.startswith(b"PK"):
        check_size(sheets := scan_xls(content := with_standard_stream_name(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return book, dict(zip(book.sheet_names, sheets, strict=True))
    package = Package(content).with_standard_layout()
    if len(kinds := [scan for part, scan in _SCANNERS.items() if part in package]) != 1:
        cause = message("this is not an xlsx, xlsb, xls or ods workbook")
        raise reading.refusal(cause, message("Save it as xlsx or CSV"))
    check_size((scans := kinds[0](package)).values())
    return CalamineWorkbook.from_filelike(io.BytesIO(package.content)), scans


def _table(name: str, scan: SheetScan, values: Iterable[Sequence[object]]) -> Table:
    """Builds a table from a sheet's values and from what its scan found."""
    table = Table(remarks=[(None, name)], merged=scan.merged)
    for span in scan.hidden:
        table.hidden.update(range(span.start + 1, min(span.stop, scan.height) + 1))
    rows = [[_cell(value) for value in row] for row in values]
    for (row, column), override in scan.overrides.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        cells: Row = rows[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = (
            override if isinstance(override, Unreadable) else override.apply(cells[column])
        )
    for number, cells in enumerate(rows, 1):
        table.add(number, cells)
    return table


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        within_a_cell(len(value))
        return value.replace("\r\n", "\n").replace("\r", "\n") if "\r" in value else value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value)
    if isinstance(value, dt.date):
        return value
    remedy = message("Correct the cell or its format")
    return Unreadable(message("this cell holds a time"), remedy, str(value), valid_in="time")


def _number(value: float) -> Cell:
    """Returns a number as the spreadsheet shows it. Past fifteen digits lies binary noise."""
    if not math.isfinite(value):
        return ERROR_CELL
    number = Decimal(f"{value:.{SPREADSHEET_DIGITS}g}")
    size = abs(value)
    if size >= 10**SPREADSHEET_DIGITS or (size >= _CENTS_AT_RISK and number != Decimal(str(value))):
        cause = message(
            "a spreadsheet keeps {digits} digits, and this number needs more",
            digits=SPREADSHEET_DIGITS,
        )
        return Unreadable(
            cause, message("Format the column as text, and enter it again"), str(value)
        )
    return number
