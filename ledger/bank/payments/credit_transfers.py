"""Spells payments as an ISO 20022 credit transfer file, pain.001.

The same payments give the same bytes, so that a bank can tell a file that was sent twice.
"""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from events.money import plain
from ledger.bank.payments.payment_rows import Payment, symbols_in, total_of
from ledger.bank.payments.transfer_rules import (
    country_code,
    has_address,
    in_latin_letters,
    is_qr_iban,
    is_sepa,
)
from ledger.common.payment_references import compact
from ledger.people.kept_payments import file_id_of
from ledger.people.payees import Payee

PainVersion = Literal[3, 9]

_LONGEST_TEXT = {"Nm": 70, "StrtNm": 70, "PstCd": 16, "TwnNm": 35, "Ustrd": 140, "AddtlRmtInf": 140}
_CREDITOR_REFERENCE = re.compile(r"RF[0-9]{2}[A-Z0-9]{1,21}")
# A model, and then up to three numbers. Model 99 has none, and 00 has no check digit.
_SLOVENE_REFERENCE = re.compile(r"SI99|SI[0-9]{2}(?=.{1,22}$)[0-9]{1,13}(-[0-9]{1,12}){0,2}")
_SLOVENE_NUMBERS = re.compile(r"(?=.{1,22}$)[0-9]{1,12}(-[0-9]{1,12}){0,2}")


def pain_001(
    payments: Sequence[Payment], payer: Payee, created: dt.datetime, version: PainVersion = 3
) -> bytes:
    """Returns the file, with a block for each date's SEPA payments and one for its others."""
    document = Element(
        "Document", xmlns=f"urn:iso:std:iso:20022:tech:xsd:pain.001.001.{version:02}"
    )
    message, file_id = _add(document, "CstmrCdtTrfInitn"), file_id_of(payments[0].ref)
    blocks: dict[tuple[dt.date, bool], list[Payment]] = {}
    for payment in payments:
        by_sepa = is_sepa(payment.iban, payer.iban, payment.currency)
        blocks.setdefault((payment.date, by_sepa), []).append(payment)

    header = _add(message, "GrpHdr")
    _add(header, "MsgId", file_id)
    _add(header, "CreDtTm", f"{created:%Y-%m-%dT%H:%M:%S}Z")
    _add_totals(header, payments)
    _add_text(_add(header, "InitgPty"), "Nm", payer.name)
    for number, ((date, by_sepa), some) in enumerate(blocks.items(), 1):
        block = _add(message, "PmtInf")
        # Banks refuse two blocks with one id.
        _add(block, "PmtInfId", file_id if number == 1 else f"{file_id}-B{number}")
        _add(block, "PmtMtd", "TRF")
        _add(block, "BtchBookg", "false")  # so that the statement shows each payment
        _add_totals(block, some)
        if by_sepa:
            _add(block, "PmtTpInf/SvcLvl/Cd", "SEPA")
        _add(block, "ReqdExctnDt" if version == 3 else "ReqdExctnDt/Dt", str(date))
        _add_party(block, "Dbtr", payer)
        if payer.bic:
            _add_bank(block, "DbtrAgt", payer.bic, version)
        else:
            _add(block, "DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED")
        _add(block, "ChrgBr", "SLEV" if by_sepa else "SHAR")
        for payment in some:
            _add_transfer(block, payment, payer, by_sepa, version)
    indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, "unicode")}\n'.encode()


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    """Adds nested elements along a path such as "Dbtr/Nm", and returns the innermost."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent


def _add_text(parent: Element, tag: str, text: str) -> None:
    """Adds people's text as a bank can carry it, unless that leaves nothing."""
    if text := in_latin_letters(text)[: _LONGEST_TEXT[tag]].rstrip():
        _add(parent, tag, text)


def _add_totals(parent: Element, payments: Sequence[Payment]) -> None:
    _add(parent, "NbOfTxs", str(len(payments)))
    _add(parent, "CtrlSum", plain(total_of(payments)))


