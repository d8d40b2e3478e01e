"""Runs a reading command against one state of the book, and writes its table."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, cast

from attrs import frozen

from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.cli import options
from ledger.cli.flag_groups import FlagGroup
from ledger.cli.options import AsOf, Book, End, FormatChoice, KnownAt, Output, Start
from ledger.cli.terminal import STANDARD_OUTPUT, opened
from ledger.common.arguments import until
from ledger.common.files import DOCUMENT_MAGIC, misnamed, output_file, refusing_os_errors
from ledger.output.formats import Format, write_table
from ledger.output.table import WHOLE_FUND, FundPart, Heading, Table


@contextmanager
def destination(output: Path | None) -> Iterator[IO[bytes]]:
    """Yields the output file, which is written whole or not at all, or standard output."""
    if output is None or output == STANDARD_OUTPUT:
        with refusing_os_errors("standard output", "write"):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    else:
        with output_file(output) as file:
            yield file


def format_of(choice: FormatChoice | None, output: Path | None, bom: bool = False) -> Format:
    """Returns the format that the flags or the file's name ask for, and refuses a mismatch."""
    extension = output.suffix.lower().lstrip(".") if output else ""
    implied = extension if extension in FormatChoice.__members__ else "csv" if bom else "table"
    how = cast(Format, choice.value if choice else implied)
    if output and extension in DOCUMENT_MAGIC and extension != how:
        raise misnamed(output, ".txt, .csv, .json or .xlsx")
    if how == "xlsx" and output is None and sys.stdout.isatty():
        raise Refused(Problem("a workbook cannot be shown in a terminal", "Add -o FILE.xlsx"))
    if bom and how != "csv":
        raise Refused(Problem("only CSV takes this mark", "Use --format csv", field="--bom"))
    return "csv with bom" if bom else how


def show_unheaded(table: Table, how: Format, output: Path | None) -> None:
    """Writes a table that is not of one book, and so has no heading."""
    with destination(output) as file:
        write_table(table, None, how, file)


@frozen
class OpenBook:
    """Holds an open book and where to show it. Reading at `seq` keeps to the heading's state."""

    ledger: Ledger
    heading: Heading
    format: Format
    output: Path | None

    @property
    def seq(self) -> int:
        return self.heading.seq

    def show(self, table: Table) -> None:
        with destination(self.output) as file:
            write_table(table, self.heading, self.format, file)


@dataclass
class ShowFlags(FlagGroup):
    """Holds the flags of every command that shows something of a book."""

    book: Book
    known_at: KnownAt = None
    how: options.Format = None
    output: Output = None
    bom: options.Bom = field(default=False, kw_only=True)

    @property
    def last_day(self) -> str | None:
        return None

    @contextmanager
    def open(self, part: FundPart = WHOLE_FUND, *, streams: bool = False) -> Iterator[OpenBook]:
        """Opens the book at the state asked for. `streams` says that rows are printed as read."""
        how, output = format_of(self.how, self.output, self.bom), self.output
        with opened(self.book, streams=streams and output is None and how != "table") as ledger:
            position = ledger.position(self.known_at)
            terms = ledger.terms(position.seq)
            day = None if self.last_day is None else until(self.last_day)
            if day is None and how == "xlsx":
                day = ledger.status(known_at=position.seq).last_valuation
            heading = Heading(terms.name, terms.currency, position.seq, position.hash, day, part)
            yield OpenBook(ledger, heading, how, output)


@dataclass
class DayFlags(ShowFlags):
    """Adds `--as-of`, for a command that shows one day."""

    as_of: AsOf = None

    @property
    def last_day(self) -> str | None:
        return self.as_of

    def arguments(self, view: OpenBook) -> dict[str, Any]:
        """Returns the dates and the state of the book, as the methods of `Ledger` take them."""
        return {"as_of": self.as_of, "known_at": view.seq}


@dataclass
class RangeFlags(DayFlags):
    """Adds `--from` and `--to`, for a command that shows a range of days."""

    start: Start = None
    end: End = None

    @property
    def last_day(self) -> str | None:
        return self.as_of or self.end

    def arguments(self, view: OpenBook) -> dict[str, Any]:
        return super().arguments(view) | {"start": self.start, "end": self.end}
