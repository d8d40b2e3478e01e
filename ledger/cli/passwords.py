"""Keeps passwords from the argument parser, whose complaints quote what was typed."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ledger.common.location import FundUrl, without_password

_SCHEDULER = re.compile(r"(?:tcp|tls|ucx|wss?)://[^@?]*")  # Dask's, which has no password
_urls: dict[str, FundUrl] = {}


@contextmanager
def passwords_set_aside(arguments: Iterable[str]) -> Iterator[list[str]]:
    shown = [each if _SCHEDULER.fullmatch(each) else without_password(each) for each in arguments]
    _urls.update({each: each for each in shown if isinstance(each, FundUrl)})
    try:
        yield shown
    finally:
        _urls.clear()


def with_password(parsed: object) -> object:
    """The parser hands back plain text. This is the URL that it stood for."""
    if isinstance(parsed, list):
        return list(map(with_password, parsed))
    return _urls.get(parsed, parsed) if type(parsed) is str else parsed
