"""Numbers the stakes. A stake's number, its *slot*, is its position in every column."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from attrs import frozen

from projections.engine.columnar.columns import Column, Mask
from projections.engine.fees.stake import Holder


class HolderIndex:
    """Gives each stake a fixed position in the columns. Positions are never reused.

    A new stake goes at the end, so the columns of an earlier day are merely shorter.
    """

    def __init__(self, investors: Iterable[str] = (), classes: Iterable[str] = ()) -> None:
        self.investors, self.classes = list(investors), list(classes)
        self._masks: dict[str, Mask] = {}
        self._in_order: Column = np.zeros(0, np.intp)
        self._compared: tuple[HolderIndex | None, int] = None, 0  # another, and how far it agrees

    def __len__(self) -> int:
        return len(self.investors)

    def first(self, size: int) -> "HolderIndex":
        """Returns a copy that has only so many stakes."""
        return HolderIndex(self.investors[:size], self.classes[:size])

    def agrees_with(self, other: "HolderIndex", size: int) -> bool:
        """Says whether both start with the same stakes. It compares each stake only once."""
        new = slice(self._compared[1] if self._compared[0] is other else 0, size)
        if (self.investors[new], self.classes[new]) != (other.investors[new], other.classes[new]):
            return False
        self._compared = other, max(new.start, size)
        return True

    @cached_property
    def _slots(self) -> dict[str, dict[str, int]]:
        slots: dict[str, dict[str, int]] = {name: {} for name in sorted(set(self.classes))}
        for slot, (investor, name) in enumerate(zip(self.investors, self.classes, strict=True)):
            slots[name][investor] = slot
        return slots

    @property
    def class_names(self) -> list[str]:
        return sorted(self._slots)

    def holder(self, slot: int) -> Holder:
        return self.investors[slot], self.classes[slot]

    def slot(self, investor: str, share_class: str) -> int | None:
        slots = self._slots.get(share_class)
        return slots.get(investor) if slots else None

    def slots_of(self, investor: str) -> list[int]:
        """Returns the slots of one investor's stakes, in class order."""
        found = (self._slots[name].get(investor) for name in self.class_names)
        return [slot for slot in found if slot is not None]

    def add(self, investor: str, share_class: str) -> int:
        """Returns a stake's slot, and gives it one first if it is new."""
        try:
            return self._slots[share_class][investor]
        except KeyError:
            slot = self._slots.setdefault(share_class, {})[investor] = len(self.investors)
            self.investors.append(investor)
            self.classes.append(share_class)
            return slot

    def of_class(self, name: str, size: int) -> Mask:
        """Marks the stakes of one class, in a column of that size."""
        if len(self._masks.get(name, ())) < max(size, 1):
            self._masks[name] = np.zeros(len(self), bool)
            self._masks[name][list(self._slots.get(name, {}).values())] = True
        return self._masks[name][:size]

    def among(self, chosen: Mask, share_class: str | None) -> Mask:
        """Narrows the chosen stakes to one class. None stands for all classes."""
        return chosen if share_class is None else chosen & self.of_class(share_class, len(chosen))

    def in_order(self, chosen: Mask) -> Column:
        """Returns the chosen slots, sorted by investor and then by class."""
        if (sorted_so_far := len(self._in_order)) < len(self):
            slots = [*self._in_order.tolist(), *range(sorted_so_far, len(self))]
            key = self.holder if len(self._slots) > 1 else self.investors.__getitem__
            self._in_order = np.array(sorted(slots, key=key), np.intp)
        slots_then = self._in_order[self._in_order < len(chosen)]
        return slots_then[chosen[slots_then]]

    def count_investors(self, chosen: Mask) -> int:
        """Counts the different investors who have the chosen stakes."""
        if len(self._slots) <= 1:
            return int(np.count_nonzero(chosen))
        return len(set(map(self.investors.__getitem__, np.flatnonzero(chosen).tolist())))


@frozen(eq=False)
class HolderList:
    """Lists the stakes that had dealt by some day. It stays the same while the index grows."""

    index: HolderIndex
    count: int

    def investors(self) -> list[str]:
        """Returns the investor of each stake, in the order of their first deals."""
        return self.index.investors[: self.count]

    def classes(self) -> list[str]:
        return self.index.classes[: self.count]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, HolderList):
            return NotImplemented
        return self.count == other.count and self.index.agrees_with(other.index, self.count)
