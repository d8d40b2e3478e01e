"""Holds what a scan of a workbook finds before calamine loads it.

Calamine lays each sheet out as a full grid, so the size must be known first. It also gives error
cells as blanks and drops number formats, which would turn 0.85% into 0.0085 and id 007 into 7.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading.containers.workbook.number_formats import NumberFormat
from ledger.reading.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, within
from ledger.reading.raw_table import Merge, Unreadable

UNCOMPUTED = Unreadable(
    message("this formula has no saved result"),
    message("Open the workbook in a spreadsheet, and save it"),
    "=",
)

# A grid this large must also be this full, or a stray cell far away has stretched it.
_SMALL_GRID = 1_000_000
_MOST_GRID_PER_CELL = 25
_MOST_MERGED_ROWS = 4 * MOST_ROWS

CellOverride = NumberFormat | Unreadable


@dataclass(slots=True)
class SheetScan:
    """Holds a sheet's size, hidden rows and merged cells, and the formats and errors of cells."""

    height: int = 0
    width: int = 0
    # Cells that the file spells out, and the characters that all cells unfold to.
    stored: int = 0
    characters: int = 0
    overrides: dict[tuple[int, int], CellOverride] = field(default_factory=dict)
    hidden: list[range] = field(default_factory=list)
    merged: list[Merge] = field(default_factory=list)

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        """Records merged cells, from the first row and column to the last."""
        if 0 <= top <= bottom and 0 <= left <= right and (top < bottom or left < right):
            self.merged.append(Merge(range(top, bottom + 1), range(left, right + 1)))

    def count_cell(self, row: int, column: int, characters: int = 0) -> None:
        """Counts a cell that holds something. Rows and columns count from 0."""
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1
        self.stored += 1
        self.characters += characters


@dataclass(slots=True)
class LoadedSheet(SheetScan):
    """Holds a sheet that is read without calamine, and so comes with its values."""

    is_hidden: bool = False
    cells: dict[tuple[int, int], object] = field(default_factory=dict)

    def put(
        self, row: int, column: int, value: object, override: CellOverride | None = None
    ) -> None:
        self.count_cell(row, column)
        self.cells[row, column] = value
        if override:
            self.overrides[row, column] = override

    def grid(self) -> list[list[object]]:
        rows: list[list[object]] = [[""] * self.width for _ in range(self.height)]
        for (row, column), value in self.cells.items():
            rows[row][column] = value
        return rows


def check_size(sheets: Collection[SheetScan]) -> None:
    """Refuses sheets that would take too much memory as full grids."""
    grid = sum(sheet.height * sheet.width for sheet in sheets)
    if grid > max(_SMALL_GRID, _MOST_GRID_PER_CELL * sum(sheet.stored for sheet in sheets)):
        largest = max(sheets, key=lambda sheet: sheet.height * sheet.width)
        cause = message(
            "a sheet reaches to row {height} and column {width}, which is over the "
            "limit for the few cells it stores",
            height=largest.height,
            width=largest.width,
        )
        raise Refused(
            Problem(cause, message("Delete what lies outside the table, or save it as CSV"))
        )
    within(grid, MOST_CELLS, message("cells"))
    within(max((sheet.height for sheet in sheets), default=0), MOST_ROWS, message("rows"))
    within(sum(sheet.characters for sheet in sheets), MOST_BYTES, message("characters"))
    for sheet in sheets:
        rows = sum(max(0, min(rows.stop, sheet.height) - rows.start) for rows, _ in sheet.merged)
        within(rows, _MOST_MERGED_ROWS, message("rows of merged cells"))
