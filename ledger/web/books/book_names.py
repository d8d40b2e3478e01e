"""Names the file of a new fund's book, so that it stays in its folder on every system."""

import re
from itertools import count
from pathlib import Path

from anyascii import anyascii

from ledger.common.files import refusing_os_errors

_LONGEST = 40
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def unused_path(folder: Path, fund_name: str) -> Path:
    """Returns a path of the name in Latin letters, which no file, cache or journal has."""
    words = re.findall("[a-z0-9]+", anyascii(fund_name).lower())
    stem = "-".join(words)[:_LONGEST].rstrip("-") or "fund"
    stem = f"fund-{stem}" if _WINDOWS_DEVICE.fullmatch(stem) else stem
    with refusing_os_errors(folder, "read"):
        taken = {each.name.lower().partition(".db")[0] for each in folder.glob("*.[dD][bB]*")}
    stems = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return folder / f"{next(each for each in stems if each not in taken)}.db"
