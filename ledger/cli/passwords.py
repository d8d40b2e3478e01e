"""Keeps passwords from the argument parser, whose complaints quote what was typed."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ledger.common.location import FundUrl, without_password

_urls: dict[str, FundUrl] = {}


@contextmanager
def passwords_set_aside(arguments: Iterable[str]) -> Iterator[list[str]]:
    """Yields the arguments without passwords, and keeps those for `with_password` meanwhile."""
    shown = [without_password(each) for each in arguments]
    _urls.update({each: each for each in shown if isinstance(each, FundUrl)})
    try:
        yield shown
    finally:
        _urls.clear()


def with_password(parsed: object) -> object:
    """Returns the URL with its password that a parsed argument stood for, or the argument."""
    if isinstance(parsed, list):
        return list(map(with_password, parsed))
    return _urls.get(parsed, parsed) if type(parsed) is str else parsed
