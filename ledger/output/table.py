"""Describes a result, whatever format it will be written in."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from attrs import Factory, evolve, fields, frozen

from events.model import column_of
from ledger.output.cells import Cell, for_people, short_hash


class FundPart(NamedTuple):
    """Says what a table is limited to, so that nobody takes it for the whole fund's."""

    share_class: str | None = None
    investor: str | None = None
    search: str | None = None
    distributor: str | None = None
    year: str | None = None

    @classmethod
    def of(cls, filters: Mapping[str, Any]) -> "FundPart":
        """Returns the part that the arguments of a listing's method ask for."""
        return cls(*map(filters.get, cls._fields))

    def limits(self) -> list[tuple[str, str]]:
        """Returns each limit as two words, such as "class" and "A"."""
        named = zip(("class", *self._fields[1:]), self, strict=True)
        standard = [("standard", "class")] if self.share_class == "" else []
        return standard + [(kind, value) for kind, value in named if value]


WHOLE_FUND = FundPart()


@frozen
class Heading:
    """Says which book a table is of, and which state. It has no clock, so a reprint is equal."""

    fund: str
    currency: str
    seq: int
    hash: str
    as_of: dt.date | None = None
    part: FundPart = WHOLE_FUND

    @property
    def subject(self) -> str:
        return ", ".join([self.fund, *map(" ".join, self.part.limits())])

    @property
    def log_position(self) -> str:
        return f"event {self.seq}, hash {short_hash(self.hash)}"


@frozen(kw_only=True)
class Layout:
    """Says how people see a table as text. Scripts always get every column."""

    shown: Sequence[str] = ()  # all of the columns if empty
    keys: Sequence[str] = ()  # shown first, and never left out
    spare: Sequence[str] = ()  # left out in this order if room is short; then from the right
    totals: Sequence[str] = ()
    optional: Sequence[str] = ()  # hidden when empty or zero throughout
    repeats: Mapping[str, str] = Factory(dict)  # hidden when equal to that other one throughout
    below: str = ""  # a column of long text, shown under its row
    footnotes: str = ""  # a column of repeating text, shown once under the table
    short_labels: bool = False
    upright: bool = False  # a single record, a field to a line
    labels: Mapping[str, str] = Factory(dict)  # headings in place of the English ones
    spell: Callable[[Cell], str] = for_people


@frozen
class PageColumns:
    """Lists the columns that a page shows. What matters most comes first, for a narrow screen."""

    columns: Sequence[str]
    optional: Sequence[str] = ()  # hidden when empty or zero throughout
    totals: Sequence[str] = ()


@frozen
class Table:
    """Holds a result's title, columns and rows. The rows may be readable only once."""

    title: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    layout: Layout
    when_empty: str = "Nothing to show."
    csv_rows: Iterable[bytes] | None = None  # the same rows, where there is a faster way to them
    sequel: "Table | None" = None  # shown below it, for people only
    lead: str = ""  # shown above it, for people only
    subtitle: str = ""  # in place of the English line on the state of the book


def columns_of(kind: type) -> list[str]:
    """Returns the names of the columns that a row type's fields give."""
    return [column_of(field.name) for field in fields(kind)]


def table_of(
    title: str, kind: type, items: Iterable[Any], layout: Layout, when_empty: str = ""
) -> Table:
    """Returns a table with a row for each record, and a column for each field of their type."""
    cells = attrgetter(*(field.name for field in fields(kind)))
    if "class" in (columns := columns_of(kind)):
        keys, optional = [*(layout.keys or columns[:1]), "class"], [*layout.optional, "class"]
        layout = evolve(layout, keys=keys, optional=optional)
    return Table(title, columns, map(cells, items), layout, when_empty)
