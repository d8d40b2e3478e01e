"""Serves the forms that change the register of people, and the one that drops an accounts file."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.problems import Problem, Refused
from ledger.web.books.served_funds import fund_of
from ledger.web.forms.person_forms import values_in
from ledger.web.forms.submissions import submitted
from ledger.web.links import Links
from ledger.web.workbench import remedies
from ledger.web.workbench.actions import ChangePerson, ForgetPerson, LoadPeople
from ledger.web.workbench.posting_pages import earlier_preview, start_preview

router = APIRouter()


@router.post("/person")
def preview_change(request: Request) -> Response:
    form = submitted(request)
    action = ChangePerson(form.get("investor"), values_in(form, "cell"), values_in(form, "was"))
    return start_preview(request, action)


@router.post("/people")
def preview_load(request: Request) -> Response:
    form, earlier = submitted(request), earlier_preview(request)
    uploads = form.files.get("file", ())
    if earlier and isinstance(earlier.action, LoadPeople):
        uploads = uploads or [earlier.action.upload]
    if not uploads:
        raise Refused(Problem(message("no file was chosen"), message("Go back and choose one")))
    return start_preview(request, LoadPeople(uploads[0], remedies.choices_of(form).options))


@router.post("/forget")
def preview_erasure(request: Request) -> Response:
    form = submitted(request)
    return start_preview(request, ForgetPerson(form.get("investor"), form.get("reason")))


@router.post("/drop-accounts")
def drop_accounts(request: Request) -> Response:
    """Stops using the uploaded accounts file."""
    if (fund := fund_of(request)).has_uploaded_accounts:
        fund.accounts = None
    return RedirectResponse(Links(request).now("/people"), 303)
