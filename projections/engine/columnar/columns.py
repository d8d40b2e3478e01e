"""Provides columns of whole amounts, with a position for each stake. They cannot overflow."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from attrs import cmp_using
from numpy.typing import NDArray

# 64-bit integers or, where an amount is too large for those, Python's own.
Column = NDArray[Any]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_LARGEST = 2**58  # so that a row's columns can be added up

# These tell attrs how to compare a field that is a column, or a list of columns.
same_column = cmp_using(eq=np.array_equal)
same_columns = cmp_using(eq=lambda some, others: all(map(np.array_equal, some, others)))


def zeros(size: int) -> Column:
    return np.zeros(size, np.int64)


def column(amounts: Sequence[int]) -> Column:
    """Returns the amounts as a column."""
    is_large = bool(amounts) and max(max(amounts), -min(amounts)) >= _LARGEST
    return np.array(amounts, object if is_large else np.int64)


def padded(values: Column, size: int) -> Column:
    """Lengthens a column with zeros, for the stakes that came later."""
    if (missing := size - values.shape[-1]) <= 0:
        return values
    return np.concatenate([values, np.zeros((*values.shape[:-1], missing), values.dtype)], -1)


def replaced(values: Column, by_slot: Mapping[int, int]) -> Column:
    """Returns a copy with those slots set to new amounts."""
    if not by_slot:
        return values
    new = column(list(by_slot.values()))
    values = values.astype(np.result_type(values, new))
    values[list(by_slot)] = new
    return values


def added_at(values: Column, by_slot: Mapping[int, int]) -> Column:
    """Returns a copy with those amounts added at their slots."""
    return replaced(values, {slot: values.item(slot) + more for slot, more in by_slot.items()})


def sums_at(slots: Column, amounts: Column, size: int) -> Column:
    """Adds up the amounts by their slots, in a column of that size."""
    is_small = amounts.dtype != object and _largest_size(amounts) * len(amounts) < _LARGEST
    sums: Column = np.zeros(size, np.int64 if is_small else object)
    np.add.at(sums, slots, amounts)
    return sums


def total(values: Column) -> int:
    if values.dtype != object and _largest_size(values) * len(values) >= 2**63:
        values = values.astype(object)
    return int(values.sum())


def scaled(values: Column, times: int, over: int | Column) -> Column:
    """Returns `values` x `times` / `over`, exactly. A half rounds away from zero."""
    twice = np.abs(values).astype(object) * (2 * times)
    nearest: Column = narrowed((twice + over) // (2 * over)) * np.sign(values)
    return nearest


def narrowed(values: Column) -> Column:
    """Returns the column as 64-bit integers, if they fit."""
    return values.astype(np.int64) if _largest_size(values) < _LARGEST else values


def _largest_size(values: Column) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))
