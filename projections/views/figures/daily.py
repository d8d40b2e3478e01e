"""Declares the views that are read off each day in turn. They are plain values, fit to cache."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from attrs import fields_dict, frozen

from events.money import from_minor
from projections.engine import ClassStakes, Day, DayRows, DealRecord, Movement, RowAmounts
from projections.views.figures.balances import price_of, status_of
from projections.views.figures.classes import ClassFigures, class_figures
from projections.views.figures.rows import Nav

Value = TypeVar("Value")


class DaySummary(NamedTuple):
    """Holds a valuation day's prices, and the little else that every listing needs of it."""

    date: dt.date
    prices: Mapping[str, int]
    places: int
    price_places: int
    is_fee_day: bool
    is_emptied: bool  # it left the fund with no holder
    versions: tuple[int, int]  # of the terms: the fee period's, and the performance period's
    empty_classes: tuple[str, ...] | None  # of a unit fund: those left with no units

    def has_no_holder_in(self, name: str) -> bool:
        """Says so of a class of a unit fund. Any other has a price while the fund has a holder."""
        return self.is_emptied if self.empty_classes is None else name in self.empty_classes


class DayTotals(NamedTuple):
    """Holds the sums of a day's rows, by class. The key None stands for the whole fund."""

    day: DaySummary
    investors: Mapping[str | None, int]
    lines: Mapping[str | None, RowAmounts]
    flows: Mapping[tuple[str, str], int]  # of that day's deals, by type and class

    def nav(self, share_class: str | None = None) -> Nav:
        day, sums = self.day, self.lines[share_class]
        return Nav(
            date=day.date,
            status=status_of(day.is_fee_day),
            investors=self.investors[share_class],
            price=price_of(day.prices, share_class, day.price_places),
            **{name: from_minor(amount, day.places) for name, amount in sums._asdict().items()},
        )


DEAL_FIELDS = list(fields_dict(DealRecord))[:12]  # up to its units


class DayDeals(NamedTuple):
    """Holds a day's deals, a column for each of `DEAL_FIELDS`."""

    day: DaySummary
    columns: dict[str, tuple[Any, ...]]

    def of(self, investor: str | None = None) -> list[DealRecord]:
        """Returns one investor's deals, or everyone's."""
        if investor is not None and investor not in self.columns["investor"]:
            return []
        deals = (DealRecord(*fields) for fields in zip(*self.columns.values(), strict=True))
        return [deal for deal in deals if investor in (None, deal.investor)]


@frozen
class View(Generic[Value]):
    """Names a function of a day. A function that returns None has nothing for that day."""

    name: str
    of: Callable[[Day], Value | None]


def _summary(day: Day) -> DaySummary:
    empty = None
    if isinstance(day.stakes, ClassStakes):
        empty = tuple(name for name, own in day.stakes.classes.items() if not own.units)
    return DaySummary(
        date=day.date,
        prices=day.prices,
        places=day.places,
        price_places=day.price_places,
        is_fee_day=day.is_fee_day,
        is_emptied=not day.value_after,
        versions=(day.terms.version.number, day.terms.performance.number),
        empty_classes=empty,
    )


def day_totals(day: Day) -> DayTotals:
    sums, flows = day.stakes.totals(), Counter[tuple[str, str]]()
    for deal in day.deals:
        flows[deal.type, deal.share_class] += deal.flow
    investors = {name: day.stakes.count_investors(name) for name in sums}
    return DayTotals(_summary(day), investors, sums, dict(flows))


def _deals(day: Day) -> DayDeals | None:
    if not day.deals:
        return None
    columns = zip(*map(attrgetter(*DEAL_FIELDS), day.deals), strict=True)
    return DayDeals(_summary(day), dict(zip(DEAL_FIELDS, columns, strict=True)))


PRICES = View("prices", _summary)
TOTALS = View("totals", day_totals)
FEE_TOTALS = View[DayTotals]("fee totals", lambda day: day_totals(day) if day.is_fee_day else None)
DEALS = View("deals", _deals)
FEE_ROWS = View[DayRows]("fee rows", lambda day: day.stakes.rows() if day.is_fee_day else None)
OWED = View[list[Movement]]("owed", lambda day: day.movements or None)
CLASSES = View[list[ClassFigures]]("classes", class_figures)
# These add little to a replay. TOTALS visits every stake on every day.
CHEAP_VIEWS: tuple[View[Any], ...] = (PRICES, FEE_TOTALS, DEALS, FEE_ROWS, OWED, CLASSES)
VIEWS = (*CHEAP_VIEWS, TOTALS)


def values_of(day: Day, views: Iterable[View[Any]]) -> dict[str, Any]:
    """Returns, by the view's name, what each of those views has for the day."""
    return {view.name: value for view in views if (value := view.of(day)) is not None}


class Viewing(Protocol):
    """Gives a view of each valuation day in a range, by a replay or from the cache."""

    def __call__(self, view: View[Value], first: dt.date, last: dt.date, /) -> Iterator[Value]: ...
