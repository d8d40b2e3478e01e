"""What differs from one machine to the next: the shell, who is at it, and the code installed."""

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
    """For a command that we suggest. Both cmd and PowerShell take double quotes."""
    text = str(argument)
    if not is_windows():
        return shlex.quote(text)
    return text if _PLAIN_ON_WINDOWS.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def expanded(names: Iterable[str]) -> Iterator[str]:
    """Windows shells leave `*.csv` to the program."""
    for name in names:
        is_pattern = is_windows() and not os.path.lexists(name) and "://" not in name
        pattern = name.replace("[", "[[]")
        yield from (is_pattern and sorted(glob.glob(pattern))) or [name]  # noqa: PTH207


def user_name() -> str:
    try:
        return os.environ.get("FEELEDGER_USER") or getpass.getuser()
    except (KeyError, OSError, ImportError):  # an account with no name, by system and version
        return "unknown"


@cache
def code_digest() -> bytes:
    """Of all the code, so that no change to what decides a figure can be forgotten."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in ("events", "projections", "ledger"):
        files = [f for f in (root / package).rglob("*") if f.suffix in (".py", ".typ", ".po")]
        for file in sorted(files, key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.digest()


@contextmanager
def no_collecting() -> Iterator[None]:
    """For imports, which make many objects and no garbage. It saves a seventh of start-up."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
