"""Writes a document as a workbook, each sheet from the top down and in the fund's language."""

import datetime as dt
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from xlsxwriter.utility import xl_rowcol_to_cell

from events.messages import Message
from ledger.output.cells import Cell
from ledger.output.languages import Language
from ledger.output.workbook import EXCEL_DIGITS, new_workbook, number_pattern, write_cell
from projections.views.explain.fee_steps.formula_sheet import Formula, Input
from projections.views.figures.status import Position

_STYLES: dict[str, dict[str, object]] = {
    "": {},
    "title": {"bold": True, "font_size": 13},
    "heading": {"bold": True, "bottom": 1, "bg_color": "#E8EDF2", "text_wrap": True},
    "wrapped": {"text_wrap": True},
    "total": {"bold": True, "top": 1},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF9E5"},
    "note": {"font_color": "#5D6773", "text_wrap": True},
}
_LINE_HEIGHT = 15
_NOT_IN_A_NAME = re.compile(r"[][:*?/\\']")


class Sheet:
    """Writes one worksheet line by line, and translates the messages in it."""

    digits = EXCEL_DIGITS
    number_pattern = staticmethod(number_pattern)

    def __init__(self, book: Any, name: str, widths: list[int], language: Language) -> None:
        self._book, self._widths, self._language = book, widths, language
        self._sheet = book.add_worksheet(_NOT_IN_A_NAME.sub(" ", language.translate(name))[:31])
        self._formats: dict[tuple[str, bool, str], Any] = {}
        self._row = 0
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)
        self._sheet.hide_gridlines(2)
        self._sheet.set_paper(9)  # A4
        self._sheet.fit_to_pages(1, 0)

    def open_first(self) -> None:
        """Makes this the sheet that shows when the workbook is opened."""
        self._sheet.activate()

    def address(self, column: int, rows_on: int = 0) -> str:
        """Returns the address of a cell in the next line, or so many rows below that."""
        return str(xl_rowcol_to_cell(self._row + rows_on, column))

    def column(self, column: int, rows: int) -> str:
        """Returns the address of that many cells, from the next line down."""
        return f"{self.address(column)}:{self.address(column, rows - 1)}"

    def line(self, *cells: Cell | Formula | Input, style: str = "") -> None:
        for column, cell in enumerate(cells):
            at, format_of = (self._row, column), partial(self._format, style, column > 0)
            if isinstance(cell, Formula):
                shown = cell.shown if isinstance(cell.shown, int) else float(cell.shown)
                self._sheet.write_formula(*at, f"={cell.text}", format_of(cell.pattern), shown)
            elif isinstance(cell, Input):
                self._sheet.write_number(
                    *at, float(cell.number), self._format("input", True, cell.pattern)
                )
            elif cell in (None, ""):
                self._sheet.write_blank(*at, None, format_of("General"))
            else:
                translated = self._language.say(cell) if isinstance(cell, Message) else cell
                is_figure = column > 0 and not (style == "wrapped" and isinstance(cell, str))
                write_cell(self._sheet, *at, translated, partial(self._format, style, is_figure))
        self._row += 1

    def heading(self, *cells: str) -> None:
        """Writes a line of headings, after an empty line."""
        self._row += 1
        lengths = (len(self._language.translate(cell)) for cell in cells)
        if any(length > width - 2 for length, width in zip(lengths, self._widths, strict=False)):
            self._sheet.set_row(self._row, 2 * _LINE_HEIGHT)
        self.line(*cells, style="heading")

    def note(self, text: str) -> None:
        """Writes text across the sheet. A merged cell does not grow, so its height is set here."""
        translated, style = self._language.translate(text), self._format("note", False, "General")
        self._sheet.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        self._sheet.set_row(
            self._row, _LINE_HEIGHT * (1 + len(translated) * 11 // 10 // sum(self._widths))
        )
        write_cell(self._sheet, self._row, 0, translated, lambda pattern: style)
        self._row += 1

    def _format(self, style: str, is_figure: bool, pattern: str) -> Any:
        if (key := (style, is_figure, pattern)) not in self._formats:
            align = {"align": "right" if is_figure else "left", "valign": "top"}
            self._formats[key] = self._book.add_format(
                {"num_format": pattern, **align, **_STYLES[style]}
            )
        return self._formats[key]


@contextmanager
def workbook_at(file: IO[bytes], position: Position) -> Iterator[Any]:
    """Opens a workbook dated by the log, so that the same book always gives the same bytes."""
    with new_workbook(file, in_memory=True) as book:
        book.set_properties({"created": position.recorded_at.astimezone(dt.UTC)})
        yield book
