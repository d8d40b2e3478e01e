"""Covers what differs between machines: the shell, the user's name and the code installed."""

import gc
import getpass
import glob
import hashlib
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_PLAIN_ON_WINDOWS = re.compile(r"[\w.:/\\+-]+")


def is_windows() -> bool:
    return sys.platform == "win32"


def quoted(argument: object) -> str:
    """Quotes an argument of a suggested command. Both cmd and PowerShell take double quotes."""
    text = str(argument)
    if not is_windows():
        return shlex.quote(text)
    return text if _PLAIN_ON_WINDOWS.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def expanded(names: Iterable[str]) -> Iterator[str]:
    """Expands patterns such as `*.csv` on Windows, whose shells leave that to the program."""
    for name in names:
        is_pattern = is_windows() and not os.path.lexists(name) and "://" not in name
        pattern = name.replace("[", "[[]")
        yield from (is_pattern and sorted(glob.glob(pattern))) or [name]  # noqa: PTH207


def user_name() -> str:
    """Returns the name that the log records as the poster's."""
    try:
        return os.environ.get("FEELEDGER_USER") or getpass.getuser()
    except (KeyError, OSError, ImportError):  # an account with no name, by system and version
        return "unknown"


@cache
def code_digest() -> bytes:
    """Returns a hash of all the code, so that no change to a figure's rules can be missed."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in ("events", "projections", "ledger"):
        files = [f for f in (root / package).rglob("*") if f.suffix in (".py", ".typ", ".po")]
        for file in sorted(files, key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.digest()


@contextmanager
def no_collecting(*, is_lasting: bool = False) -> Iterator[None]:
    """Pauses the garbage collector, which speeds up work that makes no cycles, such as imports.

    With `is_lasting`, what the work made counts as old, so the next collection does not search it.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if is_lasting and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_on:
            gc.enable()
