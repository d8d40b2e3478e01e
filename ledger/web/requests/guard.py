"""Checks every request before it reaches a page, and adds security headers to every response."""

import re

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from events.messages import message
from events.problems import Problem, Refused
from ledger.web.books.served_funds import ServedFunds
from ledger.web.forms.submissions import TooLarge, read_submission
from ledger.web.requests.access import FORM_TOKEN, Access
from ledger.web.requests.errors import refusal

FUNDS, NEW_FUND = "/funds", "/new-fund"

# Any port, as a tunnel may change it. It is the name that a rebinding site cannot forge.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.ASCII | re.IGNORECASE)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_READ_ONLY = Problem("the viewer only reads", "Use GET here, and `feeledger post` to write")
_FOREIGN_FORM = Problem(
    message("this form did not come from a page of this workbench"),
    message("Load the page again, and send it from there"),
)


class Guard:
    """Wraps the app in those checks. Without `access`, it lets only GET and HEAD through.

    Each check returns the response to send instead of the page, or None to go on.
    """

    def __init__(self, app: ASGIApp, funds: ServedFunds, access: Access | None) -> None:
        self._app, self._funds, self._access = app, funds, access
        self._methods = ("GET", "HEAD", "POST") if access else ("GET", "HEAD")
        # Under no-referrer, a browser would hide the Origin of our own forms too.
        self._headers = _HEADERS | ({"Referrer-Policy": "same-origin"} if access else {})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = Request(dict(scope), receive)
        answer = (
            self._check_caller(request)
            or self._find_book(request)
            or await self._check_method_and_form(request)
        )
        # A HEAD is answered as a GET, and the server leaves the body out.
        if request.method == "HEAD":
            request.scope["method"] = "GET"
        await (answer or self._app)(request.scope, receive, send_with_headers)

    def _check_caller(self, request: Request) -> Response | None:
        """Refuses another host's name and, in the workbench, a browser that is not admitted."""
        if not _OWN_HOST.fullmatch(",".join(request.headers.getlist("host"))):
            return PlainTextResponse("This viewer answers only to 127.0.0.1 and localhost.\n", 400)
        return self._access.check_session(request) if self._access else None

    def _find_book(self, request: Request) -> Response | None:
        """Notes which book an address is in. Outside all books are the list and a new fund."""
        path = request.scope["path"]
        fund = next((f for f in self._funds.known if f"{path}/".startswith(f"{f.root}/")), None)
        request.state.fund = fund or self._funds.outside(request)
        request.state.access = self._access
        request.state.funds, request.state.is_in_book = self._funds, fund is not None
        if fund and path == fund.root:
            return RedirectResponse(f"{fund.root}/", 303)
        if fund:
            request.scope["root_path"] = fund.root
        elif path == "/":
            request.scope["path"] = FUNDS
        elif path not in (FUNDS, NEW_FUND, "/style.css"):
            cause = message("there is nothing at this address")
            return refusal(request, 404, [Problem(cause, message("Choose a fund first"))])
        return None

    async def _check_method_and_form(self, request: Request) -> Response | None:
        """Refuses a method that is not served, and a form that is not from our own page."""
        if request.method not in self._methods:
            response = refusal(request, 405, [_FOREIGN_FORM if self._access else _READ_ONLY])
            response.headers["Allow"] = ", ".join(self._methods)
            return response
        if self._access is None or request.method != "POST":
            return None
        if self._access.is_own_page(request):
            try:
                request.state.submission = await read_submission(request)
            except Refused as refused:
                status = 413 if isinstance(refused, TooLarge) else 400
                return refusal(request, status, refused.problems)
            if self._access.is_own_form(request.state.submission.get(FORM_TOKEN)):
                return None
        return refusal(request, 403, [_FOREIGN_FORM])
