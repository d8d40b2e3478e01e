"""Reads SpreadsheetML, the XML workbook of Excel 2003, which many systems save as xls."""

import datetime as dt

from ledger.reading.containers.workbook.number_formats import parse_format
from ledger.reading.containers.workbook.package import local, xml_parser
from ledger.reading.containers.workbook.sheet_scan import UNCOMPUTED, LoadedSheet
from ledger.reading.limits import MOST_CELLS, MOST_COLUMNS, within, within_a_cell
from ledger.reading.raw_table import ERROR_CELL

_NAMED_FORMATS = {"Percent": "0.00%", "Euro Currency": "0.00[$€]"}
_PLAIN_FORMATS = (
    "Currency",
    "Fixed",
    "Standard",
    "Scientific",
    "General Number",
    "Yes/No",
    "True/False",
)
_NO_DAY = dt.date(1900, 1, 1)  # a time of day alone is dated before this


def load_spreadsheet_ml(text: str) -> dict[str, LoadedSheet]:
    within(text.count("<"), 2 * MOST_CELLS, "XML elements")
    handler = _SheetHandler()
    xml_parser(handler.start, handler.end, handler.text).Parse(text, True)
    return handler.sheets


def _value(kind: str, text: str) -> object:
    if kind == "Number" and text.strip():
        return float(text)
    if kind == "DateTime" and text.strip():
        moment = dt.datetime.fromisoformat(text.strip())
        if moment.tzinfo:
            return text
        if moment.date() < _NO_DAY:
            return moment.time()
        return moment if moment.time() != dt.time(0) else moment.date()
    return text.strip() == "1" if kind == "Boolean" else text


class _SheetHandler:
    """Builds the sheets from the events of the XML parser."""

    def __init__(self) -> None:
        self.sheets: dict[str, LoadedSheet] = {}
        self._sheet = LoadedSheet()
        self._formats: dict[str, str] = {}
        self._column_styles: dict[int, str] = {}
        self._row = self._column = self._comments = 0
        self._style = self._row_style = self._kind = ""
        self._cell: dict[str, str] = {}
        self._texts: list[str] | None = None

    def start(self, tag: str, prefixed: dict[str, str]) -> None:
        attributes = {local(name): value for name, value in prefixed.items()}
        match local(tag):
            case "Cell":
                self._cell, self._kind = attributes, ""
                self._column = self._index(attributes, self._column)
            case "Data" if not self._comments:
                self._kind, self._texts = attributes.get("Type", "String"), []
            case "Row":
                self._row, self._column = self._index(attributes, self._row), 0
                self._row_style = attributes.get("StyleID", "")
                if attributes.get("Hidden") in ("1", "true") or not float(
                    attributes.get("Height", 1)
                ):
                    self._sheet.hidden.append(range(self._row, self._row + 1))
                self._row += max(0, int(attributes.get("Span", 0)))
            case "Column":
                first = self._index(attributes, self._column)
                self._column = first + max(0, int(attributes.get("Span", 0))) + 1
                columns = range(first, min(self._column, MOST_COLUMNS))
                self._column_styles |= dict.fromkeys(columns, attributes.get("StyleID", ""))
            case "Comment":
                self._comments += 1
            case "Style":
                self._style = attributes.get("ID", "")
                self._formats[self._style] = self._formats.get(attributes.get("Parent", ""), "")
            case "NumberFormat":
                code = attributes.get("Format", "")
                self._formats[self._style] = (
                    "" if code in _PLAIN_FORMATS else _NAMED_FORMATS.get(code, code)
                )
            case "Worksheet":
                if (name := attributes.get("Name") or str(len(self.sheets) + 1)) in self.sheets:
                    raise ValueError("a sheet is listed twice")
                self._sheet = self.sheets[name] = LoadedSheet()
                self._row, self._column, self._column_styles = 0, 0, {}
            case "Visible":
                self._texts = []

    def text(self, characters: str) -> None:
        if self._texts is not None:
            self._texts.append(characters)

    def end(self, tag: str) -> None:
        match local(tag):
            case "Data" if self._texts is not None:
                within_a_cell(len(text := "".join(self._texts)))
                self._put(text)
                self._texts = None
            case "Cell":
                if "Formula" in self._cell and not self._kind:
                    self._sheet.put(self._row, self._column, "", UNCOMPUTED)
                across, down = (
                    max(0, int(self._cell.get(name, 0))) for name in ("MergeAcross", "MergeDown")
                )
                self._sheet.merge(self._row, self._row + down, self._column, self._column + across)
                self._column += across + 1
            case "Row":
                self._row += 1
            case "Comment":
                self._comments -= 1
            case "Visible":
                self._sheet.is_hidden = "Hidden" in "".join(self._texts or ())
                self._texts = None

    def _put(self, text: str) -> None:
        inherited = self._row_style or self._column_styles.get(self._column) or "Default"
        number_format = parse_format(self._formats.get(self._cell.get("StyleID", inherited), ""))
        override = ERROR_CELL if self._kind == "Error" else number_format
        self._sheet.put(self._row, self._column, _value(self._kind, text), override)

    @staticmethod
    def _index(attributes: dict[str, str], following: int) -> int:
        if (index := int(attributes.get("Index", following + 1)) - 1) < following:
            raise ValueError("its rows or cells are out of order")
        return index
