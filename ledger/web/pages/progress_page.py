"""Serves the page of work that runs in the background, and then that work's result."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from ledger.web.books.served_funds import fund_of
from ledger.web.links import Links
from ledger.web.requests.downloads import Download
from ledger.web.requests.long_work import jobs_of
from ledger.web.requests.rendering import render

router = APIRouter()

_CANCEL_SECONDS = 1


@router.get("/work")
def work(
    request: Request,
    key: Annotated[str, Query(alias="job")],
    cancel: Annotated[bool, Query()] = False,
    fetch: Annotated[bool, Query()] = False,
) -> Response:
    """Shows a job. It does not read the book, which a post may have locked."""
    job = jobs_of(request).find(fund_of(request), key)
    if cancel:
        job.cancel()
        job.ended.wait(_CANCEL_SECONDS)
    has_ended = job.ended.is_set()
    answer = job.answer if has_ended and not job.is_cancelled else None
    is_first_sight, job.is_awaited = job.is_awaited, not has_ended
    if answer and (fetch or not isinstance(answer, Download)):
        return answer
    request.state.view = getattr(job.request.state, "view", None)
    is_broken = has_ended and not (answer or job.is_cancelled)
    page = render(request, "work", job.title, 500 if is_broken else 200, job=job, ended=has_ended)
    # The pages run no script, so the browser is asked to come again.
    if not has_ended or (answer and is_first_sight):
        again = Links(request).now("/work", job=key, fetch=has_ended)
        page.headers["Refresh"] = f"{0 if has_ended else 1}; url={again}"
    return page
