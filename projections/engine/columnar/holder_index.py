"""Every stake that has ever dealt. The order of first dealing gives its slot in columns."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from projections.engine.columnar.columns import Column, Mask

Holder = tuple[str, str]  # an investor and a class


class HolderIndex:
    """It only grows, so a column of an earlier day is read against its first slots."""

    def __init__(self, investors: Iterable[str] = (), classes: Iterable[str] = ()) -> None:
        self.investors, self.classes = list(investors), list(classes)
        self._masks: dict[str, Mask] = {}
        self._in_order: Column = np.zeros(0, np.intp)

    def __len__(self) -> int:
        return len(self.investors)

    def first(self, size: int) -> "HolderIndex":
        return HolderIndex(*self.holders(size))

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

    def holders(self, size: int) -> tuple[list[str], list[str]]:
        """The investors and the classes of the first slots."""
        return self.investors[:size], self.classes[:size]

    def slot(self, investor: str, share_class: str) -> int | None:
        slots = self._slots.get(share_class)
        return slots.get(investor) if slots else None

    def slots_of(self, investor: str) -> list[int]:
        """In class order."""
        found = (self._slots[name].get(investor) for name in self.class_names)
        return [slot for slot in found if slot is not None]

    def enrol(self, investor: str, share_class: str) -> int:
        try:
            return self._slots[share_class][investor]
        except KeyError:
            slot = self._slots.setdefault(share_class, {})[investor] = len(self.investors)
            self.investors.append(investor)
            self.classes.append(share_class)
            return slot

    def of_class(self, name: str, size: int) -> Mask:
        if len(self._masks.get(name, ())) < max(size, 1):
            self._masks[name] = np.zeros(len(self), bool)
            self._masks[name][list(self._slots.get(name, {}).values())] = True
        return self._masks[name][:size]

    def ordered(self, slots: Sequence[int]) -> list[int]:
        """By investor, and then by class."""
        return sorted(slots, key=self.holder)

    def in_order(self, chosen: Mask) -> Column:
        """As `ordered`, for many."""
        if (known := len(self._in_order)) < len(self):
            slots = [*self._in_order.tolist(), *range(known, len(self))]
            key = self.holder if len(self._slots) > 1 else self.investors.__getitem__
            self._in_order = np.array(sorted(slots, key=key), np.intp)
        slots_then = self._in_order[self._in_order < len(chosen)]
        return slots_then[chosen[slots_then]]

    def count_investors(self, chosen: Mask) -> int:
        if len(self._slots) <= 1:
            return int(np.count_nonzero(chosen))
        return len(set(map(self.investors.__getitem__, np.flatnonzero(chosen).tolist())))
