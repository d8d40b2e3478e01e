"""Gives the steps of a fee a worksheet to write formulas to, without knowing the file format."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol

from projections.engine import FullWorking
from projections.views.figures.rows import Row

RATE, RATIO = "0.00####%", "0.000000######"  # number patterns


class Formula(NamedTuple):
    """Holds a cell's formula. `shown` stands in the cell until a spreadsheet has worked it out."""

    text: str
    shown: Decimal | Fraction | int
    pattern: str


class Input(NamedTuple):
    """Holds a number that a reader may change."""

    number: Decimal | Fraction
    pattern: str


FormulaCell = str | Decimal | Formula | Input | None


class Worksheet(Protocol):
    """Is written line by line, from the top down. Addresses count from the next line."""

    digits: int  # that a spreadsheet's numbers keep

    def number_pattern(self, places: int) -> str: ...
    def address(self, column: int, rows_on: int = 0) -> str: ...
    def column(self, column: int, rows: int) -> str: ...
    def heading(self, *cells: str) -> None: ...
    def line(self, *cells: FormulaCell, style: str = "") -> None: ...


class FormulaLines:
    """Writes inputs and formulas to a worksheet, for amounts that are no larger than `largest`."""

    def __init__(self, grid: Worksheet, places: int, largest: Decimal) -> None:
        self.grid, self.places = grid, places
        self.money = grid.number_pattern(places)
        self.unrounded = grid.number_pattern(places + 2)
        spare_digits = grid.digits - len(str(int(largest)))
        self._sure_places = max(places + 1, min(spare_digits, 10))

    def input(self, label: str, number: Decimal | Fraction, pattern: str = "") -> str:
        """Writes a line with a number that a reader may change, and returns its address."""
        return self._labelled(label, Input(number, pattern or self.money))

    def result(self, label: str, formula: str, booked: Decimal, pattern: str = "") -> str:
        """Writes a line with a formula that should give `booked`, and returns its address."""
        return self._labelled(label, Formula(formula, booked, pattern or self.money))

    def without_noise(self, formula: str) -> str:
        """Rounds off binary arithmetic's noise, which would hide an exact half or a tie."""
        return f"ROUND({formula},{self._sure_places})"

    def rounded(self, formula: str) -> str:
        """Rounds to the currency's decimals."""
        return f"ROUND({self.without_noise(formula)},{self.places})"

    def _labelled(self, label: str, cell: Formula | Input) -> str:
        address = self.grid.address(1)
        self.grid.line(label, cell)
        return address


class FormulaSheet(FormulaLines):
    """Writes one stake's worksheet, and keeps what earlier steps leave for later ones."""

    # The addresses of single cells.
    fund_value: str
    gross: str
    management_fee: str
    performance_fee: str
    # The addresses of columns, with a cell for each mark or tier.
    invested: str
    costs: str  # `invested`, moved with any benchmark
    ages: str
    tier_fees: str
    # Expressions.
    management_base: str  # what the management fee's rate is multiplied by
    gain: str

    def __init__(self, grid: Worksheet, work: FullWorking, row: Row) -> None:
        super().__init__(grid, work.places, work.gross)
        self.row = row


def age_cell(years: Fraction) -> Formula | Input:
    """Returns a cell for an age, which keeps a fraction such as 1/12 exact."""
    return Formula(str(years), years, RATIO) if years.denominator > 1 else Input(years, RATIO)
