"""The long listings: investors, deals and differences."""

from functools import partial
from typing import Annotated

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from ledger.book import Ledger
from ledger.output import tables
from ledger.web import shapes
from ledger.web.arranging import Arranged
from ledger.web.grid import ROWS_PER_PAGE
from ledger.web.log_search import Entries
from ledger.web.parameters import End, Start, Text
from ledger.web.pinned import View
from ledger.web.rendering import render

router = APIRouter()

Switch = Annotated[bool, Query()]


@router.get("/investors")
def investors(request: Request, asked: Arranged, date: Text = None) -> Response:
    asked, day = evolve(asked, sort=asked.sort or "investor"), asked.view.day(date)
    everyone = asked.view.read(Ledger.balances, as_of=day)
    chosen, sample = asked.select(shapes.BALANCES, everyone), next(iter(everyone), None)
    if asked.how:
        return asked.file("balances", tables.balances, chosen, sample.date if sample else day)
    return render(
        request,
        "investors",
        message("Investors"),
        is_dated=date is not None,
        sample=sample,
        balances=asked.grid(shapes.BALANCES, chosen),
    )


@router.get("/deals")
def deals(
    request: Request,
    asked: Arranged,
    start: Start = None,
    end: End = None,
    pending: Switch = False,
) -> Response:
    if asked.sort is None and not pending:
        asked = evolve(asked, order="desc")
    shape = shapes.PENDING if pending else shapes.DEALS
    chosen = asked.select(shape, asked.view.read(Ledger.deals, start, end, pending=pending))
    if asked.how:
        table_of = partial(tables.deals, pending=pending)
        return asked.file("pending" if pending else "deals", table_of, chosen)
    shown = asked.grid(shape, chosen)
    return render(request, "deals", message("Deals"), pending=pending, deals=shown)


@router.get("/differences")
def differences(
    request: Request, asked: Arranged, since: Text = None, figures: Switch = False
) -> Response:
    view, title = asked.view, message("Differences")
    if since is None:
        with view.ledger() as ledger:
            corrections = Entries(ledger.history, view.seq).latest_corrections(ROWS_PER_PAGE)
        return render(request, "differences", title, corrections=corrections, earlier=None)
    earlier = View(view.served, None, since, "since")
    found = view.read(Ledger.diff, known_at=earlier.seq, against=view.seq)
    shape = shapes.CHANGES if figures else shapes.IMPACTS
    chosen = asked.select(shape, found.changes if figures else found.impacts)
    if asked.how:
        table_of = tables.changes if figures else tables.impacts
        return asked.file("diff" if figures else "diff summary", table_of, chosen)
    shown = asked.grid(shape, chosen)
    return render(request, "differences", title, earlier=earlier, figures=figures, found=shown)
