"""Reads a camt.053 entry: its parts if it is a batch, its charges, other party and texts."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element

from events.messages import message
from events.money import MOST_WHOLE_DIGITS
from events.problems import Refused
from ledger.common.bank_accounts import domestic_parts
from ledger.reading.bank.bank_statement import BankEntry
from ledger.reading.bank.bank_xml import text_at, texts_at
from ledger.reading.bank.payment_texts import PaymentTexts, payment_texts
from ledger.reading.bank.release_refs import ReleaseRefs
from ledger.reading.bank.statement_page import PageReading, printable

_AMOUNT = re.compile(rf"\+?(?=\.?[0-9])[0-9]{{0,{MOST_WHOLE_DIGITS}}}(\.[0-9]{{0,5}}0*)?")
_BANK_CODE = re.compile(r"[0-9]{4}")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_TRUE = ("true", "1")
_BOOKED = ("Amt", "AmtDtls/TxAmt/Amt")
_INSTRUCTED = "AmtDtls/InstdAmt/Amt"
_RETURN_CODES = ("RRTN", "RPCR", "ARET", "AREV", "PRDD", "UPDD")
_UNEVEN_BATCH = message("it is a batch, and its details do not add up to it")


class _Part(NamedTuple):
    """Holds one payment of an entry. `detail` is the entry itself where it has no one detail."""

    detail: Element
    amount: int
    charge: int = 0
    fault: str = ""


def account_at(element: Element, account: str, bank: str) -> str:
    """Returns an account, with its bank's code if it is a Czech or Slovak domestic number."""
    given = printable(text_at(element, f"{account}/Id/IBAN", f"{account}/Id/Othr/Id"))
    number, own_code = domestic_parts(given)
    if number and not own_code:
        paths = (f"{bank}/FinInstnId/Othr/Id", f"{bank}/FinInstnId/ClrSysMmbId/MmbId")
        if code := next(filter(_BANK_CODE.fullmatch, texts_at(element, *paths)), ""):
            return f"{number}/{code}"
    return given


