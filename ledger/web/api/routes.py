"""Each reading command as a route of the same name, giving the same bytes."""

import datetime as dt
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse

from events.messages import message
from ledger.book import Ledger
from ledger.common.arguments import last_day_of
from ledger.common.location import Location
from ledger.output import audit_tables, cash_tables, formats, tables
from ledger.output.table import Heading, Table
from ledger.web.api.api_models import answers
from ledger.web.books.served_funds import fund_of
from ledger.web.requests.downloads import table_file
from ledger.web.requests.page_state import PageState, Viewed, view_of
from ledger.web.requests.parameters import (
    AsOf,
    End,
    Format,
    Investor,
    KnownAt,
    Movements,
    OnlyClass,
    OnlyInvestor,
    OnlyRef,
    ReportChoices,
    Start,
)
from projections.reports import METHODS, Figure
from projections.views.audit.audit_rows import Checkpoint, Finding, LogEntry, Verification
from projections.views.cash.owed import Owed, OwedMovement
from projections.views.changes.differences import Change, Impact
from projections.views.changes.price_errors import PriceError
from projections.views.explain.explanation import Step
from projections.views.figures.rows import Deal, Nav, Row, UnitPrice, UnitsHeld
from projections.views.figures.status import Status

router = APIRouter(prefix="/api", generate_unique_id_function=lambda route: route.name)


DESCRIPTIONS: dict[str, str] = {}  # by path, still to be translated


def _command(
    path: str, description: str, responses: dict[int | str, dict[str, Any]]
) -> Callable[[Callable[..., Response]], Callable[..., Response]]:
    DESCRIPTIONS[router.prefix + path] = description
    return router.get(path, description=description, responses=responses)


def _answer(
    view: PageState, name: str, table: Table, how: formats.Format, end: str | None = None
) -> Response:
    day: dt.date | None = view.as_of or (last_day_of(end, "to") if end else None)
    if day is None and how == "xlsx":
        day = view.read(Ledger.status).last_valuation
    return table_file(name, table, view.heading(day), how)


@_command(
    "/status",
    message("The terms in force, the open period and the head of the log."),
    answers(Status),
)
def status(view: Viewed, how: Format = "json") -> Response:
    return _answer(view, "status", tables.status(view.read(Ledger.status)), how)


@_command(
    "/balances",
    message("Each investor's NAV and fees on the last valuation day on or before as_of."),
    answers(Row),
)
def balances(
    view: Viewed, investor: OnlyInvestor = None, share_class: OnlyClass = None, how: Format = "json"
) -> Response:
    rows = view.read(Ledger.balances, investor=investor, share_class=share_class)
    return _answer(view, "balances", tables.balances(rows), how)


@_command("/fees", message("Each investor's final figures on every fee day."), answers(Row))
def fees(
    view: Viewed,
    start: Start = None,
    end: End = None,
    investor: OnlyInvestor = None,
    share_class: OnlyClass = None,
    how: Format = "json",
) -> Response:
    with view.ledger() as ledger:
        rows = ledger.iter_fees(
            start,
            end,
            investor=investor,
            share_class=share_class,
            as_of=view.as_of,
            known_at=view.seq,
        )
        return _answer(view, "fees", tables.fees(rows), how, end)


@_command(
    "/deals", message("Dealt orders in dealing order, or those still waiting."), answers(Deal)
)
def deals(
    view: Viewed,
    start: Start = None,
    end: End = None,
    investor: OnlyInvestor = None,
    pending: Annotated[bool, Query(description="The orders still waiting.")] = False,
    share_class: OnlyClass = None,
    how: Format = "json",
) -> Response:
    rows = view.read(
        Ledger.deals, start, end, investor=investor, pending=pending, share_class=share_class
    )
    name = "pending" if pending else "deals"
    return _answer(view, name, tables.deals(rows, pending=pending), how, end)


@_command(
    "/units",
    message("The unit register: units held, issued, redeemed and adjusted."),
    answers(UnitsHeld),
)
def units(
    view: Viewed,
    start: Start = None,
    end: End = None,
    investor: OnlyInvestor = None,
    share_class: OnlyClass = None,
    how: Format = "json",
) -> Response:
    rows = view.read(Ledger.units, start, end, investor=investor, share_class=share_class)
    return _answer(view, "units", tables.units(rows), how, end)


@_command(
    "/owed",
    message("What the fund owes and is owed, at the end of as_of."),
    answers(Owed, OwedMovement),
)
def owed(
    view: Viewed, investor: OnlyInvestor = None, every: Movements = False, how: Format = "json"
) -> Response:
    rows: Any = view.read(Ledger.owed, investor=investor, all=every)
    table = cash_tables.movements(rows) if every else cash_tables.owed(rows)
    return _answer(view, "movements" if every else "owed", table, how)


