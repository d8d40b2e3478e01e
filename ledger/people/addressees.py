"""Reads the names file, which says whom a document is for. Names never enter the log."""

from collections.abc import Collection
from typing import NamedTuple

from events.messages import listed
from events.problems import Problem, Refused, quote, refuse_any
from events.terms import Terms
from ledger.common.arguments import investor_id
from ledger.common.files import PathOrFile, read_input
from ledger.common.progress import LOGGER
from ledger.reading import ReadOptions, read_names


class Addressee(NamedTuple):
    """Holds an investor's name and postal address."""

    name: str
    address: str = ""


def addressees_of(
    investors: Collection[str],
    names: PathOrFile | None,
    terms: Terms,
    options: ReadOptions | None,
) -> dict[str, Addressee]:
    """Returns the addressees by investor, and warns of what the file skips or lacks."""
    if names is None:
        if options not in (None, ReadOptions()):
            cause = "there is no names file for the reading options to apply to"
            raise Refused(Problem(cause, "Add --names FILE, or leave them out"))
        return {}
    addressees, notices = read_addressees(names, terms, options or ReadOptions())
    if lacking := [quote(investor) for investor in investors if investor not in addressees]:
        notices.append(f"the names file lacks {listed(lacking)}, whose documents show the id alone")
    for notice in notices:
        LOGGER.warning("%s", notice)
    return addressees


def read_addressees(
    source: PathOrFile, terms: Terms, options: ReadOptions
) -> tuple[dict[str, Addressee], list[str]]:
    """Returns a names file's addressees by investor, and the reader's notices."""
    content, file = read_input(source)
    reading = read_names(content, file, terms, options)
    problems = list(reading.problems)
    found: dict[str, Addressee] = {}
    for row, fields in reading.rows:
        investor = investor_id(str(fields.get("investor", "")))
        addressee = Addressee(str(fields.get("name", "")), str(fields.get("address", "")))
        if not (investor and addressee.name):
            problems.append(Problem("a row needs an investor and a name", "Fill it in", file, row))
        elif found.setdefault(investor, addressee) != addressee:
            cause = "an earlier row gives this investor another name or address"
            problems.append(Problem(cause, "Keep one", file, row, "investor", investor))
    refuse_any(problems)
    return found, reading.notices
