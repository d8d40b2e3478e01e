"""Scans an ods workbook for its sheets' sizes, formats, errors, hidden rows and merged cells."""

import re

from events.messages import message
from ledger.reading.containers.workbook.number_formats import parse_format
from ledger.reading.containers.workbook.package import Package
from ledger.reading.containers.workbook.sheet_scan import UNCOMPUTED, CellOverride, SheetScan
from ledger.reading.limits import MOST_CELLS, MOST_COLUMNS, within
from ledger.reading.raw_table import ERROR_CELL

CONTENT = "content.xml"

_STYLES = "styles.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_REPEATED_OVERRIDES = 100_000
_LONGEST_NUMBER = 60
_DIGITS = re.compile(r"\d(?:[\d.,'\s]*\d)?")


def scan_ods(package: Package) -> dict[str, SheetScan]:
    styles = _Styles()
    if _STYLES in package:
        package.walk(_STYLES, styles.start, styles.end, styles.text)
    handler = _SheetHandler(styles)
    package.walk(CONTENT, handler.start, handler.end, handler.text)
    return handler.sheets


def _count(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise ValueError("something is repeated less than once")
    return count


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', ""))


class _Styles:
    """Turns number styles into the formats that Excel would have."""

    def __init__(self) -> None:
        self._formats: dict[str, str] = {}
        self._of_cells: dict[str, str] = {}
        self._name = self._tag = ""

    def format_of(self, cell_style: str) -> str:
        return self._formats.get(self._of_cells.get(cell_style, ""), "")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        if tag in ("number:number-style", "number:currency-style", "number:text-style"):
            self._name = attributes.get("style:name", "")
            self._formats[self._name] = ""
        elif tag == "style:style":
            inherited = self._of_cells.get(attributes.get("style:parent-style-name", ""), "")
            own = attributes.get("style:data-style-name", inherited)
            self._of_cells[attributes.get("style:name", "")] = own
        elif self._name and tag == "number:number":
            digits = "0" * min(int(attributes.get("number:min-integer-digits", 1)), 40) or "#"
            digits += ".0" * (attributes.get("number:decimal-places", "0") != "0")
            factor = attributes.get("number:display-factor", "1").partition(".")[0]
            self._add(digits + "," * (len(factor) // 3))
        elif self._name and tag == "number:text-content":
            self._add("@")
        elif self._name and tag == "number:embedded-text":
            self._formats[self._name], self._name = "", ""  # the text as shown will do
        elif (
            self._name and tag == "style:map" and attributes.get("style:condition") == "value()>=0"
        ):
            positive = self._formats.get(attributes.get("style:apply-style-name", ""), "")
            self._formats[self._name] = f"{positive};{self._formats[self._name]}"[:300]

    def text(self, characters: str) -> None:
        if self._name and self._tag in ("number:text", "number:currency-symbol"):
            self._add(_quoted(characters))

    def end(self, tag: str) -> None:
        self._tag = ""
        if tag.endswith("-style"):
            self._name = ""

    def _add(self, part: str) -> None:
        self._formats[self._name] = (self._formats[self._name] + part)[:300]


class _SheetHandler:
    """Builds the sheets' scans from the events of the XML parser.

    One element can stand for any number of equal rows, cells or spaces.
    """

    def __init__(self, styles: _Styles) -> None:
        self._styles, self._column_styles = styles, list[str]()
        self._folded: list[bool] = []  # for each open group of rows
        self.sheets: dict[str, SheetScan] = {}
        self._sheet = SheetScan()
        self._row = self._column = self._length = self._repeated_overrides = 0
        self._rows = 1
        self._cell: dict[str, str] = {}
        self._shown = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._shown = attributes, ""
            self._length = len(attributes.get("office:string-value", ""))
        elif tag == "table:table-row":
            self._rows, self._column = _count(attributes, "table:number-rows-repeated"), 0
            if attributes.get("table:visibility", "visible") != "visible" or any(self._folded[-1:]):
                self._sheet.hidden.append(range(self._row, self._row + self._rows))
        elif tag == "table:table-row-group":
            self._folded.append(
                attributes.get("table:display") == "false" or any(self._folded[-1:])
            )
        elif tag == "table:table-column":
            count = min(_count(attributes, "table:number-columns-repeated"), MOST_COLUMNS)
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
            del self._column_styles[MOST_COLUMNS:]
        elif tag == "text:s":
            self._length += _count(attributes, "text:c")
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self._sheet, self._row = self.sheets.setdefault(name, SheetScan()), 0
            self._column_styles = []
        elif not self.sheets:
            self._styles.start(tag, attributes)

    def text(self, characters: str) -> None:
        if not self.sheets:
            self._styles.text(characters)
        self._length += len(characters)
        self._shown = (self._shown + characters.strip())[:_LONGEST_NUMBER]

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._rows
        elif tag == "table:table-row-group":
            self._folded.pop()
        elif not self.sheets:
            self._styles.end(tag)
        elif tag in _CELLS:
            columns = _count(self._cell, "table:number-columns-repeated")
            within(self._column + columns, MOST_CELLS, message("cells"))
            if any("value" in key or key == "table:formula" for key in self._cell):
                self._count_cells(columns)
                bottom = self._row + _count(self._cell, "table:number-rows-spanned") - 1
                right = self._column + _count(self._cell, "table:number-columns-spanned") - 1
                self._sheet.merge(self._row, bottom, self._column, right)
            self._column += columns

    def _count_cells(self, columns: int) -> None:
        rows = range(self._row, self._row + self._rows)
        across = range(self._column, self._column + columns)
        self._sheet.count_cell(rows[-1], across[-1], self._length * self._rows * columns)
        if override := self._override():
            self._repeated_overrides += self._rows * columns - 1
            within(self._repeated_overrides, _MOST_REPEATED_OVERRIDES, "repeated cells")
            self._sheet.overrides.update(
                {(row, column): override for row in rows for column in across}
            )

    def _override(self) -> CellOverride | None:
        """Returns the current cell's error or number format, if it has one that matters."""
        kind, shown = self._cell.get("office:value-type"), self._shown
        is_formula = "table:formula" in self._cell
        if self._cell.get("calcext:value-type") == "error" or (is_formula and shown[:1] == "#"):
            return ERROR_CELL
        if is_formula and kind is None and not self._length:
            return UNCOMPUTED if "office:string-value" not in self._cell else None
        if kind == "percentage":
            return parse_format("0%")
        if kind == "currency" and (currency := self._cell.get("office:currency")):
            return parse_format(f"0.0{_quoted(currency)}")
        inherited = "".join(self._column_styles[self._column : self._column + 1])
        if stated := self._styles.format_of(self._cell.get("table:style-name", inherited)):
            return parse_format(stated)
        return self._format_from_text(shown) if kind in ("float", "currency") else None

    def _format_from_text(self, shown: str) -> CellOverride | None:
        """Infers the format of a cell that has no style from the text that it shows."""
        if not (digits := _DIGITS.search(shown)):
            return None
        if re.sub(r"\D", "", shown).lstrip("0") == self._cell.get("office:value"):
            is_grouped = digits[0] == shown and not shown.isdigit() and not shown.startswith("0")
            parts = ("0" if letter.isdigit() else f"\\{letter}" for letter in shown)
            is_plain = is_grouped or shown == self._cell["office:value"]
            return None if is_plain else parse_format("".join(parts))
        before, after = shown[: digits.start()], shown[digits.end() :]
        return parse_format(f"{_quoted(before)}0.0{_quoted(after)}")
