"""Spells payments as an ISO 20022 credit transfer file, pain.001.

The same payments give the same bytes, so that a bank can tell a file that was sent twice.
"""

import datetime as dt
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from attrs import frozen

from events.money import plain, sum_of
from ledger.common.payment_references import compact, variable_symbol
from ledger.people.payees import Payee

PainVersion = Literal[3, 9]

_LONGEST_NAME = 70
_LONGEST_MESSAGE = 140
_NOT_IN_SEPA = re.compile(r"[^A-Za-z0-9/?:().,'+ -]")
_CREDITOR_REFERENCE = re.compile(r"(RF|SI)[0-9]{2}[A-Z0-9-]+")


@frozen
class Payment:
    """Holds a payment order, with the account that it goes to. The manager's has no investor."""

    date: dt.date
    ref: str
    account: str
    investor: str
    name: str
    iban: str
    bic: str
    amount: Decimal
    currency: str
    reference: str


def total_of(payments: Sequence[Payment]) -> Decimal:
    return sum_of(payment.amount for payment in payments)


def pain_001(
    payments: Sequence[Payment],
    payer: Payee,
    message_id: str,
    created: dt.datetime,
    version: PainVersion = 3,
) -> bytes:
    """Returns the file, with a block for each date's SEPA payments and one for its others."""
    document = Element(
        "Document", xmlns=f"urn:iso:std:iso:20022:tech:xsd:pain.001.001.{version:02}"
    )
    message = _add(document, "CstmrCdtTrfInitn")
    blocks: dict[tuple[dt.date, bool], list[Payment]] = {}
    for payment in payments:
        blocks.setdefault((payment.date, _is_sepa(payment, payer)), []).append(payment)

    header = _add(message, "GrpHdr")
    _add(header, "MsgId", message_id)
    _add(header, "CreDtTm", f"{created:%Y-%m-%dT%H:%M:%S}Z")
    _add_totals(header, payments)
    _add(header, "InitgPty/Nm", _name(payer.name, any(is_sepa for _, is_sepa in blocks)))
    for number, ((date, is_sepa), some) in enumerate(blocks.items(), 1):
        block = _add(message, "PmtInf")
        _add(block, "PmtInfId", f"{message_id}-B{number}")
        _add(block, "PmtMtd", "TRF")
        _add(block, "BtchBookg", "false")  # so that the statement shows each payment
        _add_totals(block, some)
        if is_sepa:
            _add(block, "PmtTpInf/SvcLvl/Cd", "SEPA")
        _add(block, "ReqdExctnDt" if version == 3 else "ReqdExctnDt/Dt", str(date))
        _add(block, "Dbtr/Nm", _name(payer.name, is_sepa))
        _add(block, "DbtrAcct/Id/IBAN", payer.iban)
        if payer.bic:
            _add_bank(block, "DbtrAgt", payer.bic, version)
        else:
            _add(block, "DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED")
        _add(block, "ChrgBr", "SLEV" if is_sepa else "SHAR")
        for payment in some:
            _add_transfer(block, payment, payer, is_sepa, version)
    indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, "unicode")}\n'.encode()


def _is_sepa(payment: Payment, payer: Payee) -> bool:
    from schwifty import IBAN

    ibans = (payment.iban, payer.iban)
    return payment.currency == "EUR" and all(IBAN(iban).in_sepa_zone for iban in ibans)


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    """Adds nested elements along a path such as "Dbtr/Nm", and returns the innermost."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent


def _add_totals(parent: Element, payments: Sequence[Payment]) -> None:
    _add(parent, "NbOfTxs", str(len(payments)))
    _add(parent, "CtrlSum", plain(total_of(payments)))


def _add_bank(parent: Element, role: str, bic: str, version: PainVersion) -> None:
    _add(parent, f"{role}/FinInstnId/{'BIC' if version == 3 else 'BICFI'}", bic)


def _add_transfer(
    block: Element, payment: Payment, payer: Payee, is_sepa: bool, version: PainVersion
) -> None:
    transfer = _add(block, "CdtTrfTxInf")
    _add(transfer, "PmtId/EndToEndId", payment.ref)
    _add(transfer, "Amt/InstdAmt", plain(payment.amount)).set("Ccy", payment.currency)
    if payment.bic:
        _add_bank(transfer, "CdtrAgt", payment.bic, version)
    _add(transfer, "Cdtr/Nm", _name(payment.name, is_sepa))
    _add(transfer, "CdtrAcct/Id/IBAN", payment.iban)
    _add_remittance(_add(transfer, "RmtInf"), payment, payer, is_sepa)


def _add_remittance(remittance: Element, payment: Payment, payer: Payee, is_sepa: bool) -> None:
    """Adds the payee's reference, in the form that banks of their country expect."""
    symbol, country = variable_symbol(payment.reference), payment.iban[:2]
    if _CREDITOR_REFERENCE.fullmatch(reference := compact(payment.reference)):
        stated = _add(remittance, "Strd/CdtrRefInf")
        _add(stated, "Tp/CdOrPrtry/Cd", "SCOR")
        _add(stated, "Ref", reference)
    elif symbol and country == "CZ" and not is_sepa:
        _add(remittance, "Strd/CdtrRefInf/Ref", f"VS:{symbol}")
    elif symbol and country in ("CZ", "SK"):
        _add(remittance, "Ustrd", f"/VS{symbol}/SS/KS")
    else:
        text = payment.reference or f"{payer.name} {payment.ref}"
        _add(remittance, "Ustrd", _for_the_bank(text, is_sepa, _LONGEST_MESSAGE))


def _name(name: str, is_sepa: bool) -> str:
    return _for_the_bank(name, is_sepa, _LONGEST_NAME)


def _for_the_bank(text: str, is_sepa: bool, longest: int) -> str:
    """Returns text on one line and, for SEPA, in the Latin letters that every bank must accept."""
    if is_sepa:
        from anyascii import anyascii

        text = _NOT_IN_SEPA.sub(" ", anyascii(text).replace("&", "+"))
    words = "".join(letter if letter.isprintable() else " " for letter in text).split()
    return " ".join(words)[:longest].rstrip() or "NOTPROVIDED"
