"""Writes investors' rows as CSV a column at a time, in the same bytes as `csv_lines` gives.

Each column becomes a block of bytes with a line for each row. Zero bytes pad it, and are dropped.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from attrs import fields_dict
from numpy.typing import NDArray

from ledger.output.formats import csv_text
from projections.engine import EncodedHolders, NumberColumn, RowList
from projections.views.figures.balances import status_of
from projections.views.figures.rows import Row

Block = NDArray[np.uint8]

_GROUP = 10_000
_FOUR_DIGITS = np.frombuffer(b"".join(b"%04d" % number for number in range(_GROUP)), np.uint32)


def row_lines(days: Iterable[RowList]) -> Iterator[bytes]:
    """Yields the CSV lines of those rows, some thousands at a time."""
    holders = EncodedHolders(lambda text: csv_text(text).encode(errors="backslashreplace"))
    for rows in (block for day in days for block in day.blocks()):
        count, (investors, classes) = len(rows), holders.of(rows)
        cells = {name: _numbers(column) for name, column in rows.numbers().items()}
        cells["date"] = [_same(str(rows.day.date), count)]
        cells["status"] = [_same(status_of(rows.day.is_final), count)]
        cells["investor"], cells["share_class"] = [_texts(investors)], [_texts(classes)]
        comma = _same(",", count)
        blocks = [block for name in fields_dict(Row) for block in (*cells.get(name, ()), comma)]
        blocks[-1] = _same("\n", count)
        yield np.hstack(blocks).tobytes().translate(None, b"\0")


def _texts(column: NDArray[np.bytes_]) -> Block:
    return column.view(np.uint8).reshape(len(column), -1)


def _same(text: str, rows: int) -> Block:
    return np.broadcast_to(np.frombuffer(text.encode(), np.uint8), (rows, len(text)))


def _numbers(column: NumberColumn) -> list[Block]:
    """Spells a column as four blocks: the signs, the whole parts, the points and the decimals."""
    counts, places, own_places = column
    sizes = rest = np.abs(counts)
    width = max(len(str(sizes.max())), places + 1)
    groups = np.empty((len(counts), -(-width // 4)), np.uint32)
    for group in reversed(range(groups.shape[1])):
        higher = rest // _GROUP
        groups[:, group], rest = _FOUR_DIGITS[(rest - higher * _GROUP).astype(np.intp)], higher
    digits = groups.view(np.uint8)[:, -width:]
    for place in range(width - places - 1):
        digits[:, place] *= sizes >= 10 ** (width - place - 1)
    point = _same("." * bool(places), len(counts))
    if own_places is not None:
        digits[:, width - places :] *= np.arange(places) < own_places[:, None]
        point = point * (own_places > 0)[:, None]
    signs = (counts < 0).astype(np.uint8)[:, None] * np.uint8(ord("-"))
    return [signs, digits[:, : width - places], point, digits[:, width - places :]]