def _add_bank(parent: Element, role: str, bic: str, version: PainVersion) -> None:
    _add(parent, f"{role}/FinInstnId/{'BIC' if version == 3 else 'BICFI'}", bic)


def _add_party(parent: Element, role: str, who: Payee | Payment) -> None:
    """Adds the payer's or the payee's name, address and account."""
    party = _add(parent, role)
    _add_text(party, "Nm", who.name)
    if has_address(who.town, who.country):
        address = _add(party, "PstlAdr")
        _add_text(address, "StrtNm", who.address)
        _add_text(address, "PstCd", who.postcode)
        _add_text(address, "TwnNm", who.town)
        _add(address, "Ctry", country_code(who.country))
    _add(parent, f"{role}Acct/Id/IBAN", who.iban)


def _add_transfer(
    block: Element, payment: Payment, payer: Payee, by_sepa: bool, version: PainVersion
) -> None:
    transfer = _add(block, "CdtTrfTxInf")
    ids, is_slovak = _add(transfer, "PmtId"), payment.iban.startswith("SK")
    _add(ids, "InstrId", payment.ref)
    _add(ids, "EndToEndId", (is_slovak and _symbols_as_text(payment)) or payment.ref)
    _add(transfer, "Amt/InstdAmt", plain(payment.amount)).set("Ccy", payment.currency)
    if payment.bic:
        _add_bank(transfer, "CdtrAgt", payment.bic, version)
    _add_party(transfer, "Cdtr", payment)
    _add_remittance(_add(transfer, "RmtInf"), payment, payer, by_sepa)


def _symbols_as_text(payment: Payment) -> str:
    symbols = symbols_in(payment.reference)
    return "/VS{}/SS{}/KS{}".format(*symbols) if symbols else ""


def _add_remittance(remittance: Element, payment: Payment, payer: Payee, by_sepa: bool) -> None:
    """Adds the payee's reference, in the form that banks of their country expect."""
    country, reference = payment.iban[:2], compact(payment.reference)
    symbols = symbols_in(reference) if country in ("CZ", "SK") else None
    purpose = f"{in_latin_letters(payer.name)[: _LONGEST_TEXT['Nm']]} {payment.ref}"
    if country == "SI" and _SLOVENE_NUMBERS.fullmatch(reference):
        reference = f"SI00{reference}"
    if is_qr_iban(payment.iban):
        _add_reference(remittance, "Prtry", "QRR", reference)
    elif _is_creditor_reference(reference) or (
        country == "SI" and _SLOVENE_REFERENCE.fullmatch(reference)
    ):
        structured = _add_reference(remittance, "Cd", "SCOR", reference)
        if country == payer.iban[:2] == "SI":  # their banks want the purpose in words too
            _add_text(structured, "AddtlRmtInf", purpose)
    elif not symbols:
        _add_text(remittance, "Ustrd", in_latin_letters(payment.reference) or purpose)
    elif country == "SK":
        _add_text(remittance, "Ustrd", purpose)  # the end-to-end id has the symbols
    elif by_sepa:
        _add_text(remittance, "Ustrd", _symbols_as_text(payment))
    else:
        for label, symbol in zip(("VS", "SS", "KS"), symbols, strict=True):
            if symbol:
                _add(remittance, "Strd/CdtrRefInf/Ref", f"{label}:{symbol}")


def _add_reference(remittance: Element, scheme: str, kind: str, reference: str) -> Element:
    structured = _add(remittance, "Strd")
    stated = _add(structured, "CdtrRefInf")
    _add(stated, f"Tp/CdOrPrtry/{scheme}", kind)
    _add(stated, "Ref", reference)
    return structured


def _is_creditor_reference(reference: str) -> bool:
    """Tells whether this is an ISO 11649 reference. Banks refuse one with wrong check digits."""
    if not _CREDITOR_REFERENCE.fullmatch(reference):
        return False
    return int("".join(str(int(each, 36)) for each in reference[4:] + reference[:4])) % 97 == 1
