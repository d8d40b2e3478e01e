"""Serves the auditor's pages: the log, one event with its effect, and verification."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Query, Request, Response

from events import stored
from events.messages import message
from events.model import PersonEvent, Void
from events.problems import Refused
from ledger.book import Ledger
from ledger.common.arguments import Span, When, investor_id, last_day_of, span_of
from ledger.common.progress import Progress
from ledger.output import audit_tables
from ledger.output.table import FundPart
from ledger.web.api.routes import verify_book
from ledger.web.books.reader import PageLedger
from ledger.web.books.served_funds import fund_of
from ledger.web.forms.short_forms import can_be_corrected
from ledger.web.links import Links
from ledger.web.pages.bank_pages import lines_in
from ledger.web.pages.log_search import LogSearch, named_in_log
from ledger.web.requests.downloads import table_file
from ledger.web.requests.long_work import in_background
from ledger.web.requests.page_state import PageState, Viewed, view_of
from ledger.web.requests.parameters import (
    AsOf,
    End,
    FileFormat,
    KnownAt,
    OnlyInvestor,
    OnlyRef,
    Page,
    Start,
)
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import ROWS_PER_PAGE, Pager, grid, paged
from ledger.web.tables.searching import Search
from ledger.web.words.labels import by_labels, terms_in_words, word
from projections.views.audit.audit_rows import LogEntry

router = APIRouter()


class _FindingRow(NamedTuple):
    """Holds a finding under the names of its page's columns."""

    check: str
    seq: int | None
    finding: str


def _matching(
    ledger: PageLedger, span: Span, *filters: Any, as_of: When, known_at: int
) -> list[int]:
    return LogSearch(ledger.history, known_at).search(span, *filters)


def _investors_meant(view: PageState, text: str | None) -> frozenset[str] | None:
    """Returns the investor whose id the text is, or else those whom it finds as a search."""
    if not (typed := investor_id(text)):
        return None
    everyone = view.read(named_in_log, as_of=None)
    return frozenset([typed] if typed in everyone else Search(typed).among(everyone, view.names))


def _pager(links: Links, seqs: Sequence[int], end: int) -> Pager:
    """Returns the pager of the page that ends before `seqs[end]`, which no later post shifts."""
    count, start = len(seqs), max(end - ROWS_PER_PAGE, 0)

    def ending(at: int) -> str:
        return links.here(before=seqs[at] if at < count else None)

    steps: dict[str, str | None] = {
        message("Newest"): ending(count) if end < count else None,
        message("Newer"): ending(end + ROWS_PER_PAGE) if end < count else None,
        message("Older"): ending(start) if start else None,
        message("Oldest"): ending(ROWS_PER_PAGE) if start else None,
    }
    return Pager(count - end + 1, count - start, count, steps)


@router.get("/log")
def log(
    request: Request,
    view: Viewed,
    start: Start = None,
    end: End = None,
    investor: OnlyInvestor = None,
    ref: OnlyRef = None,
    corrections: Annotated[bool, Query()] = False,
    exceptions: Annotated[bool, Query()] = False,
    before: Annotated[int | None, Query(ge=2)] = None,
    how: FileFormat = None,
) -> Response:
    seqs: Sequence[int] = range(1, view.seq + 1)
    if start or end or investor or ref or corrections or exceptions or view.as_of:
        span = span_of(start, end, view.as_of)
        investors = _investors_meant(view, investor)
        seqs = view.read(_matching, span, investors, ref, corrections, exceptions)
    stop = bisect_left(seqs, before) if before else len(seqs)
    with view.ledger() as ledger:
        entries = LogSearch(ledger.history, view.seq)
        if how:
            table = audit_tables.log(entries.in_order(seqs))
            return table_file(
                "log", table, view.heading(view.as_of, FundPart(investor=investor)), how
            )
        lines = entries.lines(seqs[max(stop - ROWS_PER_PAGE, 0) : stop][::-1])
    return render(
        request,
        "log",
        message("Log"),
        lines=lines,
        pager=_pager(Links(request), seqs, stop),
        corrections=corrections,
        exceptions=exceptions,
    )


def _fields(entry: LogEntry) -> dict[str, object]:
    """Returns the fields that an event states, with its terms in words."""
    stated = by_labels(entry.event, stored.stated(entry.event))
    if terms := stated.pop("terms", None):
        stated.pop("named", None)
        stated |= terms_in_words(terms)
    return {name: stated[name] for name in ("ref", "type", "date")} | stated


def _can_be_voided(view: PageState, entry: LogEntry) -> bool:
    """Tells whether an event can be voided. A bank line cannot while it has cash."""
    event = entry.event
    if entry.withdrawn_by or entry.seq == 1 or isinstance(event, Void | PersonEvent):
        return False
    if event.type == "bank_line":
        return not any(line.account for line in lines_in(view) if line.ref == event.ref)
    return True


def _effect(
    view: PageState, links: Links, batch: range, page: int, deals_page: int
) -> dict[str, Any]:
    """Returns the template's values for what a batch changed."""
    span = {"known_at": batch[0] - 1, "against": batch[-1]}
    found = view.read(Ledger.diff, **span)
    cash = [change for change in found.changes if change.is_of_note]
    return {
        "span": span,
        "figures": len(found.changes),
        "impacts": paged(links, page_columns.IMPACTS, found.impacts, "page", page, ROWS_PER_PAGE),
        "deals": paged(links, page_columns.CHANGES, cash, "deals_page", deals_page, ROWS_PER_PAGE),
    }


@router.get("/event")
def event(
    request: Request,
    view: Viewed,
    ref: Annotated[str, Query()],
    page: Page = 1,
    deals_page: Page = 1,
) -> Response:
    with view.ledger() as ledger:
        entries = LogSearch(ledger.history, view.seq)
        entry = entries.require(ref)
        withdrawn, batch = entries.with_ref(entry.withdraws), entries.batch_of(entry)
    restates = entry.withdraws or entry.restatement
    noted = None
    if entry.type == "error_noted":
        errors: Any = view.read(
            Ledger.diff, known_at=view.seq, against=view.seq, prices=True, noted=True
        )
        noted = grid(page_columns.PRICE_ERRORS, errors)
    now, before = _fields(entry), _fields(withdrawn) if withdrawn else {}
    return render(
        request,
        "event",
        message("Event {seq}: {type}", seq=str(entry.seq), type=word(entry.type)),
        entry=entry,
        withdrawn=withdrawn,
        fields=[(name, before.get(name), now.get(name)) for name in now | before],
        batch=batch,
        noted=noted,
        line=entry.ref if entry.type == "bank_line" else vars(entry.event).get("bank_line"),
        can_be_voided=_can_be_voided(view, entry),
        can_be_corrected=can_be_corrected(entry.event),
        effect=_effect(view, Links(request), batch, page, deals_page) if restates else None,
    )


@router.get("/verify")
def verify(request: Request, as_of: AsOf = None, known_at: KnownAt = None) -> Response:
    last_day_of(as_of, "as-of")  # only carried on to other pages, but checked as it is there
    title = message("Verification")

    def verified(progress: Progress | None) -> Response:
        with suppress(Refused):  # a damaged book has no name to show
            view_of(request, as_of, known_at)
        result = verify_book(fund_of(request).book, known_at, progress)
        rows = [_FindingRow(each.check, each.seq, each.message) for each in result.findings]
        findings = grid(page_columns.FINDINGS, rows)
        return render(request, "verify", title, result=result, findings=findings)

    return in_background(request, title, verified)
