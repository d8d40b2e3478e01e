"""Turns a day's rows, which the engine keeps as columns, into the `Row`s that users get."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import repeat
from typing import Any

from attrs import fields_dict

from events.money import from_minor
from projections.engine import RowList
from projections.views.figures.rows import Row, RowStatus


def status_of(is_final: bool) -> RowStatus:
    return "final" if is_final else "accrued"


def each_row(rows: RowList) -> Iterator[Row]:
    date, status = rows.day.date, status_of(rows.day.is_final)
    for block in rows.blocks():
        columns = {name: each.decimals() for name, each in block.numbers().items()}
        cells: dict[str, Any] = {"share_class": block.classes(), **columns}
        rest = [cells.get(name, repeat(None)) for name in list(fields_dict(Row))[3:]]
        yield from map(Row, repeat(date), block.investors(), repeat(status), *rest)


def price_of(prices: Mapping[str, int], share_class: str | None, places: int) -> Decimal | None:
    """Returns a class's price or, with none named, the fund's. Several classes have none."""
    if share_class is None and len(prices) == 1:
        (share_class,) = prices
    price = prices.get(share_class or "")
    return None if price is None else from_minor(price, places)
