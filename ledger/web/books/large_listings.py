"""Searches, sorts and totals the long listings as columns, and makes only one page's records."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import chain, compress
from operator import attrgetter, itemgetter
from typing import Any

from attrs import frozen

from events.money import from_minor
from projections.engine import DayRows, DealRecord
from projections.views.figures.balances import each_row
from projections.views.figures.daily import DEAL_FIELDS, DayDeals
from projections.views.figures.listings import deal_row, deal_units
from projections.views.figures.rows import Deal, Row, UnitsHeld
from projections.views.figures.unit_register import UnitRegister

_DEALT = {"class": "share_class", "management_fee": "management", "performance_fee": "performance"}
# A unit fund's deal states these itself.
_OF_UNITS: dict[str, Callable[[Any], Any]] = {
    "price": attrgetter("price"),
    "tax": attrgetter("tax"),
    "units": lambda deal: from_minor(deal.number, deal.places),
}


class BalanceColumns:
    """Gives the rows of one day to a page."""

    def __init__(self, day: DayRows, share_class: str | None = None) -> None:
        self._rows = day.select(None, share_class)
        self._numbers = self._rows.numbers()

    def __len__(self) -> int:
        return len(self._rows)

    def keys(self, column: str) -> Sequence[Any]:
        if column in self._numbers:
            return list(self._numbers[column].counts.tolist())
        return self._rows.classes() if column == "class" else self._rows.investors()

    def total(self, column: str, places: Sequence[int]) -> Decimal:
        return self._numbers[column].total(places)

    def take(self, places: Sequence[int]) -> list[Row]:
        return list(each_row(self._rows.take(places)))


class DealColumns:
    """Gives the deals of some days to a page, in dealing order."""

    def __init__(self, days: Iterable[DayDeals], share_class: str | None = None) -> None:
        self._days = list(days)
        kinds, classes = self._all("type"), self._all("share_class")
        self._is_listed = [
            kind != "distribution" and share_class in (None, name)
            for kind, name in zip(kinds, classes, strict=True)
        ]
        self._kept: dict[str, list[Any]] = {}

    def _all(self, field: str) -> Iterable[Any]:
        return chain.from_iterable(day.columns[field] for day in self._days)

    def _listed(self, field: str) -> list[Any]:
        if field not in self._kept:
            self._kept[field] = list(compress(self._all(field), self._is_listed))
        return self._kept[field]

    @cached_property
    def _day_of(self) -> list[Any]:
        every = chain.from_iterable([each.day] * len(each.columns["ref"]) for each in self._days)
        return list(compress(every, self._is_listed))

    def __len__(self) -> int:
        return len(self._day_of)

    def keys(self, column: str) -> Sequence[Any]:
        if column in _OF_UNITS and any(self._listed("units")):
            return list(map(_OF_UNITS[column], self._listed("units")))
        if column == "tax":
            return [0] * len(self)
        if column == "price":
            return [d.prices[c] for d, c in zip(self._day_of, self.keys("class"), strict=True)]
        if column == "units":
            return list(compress(chain.from_iterable(map(deal_units, self._days)), self._is_listed))
        return self._listed(_DEALT.get(column, column))

    def total(self, column: str, places: Sequence[int]) -> Decimal:
        return from_minor(sum(map(self.keys(column).__getitem__, places)), self._day_of[0].places)

    def take(self, places: Sequence[int]) -> list[Deal]:
        columns = [self._listed(field) for field in DEAL_FIELDS]
        return [deal_row(DealRecord(*(c[at] for c in columns)), self._day_of[at]) for at in places]


@frozen
class UnitColumns:
    """Gives the lines of the unit register to a page."""

    _register: UnitRegister

    def __len__(self) -> int:
        return len(self._register.holders)

    def keys(self, column: str) -> Sequence[Any]:
        if column in self._register.counts:
            return self._register.counts[column]
        return list(map(itemgetter(column == "class"), self._register.holders))

    def total(self, column: str, places: Sequence[int]) -> Decimal:
        return self._register.total(column, places)

    def take(self, places: Sequence[int]) -> list[UnitsHeld]:
        return self._register.lines(places)
