"""Takes the workbook's stream out of the compound file ([MS-CFB]) that an xls file is."""

import re
from struct import iter_unpack, unpack_from

from events.messages import message
from events.problems import Problem, Refused

_LAST_SECTOR = 0xFFFFFFFA
_MINI_SECTOR = 64
_MINI_CUTOFF = 4096
_ENTRY = 128


def with_standard_stream_name(content: bytes) -> bytes:
    """Respells the stream's name, which may be in any case, as the one that calamine knows."""
    for name in ("Workbook", "Book"):
        usual = name.encode("utf-16-le")
        # The name is padded to 64 bytes and followed by its length and the mark of a stream.
        padding, length = 62 - len(usual), re.escape(bytes([len(usual) + 2]))
        entry = rb"%b(?=\0\0.{%d}%b\0\x02)" % (usual, padding, length)
        content = re.sub(entry, usual, content, flags=re.IGNORECASE | re.DOTALL)
    return content


def locked_refusal() -> Refused:
    cause = message("the workbook is locked with a password")
    return Refused(Problem(cause, message("Save a copy without one")))


def workbook_stream(content: bytes) -> bytes:
    """Returns the bytes of the workbook's records."""
    shift, _, fat_size, directory, _, _, mini_fat, mini_fat_size, more, more_size = unpack_from(
        "<HH10x8I", content, 30
    )
    size = 1 << shift
    if shift not in (9, 12) or max(fat_size, mini_fat_size, more_size) * size > len(content):
        raise ValueError("its sizes are impossible")
    sectors = content[size:]
    fat = _allocation_table(content, sectors, size, more)
    entries = _chain(sectors, size, fat, directory)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]: (
            unpack_from("<II", entries, at + 116)
        )
        for at in range(0, len(entries), _ENTRY)
    }
    if "EncryptedPackage" in streams:
        raise locked_refusal()
    small = _chain(sectors, size, fat, unpack_from("<I", entries, 116)[0])
    small_fat = _numbers(_chain(sectors, size, fat, mini_fat))
    first, length = streams.get("Workbook") or streams["Book"]
    if max(length, unpack_from("<I", entries, 120)[0]) > len(content):
        raise ValueError("its sizes are impossible")
    if length < _MINI_CUTOFF:
        return _chain(small, _MINI_SECTOR, small_fat, first)[:length]
    return _chain(sectors, size, fat, first)[:length]


def _allocation_table(content: bytes, sectors: bytes, size: int, more: int) -> list[int]:
    """Returns the sector that follows each. `more` is where the header's list of them goes on."""
    listed = _numbers(content[76:512])
    while more <= _LAST_SECTOR:
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        listed += further
        if len(listed) > len(content) // 4:
            raise ValueError("its sectors run in a circle")
    listed = [at for at in listed if at <= _LAST_SECTOR]
    if len(listed) * size > len(content):
        raise ValueError("its sizes are impossible")
    return _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in listed))


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]


def _chain(sectors: bytes, size: int, following: list[int], at: int) -> bytes:
    """Joins the sectors of one stream, starting from the sector `at`."""
    parts: list[bytes] = []
    while at <= _LAST_SECTOR:
        if at * size >= len(sectors) or len(parts) * size > len(sectors):
            raise ValueError("its sectors run in a circle, or past its end")
        parts.append(sectors[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(parts)
