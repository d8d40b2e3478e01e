"""Stored views as bytes. Unpacking runs code, so it is only for what bears this user's seal."""

import datetime as dt
import io
import pickle
from typing import Any

import numpy as np

from projections.engine.columnar.columns import Column
from projections.engine.columnar.holder_index import HolderIndex

_PROTOCOL = 5


def packed(part: object, *, with_roll: bool = False) -> bytes:
    def of_roll(roll: HolderIndex) -> Any:
        return (HolderIndex, roll.holders(len(roll))) if with_roll else (_the_roll, ())

    file = io.BytesIO()
    pickler = pickle.Pickler(file, _PROTOCOL)
    # A program's tests may have put a subclass in the place of `date`, which pickle would refuse.
    dates = dict.fromkeys(dt.date.__mro__[:-1], lambda date: (_date, (date.toordinal(),)))
    pickler.dispatch_table = {HolderIndex: of_roll, np.ndarray: _compact, **dates}
    pickler.dump(part)
    return file.getvalue()


def unpacked(content: bytes, roll: HolderIndex) -> Any:
    """`roll` is put back wherever the part was packed without its own."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            is_roll = (module, name) == (__name__, _the_roll.__name__)
            return (lambda: roll) if is_roll else super().find_class(module, name)

    return Unpickler(io.BytesIO(content)).load()


def _the_roll() -> None:
    """A name to stand in its place."""


def _date(ordinal: int) -> dt.date:
    return dt.date.fromordinal(ordinal)


def _compact(column: Column) -> Any:
    """Most columns are mostly zeros, and most amounts fit in 32 bits."""
    if column.dtype != np.int64 or column.ndim != 1:
        return column.__reduce_ex__(_PROTOCOL)
    places, values = None, column
    if np.count_nonzero(column) < len(column) // 3:
        places = np.flatnonzero(column).astype(np.uint32)
        values = column[places]
    is_small = max(values.max(initial=0), -values.min(initial=0)) < 2**31
    stored = values.astype("<i4" if is_small else "<i8", copy=False)
    where = None if places is None else places.tobytes()
    return _expanded, (len(column), where, stored.tobytes(), stored.dtype.str)


def _expanded(size: int, places: bytes | None, values: bytes, dtype: str) -> Column:
    column = np.zeros(size, np.int64)
    where = slice(None) if places is None else np.frombuffer(places, np.uint32)
    column[where] = np.frombuffer(values, dtype)
    return column
