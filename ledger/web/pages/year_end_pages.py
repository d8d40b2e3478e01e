"""Serves a financial year's tie-outs, and its file for the auditor."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from ledger.book import Ledger
from ledger.common.progress import Progress
from ledger.web.requests.downloads import download, file_name
from ledger.web.requests.long_work import in_background
from ledger.web.requests.page_state import Viewed, view_of
from ledger.web.requests.parameters import KnownAt, Text
from ledger.web.requests.rendering import render

router = APIRouter()


@router.get("/year-end")
def year_end(request: Request, view: Viewed, year: Text = None) -> Response:
    """Shows a year's tie-outs. "As of" only says which years are offered."""
    title, last_month = message("Year end"), view.terms.year_end_month

    def shown(progress: Progress | None) -> Response:
        days = (each.date for each in view.read(Ledger.nav, fee_days=True))
        latest = filter(None, [view.read(Ledger.status).last_valuation])
        years = sorted({str(day.year + (day.month > last_month)) for day in (*days, *latest)})
        chosen = year or max(years, default=None)
        with view.ledger(progress) as ledger:
            found = ledger.year_end(chosen, known_at=view.seq) if chosen else None
        return render(request, "year_end", title, found=found, years=years)

    return in_background(request, title, shown)


@router.get("/year-end.zip")
def year_file(
    request: Request,
    year: Annotated[str, Query()],
    known_at: KnownAt = None,
    people: Annotated[bool, Query()] = False,
    seed: Text = None,
) -> Response:
    view = view_of(request, None, known_at)
    name = file_name(view.terms.name, "year-end", year, "event", view.seq)
    options = view.fund.settings.document_options

    def packed(progress: Progress | None) -> Response:
        with view.ledger(progress) as ledger:
            write = partial(
                ledger.year_end, year, known_at=view.seq, people=people, seed=seed, **options
            )
            return download(name, "zip", write)

    return in_background(request, message("The year's file for the auditor"), packed)
