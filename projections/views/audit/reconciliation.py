"""Compares someone else's figures with the book's."""

import datetime as dt
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from attrs import frozen

from events.messages import message
from events.money import EXACT, decimals_of, from_minor, sum_of
from projections.engine import Day, RowAmounts
from projections.views.audit.likely_step import OF_CLASSES, OF_STAKES, OwnFigures, likely_step
from projections.views.cash.owed import CashBook
from projections.views.figures.balances import each_row, price_of
from projections.views.figures.daily import day_totals
from projections.views.figures.rows import Nav, Row

OF_A_STAKE = (*RowAmounts._fields, "weight", "units", "price")
OF_AN_ACCOUNT = ("owed", "instructed")
# Others round these as they please. None is taken to be rounded to fewer decimals than here.
FEWEST_PLACES = {"weight": 4, "units": 2, "price": 2}
_NOT_IN_THE_FILE = message("missing from the file")


class RowKey(NamedTuple):
    """Names one row of their file."""

    investor: str  # empty: the whole fund or class, or an account that is no investor's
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
    step: str = ""  # of `explain`: a guess at where the two sides part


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
    """Yields the differences in the rows of investors and of the fund, on their file's dates."""
    places, valuation_days = places_used(theirs), []
    for day in days:
        valuation_days.append(day.date)
        if day.date in theirs:
            yield from _ValuationDay(day, tolerance, places).compare(theirs[day.date])
    for date in theirs.keys() - set(valuation_days):
        note = message("missing from the book, where this is not a valuation day")
        if earlier := bisect(valuation_days, date):
            note += message("; the last before it is {day}", day=valuation_days[earlier - 1])
        for key, figures in theirs[date].items():
            yield _lone_row(date, key, figures.get("post_fee_nav"), None, note, "valuation")


