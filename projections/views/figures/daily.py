"""The views that are read off each day in turn. They are plain values, so they can be stored."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from attrs import fields_dict, frozen

from events.money import from_minor
from projections.engine import Day, DealRecord, Movement
from projections.views.figures.balances import DayRows, DealSums, RowAmounts, price_of
from projections.views.figures.rows import Nav

Seen = TypeVar("Seen")


class DaySummary(NamedTuple):
    """A valuation day in outline."""

    date: dt.date
    prices: Mapping[str, int]
    places: int
    price_places: int
    is_fee_day: bool
    is_emptied: bool  # it left the fund with no holder
    versions: tuple[int, int]  # of the terms: the fee period's, and the performance period's


class DayTotals(NamedTuple):
    """Under the key None stands the whole fund, and under its name each class."""

    day: DaySummary
    investors: Mapping[str | None, int]
    lines: Mapping[str | None, RowAmounts]
    flows: Mapping[tuple[str, str], int]  # of that day's deals, by type and class

    def nav(self, share_class: str | None = None) -> Nav:
        day, line = self.day, self.lines[share_class]
        return Nav(
            date=day.date,
            status="final" if day.is_fee_day else "accrued",
            investors=self.investors[share_class],
            price=price_of(day.prices, share_class, day.price_places),
            **{name: from_minor(amount, day.places) for name, amount in line._asdict().items()},
        )


DEAL_FIELDS = list(fields_dict(DealRecord))[:10]  # up to its fees


class DayDeals(NamedTuple):
    day: DaySummary
    columns: dict[str, tuple[Any, ...]]  # by the fields of a Dealt

    def of(self, investor: str | None = None) -> list[DealRecord]:
        if investor is not None and investor not in self.columns["investor"]:
            return []
        deals = (DealRecord(*fields) for fields in zip(*self.columns.values(), strict=True))
        return [deal for deal in deals if investor in (None, deal.investor)]


@frozen
class View(Generic[Seen]):
    name: str
    of: Callable[[Day, DealSums], Seen | None]  # None: the day has nothing for it


def _priced(day: Day, _moved: DealSums) -> DaySummary:
    places, terms = (day.places, day.price_places), day.register.terms
    versions = terms.version.number, terms.performance.number
    return DaySummary(day.date, day.prices, *places, day.is_fee_day, not day.value_after, versions)


def _totals(day: Day, moved: DealSums) -> DayTotals:
    day_rows, flows = DayRows(day, moved), Counter[tuple[str, str]]()
    for deal in day.deals:
        flows[deal.type, deal.share_class] += deal.flow
    investors: dict[str | None, int] = {None: day_rows.count()}
    lines: dict[str | None, RowAmounts] = {None: day_rows.totals()}
    for name in day.prices:
        is_alone = len(day.prices) == 1
        investors[name] = investors[None] if is_alone else day_rows.count(name)
        lines[name] = lines[None] if is_alone else day_rows.totals(name)
    return DayTotals(_priced(day, moved), investors, lines, dict(flows))


def _fee_totals(day: Day, moved: DealSums) -> DayTotals | None:
    return _totals(day, moved) if day.is_fee_day else None


def nav_of(day: Day) -> Nav:
    return _totals(day, DealSums()).nav()


def _deals(day: Day, moved: DealSums) -> DayDeals | None:
    if not day.deals:
        return None
    columns = zip(*map(attrgetter(*DEAL_FIELDS), day.deals), strict=True)
    return DayDeals(_priced(day, moved), dict(zip(DEAL_FIELDS, columns, strict=True)))


def _fee_rows(day: Day, moved: DealSums) -> DayRows | None:
    return DayRows(day, moved) if day.is_fee_day else None


def _owed(day: Day, _moved: DealSums) -> list[Movement] | None:
    return day.movements or None


PRICES: View[DaySummary] = View("prices", _priced)
TOTALS: View[DayTotals] = View("totals", _totals)
FEE_TOTALS: View[DayTotals] = View("fee totals", _fee_totals)
DEALS: View[DayDeals] = View("deals", _deals)
FEE_ROWS: View[DayRows] = View("fee rows", _fee_rows)
OWED: View[list[Movement]] = View("owed", _owed)
# These add little to a replay. TOTALS visits every stake on every day.
CHEAP_VIEWS: tuple[View[Any], ...] = (PRICES, FEE_TOTALS, DEALS, FEE_ROWS, OWED)
VIEWS = (*CHEAP_VIEWS, TOTALS)


class Viewer:
    """Is shown every day of a replay, in order."""

    def __init__(self) -> None:
        self._moved = DealSums()

    def see(self, day: Day, views: Iterable[View[Any]]) -> dict[str, Any]:
        seen = {view.name: view.of(day, self._moved) for view in views}
        if day.is_fee_day:
            self._moved = DealSums()
        return {name: each for name, each in seen.items() if each is not None}


class Viewing(Protocol):
    """Gives a view of each valuation day in a range, by a replay or from where it was stored."""

    def __call__(self, view: View[Seen], first: dt.date, last: dt.date, /) -> Iterator[Seen]: ...
