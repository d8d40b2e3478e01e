"""Whatever writes goes the same way: a form, its preview, and then the receipt."""

from typing import Annotated, Literal

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import Problem, Refused
from ledger.web.books.served_funds import served_by
from ledger.web.forms import short_forms
from ledger.web.forms.inputs import Input, accounts_input
from ledger.web.forms.submissions import submitted
from ledger.web.links import Links
from ledger.web.pages.log_search import Entries
from ledger.web.requests.page_state import Present
from ledger.web.requests.parameters import Page, Text
from ledger.web.requests.rendering import render
from ledger.web.workbench import profiles, remedies
from ledger.web.workbench.actions import Act, Choices, Files, Typed, Voiding
from ledger.web.workbench.pending_previews import Preview, desk_of
from ledger.web.workbench.preview_pages import Pages, show_ticket

router = APIRouter()

Form = Literal["valuation", "order", "cash", "index"]


def to_ticket(request: Request, ticket: Preview) -> Response:
    """A redirect, so that a reload asks for the page and does not send the form again."""
    return RedirectResponse(Links(request).now("/preview", ticket=ticket.key), 303)


def preview_of(request: Request, act: Act) -> Response:
    earlier = _earlier(request)
    hints = earlier.hints if earlier else ()
    return to_ticket(request, desk_of(request).preview(served_by(request), act, hints))


def _earlier(request: Request) -> Preview | None:
    key = submitted(request).get("ticket")
    return desk_of(request).find(served_by(request), key) if key else None


@router.get("/post")
def choose_files(request: Request, view: Present) -> Response:
    inputs = [remedies.closing(Choices())]
    if saved := profiles.listed(view.served.profiles):
        choices = {name: name for name in saved}
        inputs.append(Input("profile", message("Sender's profile"), "", "choice", choices))
    if view.keeps_cash and view.served.accounts is None:
        inputs.append(accounts_input(is_required=False))
    forms = short_forms.offered(view.terms)
    return render(request, "post", message("Post"), forms=forms, form=None, inputs=inputs)


@router.post("/post")
def preview_files(request: Request) -> Response:
    form, earlier, served = submitted(request), _earlier(request), served_by(request)
    uploads, choices = form.files.get("file", ()), remedies.choices_of(form)
    if earlier and isinstance(earlier.act, Files):
        uploads = uploads or earlier.act.uploads
    if not uploads:
        raise Refused(Problem(message("no file was chosen"), message("Go back and choose one")))
    if name := form.get("profile"):
        choices = evolve(choices, options=profiles.load(served.profiles, name))
    accounts = served.accounts_file(form.files.get("accounts", ()))
    return preview_of(request, Files(uploads, choices, accounts))


@router.post("/profile")
def save_profile(request: Request) -> Response:
    served, form = served_by(request), submitted(request)
    ticket = desk_of(request).find(served, form.get("ticket"))
    if isinstance(ticket.act, Files):
        profiles.save(served.profiles, form.get("name"), ticket.act.choices.options)
        ticket.saved_as = form.get("name")
    return to_ticket(request, ticket)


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
