"""Reads a SWIFT statement, MT940, down to its balances and entries."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from events.messages import message
from events.problems import Problem, Refused
from ledger.reading.bank.bank_statement import BankEntry, BankStatement
from ledger.reading.bank.mt940_details import details_of
from ledger.reading.bank.payment_texts import payment_texts
from ledger.reading.bank.statement_page import (
    ASK_THE_BANK,
    Balance,
    Page,
    PageReading,
    printable,
    short_day,
)

_TAG = re.compile(r"(?:.*\{4:|\x01)?:(13|2[0158]|34|6[01245]|86|90|NS)([A-Z]?):(.*)")
_END = re.compile(r"-(?:\}.*|XXX)?[\s\x03]*")
_AMOUNT = r"(?P<amount>[0-9]{1,16}(?:[,.][0-9]{0,5})?)"
_DAY = r"(?P<year>[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"
_BALANCE = re.compile(rf"(?P<mark>[CD]){_DAY}(?P<currency>[A-Z]{{3}})?{_AMOUNT}")
_ENTRY = re.compile(
    rf"{_DAY}(?P<booked>[0-9 ]{{4}})?(?P<mark>[RE]?[CD])[A-Z]?{_AMOUNT}"
    r"(?P<code>[A-Z][A-Z0-9 ]{0,3})(?P<reference>.*)"
)
_ACCOUNT = re.compile(r"/?(?:[A-Z]{6}[A-Z0-9]{2,5}/)?(.*?)(?:[/.]?[A-Z]{3})?")
_BANK_FIRST = re.compile(r"([0-9]{4})(?:/|(?=[0-9]{16}$))([0-9-]{2,17})")
_PAGE_NUMBER = re.compile(r"[0-9]{1,5}")
_SIGNS = {"C": 1, "D": -1, "RC": -1, "RD": 1}
_SEE_DETAILS = ("EREF", "KREF", "KREF+", "MARF", "PREF")
_RETURNED_ITEM = "RTI"
_INTERMEDIATE = "M"
_LETTERS = frozenset("áäąčćďđéěęíĺľłňńóôöŕřšśßťúůüýžźż")


class _Field(NamedTuple):
    """Holds a field such as :60F:, whose tag is "60" and whose option is "F"."""

    row: int
    tag: str
    option: str
    lines: list[str]

    @property
    def value(self) -> str:
        return self.lines[0].strip()


def mt940_pages(content: bytes, file: str, currency: str) -> Iterator[Page]:
    """Yields each page in a file. The fund's currency hints at the file's code page."""
    unfinished: dict[tuple[tuple[str, ...], str], Page] = {}
    for fields in _pages(_fields(_decoded(content, currency)), file):
        page = _page(fields, file)
        # Banks number pages in many ways, so within a file their order decides.
        before = unfinished.pop((page.accounts, page.currency), None)
        if before and page.number > 1:
            page = page._replace(statement_id=before.statement_id, number=before.number + 1)
        if not page.is_last:
            unfinished[page.accounts, page.currency] = page
        yield page


def _decoded(content: bytes, currency: str) -> str:
    """Returns the text. The format names no code page, and no figure depends on the choice."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16", "replace")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig")
    pages = ["cp1251"] if currency == "MKD" else ["cp1250", "cp852"]
    texts = (content.decode(page, "replace") for page in pages)
    return max(texts, key=lambda text: sum(map(text.lower().count, _LETTERS)))


def _fields(text: str) -> list[_Field]:
    fields: list[_Field] = []
    lines: list[str] = []
    for row, line in enumerate(re.split(r"\r?\n|\r", text), 1):
        if tagged := _TAG.fullmatch(line):
            fields.append(_Field(row, tagged[1], tagged[2], lines := [tagged[3]]))
        elif _END.fullmatch(line):
            lines = []
        elif line:
            lines.append(line)
    return fields


def _pages(fields: Sequence[_Field], file: str) -> list[list[_Field]]:
    """Returns the fields of each page, starting with its account."""
    pages: list[list[_Field]] = []
    is_closed = False
    for field in fields:
        if field.tag == "25":
            pages.append([field])
            is_closed = False
        elif pages and not (is_closed and field.tag in ("60", "61", "62")):
            pages[-1].append(field)
            is_closed |= field.tag == "62"
        elif pages and field.tag == "60":
            pages.append([pages[-1][0], field])
            is_closed = False
        elif field.tag in ("60", "61", "62"):
            cause = message("this field belongs to no statement")
            raise Refused(Problem(cause, ASK_THE_BANK, file, field.row, f":{field.tag}:"))
    if fields and fields[-1].tag in ("20", "21"):
        raise Refused(Problem(message("the file is cut short"), ASK_THE_BANK, file, fields[-1].row))
    return pages


