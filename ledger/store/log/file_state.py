"""Tells one state of a SQLite file from another, without reading its rows."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_COUNTER_AT, _COUNTER_BYTES = 24, 4  # in SQLite's header. Every commit raises it


def file_state(path: Path) -> str | None:
    """Returns a fingerprint of a file that SQLite has open, or None if it cannot be read.

    SQLite's change counter tells apart two commits within one tick of the clock.
    """
    with suppress(OSError):
        stat = path.stat()
        if counter := _change_counter(path, stat):
            parts = stat.st_dev, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
            return ":".join([*map(str, parts), counter.hex()])
    return None


def _change_counter(path: Path, stat: os.stat_result) -> bytes | None:
    if sys.platform == "win32":  # where a lock belongs to one handle
        with path.open("rb", buffering=0) as file:
            return file.read(_COUNTER_AT + _COUNTER_BYTES)[_COUNTER_AT:]
    # Closing a handle of our own would drop this process's POSIX locks, so borrow SQLite's.
    for descriptor in [int(each.name) for each in Path("/dev/fd").iterdir()]:
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), stat):
                return os.pread(descriptor, _COUNTER_BYTES, _COUNTER_AT)
    return None
