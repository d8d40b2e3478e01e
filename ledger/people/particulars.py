"""Checks each value of a person's row, and gives it the one spelling that the register stores."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import cache
from typing import get_args

from events.fields import LONGEST_ID, LONGEST_TEXT
from events.messages import listed, message
from events.problems import InvalidValue, use_one_of
from events.terms import Language
from ledger.common.bank_accounts import account_key, domestic_parts
from ledger.common.payment_references import compact
from ledger.reading.words import LANGUAGES, fold

_LONGEST_REFERENCE = 35  # ISO 20022's own limit
_BIC = re.compile(r"[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?")  # as pain.001 spells one
_EMAIL = re.compile(r"[^@\s,;]+@[^@\s,;]+\.[^@\s,;]+")
_WEIGHTS = 1, 2, 4, 8, 5, 10, 9, 7, 3, 6  # of a Czech or Slovak number's digits, from the right


def checked(field: str, text: str, country: str = "") -> str:
    """Returns a value as it is stored, or raises InvalidValue. `country` is the person's."""
    if field == "investor":
        return _id(text)
    if field == "address":
        text = text.replace("\\n", "\n")  # as our own CSV spells a line break
    lines = (" ".join(line.split()) for line in unicodedata.normalize("NFC", text).splitlines())
    value = ("\n" if field == "address" else " ").join(filter(None, lines))
    if len(value) > LONGEST_TEXT or not value.replace("\n", "").isprintable():
        cause = message("this is too long, or has a character that cannot be printed")
        raise InvalidValue(cause, message("Type it again"))
    if value and field == "iban":
        return _iban(value, country)
    return _CHECKS[field](value) if value and field in _CHECKS else value


def is_iban(text: str) -> bool:
    from schwifty import IBAN

    # schwifty would take other scripts' digits, which no bank does.
    return text.isascii() and IBAN(text, allow_invalid=True).is_valid


def is_bic(text: str) -> bool:
    from schwifty import BIC

    return bool(_BIC.fullmatch(text)) and BIC(text, allow_invalid=True).is_valid


def checked_reference(text: str) -> str:
    if len(text) > _LONGEST_REFERENCE:
        cause = message(
            "a bank carries at most {longest_reference} characters of a reference",
            longest_reference=_LONGEST_REFERENCE,
        )
        raise InvalidValue(cause, message("Shorten it"))
    return text


def _id(text: str) -> str:
    if not (0 < len(text) <= LONGEST_ID and text.isprintable()):
        raise InvalidValue(message("this cannot be an id"), message("Type it again"))
    return text


def _iban(text: str, country: str) -> str:
    """Returns the IBAN of an account, which may be given as a domestic number with its bank."""
    iban = compact(text)
    found = [iban] if iban[:2].isalpha() else _ibans_of_domestic_number(text)
    if not (found := list(filter(is_iban, found))):
        cause = message("this is neither a valid IBAN nor a valid account number with its bank")
        raise InvalidValue(cause, message("Check it for a mistyped digit"))
    if len(found) > 1:
        codes = [each[:2] for each in found]
        if country not in codes:
            cause = message(
                "this account could be in more than one country ({list})", list=listed(codes)
            )
            raise InvalidValue(cause, message("Give its IBAN, or the person's country"))
        return found[codes.index(country)]
    return found[0]


def _ibans_of_domestic_number(text: str) -> list[str]:
    """Returns the IBANs that a number could stand for, still to be validated."""
    from schwifty import IBAN

    number, bank = domestic_parts(text)
    if not bank:
        return [start + account_key(text) for start in ("SI56", "MK07")]
    prefix, _, main = number.rpartition("-")
    if any(sum(map(int.__mul__, map(int, part[::-1]), _WEIGHTS)) % 11 for part in (prefix, main)):
        return []
    both = (IBAN.from_bban(code, f"{bank}{prefix:0>6}{main:0>10}") for code in ("CZ", "SK"))
    # The list of Slovak banks has some Czech ones too, with their Czech BICs.
    known = (iban for iban in both if iban.bank)
    if found := [str(i) for i in known if not i.bic or i.bic.country_code == i.country_code]:
        return found
    cause = message("no Czech or Slovak bank is known to have this code")
    raise InvalidValue(cause, message("Check it, or give the IBAN"))


def _bic(text: str) -> str:
    if not is_bic(bic := compact(text)):
        raise InvalidValue(message("the BIC is not valid"), message("Correct it, or leave it out"))
    return bic


def _country(text: str) -> str:
    if (code := _countries().get(fold(text))) is None:
        remedy = message("Give its two-letter code, such as CZ")
        raise InvalidValue(message("there is no such country"), remedy)
    return code


@cache
def _countries() -> Mapping[str, str]:
    """Returns each country's code, by itself and by its name in the reader's languages."""
    from babel import Locale
    from babel.core import get_global

    codes = {code for code in get_global("territory_currencies") if code not in ("EU", "ZZ")}
    names = {
        fold(name): code
        for language in LANGUAGES
        for code, name in Locale(language).territories.items()
        if code in codes
    }
    names |= {"czech_republic": "CZ", "ceska_republika": "CZ", "slovenska_republika": "SK"}
    return names | {code.lower(): code for code in names.values()}


def _language(text: str) -> str:
    if text.lower() not in get_args(Language):
        raise InvalidValue(message("there is no such language"), use_one_of(get_args(Language)))
    return text.lower()


def _email(text: str) -> str:
    if not _EMAIL.fullmatch(text):
        raise InvalidValue(message("this is not one email address"), message("Correct it"))
    return text


_CHECKS: Mapping[str, Callable[[str], str]] = {
    "bic": _bic,
    "country": _country,
    "language": _language,
    "email": _email,
    "reference": checked_reference,
}
