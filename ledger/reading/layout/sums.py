"""Keeps the running sums by which a total row is recognised."""

from decimal import Decimal

from events.money import EXACT
from ledger.reading.file_reading import FileReading
from ledger.reading.raw_table import Cell, Unreadable
from ledger.reading.values.numbers import MARKS, values_by_mark

# Each row, and the total, may have been rounded by this much.
_HALF_A_CENT = Decimal("0.005")


class Sums:
    """Adds up one column's data so far, under either decimal mark."""

    def __init__(self, cells: list[Cell], skipped: set[int], reading: FileReading) -> None:
        self._cells, self._skipped, self._reading = cells, skipped, reading
        self._next = 0
        self._all = self._section = (0, dict.fromkeys(MARKS, Decimal(0)))

    def rows_summed_by(self, place: int) -> int:
        """Returns how many rows the amount at `place` totals: all above it, its section, or 0."""
        for at in range(self._next, place):
            if at in self._skipped:
                self._section = (0, dict.fromkeys(MARKS, Decimal(0)))
            elif found := self._values(at):
                self._all, self._section = (
                    (count + 1, {mark: EXACT.add(sums[mark], found.get(mark, 0)) for mark in sums})
                    for count, sums in (self._all, self._section)
                )
        self._next = place
        for count, sums in (self._all, self._section):
            slack = EXACT.multiply(_HALF_A_CENT, count + 1)
            for mark, value in self._values(place).items():
                if value and EXACT.subtract(value, sums[mark]).copy_abs() <= slack:
                    return count
        return 0

    def _values(self, place: int) -> dict[str, Decimal]:
        found = values_by_mark(self._cells[place], self._reading)
        return {} if isinstance(found, Unreadable) else found
