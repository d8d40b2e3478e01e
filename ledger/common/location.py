"""Where a book is: in a file, or on a PostgreSQL server."""

import os
import re
from pathlib import Path
from typing import Self
from urllib.parse import quote, unquote

from events.problems import Problem, Refused

_ANY_URL = re.compile(r"\s*(?:[a-z][\w+:.-]+://|postgres(?:ql)?:)", re.IGNORECASE)
_HOST = r"(?:\[[^]@/?]*\]|[^@/?:,]*)(?::\d+)?"
_URL = re.compile(
    r"(?P<scheme>postgres(?:ql)?://)(?:(?P<user>[^:@/?]*)(?::(?P<password>[^@/?]*))?@)?"
    rf"(?P<place>{_HOST}(?:,{_HOST})*(?:/[^@?]*)?)(?:\?(?P<query>(?:\w+=[^@&]*(?:&|$))*))?"
)
_SECRET = re.compile("password|secret|scram|^pwd$|^pass$", re.IGNORECASE)
_FUND = re.compile(r"\w[\w.-]*")
_LONGEST_FUND = 50  # bytes. PostgreSQL would cut a longer name short, in silence
_FORM = "postgresql://user@host/db?fund=NAME"


class FundUrl(str):
    """As text it has no password, so no message, log or file name can come to hold one."""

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
        url = FundUrl(f"{self.server}{'&' if '?' in self.server else '?'}fund={_escaped(fund)}")
        url.secrets = self.secrets
        return url

    # As much of a Path as those who only name a book need.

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
    return FundUrl(text) if not isinstance(text, FundUrl) and _ANY_URL.match(text) else text


def place_of(books: str | os.PathLike[str]) -> Location:
    """A book, or what holds several: a folder, or a URL that names no fund."""
    place = without_password(os.fspath(books))
    if not isinstance(place, FundUrl):
        return Path(place)
    if not place.server:
        cause = "this URL cannot be read. It is not shown, as it may hold a password"
        remedy = f"Write {_FORM}, as text, with any @ / ? & of a password as %40 %2F %3F %26"
        raise Refused(Problem(cause, remedy))
    if place.fund and not (
        _FUND.fullmatch(place.fund) and len(place.fund.encode()) <= _LONGEST_FUND
    ):
        remedy = f"Use up to {_LONGEST_FUND} letters, digits, dots, hyphens and underscores"
        raise Refused(
            Problem("this cannot be a fund's name", remedy, field="fund", value=place.fund)
        )
    return place


def located(book: str | os.PathLike[str]) -> Location:
    if isinstance(place := place_of(book), FundUrl) and not place.fund:
        raise Refused(Problem("this URL names no fund", f"Write {_FORM}", place))
    return place
