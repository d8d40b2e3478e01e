"""Gives a camt.053 entry the ref under which format 2 posted it. Old books rely on each detail."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from events.stored import BANK_REF_PREFIX
from ledger.reading.bank.bank_xml import text_at, texts_at
from ledger.reading.bank.payment_texts import is_id

IBAN_IN_TEXT = re.compile(
    r"[A-Za-z]{2}[0-9]{2}(?:[ _-]?[A-Za-z0-9]){4}(?:[ _-]?[0-9]){7}[A-Za-z0-9]*"
)
_PLAIN_REFERENCE = re.compile(r"[A-Za-z0-9/.:_-]{1,35}")
_CZECH_ACCOUNT = re.compile(r"(?:([0-9]{1,6})-)?([0-9]{2,10})/([0-9]{4})")
_CZ_AS_DIGITS = "1235"


class ReleaseRefs:
    """Makes the refs of one statement, whose booked entries must come in the file's order."""

    def __init__(self, statement: Element) -> None:
        self._account = _digest(_iban(text_at(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id")), 4)
        self._places = Counter[tuple[str, str, bool]]()

    def of(self, entry: Element, details: Iterable[Element]) -> dict[Element, str]:
        """Returns the ref of each part into which format 2 split an entry, if it had one."""
        day = text_at(entry, "BookgDt/Dt", "BookgDt/DtTm")[:10].replace("-", "")
        refs, of_entry = {}, _bank_reference(entry)
        is_reversal = text_at(entry, "RvslInd") in ("true", "1")
        for detail in details:
            is_return = is_reversal or detail.find("RtrInf") is not None
            if reference := of_entry or _bank_reference(detail):
                self._places[reference, day, is_return] += 1
                place = f"{'R' * is_return}{self._places[reference, day, is_return]}"
                stem = _without_personal_data(reference, texts_at(detail, "RltdPties//Nm"))
                refs[detail] = f"{BANK_REF_PREFIX}{self._account}-{stem}-{day}-{place}"
        return refs


def _bank_reference(element: Element) -> str:
    given = text_at(element, "AcctSvcrRef", "Refs/AcctSvcrRef")
    return given if is_id(given) else ""


def _without_personal_data(reference: str, names: Iterable[str]) -> str:
    words = (word for name in names for word in name.casefold().split() if len(word) > 2)
    is_plain = _PLAIN_REFERENCE.fullmatch(reference) and not IBAN_IN_TEXT.search(reference)
    if is_plain and not any(word in reference.casefold() for word in words):
        return reference
    return _digest(reference, 20)


def _iban(account: str) -> str:
    number = "".join(account.split()).upper()
    if domestic := _CZECH_ACCOUNT.fullmatch(number):
        prefix, own, bank = domestic.groups("")
        digits = f"{bank}{prefix:0>6}{own:0>10}"
        return f"CZ{98 - int(f'{digits}{_CZ_AS_DIGITS}00') % 97:02}{digits}"
    return number


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:length]
