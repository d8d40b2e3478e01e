"""Serves the page that compares another system's figures with the book's. It writes nothing."""

import secrets
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, NoReturn

from attrs import evolve
from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.progress import Progress
from ledger.documents.workings.step_names import step_name
from ledger.output import audit_tables
from ledger.reading import ReadOptions, kind_of_figures
from ledger.reading.table_kinds import FIGURES, FUND_FIGURES
from ledger.reading.unread_columns import unread_headings
from ledger.web.books.served_funds import fund_of
from ledger.web.forms.inputs import Input
from ledger.web.forms.short_forms import decimal_mark
from ledger.web.forms.submissions import submitted
from ledger.web.forms.uploads import Upload
from ledger.web.links import Links
from ledger.web.requests.downloads import table_file
from ledger.web.requests.errors import NotFound
from ledger.web.requests.long_work import in_background
from ledger.web.requests.page_state import PageState, Present
from ledger.web.requests.parameters import FileFormat, Page, Text
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import ROWS_PER_PAGE, paged
from ledger.web.workbench import remedies
from ledger.web.workbench.preview_pages import faults_of
from projections.views.audit.reconciliation import Difference, first_to_look_at

router = APIRouter()


class _Sent(NamedTuple):
    """Holds the files that were sent, and how to read and compare them."""

    uploads: Sequence[Upload] = ()
    tolerance: str = ""
    options: ReadOptions = ReadOptions()


def _sent_as(request: Request, ticket: str | None) -> _Sent:
    def gone() -> NoReturn:
        cause = message("this file is no longer kept")
        raise NotFound(Problem(cause, message("Go back and choose one")))

    kept = request.app.state.compared_files
    sent: _Sent = kept.get((fund_of(request).root, ticket), gone) if ticket else _Sent()
    return sent


@router.post("/reconcile")
def take_files(request: Request) -> Response:
    """Keeps the files in memory, so that they can be read in another way or after a correction."""
    form, ticket = submitted(request), secrets.token_urlsafe(12)
    if not (uploads := form.files.get("file") or _sent_as(request, form.get("ticket")).uploads):
        raise Refused(Problem(message("no file was chosen"), message("Go back and choose one")))
    sent = _Sent(uploads, form.get("tolerance"), remedies.choices_of(form).options)
    request.app.state.compared_files.get((fund_of(request).root, ticket), lambda: sent)
    return RedirectResponse(Links(request).now("/reconcile", ticket=ticket), 303)


def _controls(view: PageState, sent: _Sent, problems: Sequence[Problem]) -> dict[str, list[Input]]:
    """Returns the controls that say how to read the files."""
    unread: list[str] = []
    for each in sent.uploads:
        file = each.content, each.name, view.terms, sent.options
        unread += unread_headings(*file, kind_of_figures(*file))
    unread = list(dict.fromkeys(unread))
    hints = [hint for problem in problems for hint in problem.settled_by]
    asked, rest = remedies.reading_controls(sent.options, hints, unread)
    example = message("Such as {example}", example=FUND_FIGURES.example)
    inputs, more = (
        [evolve(each, hint=example) if each.name == "read.columns" else each for each in some]
        for some in (asked, rest)
    )
    return {"unread": remedies.column_controls(unread, FIGURES), "inputs": inputs, "more": more}


def _explanation(view: PageState, links: Links, found: Difference) -> str | None:
    """Links to the explanation of a difference or, where each investor has one, to their list."""
    if found.note:
        return None
    path = "/explain" if found.investor or view.terms.has_fixed_units else "/investors"
    only = {"class": found.share_class or None}
    return links.now(path, investor=found.investor or None, date=found.date, **only)


@router.get("/reconcile")
def reconcile(
    request: Request, view: Present, ticket: Text = None, page: Page = 1, how: FileFormat = None
) -> Response:
    work = partial(_compared_page, request, view, ticket, _sent_as(request, ticket), page, how)
    return in_background(request, message("Reconcile"), work) if ticket else work(None)


def _compared_page(
    request: Request,
    view: PageState,
    ticket: str | None,
    sent: _Sent,
    page: int,
    how: FileFormat,
    progress: Progress | None,
) -> Response:
    links = Links(request)

    def compared() -> tuple[list[Difference], list[str]]:
        with view.ledger(progress) as ledger:
            tolerance = sent.tolerance.replace(decimal_mark(view.fund.language), ".") or "0"
            return ledger.reconciled(sent.uploads, tolerance, sent.options, view.seq)

    found, notices, problems = list[Difference](), list[str](), list[Problem]()
    try:
        if ticket:
            found, notices = view.fund.results.get((view.position.hash, ticket), compared)
    except Refused as refused:
        problems = [*refused.problems]
    if how and ticket and not problems:
        table = audit_tables.differences(found, view.terms)
        return table_file("reconcile", table, view.heading(None), how)
    rows = [evolve(each, step=each.step and step_name(each.step)) for each in found]
    linked = {"step": lambda each, _: _explanation(view, links, each)}
    first = first_to_look_at(rows) if rows else None
    return render(
        request,
        "reconcile",
        message("Reconcile"),
        ticket=ticket,
        names_sent=[each.name for each in sent.uploads],
        tolerance=Input("tolerance", message("Ignore differences up to"), sent.tolerance),
        faults=faults_of(problems, view.fund.language, is_form=False),
        notices=[remedies.without_flags(each, view.fund.language) for each in notices],
        first=first,
        explanation=first and _explanation(view, links, first),
        found=paged(links, page_columns.RECONCILED, rows, "page", page, ROWS_PER_PAGE, linked),
        **_controls(view, sent, problems),
    )
