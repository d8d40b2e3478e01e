"""The stored views: history in stretches, each with its days' views and the state that it left.

A stretch runs up to a month's last fee day. The days after the last one are the open stretch,
which leaves no state.
"""

import datetime as dt
import secrets
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from attrs import Factory, define, evolve

from ledger.store.cache.cache_file import CacheFile, Place
from ledger.store.cache.event_index import EventIndex
from ledger.store.cache.packing import packed, unpacked
from projections.engine import CarriedForward, Day, HolderIndex, month_end
from projections.views.figures.daily import FEE_ROWS, PRICES, View, Viewer

STATE = "state"
_CONTENTS = ("", "contents")
# A large fund with daily fees would otherwise store gigabytes, to save seconds.
_MOST_ROWS_OF_SEVERAL_DAYS = 250_000
_MOST_LOSSES_EACH_MONTH = 75_000
_MOST_UNSAVED_BYTES = 32 * 2**20

Parts = dict[str, Any]  # by name: the state, or a view's (date, value) for each day that has one


class CachedMonth(NamedTuple):
    day: dt.date  # its last
    horizon: dt.date  # no event dated after this can change it
    stakes: int  # how many the roll had by then
    key: str

    @classmethod
    def new(cls, end: CarriedForward | None = None) -> "CachedMonth":
        key = secrets.token_hex(8)
        if end is None:
            return cls(dt.date.max, dt.date.max, 0, key)
        return cls(end.day, end.horizon, len(end.settled.balances), key)


class CacheExtract(NamedTuple):
    """Some of a shelf, for another process. The user's key does not go with it."""

    event_index: EventIndex
    stretches: list[CachedMonth]
    roll: HolderIndex
    parts: dict[Place, bytes]


@define
class ViewCache:
    """What holds at event `seq`. Its stretches follow one another from the fund's first day."""

    cache: CacheFile
    seq: int = 0
    hash: str = ""
    event_index: EventIndex = Factory(EventIndex)
    closed: list[CachedMonth] = Factory(list)
    open: CachedMonth = Factory(CachedMonth.new)
    roll: HolderIndex = Factory(HolderIndex)
    _stored: set[Place] = Factory(set)
    _unsaved: dict[Place, bytes] = Factory(dict)
    _newest_bulky: deque[tuple[Place, CarriedForward]] = Factory(lambda: deque(maxlen=2))

    @classmethod
    def of(cls, cache: CacheFile) -> "ViewCache":
        """As it was last saved, which may have been from another book."""
        if _CONTENTS not in (stored := cache.places()) or not (content := cache.read(_CONTENTS)):
            return cls(cache)
        *contents, investors, classes = unpacked(content, HolderIndex())
        roll = HolderIndex(investors.split("\n") if classes else (), classes)
        return evolve(cls(cache, *contents), roll=roll, stored=stored)

    @classmethod
    def borrowed(cls, cache: CacheFile, loan: CacheExtract) -> "ViewCache":
        *closed, last = loan.stretches
        return cls(cache, 0, "", loan.event_index, closed, last, loan.roll, unsaved=loan.parts)

    def lent(self, first: int, end: int) -> CacheExtract:
        """With the parts of the stretches in that range, and the state that they start from."""
        keys = {stretch.key for stretch in self.stretches[first:end]}
        places = [place for place in self._stored if place[0] in keys]
        places += [(self.closed[first - 1].key, STATE)] if first else []
        parts = {place: content for place in places if (content := self.cache.read(place))}
        return CacheExtract(self.event_index, self.stretches, self.roll, parts)

    def save(self, seq: int, log_hash: str) -> None:
        while self._newest_bulky:
            place, state = self._newest_bulky.pop()
            self._unsaved[place] = packed(state)
        if not self._unsaved and (seq, log_hash) == (self.seq, self.hash):
            return
        self.seq, self.hash, roll = seq, log_hash, self.roll
        contents = seq, log_hash, self.event_index, self.closed, self.open
        self._unsaved[_CONTENTS] = packed((*contents, "\n".join(roll.investors), roll.classes))
        keys = {_CONTENTS[0], *(stretch.key for stretch in self.stretches)}
        self.cache.write(self._unsaved, keys)
        self._stored |= self._unsaved.keys()
        self._unsaved = {}

    @property
    def stretches(self) -> list[CachedMonth]:
        return [*self.closed, self.open]

    @property
    def newly_closed(self) -> int:
        """How many stretches have never been saved."""
        return sum((stretch.key, PRICES.name) in self._unsaved for stretch in self.closed)

    @property
    def is_heavy(self) -> bool:
        return sum(map(len, self._unsaved.values())) > _MOST_UNSAVED_BYTES

    def forget_unsaved(self) -> None:
        self._unsaved = {}

    def only(self, holds: Callable[[CachedMonth], bool]) -> "ViewCache":
        """Without the open stretch, nor any from the first that does not hold."""
        closed = list(takewhile(holds, self.closed))
        return evolve(
            self, closed=closed, open=CachedMonth.new(), unsaved={}, newest_bulky=deque(maxlen=2)
        )

    def holding(self, day: dt.date) -> CachedMonth:
        return next(stretch for stretch in self.stretches if stretch.day >= day)

    def has(self, stretch: CachedMonth, name: str) -> bool:
        return (place := (stretch.key, name)) in self._stored or place in self._unsaved

    def read(self, stretch: CachedMonth, name: str) -> Any:
        """None if it is not there, or not as this user left it."""
        place = stretch.key, name
        content = self.cache.read(place) if place in self._stored else self._unsaved.get(place)
        if content:
            return unpacked(content, self.roll)
        self._stored.discard(place)
        return None

    def put(self, end: CarriedForward | None, parts: Parts) -> None:
        """With no `end`, they are the open stretch's, whose newcomers the shelf's roll lacks."""
        stretch = self.open
        if end and (not self.closed or end.day > self.closed[-1].day):
            self.closed.append(CachedMonth.new(end))
            self.open, self.roll = CachedMonth.new(), end.roll
        if end:
            stretch = next(each for each in reversed(self.closed) if each.day == end.day)
        for name, part in parts.items():
            if self.has(stretch, name):
                continue
            if name == STATE and _is_bulky(part):
                self._newest_bulky.append(((stretch.key, name), part))
            else:
                self._unsaved[stretch.key, name] = packed(part, with_roll=end is None)


