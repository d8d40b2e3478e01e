"""Keeps senders' profiles, the files that `--profile` takes, in one folder."""

import re
from pathlib import Path

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.files import refusing_os_errors
from ledger.reading import ReadOptions

_NAME = re.compile(r"\w[\w -]{0,49}")


def names_in(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml") if _NAME.fullmatch(path.stem))


def load(folder: Path, name: str) -> ReadOptions:
    return ReadOptions.from_profile(_file(folder, name))


def save(folder: Path, name: str, options: ReadOptions) -> None:
    file = _file(folder, name)
    with refusing_os_errors(folder, "write"):
        folder.mkdir(exist_ok=True)
    options.save_profile(file)


def _file(folder: Path, name: str) -> Path:
    if not _NAME.fullmatch(name):
        cause = message("this cannot be a profile's name")
        remedy = message("Use up to 50 letters, digits, spaces and hyphens")
        raise Refused(Problem(cause, remedy, field="name", value=name))
    return folder / f"{name}.toml"
