"""One page of a command's table, ready for a template."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce
from operator import attrgetter
from typing import Any, NamedTuple

from attrs import frozen

from events.money import EXACT
from events.problems import Problem
from ledger.output.cells import Cell
from ledger.output.table import Table
from ledger.web.errors import NotFound
from ledger.web.links import Links

_PROSE = ("working", "note", "message")
_NAMES = ("investor", "ref", "refs", "name")

# For a column, the address behind a cell, given the row's record and the cell's value.
Linker = Callable[[Any, Any], str]


class Part(NamedTuple):
    value: Cell
    link: str | None


@frozen
class Pager:
    """Items `first` to `last` of `count`, and the addresses of the other pages."""

    first: int
    last: int
    count: int
    steps: Mapping[str, str | None]


@frozen
class Grid:
    title: str
    columns: Mapping[str, str]  # each with its style: number, prose, name or plain
    rows: Sequence[Sequence[Sequence[Part]]]
    totals: Mapping[str, Decimal]  # of every page
    when_empty: str
    pager: Pager | None


def pager(links: Links, parameter: str, page: int, size: int, count: int) -> Pager:
    pages = max(1, -(-count // size))
    if page > pages:
        cause = f"the last page is {pages}"
        raise NotFound(Problem(cause, "Choose an earlier one", field=parameter, value=str(page)))
    targets = {"First": 1, "Previous": page - 1, "Next": page + 1, "Last": pages}
    steps = {
        name: links.here(**{parameter: to}) if to != page and 1 <= to <= pages else None
        for name, to in targets.items()
    }
    return Pager((page - 1) * size + 1, min(page * size, count), count, steps)


def grid(
    table_of: Callable[[Any], Table],
    records: Sequence[Any],
    *,
    columns: Sequence[str] = (),
    optional: Sequence[str] = (),
    arranged: Callable[[Sequence[Any]], list[Any]] = list,
    linked: Mapping[str, Linker] | None = None,
    pages: Pager | None = None,
) -> Grid:
    """Shows `columns`, or else those of the table's own layout. Only one page is ever spelled."""
    shown = arranged(records)[slice(pages.first - 1, pages.last) if pages else slice(None)]
    table = table_of(shown)
    layout, linkers = table.layout, linked or {}

    def values(column: str) -> Iterator[Any]:
        return map(attrgetter(column), records)

    def parts(record: Any, column: str) -> list[Part]:
        value, linker = getattr(record, column), linkers.get(column)
        each = value if isinstance(value, tuple) else [value]
        return [
            Part(v, linker(record, v) if linker and v not in (None, "") else None) for v in each
        ]

    laid_out = [name for panel in layout.panels or [table.columns] for name in panel]
    names = [
        name
        for name in dict.fromkeys(columns or [*layout.keys, *laid_out])
        if name not in (*layout.optional, *optional) or any(values(name))
    ]
    summed = [name for name in names if name in layout.totals and len(records) > 1]
    return Grid(
        title=table.title,
        columns={name: _style(name, shown) for name in names},
        rows=[[parts(record, name) for name in names] for record in shown],
        totals={name: reduce(EXACT.add, values(name)) for name in summed},
        when_empty=table.when_empty,
        pager=pages,
    )


def _style(column: str, records: Sequence[Any]) -> str:
    if any(type(getattr(record, column)) in (Decimal, int) for record in records):
        return "number"
    return "prose" if column in _PROSE else "name" if column in _NAMES else "plain"


def usual_links(links: Links) -> dict[str, Linker]:
    """An investor leads to their page, a ref to its event, and a fee to its explanation."""

    def explained(record: Any, fee: Decimal) -> str:
        return links.to("/explain", investor=record.investor, date=record.date)

    def event(record: Any, ref: str) -> str:
        return links.to("/event", ref=ref)

    return {
        "investor": lambda record, investor: links.to("/investor", investor=investor),
        "ref": event,
        "refs": event,
        "management_fee": explained,
        "performance_fee": explained,
    }
