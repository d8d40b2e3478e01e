"""Arguments and flags that several commands share."""

import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import IO, Annotated, Any

from typer import Argument, Option

from events.problems import Problem, Refused
from ledger.cli.flag_groups import FlagGroup
from ledger.reading import ReadOptions


class FormatChoice(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


Book = Annotated[
    str, Argument(metavar="BOOK", help="The fund's book: a file, or a postgresql:// URL.")
]

AsOf = Annotated[
    str | None,
    Option("--as-of", metavar="DATE", help="Up to this day; 2024-06 means that month's last day."),
]
KnownAt = Annotated[
    str | None,
    Option("--known-at", metavar="SEQ|TIME", help="Use only what had been recorded by then (UTC)."),
]
Start = Annotated[str | None, Option("--from", metavar="DATE", help="The first day or month.")]
End = Annotated[str | None, Option("--to", metavar="DATE", help="The last day or month.")]
Investor = Annotated[str | None, Option("--investor", metavar="ID", help="Only this investor.")]
Format = Annotated[
    FormatChoice | None, Option("--format", help="By default table, or as -o's extension says.")
]
Bom = Annotated[bool, Option("--bom", help="CSV, marked so that Excel reads it as UTF-8.")]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write to this file.")
]

Restate = Annotated[
    str | None,
    Option("--restate", metavar="REASON", help="Allow a restatement, and record why."),
]
Jobs = Annotated[int | None, Option("--jobs", metavar="N", help="Use N processes of this machine.")]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster.")
]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would happen, and write nothing.")]

Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="The workbook's sheet.")]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250.")
]
DecimalMark = Annotated[
    str | None, Option("--decimal", metavar="MARK", help="The decimal mark: . or ,")
]
DateOrder = Annotated[
    str | None, Option("--date-order", metavar="dmy|mdy", help="How to read 01/02/2024.")
]
Columns = Annotated[
    str | None,
    Option("--columns", metavar="LIST", help="The columns of a file with no header: date,amount,-"),
]
Rows = Annotated[str | None, Option("--rows", metavar="7-20", help="Read only these lines.")]
Map = Annotated[
    list[str] | None, Option("--map", metavar="FIELD=COLUMN", help="Read a field from this column.")
]
Set = Annotated[
    list[str] | None, Option("--set", metavar="FIELD=VALUE", help="Give a field one value.")
]
Translate = Annotated[
    list[str] | None, Option("--translate", metavar="THEIRS=OURS", help="Map a word of the file.")
]


Language = Annotated[
    str | None,
    Option("--language", metavar="CODE", help="en, cs, sk, sl or mk; by default the fund's."),
]
Wording = Annotated[
    Path | None, Option("--wording", metavar="FILE", help="The fund's own words for ours.")
]


@dataclass
class LookFlags(FlagGroup):
    """The flags of every document. `vars` gives them as the methods of `Ledger` take them."""

    language: Language = None
    wording: Wording = None
    letterhead: Annotated[
        Path | None,
        Option("--letterhead", metavar="FILE", help="The sender, its logo and a legal footer."),
    ] = None


@dataclass
class TableFlags(FlagGroup):
    """How to read any table."""

    sheet: Sheet = None
    encoding: Encoding = None
    columns: Columns = None
    rows: Rows = None
    map: Map = None

    def options(self) -> ReadOptions:
        given = vars(self)
        pairs: dict[str, Any] = {
            name: _pairs(given[name], f"--{name}") for name in _PAIRS if name in given
        }
        return ReadOptions(**given | pairs)


@dataclass
class FigureFlags(TableFlags):
    """How to read a table with dates and amounts."""

    decimal: DecimalMark = None
    date_order: DateOrder = None
    set: Set = None
    translate: Translate = None


@dataclass
class EventFlags(FigureFlags):
    skip_zero: Annotated[bool, Option("--skip-zero", help="Drop rows of zero amount.")] = False


_PAIRS = ("map", "set", "translate")


def _pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        key, equals, value = text.partition("=")
        if not (key and equals):
            raise Refused(Problem("this has no =", "Write NAME=VALUE", field=flag, value=text))
        if pairs.setdefault(key, value) != value:
            raise Refused(Problem(f"{key} is given twice", "Keep one", field=flag, value=text))
    return pairs


def file_or_stdin(name: str) -> str | IO[bytes]:
    return sys.stdin.buffer if name == "-" else name


ShareClass = Annotated[str | None, Option("--class", metavar="NAME", help="Only this share class.")]
