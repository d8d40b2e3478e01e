"""Writes a table as an Excel workbook, with real number and date cells."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from io import BytesIO
from itertools import chain, count, islice
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from events.money import decimals_of
from ledger.output.cells import Cell, for_people, for_scripts
from ledger.output.table import Heading, Table

_HEADER_ROW = 5
_ROWS_PER_SHEET = 2**20 - _HEADER_ROW - 1
EXCEL_DIGITS = 15
_EXCEL_FIRST_DAY = dt.date(1900, 3, 1)  # it miscounts the days before
_NO_TIME = dt.datetime(1980, 1, 1, tzinfo=dt.UTC)  # as in its archive, so a reprint is equal
_LONGEST_CELL = 32767
_WIDEST_COLUMN = 70


class _UnclosedBuffer(BytesIO):
    """Stays open, so that the archive that XlsxWriter abandons on a fault can still close."""

    def close(self) -> None:
        pass


@contextmanager
def new_workbook(file: IO[bytes], **options: bool) -> Iterator[Any]:
    """Yields an XlsxWriter workbook, then writes it. A full disk raises OSError as usual."""
    packed = _UnclosedBuffer()
    book = Workbook(packed, {"use_zip64": True} | options)
    book.set_properties({"created": _NO_TIME})
    yield book
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    file.write(packed.getbuffer())


def number_pattern(places: int) -> str:
    """Returns Excel's pattern for grouped digits with that many decimals."""
    return f"#,##0.{'0' * places}".rstrip(".")


def write_cell(sheet: Any, row: int, column: int, cell: Cell, style: Callable[[str], Any]) -> None:
    """Writes a value with its own type. `style` gives the format for a number pattern."""
    match cell:
        case None | "":
            pass
        case bool():
            sheet.write_boolean(row, column, cell)
        case int():
            sheet.write_number(row, column, cell)
        case Decimal() if _fits_a_cell(cell):
            sheet.write_number(row, column, float(cell), style(number_pattern(decimals_of(cell))))
        case dt.datetime():
            pattern = "yyyy-mm-dd hh:mm:ss"
            sheet.write_datetime(row, column, cell.replace(tzinfo=None), style(pattern))
        case dt.date() if cell >= _EXCEL_FIRST_DAY:
            sheet.write_datetime(row, column, cell, style("yyyy-mm-dd"))
        case _:
            text = for_scripts(cell)[:_LONGEST_CELL]
            # XlsxWriter takes text shaped like this for its own rich-text markup.
            text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
            sheet.write_string(row, column, text, style("@"))


class _Writer:
    """Adds tables to a workbook as sheets, each under the same heading."""

    def __init__(self, book: Any, heading: Heading | None) -> None:
        self.book = book
        self._heading = heading
        self._formats: dict[str, Any] = {}

    def _format(self, pattern: str) -> Any:
        if pattern not in self._formats:
            self._formats[pattern] = self.book.add_format({"num_format": pattern})
            if pattern.startswith("yyyy"):  # beside the text that follows, not against it
                self._formats[pattern].set_align("left")
        return self._formats[pattern]

    def add_sheet(self, name: str, table: Table, rows: Iterator[Sequence[Cell]]) -> None:
        sheet, heading = self.book.add_worksheet(name), self._heading
        title, about = table.title, []
        if heading:
            title = f"{heading.subject}: {title} ({heading.currency})".removesuffix(" ()")
            about = [
                ("As of", heading.as_of),
                ("Log position", heading.seq),
                ("Hash", heading.hash),
            ]
        sheet.write_string(0, 0, title, self.book.add_format({"bold": True, "font_size": 13}))
        for number, (what, value) in enumerate(about, 1):
            sheet.write_string(number, 0, what)
            write_cell(sheet, number, 1, value, self._format)
        header = self.book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        sheet.write_row(_HEADER_ROW, 0, table.columns, header)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)

        widths, last = [max(len(column) + 2, 11) for column in table.columns], _HEADER_ROW
        for last, row in enumerate(rows, _HEADER_ROW + 1):
            for column, cell in enumerate(row):
                write_cell(sheet, last, column, cell, self._format)
                widths[column] = max(widths[column], len(for_people(cell)))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
        sheet.autofilter(_HEADER_ROW, 0, last, len(widths) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(_HEADER_ROW)


def _fits_a_cell(number: Decimal) -> bool:
    """Tells whether Excel, which keeps 15 digits, can hold the number exactly."""
    return len(for_scripts(number).replace(".", "").strip("-0")) <= EXCEL_DIGITS


def add_table(book: Any, table: Table, heading: Heading) -> None:
    """Adds the table as the first sheet of a workbook that has others."""
    _Writer(book, heading).add_sheet("feeledger", table, iter(table.rows))


def write_workbook(table: Table, heading: Heading | None, file: IO[bytes]) -> None:
    """Writes the table as a workbook. Rows that do not fit a sheet go on in the next."""
    with new_workbook(file, constant_memory=True) as book:
        writer, rows = _Writer(book, heading), iter(table.rows)
        for number in count(1):
            first = list(islice(rows, 1))
            if number > 1 and not first:
                break
            some = chain(first, islice(rows, _ROWS_PER_SHEET - 1))
            writer.add_sheet("feeledger" if number == 1 else f"feeledger {number}", table, some)
