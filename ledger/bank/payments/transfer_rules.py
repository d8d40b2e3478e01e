"""Says how a credit transfer travels between two accounts, and what banks then need to know."""

import re

from events.messages import joined, message
from events.problems import InvalidValue
from ledger.common.payment_references import compact
from ledger.people.particulars import checked
from ledger.people.payees import Payee

_EEA = re.compile(
    "AT|BE|BG|CY|CZ|DE|DK|EE|ES|FI|FR|GR|HR|HU|IE|IS|IT|LI|LT|LU|LV|MT|NL|NO|PL|PT|RO|SE|SI|SK"
)
_SWISS_AREA = re.compile("CH|LI")
_QR_IBAN = re.compile(r"(CH|LI)[0-9]{2}3[01]")
_QR_CARRIES = "0946827135"  # the table of the recursive modulo 10 check
_NOT_IN_SEPA = re.compile(r"[^A-Za-z0-9/?:().,'+ -]")


def why_not_by_transfer(payee: Payee, payer: Payee, currency: str) -> str:
    """Returns what the bank would miss in a transfer to this payee, or ""."""
    lacking = []
    if not any(map(str.isalnum, in_latin_letters(payee.name))):
        lacking.append(message("the bank needs a name"))
    if needs_addresses(payee.iban, payer.iban):
        if not has_address(payee.town, payee.country):
            lacking.append(
                message("a payment outside the EEA needs a `town`, and a `country` such as GB")
            )
        if not (payee.bic or is_sepa(payee.iban, payer.iban, currency)):
            lacking.append(message("a payment outside SEPA needs a `bic`"))
    if is_qr_iban(payee.iban) and not _is_qr_reference(compact(payee.reference)):
        lacking.append(message("a QR-IBAN needs a valid QR `reference` of 27 digits"))
    return joined(lacking)


def is_sepa(payee_iban: str, payer_iban: str, currency: str) -> bool:
    from schwifty import IBAN

    if currency != "EUR" or is_qr_iban(payee_iban):  # SEPA cannot carry a QR reference
        return False
    return IBAN(payee_iban).in_sepa_zone and IBAN(payer_iban).in_sepa_zone


def needs_addresses(payee_iban: str, payer_iban: str) -> bool:
    """Tells whether the money crosses a border with either bank outside the EEA."""
    in_one_area = any(a.match(payee_iban) and a.match(payer_iban) for a in (_EEA, _SWISS_AREA))
    return payee_iban[:2] != payer_iban[:2] and not in_one_area


def has_address(town: str, country: str) -> bool:
    """Tells whether an address has the two parts that banks insist on."""
    return bool(in_latin_letters(town) and country_code(country))


def country_code(country: str) -> str:
    """Returns the two letters of a country that is given by them or by its name, or ""."""
    try:
        return checked("country", country)
    except InvalidValue:  # an accounts file is not checked as the register is
        return ""


def is_qr_iban(iban: str) -> bool:
    return bool(_QR_IBAN.match(iban))


def _is_qr_reference(reference: str) -> bool:
    if not re.fullmatch(r"[0-9]{27}", reference):
        return False
    carry = 0
    for digit in reference:
        carry = int(_QR_CARRIES[(carry + int(digit)) % 10])
    return carry == 0


def in_latin_letters(text: str) -> str:
    """Returns text on one line, in the letters and signs that every bank must accept."""
    from anyascii import anyascii

    return " ".join(_NOT_IN_SEPA.sub(" ", anyascii(text).replace("&", "+")).split())
