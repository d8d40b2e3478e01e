"""Investors' rows as CSV, spelled a column at a time. The bytes are those that `csv_lines` gives.

Each column becomes a block of bytes with a line for each row. Zero bytes pad it, and are dropped.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ledger.output.formats import csv_text
from projections.views.figures.balances import DayRows, NumberColumn, in_blocks

Block = NDArray[np.uint8]

_GROUP = 10_000
_FOUR_DIGITS = np.frombuffer(b"".join(b"%04d" % number for number in range(_GROUP)), np.uint32)


def row_lines(days: Iterable[tuple[DayRows, list[int]]]) -> Iterator[bytes]:
    """Of each day, the rows in those slots. A slot is the same stake on every day."""
    investors, classes = _Spelled(), _Spelled()
    for day, slots in days:
        for some in in_blocks(slots):
            rows = len(some)
            blocks = [_same(f"{day.date},", rows), investors.of(day.roll.investors, some)]
            blocks.append(_same(f",{day.status},", rows))
            for figures in day.figures(some).values():
                blocks += [*_numbers(figures), _same(",", rows)]
            blocks += [classes.of(day.roll.classes, some), _same("\n", rows)]
            yield np.hstack(blocks).tobytes().translate(None, b"\0")


class _Spelled:
    def __init__(self) -> None:
        self._texts = np.zeros(0, "S1")

    def of(self, by_slot: Sequence[str], slots: list[int]) -> Block:
        if starts := range(len(self._texts), len(by_slot), _GROUP):
            newer = [_encoded(by_slot[start : start + _GROUP]) for start in starts]
            self._texts = np.concatenate([self._texts, *newer])
        return self._texts[slots].view(np.uint8).reshape(len(slots), -1)


def _encoded(texts: Sequence[str]) -> NDArray[np.bytes_]:
    spelled = {text: csv_text(text).encode(errors="backslashreplace") for text in set(texts)}
    return np.array([spelled[text] for text in texts])


def _same(text: str, rows: int) -> Block:
    return np.broadcast_to(np.frombuffer(text.encode(), np.uint8), (rows, len(text)))


def _numbers(figures: NumberColumn) -> list[Block]:
    counts, places = figures
    sizes = rest = np.abs(counts)
    width = max(len(str(sizes.max())), places + 1)
    groups = np.empty((len(counts), -(-width // 4)), np.uint32)
    for group in reversed(range(groups.shape[1])):
        higher = rest // _GROUP
        groups[:, group], rest = _FOUR_DIGITS[(rest - higher * _GROUP).astype(np.intp)], higher
    digits = groups.view(np.uint8)[:, -width:]
    for place in range(width - places - 1):
        digits[:, place] *= sizes >= 10 ** (width - place - 1)
    signs = (counts < 0).astype(np.uint8)[:, None] * np.uint8(ord("-"))
    point = _same("." * bool(places), len(counts))
    return [signs, digits[:, : width - places], point, digits[:, width - places :]]
