"""Compares bank accounts, which people and banks write as IBANs or as domestic numbers."""

import re

_DOMESTIC = re.compile(r"(?:([0-9]{1,6})-)?([0-9]{1,16})(?:/([0-9]{4}))?")
_CZECH_OR_SLOVAK_IBAN = re.compile(r"(?:CZ|SK)[0-9]{2}([0-9]{4})([0-9]{16})")
# In Slovenia and North Macedonia, every IBAN is these four characters and the domestic number.
_FIFTEEN_DIGITS = re.compile(r"(?:SI56|MK07)?([0-9]{15})")
_POLISH_NUMBER = re.compile(r"[0-9]{26}")


def account_key(text: str) -> str:
    """Returns one spelling for all the ways to write an account, or "" for no account.

    A domestic number does not say its country, so the key of a Czech, Slovak, Slovenian or
    Macedonian account does not either. It is for comparing, and not for showing or paying.
    """
    number, bank = domestic_parts(text)
    if bank:
        return f"{number}/{bank}"
    compacted = "".join(text.split()).upper()
    if found := _FIFTEEN_DIGITS.fullmatch(compacted.replace("-", "")):
        return found[1]
    return f"PL{compacted}" if _POLISH_NUMBER.fullmatch(compacted) else compacted


def same_account(one: str, other: str) -> bool:
    """Says whether both texts name an account, and the same one."""
    return account_key(one) == account_key(other) != ""


def domestic_parts(text: str) -> tuple[str, str]:
    """Returns a Czech or Slovak account's number and bank code, such as "19-1003" and "0800".

    The bank code is "" if the text has none, and both are "" if it is no such account.
    """
    compacted = "".join(text.split()).upper()
    if iban := _CZECH_OR_SLOVAK_IBAN.fullmatch(compacted):
        bank, digits = iban.groups()
    elif (found := _DOMESTIC.fullmatch(compacted)) and not (found[1] and len(found[2]) > 10):
        bank, digits = found[3] or "", (found[1] or "") + found[2].zfill(10)
    else:
        return "", ""
    prefix, number = digits[:-10].lstrip("0"), digits[-10:].lstrip("0")
    if not number:
        return "", ""
    return f"{prefix}-{number}" if prefix else number, bank
