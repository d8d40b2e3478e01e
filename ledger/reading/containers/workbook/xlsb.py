"""Scans an xlsb workbook, which has the records of [MS-XLSB] in the package of an xlsx."""

from collections.abc import Iterator
from struct import unpack_from

from events.messages import message
from ledger.reading.containers.workbook.number_formats import (
    PERCENT_FORMATS,
    NumberFormat,
    parse_format,
)
from ledger.reading.containers.workbook.package import Package
from ledger.reading.containers.workbook.sheet_scan import SheetScan
from ledger.reading.limits import MOST_CELLS, within, within_a_cell
from ledger.reading.raw_table import ERROR_CELL

BINARY_WORKBOOK = "xl/workbook.bin"

_ROW, _SHARED_TEXT, _STRING, _FORMAT, _XF = 0, 7, 19, 44, 47
_DIMENSIONS, _SHEET, _STRINGS, _MERGED, _CELL_XFS = 148, 156, 159, 176, 617
_CELLS, _ERRORS, _OWN_TEXT = range(2, 12), (3, 11), (6, 8)
_UNREAD_CELLS = (*range(13, 19), 62)  # calamine would leave them blank


def scan_xlsb(package: Package) -> dict[str, SheetScan]:
    parts = {relation.id: relation.part for relation in package.relations(BINARY_WORKBOOK)}
    styles, lengths = _styles(package), _string_lengths(package)
    sheets: dict[str, SheetScan] = {}
    for kind, data in _records(package.read(BINARY_WORKBOOK)):
        if kind == _SHEET:
            relation, end = _text(data, 8)
            if (name := _text(data, end)[0]) in sheets:
                raise ValueError("a sheet is listed twice")
            sheets[name] = _sheet(package.read(parts.pop(relation)), styles, lengths)
    return sheets


def _styles(package: Package) -> dict[int, NumberFormat]:
    formats, used = dict(PERCENT_FORMATS), list[str]()
    for kind, data in _records(package.read("xl/styles.bin")):
        if kind == _FORMAT:
            formats[unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == _CELL_XFS:
            used.clear()  # those before it were named styles
        elif kind == _XF:
            used.append(formats.get(unpack_from("<H", data, 2)[0], ""))
    return {index: parsed for index, code in enumerate(used) if (parsed := parse_format(code))}


def _string_lengths(package: Package) -> list[int]:
    lengths = []
    for kind, data in _records(package.read("xl/sharedStrings.bin")):
        if kind == _STRINGS:
            within(unpack_from("<I", data, 4)[0], MOST_CELLS, message("cells"))
        elif kind == _STRING:
            lengths.append(len(_text(data, 1)[0]))
    return lengths


def _sheet(content: bytes, styles: dict[int, NumberFormat], lengths: list[int]) -> SheetScan:
    sheet, row = SheetScan(), 0
    for kind, data in _records(content):
        if kind == _ROW:
            row, flags = unpack_from("<I7xB", data)
            if flags & 0x10:
                sheet.hidden.append(range(row, row + 1))
        elif kind in _CELLS:
            column, style = unpack_from("<II", data)
            length = len(_text(data, 8)[0]) if kind in _OWN_TEXT else 0
            if kind == _SHARED_TEXT:
                length = lengths[unpack_from("<I", data, 8)[0]]
            sheet.count_cell(row, column, length)
            if override := ERROR_CELL if kind in _ERRORS else styles.get(style & 0xFFFFFF):
                sheet.overrides[row, column] = override
        elif kind == _MERGED:
            sheet.merge(*unpack_from("<4I", data))
        elif kind == _DIMENSIONS:  # calamine reserves room for what this claims
            top, bottom, left, right = unpack_from("<4I", data)
            if top > bottom or left > right:
                raise ValueError("a sheet ends before it starts")
            within((bottom + 1) * (right + 1), MOST_CELLS, message("cells"))
        elif kind in _UNREAD_CELLS:
            raise ValueError("it stores cells in a way that cannot be read")
    return sheet


def _text(data: bytes, at: int) -> tuple[str, int]:
    """Returns the string at `at`, and where it ends."""
    (length,) = unpack_from("<I", data, at)
    within_a_cell(length)
    end = at + 4 + 2 * length
    return data[at + 4 : end].decode("utf-16-le", "replace"), end


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _number(content, at, 2)
        size, at = _number(content, at, 4)
        if at + size > len(content):
            raise ValueError("a part is cut short")
        yield kind, content[at : at + size]
        at += size


def _number(content: bytes, at: int, most_bytes: int) -> tuple[int, int]:
    """Reads a number stored seven bits a byte, lowest first, and returns it with its end."""
    number = 0
    for place in range(most_bytes):
        number |= (content[at + place] & 0x7F) << 7 * place
        if content[at + place] < 0x80:
            break
    return number, at + place + 1
