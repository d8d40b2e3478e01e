"""Defines the numbered rows of cells that every format is turned into before it is understood."""

import datetime as dt
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple, cast

from events.messages import message
from events.problems import Hint, Problem, Refused


@dataclass(frozen=True, slots=True)
class Unreadable:
    """Stands for a cell that gives no value. It is a problem only in a column that is read."""

    cause: str
    remedy: str
    text: str = ""
    settled_by: tuple[Hint, ...] = ()
    valid_in: str = ""  # the one field in which its text is a value after all

    def __str__(self) -> str:
        return self.text

    def refusal(self, file: str, row: int | None, name: str) -> Refused:
        """Returns the error to raise where this cell stops the whole file."""
        return Refused(
            Problem(self.cause, self.remedy, file, row, name, self.text, self.settled_by)
        )


@dataclass(frozen=True, slots=True)
class Percent:
    """Holds a number cell that is shown with a percent sign, as shown: 0.85 for 0.85%."""

    shown: Decimal

    def __str__(self) -> str:
        return f"{self.shown:f}%"


@dataclass(frozen=True, slots=True)
class Formatted:
    """Holds a number cell whose format adds leading zeros, a prefix, a currency or a scale."""

    number: Decimal
    text: str  # as an id would be shown
    unit: str = ""  # the text printed beside the number
    divisor: int = 1  # a format can show 1250000 as 1,250

    def __str__(self) -> str:
        return self.text


Cell = str | Decimal | dt.date | Percent | Formatted | Unreadable
Row = list[Cell]
Columns = dict[str, list[object]]  # each field's values, once they are read

ERROR_CELL = Unreadable(
    message("the spreadsheet shows an error here"), message("Correct the formula"), "#ERROR"
)


class Merge(NamedTuple):
    """Marks cells that are shown as one. Rows and columns count from 0."""

    rows: range
    columns: range


@dataclass(slots=True)
class Table:
    """Holds the rows that are not empty, and the number by which the user knows each.

    Throughout the reader, a row's `number` is that one, and its `place` is its index in `rows`.
    """

    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    separator: str | None = None
    # JSON records: the first row lists their keys, and every other row is data.
    is_json: bool = False
    # The number of a CSV's last line, which is empty if the file ends with a line end.
    unended_line: int | None = None
    # Rows of data that a flag left out. They still show how dates and numbers are written.
    unpicked: list[Row] = field(default_factory=list)
    # The sheet's name, and the titles and footers, which may say what the amounts are in.
    remarks: list[tuple[int | None, str]] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)  # by their numbers
    merged: list[Merge] = field(default_factory=list)

    def add(self, number: int, row: Row) -> None:
        """Appends a row, unless it is empty."""
        if row.count("") < len(row):
            self.rows.append(row)
            self.numbers.append(number)

    def only(self, places: list[int]) -> "Table":
        """Returns a copy that has only the rows at these places."""
        rows, numbers = [self.rows[at] for at in places], [self.numbers[at] for at in places]
        return replace(self, rows=rows, numbers=numbers)

    def picking(self, places: list[int]) -> "Table":
        """Does what `only` does, and keeps the other rows in `unpicked`."""
        picked = set(places)
        others = [row for at, row in enumerate(self.rows) if at not in picked]
        return replace(self.only(places), unpicked=self.unpicked + others)

    def column(self, index: int) -> list[Cell]:
        """Returns a column's cells, with a blank for each row that is too short."""
        try:
            return list(map(itemgetter(index), self.rows))
        except IndexError:
            return [row[index] if index < len(row) else "" for row in self.rows]

    def unpicked_column(self, index: int) -> Iterator[Cell]:
        return (row[index] for row in self.unpicked if index < len(row))


def all_match(pattern: str, cells: Collection[Cell]) -> bool:
    """Says whether every cell is empty or matches the pattern, in one search for speed."""
    try:
        lines = "\n".join(cast(Collection[str], cells)) + "\n"
    except TypeError:
        return False
    is_one_each = lines.count("\n") == len(cells)
    return is_one_each and bool(re.fullmatch(rf"(?:(?:{pattern})?\n)*+", lines, re.ASCII))


def trimmed(cell: Cell) -> str:
    """Returns the cell as text, without the spaces, marks and padding that exports leave."""
    return str(cell).strip().strip("\0\x1a\ufeff\u200b\u200e\u200f").strip()
