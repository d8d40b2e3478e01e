"""Files of sheets. Calamine loads most of them, after a survey for what it cannot tell."""

import datetime as dt
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from events.messages import listed, message
from events.problems import Hint, Refused, quote
from ledger.reading.containers.workbook.html_tables import load_html
from ledger.reading.containers.workbook.ods import CONTENT, survey_ods
from ledger.reading.containers.workbook.package import Package
from ledger.reading.containers.workbook.sheet_scan import Sheet, check_size
from ledger.reading.containers.workbook.spreadsheet_ml import load_spreadsheet_ml
from ledger.reading.containers.workbook.xls import survey_xls, with_usual_stream_name
from ledger.reading.containers.workbook.xlsb import BINARY_WORKBOOK, survey_xlsb
from ledger.reading.containers.workbook.xlsx import WORKBOOK, survey_xlsx
from ledger.reading.encoding import UNDECODED, encoding_fault
from ledger.reading.file_reading import FileReading, listed_in_quotes
from ledger.reading.layout.header import could_hold_table, count_named_fields
from ledger.reading.layout.picking import HIDDEN_HINTS
from ledger.reading.limits import MOST_COLUMNS, SPREADSHEET_DIGITS, within, within_a_cell
from ledger.reading.raw_table import ERROR_CELL, Cell, Row, Table, Unreadable

_SURVEYS = {WORKBOOK: survey_xlsx, BINARY_WORKBOOK: survey_xlsb, CONTENT: survey_ods}
# From here up, fifteen digits no longer reach to the last decimal of every currency.
_CENTS_AT_RISK = 10 ** (SPREADSHEET_DIGITS - 3)


def read_workbook(content: bytes, reading: FileReading) -> Table:
    """The one sheet that holds the table."""
    with _refusing_damage(reading):
        book, surveys = _opened(content, reading)
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        tables = {
            name: _table(
                name, surveys[name], book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            )
            for name in _wanted([each.name for each in sheets], surveys, reading)
        }
    return _chosen(
        tables, {each.name for each in sheets if each.visible != SheetVisibleEnum.Visible}, reading
    )


def read_markup(text: str, is_workbook: bool, reading: FileReading) -> Table:
    """The one sheet of a SpreadsheetML workbook, or table of a web page, that holds the table."""
    if is_workbook and (stray := UNDECODED.search(text)):
        cell = text[text.rfind(">", 0, stray.start()) + 1 :].partition("<")[0] or stray[0]
        raise encoding_fault(cell).refusal(reading.file, None, "text")
    with _refusing_damage(reading):
        sheets, around = (load_spreadsheet_ml(text), []) if is_workbook else load_html(text)
        if not sheets:
            raise reading.refusal(
                message("this is a web page with no table"), message("Save it as CSV or xlsx")
            )
        check_size(sheets.values())
        names = _wanted(list(sheets), sheets, reading)
        tables = {name: _table(name, sheets[name], sheets[name].grid()) for name in names}
    chosen = _chosen(tables, {name for name in sheets if sheets[name].is_hidden}, reading)
    if not is_workbook:  # a page often lays out its title as a table
        small = (table for table in tables.values() if table is not chosen and len(table.rows) < 10)
        around += (str(cell) for table in small for row in table.rows for cell in row if cell)
    chosen.remarks += [(None, line) for line in around]
    return chosen


def _wanted(names: list[str], surveys: Mapping[str, Sheet], reading: FileReading) -> list[str]:
    if reading.options.sheet is not None:
        names = [_named(reading.options.sheet, names, reading)]
    names = [name for name in names if surveys[name].stored]
    within(
        max((surveys[name].width for name in names), default=0), MOST_COLUMNS, message("columns")
    )
    return names


