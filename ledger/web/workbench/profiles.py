"""Keeps senders' profiles, the files that `--profile` takes, in one folder."""

import re
from pathlib import Path

from events.messages import joined, message
from events.problems import Problem, Refused
from ledger.common.files import refusing_os_errors
from ledger.reading import ReadOptions, one_day_options
from ledger.reading.option_checks import as_list
from ledger.reading.read_options import OPTIONS
from ledger.web.words.labels import label, named

_NAME = re.compile(r"\w[\w -]{0,49}")


def names_in(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml") if _NAME.fullmatch(path.stem))


def load(folder: Path, name: str) -> ReadOptions:
    return ReadOptions.from_profile(_file(folder, name))


def save(folder: Path, name: str, options: ReadOptions, *, may_replace: bool) -> bool:
    """Saves a profile and returns True, unless the name is taken and it may not replace that."""
    if (file := _file(folder, name)).exists() and not may_replace:
        return False
    with refusing_os_errors(folder, "write"):
        folder.mkdir(exist_ok=True)
    options.save_profile(file)
    return True


def for_any_day(options: ReadOptions) -> tuple[ReadOptions, str]:
    """Returns the options without those that fit only one day's file, and those in words."""
    kept, rest = one_day_options.for_any_day(options)
    left_out = [named(label(name), text) for name, text in rest.set.items()]
    left_out += [named(name, ", ".join(as_list(values))) for name, values in rest.where.items()]
    if rest.rows:
        left_out.append(named(OPTIONS["rows"].label, rest.rows))
    return kept, joined(left_out) if left_out else ""


def _file(folder: Path, name: str) -> Path:
    if not _NAME.fullmatch(name):
        cause = message("this cannot be a profile's name")
        remedy = message("Use up to 50 letters, digits, spaces and hyphens")
        raise Refused(Problem(cause, remedy, field="name", value=name))
    return folder / f"{name}.toml"
