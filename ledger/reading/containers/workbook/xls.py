"""Surveys an xls workbook: BIFF records in a compound file, as [MS-XLS] and [MS-CFB] define."""

import re
from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading.containers.workbook.number_formats import PERCENT_FORMATS, Shown, shown_by
from ledger.reading.containers.workbook.sheet_scan import Sheet
from ledger.reading.limits import MOST_CELLS, within, within_a_cell
from ledger.reading.raw_table import ERROR_CELL

_LAST_SECTOR = 0xFFFFFFFA
_MINI_SECTOR = 64
_MINI_CUTOFF = 4096
_ENTRY = 128

_EOF, _FILE_PASS, _SHEET, _XF, _FORMAT, _STRINGS = 0x0A, 0x2F, 0x85, 0xE0, 0x41E, 0xFC
_DIMENSIONS, _BOOL_OR_ERROR, _FORMULA, _MANY_NUMBERS, _SHARED_TEXT = 0x200, 0x205, 0x06, 0xBD, 0xFD
_CELLS = (_BOOL_OR_ERROR, _FORMULA, _SHARED_TEXT, 0x203, 0x204, 0x27E, 0xD6)
_ROW, _MERGED = 0x208, 0xE5
_BIFF8 = 0x0600
_MOST_SHEETS = 1000


def with_usual_stream_name(content: bytes) -> bytes:
    """A compound file's names have no case, and calamine knows only "Workbook" and "Book"."""
    for name in ("Workbook", "Book"):
        usual = name.encode("utf-16-le")
        # The name is padded to 64 bytes and followed by its length and the mark of a stream.
        entry = rb"%b(?=\0\0.{%d}%b\0\x02)" % (
            usual,
            62 - len(usual),
            re.escape(bytes([len(usual) + 2])),
        )
        content = re.sub(entry, usual, content, flags=re.IGNORECASE | re.DOTALL)
    return content


def survey_xls(content: bytes) -> list[Sheet]:
    """The sheets, in the workbook's order."""
    stream = _workbook_stream(content)
    is_biff8 = unpack_from("<H", stream, 4)[0] == _BIFF8
    formats, styles, starts = dict(PERCENT_FORMATS), [], []
    for kind, data in _records(stream, 0):
        if kind == _FILE_PASS:
            raise _locked()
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
    shown = {
        at: how for at, style in enumerate(styles) if (how := shown_by(formats.get(style, "")))
    }
    lengths = _string_lengths(stream) if is_biff8 else []
    return [_sheet(stream, start, shown, lengths) for start in starts]


def _locked() -> Refused:
    return Refused(
        Problem(
            message("the workbook is locked with a password"), message("Save a copy without one")
        )
    )


def _sheet(stream: bytes, start: int, shown: dict[int, Shown], lengths: list[int]) -> Sheet:
    sheet = Sheet()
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
                sheet.note(row, column)
                if style in shown:
                    sheet.marks[row, column] = shown[style]
        elif kind in _CELLS:
            row, column, style = unpack_from("<3H", data)
            length = lengths[unpack_from("<I", data, 6)[0]] if kind == _SHARED_TEXT else 0
            sheet.note(row, column, length)
            failed = kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
            if failed or (kind == _BOOL_OR_ERROR and data[7]):
                sheet.marks[row, column] = ERROR_CELL
            elif style in shown:
                sheet.marks[row, column] = shown[style]
    return sheet


def _string_lengths(stream: bytes) -> list[int]:
    """The length of each shared string. A string may run on into the following records."""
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
    while True:
        kind, size = unpack_from("<HH", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    shift, _, fat_size, directory, _, _, mini_fat, mini_fat_size, more, more_size = unpack_from(
        "<HH10x8I", content, 30
    )
    size = 1 << shift
    if shift not in (9, 12) or max(fat_size, mini_fat_size, more_size) * size > len(content):
        raise ValueError("its sizes are impossible")
    sectors = content[size:]
    listed = _numbers(content[76:512])
    while more <= _LAST_SECTOR:
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        listed += further
        if len(listed) > len(content) // 4:
            raise ValueError("its sectors run in a circle")
    listed = [at for at in listed if at <= _LAST_SECTOR]
    if len(listed) * size > len(content):
        raise ValueError("its sizes are impossible")
    fat = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in listed))
    entries = _chain(sectors, size, fat, directory)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]: (
            unpack_from("<II", entries, at + 116)
        )
        for at in range(0, len(entries), _ENTRY)
    }
    if "EncryptedPackage" in streams:
        raise _locked()
    small = _chain(sectors, size, fat, unpack_from("<I", entries, 116)[0])
    small_fat = _numbers(_chain(sectors, size, fat, mini_fat))
    first, length = streams.get("Workbook") or streams["Book"]
    if max(length, unpack_from("<I", entries, 120)[0]) > len(content):
        raise ValueError("its sizes are impossible")
    if length < _MINI_CUTOFF:
        return _chain(small, _MINI_SECTOR, small_fat, first)[:length]
    return _chain(sectors, size, fat, first)[:length]


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]


def _chain(sectors: bytes, size: int, following: list[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at <= _LAST_SECTOR:
        if at * size >= len(sectors) or len(parts) * size > len(sectors):
            raise ValueError("its sectors run in a circle, or past its end")
        parts.append(sectors[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(parts)
