"""Serves the pages that close a period: its checks, its fees, and its documents as one download."""

from functools import partial

from fastapi import APIRouter, Request, Response

from events.messages import message
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.common.arguments import last_day_of
from ledger.common.progress import Progress
from ledger.web.books.reader import PageLedger
from ledger.web.forms.submissions import submitted
from ledger.web.links import Links
from ledger.web.pages.today_pages import cash_on
from ledger.web.requests.downloads import download, file_name
from ledger.web.requests.long_work import in_background
from ledger.web.requests.page_state import PageState, Present, view_of
from ledger.web.requests.parameters import KnownAt, Page, Text
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import grid, paged
from ledger.web.tables.selection import Selection
from ledger.web.workbench.actions import ClosePeriod
from ledger.web.workbench.month_pack import write_pack
from ledger.web.workbench.posting_pages import start_preview
from projections.engine import Period
from projections.views.cash import agenda
from projections.views.figures.status import Status

router = APIRouter()


def _period(view: PageState, month: str | None) -> tuple[Status, Period | None]:
    """Returns the last period valued by the end of that month, and the status at its end."""
    status = view.read(Ledger.status, as_of=None if month is None else last_day_of(month, "month"))
    if period := agenda.period_valued(status):
        status = view.read(Ledger.status, as_of=period.last)
    return status, period


@router.get("/close")
def close(request: Request, view: Present, month: Text = None, page: Page = 1) -> Response:
    """Shows a period's checks and fees, with the button that closes it."""
    links, (status, period) = Links(request), _period(view, month)
    title = message("Close the month")
    if period is None:
        return render(request, "close", title, period=None)
    rows = Selection.of(view.read(PageLedger.balance_columns, as_of=period.last))
    closed = [nav.date for nav in view.read(Ledger.nav, fee_days=True)]
    day = status.last_valuation
    classes = view.read(Ledger.classes, day, day) if view.terms.has_fixed_units else []
    return render(
        request,
        "close",
        title,
        period=period,
        classes=grid(page_columns.FEES_BY_CLASS, classes),
        month=f"{period.last:%Y-%m}",
        status=status,
        cash=cash_on(view, period.last),
        bank=view.read(PageLedger.bank_agenda, as_of=period.last)
        if view.keeps_bank_lines
        else None,
        is_closed=status.last_valuation in closed,
        before=max((day for day in closed if day < period.first), default=None),
        is_latest=view.read(Ledger.status).last_valuation == status.last_valuation,
        fees=paged(
            links,
            page_columns.for_this_fund(view, page_columns.FEES_BY_INVESTOR),
            rows,
            "page",
            page,
        ),
    )


@router.post("/close")
def preview_close(request: Request) -> Response:
    return start_preview(request, ClosePeriod(submitted(request).get("month")))


@router.get("/month.zip")
def month_pack(request: Request, month: Text = None, known_at: KnownAt = None) -> Response:
    """Sends a closed period's documents as a zip file."""
    view = view_of(request, None, known_at)
    status, period = _period(view, month)
    if period is None or period.name == status.open_period:
        raise Refused(Problem(message("this period is not closed"), message("Close it first")))
    # With daily fee periods, the documents still cover the month.
    first = min(period.first, period.last.replace(day=1))
    name = file_name(view.terms.name, f"{period.last:%Y-%m}", "event", view.seq)

    def packed(progress: Progress | None) -> Response:
        return download(name, "zip", partial(write_pack, view, first, period.last, progress))

    return in_background(request, message("The period's documents"), packed)
