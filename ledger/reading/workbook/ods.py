"""Surveys an ods workbook."""

from ledger.reading.limits import MOST_CELLS, within
from ledger.reading.sheet import ERROR_CELL
from ledger.reading.workbook.package import Package
from ledger.reading.workbook.survey import UNCOMPUTED, Mark, Sheet, Shown

CONTENT = "content.xml"

_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_REPEATED_MARKS = 100_000
_LONGEST_NUMBER = 40


def survey_ods(package: Package) -> dict[str, Sheet]:
    walk = _Walk()
    package.walk(CONTENT, walk.start, walk.end, walk.text)
    return walk.sheets


def _count(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise ValueError("something is repeated less than once")
    return count


class _Walk:
    """One element of an ods sheet can stand for any number of equal rows, cells or spaces."""

    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self._sheet = Sheet()
        self._row = self._column = self._length = self._repeated_marks = 0
        self._rows = 1
        self._cell: dict[str, str] = {}
        self._shown = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._shown = attributes, ""
            self._length = len(attributes.get("office:string-value", ""))
        elif tag == "table:table-row":
            self._rows, self._column = _count(attributes, "table:number-rows-repeated"), 0
        elif tag == "text:s":
            self._length += _count(attributes, "text:c")
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self._sheet, self._row = self.sheets.setdefault(name, Sheet()), 0

    def text(self, characters: str) -> None:
        self._length += len(characters)
        self._shown = (self._shown + characters.strip())[:_LONGEST_NUMBER]

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._rows
        elif tag in _CELLS:
            columns = _count(self._cell, "table:number-columns-repeated")
            within(self._column + columns, MOST_CELLS, "cells")
            if any("value" in key or key == "table:formula" for key in self._cell):
                self._note(columns)
            self._column += columns

    def _note(self, columns: int) -> None:
        rows = range(self._row, self._row + self._rows)
        across = range(self._column, self._column + columns)
        self._sheet.note(rows[-1], across[-1], self._length * self._rows * columns)
        if mark := self._mark():
            self._repeated_marks += self._rows * columns - 1
            within(self._repeated_marks, _MOST_REPEATED_MARKS, "repeated cells")
            self._sheet.marks.update({(row, column): mark for row in rows for column in across})

    def _mark(self) -> Mark | None:
        kind, shown = self._cell.get("office:value-type"), self._shown
        is_formula = "table:formula" in self._cell
        if self._cell.get("calcext:value-type") == "error" or (is_formula and shown[:1] == "#"):
            return ERROR_CELL
        if is_formula and kind is None and not self._length:
            return UNCOMPUTED if "office:string-value" not in self._cell else None
        if kind == "percentage":
            return Shown(percent_places=2)
        if kind == "currency":
            return Shown(unit=self._cell.get("office:currency", ""))
        if kind == "float" and len(shown) > 1 and shown[0] == "0" and shown.isdigit():
            return Shown(digits=len(shown))
        return None
