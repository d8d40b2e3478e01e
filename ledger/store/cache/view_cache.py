"""Keeps the views of past days, month by month, so that a question needs no replay.

A *closed* month ends on its last fee day, and also keeps the state that this day carried forward,
from which a replay can resume. The days after the last closed month are the *open* month.
"""

import datetime as dt
import secrets
from collections import deque
from collections.abc import Callable
from itertools import takewhile
from typing import Any, NamedTuple

from attrs import Factory, define, evolve

from ledger.store.cache.cache_file import CacheFile, Place
from ledger.store.cache.event_index import EventIndex
from ledger.store.cache.packing import holders_as_text, holders_from_text, packed, unpacked
from projections.engine import CarriedForward, HolderList
from projections.views.figures.daily import PRICES

STATE = "state"
_CONTENTS = ("", "contents")
_MOST_UNSAVED_BYTES = 32 * 2**20

# A month's parts, by name: its STATE, and for each view a (date, value) of each day that has one.
Parts = dict[str, Any]


class CachedMonth(NamedTuple):
    """Names one month of the cache. The open month has the last possible dates."""

    day: dt.date  # its last fee day
    horizon: dt.date  # no event dated after this can change it
    stakes: int  # how many had dealt by its end
    key: str  # random, so that a month which is worked out anew never finds the old one's parts

    @classmethod
    def new(cls, end: CarriedForward | None = None) -> "CachedMonth":
        key = secrets.token_hex(8)
        if end is None:
            return cls(dt.date.max, dt.date.max, 0, key)
        return cls(end.day, end.horizon, end.stakes.holders.count, key)


class CacheExtract(NamedTuple):
    """Holds some months of a cache for another process, which does not get the user's key."""

    event_index: EventIndex
    months: list[CachedMonth]
    holders: HolderList
    parts: dict[Place, bytes]


@define
class ViewCache:
    """Holds the months that are right for the log up to event `seq`, from the fund's first on."""

    file: CacheFile
    seq: int = 0
    hash: str = ""
    event_index: EventIndex = Factory(EventIndex)
    closed: list[CachedMonth] = Factory(list)
    open: CachedMonth = Factory(CachedMonth.new)
    _holders: HolderList = Factory(holders_from_text)  # shared by the closed months' parts
    _saved: set[Place] = Factory(set)
    _unsaved: dict[Place, bytes] = Factory(dict)
    # Of the bulky states, a long replay saves only the newest.
    _newest_bulky: deque[tuple[Place, CarriedForward]] = Factory(lambda: deque(maxlen=2))

    @classmethod
    def load(cls, file: CacheFile) -> "ViewCache":
        """Returns the cache as it was last saved, which may have been for another book."""
        if _CONTENTS not in (saved := file.places()) or not (content := file.read(_CONTENTS)):
            return cls(file)
        *contents, holders = unpacked(content)
        return evolve(cls(file, *contents), holders=holders_from_text(*holders), saved=saved)

    def save(self, seq: int, log_hash: str) -> None:
        """Writes what is new, as being right for the log up to that event."""
        while self._newest_bulky:
            place, state = self._newest_bulky.pop()
            self._unsaved[place] = packed(state)
        if not self._unsaved and (seq, log_hash) == (self.seq, self.hash):
            return
        self.seq, self.hash = seq, log_hash
        contents = seq, log_hash, self.event_index, self.closed, self.open
        self._unsaved[_CONTENTS] = packed((*contents, holders_as_text(self._holders)))
        self.file.write(self._unsaved, {_CONTENTS[0], *(month.key for month in self.months)})
        self._saved |= self._unsaved.keys()
        self._unsaved = {}

    def extract(self, first: int, end: int) -> CacheExtract:
        """Returns the months numbered in that range, with the state that they start from."""
        keys = {month.key for month in self.months[first:end]}
        places = [place for place in self._saved if place[0] in keys]
        places += [(self.closed[first - 1].key, STATE)] if first else []
        parts = {place: content for place in places if (content := self.file.read(place))}
        return CacheExtract(self.event_index, self.months, self._holders, parts)

    @classmethod
    def from_extract(cls, file: CacheFile, extract: CacheExtract) -> "ViewCache":
        event_index, (*closed, last), holders, parts = extract
        return cls(file, 0, "", event_index, closed, last, holders, unsaved=parts)

    @property
    def months(self) -> list[CachedMonth]:
        return [*self.closed, self.open]

    @property
    def newly_closed(self) -> int:
        """Counts the closed months that have never been saved."""
        return sum((month.key, PRICES.name) in self._unsaved for month in self.closed)

    @property
    def has_much_unsaved(self) -> bool:
        return sum(map(len, self._unsaved.values())) > _MOST_UNSAVED_BYTES

    def forget_unsaved(self) -> None:
        self._unsaved = {}

    def keeping(self, is_right: Callable[[CachedMonth], bool]) -> "ViewCache":
        """Returns a cache of only the closed months before the first that is no longer right."""
        closed = list(takewhile(is_right, self.closed))
        return evolve(
            self, closed=closed, open=CachedMonth.new(), unsaved={}, newest_bulky=deque(maxlen=2)
        )

    def month_of(self, day: dt.date) -> CachedMonth:
        return next(month for month in self.months if month.day >= day)

    def has_dealt(self, investor: str) -> bool:
        """Says whether the investor has dealt in any closed month."""
        return bool(self.closed) and investor in self._holders.investors()[: self.closed[-1].stakes]

    def has(self, month: CachedMonth, name: str) -> bool:
        return (place := (month.key, name)) in self._saved or place in self._unsaved

    def read(self, month: CachedMonth, name: str) -> Any:
        """Returns one part of a month, or None if it is missing or not as this user left it."""
        place = month.key, name
        content = self.file.read(place) if place in self._saved else self._unsaved.get(place)
        if content:
            return unpacked(content, self._holders)
        self._saved.discard(place)
        return None

    def put(self, end: CarriedForward | None, parts: Parts) -> None:
        """Adds the parts that are missing from the month with that end, or from the open month."""
        month = self._closed_month(end) if end else self.open
        for name, part in parts.items():
            if self.has(month, name):
                continue
            if name == STATE and part.stakes.is_bulky:
                self._newest_bulky.append(((month.key, name), part))
            else:
                # The open month may have newcomers, whom the shared list of holders lacks.
                self._unsaved[month.key, name] = packed(part, with_holders=end is None)

    def _closed_month(self, end: CarriedForward) -> CachedMonth:
        """Returns the month with that end, and closes it first if it is new."""
        if not self.closed or end.day > self.closed[-1].day:
            self.closed.append(CachedMonth.new(end))
            self.open, self._holders = CachedMonth.new(), end.stakes.holders
        return next(month for month in reversed(self.closed) if month.day == end.day)
