"""Admits to the workbench only the browser that opened the address which `serve` printed."""

import secrets
from threading import Lock

from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response

FORM_TOKEN = "form_token"

_NO_ACCESS = (
    "To use this workbench, open the address that `feeledger serve` printed. It works once:\n"
    "if it has been used, stop the command with Ctrl+C and start it again.\n"
)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Access:
    """Holds three secrets: the address's token, the session's cookie and the forms' token."""

    def __init__(self, first_page: str) -> None:
        self.token, self._session, self.form_token = (secrets.token_urlsafe(32) for _ in range(3))
        self._first_page, self._token_used = first_page, Lock()

    def check_session(self, request: Request) -> Response | None:
        """Returns None if the request may go on, and otherwise a refusal or a redirect.

        The first request with the token gets the cookie, and is redirected to the first page.
        """
        # Cookies ignore ports, so each server on this machine needs a name of its own.
        cookie = f"feeledger-{request.scope['server'][1]}"
        is_admitted = _is_same(request.cookies.get(cookie, ""), self._session)
        token = request.query_params.get("token")
        if token is None or request.method != "GET":
            return None if is_admitted else PlainTextResponse(_NO_ACCESS, 401)
        redirect = RedirectResponse(self._first_page, 303)
        if _is_same(token, self.token) and self._token_used.acquire(blocking=False):
            redirect.set_cookie(cookie, self._session, httponly=True, samesite="strict")
        elif not is_admitted:
            return PlainTextResponse(_NO_ACCESS, 403)
        return redirect

    def is_own_page(self, request: Request) -> bool:
        """Tells whether one of our pages sent the form. No other page can forge its Origin."""
        return request.headers.getlist("origin") == [f"http://{request.headers['host']}"]

    def is_own_form(self, form_token: str) -> bool:
        return _is_same(form_token, self.form_token)
