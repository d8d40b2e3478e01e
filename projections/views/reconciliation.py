"""Holds someone else's figures against the book's."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from attrs import frozen

from events.money import EXACT, from_minor
from projections.engine.day import Day
from projections.views.balances import Line, Positions

# date -> investor -> column -> amount
TheirFigures = Mapping[dt.date, Mapping[str, Mapping[str, Decimal]]]


@frozen
class Difference:
    """A figure on which the two sides differ, or a row that one side lacks."""

    date: dt.date
    investor: str
    figure: str
    theirs: Decimal | None
    ours: Decimal | None
    difference: Decimal | None  # theirs less ours
    note: str = ""


def reconcile(theirs: TheirFigures, days: Iterable[Day], tolerance: Decimal) -> list[Difference]:
    differences: list[Difference] = []
    valuation_days = []
    for day in days:
        valuation_days.append(day.date)
        if day.date in theirs:
            differences += _compare(theirs[day.date], Positions(day), tolerance)
    for date in theirs.keys() - set(valuation_days):
        note = "missing from the book, where this is not a valuation day"
        if earlier := [day for day in valuation_days if day < date]:
            note += f"; the last before it is {earlier[-1]}"
        differences += [_only_theirs(date, *row, note) for row in theirs[date].items()]
    return sorted(differences, key=lambda each: (each.date, each.investor))


def _compare(
    theirs: Mapping[str, Mapping[str, Decimal]], positions: Positions, tolerance: Decimal
) -> Iterator[Difference]:
    date, places = positions.date, positions.places
    for investor in theirs.keys() | set(positions.investors()):
        line = positions.line(investor)
        if investor not in positions:
            yield _only_theirs(date, investor, theirs[investor], "missing from the book")
        elif investor not in theirs:
            ours = from_minor(line.post_fee_nav, places)
            yield Difference(date, investor, "row", None, ours, None, "missing from the file")
        else:
            for figure in (name for name in Line._fields if name in theirs[investor]):
                stated, ours = theirs[investor][figure], from_minor(getattr(line, figure), places)
                if (gap := EXACT.subtract(stated, ours)).copy_abs() > tolerance:
                    yield Difference(date, investor, figure, stated, ours, gap)


def _only_theirs(
    date: dt.date, investor: str, figures: Mapping[str, Decimal], note: str
) -> Difference:
    return Difference(date, investor, "row", figures.get("post_fee_nav"), None, None, note)
