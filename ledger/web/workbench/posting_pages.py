"""Whatever writes goes the same way: a form, its preview, and then the receipt."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import Problem, Refused
from ledger.web.links import Links
from ledger.web.log_search import Entries
from ledger.web.parameters import Page, Text
from ledger.web.pinned import Present
from ledger.web.rendering import render
from ledger.web.shelf import served_by
from ledger.web.submissions import submitted
from ledger.web.workbench import remedies, short_forms
from ledger.web.workbench.acts import Act, Choices, Files, Typed, Voiding
from ledger.web.workbench.desk import Ticket, desk_of
from ledger.web.workbench.previews import Pages, show_ticket

router = APIRouter()

Form = Literal["valuation", "order", "cash"]


def to_ticket(request: Request, ticket: Ticket) -> Response:
    """A redirect, so that a reload asks for the page and does not send the form again."""
    return RedirectResponse(Links(request).now("/preview", ticket=ticket.key), 303)


def preview_of(request: Request, act: Act) -> Response:
    earlier = _earlier(request)
    hints = earlier.hints if earlier else ()
    return to_ticket(request, desk_of(request).preview(served_by(request), act, hints))


def _earlier(request: Request) -> Ticket | None:
    key = submitted(request).get("ticket")
    return desk_of(request).find(served_by(request), key) if key else None


@router.get("/post")
def choose_files(request: Request, view: Present) -> Response:
    forms, closing = short_forms.offered(view.terms), remedies.closing(Choices())
    return render(request, "post", message("Post"), forms=forms, form=None, closing=closing)


@router.post("/post")
def preview_files(request: Request) -> Response:
    form, earlier = submitted(request), _earlier(request)
    uploads = form.files.get("file", ())
    if earlier and isinstance(earlier.act, Files):
        uploads = uploads or earlier.act.uploads
    if not uploads:
        raise Refused(Problem(message("no file was chosen"), message("Go back and choose one")))
    return preview_of(request, Files(uploads, remedies.choices_of(form)))


@router.get("/enter")
def enter(
    request: Request,
    view: Present,
    form: Annotated[Form, Query()] = "valuation",
    investor: Text = None,
) -> Response:
    inputs = short_forms.inputs_of(form, {"investor": investor} if investor else {}, view.terms)
    if form == "valuation":
        inputs.append(remedies.closing(Choices()))
    forms = short_forms.offered(view.terms)
    return render(request, "post", short_forms.TITLES[form], forms=forms, form=form, inputs=inputs)


@router.get("/correct")
def correct(request: Request, view: Present, ref: Annotated[str, Query()]) -> Response:
    with view.ledger() as ledger:
        event = Entries(ledger.history, view.seq).needed(ref).event
    if not short_forms.can_be_corrected(event):
        cause = message("an event of this type cannot be corrected in a form")
        raise Refused(Problem(cause, message("Withdraw it instead"), field="ref", value=ref))
    cells = short_forms.cells_to_correct(event, view.terms)
    inputs = short_forms.inputs_of(short_forms.CORRECTION, cells, view.terms)
    title = message("Correction of {ref}", ref=event.ref)
    return render(request, "correct", title, ref=event.ref, inputs=inputs)


@router.post("/enter")
def preview_entry(request: Request) -> Response:
    form = submitted(request)
    cells = form.under(short_forms.CELL)
    kind = short_forms.CORRECTION if "replaces" in cells else form.get("form")
    if kind not in (*short_forms.TITLES, short_forms.CORRECTION):
        raise Refused(Problem(message("there is no such form"), field="form", value=kind))
    return preview_of(request, Typed(kind, cells, remedies.choices_of(form)))


@router.post("/void")
def preview_void(request: Request) -> Response:
    return preview_of(request, Voiding(submitted(request).get("ref")))


@router.get("/preview")
def preview(
    request: Request,
    view: Present,
    ticket: Annotated[str, Query()],
    rows_page: Page = 1,
    fees_page: Page = 1,
    effects_page: Page = 1,
    deals_page: Page = 1,
) -> Response:
    found = desk_of(request).find(view.served, ticket)
    return show_ticket(request, view, found, Pages(rows_page, fees_page, effects_page, deals_page))


@router.post("/confirm")
def confirm(request: Request) -> Response:
    form, desk = submitted(request), desk_of(request)
    ticket = desk.find(served_by(request), form.get("ticket"))
    return to_ticket(request, desk.post(ticket, form.get("reason")))
