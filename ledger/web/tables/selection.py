"""Picks the records of a listing that a page is about, and puts them in order."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from operator import attrgetter
from typing import Any, Protocol

from attrs import evolve, frozen

from events.money import sum_of
from ledger.web.tables.searching import Search

_RECORDS_PER_READ = 2000


def attribute_of(column: str) -> str:
    """Returns the name of the field that holds a column."""
    return "share_class" if column == "class" else column


class Records(Protocol):
    """Lets a listing be searched, sorted and summed without making each of its records."""

    def __len__(self) -> int: ...

    def keys(self, column: str) -> Sequence[Any]:
        """Returns for each record a key that sorts as its value does, and is false if empty."""

    def total(self, column: str, places: Sequence[int]) -> Decimal: ...

    def take(self, places: Sequence[int]) -> list[Any]: ...


@frozen
class RecordList:
    """Gives the `Records` interface to records that have been made already."""

    records: Sequence[Any]

    def __len__(self) -> int:
        return len(self.records)

    def keys(self, column: str) -> Sequence[Any]:
        return list(map(attrgetter(attribute_of(column)), self.records))

    def total(self, column: str, places: Sequence[int]) -> Decimal:
        amounts: Sequence[Decimal] = self.keys(column)
        return sum_of(map(amounts.__getitem__, places))

    def take(self, places: Sequence[int]) -> list[Any]:
        return [self.records[place] for place in places]


@frozen
class Selection:
    """Holds some of a listing's records in an order, as their places in the listing."""

    records: Records
    places: Sequence[int]

    @classmethod
    def of(cls, records: Records | list[Any] | tuple[Any, ...]) -> "Selection":
        whole = RecordList(records) if isinstance(records, list | tuple) else records
        return cls(whole, range(len(whole)))

    def __len__(self) -> int:
        return len(self.places)

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _RECORDS_PER_READ):
            yield from self.between(start, start + _RECORDS_PER_READ)

    def between(self, start: int, stop: int) -> list[Any]:
        return self.records.take(some) if (some := self.places[start:stop]) else []

    def first(self) -> Any:
        return next(iter(self.between(0, 1)), None)

    def has_any(self, column: str) -> bool:
        """Tells whether some record's value in the column is neither empty nor zero."""
        return any(map(self.records.keys(column).__getitem__, self.places))

    def varies(self, column: str) -> bool:
        return len(set(map(self.records.keys(column).__getitem__, self.places))) > 1

    def total(self, column: str) -> Decimal:
        return self.records.total(column, self.places)

    def searched(
        self, text: str | None, names: Mapping[str, str], columns: Sequence[str] = ()
    ) -> "Selection":
        """Keeps the records with the words in their investor's id or name, or in those columns."""
        if not (search := Search(text)).words:
            return self
        ids = [investor or "" for investor in self.records.keys("investor")]
        if not columns:
            found = search.among(ids, names)
            return evolve(self, places=[at for at in self.places if ids[at] in found])
        texts = list(zip(ids, *map(self.records.keys, columns), strict=True))
        kept = [at for at in self.places if search.finds(names.get(ids[at], ""), *texts[at])]
        return evolve(self, places=kept)

    def sorted(self, column: str, descends: bool) -> "Selection":
        """Sorts by a column. Empty values are the smallest, and `all` among amounts the largest."""
        keys = self.records.keys(column)
        if len(set(map(type, keys))) > 1:
            keys = [
                (key is not None, isinstance(key, str), 0 if key is None else key) for key in keys
            ]
        return evolve(self, places=sorted(self.places, key=keys.__getitem__, reverse=descends))
