"""Hands a file, or each member of a zip, to the parser of its format."""

from collections.abc import Iterator

from events.messages import message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.reading.bank.camt053 import camt_pages
from ledger.reading.bank.statement_formats import format_of
from ledger.reading.bank.statement_page import Page


def pages_in(content: bytes, file: str, terms: Terms, notices: list[str]) -> Iterator[Page]:
    """Yields the pages of every statement in a file, whoever's they are."""
    if format_of(content) != "camt":
        remedy = message("Download it from the bank as camt.053, GPC or MT940")
        raise Refused(Problem(message("this is not a bank statement"), remedy, file))
    yield from camt_pages(content, file)