def _is_bulky(state: CarriedForward) -> bool:
    """Losses take the most room, and a replay gets them again from the last performance day."""
    settled = state.settled
    losses = len(settled.losses.by_period) * len(settled.balances)
    return losses > _MOST_LOSSES_EACH_MONTH and settled.marked.day != state.day


class MonthCollector:
    """Cuts a replay into stretches, where a shelf's own end and then by the month."""

    def __init__(self, closed: Sequence[CachedMonth], views: Iterable[View[Any]]) -> None:
        self._ends, self._viewer = {stretch.day for stretch in closed}, Viewer()
        self._last_end = max(self._ends, default=dt.date.min)
        self.begin(views)

    def begin(self, views: Iterable[View[Any]]) -> None:
        self._views = list(views)
        self.parts: Parts = {view.name: [] for view in self._views}

    def see(self, day: Day) -> dict[str, Any]:
        seen = self._viewer.see(day, self._views)
        for name in seen.keys() & self.parts.keys():
            self.parts[name].append((day.date, seen[name]))
        fee_days = len(self.parts.get(FEE_ROWS.name, ()))
        if fee_days > 1 and fee_days * len(day.register.roll) > _MOST_ROWS_OF_SEVERAL_DAYS:
            del self.parts[FEE_ROWS.name]
        if day.carried and self._ends_on(day.carried):
            self.parts[STATE] = day.carried
        return seen

    @property
    def end(self) -> CarriedForward | None:
        """The state, if the day last seen ended a stretch."""
        return self.parts.get(STATE)

    def _ends_on(self, fee_day: CarriedForward) -> bool:
        if fee_day.day <= self._last_end:
            return fee_day.day in self._ends
        last = month_end(fee_day.day)
        return fee_day.settled.since.through >= last or fee_day.horizon > last
