"""Spells payments as an ABO order (.kpc), which Czech banks take for domestic payments."""

import datetime as dt
from collections.abc import Sequence

from events.messages import message
from events.money import to_minor
from ledger.bank.payments.payment_rows import Payment, Symbols, symbols_in, total_of
from ledger.people.payees import Payee

_ENCODING = "cp1250"
_NO_CLIENT_NUMBER = "0" * 10  # internet banking knows the client already
_MOST_FILE_NUMBERS = 999
_LONGEST_NAME = 20
_LONGEST_MESSAGE = 35  # banks differ in how they part a longer one


def why_not_by_abo(payee: Payee, currency: str) -> str:
    """Returns why an ABO order cannot pay to or from this account, or ""."""
    if currency == "CZK" and payee.iban.startswith("CZ"):
        return ""
    return message("an ABO order pays only CZK between Czech accounts")


def abo_order(payments: Sequence[Payment], payer: Payee, created: dt.date, number: int) -> bytes:
    """Returns the file for payments of one date. `number` counts a batch's files from 1."""
    name = _in_czech_letters(payer.name.upper())[:_LONGEST_NAME].ljust(_LONGEST_NAME)
    total = to_minor(total_of(payments), 2)
    lines = [
        f"UHL1{created:%d%m%y}{name}{_NO_CLIENT_NUMBER}001{_MOST_FILE_NUMBERS}",
        f"1 1501 {(number - 1) % _MOST_FILE_NUMBERS + 1:03}000 {_bank_code(payer.iban)}",
        f"2 {_account(payer.iban)} {total} {payments[0].date:%d%m%y}",
        *map(_line_of, payments),
        "3 +",
        "5 +",
    ]
    return "".join(f"{line}\r\n" for line in lines).encode(_ENCODING)


def _line_of(payment: Payment) -> str:
    """Returns a payment's line. Its message is the order's ref, or a reference with no symbol."""
    symbols = symbols_in(payment.reference)
    text = payment.ref if symbols else payment.reference or payment.ref
    variable, specific, constant = symbols or Symbols("")
    words = [
        _account(payment.iban),
        str(to_minor(payment.amount, 2)),
        variable or "0",
        _bank_code(payment.iban) + constant.zfill(4),
        specific or "0",
        f"AV:{_in_czech_letters(text)[:_LONGEST_MESSAGE]}",
    ]
    return " ".join(words)


def _bank_code(iban: str) -> str:
    return iban[4:8]


def _account(iban: str) -> str:
    prefix, number = int(iban[8:14]), int(iban[14:])
    return f"{prefix}-{number}" if prefix else str(number)


def _in_czech_letters(text: str) -> str:
    """Returns text on one line, with each letter that Windows-1250 lacks transliterated."""
    from anyascii import anyascii

    text = "".join(each if each.encode(_ENCODING, "ignore") else anyascii(each) for each in text)
    # A vertical bar parts the lines of a message.
    kept = (each if each.isprintable() and each != "|" else " " for each in text)
    return " ".join("".join(kept).split())
