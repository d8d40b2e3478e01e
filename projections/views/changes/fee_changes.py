"""Adds up by how much two replays' fees differ: each investor's, or a unit fund's classes'."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

from projections.engine import Day, Holder, Period, RowAmounts
from projections.views.figures.rows import FEES

_FeeSums = Counter[tuple[str, str]]  # by investor and fee
_Charged = dict[tuple[str, str], int]  # by class and figure


class FeeChanges:
    """Adds up by how much the fees differ, and tells what was charged from what is accrued.

    A row's fee holds the change in what is accrued. So the rows of a side add up to what it has
    charged, plus what is accrued in the last of them.
    """

    def __init__(self) -> None:
        self._arisen, self._accrued = _FeeSums(), _FeeSums()
        self._unconfirmed, self._accrued_by_side = _FeeSums(), {-1: _FeeSums(), 1: _FeeSums()}

    def count(self, sign: int, lines: dict[Holder, RowAmounts]) -> None:
        """Counts one period's rows. `sign` is -1 for the earlier replay, and 1 for the later."""
        accrued = self._accrued_by_side[sign] = _FeeSums()
        for (investor, _), line in lines.items():
            for fee in FEES:
                self._unconfirmed[investor, fee] += sign * getattr(line, fee)
                accrued[investor, fee] += getattr(line, f"{fee}_accrued")

    def confirm(self) -> bool:
        """Takes in what has been counted since the last call, and says whether it differs."""
        counted, self._unconfirmed = self._unconfirmed, _FeeSums()
        self._arisen.update(counted)
        self._accrued = self._accrued_by_side[1].copy()
        self._accrued.subtract(self._accrued_by_side[-1])
        return any(counted.values())

    def add_to(self, sums: dict[str, Counter[str]]) -> None:
        for (investor, fee), arisen in self._arisen.items():
            sums[investor][fee] = arisen - self._accrued[investor, fee]
            sums[investor]["accrued"] += self._accrued[investor, fee]


class ClassFees:
    """Keeps what each closed period charged a unit fund's classes, on either side."""

    def __init__(self) -> None:
        self._sides = dict[Period, _Charged](), dict[Period, _Charged]()
        self._fee_days: dict[Period, dt.date] = {}  # of the earlier replay

    def count(self, old: Day | None, new: Day | None) -> None:
        for side, day in zip(self._sides, (old, new), strict=True):
            if day and day.is_fee_day:
                side[day.period] = {
                    (name, figure): getattr(sums, figure)
                    for name, sums in day.stakes.totals().items()
                    for figure in (f"{fee}_charged" for fee in FEES)
                    if name is not None
                }
        if old and old.is_fee_day:
            self._fee_days[old.period] = old.date

    def both(self) -> Iterator[tuple[dt.date, str, str, int | None, int | None]]:
        """Yields the fee day, the class and the figure, with the amounts before and after."""
        for period, date in self._fee_days.items():
            was, now = (side.get(period, {}) for side in self._sides)
            yield from ((date, *key, was.get(key), now.get(key)) for key in sorted({*was, *now}))