class _ValuationDay:
    """Compares their rows of one date with the book's."""

    def __init__(self, day: Day, tolerance: Decimal, places: Mapping[str, int]) -> None:
        self._day, self._tolerance, self._places = day, tolerance, places
        self._has_fixed_units = day.terms.version.terms.has_fixed_units
        self._totals = day_totals(day)
        self._dealt = Counter[RowKey]()
        for deal in day.deals:
            for key in product((deal.investor, ""), (deal.share_class, None)):
                self._dealt[RowKey(*key)] += deal.flow

    def compare(self, theirs: Mapping[RowKey, Mapping[str, Decimal]]) -> Iterator[Difference]:
        if "" not in self._totals.lines:  # then a row that names no class is the whole fund's
            theirs = {RowKey("", None) if k == ("", "") else k: row for k, row in theirs.items()}
        stakes = [key for key in theirs if key.investor]
        date, by_class = self._day.date, any(key.part is not None for key in stakes)
        ours: dict[RowKey, list[Row | Nav]] = defaultdict(list)
        for row in each_row(self._day.stakes.rows().select()) if stakes else ():
            ours[RowKey(row.investor, row.share_class if by_class else None)].append(row)
        for key in theirs:
            if not key.investor and key.part in self._totals.lines:
                ours[key].append(self._totals.nav(key.part))
        for key in theirs.keys() | ours.keys():
            if key not in ours:
                stated = theirs[key].get("post_fee_nav")
                yield _lone_row(date, key, stated, None, message("missing from the book"))
            elif key not in theirs:
                held = _sum(ours[key], "post_fee_nav")
                yield _lone_row(date, key, None, held, _NOT_IN_THE_FILE)
            else:
                yield from self._of_row(key, theirs[key], ours[key])

    def _of_row(
        self, key: RowKey, theirs: Mapping[str, Decimal], rows: Sequence[Row | Nav]
    ) -> Iterator[Difference]:
        day, name = self._day, key.part or ""
        classes = [row.share_class for row in rows if isinstance(row, Row)]
        classes = classes or ([*day.prices] if key.part is None else [name])
        price = price_of(day.prices, classes[0], day.price_places) if classes else None
        units, roundings = self._units(key, rows, price if "units" not in theirs else None)
        own = {"price": price, "units": units}
        # The tolerance is money, so it is held against what a difference is worth.
        whole = from_minor(self._totals.lines[None].pre_fee_nav, day.places)
        worth = {"weight": whole, "units": price or Decimal(0), "price": units}
        gaps, found = {}, []
        for figure in filter(theirs.__contains__, OF_A_STAKE):
            stated, ours = theirs[figure], own.get(figure)
            if figure not in own and getattr(rows[0], figure) is not None:
                ours = _sum(rows, figure)
            if note := _why_not_compared(figure, ours, classes):
                if stated:
                    yield Difference(day.date, key.investor, figure, stated, None, None, note, name)
                continue
            assert ours is not None
            size = (gap := EXACT.subtract(stated, ours)).copy_abs()
            is_exact = figure == "units" and self._has_fixed_units  # registered, not worked out
            if figure in FEWEST_PLACES and not is_exact:
                places = min(self._places[figure], decimals_of(ours))
                if size <= from_minor(5 * (1 if figure == "price" else roundings), places + 1):
                    continue
                size = EXACT.multiply(size, max(worth[figure], Decimal(1)))
            if size > (0 if is_exact else self._tolerance):
                gaps[figure] = size
                found.append((figure, stated, ours, gap))
        step = self._likely_step(key, gaps, theirs, rows, units) if gaps else ""
        yield from (Difference(day.date, key.investor, *each, "", name, step) for each in found)

    def _units(
        self, key: RowKey, rows: Sequence[Row | Nav], roughly_at: Decimal | None
    ) -> tuple[Decimal, int]:
        """Returns the units of a row, and how many rounded figures they are the sum of.

        Given a price, it estimates the fund's units, and visits no holder.
        """
        if key.investor:
            return _sum(rows, "units"), len(rows)
        if roughly_at:
            return rows[0].post_fee_nav / roughly_at, 1
        held = self._day.stakes.rows().select(None, key.part)
        return held.numbers()["units"].total(range(len(held))), len(held)

    def _likely_step(
        self,
        key: RowKey,
        gaps: Mapping[str, Decimal],
        stated: Collection[str],
        rows: Sequence[Row | Nav],
        units: Decimal,
    ) -> str:
        own = OwnFigures(
            management=_sum(rows, "management_fee"),
            performance=max(_sum(rows, "performance_fee"), _sum(rows, "performance_fee_accrued")),
            dealt=from_minor(self._dealt[key], self._day.places),
            last_digit=units.scaleb(-self._day.price_places),
        )
        is_class = self._has_fixed_units and not key.investor
        return likely_step(gaps, stated, own, OF_CLASSES if is_class else OF_STAKES)


def _why_not_compared(figure: str, ours: Decimal | None, classes: Sequence[str]) -> str:
    if figure in ("units", "price") and len(classes) > 1:
        return message("held in several classes, so the file needs a class column")
    if ours is not None:
        return ""
    return message("the class has no units" if figure == "price" else "the class pays the fees")


def first_to_look_at(differences: Sequence[Difference]) -> Difference:
    """Returns a difference of the first day, with the step that most of that day's point to."""
    first = [each for each in differences if each.date == differences[0].date]
    steps = Counter(each.step for each in first if each.step)
    return max(first, key=lambda each: steps[each.step])


def _sum(rows: Iterable[object], figure: str) -> Decimal:
    return sum_of(each for row in rows if (each := getattr(row, figure)) is not None)


def _lone_row(
    date: dt.date,
    key: RowKey,
    theirs: Decimal | None,
    ours: Decimal | None,
    note: str,
    step: str = "",
) -> Difference:
    return Difference(date, key.investor, "row", theirs, ours, None, note, key.part or "", step)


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
                        note = _NOT_IN_THE_FILE
                        yield Difference(date, key.investor, figure, None, own, None, note)
