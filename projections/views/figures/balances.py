"""Turns a day's rows, which the engine keeps as columns, into the `Row`s that users get."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from attrs import fields_dict

from events.money import from_minor
from projections.engine import NumberColumn, RowList
from projections.views.figures.rows import Row, RowStatus


def status_of(is_final: bool) -> RowStatus:
    return "final" if is_final else "accrued"


def row_numbers(rows: RowList) -> dict[str, NumberColumn]:
    """Returns the numeric columns of those rows, in the order of a `Row`'s fields."""
    numbers = rows.numbers()
    return {name: numbers[name] for name in fields_dict(Row) if name in numbers}


def each_row(rows: RowList) -> Iterator[Row]:
    date, status = rows.day.date, status_of(rows.day.is_final)
    for block in rows.blocks():
        columns = [each.decimals() for each in row_numbers(block).values()]
        for (investor, share_class), *numbers in zip(block.holders(), *columns, strict=True):
            yield Row(date, investor, status, *numbers, share_class=share_class)  # type: ignore[misc]


def price_of(prices: Mapping[str, int], share_class: str | None, places: int) -> Decimal | None:
    """Returns a class's price or, with none named, the fund's. Several classes have none."""
    if share_class is None and len(prices) == 1:
        (share_class,) = prices
    price = prices.get(share_class or "")
    return None if price is None else from_minor(price, places)
