"""Serves the pages that post. Each write goes from a form to its preview, and then its receipt."""

from collections.abc import Collection, Mapping
from typing import Annotated

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.common.progress import Progress
from ledger.web.books.served_funds import fund_of
from ledger.web.forms import short_forms
from ledger.web.forms.inputs import Input, accounts_input
from ledger.web.forms.submissions import submitted
from ledger.web.forms.uploads import Upload
from ledger.web.links import Links
from ledger.web.pages.log_search import LogSearch
from ledger.web.requests.long_work import in_background, jobs_of
from ledger.web.requests.page_state import PageState, Present
from ledger.web.requests.parameters import Page, Text
from ledger.web.requests.rendering import render
from ledger.web.workbench import profiles, remedies
from ledger.web.workbench.actions import (
    Action,
    Choices,
    ForgetPerson,
    PostFiles,
    PostForm,
    VoidEvent,
    accounts_of,
)
from ledger.web.workbench.pending_previews import Preview, previews_of
from ledger.web.workbench.preview_pages import PageNumbers, show_preview

router = APIRouter()


def redirect_to(request: Request, preview: Preview) -> Response:
    """Redirects to a preview's page, so that a reload does not send the form again."""
    return RedirectResponse(Links(request).now("/preview", ticket=preview.key), 303)


def start_preview(request: Request, action: Action, left_out: str = "") -> Response:
    """Previews an action, and redirects to the outcome."""
    earlier = earlier_preview(request)
    hints = earlier.hints if earlier else ()

    def previewed(progress: Progress | None) -> Response:
        preview = previews_of(request).add(fund_of(request), action, hints, progress)
        preview.left_out = left_out
        return redirect_to(request, preview)

    return in_background(request, message("Preparing the preview"), previewed)


def earlier_preview(request: Request) -> Preview | None:
    """Returns the preview from whose page the form was sent, if any."""
    key = submitted(request).get("ticket")
    return previews_of(request).find(fund_of(request), key) if key else None


def accounts_sent(request: Request) -> Upload | None:
    """Returns the form's accounts file, or that of the preview it came from, or the one in use."""
    fund, sent = fund_of(request), submitted(request).files.get("accounts", ())
    earlier = earlier_preview(request) if fund.takes_accounts and not sent else None
    return (earlier and accounts_of(earlier.action)) or fund.accounts_file(sent)


@router.get("/post")
def choose_files(request: Request, view: Present) -> Response:
    inputs = [remedies.closing(Choices())]
    if saved := profiles.names_in(view.fund.profiles):
        choices = {name: name for name in saved}
        inputs.append(Input("profile", message("Sender's profile"), "", "choice", choices))
    if view.keeps_cash and view.fund.accounts is None and view.fund.takes_accounts:
        inputs.append(accounts_input(is_required=False))
    forms = short_forms.offered(view.terms)
    return render(request, "post", message("Post"), forms=forms, form=None, inputs=inputs)


@router.post("/post")
def preview_files(request: Request) -> Response:
    form, earlier, fund = submitted(request), earlier_preview(request), fund_of(request)
    uploads, choices = form.files.get("file", ()), remedies.choices_of(form)
    if earlier and isinstance(earlier.action, PostFiles):
        uploads = uploads or earlier.action.uploads
    if not uploads:
        raise Refused(Problem(message("no file was chosen"), message("Go back and choose one")))
    left_out = ""
    if name := form.get("profile"):
        options, left_out = profiles.for_any_day(profiles.load(fund.profiles, name))
        choices = evolve(choices, options=options)
    return start_preview(request, PostFiles(uploads, choices, accounts_sent(request)), left_out)


@router.post("/profile")
def save_profile(request: Request) -> Response:
    """Saves a preview's choices or, if that would replace a profile, asks first."""
    fund, form = fund_of(request), submitted(request)
    preview, name = previews_of(request).find(fund, form.get("ticket")), form.get("name")
    if isinstance(preview.action, PostFiles):
        options, left_out = profiles.for_any_day(preview.action.choices.options)
        if profiles.save(fund.profiles, name, options, may_replace=form.get("replace") == name):
            preview.saved_as, preview.left_out = name, left_out
        else:
            preview.taken_name = name
            return RedirectResponse(
                Links(request).now("/preview", ticket=preview.key) + "#name", 303
            )
    return redirect_to(request, preview)


