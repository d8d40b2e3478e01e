"""xlsx, xls and ods: surveyed for size and for what calamine cannot tell, then loaded by it."""

import datetime as dt
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

from python_calamine import CalamineWorkbook, SheetTypeEnum

from events.problems import Refused, quote
from ledger.reading.header import could_hold_table, likeness
from ledger.reading.job import Job, listed
from ledger.reading.limits import LONGEST_CELL, MOST_COLUMNS, SPREADSHEET_DIGITS, within
from ledger.reading.numbers import foreign_currency_in
from ledger.reading.sheet import ERROR_CELL, Cell, Row, Table, Unreadable
from ledger.reading.workbook.ods import CONTENT, survey_ods
from ledger.reading.workbook.package import Package
from ledger.reading.workbook.survey import Sheet, check_size
from ledger.reading.workbook.xls import survey_xls
from ledger.reading.workbook.xlsx import WORKBOOK, survey_xlsx

# From here up, fifteen digits no longer reach to the last decimal of every currency.
_CENTS_AT_RISK = 10 ** (SPREADSHEET_DIGITS - 3)


def read_workbook(content: bytes, job: Job) -> Table:
    """The one sheet that holds the table."""
    with _refusing_damage(job):
        book, surveys = _opened(content, job)
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if job.flags.sheet is not None:
            names = [_named(job.flags.sheet, names, job)]
        tables = {name: _table(book, name, surveys[name], job) for name in names}
    filled = {name: table for name, table in tables.items() if table.rows}
    if not filled:
        raise job.refusal("the sheet is empty", "Export it again")
    suited = [name for name, table in filled.items() if could_hold_table(table, job)]
    if len(suited) > 1:
        cause = f"several sheets could hold the table: {listed([*map(quote, suited)])}"
        raise job.refusal(cause, f"Choose one, as in --sheet {quote(suited[0])}")
    chosen = suited[0] if suited else max(filled, key=lambda name: _promise(filled[name], job))
    if others := [quote(name) for name in filled if name != chosen]:
        job.notice(f"read the sheet {quote(chosen)}, and skipped {listed(others)}")
    return filled[chosen]


@contextmanager
def _refusing_damage(job: Job) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise Refused(*(replace(each, file=job.file) for each in refusal.problems)) from None
    except BaseException as error:
        # Damage surfaces as almost any exception, and a Rust panic is not even an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = f"the workbook is damaged or locked ({quote(str(error))})"
        raise job.refusal(cause, "Open it in a spreadsheet, and save it as xlsx or CSV") from None


def _opened(content: bytes, job: Job) -> tuple[CalamineWorkbook, dict[str, Sheet]]:
    if not content.startswith(b"PK"):
        check_size(sheets := survey_xls(content))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return book, dict(zip(book.sheet_names, sheets, strict=True))
    package = Package(content)
    if (WORKBOOK in package) == (CONTENT in package) or "xl/workbook.bin" in package:
        raise job.refusal("this is not an xlsx, xls or ods workbook", "Save it as xlsx or CSV")
    surveys = survey_xlsx(package) if WORKBOOK in package else survey_ods(package)
    check_size(list(surveys.values()))
    return CalamineWorkbook.from_filelike(io.BytesIO(content)), surveys


def _named(typed: str, names: list[str], job: Job) -> str:
    for name in names:
        if name.strip().casefold() == typed.strip().casefold():
            return name
    if name := {str(place): name for place, name in enumerate(names, 1)}.get(typed.strip(), ""):
        return name
    remedy = f"Use one of {listed([*map(quote, names)])}"
    raise job.refusal("there is no such sheet", remedy, None, "--sheet", typed)


def _promise(table: Table, job: Job) -> tuple[int, int]:
    return max(likeness(row, job) for row in table.rows[:20]), len(table.rows)


def _table(book: CalamineWorkbook, name: str, survey: Sheet, job: Job) -> Table:
    table = Table()
    if not survey.stored:
        return table
    within(survey.width, MOST_COLUMNS, "columns")
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows = [[_cell(value) for value in row] for row in values]
    for (row, column), mark in survey.marks.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        cells: Row = rows[row]
        cells += [""] * (column + 1 - len(cells))
        if isinstance(mark, Unreadable):
            cells[column] = mark
        elif isinstance(cell := cells[column], Decimal):
            cells[column] = mark.of(cell)
            if mark.unit and (foreign := foreign_currency_in(mark.unit, job)):
                cause = f"this cell is shown in {foreign}, which is not the fund's currency"
                remedy = f"Give the amount in {job.terms.currency}, or correct the cell's format"
                cells[column] = Unreadable(cause, remedy, str(cell))
    for number, cells in enumerate(rows, 1):
        table.add(number, cells)
    return table


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        within(len(value), LONGEST_CELL, "characters in a cell")
        return value.replace("\r\n", "\n").replace("\r", "\n") if "\r" in value else value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value)
    if isinstance(value, dt.date):
        return value
    remedy = "Correct the cell or its format"
    return Unreadable("this cell holds a time", remedy, str(value), suits="time")


def _number(value: float) -> Cell:
    """A number as the spreadsheet shows it: what lies past fifteen digits is binary noise."""
    if not math.isfinite(value):
        return ERROR_CELL
    number = Decimal(f"{value:.{SPREADSHEET_DIGITS}g}")
    size = abs(value)
    if size >= 10**SPREADSHEET_DIGITS or (size >= _CENTS_AT_RISK and number != Decimal(str(value))):
        cause = f"a spreadsheet keeps {SPREADSHEET_DIGITS} digits, and this number needs more"
        return Unreadable(cause, "Format the column as text, and enter it again", str(value))
    return number
