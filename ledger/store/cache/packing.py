"""Turns the parts of the cache into bytes, and back.

Unpacking runs code, so it is only for bytes that bear this user's signature. This is the one module
outside the engine that knows how the engine stores its columns.
"""

import datetime as dt
import io
import pickle
from typing import Any

import numpy as np

from projections.engine.columnar.columns import Column
from projections.engine.columnar.holder_index import HolderIndex, HolderList

_PROTOCOL = 5


def packed(part: object, *, with_holders: bool = False) -> bytes:
    """Returns a part as bytes. Many parts share one list of holders, so it is usually left out."""

    def of_index(index: HolderIndex) -> Any:
        return (HolderIndex, (index.investors, index.classes)) if with_holders else (_left_out, ())

    file = io.BytesIO()
    pickler = pickle.Pickler(file, _PROTOCOL)
    # A program's tests may have put a subclass in the place of `date`, which pickle would refuse.
    dates = dict.fromkeys(dt.date.__mro__[:-1], lambda date: (_date, (date.toordinal(),)))
    pickler.dispatch_table = {HolderIndex: of_index, np.ndarray: _compact, **dates}
    pickler.dump(part)
    return file.getvalue()


def unpacked(content: bytes, holders: HolderList | None = None) -> Any:
    """Returns the part, with `holders` put back wherever they were left out."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            if holders and (module, name) == (__name__, _left_out.__name__):
                return lambda: holders.index
            return super().find_class(module, name)

    return Unpickler(io.BytesIO(content)).load()


def holders_as_text(holders: HolderList) -> tuple[str, list[str]]:
    """Returns the investors as one text, which packs far faster than a list, and the classes."""
    return "\n".join(holders.investors()), holders.classes()


def holders_from_text(investors: str = "", classes: list[str] | None = None) -> HolderList:
    """Undoes `holders_as_text`. With no arguments it returns an empty list."""
    index = HolderIndex(investors.split("\n"), classes) if classes else HolderIndex()
    return HolderList(index, len(index))


def _left_out() -> None:
    """Stands in the bytes where the holders were left out."""


def _date(ordinal: int) -> dt.date:
    return dt.date.fromordinal(ordinal)


def _compact(column: Column) -> Any:
    """Packs a column tightly: most are mostly zeros, and most amounts fit in 32 bits."""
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
