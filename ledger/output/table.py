"""A result, apart from the format that it will be written in."""

import datetime as dt
from collections.abc import Iterable, Sequence

from attrs import frozen

from ledger.output.cells import Cell


@frozen
class Heading:
    """Which book, and which state of it. It has nothing of the present, so a reprint is equal."""

    fund: str
    currency: str
    seq: int
    hash: str
    as_of: dt.date | None = None

    @property
    def log_position(self) -> str:
        return f"event {self.seq}, hash {self.hash[:12]}"


@frozen(kw_only=True)
class Layout:
    """How people see a table. Scripts always get every column."""

    panels: Sequence[Sequence[str]] = ()  # the columns to show; all of them if empty
    keys: Sequence[str] = ()  # shown first, and never left out
    spare: Sequence[str] = ()  # left out in this order if room is short; then from the right
    totals: Sequence[str] = ()
    optional: Sequence[str] = ()  # hidden when empty or zero throughout
    below: str = ""  # a column of long text, shown under its row
    footnotes: str = ""  # a column of repeating text, shown once under the table
    short_labels: bool = False
    upright: bool = False  # a single record, a field to a line


@frozen
class Table:
    title: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    layout: Layout
    when_empty: str = "Nothing to show."
    csv_rows: Iterable[bytes] | None = None  # the same rows, where there is a faster way to them
