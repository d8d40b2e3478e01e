"""Holds one valuation day's rows as columns, so that a million of them need no object each."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from events.money import from_minor
from projections.engine.columnar.columns import (
    Column,
    Mask,
    column,
    narrowed,
    same_column,
    same_columns,
    scaled,
    total,
)
from projections.engine.columnar.holder_index import HolderList
from projections.engine.dealing.units import UNITS_PLACES
from projections.engine.fees.stake import Holder
from projections.engine.row import OF_THE_PAYER, RowAmounts, RowParts, with_gain

WEIGHT_PLACES = 10
_BLOCK = 5000  # rows at a time, which keeps a million of them out of memory


class NumberColumn(NamedTuple):
    """Holds one number for each row, as a count of its last decimal."""

    counts: Column
    places: int
    own_places: Column | None = None  # for each row, where some have fewer decimals

    def decimals(self) -> list[Decimal]:
        if self.own_places is not None:
            pairs = zip(self.counts.tolist(), self.own_places.tolist(), strict=True)
            return [from_minor(count // 10 ** (self.places - own), own) for count, own in pairs]
        zero, places = from_minor(0, self.places), self.places
        return [from_minor(count, places) if count else zero for count in self.counts.tolist()]

    def total(self, positions: Sequence[int]) -> Decimal:
        """Adds up the numbers at those positions."""
        return from_minor(total(self.counts[np.asarray(positions, np.intp)]), self.places)


def units_of_each(
    values: Column | Sequence[int], prices: Sequence[int], places: int, price_places: int
) -> NumberColumn:
    """Does what `units_of` does, for a column of values. One price may serve them all."""
    values = values if isinstance(values, np.ndarray) else column(values)
    over = np.array(prices, object) * 10**places
    return NumberColumn(scaled(values, 10 ** (price_places + UNITS_PLACES), over), UNITS_PLACES)


@frozen
class FixedUnits:
    """Holds the units of a unit fund's stakes, as counts of their class's last decimal."""

    counts: Column = field(eq=same_column)
    places: Mapping[str, int]  # by class

    def column(self, slots: Sequence[int], classes: Sequence[str]) -> NumberColumn:
        counts, most = self.counts[np.array(slots, np.intp)], max(self.places.values(), default=0)
        if min(self.places.values(), default=0) == most:
            return NumberColumn(counts, most)
        own = np.array([self.places[name] for name in classes], np.int64)
        return NumberColumn(narrowed(counts.astype(object) * 10 ** (most - own)), most, own)


@frozen(slots=False)
class DayRows:
    """Holds a row for each stake that was held or dealt in the period, up to `date`.

    Unlike a `Day`, it stays true when the replay moves on, and so it can be cached.
    """

    date: dt.date
    is_final: bool
    prices: Mapping[str, int]
    places: int
    price_places: int
    _holders: HolderList
    _held: Mask = field(eq=same_column)
    _has_row: Mask = field(eq=same_column)
    _columns: RowParts[Column] = field(eq=same_columns)
    units: FixedUnits | None = None  # None: units only show the value at the day's price

    def select(self, investor: str | None = None, share_class: str | None = None) -> "RowList":
        """Returns the rows of one investor or class, or all, by investor and then by class."""
        index = self._holders.index
        if investor is None:
            return RowList(self, index.in_order(index.among(self._has_row, share_class)).tolist())
        slots = [
            slot
            for slot in index.slots_of(investor)
            if slot < len(self._has_row) and self._has_row[slot]
            if share_class in (None, index.classes[slot])
        ]
        return RowList(self, slots)

    def totals(self, share_class: str | None = None) -> RowAmounts:
        """Adds up the rows of one class, or of the fund."""
        if share_class is None:
            return with_gain(RowParts(*map(total, self._columns)))
        chosen = self._holders.index.among(self._has_row, share_class)
        return with_gain(RowParts(*(total(each[chosen]) for each in self._columns)))

    def count_rows(self) -> int:
        return int(np.count_nonzero(self._has_row))

    def count_investors(self, share_class: str | None = None) -> int:
        """Counts the investors who hold something at the end of the day."""
        index = self._holders.index
        return index.count_investors(index.among(self._held, share_class))

    @cached_property
    def _pre_fee_nav(self) -> int:
        return self.totals().pre_fee_nav


@frozen
class RowList:
    """Lists some of a day's rows in order, and gives them a column at a time."""

    day: DayRows
    _slots: list[int]

    def __len__(self) -> int:
        return len(self._slots)

    def take(self, positions: Sequence[int]) -> "RowList":
        """Returns the rows at those positions of this list."""
        return RowList(self.day, [self._slots[position] for position in positions])

    def blocks(self) -> Iterator["RowList"]:
        """Yields the rows some thousands at a time."""
        for start in range(0, len(self._slots), _BLOCK):
            yield RowList(self.day, self._slots[start : start + _BLOCK])

    def investors(self) -> list[str]:
        return list(map(self.day._holders.index.investors.__getitem__, self._slots))

    def classes(self) -> list[str]:
        return list(map(self.day._holders.index.classes.__getitem__, self._slots))

    def holders(self) -> Iterator[Holder]:
        return zip(self.investors(), self.classes(), strict=True)

    def amounts(self) -> dict[Holder, RowAmounts]:
        """Returns each row's amounts, by its investor and class."""
        by_row = zip(*(each.tolist() for each in self._amount_columns()), strict=True)
        return dict(zip(self.holders(), map(RowAmounts._make, by_row), strict=True))

    def numbers(self) -> dict[str, NumberColumn]:
        """Returns every numeric column by its name: the amounts, `weight` and `units`.

        A unit fund's rows have nothing accrued or charged, as the class pays the fees.
        """
        day, amounts, whole = self.day, self._amount_columns(), self.day._pre_fee_nav
        weights = scaled(amounts.pre_fee_nav, 10**WEIGHT_PLACES * bool(whole), whole or 1)
        numbers = {name: NumberColumn(each, day.places) for name, each in amounts._asdict().items()}
        if day.units:
            numbers = {name: each for name, each in numbers.items() if name not in OF_THE_PAYER}
            units = day.units.column(self._slots, self.classes())
        else:
            classes = self.classes() if len(day.prices) > 1 else day.prices
            prices = [day.prices[name] for name in classes]
            units = units_of_each(amounts.post_fee_nav, prices, day.places, day.price_places)
        return {**numbers, "weight": NumberColumn(weights, WEIGHT_PLACES), "units": units}

    def _amount_columns(self) -> Any:
        """Returns a `RowAmounts` whose fields are columns."""
        chosen = np.array(self._slots, np.intp)
        return with_gain(RowParts(*(each[chosen] for each in self.day._columns)))


class EncodedHolders:
    """Gives the investors and classes of rows as bytes, and encodes each stake's only once.

    All the rows that it is given must be of one book.
    """

    def __init__(self, encode: Callable[[str], bytes]) -> None:
        self._encode = encode
        self._investors = self._classes = np.zeros(0, "S1")

    def of(self, rows: RowList) -> tuple[NDArray[np.bytes_], NDArray[np.bytes_]]:
        """Returns a column of the rows' investors, and one of their classes."""
        index = rows.day._holders.index
        self._investors = self._extended(self._investors, index.investors)
        self._classes = self._extended(self._classes, index.classes)
        return self._investors[rows._slots], self._classes[rows._slots]

    def _extended(self, encoded: NDArray[np.bytes_], texts: list[str]) -> NDArray[np.bytes_]:
        pieces = [encoded]
        for start in range(len(encoded), len(texts), _BLOCK):
            some = texts[start : start + _BLOCK]
            by_text = {text: self._encode(text) for text in set(some)}
            pieces.append(np.array([by_text[text] for text in some]))
        return np.concatenate(pieces) if len(pieces) > 1 else encoded
