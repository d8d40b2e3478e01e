"""The long listings: investors, deals, units, what is owed, and differences."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from ledger.book import Ledger
from ledger.output import cash_tables, tables
from ledger.output.table import Table
from ledger.web.books.reader import Reader
from ledger.web.pages.log_search import Entries
from ledger.web.requests.page_state import PageState
from ledger.web.requests.parameters import End, Movements, OnlyClass, Start, Text
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.arranging import Arranged
from ledger.web.tables.grid import ROWS_PER_PAGE, Shape
from ledger.web.tables.selection import Records, Selection
from projections.views.figures.rows import Deal

router = APIRouter()

Switch = Annotated[bool, Query()]

_DIFFERENCES: list[tuple[str, Shape, Callable[[Any], Table]]] = [
    ("diff summary", page_columns.IMPACTS, tables.impacts),
    ("diff", page_columns.CHANGES, tables.changes),
    ("diff prices", page_columns.PRICE_ERRORS, cash_tables.price_errors),
]


@router.get("/investors")
def investors(
    request: Request, asked: Arranged, date: Text = None, share_class: OnlyClass = None
) -> Response:
    asked, day = evolve(asked, sort=asked.sort or "investor"), asked.view.day(date)
    everyone = asked.view.read(Reader.stakes, as_of=day, share_class=share_class)
    shape = page_columns.under(asked.view, page_columns.BALANCES)
    chosen, sample = asked.select(shape, everyone), Selection.of(everyone).first()
    if asked.how:
        return asked.file("balances", tables.balances, chosen, sample.date if sample else day)
    return render(
        request,
        "investors",
        message("Investors"),
        is_dated=date is not None,
        sample=sample,
        balances=asked.grid(shape, chosen),
    )


@router.get("/deals")
def deals(
    request: Request,
    asked: Arranged,
    start: Start = None,
    end: End = None,
    pending: Switch = False,
    share_class: OnlyClass = None,
) -> Response:
    if asked.sort is None and not pending:
        asked = evolve(asked, order="desc")
    shape = page_columns.PENDING if pending else page_columns.DEALS
    found: Records | list[Deal] = (
        asked.view.read(Ledger.deals, start, end, pending=True, share_class=share_class)
        if pending
        else asked.view.read(Reader.dealings, start, end, share_class=share_class)
    )
    chosen = asked.select(shape, found)
    if asked.how:
        table_of = partial(tables.deals, pending=pending)
        return asked.file("pending" if pending else "deals", table_of, chosen)
    shown = asked.grid(shape, chosen)
    return render(request, "deals", message("Deals"), pending=pending, deals=shown)


@router.get("/units")
def units(
    request: Request,
    asked: Arranged,
    start: Start = None,
    end: End = None,
    share_class: OnlyClass = None,
) -> Response:
    held = asked.view.read(Reader.registered, start, end, share_class=share_class)
    chosen = asked.select(page_columns.UNITS, held)
    if asked.how:
        return asked.file("units", tables.units, chosen)
    return render(request, "units", message("Units"), units=asked.grid(page_columns.UNITS, chosen))


@router.get("/owed")
def owed(request: Request, asked: Arranged, every: Movements = False) -> Response:
    if asked.sort is None and every:
        asked = evolve(asked, order="desc")
    shape = page_columns.MOVEMENTS if every else page_columns.OWED
    rows = asked.view.read(Ledger.owed, all=every)
    chosen = asked.select(shape, rows)
    if asked.how:
        table_of = cash_tables.movements if every else cash_tables.owed
        return asked.file("movements" if every else "owed", table_of, chosen)
    day, shown = rows[0].date if rows else None, asked.grid(shape, chosen)
    return render(request, "owed", message("Owed"), every=every, day=day, owed=shown)


@router.get("/differences")
def differences(
    request: Request,
    asked: Arranged,
    since: Text = None,
    figures: Switch = False,
    prices: Switch = False,
) -> Response:
    view, title = asked.view, message("Differences")
    if since is None:
        with view.ledger() as ledger:
            corrections = Entries(ledger.history, view.seq).latest_corrections(ROWS_PER_PAGE)
        return render(request, "differences", title, corrections=corrections, earlier=None)
    earlier = PageState(view.fund, None, since, "since")
    found: Any = view.read(Ledger.diff, known_at=earlier.seq, against=view.seq, prices=prices)
    tab = 2 if prices else 1 if figures else 0
    name, shape, table_of = _DIFFERENCES[tab]
    chosen = asked.select(shape, found if prices else found.changes if figures else found.impacts)
    if asked.how:
        return asked.file(name, table_of, chosen)
    shown = asked.grid(shape, chosen)
    return render(request, "differences", title, earlier=earlier, tab=tab, found=shown)
