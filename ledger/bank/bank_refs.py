"""Makes refs and file names for the log out of a bank's, with no IBAN and no person's name."""

import hashlib
import re
from pathlib import PurePath

from events.stored import BANK_REF_PREFIX
from ledger.reading.bank.camt import BankEntry

_PLAIN_REFERENCE = re.compile(r"[A-Za-z0-9/.:_-]{1,35}")
_IBAN = re.compile(r"[A-Za-z]{2}[0-9]{2}(?:[ _-]?[A-Za-z0-9]){4}(?:[ _-]?[0-9]){7}[A-Za-z0-9]*")


def _stem_of(own_iban: str, entry: BankEntry) -> str:
    """Returns the part of a ref that an entry shares with its reversal, hashed if it is private."""
    reference = entry.bank_reference
    words = (word for name in entry.names for word in name.casefold().split() if len(word) > 2)
    is_private = _IBAN.search(reference) or any(word in reference.casefold() for word in words)
    if is_private or not _PLAIN_REFERENCE.fullmatch(reference):
        reference = _digest(reference, 20)
    return f"{BANK_REF_PREFIX}{_digest(own_iban, 4)}-{reference}"


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:length]


def ref_of(own_iban: str, entry: BankEntry) -> str:
    """Returns an entry's ref. Some banks' references are unique only within an account and day."""
    place = f"{'R' * entry.is_reversal}{entry.place}"
    return f"{_stem_of(own_iban, entry)}-{entry.date:%Y%m%d}-{place}"


def without_accounts(file: str) -> str:
    """Returns a file's name without the account numbers that banks put in it."""
    path = PurePath(file)
    name = re.sub(r"[0-9]{9,}", "...", _IBAN.sub("...", path.name))
    return str(path.with_name(name)) if name != path.name else file