class EntryReader:
    """Reads the booked entries of one statement, which must come in the file's order."""

    def __init__(self, statement: Element, rows: Mapping[Element, int], reading: PageReading):
        self._rows, self._reading = rows, reading
        self._owner = printable(text_at(statement, "Acct/Ownr/Nm"))
        self._release_refs = ReleaseRefs(statement)

    def amount(self, owner: Element) -> int:
        """Returns the signed amount of a balance or an entry, which is in the fund's currency."""
        if (amount := self._stated(owner, "Amt", "")) is not None:
            return amount
        row = self._rows[owner]
        if (found := owner.find("Amt")) is None:
            raise self._reading.refusal(row, message("this is not an amount"), "Amt", "")
        raise self._reading.other_currency(row, found.get("Ccy", ""))

    def entries(self, entry: Element, booking: int, day: dt.date) -> Iterator[BankEntry]:
        """Yields an entry, or the parts of a batch."""
        parts, released = self._parts(entry)
        release_refs = self._release_refs.of(entry, released)
        batch_ids = _batch_ids(entry)
        is_reversal, entry_code = text_at(entry, "RvslInd") in _TRUE, _code(entry)
        for detail, amount, charge, fault in parts:
            # The text of a batch may name one of its parties, and so is not given to the others.
            more = texts_at(entry, "AddtlNtryInf") if len(parts) == 1 else []
            texts, code = _texts(detail, batch_ids[detail], more), _code(detail) or entry_code
            is_return = (
                is_reversal
                or detail.find("RtrInf") is not None
                or code.endswith(_RETURN_CODES)
                or self._reading.marks_a_return(texts.constant_symbol)
            )
            name, account = self._other_party(detail, amount, is_return)
            yield BankEntry(
                row=self._rows[detail],
                date=day,
                amount=amount,
                booking=booking,
                charge=charge,
                party_name=name,
                party_account=account,
                ids=texts.ids,
                remittance=texts.remittance,
                code=code,
                is_return=is_return,
                release_ref=release_refs.get(detail, ""),
                fault=fault,
            )

    def _parts(self, entry: Element) -> tuple[list[_Part], list[Element]]:
        """Returns an entry's payments, and the elements into which format 2 split it."""
        whole, details = self.amount(entry), entry.findall("NtryDtls/TxDtls")
        direction = text_at(entry, "CdtDbtInd")
        is_batch = text_at(entry, "NtryDtls/Btch/NbOfTxs").lstrip("0") not in ("", "1")
        if len(details) < 2 and not is_batch:
            part = self._only_part(entry, details[0] if details else entry, whole, direction)
            return [part], [part.detail]
        stated = [self._amounts(each, direction, *_BOOKED, _INSTRUCTED) for each in details]
        if len(details) > 1 and all(stated):
            parts = [_Part(each, amounts[0]) for each, amounts in zip(details, stated, strict=True)]
            if sum(part.amount for part in parts) == whole:
                charged = (self._charge([p.detail], p.amount, direction) for p in parts)
                return [p._replace(charge=c) for p, c in zip(parts, charged, strict=True)], details
            if with_charges := self._with_charges_added(entry, parts, whole):
                return with_charges, [entry]
        charge = self._charge([entry], whole, direction)
        return [_Part(entry, whole, charge, _UNEVEN_BATCH)], [entry]

    def _only_part(self, entry: Element, detail: Element, whole: int, direction: str) -> _Part:
        charge = self._charge([detail, entry], whole, direction)
        # A reversal's detail may keep the direction of the payment that it undoes.
        booked = {abs(amount) for amount in self._amounts(detail, direction, *_BOOKED)} - {0}
        is_whole = not booked or not booked.isdisjoint((abs(whole), abs(whole - charge)))
        return _Part(detail, whole, charge, "" if is_whole else _UNEVEN_BATCH)

    def _with_charges_added(self, entry: Element, parts: list[_Part], whole: int) -> list[_Part]:
        """Returns the parts with the charges that make up the whole, or none if no charges do."""
        of_each, flagged = zip(*(self._charges(part.detail) for part in parts), strict=True)
        of_all = [self._charges(entry)[0]] + [0] * (len(parts) - 1)
        for charges in (of_each, flagged, of_all):
            charged = [
                _Part(part.detail, part.amount + charge, charge)
                for part, charge in zip(parts, charges, strict=True)
            ]
            is_sound = all(_leaves_a_payment(p.amount, p.charge) for p in charged if p.charge)
            if is_sound and sum(part.amount for part in charged) == whole:
                return charged
        return []

    def _charge(self, owners: Sequence[Element], amount: int, direction: str) -> int:
        """Returns the charge inside an amount, where the figures or a flag show that it is."""
        if not (charged := [each for each in owners if each.find("Chrgs") is not None]):
            return 0
        paths = (*_BOOKED, _INSTRUCTED, "NtryDtls/Btch/TtlAmt")
        before = {each for owner in owners for each in self._amounts(owner, direction, *paths)}
        instructed = [each for o in owners for each in self._amounts(o, direction, _INSTRUCTED)]
        for total, included in map(self._charges, charged):
            proved = [c for c in (total, -abs(total), included) if c and amount - c in before]
            flagged = [included] if included and amount not in instructed else []
            for charge in (*proved, *flagged):
                if _leaves_a_payment(amount, charge):
                    return charge
        return 0

    def _charges(self, owner: Element) -> tuple[int, int]:
        """Returns the signed sum of the charges shown, and of those flagged as in the amount."""
        total = included = 0
        for charges in owner.iterfind("Chrgs"):
            for record in charges.findall("Rcrd") or [charges]:
                amount = next(iter(self._amounts(record, "DBIT", "Amt", "TtlChrgsAndTaxAmt")), 0)
                total += amount
                included += amount * (text_at(record, "ChrgInclInd") in _TRUE)
        return total, included

    def _amounts(self, owner: Element, direction: str, *paths: str) -> list[int]:
        """Returns the amounts that explain an entry. One that is unreadable explains nothing."""
        amounts = []
        for path in paths:
            with suppress(Refused):
                if (amount := self._stated(owner, path, direction)) is not None:
                    amounts.append(amount)
        return amounts

    def _stated(self, owner: Element, path: str, direction: str) -> int | None:
        """Returns the signed amount at a path, or None if it has none in the fund's currency."""
        found, reading = owner.find(path), self._reading
        if found is None or found.get("Ccy") != reading.terms.currency:
            return None
        row, text = self._rows.get(owner, 0), (found.text or "").strip()
        if not _AMOUNT.fullmatch(text):
            raise reading.refusal(row, message("this is not an amount"), "Amt", text)
        if (direction := text_at(owner, "CdtDbtInd") or direction) not in _SIGNS:
            cause = message("this is neither CRDT nor DBIT")
            raise reading.refusal(row, cause, "CdtDbtInd", direction)
        return _SIGNS[direction] * reading.minor_units(Decimal(text), row, "Amt")

    def _other_party(self, detail: Element, amount: int, is_return: bool) -> tuple[str, str]:
        """Returns a name and an account. A return may keep the roles that it had on its way out."""
        roles = ("Dbtr", "Cdtr") if amount > 0 else ("Cdtr", "Dbtr")
        usual, opposite = (self._party_unless_own(detail, role) for role in roles)
        if is_return:
            return max(usual, opposite, key=lambda party: (bool(party[1]), bool(party[0])))
        return opposite if opposite[1] and not any(usual) else usual

    def _party_unless_own(self, detail: Element, role: str) -> tuple[str, str]:
        name = printable(text_at(detail, f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm"))
        account = account_at(detail, f"RltdPties/{role}Acct", f"RltdAgts/{role}Agt")
        is_own = self._reading.is_own(account) if account else name == self._owner
        return ("", "") if is_own else (name, account)


def _leaves_a_payment(amount: int, charge: int) -> bool:
    return amount * (amount - charge) > 0


def _code(owner: Element) -> str:
    domain = texts_at(owner, "BkTxCd/Domn/Cd", "BkTxCd/Domn/Fmly/Cd", "BkTxCd/Domn/Fmly/SubFmlyCd")
    return printable("/".join(domain) or text_at(owner, "BkTxCd/Prtry/Cd"))


def _batch_ids(entry: Element) -> dict[Element, list[str]]:
    """Returns the ids of each detail's batch, and for the entry those of all its batches."""
    ids: dict[Element, list[str]] = {entry: []}
    for group in entry.iterfind("NtryDtls"):
        stated = [text_at(group, "Btch/PmtInfId"), text_at(group, "Btch/MsgId")]
        ids |= dict.fromkeys(group.iterfind("TxDtls"), stated)
        ids[entry] += stated + texts_at(group, "TxDtls/Refs/PmtInfId", "TxDtls/Refs/MsgId")
    return ids


def _texts(detail: Element, batch_ids: Sequence[str], more: Sequence[str]) -> PaymentTexts:
    ids = texts_at(detail, "Refs/InstrId", "Refs/PmtInfId", "Refs/MsgId")
    messages = ("RmtInf/Ustrd", "RmtInf/Strd/AddtlRmtInf", "AddtlTxInf", "RtrInf/AddtlInf")
    return payment_texts(
        text_at(detail, "Refs/EndToEndId"),
        [*ids, *batch_ids],
        map(_reference, detail.iterfind("RmtInf/Strd/CdtrRefInf")),
        [*texts_at(detail, *messages), *more],
    )


def _reference(structured: Element) -> str:
    """Returns a structured reference, with a symbol's label if the bank gives that apart."""
    kind, reference = text_at(structured, "Tp/CdOrPrtry/Prtry"), text_at(structured, "Ref")
    return (
        f"{kind}:{reference}" if kind in ("VS", "KS", "SS") and reference.isdigit() else reference
    )
