"""Reads the Czech and Slovak ABO statement, GPC, whose records have fields of fixed width."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from events.messages import message
from events.problems import Problem, Refused
from ledger.common.bank_accounts import domestic_parts
from ledger.reading.bank.bank_statement import BankEntry, BankStatement
from ledger.reading.bank.payment_texts import payment_texts
from ledger.reading.bank.statement_page import (
    ASK_THE_BANK,
    Balance,
    Page,
    PageReading,
    fits_account,
    printable,
    short_day,
)

_WIDTH = 128
_HEADER, _ITEM, _NAME, _MESSAGES = "074", "075", "076", ("078", "079")
# Where each digit of an account is, in the order that some banks use inside their own systems.
_PERMUTED = (10, 11, 12, 13, 14, 15, 4, 5, 6, 7, 8, 3, 9, 1, 2, 0)
_CHECK_WEIGHTS = (6, 3, 7, 9, 10, 5, 8, 4, 2, 1)
_START_OF_IBAN = re.compile(r"(?:CZ|SK)[0-9]{2}([0-9]{4})")
_CURRENCIES = {
    "0203": "CZK",
    "0348": "HUF",
    "0756": "CHF",
    "0826": "GBP",
    "0840": "USD",
    "0978": "EUR",
    "0985": "PLN",
}
# Code 4 reverses a debit at the banks that use 5, and a credit at those that use 3.
_SIGNS = {"1": -1, "2": 1, "3": 1, "5": -1}
_REVERSALS = ("3", "4", "5")


class _Record(NamedTuple):
    """Holds one line, and the text records that follow it."""

    row: int
    text: str
    more: list[str]

    def at(self, first: int, last: int) -> str:
        """Returns a field by its positions, which count from 1 as the banks' layouts do."""
        return self.text[first - 1 : last]


def gpc_pages(content: bytes, file: str) -> Iterator[Page]:
    """Yields each statement in a file."""
    lines = _lines(content)
    # The balances would not show that an item has lost its date.
    if lines[-1].startswith(_ITEM) and len(lines[-1]) < _WIDTH and content[-1] not in b"\r\n\x1a":
        raise Refused(Problem(message("the file is cut short"), ASK_THE_BANK, file, len(lines)))
    statements = _statements(lines, file)
    # A bank with several currencies under one number puts the currency before the name.
    named = {(header.at(4, 19), _named_currency(header)) for header, *_ in statements}
    names_currencies = len(named) > len({account for account, _ in named})
    for header, *items in statements:
        stated = {_CURRENCIES.get(item.at(119, 122), "") for item in items}
        currency = stated.pop() if len(stated) == 1 else ""
        yield Page(
            file,
            header.row,
            tuple(_own_account(header, order) for order in _digit_orders(header, items)),
            currency or (_named_currency(header) if names_currencies else ""),
            partial(_read, header, items),
        )


def _lines(content: bytes) -> list[str]:
    """Returns the lines as Windows-1250, unless an editor has saved them as UTF-8."""
    lines = content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a").splitlines()
    if any(len(line) != _WIDTH for line in lines if line.startswith((b"074", b"075"))):
        with suppress(UnicodeDecodeError):
            return [line.decode() for line in lines]
    return [line.decode("cp1250", "replace") for line in lines]


def _statements(lines: Sequence[str], file: str) -> list[list[_Record]]:
    """Returns each header with its items."""
    statements: list[list[_Record]] = []
    for row, line in enumerate(lines, 1):
        kind, record = line[:3], _Record(row, line.ljust(_WIDTH), [])
        if kind == _HEADER:
            statements.append([record])
        elif kind == _ITEM and statements:
            statements[-1].append(record)
        elif kind in (_NAME, *_MESSAGES) and statements:
            statements[-1][-1].more.append(line)
        elif line.strip():
            cause = message("this is no record of a GPC statement")
            raise Refused(Problem(cause, ASK_THE_BANK, file, row))
    return statements


def _named_currency(header: _Record) -> str:
    word = header.at(20, 23).rstrip()
    return word if word in _CURRENCIES.values() else ""


def _digit_orders(header: _Record, items: Sequence[_Record]) -> list[bool]:
    """Returns whether the accounts are permuted, with the answer that their checks favour first."""
    accounts = {header.at(4, 19), *(item.at(20, 35) for item in items)}
    return sorted(
        (False, True), key=lambda order: -sum(_is_valid(_in_order(a, order)) for a in accounts)
    )


def _in_order(digits: str, is_permuted: bool) -> str:
    return "".join(digits[place] for place in _PERMUTED) if is_permuted else digits


