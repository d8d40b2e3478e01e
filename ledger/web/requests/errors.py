"""Shows a refusal as a page or, under /api/, as JSON."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from starlette.exceptions import HTTPException

from events.messages import message
from events.problems import OutcomeUnknown, Problem, Refused
from ledger.web.books.served_funds import fund_of
from ledger.web.links import path_in_book
from ledger.web.requests.rendering import render
from ledger.web.words.translation import translated

_FLAG = re.compile(r"--[a-z][a-z-]*")
_TITLES = {
    403: message("Nothing was written"),
    404: message("Not found"),
    405: message("The viewer only reads"),
    409: message("The book cannot be read"),
    413: message("The file is too large"),
    502: message("Look in the log for what was written"),
}


class NotFound(Refused):
    """Refuses an address that is well formed, but names nothing in the book."""


class Moved(Exception):
    """Redirects to a tidier address of the same page."""


def _parameter(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _for_the_web(problem: Problem) -> Problem:
    """Renames a problem's flags as parameters: --as-of becomes as_of."""
    remedy = problem.remedy
    if _FLAG.search(remedy):
        remedy = _FLAG.sub(lambda flag: _parameter(flag[0]), remedy)
    is_flag = problem.field.startswith("--") or problem.field in ("as-of", "known-at")
    return replace(
        problem, remedy=remedy, field=_parameter(problem.field) if is_flag else problem.field
    )


def refusal(request: Request, status: int, problems: Sequence[Problem]) -> Response:
    """Returns the response that shows those problems, with that HTTP status."""
    if re.match("/api/.", path_in_book(request)):
        problems = [_for_the_web(problem) for problem in problems]
        listed = [{"parameter": p.field or None, "message": str(p)} for p in problems]
        return JSONResponse({"problems": listed}, status)
    language = fund_of(request).language
    problems = [_for_the_web(translated(problem, language)) for problem in problems]
    title = _TITLES.get(status, message("This cannot be shown"))
    return render(request, "refusal", title, status, problems=problems, is_damaged=status == 409)


def _refused(request: Request, refused: Refused) -> Response:
    first = refused.problems[0]
    is_unknown = first.field == "investor" and first.value is not None
    is_missing = isinstance(refused, NotFound) or is_unknown
    is_damaged = first.file == str(fund_of(request).book) and request.method != "POST"
    return refusal(request, 409 if is_damaged else 404 if is_missing else 400, refused.problems)


def _unknown(request: Request, unknown: OutcomeUnknown) -> Response:
    return refusal(request, 502, unknown.problems)


def _malformed(request: Request, error: RequestValidationError) -> Response:
    def problem(fault: dict[str, Any]) -> Problem:
        name = str(fault["loc"][1])
        if fault["type"] == "missing":
            return Problem(
                message("this parameter is needed"),
                message("Add {name}= to the address", name=name),
                field=name,
            )
        cause = fault["msg"].replace("Input should", "this should").partition(", unable")[0]
        return Problem(cause, message("Correct the address"), field=name, value=str(fault["input"]))

    return refusal(request, 400, [problem(fault) for fault in error.errors()])


def _no_route(request: Request, error: HTTPException) -> Response:
    problem = Problem(
        message("there is nothing at this address"), message("Start from / or, for scripts, /api/")
    )
    return refusal(request, error.status_code, [problem])


def _moved(request: Request, moved: Moved) -> Response:
    return RedirectResponse(str(moved), 303)


HANDLERS: dict[int | type[Exception], Callable[[Request, Any], Any]] = {
    Refused: _refused,
    OutcomeUnknown: _unknown,
    RequestValidationError: _malformed,
    HTTPException: _no_route,
    Moved: _moved,
}
