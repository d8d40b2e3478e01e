"""What differs between Windows and the other systems: the shell, and who is at it."""

import getpass
import glob
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator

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