@_command("/prices", message("The published unit price of each day."), answers(UnitPrice))
def prices(
    view: Viewed,
    start: Start = None,
    end: End = None,
    share_class: OnlyClass = None,
    how: Format = "json",
) -> Response:
    rows = view.read(Ledger.prices, start, end, share_class=share_class)
    return _answer(view, "prices", tables.prices(rows), how, end)


@_command("/nav", message("The fund's totals for each valuation day."), answers(Nav))
def nav(
    view: Viewed,
    start: Start = None,
    end: End = None,
    fee_days: Annotated[bool, Query(description="Only the fee days.")] = False,
    share_class: OnlyClass = None,
    how: Format = "json",
) -> Response:
    rows = view.read(Ledger.nav, start, end, fee_days=fee_days, share_class=share_class)
    return _answer(view, "nav", tables.nav(rows), how, end)


@_command("/explain", message("One investor's fees, step by step."), answers(Step))
def explain(
    view: Viewed, investor: Investor, share_class: OnlyClass = None, how: Format = "json"
) -> Response:
    steps = view.read(Ledger.explain, investor, share_class=share_class)
    return _answer(view, "explain", tables.explanation(investor, steps), how)


@_command("/report", message("The fund's figures by a published method."), answers(Figure))
def report(
    view: Viewed,
    method: Annotated[str, Query(description=f"One of {', '.join(METHODS)}.")],
    choices: ReportChoices,
    how: Format = "json",
) -> Response:
    figures = view.read(Ledger.report, method, **choices)
    return _answer(view, f"report {method}", tables.report(METHODS[method], figures), how)


@_command(
    "/log", message("The events, with when and by whom each was recorded."), answers(LogEntry)
)
def log(
    view: Viewed,
    start: Start = None,
    end: End = None,
    investor: OnlyInvestor = None,
    ref: OnlyRef = None,
    how: Format = "json",
) -> Response:
    with view.ledger() as ledger:
        entries = ledger.iter_log(
            start, end, investor=investor, ref=ref, as_of=view.as_of, known_at=view.seq
        )
        return _answer(view, "log", audit_tables.log(entries), how, end)


@_command(
    "/diff",
    message("Every figure that differs between two states of knowledge."),
    answers(Change, Impact, PriceError),
)
def diff(
    request: Request,
    known_at: Annotated[str, Query(description="The earlier state of knowledge.")],
    against: Annotated[str | None, Query(description="The later one; by default now.")] = None,
    summary: Annotated[bool, Query(description="Only the sums for each investor.")] = False,
    prices: Annotated[bool, Query(description="The prices that differ instead.")] = False,
    as_of: AsOf = None,
    how: Format = "json",
) -> Response:
    earlier, view = view_of(request, as_of, known_at), view_of(request, as_of, against, "against")
    found: Any = view.read(Ledger.diff, known_at=earlier.seq, against=view.seq, prices=prices)
    if prices:
        return _answer(view, "diff prices", cash_tables.price_errors(found), how)
    table = tables.impacts(found.impacts) if summary else tables.changes(found.changes)
    return _answer(view, "diff summary" if summary else "diff", table, how)


@_command(
    "/checkpoint",
    message("What an auditor keeps, to verify against later."),
    answers(Checkpoint, is_list=False),
)
def checkpoint(request: Request, known_at: KnownAt = None, how: Format = "json") -> Response:
    view = view_of(request, None, known_at)
    with view.ledger() as ledger:
        taken = ledger.checkpoint(view.seq)
    if how == "json":
        return Response(taken.to_json(), media_type="application/json")
    return _answer(view, "checkpoint", audit_tables.checkpoint(taken), how)


def verified(book: Location, known_at: str | None) -> Verification:
    """Never remembered, and needs no view: it has to work on a damaged book."""
    with Ledger.open(book, read_only=True) as ledger:
        return ledger.verify(known_at=known_at)


@_command(
    "/verify",
    message("What is wrong with the chain or the figures. An empty list means that all is well."),
    answers(Finding),
)
def verify(request: Request, known_at: KnownAt = None, how: Format = "json") -> Response:
    book = fund_of(request).book
    result = verified(book, known_at)
    heading = Heading(book.name, "", result.seq, result.hash)
    return table_file("verify", audit_tables.findings(result.findings), heading, how)


@router.get("/openapi.json", include_in_schema=False)
def openapi(request: Request) -> Response:
    return JSONResponse(request.app.openapi())
