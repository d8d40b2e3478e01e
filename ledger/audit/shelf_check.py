"""Holds the stored views against a replay that took nothing from them."""

from collections.abc import Iterator
from typing import Any

from ledger.store.catalogue import Catalogue
from ledger.store.shelf import Cutter, Shelf
from projections.engine.day import Day
from projections.views.daily import FEE_ROWS, VIEWS, View


class ShelfCheck:
    """Is shown the days in order, from the start of the shelf's stretch number `first`."""

    def __init__(self, shelf: Shelf, first: int = 0) -> None:
        self._shelf, self._ahead = shelf, shelf.stretches[first:]
        self._cutter = Cutter(shelf.closed, self._stored_views())

    def see(self, day: Day) -> Iterator[str]:
        self._cutter.see(day)
        if day.date >= self._ahead[0].day:
            roll, stakes = day.register.roll, self._ahead[0].stakes
            is_last = self._ahead[0] == self._shelf.closed[-1]
            if is_last and roll.holders(stakes) != self._shelf.roll.holders(stakes):
                yield self._disagrees("on who the investors are")
            yield from self._compare()

    def finish(self, catalogue: Catalogue) -> Iterator[str]:
        """After the last day. `catalogue` is made from the events themselves."""
        if not self._shelf.catalogue.agrees_with(catalogue):
            yield self._disagrees("on where the events lie")
        while self._ahead:
            yield from self._compare()

    def _compare(self) -> Iterator[str]:
        stretch, parts = self._ahead.pop(0), self._cutter.parts
        is_open = stretch == self._shelf.open
        if not is_open and self._cutter.end is None:
            yield self._disagrees(f"on {stretch.day}")
        elif any(self._shelf.read(stretch, name) not in (None, parts[name]) for name in parts):
            yield self._disagrees("in the open period" if is_open else f"on {stretch.day}")
        elif is_open and (replayed := parts.get(FEE_ROWS.name)):
            # The open stretch's rows bring their own roll, which has its newcomers.
            stored = self._shelf.read(stretch, FEE_ROWS.name) or replayed
            ours, theirs = replayed[-1][1], stored[-1][1]
            if ours.roll.holders(len(ours.present)) != theirs.roll.holders(len(ours.present)):
                yield self._disagrees("on who the investors are")
        self._cutter.begin(self._stored_views())

    def _stored_views(self) -> list[View[Any]]:
        return [v for v in VIEWS if self._ahead and self._shelf.has(self._ahead[0], v.name)]

    def _disagrees(self, where: str) -> str:
        return f"the cache disagrees with the log {where}; delete {self._shelf.cache.path}"