@router.get("/enter")
def enter(
    request: Request,
    view: Present,
    form: Annotated[str, Query()] = "valuation",
    investor: Text = None,
    without: Text = None,
) -> Response:
    """Shows a short form for one entry."""
    _check_form(form, short_forms.TITLES)
    shown = _filled_in(request, view, form, {"investor": investor} if investor else {}, without)
    forms = short_forms.offered(view.terms)
    return render(request, "post", short_forms.TITLES[form], forms=forms, form=form, **shown)


@router.get("/correct")
def correct(
    request: Request, view: Present, ref: Annotated[str, Query()], without: Text = None
) -> Response:
    """Shows a short form that is filled in with the event to replace."""
    with view.ledger() as ledger:
        event = LogSearch(ledger.history, view.seq).require(ref).event
    if not short_forms.can_be_corrected(event):
        cause = message("an event of this type cannot be corrected in a form")
        raise Refused(Problem(cause, message("Withdraw it instead"), field="ref", value=ref))
    cells = short_forms.cells_to_correct(event, view.fund.language)
    shown = _filled_in(request, view, short_forms.CORRECTION, cells, without)
    title = message("Correction of {ref}", ref=event.ref)
    return render(request, "correct", title, ref=event.ref, **shown)


def _filled_in(
    request: Request, view: PageState, form: str, cells: Mapping[str, str], without: str | None
) -> dict[str, object]:
    """Returns a form's inputs, with what was last typed there unless `without` names its preview.

    Pages are never stored, so after Back a browser asks for the form again.
    """
    choices, unposted = Choices(), ""
    last = previews_of(request).unposted_form(view.fund, form, cells.get("replaces"))
    if last and isinstance(typed := last.action, PostForm):
        is_for_another = form != short_forms.CORRECTION and cells.items() - typed.cells.items()
        if last.key != without and not is_for_another:
            cells, choices, unposted = typed.cells, typed.choices, last.key
    inputs = short_forms.inputs_of(form, cells, view.terms)
    if form == "valuation":
        inputs.append(remedies.closing(choices))
    return {"inputs": inputs, "unposted": unposted}


def _check_form(name: str, known: Collection[str]) -> None:
    if name not in known:
        cause = message("there is no such form")
        raise Refused(Problem(cause, use_one_of(known), field="form", value=name))


@router.post("/enter")
def preview_entry(request: Request) -> Response:
    form, mark = submitted(request), short_forms.decimal_mark(fund_of(request).language)
    cells, kind = form.under(short_forms.CELL), short_forms.CORRECTION
    if "replaces" not in cells:
        _check_form(kind := form.get("form"), short_forms.TITLES)
    return start_preview(request, PostForm(kind, cells, remedies.choices_of(form), mark))


@router.post("/void")
def preview_void(request: Request) -> Response:
    return start_preview(request, VoidEvent(submitted(request).get("ref")))


@router.get("/preview")
def preview_page(
    request: Request,
    view: Present,
    ticket: Annotated[str, Query()],
    rows_page: Page = 1,
    fees_page: Page = 1,
    effects_page: Page = 1,
    deals_page: Page = 1,
    lines_page: Page = 1,
    source_page: Page = 1,
    withdrawn_page: Page = 1,
) -> Response:
    preview = previews_of(request).find(view.fund, ticket)
    pages = PageNumbers(
        rows_page, fees_page, effects_page, deals_page, lines_page, source_page, withdrawn_page
    )
    return show_preview(request, view, preview, pages)


@router.post("/confirm")
def confirm(request: Request) -> Response:
    """Posts a preview, and redirects to its receipt."""
    form, previews = submitted(request), previews_of(request)
    preview = previews.find(fund_of(request), form.get("ticket"))

    def posted(progress: Progress | None) -> Response:
        outcome = previews.post(preview, form.get("reason"), progress)
        if outcome.receipt and isinstance(outcome.action, ForgetPerson):
            jobs_of(request).drop_readings(outcome.fund)
        return redirect_to(request, outcome)

    return in_background(request, message("Posting"), posted, posts=preview.key)
