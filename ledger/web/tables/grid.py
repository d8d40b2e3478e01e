"""Prepares one page of a table for a template."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from attrs import frozen

from events.messages import message
from events.problems import Problem
from ledger.output.cells import Cell
from ledger.output.table import PageColumns
from ledger.web.links import Links
from ledger.web.requests.errors import NotFound
from ledger.web.tables.selection import Selection, attribute_of
from ledger.web.words.labels import changed_figure, worded
from projections.views.figures.classes import ClassFigures
from projections.views.figures.rows import FEES

ROWS_PER_PAGE = 50
ROWS_PER_SECTION = 12

_PROSE = ("working", "note", "message", "details", "finding", "old", "new")
_UNITS = {"units", "opening", "issued", "redeemed", "adjusted", "closing"}
_NAMES = ("investor", "ref", "refs", "name", "figure", "party", "address", "email")

# For a column, the address behind a cell, given the row's record and the cell's value.
Linker = Callable[[Any, Any], str | None]


class CellPart(NamedTuple):
    """Holds a value in a cell, and the address that it links to. A cell may have several."""

    value: Cell
    link: str | None


@frozen
class Pager:
    """Says that a page has items `first` to `last` of `count`, and links to the other pages."""

    first: int
    last: int
    count: int
    steps: Mapping[str, str | None]


@frozen
class Sorting:
    """Says how a table is sorted, and gives the address that sorts it by each column."""

    by: str | None
    order: str
    links: Mapping[str, str]


@frozen
class Grid:
    """Holds one page of a table, as the template's `table` macro takes it."""

    columns: Mapping[str, str]  # each with its style: number, prose, name or plain
    rows: Sequence[Sequence[Sequence[CellPart]]]
    totals: Mapping[str, Decimal]  # of every page
    pager: Pager | None
    sorting: Sorting | None = None


def pager(links: Links, parameter: str, page: int, size: int, count: int) -> Pager:
    """Returns the pager of a page, and refuses one past the last."""
    pages = max(1, -(-count // size))
    if page > pages:
        cause = message("the last page is {page}", page=pages)
        remedy = message("Choose an earlier one")
        raise NotFound(Problem(cause, remedy, field=parameter, value=str(page)))
    targets = {
        message("First"): 1,
        message("Previous"): page - 1,
        message("Next"): page + 1,
        message("Last"): pages,
    }
    steps: dict[str, str | None] = {
        name: links.here(**{parameter: to}) if to != page and 1 <= to <= pages else None
        for name, to in targets.items()
    }
    return Pager((page - 1) * size + 1, min(page * size, count), count, steps)


def grid(
    wanted: PageColumns,
    records: Selection | Sequence[Any],
    linked: Mapping[str, Linker] | None = None,
    pages: Pager | None = None,
) -> Grid:
    """Returns the grid of the records on one page, or of all of them without `pages`."""
    chosen = records if isinstance(records, Selection) else Selection.of(list(records))
    shown = chosen.between(pages.first - 1, pages.last) if pages else list(chosen)
    linkers = linked or {}

    def parts(record: Any, column: str) -> list[CellPart]:
        value, linker = getattr(record, attribute_of(column)), linkers.get(column)
        if column == "figure" and hasattr(record, "difference"):
            value = changed_figure(value)
        if column == "investor" and value == "":
            return [CellPart(_without_an_investor(record), None)]
        return [
            CellPart(
                worded(column, v), linker(record, v) if linker and v not in (None, "") else None
            )
            for v in (value if isinstance(value, tuple) else [value])
        ]

    optional = (*wanted.optional, "class")
    names = [name for name in wanted.columns if name not in optional or chosen.has_any(name)]
    totals = set(wanted.totals) if len(chosen) > 1 else set()
    if totals & _UNITS and "class" in names and chosen.varies("class"):
        totals -= _UNITS  # those of different classes do not add up
    return Grid(
        columns={name: _style(name, shown) for name in names},
        rows=[[parts(record, name) for name in names] for record in shown],
        totals={n: chosen.total(n) for n in names if n in totals},
        pager=pages,
    )


def _without_an_investor(record: Any) -> str:
    """Says whose a record is that names no investor. A price or a bank line may be nobody's."""
    account = getattr(record, "account", getattr(record, "figure", ""))
    if account.endswith("unidentified"):
        return message("Owner not known")
    if account in ("tax", "owed_tax"):
        return message("The tax office")
    return message("The manager") if account.endswith("fees") else ""


def paged(
    links: Links,
    wanted: PageColumns,
    records: Selection | Sequence[Any],
    parameter: str,
    page: int,
    size: int = ROWS_PER_SECTION,
    linked: Mapping[str, Linker] | None = None,
) -> Grid:
    """Returns the grid of the page whose number the address gives in `parameter`."""
    pages = pager(links, parameter, page, size, len(records))
    return grid(wanted, records, usual_links(links) if linked is None else linked, pages)


def _style(column: str, records: Sequence[Any]) -> str:
    if any(type(getattr(record, attribute_of(column))) in (Decimal, int) for record in records):
        return "number"
    return "prose" if column in _PROSE else "name" if column in _NAMES else "plain"


def usual_links(links: Links) -> dict[str, Linker]:
    """Links an investor to their page, a ref to its event, and a figure to its explanation."""

    def explained(record: Any, fee: Decimal) -> str | None:
        if not hasattr(record, "date"):  # a sum over several days
            return None
        own = {"class": record.share_class or None}
        return links.to("/explain", investor=record.investor, date=record.date, **own)

    def of_class(record: Any, price: Decimal) -> str | None:
        if not isinstance(record, ClassFigures):
            return None
        return links.to("/explain", date=record.date, **{"class": record.share_class or None})

    def event(record: Any, ref: str) -> str | None:
        # A fee day's movement has its period for a ref.
        return None if getattr(record, "type", "") in FEES else links.to("/event", ref=ref)

    return {
        "investor": lambda record, investor: links.to("/investor", investor=investor),
        "ref": event,
        "refs": event,
        "management_fee": explained,
        "performance_fee": explained,
        "price": of_class,
    }
