"""What a look through a workbook finds before calamine loads it.

Calamine lays each sheet out as a full grid, so the size must be known first. It also gives error
cells as blanks and drops number formats, which would turn 0.85% into 0.0085 and id 007 into 7.
"""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from events.money import EXACT
from events.problems import Problem, Refused
from ledger.reading.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, within
from ledger.reading.sheet import Cell, Padded, Percent, Unreadable

UNCOMPUTED = Unreadable(
    "this formula has no saved result", "Open the workbook in a spreadsheet, and save it", "="
)
PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built into Excel

# A grid this large must also be this full, or a stray cell far away has stretched it.
_SMALL_GRID = 1_000_000
_MOST_GRID_PER_CELL = 25
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
# [$€-1], "EUR", or a sign or code with no quotes. Other brackets are colours and conditions.
_PRINTED = re.compile(r'\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|"([^"]*)"|([€$£]|Kč|[A-Z]{3})')


@dataclass(frozen=True, slots=True)
class Shown:
    """A number format that changes what a number means to the person who sees it."""

    percent_places: int | None = None
    digits: int = 0
    unit: str = ""  # the text printed beside the number, which may name a currency

    def of(self, number: Decimal) -> Cell:
        if self.percent_places is not None:
            return Percent(number.scaleb(self.percent_places, EXACT))
        return Padded(number, self.digits) if self.digits and f"{number:f}".isdigit() else number


Mark = Shown | Unreadable


@lru_cache(maxsize=256)
def shown_by(number_format: str) -> Shown | None:
    if "%" in number_format:
        # A quoted percent sign is only printed. A bare one also multiplies by 100.
        return Shown(percent_places=2 if "%" in _LITERAL.sub("", number_format[:255]) else 0)
    if re.fullmatch("0{2,40}", number_format):
        return Shown(digits=len(number_format))
    printed = _PRINTED.findall(number_format[:255].replace("\\", ""))
    unit = " ".join(filter(str.strip, map("".join, printed)))
    return Shown(unit=unit) if unit else None


@dataclass(slots=True)
class Sheet:
    height: int = 0
    width: int = 0
    # Cells that the file spells out, and the characters that all cells unfold to.
    stored: int = 0
    characters: int = 0
    marks: dict[tuple[int, int], Mark] = field(default_factory=dict)

    def note(self, row: int, column: int, characters: int = 0) -> None:
        """Counts a cell that holds something. Rows and columns count from 0."""
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1
        self.stored += 1
        self.characters += characters


def check_size(sheets: list[Sheet]) -> None:
    grid = sum(sheet.height * sheet.width for sheet in sheets)
    if grid > max(_SMALL_GRID, _MOST_GRID_PER_CELL * sum(sheet.stored for sheet in sheets)):
        largest = max(sheets, key=lambda sheet: sheet.height * sheet.width)
        cause = (
            f"a sheet reaches to row {largest.height:,} and column {largest.width:,}, "
            "which is over the limit for the few cells it stores"
        )
        raise Refused(Problem(cause, "Delete what lies outside the table, or save it as CSV"))
    within(grid, MOST_CELLS, "cells")
    within(max((sheet.height for sheet in sheets), default=0), MOST_ROWS, "rows")
    within(sum(sheet.characters for sheet in sheets), MOST_BYTES, "characters")
