"""Serves the form that decides bank lines."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import Problem, Refused
from ledger.web.books.served_funds import fund_of
from ledger.web.forms.submissions import submitted
from ledger.web.links import Links
from ledger.web.pages.line_forms import decision_of
from ledger.web.workbench.actions import MatchLines
from ledger.web.workbench.pending_previews import previews_of
from ledger.web.workbench.posting_pages import redirect_to, start_preview

router = APIRouter()


@router.post("/match")
def match(request: Request) -> Response:
    """Previews a decision. A line's own button gives the `head` that it showed, and is posted."""
    form, fund = submitted(request), fund_of(request)
    if not (refs := tuple(form.all("ref"))):
        raise Refused(Problem(message("no line is ticked"), message("Go back and choose one")))
    action = MatchLines(refs, decision_of(form, fund.language.spell.numbers))
    if not form.get("head"):
        return start_preview(request, action)
    preview = previews_of(request).post_at_once(fund, action, form.get("head"))
    if preview.receipt and not preview.receipt.notices:
        return RedirectResponse(Links(request).now("/bank", decided=refs[0]), 303)
    return redirect_to(request, preview)
