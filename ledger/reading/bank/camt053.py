"""Reads an ISO 20022 bank statement, camt.053, down to its balances and booked entries."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading.bank import bank_xml
from ledger.reading.bank.bank_statement import BankEntry, BankStatement
from ledger.reading.bank.bank_xml import text_at
from ledger.reading.bank.camt_entries import EntryReader, account_at
from ledger.reading.bank.statement_page import Balance, Page, PageReading, day_of

VERSIONS = range(2, 14)

_MESSAGE = re.compile(r"([a-z]{4}\.[0-9]{3})\.001\.([0-9]{2})")
_DAY = re.compile(r"([0-9]{4})-?([0-9]{2})-?([0-9]{2})")
_PAGE_NUMBER = re.compile(r"[0-9]{1,5}")
_LATE = dt.time(22)  # in UTC, when it may be the next day in Europe
_NOT_STATEMENTS = {
    "BkToCstmrAcctRpt": message("this is camt.052, an intraday report, and not a statement"),
    "BkToCstmrDbtCdtNtfctn": message(
        "this is camt.054, a notification of payments, and not a statement"
    ),
}


def camt_pages(content: bytes, file: str) -> Iterator[Page]:
    """Yields each statement in a file, or as much of one as the file has."""
    rows: dict[Element, int] = {}

    def note_row(element: Element, row: int) -> None:
        if element.tag in ("Stmt", "Bal", "Ntry", "TxDtls"):
            rows[element] = row

    root = bank_xml.parse(content, file, note_row)
    _check_kind(root, file)
    for group in root.iter("BkToCstmrStmt"):
        of_the_file = group.find("GrpHdr/MsgPgntn")
        for statement in group.iterfind("Stmt"):
            yield Page(
                file,
                rows[statement],
                (account_at(statement, "Acct", "Acct/Svcr"),),
                _currency(statement),
                partial(_read, statement, rows),
                text_at(statement, "ElctrncSeqNb", "LglSeqNb", "Id"),
                *_page_number(next(statement.iterfind("StmtPgntn"), of_the_file)),
            )


def _check_kind(root: Element, file: str) -> None:
    for tag, cause in _NOT_STATEMENTS.items():
        if next(root.iter(tag), None) is not None:
            raise Refused(Problem(cause, message("Download the day's statement, camt.053"), file))
    # Some banks put the document into an envelope.
    attributes = (pair for each in (*root.iter("Document"), root) for pair in each.items())
    spaces = (space for key, space in attributes if key.startswith("xmlns"))
    kind = next(filter(None, map(_MESSAGE.search, spaces)), None)
    if kind and kind[1] == "camt.053" and int(kind[2]) in VERSIONS:
        return
    problem = (
        message("this is {kind}", kind=kind[0])
        if kind
        else message("this XML is not a camt.053 bank statement")
    )
    remedy = message(
        "Ask the bank for camt.053, in a version from {versions} to {other_versions}",
        versions=VERSIONS[0],
        other_versions=VERSIONS[-1],
    )
    raise Refused(Problem(problem, remedy, file))


def _page_number(pagination: Element | None) -> tuple[int, bool]:
    """Returns a page's number, and whether it is the last."""
    if pagination is None or not _PAGE_NUMBER.fullmatch(number := text_at(pagination, "PgNb")):
        return 1, True
    return max(int(number), 1), text_at(pagination, "LastPgInd") not in ("false", "0")


def _currency(statement: Element) -> str:
    """Returns the currency of the amounts, since an account may have several."""
    owners = (*_balances(statement), statement.find("Ntry"))
    amounts = (amount for owner in owners if owner is not None for amount in owner.iterfind("Amt"))
    return next((amount.get("Ccy", "") for amount in amounts), "") or text_at(statement, "Acct/Ccy")


def _balances(statement: Element) -> tuple[Element | None, Element | None]:
    """Returns the opening and the closing booked balance."""
    kinds: dict[str, list[Element]] = {}
    for balance in statement.iterfind("Bal"):
        kind = text_at(balance, "Tp/CdOrPrtry/Cd", "Tp/CdOrPrtry/Prtry")
        kinds.setdefault(kind, []).append(balance)
    interim = kinds.get("ITBD", [])  # where one page of a statement meets the next
    closing = (kinds.get("CLBD") or interim)[-1:]
    opening = kinds.get("OPBD") or kinds.get("PRCD") or [b for b in interim if b not in closing]
    return next(iter(opening), None), next(iter(closing), None)


def _read(statement: Element, rows: Mapping[Element, int], reading: PageReading) -> BankStatement:
    reader = EntryReader(statement, rows, reading)
    opening, closing = (
        None
        if balance is None
        else Balance(reader.amount(balance), _day(text_at(balance, "Dt/Dt", "Dt/DtTm"), reading))
        for balance in _balances(statement)
    )
    entries: list[BankEntry] = []
    for booking, entry in enumerate(statement.iterfind("Ntry"), 1):
        if text_at(entry, "Sts/Cd", "Sts/Prtry", "Sts") == "BOOK":
            entries += reader.entries(entry, booking, _booking_day(entry, rows[entry], reading))
        else:
            reading.not_booked += 1
    made_on = _day(text_at(statement, "FrToDt/ToDtTm", "CreDtTm"), reading)
    return reading.statement(opening, closing, entries, made_on)


def _booking_day(entry: Element, row: int, reading: PageReading) -> dt.date:
    text = text_at(entry, "BookgDt/Dt", "BookgDt/DtTm")
    if (day := _day(text, reading)) is None:
        raise reading.refusal(row, message("a booked entry needs its date"), "BookgDt", text)
    if not reading.terms.time_zone and (time := _time_with_zone(text)):
        reading.times_near_midnight += not time.utcoffset() and time.time() >= _LATE
    return day


def _day(text: str, reading: PageReading) -> dt.date | None:
    """Returns the day of a date, or of a time in the fund's zone."""
    found = _DAY.match(text)
    written = day_of(*map(int, found.groups())) if found else None
    if written and (zone := reading.terms.time_zone) and (time := _time_with_zone(text)):
        return day_of(*time.astimezone(ZoneInfo(zone)).timetuple()[:3])
    return written


def _time_with_zone(text: str) -> dt.datetime | None:
    with suppress(ValueError):
        if "T" in text and (time := dt.datetime.fromisoformat(text)).tzinfo:
            return time
    return None
