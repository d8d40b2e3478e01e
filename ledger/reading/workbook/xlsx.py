"""Surveys an xlsx workbook."""

import posixpath
from functools import lru_cache

from ledger.reading.limits import MOST_CELLS, within
from ledger.reading.sheet import ERROR_CELL
from ledger.reading.workbook.package import Package
from ledger.reading.workbook.survey import PERCENT_FORMATS, UNCOMPUTED, Sheet, Shown, shown_by

WORKBOOK = "xl/workbook.xml"

_RELATIONS = "xl/_rels/workbook.xml.rels"
_STYLES = "xl/styles.xml"
_STRINGS = "xl/sharedStrings.xml"


def survey_xlsx(package: Package) -> dict[str, Sheet]:
    book = _elements(package, WORKBOOK, "sheet", "calcPr")
    relations = _elements(package, _RELATIONS, "Relationship")
    parts = {attributes["Id"]: attributes["Target"] for _, attributes in relations}
    # Programs that write formulas save 0 as each result, and ask for this.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    styles, lengths = _styles(package), _string_lengths(package)
    sheets, surveyed = {}, set()
    for attributes in (attributes for tag, attributes in book if tag == "sheet"):
        relation = next(value for key, value in attributes.items() if key.endswith(":id"))
        part = posixpath.normpath(posixpath.join("/xl", parts[relation])).lstrip("/")
        if part in surveyed or attributes["name"] in sheets:
            raise ValueError("a sheet is listed twice")
        surveyed.add(part)
        walk = _SheetWalk(styles, lengths, stale)
        package.walk(part, walk.start, walk.end, walk.text)
        sheets[attributes["name"]] = walk.sheet
    return sheets


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _elements(package: Package, part: str, *tags: str) -> list[tuple[str, dict[str, str]]]:
    found = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if _local(tag) in tags:
            found.append((_local(tag), attributes))

    if part in package:
        package.walk(part, start)
    return found


def _styles(package: Package) -> dict[str, Shown]:
    """The cell styles that matter, by the index that cells give."""
    formats = {str(number): code for number, code in PERCENT_FORMATS.items()}
    used: list[str] = []
    for tag, attributes in _elements(package, _STYLES, "numFmt", "cellXfs", "xf", "dxfs"):
        if tag == "numFmt":
            formats[attributes["numFmtId"]] = attributes.get("formatCode", "")
        elif tag == "cellXfs":
            used.clear()  # those before it were named styles
        elif tag == "xf":
            used.append(formats.get(attributes.get("numFmtId", ""), ""))
    return {str(index): shown for index, code in enumerate(used) if (shown := shown_by(code))}


def _string_lengths(package: Package) -> list[int]:
    lengths = [0]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if _local(tag) == "si":
            lengths.append(0)
        elif _local(tag) == "sst":
            within(int(attributes.get("uniqueCount", 0)), MOST_CELLS, "cells")

    def text(characters: str) -> None:
        lengths[-1] += len(characters)

    if _STRINGS in package:
        package.walk(_STRINGS, start, text=text)
    return lengths[1:]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not 0 < len(letters) <= 3:
        raise ValueError("a cell has no proper address")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


class _SheetWalk:
    def __init__(self, styles: dict[str, Shown], lengths: list[int], stale: bool) -> None:
        self.sheet = Sheet()
        self._styles, self._lengths, self._stale = styles, lengths, stale
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._tag = self._value = ""
        self._has_formula = self._has_content = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = _local(tag)
        if tag == "c":
            self._cell, self._value = attributes, ""
            self._has_formula = self._has_content = False
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._row, self._column = int(address[len(letters) :]) - 1, _column(letters)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        else:
            self._has_content = True
            self._has_formula |= tag == "f"

    def text(self, characters: str) -> None:
        if self._tag == "v":
            self._value += characters

    def end(self, tag: str) -> None:
        self._tag = ""
        if not self._has_content or _local(tag) != "c":
            return
        kind, value, place = self._cell.get("t"), self._value, (self._row, self._column)
        self.sheet.note(*place, self._lengths[int(value)] if kind == "s" and value else 0)
        if kind == "e":
            self.sheet.marks[place] = ERROR_CELL
        elif self._has_formula and (value == "0" and self._stale if value else kind != "str"):
            self.sheet.marks[place] = UNCOMPUTED
        elif shown := self._styles.get(self._cell.get("s", "0")):
            self.sheet.marks[place] = shown
