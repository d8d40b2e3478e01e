"""Serves each reading command as a route of the same name, which gives the same bytes."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse

from events.messages import message
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.common.arguments import last_day_of
from ledger.common.dynamic_signature import keyword, with_parameters
from ledger.common.location import Location
from ledger.common.progress import Progress
from ledger.output import audit_tables, formats, tables
from ledger.output.listings import LISTINGS
from ledger.output.listings.listing import Listing
from ledger.output.table import WHOLE_FUND, FundPart, Heading, Table
from ledger.web.api.api_models import responses_of
from ledger.web.books.served_funds import fund_of
from ledger.web.requests.downloads import download, name_for, part_name, table_file
from ledger.web.requests.page_state import PageState, Viewed, view_of
from ledger.web.requests.parameters import (
    AsOf,
    End,
    Format,
    KnownAt,
    OnlyClass,
    OnlyInvestor,
    OnlyRef,
    ReportChoices,
    Start,
    filter_parameters,
)
from projections.reports import METHODS, Figure
from projections.views.audit.audit_rows import Checkpoint, Finding, LogEntry, Verification
from projections.views.changes.differences import Change, Impact
from projections.views.changes.price_errors import PriceError
from projections.views.explain.explanation import Step
from projections.views.figures.status import Status

router = APIRouter(prefix="/api", generate_unique_id_function=lambda route: route.name)


DESCRIPTIONS: dict[str, str] = {}  # by path, still to be translated


def _command(
    path: str, description: str, responses: dict[int | str, dict[str, Any]]
) -> Callable[[Callable[..., Response]], Callable[..., Response]]:
    """Returns the decorator that registers a route, and keeps its description for the index."""
    DESCRIPTIONS[router.prefix + path] = description
    return router.get(path, description=description, responses=responses)


def _answer(
    view: PageState,
    name: str,
    table: Table,
    how: formats.Format,
    end: str | None = None,
    part: FundPart = WHOLE_FUND,
) -> Response:
    """Returns the table as a response, under the heading that its command would give it."""
    day: dt.date | None = view.as_of or (last_day_of(end, "to") if end else None)
    if day is None and how == "xlsx":
        day = view.read(Ledger.status).last_valuation
    return table_file(name, table, view.heading(day, part), how)


@_command(
    "/status",
    message("The terms in force, the open period and the head of the log."),
    responses_of(Status),
)
def status(view: Viewed, how: Format = "json") -> Response:
    return _answer(view, "status", tables.status(view.read(Ledger.status)), how)


def _add_route(listing: Listing) -> None:
    """Registers a listing's route, with a parameter for each of its filters."""

    def route(view: PageState, how: formats.Format, **filters: Any) -> Response:
        filters = view.with_year(filters)
        shown, end = listing.table_for(filters), filters.get("end")
        part = FundPart.of(filters)
        if not listing.streams:
            rows = view.read(getattr(Ledger, listing.name), **filters)
            return _answer(view, shown.name, shown.table(rows), how, end, part)
        with view.ledger() as ledger:
            rows = listing.iterate(ledger, as_of=view.as_of, known_at=view.seq, **filters)
            return _answer(view, shown.name, shown.table(rows), how, end, part)

    route.__name__ = listing.name
    parameters = [
        keyword("view", Viewed),
        *filter_parameters(listing),
        keyword("how", Format, "json"),
    ]
    responses = responses_of(*dict.fromkeys(table.row for table in listing.tables))
    _command(f"/{listing.name}", listing.description, responses)(with_parameters(route, parameters))


for _listing in LISTINGS:
    _add_route(_listing)


@_command("/explain", message("One investor's fees, step by step."), responses_of(Step))
def explain(
    view: Viewed, investor: OnlyInvestor = None, share_class: OnlyClass = None, how: Format = "json"
) -> Response:
    steps = view.read(Ledger.explain, investor, share_class=share_class)
    name = f"explain {part_name(FundPart(share_class, investor))}"  # its title has them already
    return _answer(view, name, tables.explanation(investor or "", steps), how)


