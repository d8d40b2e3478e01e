"""Hands a file, or each member of a zip, to the parser of its format."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from events.messages import listed, message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.reading.bank.bank_xml import MOST_ELEMENTS
from ledger.reading.bank.camt053 import camt_pages
from ledger.reading.bank.gpc import gpc_pages
from ledger.reading.bank.mt940 import mt940_pages
from ledger.reading.bank.statement_formats import MOST_MEMBERS, count_of_members, format_of
from ledger.reading.bank.statement_page import ASK_THE_BANK, Page, printable
from ledger.reading.limits import within

MOST_STATEMENT_BYTES = 64 * 2**20
MOST_LINES = 500_000
MOST_PAGES = 20_000

# Real statements pack 5 to 50 times. Only a small zip may pack tighter than this.
_MOST_RATIO = 200
_SMALL = 4 * 2**20
_ENCRYPTED = 0x1
_LONGEST_NAME = 100
_UNPACK_IT = message("Unpack it, and post the statements themselves")


def pages_in(content: bytes, file: str, terms: Terms, notices: list[str]) -> Iterator[Page]:
    """Yields the pages of every statement in a file, whoever's they are."""
    within(len(content), MOST_STATEMENT_BYTES, message("bytes"), file)
    kind = format_of(content)
    files = _statements_in_zip(content, file, notices) if kind == "zip" else [(file, content)]
    # These hold for a zip's members together, since all are in memory until pages are joined.
    tags = sum(each.count(b"<") for _, each in files)
    within(tags // 2, MOST_ELEMENTS, message("elements"), file)
    text = (each for _, each in files if format_of(each) != "camt")
    lines = sum(max(each.count(b"\n"), each.count(b"\r")) for each in text)
    within(lines, MOST_LINES, message("lines"), file)
    pages = (page for name, each in files for page in _pages(each, name, terms))
    for count, page in enumerate(pages, 1):
        within(count, MOST_PAGES, message("statements"), file)
        yield page


def _pages(content: bytes, file: str, terms: Terms) -> Iterator[Page]:
    match format_of(content):
        case "camt":
            return camt_pages(content, file)
        case "gpc":
            return gpc_pages(content, file)
        case "mt940":
            return mt940_pages(content, file, terms.currency)
        case "zip":
            raise Refused(Problem(message("this is a zip inside a zip"), _UNPACK_IT, file))
        case None:
            remedy = message("Download it from the bank as camt.053, GPC or MT940")
            raise Refused(Problem(message("this is not a bank statement"), remedy, file))


def _statements_in_zip(content: bytes, file: str, notices: list[str]) -> list[tuple[str, bytes]]:
    """Returns the name and content of each statement, and names the other members in a notice."""
    try:
        members = list(_members(content, file))
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        OverflowError,
        ValueError,
    ):
        raise Refused(Problem(message("this zip is damaged"), ASK_THE_BANK, file)) from None
    statements = [(f"{file}/{name}", each) for name, each in members if format_of(each)]
    if not statements:
        cause = message("this zip holds no camt.053, GPC or MT940 statement")
        raise Refused(Problem(cause, message("Unpack it, and post its files themselves"), file))
    if others := [name for name, each in members if not format_of(each)]:
        notices.append(
            message(
                "{name}: left out what is not a bank statement: {files}.",
                name=file,
                files=listed(others),
            )
        )
    return statements


def _members(content: bytes, file: str) -> Iterator[tuple[str, bytes]]:
    """Yields a zip's files by name. Each limit is checked before the memory is spent."""
    within(count_of_members(content), MOST_MEMBERS, message("files in a zip"), file)
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = sorted(filter(_is_users_file, archive.infolist()), key=lambda each: each.filename)
    most = min(MOST_STATEMENT_BYTES, max(_SMALL, _MOST_RATIO * len(content)))
    what = message("unpacked bytes for a zip of this size")
    within(sum(member.file_size for member in members), most, what, file)
    for member in members:
        if member.flag_bits & _ENCRYPTED:
            raise Refused(Problem(message("this zip has a password"), _UNPACK_IT, file))
        # Other methods cannot be stopped at the size that the zip states.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            cause = message("this zip is packed in an unusual way")
            raise Refused(Problem(cause, _UNPACK_IT, file))
        with archive.open(member) as packed:
            yield printable(member.filename)[-_LONGEST_NAME:], packed.read(member.file_size + 1)


def _is_users_file(member: zipfile.ZipInfo) -> bool:
    """Says whether a member is neither a folder nor something that macOS has added."""
    path = PurePosixPath(member.filename)
    is_added = "__MACOSX" in path.parts or path.name == ".DS_Store"
    return not (is_added or member.filename.endswith("/"))
