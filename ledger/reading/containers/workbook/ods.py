"""Surveys an ods workbook."""

import re

from events.messages import message
from ledger.reading.containers.workbook.number_formats import shown_by
from ledger.reading.containers.workbook.package import Package
from ledger.reading.containers.workbook.sheet_scan import UNCOMPUTED, Mark, Sheet
from ledger.reading.limits import MOST_CELLS, MOST_COLUMNS, within
from ledger.reading.raw_table import ERROR_CELL

CONTENT = "content.xml"

_STYLES = "styles.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_REPEATED_MARKS = 100_000
_LONGEST_NUMBER = 60
_DIGITS = re.compile(r"\d(?:[\d.,'\s]*\d)?")


def survey_ods(package: Package) -> dict[str, Sheet]:
    styles = _Styles()
    if _STYLES in package:
        package.walk(_STYLES, styles.start, styles.end, styles.text)
    walk = _Walk(styles)
    package.walk(CONTENT, walk.start, walk.end, walk.text)
    return walk.sheets


def _count(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise ValueError("something is repeated less than once")
    return count


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', ""))


class _Styles:
    """Number styles, turned into the formats that Excel would have."""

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


class _Walk:
    """One element of an ods sheet can stand for any number of equal rows, cells or spaces."""

    def __init__(self, styles: _Styles) -> None:
        self._styles, self._column_styles = styles, list[str]()
        self._folded: list[bool] = []  # for each open group of rows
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
            self._sheet, self._row = self.sheets.setdefault(name, Sheet()), 0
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
                self._note(columns)
                bottom = self._row + _count(self._cell, "table:number-rows-spanned") - 1
                right = self._column + _count(self._cell, "table:number-columns-spanned") - 1
                self._sheet.merge(self._row, bottom, self._column, right)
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
            return shown_by("0%")
        if kind == "currency" and (currency := self._cell.get("office:currency")):
            return shown_by(f"0.0{_quoted(currency)}")
        inherited = "".join(self._column_styles[self._column : self._column + 1])
        if stated := self._styles.format_of(self._cell.get("table:style-name", inherited)):
            return shown_by(stated)
        if kind not in ("float", "currency") or not (digits := _DIGITS.search(shown)):
            return None
        # With no style to go by, the text as it is shown gives the format.
        if re.sub(r"\D", "", shown).lstrip("0") == self._cell.get("office:value"):
            is_grouped = digits[0] == shown and not shown.isdigit() and not shown.startswith("0")
            parts = ("0" if letter.isdigit() else f"\\{letter}" for letter in shown)
            return (
                None
                if is_grouped or shown == self._cell["office:value"]
                else shown_by("".join(parts))
            )
        before, after = shown[: digits.start()], shown[digits.end() :]
        return shown_by(f"{_quoted(before)}0.0{_quoted(after)}")
