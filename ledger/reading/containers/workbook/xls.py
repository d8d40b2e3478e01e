"""Scans an xls workbook, whose BIFF records [MS-XLS] defines."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from events.messages import message
from ledger.reading.containers.workbook.compound_file import locked_refusal, workbook_stream
from ledger.reading.containers.workbook.number_formats import (
    PERCENT_FORMATS,
    NumberFormat,
    parse_format,
)
from ledger.reading.containers.workbook.sheet_scan import SheetScan
from ledger.reading.limits import MOST_CELLS, within, within_a_cell
from ledger.reading.raw_table import ERROR_CELL

_EOF, _FILE_PASS, _SHEET, _XF, _FORMAT, _STRINGS = 0x0A, 0x2F, 0x85, 0xE0, 0x41E, 0xFC
_DIMENSIONS, _BOOL_OR_ERROR, _FORMULA, _MANY_NUMBERS, _SHARED_TEXT = 0x200, 0x205, 0x06, 0xBD, 0xFD
_CELLS = (_BOOL_OR_ERROR, _FORMULA, _SHARED_TEXT, 0x203, 0x204, 0x27E, 0xD6)
_ROW, _MERGED = 0x208, 0xE5
_BIFF8 = 0x0600
_MOST_SHEETS = 1000


def scan_xls(content: bytes) -> list[SheetScan]:
    """Returns the scan of each sheet, in the workbook's order."""
    stream = workbook_stream(content)
    is_biff8 = unpack_from("<H", stream, 4)[0] == _BIFF8
    formats, styles, starts = dict(PERCENT_FORMATS), [], []
    for kind, data in _records(stream, 0):
        if kind == _FILE_PASS:
            raise locked_refusal()
        if kind == _FORMAT:
            codec = "utf-16-le" if is_biff8 and data[4] & 1 else "latin-1"
            formats[unpack_from("<H", data)[0]] = data[5 if is_biff8 else 3 :].decode(codec)
        elif kind == _XF:
            styles.append(unpack_from("<H", data, 2)[0])
        elif kind == _SHEET:
            starts.append(unpack_from("<I", data)[0])
        elif kind == _STRINGS and unpack_from("<I", data, 4)[0] > len(stream):
            raise ValueError("it counts more strings than it could hold")
    within(len(starts), _MOST_SHEETS, message("sheets"))
    if len(set(starts)) < len(starts):
        raise ValueError("a sheet is listed twice")
    number_formats = {
        at: parsed
        for at, style in enumerate(styles)
        if (parsed := parse_format(formats.get(style, "")))
    }
    lengths = _string_lengths(stream) if is_biff8 else []
    return [_sheet(stream, start, number_formats, lengths) for start in starts]


def _sheet(
    stream: bytes, start: int, number_formats: dict[int, NumberFormat], lengths: list[int]
) -> SheetScan:
    sheet = SheetScan()
    for kind, data in _records(stream, start):
        if kind == _DIMENSIONS:  # calamine reserves room for what this claims
            top, bottom, left, right = unpack_from("<IIHH" if len(data) > 10 else "<4H", data)
            if bottom and right and (top >= bottom or left >= right):
                raise ValueError("a sheet ends before it starts")
            within(bottom * right, MOST_CELLS, message("cells"))
        elif kind == _ROW:
            row, height, flags = unpack_from("<H4xH4xH", data)
            if flags & 0x20 or (flags & 0x40 and not height):
                sheet.hidden.append(range(row, row + 1))
        elif kind == _MERGED:
            if 8 * unpack_from("<H", data)[0] > len(data) - 2:  # calamine would panic
                raise ValueError("it lists more merged cells than it holds")
            for corners in iter_unpack("<4H", data[2:]):
                sheet.merge(*corners)
        elif kind == _MANY_NUMBERS:
            row, first = unpack_from("<HH", data)
            for column, (style, _) in enumerate(iter_unpack("<HI", data[4:-2]), first):
                sheet.count_cell(row, column)
                if style in number_formats:
                    sheet.overrides[row, column] = number_formats[style]
        elif kind in _CELLS:
            row, column, style = unpack_from("<3H", data)
            length = lengths[unpack_from("<I", data, 6)[0]] if kind == _SHARED_TEXT else 0
            sheet.count_cell(row, column, length)
            failed = kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
            if failed or (kind == _BOOL_OR_ERROR and data[7]):
                sheet.overrides[row, column] = ERROR_CELL
            elif style in number_formats:
                sheet.overrides[row, column] = number_formats[style]
    return sheet


def _string_lengths(stream: bytes) -> list[int]:
    """Returns the length of each shared string. One may run on into the following records."""
    parts: list[bytes] = []
    for kind, data in _records(stream, 0):
        if kind == _STRINGS or (parts and kind == 0x3C):
            parts.append(data if parts else data[8:])
        elif parts:
            break
    lengths, part, at = [], 0, 0
    while part < len(parts):
        if at >= len(parts[part]):
            part, at = part + 1, at - len(parts[part])
            continue
        length, flags = unpack_from("<HB", parts[part], at)
        at += 3
        runs = unpack_from("<H", parts[part], at)[0] if flags & 8 else 0
        at += 2 if flags & 8 else 0
        extra = unpack_from("<I", parts[part], at)[0] if flags & 4 else 0
        at += 4 if flags & 4 else 0
        within_a_cell(length)
        lengths.append(left := length)
        while left > (room := (len(parts[part]) - at) >> (flags & 1)):
            left, part, at = left - room, part + 1, 1
            flags = parts[part][0]  # each part says anew how wide its characters are
        at += (left << (flags & 1)) + 4 * runs + extra
    return lengths


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yields the kind and data of each record, from `at` to the end of its section."""
    while True:
        kind, size = unpack_from("<HH", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
