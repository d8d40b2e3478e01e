"""Admits to the workbench only the browser that opened the address which `serve` printed."""

import re
import secrets

from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response

FORM_TOKEN = "form_token"

_NO_ACCESS = (
    "To use this workbench, open the address that `feeledger serve` printed. It works once:\n"
    "if it has been used, stop the command with Ctrl+C and start it again.\n"
)
_LINK_PREVIEW = re.compile(r"bot\b|preview|externalhit|whatsapp", re.IGNORECASE)
_WAY_IN = (
    '<!doctype html><html lang="en"><title>feeledger</title><link rel="icon" href="data:,">'
    '<a href="{}">Open the workbench</a></html>'
)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Access:
    """Holds the secrets: the address's token, the sessions' cookies and the forms' token."""

    def __init__(self, first_page: str) -> None:
        self.token, self.form_token = secrets.token_urlsafe(32), secrets.token_urlsafe(32)
        self._first_page, self._sessions, self._is_taken = first_page, list[str](), False

    def check_session(self, request: Request) -> Response | None:
        """Returns None if the request may go on, and otherwise a refusal or the way in.

        Each request with the token is offered a cookie. The token is spent only when one comes
        back, which a link preview's never does, and the others are then void.
        """
        # Cookies ignore ports, so each server on this machine needs a name of its own.
        cookie = f"feeledger-{request.scope['server'][1]}"
        brought = request.cookies.get(cookie, "")
        if is_admitted := any(_is_same(brought, each) for each in self._sessions):
            self._sessions, self._is_taken = [brought], True
        token, site = request.query_params.get("token"), request.headers.get("sec-fetch-site")
        if token is None or request.method != "GET":
            return None if is_admitted else PlainTextResponse(_NO_ACCESS, 401)
        # After a click on another site, a browser sends no strict cookie, even when redirected.
        is_spent = self._is_taken and site != "cross-site"
        if not is_admitted and (is_spent or not _is_same(token, self.token)):
            return PlainTextResponse(_NO_ACCESS, 403)
        way_in: Response = RedirectResponse(self._first_page, 303)
        # A link preview may bring the cookie along a redirect, but it follows no refresh.
        is_preview = _LINK_PREVIEW.search(request.headers.get("user-agent", ""))
        if not is_admitted and (site == "cross-site" or is_preview):
            refresh = {"Refresh": f"0; url={self._first_page}"}
            way_in = HTMLResponse(_WAY_IN.format(self._first_page), headers=refresh)
        if not self._is_taken:
            self._sessions.append(offered := secrets.token_urlsafe(32))
            way_in.set_cookie(cookie, offered, httponly=True, samesite="strict")
        return way_in

    def is_own_page(self, request: Request) -> bool:
        """Tells whether one of our pages sent the form. No other page can forge its Origin."""
        return request.headers.getlist("origin") == [f"http://{request.headers['host']}"]

    def is_own_form(self, form_token: str) -> bool:
        return _is_same(form_token, self.form_token)