def _page(fields: Sequence[_Field], file: str) -> Page:
    first = {field.tag: field for field in reversed(fields)}
    opening, closing = first.get("60"), first.get("62")
    if "34" in first or (not (opening or closing) and first.keys() & {"13", "90"}):
        cause = message("this is MT942, an intraday report, and not a statement")
        raise Refused(Problem(cause, message("Download the day's statement, MT940"), file))
    if closing is None:
        cause = message("the statement ends here, before its closing balance")
        raise Refused(Problem(cause, ASK_THE_BANK, file, fields[-1].row))
    statement_id, _, page = (first["28"].value if "28" in first else "").partition("/")
    number = max(2, int(page) if _PAGE_NUMBER.fullmatch(page) else 0)
    balances = (_BALANCE.fullmatch(each.value) for each in (opening, closing) if each)
    return Page(
        file,
        fields[0].row,
        _accounts(fields[0].value),
        next((found["currency"] for found in balances if found and found["currency"]), ""),
        partial(_read, fields, opening, closing),
        statement_id,
        number if opening and opening.option == _INTERMEDIATE else 1,
        closing.option != _INTERMEDIATE,
    )


def _accounts(given: str) -> tuple[str, ...]:
    """Returns the account as written, and without a BIC or a currency, and with its bank last."""
    found = _ACCOUNT.fullmatch("".join(given.split()).upper()[:100])
    bare = found[1] if found else ""
    turned = [f"{each[2]}/{each[1]}" for each in [_BANK_FIRST.fullmatch(bare)] if each]
    return (printable(given), bare, *turned)


def _read(
    fields: Sequence[_Field], opened: _Field | None, closed: _Field, reading: PageReading
) -> BankStatement:
    opening, closing = _balance(opened, reading) if opened else None, _balance(closed, reading)
    described: list[tuple[_Field, list[str]]] = []
    for field in fields[: fields.index(closed)]:
        if field.tag == "61":
            described.append((field, []))
        elif field.tag in ("86", "NS") and described:
            described[-1][1].extend(field.lines)
    entries = []
    for booking, (field, lines) in enumerate(described, 1):
        if (found := _ENTRY.fullmatch(field.value)) is None:
            raise reading.refusal(field.row, message("this is not an entry"), ":61:", field.value)
        if found["mark"] not in _SIGNS:
            reading.not_booked += 1
        elif day := _booking_day(found, opening, closing):
            entries.append(_entry(field, found, lines, booking, day, reading))
        else:
            cause = message("a booked entry needs its date")
            raise reading.refusal(field.row, cause, ":61:", field.value)
    return reading.statement(opening, closing, entries)


def _amount(found: re.Match[str], field: _Field, reading: PageReading) -> int:
    amount = Decimal(found["amount"].replace(",", "."))
    return _SIGNS[found["mark"]] * reading.minor_units(amount, field.row, f":{field.tag}:")


def _balance(field: _Field, reading: PageReading) -> Balance:
    found, tag = _BALANCE.fullmatch(field.value), f":{field.tag}{field.option}:"
    if found is None:
        raise reading.refusal(field.row, message("this is not a balance"), tag, field.value)
    if found["currency"] not in (None, reading.terms.currency):
        raise reading.other_currency(field.row, found["currency"])
    day = short_day(found["year"], found["month"], found["day"])
    # An account's first statement opens on no day.
    if day is None and field.tag == "62":
        raise reading.refusal(field.row, message("this is not a date"), tag, field.value)
    return Balance(_amount(found, field, reading), day)


def _booking_day(found: re.Match[str], opening: Balance | None, closing: Balance) -> dt.date | None:
    """Returns the entry date, or else the value date if the statement's days include it."""
    year, month, booked = found["year"], found["month"], found["booked"] or ""
    if booked.strip(" 0"):
        # The entry date has no year, and may lie across a year end from the value date.
        months_ahead = int(booked[:2].replace(" ", "0")) - int(month)
        shift = (months_ahead < -6) - (months_ahead > 6)
        return short_day(f"{(int(year) + shift) % 100:02}", booked[:2], booked[2:])
    value_day = short_day(year, month, found["day"])
    first_day = opening.date if opening and opening.date else dt.date.min
    if value_day and closing.date and not first_day <= value_day <= closing.date:
        return closing.date
    return value_day


def _entry(
    field: _Field,
    found: re.Match[str],
    lines: Sequence[str],
    booking: int,
    day: dt.date,
    reading: PageReading,
) -> BankEntry:
    reading.check_length(field.row, *field.lines, *lines)
    details = details_of(lines, " ".join(field.lines[1:]))
    own_reference = found["reference"].partition("//")[0].strip()
    ids = [*details.ids, "" if own_reference in _SEE_DETAILS else own_reference]
    texts = payment_texts(details.end_to_end_id, ids, details.references, details.messages)
    is_own = reading.is_own(details.account)
    return BankEntry(
        row=field.row,
        date=day,
        amount=_amount(found, field, reading),
        booking=booking,
        party_name="" if is_own else printable(details.name),
        party_account="" if is_own else printable(details.account),
        ids=texts.ids,
        remittance=texts.remittance,
        code="/".join(filter(None, [found["code"].strip(), details.code])),
        is_return=found["mark"].startswith("R")
        or found["code"].endswith(_RETURNED_ITEM)
        or details.is_return
        or reading.marks_a_return(texts.constant_symbol),
    )
