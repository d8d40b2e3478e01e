"""Declares the arguments and flags that several commands share."""

import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import IO, Annotated, Any

from typer import Argument, Option

from ledger.cli.flag_groups import FlagGroup
from ledger.output.listings import CLASS, INVESTOR
from ledger.output.listings.listing import Filter


class FormatChoice(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


def option_of(declared: Filter) -> Any:
    """Returns Typer's option for a listing's filter."""
    flag = f"--{declared.name.replace('_', '-')}"
    return Option(flag, metavar=declared.metavar or None, help=declared.help)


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
Investor = Annotated[str | None, option_of(INVESTOR)]
ShareClass = Annotated[str | None, option_of(CLASS)]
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
ACCOUNTS = Option(
    "--accounts", metavar="FILE", help="A table of investor, name and iban.", readable=False
)

Language = Annotated[
    str | None,
    Option("--language", metavar="CODE", help="en, cs, sk, sl or mk; by default the fund's."),
]
Wording = Annotated[
    Path | None, Option("--wording", metavar="FILE", help="The fund's own words for ours.")
]


@dataclass
class DocumentFlags(FlagGroup):
    """Holds the flags of every document. `vars` gives them as `Ledger`'s methods take them."""

    language: Language = None
    wording: Wording = None
    letterhead: Annotated[
        Path | None,
        Option("--letterhead", metavar="FILE", help="The sender, its logo and a legal footer."),
    ] = None


def file_or_stdin(name: str) -> str | IO[bytes]:
    """Returns standard input for `-`, and otherwise the name."""
    return sys.stdin.buffer if name == "-" else name
