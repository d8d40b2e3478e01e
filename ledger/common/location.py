"""Says where a book is: in a file, or on a PostgreSQL server."""

import os
import re
from pathlib import Path
from typing import Self
from urllib.parse import quote, unquote

from events.problems import Problem, Refused

_ANY_URL = re.compile(r"\s*(?:[a-z][\w+:.-]+://|postgres(?:ql)?:)", re.IGNORECASE)
# A scheme, a host, a port and a plain path leave no place for a password.
_PLAIN_ADDRESS = re.compile(r"[a-z]+://(?:\[[\da-fA-F:.]+\]|[\w.-]*)(?::\d{1,5})?(?:/[\w./-]*)?")
_HOST = r"(?:\[[^]@/?]*\]|[^@/?:,]*)(?::\d+)?"
_WEB_LINK = re.compile(r"https?://[\w.-]+(:\d+)?[/?#\s]", re.IGNORECASE)  # as a reason may quote
_URL = re.compile(
    r"(?P<scheme>postgres(?:ql)?://)(?:(?P<user>[^:@/?]*)(?::(?P<password>[^@/?]*))?@)?"
    rf"(?P<place>{_HOST}(?:,{_HOST})*(?:/[^@?]*)?)(?:\?(?P<query>(?:\w+=[^@&]*(?:&|$))*))?"
)
_SECRET = re.compile("password|secret|scram|^pwd$|^pass$", re.IGNORECASE)
_FUND = re.compile(r"\w[\w.-]*")
_LONGEST_FUND = 50  # bytes. PostgreSQL would cut a longer name short, in silence
_FORM = "postgresql://user@host/db?fund=NAME"


class FundUrl(str):
    """Holds a server's URL. Its text has no password, so no message or file name can show one."""

    __slots__ = ("fund", "secrets", "server")

    fund: str
    secrets: dict[str, str]
    server: str  # for libpq. Empty if the URL could not be read

    def __new__(cls, typed: str) -> Self:
        server, funds, secrets = "", [], {}
        shown = "postgresql://..."  # no part of an unreadable URL is known to be no secret
        if parts := _URL.fullmatch(typed.strip()):
            kept = []
            if parts["password"]:
                secrets["password"] = unquote(parts["password"])
            for pair in filter(None, (parts["query"] or "").split("&")):
                key, _, value = pair.partition("=")
                if key == "fund":
                    funds.append(unquote(value))
                elif _SECRET.search(key):
                    secrets[key] = unquote(value)
                else:
                    kept.append(pair)
            base = parts["scheme"] + (f"{parts['user']}@" if parts["user"] else "") + parts["place"]
            shown = _with_query(base, [*kept, *(f"fund={_escaped(fund)}" for fund in funds)])
            server = _with_query(base, kept)
        url = super().__new__(cls, shown)
        url.server, url.fund, url.secrets = server, "&".join(funds), secrets
        return url

    def __str__(self) -> str:
        return self  # so that `str(book.path)` still opens the book

    def of_fund(self, fund: str) -> "FundUrl":
        """Returns the URL of that fund on the same server, with the same password."""
        url = FundUrl(f"{self.server}{'&' if '?' in self.server else '?'}fund={_escaped(fund)}")
        url.secrets = self.secrets
        return url

    # These two let code that only names a book treat a URL as a Path.

    @property
    def name(self) -> str:
        return self.fund

    def absolute(self) -> Self:
        return self


Location = Path | FundUrl


def _with_query(base: str, pairs: list[str]) -> str:
    return f"{base}?{'&'.join(pairs)}" if pairs else base


def _escaped(fund: str) -> str:
    return fund if _FUND.fullmatch(fund) else quote(fund, safe="", errors="replace")


def without_password(text: str) -> str:
    """Returns text that is safe to show. A URL that could hold a password becomes a FundUrl."""
    is_harmless = _PLAIN_ADDRESS.fullmatch(text) or _WEB_LINK.match(text)
    return text if is_harmless else _as_url(text) or text


def _as_url(text: str) -> FundUrl | None:
    """Takes a URL of any scheme, so that a mistyped one is never shown as a file's name."""
    if isinstance(text, FundUrl):
        return text
    return FundUrl(text) if _ANY_URL.match(text) else None


def place_of(books: str | os.PathLike[str]) -> Location:
    """Returns the location of a book, or of several: a folder, or a URL that names no fund."""
    if (place := _as_url(os.fspath(books))) is None:
        return Path(books)
    if not place.server:
        cause = "this URL cannot be read. It is not shown, as it may hold a password"
        remedy = f"Write {_FORM}, as text, with any @ / ? & of a password as %40 %2F %3F %26"
        raise Refused(Problem(cause, remedy))
    fund = place.fund
    if fund and not (_FUND.fullmatch(fund) and len(fund.encode()) <= _LONGEST_FUND):
        remedy = f"Use up to {_LONGEST_FUND} letters, digits, dots, hyphens and underscores"
        raise Refused(Problem("this cannot be a fund's name", remedy, field="fund", value=fund))
    return place


def book_location(book: str | os.PathLike[str]) -> Location:
    """Returns the location of one book, and refuses a URL that names no fund."""
    if isinstance(place := place_of(book), FundUrl) and not place.fund:
        raise Refused(Problem("this URL names no fund", f"Write {_FORM}", place))
    return place