@_command("/report", message("The fund's figures by a published method."), responses_of(Figure))
def report(
    view: Viewed,
    method: Annotated[str, Query(description=f"One of {', '.join(METHODS)}.")],
    choices: ReportChoices,
    how: Format = "json",
) -> Response:
    figures = view.read(Ledger.report, method, **choices)
    table = tables.report(METHODS[method], figures)
    part = FundPart(choices["share_class"], choices["investor"])
    return _answer(view, f"report {method}", table, how, part=part)


@_command(
    "/log", message("The events, with when and by whom each was recorded."), responses_of(LogEntry)
)
def log(
    view: Viewed,
    start: Start = None,
    end: End = None,
    investor: OnlyInvestor = None,
    ref: OnlyRef = None,
    restatements: Annotated[bool, Query(description="Only what was a restatement.")] = False,
    posted_by: Annotated[str | None, Query(description="Only what this user posted.")] = None,
    how: Format = "json",
) -> Response:
    with view.ledger() as ledger:
        entries = ledger.iter_log(
            *(start, end),
            investor=investor,
            ref=ref,
            restatements=restatements,
            posted_by=posted_by,
            as_of=view.as_of,
            known_at=view.seq,
        )
        return _answer(
            view, "log", audit_tables.log(entries), how, end, FundPart(investor=investor)
        )


@_command(
    "/diff",
    message("Every figure that differs between two states of knowledge."),
    responses_of(Change, Impact, PriceError),
)
def diff(
    request: Request,
    known_at: Annotated[str | None, Query(description="The earlier state of knowledge.")] = None,
    against: Annotated[str | None, Query(description="The later one; by default now.")] = None,
    summary: Annotated[bool, Query(description="Only the sums for each investor.")] = False,
    prices: Annotated[bool, Query(description="The prices that differ instead.")] = False,
    noted: Annotated[bool, Query(description="As if noted errors had been corrected.")] = False,
    as_of: AsOf = None,
    how: Format = "json",
) -> Response:
    if known_at is None and not noted:
        raise Refused(Problem(message("this is missing"), message("Fill it in"), field="known_at"))
    view = view_of(request, as_of, against, "against")
    span = {"known_at": view_of(request, as_of, known_at or against).seq, "against": view.seq}
    found: Any = view.read(Ledger.diff, **span, prices=prices, noted=noted)
    if prices:
        return _answer(view, "diff prices", tables.price_errors(found), how)
    table = tables.impacts(found.impacts) if summary else tables.changes(found.changes)
    return _answer(view, "diff summary" if summary else "diff", table, how)


@_command(
    "/checkpoint",
    message("What an auditor keeps, to verify against later."),
    responses_of(Checkpoint, is_list=False),
)
def checkpoint(request: Request, known_at: KnownAt = None, how: Format = "json") -> Response:
    view = view_of(request, None, known_at)
    with view.ledger() as ledger:
        taken = ledger.checkpoint(view.seq)
    if how == "json":
        return Response(taken.to_json(), media_type="application/json")
    return _answer(view, "checkpoint", audit_tables.checkpoint(taken), how)


def verify_book(
    book: Location, known_at: str | None, progress: Progress | None = None
) -> Verification:
    """Verifies the book afresh. It uses no `PageState`, which a damaged book would refuse."""
    with Ledger.open(book, read_only=True, progress=progress) as ledger:
        return ledger.verify(known_at=known_at)


@_command(
    "/verify",
    message("What is wrong with the chain or the figures. An empty list means that all is well."),
    responses_of(Finding),
)
def verify(request: Request, known_at: KnownAt = None, how: Format = "json") -> Response:
    fund = fund_of(request)
    result = verify_book(fund.book, known_at)
    heading = Heading(fund.book.name, "", result.seq, result.hash)
    write = partial(formats.write_table, audit_tables.findings(result.findings), heading, how)
    return download(name_for(evolve(heading, fund=fund.name), "verify"), how, write)


@router.get("/openapi.json", include_in_schema=False)
def openapi(request: Request) -> Response:
    return JSONResponse(request.app.openapi())
