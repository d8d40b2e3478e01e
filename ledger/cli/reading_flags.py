"""The flags that say how to read a file, and the profiles that keep them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from events.problems import Problem, Refused
from ledger.cli.flag_groups import FlagGroup
from ledger.cli.options import Encoding
from ledger.cli.terminal import notify
from ledger.reading import ReadOptions
from ledger.reading.read_options import check_profile_target

_PAIRS = ("map", "set", "translate")


@dataclass
class TableFlags(FlagGroup):
    """How to read any table."""

    sheet: Annotated[
        str | None, Option("--sheet", metavar="NAME", help="The workbook's sheet.")
    ] = None
    encoding: Encoding = None
    columns: Annotated[
        str | None,
        Option(
            "--columns", metavar="LIST", help="The columns of a file with no header: date,amount,-"
        ),
    ] = None
    rows: Annotated[str | None, Option("--rows", metavar="7-20", help="Read only these lines.")] = (
        None
    )
    map: Annotated[
        list[str] | None,
        Option("--map", metavar="FIELD=COLUMN", help="Read a field from this column."),
    ] = None
    where: Annotated[
        list[str] | None,
        Option("--where", metavar="COLUMN=VALUE", help="Read only the rows with this value."),
    ] = None
    ignore: Annotated[
        list[str] | None, Option("--ignore", metavar="COLUMN", help="Skip this column knowingly.")
    ] = None
    hidden: Annotated[
        str | None, Option("--hidden", metavar="skip|read", help="What to do with hidden rows.")
    ] = None
    profile: Annotated[
        Path | None,
        Option("--profile", metavar="FILE", help="Take the flags for reading from this file."),
    ] = None
    save_profile: Annotated[
        Path | None,
        Option("--save-profile", metavar="FILE", help="Keep the flags for reading in this file."),
    ] = None

    @contextmanager
    def used(self) -> Iterator[ReadOptions]:
        """The options, which are saved as a profile once they have served."""
        options = self.options()
        if self.save_profile:
            check_profile_target(self.save_profile)
        yield options
        if self.save_profile:
            try:
                options.save_profile(self.save_profile)
            except Refused as refused:  # the book may be written by now, so this is no refusal
                notify(f"The profile was not saved. {refused}")
            else:
                notify(f"Saved the flags in {self.save_profile}.", *_for_one_day(options))

    def options(self) -> ReadOptions:
        given = {name: value for name, value in vars(self).items() if "profile" not in name}
        pairs: dict[str, Any] = {
            name: _pairs(given[name], f"--{name}") for name in _PAIRS if name in given
        }
        pairs |= {"where": _choices(self.where), "ignore": tuple(self.ignore or ())}
        options = ReadOptions(**given | pairs)
        if self.profile is None:
            return options
        profile = ReadOptions.from_profile(self.profile)
        notify(*_for_one_day(profile, options))
        return options.over(profile)


@dataclass
class FigureFlags(TableFlags):
    """How to read a table with dates and amounts."""

    decimal: Annotated[
        str | None, Option("--decimal", metavar="MARK", help="The decimal mark: . or ,")
    ] = None
    date_order: Annotated[
        str | None, Option("--date-order", metavar="dmy|mdy", help="How to read 01/02/2024.")
    ] = None
    set: Annotated[
        list[str] | None, Option("--set", metavar="FIELD=VALUE", help="Give a field one value.")
    ] = None
    translate: Annotated[
        list[str] | None,
        Option("--translate", metavar="THEIRS=OURS", help="Map a word of the file."),
    ] = None
    scale: Annotated[
        str | None,
        Option("--scale", metavar="FACTOR", help="1000 for amounts in thousands, 0.01 for pence."),
    ] = None


@dataclass
class EventFlags(FigureFlags):
    skip_zero: Annotated[bool, Option("--skip-zero", help="Drop rows of zero amount.")] = False
    skip_empty: Annotated[bool, Option("--skip-empty", help="Drop rows with no amount.")] = False
    signed: Annotated[
        bool, Option("--signed", help="Redemptions and sales are written with a minus.")
    ] = False


def _for_one_day(profile: ReadOptions, typed: ReadOptions | None = None) -> Iterator[str]:
    """A profile is used every day, and these flags are seldom true of tomorrow's file."""
    typed = typed or ReadOptions()
    for name in ("date", "amount", "ref"):
        if name in profile.set and name not in typed.set:
            said = f"{name}={profile.set[name]}"
            yield f"The profile holds --set {said}; type --set {name}=... to replace it."
    if profile.rows and not profile.rows.endswith("-") and not typed.rows:
        yield f"The profile holds --rows {profile.rows}, and leaves out any rows after those."


def _pair(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise Refused(Problem("this has no =", "Write NAME=VALUE", field=flag, value=text))
    return key, value


def _choices(given: list[str] | None) -> dict[str, list[str]]:
    choices: dict[str, list[str]] = {}
    for column, value in (_pair(text, "--where") for text in given or ()):
        choices.setdefault(column, []).append(value)
    return choices


def _pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        key, value = _pair(text, flag)
        if pairs.setdefault(key, value) != value:
            raise Refused(Problem(f"{key} is given twice", "Keep one", field=flag, value=text))
    return pairs
