"""Where in the log the events of each date and kind lie, so that a replay reads only its own."""

import datetime as dt
from collections.abc import Collection, Sequence
from enum import IntEnum
from operator import attrgetter
from typing import Any, get_args

import numpy as np
from attrs import cmp_using, field, frozen
from numpy.typing import NDArray

from events import model
from events.model import Event
from projections.engine import Order

Column = NDArray[Any]
Mask = NDArray[np.bool_]

_EMPTY = np.zeros(0, np.int64)
_same_column = cmp_using(eq=np.array_equal)


class Kind(IntEnum):
    DEALING = 0  # valuations and orders: only a replay of their own days needs them
    PER_UNIT = 1  # distributions and benchmarks, which reports read too
    LASTING = 2  # splits and earlier prices, which can set a class's first price years later
    FOR_REPORTS = 3
    INSTRUCTION = 4  # a payment order
    OF_THE_BOOK = 5  # terms and voids, which the log itself keeps an index of
    CASH_OUT = 6  # which settles payment orders of any age
    OTHER_CASH = 7  # which a bank statement may reverse


MOVING_INVESTORS = (Kind.DEALING, Kind.PER_UNIT, Kind.LASTING, Kind.CASH_OUT, Kind.OTHER_CASH)

_DEALING = Kind.DEALING
_KINDS: dict[type, Kind] = {
    **dict.fromkeys([Order, *get_args(model.OrderEvent)], _DEALING),
    **dict.fromkeys([model.CashIn, model.Adjustment], Kind.OTHER_CASH),
    model.CashOut: Kind.CASH_OUT,
    **dict.fromkeys([model.Valuation, model.Close], _DEALING),
    **dict.fromkeys([model.Distribution, model.Index], Kind.PER_UNIT),
    **dict.fromkeys([model.Split, model.Price], Kind.LASTING),
    **dict.fromkeys(
        [model.Expense, model.Trade, model.Holding, model.Reclassify], Kind.FOR_REPORTS
    ),
    model.PaymentOrder: Kind.INSTRUCTION,
    **dict.fromkeys([model.TermsEvent, model.Void], Kind.OF_THE_BOOK),
}


def kind_of(event: Event | Order) -> Kind:
    if type(event) is model.Price and event.series != "nav":
        return Kind.FOR_REPORTS
    return _KINDS[type(event)]


def moves_investors(event: Event | Order) -> bool:
    return type(event) is model.TermsEvent or kind_of(event) in MOVING_INVESTORS


@frozen
class EventIndex:
    """Events 1 to `last`, as runs of one date and kind."""

    starts: Column = field(default=_EMPTY, eq=_same_column)
    days: Column = field(default=_EMPTY, eq=_same_column)  # ordinals
    kinds: Column = field(default=_EMPTY, eq=_same_column)
    last: int = 0

    def plus(self, events: Sequence[Event | Order]) -> "EventIndex":
        count, dates = len(events), map(attrgetter("date"), events)
        days = np.fromiter(map(dt.date.toordinal, dates), np.int64, count)
        kinds = [_DEALING if type(event) is Order else kind_of(event) for event in events]
        seqs = np.arange(count) + 1
        return self.joined(EventIndex(seqs, days, np.frombuffer(bytes(kinds), np.uint8), count))

    def joined(self, later: "EventIndex") -> "EventIndex":
        """`later` counts its events from 1 as well."""
        starts = np.concatenate([self.starts, later.starts + self.last])
        days = np.concatenate([self.days, later.days])
        kinds = np.concatenate([self.kinds, later.kinds])
        is_new = (np.diff(days, prepend=-1) != 0) | (np.diff(kinds, prepend=-1) != 0)
        return EventIndex(starts[is_new], days[is_new], kinds[is_new], self.last + later.last)

    def of(self, kinds: Collection[Kind]) -> Mask:
        return np.isin(self.kinds, list(kinds))

    def dated(self, after: dt.date, until: dt.date) -> Mask:
        return (self.days > after.toordinal()) & (self.days <= until.toordinal())

    def seqs(self, runs: Mask, last: int) -> Column:
        """Of the events in those runs, up to event `last`."""
        return np.flatnonzero(self._by_event(runs, last)) + 1

    def agrees_with(self, other: "EventIndex") -> bool:
        """As far as both go."""
        last = min(self.last, other.last)
        sides = [[c._by_event(c.days, last), c._by_event(c.kinds, last)] for c in (self, other)]
        return all(map(np.array_equal, *sides))

    def _by_event(self, by_run: Column, last: int) -> Column:
        return np.repeat(by_run, np.diff(self.starts, append=self.last + 1))[:last]

    def earliest_moved(self, after: int, last: int) -> dt.date | None:
        """The first date on which the events in that part of the log can change a figure."""
        ends = np.append(self.starts[1:] - 1, self.last)
        days = self.days[(ends > after) & (self.starts <= last) & self.of(MOVING_INVESTORS)]
        return dt.date.fromordinal(days.min()) if len(days) else None
