"""Finds the events of each date and kind in the log, so that a replay reads only its own."""

import datetime as dt
from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from attrs import cmp_using, field, frozen
from numpy.typing import NDArray

from events.declaring import IndexKind
from events.model import Event, TermsEvent
from projections.engine import Order

Column = NDArray[Any]
Mask = NDArray[np.bool_]

_EMPTY = np.zeros(0, np.int64)
_same_column = cmp_using(eq=np.array_equal)

MOVING_INVESTORS = (
    IndexKind.DEALING,
    IndexKind.PER_UNIT,
    IndexKind.LASTING,
    IndexKind.CASH_OUT,
    IndexKind.OTHER_CASH,
    IndexKind.STANDING,
)

_DEALING = IndexKind.DEALING


def moves_investors(event: Event | Order) -> bool:
    """Tells whether the event can change a figure of an investor's."""
    if isinstance(event, Order):
        return True
    return type(event) is TermsEvent or event.index_kind() in MOVING_INVESTORS


@frozen
class EventIndex:
    """Describes events 1 to `last` as runs: neighbouring events with one date and one kind."""

    starts: Column = field(default=_EMPTY, eq=_same_column)  # each run's first seq
    days: Column = field(default=_EMPTY, eq=_same_column)  # ordinals
    kinds: Column = field(default=_EMPTY, eq=_same_column)
    last: int = 0

    def plus(self, events: Sequence[Event | Order]) -> "EventIndex":
        """Returns the index with these events appended."""
        count, dates = len(events), map(attrgetter("date"), events)
        days = np.fromiter(map(dt.date.toordinal, dates), np.int64, count)
        kinds = [_DEALING if isinstance(event, Order) else event.index_kind() for event in events]
        seqs = np.arange(count) + 1
        return self.joined(EventIndex(seqs, days, np.frombuffer(bytes(kinds), np.uint8), count))

    def joined(self, later: "EventIndex") -> "EventIndex":
        """Returns the index with `later` appended, which also counts its events from 1."""
        starts = np.concatenate([self.starts, later.starts + self.last])
        days = np.concatenate([self.days, later.days])
        kinds = np.concatenate([self.kinds, later.kinds])
        is_new = (np.diff(days, prepend=-1) != 0) | (np.diff(kinds, prepend=-1) != 0)
        return EventIndex(starts[is_new], days[is_new], kinds[is_new], self.last + later.last)

    def of(self, kinds: Collection[IndexKind]) -> Mask:
        """Selects the runs of those kinds."""
        return np.isin(self.kinds, list(kinds))

    def dated(self, after: dt.date, until: dt.date) -> Mask:
        """Selects the runs dated after the one day, and up to the other."""
        return (self.days > after.toordinal()) & (self.days <= until.toordinal())

    def seqs(self, runs: Mask, last: int) -> Column:
        """Returns the seq of each event in those runs, up to event `last`."""
        return np.flatnonzero(self._by_event(runs, last)) + 1

    def agrees_with(self, other: "EventIndex") -> bool:
        """Tells whether the two give the same date and kind for each event that both cover."""
        last = min(self.last, other.last)
        sides = [[c._by_event(c.days, last), c._by_event(c.kinds, last)] for c in (self, other)]
        return all(map(np.array_equal, *sides))

    def _by_event(self, by_run: Column, last: int) -> Column:
        return np.repeat(by_run, np.diff(self.starts, append=self.last + 1))[:last]

    def earliest_moved(self, after: int, last: int) -> dt.date | None:
        """Returns the first date on which that part of the log can change a figure."""
        ends = np.append(self.starts[1:] - 1, self.last)
        days = self.days[(ends > after) & (self.starts <= last) & self.of(MOVING_INVESTORS)]
        return dt.date.fromordinal(days.min()) if len(days) else None
