"""What every request passes first, and what every response carries."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from events.problems import Problem
from ledger.web.errors import refusal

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


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "http":
            # A HEAD is answered as a GET, and the server leaves the body out.
            await self._answerer(scope)({**scope, "method": "GET"}, receive, send_with_headers)
        else:
            await self._app(scope, receive, send)

    def _answerer(self, scope: Scope) -> ASGIApp:
        if not _OWN_HOST.fullmatch(",".join(Headers(scope=scope).getlist("host"))):
            return PlainTextResponse("This viewer answers only to 127.0.0.1 and localhost.\n", 400)
        if scope["method"] not in ("GET", "HEAD"):
            problem = Problem(
                "the viewer only reads", "Use GET here, and `feeledger post` to write"
            )
            response = refusal(Request(scope), 405, [problem])
            response.headers["Allow"] = "GET, HEAD"
            return response
        return self._app
