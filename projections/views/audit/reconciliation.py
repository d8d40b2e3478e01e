"""Compares someone else's figures with the book's."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from events.money import EXACT, decimals_of, from_minor, sum_of
from projections.engine import Day, DayRows, RowAmounts
from projections.views.cash.owed import CashBook
from projections.views.figures.balances import each_row, price_of
from projections.views.figures.rows import Row

OF_A_STAKE = (*RowAmounts._fields, "weight", "units", "price")
OF_AN_ACCOUNT = ("owed", "instructed")
# Others round these as they please. None is taken to be rounded to fewer decimals than here.
FEWEST_PLACES = {"weight": 4, "units": 2, "price": 2}


class RowKey(NamedTuple):
    """Names one row of their file."""

    investor: str
    part: str | None  # a class or an account. None, in a file that names none: all of theirs


# date -> row -> column -> amount
TheirFigures = Mapping[dt.date, Mapping[RowKey, Mapping[str, Decimal]]]


@frozen
class Difference:
    """Holds a figure on which the two sides differ, or a row that one side lacks."""

    date: dt.date
    investor: str
    figure: str
    theirs: Decimal | None
    ours: Decimal | None
    difference: Decimal | None  # theirs less ours
    note: str = ""
    share_class: str = ""


def places_used(theirs: TheirFigures) -> dict[str, int]:
    """Returns to how many decimals they round each of their columns that is not money."""
    places: dict[str, int] = {}
    for figures in (figures for rows in theirs.values() for figures in rows.values()):
        for name in FEWEST_PLACES.keys() & figures.keys():
            places[name] = max(places.get(name, FEWEST_PLACES[name]), decimals_of(figures[name]))
    return places


def of_stakes(
    theirs: TheirFigures, days: Iterable[Day], tolerance: Decimal
) -> Iterator[Difference]:
    """Yields the differences in investors' rows, on the dates that their file has."""
    places, valuation_days = places_used(theirs), []
    for day in days:
        valuation_days.append(day.date)
        if day.date in theirs:
            yield from _ValuationDay(day.stakes.rows(), tolerance, places).compare(theirs[day.date])
    for date in theirs.keys() - set(valuation_days):
        note = "missing from the book, where this is not a valuation day"
        if earlier := [day for day in valuation_days if day < date]:
            note += f"; the last before it is {earlier[-1]}"
        for key, figures in theirs[date].items():
            yield _lone_row(date, key, figures.get("post_fee_nav"), None, note)


class _ValuationDay:
    """Compares their rows of one date with the book's."""

    def __init__(self, day_rows: DayRows, tolerance: Decimal, places: Mapping[str, int]) -> None:
        self._day_rows, self._tolerance, self._places = day_rows, tolerance, places
        self._whole = from_minor(day_rows.totals().pre_fee_nav, day_rows.places)

    def compare(self, theirs: Mapping[RowKey, Mapping[str, Decimal]]) -> Iterator[Difference]:
        date, by_class = self._day_rows.date, any(key.part is not None for key in theirs)
        ours: dict[RowKey, list[Row]] = defaultdict(list)
        for row in each_row(self._day_rows.select()):
            ours[RowKey(row.investor, row.share_class if by_class else None)].append(row)
        for key in theirs.keys() | ours.keys():
            if key not in ours:
                stated = theirs[key].get("post_fee_nav")
                yield _lone_row(date, key, stated, None, "missing from the book")
            elif key not in theirs:
                held = _sum(ours[key], "post_fee_nav")
                yield _lone_row(date, key, None, held, "missing from the file")
            else:
                for figure in filter(theirs[key].__contains__, OF_A_STAKE):
                    yield from self._differ(key, figure, theirs[key][figure], ours[key])

    def _differ(
        self, key: RowKey, figure: str, stated: Decimal, rows: list[Row]
    ) -> Iterator[Difference]:
        day, name = self._day_rows, key.part or ""
        if figure in ("units", "price") and len(rows) > 1:
            note = "held in several classes, so the file needs a class column"
            yield Difference(day.date, key.investor, figure, stated, None, None, note)
            return
        price = price_of(day.prices, rows[0].share_class, day.price_places)
        if (price if figure == "price" else getattr(rows[0], figure)) is None:
            note = "the class has no units" if figure == "price" else "the class pays the fees"
            if stated:
                yield Difference(day.date, key.investor, figure, stated, None, None, note, name)
            return
        price = price or Decimal(0)
        ours = price if figure == "price" else _sum(rows, figure)
        size = (gap := EXACT.subtract(stated, ours)).copy_abs()
        is_exact = figure == "units" and day.units  # they are registered, and not worked out
        if figure in FEWEST_PLACES and not is_exact:
            places = min(self._places[figure], decimals_of(ours))
            if size <= from_minor(5 * len(rows), places + 1):
                return
            # The tolerance is money, so it is held against what the difference is worth.
            worth = {"weight": self._whole, "units": price, "price": rows[0].units}[figure]
            size = EXACT.multiply(size, max(worth, Decimal(1)))
        if size > (0 if is_exact else self._tolerance):
            yield Difference(day.date, key.investor, figure, stated, ours, gap, "", name)


def _sum(rows: Iterable[object], figure: str) -> Decimal:
    return sum_of(each for row in rows if (each := getattr(row, figure)) is not None)


def _lone_row(
    date: dt.date, key: RowKey, theirs: Decimal | None, ours: Decimal | None, note: str
) -> Difference:
    return Difference(date, key.investor, "row", theirs, ours, None, note, key.part or "")


def of_accounts(theirs: TheirFigures, book: CashBook, tolerance: Decimal) -> Iterator[Difference]:
    """Yields the differences in what is owed. A balance that one side omits is zero there."""
    zero = from_minor(0, book.places)
    for date, rows in theirs.items():
        by_account = any(key.part is not None for key in rows)
        ours = defaultdict(list)
        for owed in book.owed(date):
            ours[RowKey(owed.investor, owed.account if by_account else None)].append(owed)
        for key in sorted(rows.keys() | ours.keys(), key=str):
            for name, stated in rows.get(key, {"owed": zero}).items():
                own = EXACT.add(zero, _sum(ours[key], name))
                if (gap := EXACT.subtract(stated, own)).copy_abs() > tolerance:
                    figure = f"{name}_{key.part}" if key.part else name
                    if key in rows:
                        yield Difference(date, key.investor, figure, stated, own, gap)
                    else:
                        note = "missing from the file"
                        yield Difference(date, key.investor, figure, None, own, None, note)
