"""Scans an xlsx workbook for its sheets' sizes, formats, errors, hidden rows and merged cells."""

from functools import lru_cache

from events.messages import message
from ledger.reading.containers.workbook.number_formats import (
    PERCENT_FORMATS,
    NumberFormat,
    parse_format,
)
from ledger.reading.containers.workbook.package import Package, local
from ledger.reading.containers.workbook.sheet_scan import UNCOMPUTED, SheetScan
from ledger.reading.limits import MOST_CELLS, within
from ledger.reading.raw_table import ERROR_CELL

WORKBOOK = "xl/workbook.xml"

_STYLES = "xl/styles.xml"
_STRINGS = "xl/sharedStrings.xml"


def scan_xlsx(package: Package) -> dict[str, SheetScan]:
    book = package.elements(WORKBOOK, "sheet", "calcPr")
    parts = {relation.id: relation.part for relation in package.relations(WORKBOOK)}
    # Programs that write formulas save 0 as each result, and ask for this.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    styles, lengths = _styles(package), _string_lengths(package)
    sheets, scanned = {}, set()
    for attributes in (attributes for tag, attributes in book if tag == "sheet"):
        relation = next(value for key, value in attributes.items() if key.endswith(":id"))
        part = parts[relation]
        if part in scanned or attributes["name"] in sheets:
            raise ValueError("a sheet is listed twice")
        scanned.add(part)
        handler = _SheetHandler(styles, lengths, stale)
        package.walk(part, handler.start, handler.end, handler.text)
        sheets[attributes["name"]] = handler.sheet
    return sheets


def _styles(package: Package) -> dict[str, NumberFormat]:
    """Returns the number formats that change a cell's meaning, by their style's index."""
    formats = {str(number): code for number, code in PERCENT_FORMATS.items()}
    used: list[str] = []
    for tag, attributes in package.elements(_STYLES, "numFmt", "cellXfs", "xf", "dxfs"):
        if tag == "dxfs":
            break  # the formats of conditional styles reuse the numbers
        if tag == "numFmt":
            formats[attributes["numFmtId"]] = attributes.get("formatCode", "")
        elif tag == "cellXfs":
            used.clear()  # those before it were named styles
        elif tag == "xf":
            used.append(formats.get(attributes.get("numFmtId", ""), ""))
    return {str(index): parsed for index, code in enumerate(used) if (parsed := parse_format(code))}


def _string_lengths(package: Package) -> list[int]:
    lengths = [0]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if local(tag) == "si":
            lengths.append(0)
        elif local(tag) == "sst":
            within(int(attributes.get("uniqueCount", 0)), MOST_CELLS, message("cells"))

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


def _address(text: str) -> tuple[int, int]:
    """Returns the row and column of an address such as B7, counting from 0."""
    letters = text.rstrip("0123456789")
    return int(text[len(letters) :]) - 1, _column(letters)


class _SheetHandler:
    """Builds a sheet's scan from the events of the XML parser."""

    def __init__(self, styles: dict[str, NumberFormat], lengths: list[int], stale: bool) -> None:
        self.sheet = SheetScan()
        self._styles, self._lengths, self._stale = styles, lengths, stale
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._tag = self._value = ""
        self._has_formula = self._has_content = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = local(tag)
        if tag == "c":
            self._cell, self._value = attributes, ""
            self._has_formula = self._has_content = False
            if address := attributes.get("r"):
                self._row, self._column = _address(address)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true") or not float(attributes.get("ht", 1)):
                self.sheet.hidden.append(range(self._row, self._row + 1))
        elif tag == "mergeCell":
            first, _, last = attributes.get("ref", "").partition(":")
            if last:
                (top, left), (bottom, right) = _address(first), _address(last)
                self.sheet.merge(top, bottom, left, right)
        else:
            self._has_content = True
            self._has_formula |= tag == "f"

    def text(self, characters: str) -> None:
        if self._tag == "v":
            self._value += characters

    def end(self, tag: str) -> None:
        self._tag = ""
        if not self._has_content or local(tag) != "c":
            return
        kind, value, place = self._cell.get("t"), self._value, (self._row, self._column)
        self.sheet.count_cell(*place, self._lengths[int(value)] if kind == "s" and value else 0)
        if kind == "e":
            self.sheet.overrides[place] = ERROR_CELL
        elif self._has_formula and (value == "0" and self._stale if value else kind != "str"):
            self.sheet.overrides[place] = UNCOMPUTED
        elif parsed := self._styles.get(self._cell.get("s", "0")):
            self.sheet.overrides[place] = parsed