def _is_valid(digits: str) -> bool:
    """Says whether an account's prefix and number both pass the Czech check, modulo 11."""
    return _is_number(digits) and not any(
        sum(int(digit) * weight for digit, weight in zip(part, _CHECK_WEIGHTS, strict=True)) % 11
        for part in (digits[:6].zfill(10), digits[6:])
    )


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit()


def _account(digits: str, is_permuted: bool, bank: str) -> str:
    number, _ = domestic_parts(_in_order(digits, is_permuted))
    return f"{number}/{bank}" if number and _is_number(bank) and int(bank) else number


def _own_account(header: _Record, is_permuted: bool) -> str:
    """Returns the header's account, with the bank's code if the filler gives it."""
    iban = _START_OF_IBAN.match(header.at(115, 128))
    return _account(header.at(4, 19), is_permuted, iban[1] if iban else "")


def _read(header: _Record, items: Sequence[_Record], reading: PageReading) -> BankStatement:
    closed_on = _day(header, 109, reading)
    opening = Balance(_balance(header, 46, reading), _day(header, 40, reading))
    closing = Balance(_balance(header, 61, reading), closed_on)
    if closed_on is None:
        raise reading.refusal(header.row, message("this statement has no date"))
    is_permuted = next(
        order
        for order in _digit_orders(header, items)
        if (account := _own_account(header, order)) == reading.account
        or fits_account(account, reading.account)
    )
    amounts = _signed_amounts(items, closing.amount - opening.amount, reading)
    entries = [
        _entry(item, booking, amount, closed_on, is_permuted, reading)
        for booking, (item, amount) in enumerate(zip(items, amounts, strict=True), 1)
    ]
    return reading.statement(opening, closing, entries)


def _amount(record: _Record, first: int, last: int, reading: PageReading) -> int:
    digits, field = record.at(first, last), f"{first}-{last}"
    if not _is_number(digits.lstrip(" ")):
        raise reading.refusal(record.row, message("this is not an amount"), field, digits)
    return reading.minor_units(Decimal(digits).scaleb(-2), record.row, field)


def _balance(header: _Record, first: int, reading: PageReading) -> int:
    if (sign := header.at(first + 14, first + 14)) not in "+-0":
        raise reading.refusal(header.row, message("this is not a sign"), str(first + 14), sign)
    return _amount(header, first, first + 13, reading) * (-1 if sign == "-" else 1)


def _day(record: _Record, first: int, reading: PageReading) -> dt.date | None:
    """Returns the date that starts at a position, or None if it is left out."""
    text = record.at(first, first + 5)
    if text in ("000000", "      "):
        return None
    if day := short_day(text[4:], text[2:4], text[:2]):
        return day
    raise reading.refusal(record.row, message("this is not a date"), f"{first}-{first + 5}", text)


def _signed_amounts(items: Sequence[_Record], net: int, reading: PageReading) -> list[int]:
    """Returns the items' amounts. `net` is the change in the balance, which can decide code 4."""
    coded = [(item.at(61, 61), _amount(item, 49, 60, reading)) for item in items]
    for item, (code, _) in zip(items, coded, strict=True):
        if code not in (*_SIGNS, *_REVERSALS):
            cause = message("this is neither a debit, a credit nor a reversal")
            raise reading.refusal(item.row, cause, "61", code)
    unexplained = net - sum(_SIGNS.get(code, 0) * amount for code, amount in coded)
    signs = {**_SIGNS, "4": 1 if unexplained > 0 else -1}
    return [signs[code] * amount for code, amount in coded]


def _entry(
    item: _Record,
    booking: int,
    amount: int,
    closed_on: dt.date,
    is_permuted: bool,
    reading: PageReading,
) -> BankEntry:
    account = _account(item.at(20, 35), is_permuted, item.at(74, 77))
    account = "" if reading.is_own(account) else account
    name_or_text = printable(item.at(98, 117))
    is_name = bool(account) and not any(map(str.isdigit, name_or_text))
    comments = [line[35:] for line in item.more if line.startswith(_NAME)]
    lines = [line[3:].rstrip().ljust(70) for line in item.more if line.startswith(_MESSAGES)]
    texts = payment_texts(
        references=[f"VS:{item.at(62, 71).strip()}", f"KS:{item.at(78, 81).strip()}"],
        messages=["" if is_name else name_or_text, *comments, "".join(lines)],
    )
    return BankEntry(
        row=item.row,
        date=_day(item, 123, reading) or closed_on,
        amount=amount,
        booking=booking,
        party_name=name_or_text if is_name else "",
        party_account=account,
        remittance=texts.remittance,
        is_return=item.at(61, 61) in _REVERSALS or reading.marks_a_return(texts.constant_symbol),
    )