def _chosen(tables: dict[str, Table], hidden: set[str], reading: FileReading) -> Table:
    filled = {name: table for name, table in tables.items() if table.rows}
    if not filled:
        raise reading.refusal(message("the sheet is empty"), message("Export it again"))
    suited = [name for name, table in filled.items() if could_hold_table(table, reading)]
    seen = list(filled)
    if reading.options.sheet is None and reading.options.hidden != "read":
        if (unseen := [*filter(hidden.__contains__, suited)]) and reading.options.hidden is None:
            cause = message(
                "a hidden sheet could hold the table: {list}", list=listed_in_quotes(unseen)
            )
            remedy = (
                "Give --hidden skip to leave it out, or --hidden read, or name one with --sheet"
            )
            raise reading.refusal(
                cause, remedy, hints=[*HIDDEN_HINTS, Hint("sheet", tuple(suited))]
            )
        suited, seen = ([name for name in names if name not in hidden] for names in (suited, seen))
        if not seen:
            cause = message("every sheet that holds anything is hidden")
            raise reading.refusal(cause, "Give --hidden read", hints=HIDDEN_HINTS)
    if len(suited) > 1:
        cause = message(
            "several sheets could hold the table: {list}", list=listed_in_quotes(suited)
        )
        remedy = f"Choose one, as in --sheet {quote(suited[0])}"
        raise reading.refusal(cause, remedy, hints=[Hint("sheet", tuple(suited))])
    chosen = suited[0] if suited else max(seen, key=lambda name: _promise(filled[name], reading))
    if others := [quote(name) for name in filled if name != chosen]:
        reading.notice(
            message(
                "read the sheet {chosen}, and skipped {list}",
                chosen=quote(chosen),
                list=listed(others),
            )
        )
    if chosen in hidden:
        reading.notice(message("the sheet {chosen} is hidden", chosen=quote(chosen)))
    return filled[chosen]


@contextmanager
def _refusing_damage(reading: FileReading) -> Iterator[None]:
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


def _opened(content: bytes, reading: FileReading) -> tuple[CalamineWorkbook, dict[str, Sheet]]:
    if not content.startswith(b"PK"):
        check_size(sheets := survey_xls(content := with_usual_stream_name(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return book, dict(zip(book.sheet_names, sheets, strict=True))
    package = Package(content).laid_out_as_usual()
    if len(kinds := [survey for part, survey in _SURVEYS.items() if part in package]) != 1:
        cause = message("this is not an xlsx, xlsb, xls or ods workbook")
        raise reading.refusal(cause, message("Save it as xlsx or CSV"))
    check_size((surveys := kinds[0](package)).values())
    return CalamineWorkbook.from_filelike(io.BytesIO(package.content)), surveys


def _named(typed: str, names: list[str], reading: FileReading) -> str:
    for name in names:
        if name.strip().casefold() == typed.strip().casefold():
            return name
    if name := {str(place): name for place, name in enumerate(names, 1)}.get(typed.strip(), ""):
        return name
    remedy = message("Use one of {choices}", choices=listed_in_quotes(names))
    raise reading.refusal(
        message("there is no such sheet"),
        remedy,
        None,
        "--sheet",
        typed,
        [Hint("sheet", tuple(names))],
    )


def _promise(table: Table, reading: FileReading) -> tuple[int, int]:
    return max(count_named_fields(row, reading) for row in table.rows[:20]), len(table.rows)


def _table(name: str, survey: Sheet, values: Iterable[Sequence[object]]) -> Table:
    table = Table(remarks=[(None, name)], merged=survey.merged)
    for span in survey.hidden:
        table.hidden.update(range(span.start + 1, min(span.stop, survey.height) + 1))
    rows = [[_cell(value) for value in row] for row in values]
    for (row, column), mark in survey.marks.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        cells: Row = rows[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = mark if isinstance(mark, Unreadable) else mark.of(cells[column])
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
    return Unreadable(message("this cell holds a time"), remedy, str(value), suits="time")


def _number(value: float) -> Cell:
    """A number as the spreadsheet shows it: what lies past fifteen digits is binary noise."""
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
