"""Serves the pages that make a fund, bring its investors in, and amend its terms."""

from dataclasses import replace
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import joined, message
from events.problems import Problem, Refused
from events.term_keys import changes, key_label
from events.terms import Terms, initial_prices
from events.validation import to_terms
from ledger.book import Ledger
from ledger.common.progress import Progress
from ledger.posting.presets import PRESETS, preset
from ledger.web.books.book_names import unused_path
from ledger.web.books.served_funds import ServedFunds, fund_of
from ledger.web.forms.inputs import Input
from ledger.web.forms.submissions import Submission, submitted
from ledger.web.forms.terms_form import TermsForm
from ledger.web.links import Links
from ledger.web.requests.errors import Moved
from ledger.web.requests.guard import NEW_FUND
from ledger.web.requests.long_work import in_background
from ledger.web.requests.page_state import PageState, Present
from ledger.web.requests.parameters import Text
from ledger.web.requests.rendering import render
from ledger.web.words.labels import LANGUAGES
from ledger.web.workbench import remedies
from ledger.web.workbench.actions import AmendTerms
from ledger.web.workbench.pending_previews import previews_of
from ledger.web.workbench.posting_pages import redirect_to
from ledger.web.workbench.terms_preview import said_back

router, folder_router = APIRouter(), APIRouter()

PresetName = Annotated[str, Query(alias="preset")]


def _form_page(
    request: Request, form: TermsForm, title: str, *, is_launched: bool, **shown: Any
) -> Response:
    shown |= {"is_refused": bool(form.problems), "added": joined(map(key_label, form.new), ", ")}
    form.problems = [
        replace(each, cause=remedies.for_a_form(each, form.language), remedy="")
        for each in form.problems
    ]
    shown["term_sections"] = form.sections(is_launched=is_launched)
    return render(request, "terms", title, form=form, **shown)


def _last_sent(request: Request, *form: object) -> Submission | None:
    """Keeps a form that is sent, and returns it after Back, when a browser asks for it again."""
    links, kept = Links(request), previews_of(request).unposted_terms
    key = (links.root, fund_of(request).language.code, *form)
    if request.method == "POST":
        kept[key] = submitted(request)
    elif links.given("without"):
        kept.pop(key, None)
        raise Moved(links.here(without=None))
    return kept.get(key)


def _typed(request: Request) -> dict[str, str]:
    """Returns the form that was sent, for a preview to send again."""
    return {quote(name): text for name, text in submitted(request).fields if name != "do"}


def _terms_in(request: Request, form: TermsForm) -> Terms | None:
    """Returns the terms that were sent, unless the form has to be shown again first."""
    return None if form.new or submitted(request).get("do") == "change" else form.terms()


def _new_fund_form(request: Request, kind: str) -> TermsForm:
    language = fund_of(request).language
    terms = to_terms(preset(kind, "-") | {"language": language.code}, "")
    if sent := _last_sent(request, kind):
        return TermsForm.sent(sent, terms, language)
    form = TermsForm.of(terms, language)
    form.cells["name",] = {}
    return form


def _new_fund_page(request: Request, form: TermsForm, kind: str) -> Response:
    shown = {"presets": PRESETS, "preset": kind, "languages": LANGUAGES}
    return _form_page(request, form, message("A new fund"), is_launched=False, **shown)


@folder_router.get(NEW_FUND)
def new_fund(
    request: Request, kind: PresetName = "czech", language: Text = None, without: Text = None
) -> Response:
    return _new_fund_page(request, _new_fund_form(request, kind), kind)


@folder_router.post(NEW_FUND)
def preview_fund(request: Request, kind: PresetName = "czech", language: Text = None) -> Response:
    """Says the terms back with an example or, once they have been seen, makes the book."""
    funds: ServedFunds = request.state.funds
    form, is_seen = _new_fund_form(request, kind), submitted(request).get("do") == "create"
    if not (terms := _terms_in(request, form)) or funds.folder is None:
        return _new_fund_page(request, form, kind)
    try:
        with funds.lock:
            known = {each.name.casefold(): each for each in funds.listed()}
            fund = known.get(terms.name.casefold())
            if fund and not (is_seen and fund.terms == terms):  # or else it is a second click
                cause = message("a fund in this folder already has this name")
                raise Refused(Problem(cause, message("Choose another"), field="name"))
            path = unused_path(funds.folder, terms.name)
            if is_seen and not fund:
                Ledger.create(path, terms).close()
                fund = funds.add(path)
    except Refused as refused:
        form.problems += refused.problems
        return _new_fund_page(request, form, kind)
    if fund:
        previews_of(request).unposted_terms.pop(("", form.language.code, kind), None)
        return RedirectResponse(f"{fund.root}/move-in", 303)
    shown = said_back(terms, form.language) | {
        "terms": terms,
        "path": path,
        "typed": _typed(request),
    }
    return render(request, "new_fund", message("Preview"), **shown)


@router.get("/move-in")
def move_in(request: Request, view: Present) -> Response:
    """Offers to upload the old system's balances and its people."""
    hint = message("Leave it empty if the file has a column for the date")
    only_balances = message("Every row is an opening balance: the file has no column for the type")
    inputs = [
        Input("set.date", message("Day of the move"), "", "date", hint=hint),
        # It starts unticked, as it would override the types of a file that has its own.
        Input("set.type", only_balances, "", "switch", {"opening": only_balances}),
    ]
    shown = {"inputs": inputs, "prices": initial_prices(view.terms), "part_of": "/post"}
    return render(request, "move_in", message("Move the fund in"), **shown)


def _amend_form(request: Request, view: PageState, terms_of: str | None, seq: int) -> TermsForm:
    """Returns the form of the terms as known at `seq`. It asks for a day once one matters."""
    with view.ledger() as ledger:
        terms, versions = ledger.terms(seq, as_of=terms_of), ledger.history.terms_events(view.seq)
    sent, language = _last_sent(request, terms_of, seq), view.fund.language
    form = TermsForm.sent(sent, terms, language) if sent else TermsForm.of(terms, language)
    if view.is_launched or versions[1:]:
        form.start = sent.get("from") if sent else ""
    return form


def _amend_page(request: Request, view: PageState, form: TermsForm, seq: int) -> Response:
    with view.ledger() as ledger:
        days = [each.date for each in ledger.history.terms_events(view.seq)]
    title = message("Amend the terms")
    return _form_page(request, form, title, is_launched=view.is_launched, days=days, seq=seq)


@router.get("/amend")
def amend(request: Request, view: Present, terms_of: Text = None, without: Text = None) -> Response:
    return _amend_page(request, view, _amend_form(request, view, terms_of, view.seq), view.seq)


@router.post("/amend")
def preview_amendment(
    request: Request, view: Present, seq: Annotated[int, Query(ge=1)], terms_of: Text = None
) -> Response:
    """Previews the keys that differ from those that the form first showed, and so no stale one."""
    form = _amend_form(request, view, terms_of, seq)
    terms = _terms_in(request, form)
    settings = {key: now for key, (_, now) in changes(form.base, terms or form.base).items()}
    if terms and not settings:
        form.problems.append(Problem(message("no term was changed")))
    if not settings or not (start := form.first_day()):
        return _amend_page(request, view, form, seq)
    action = AmendTerms(start, settings, _typed(request), {"seq": seq, "terms_of": terms_of})

    def previewed(progress: Progress | None) -> Response:
        preview = previews_of(request).add(view.fund, action, progress=progress)
        form.problems += preview.problems
        if form.problems:
            return _amend_page(request, view, form, seq)
        return redirect_to(request, preview)

    return in_background(request, message("Preparing the preview"), previewed)
