"""Reads an ISO 20022 bank statement, camt.053, and checks that it adds up."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element

from events.fields import FIRST_DAY, LAST_DAY
from events.messages import Arithmetic, joined, message
from events.money import MOST_WHOLE_DIGITS, from_minor, grouped, to_minor, with_places
from events.problems import Problem, Refused, quote, refuse_any
from events.terms import Terms
from ledger.common.payment_references import Remittance, compact
from ledger.reading.bank import bank_xml

VERSIONS = range(2, 9)

_PLACES = 5  # the most that ISO 20022 gives an amount
_AMOUNT = re.compile(rf"\+?(?=\.?[0-9])[0-9]{{0,{MOST_WHOLE_DIGITS}}}(\.[0-9]{{0,{_PLACES}}}0*)?")
_MESSAGE = re.compile(r"([a-z]{4}\.[0-9]{3})\.001\.([0-9]{2})")
_CZECH_ACCOUNT = re.compile(r"(?:([0-9]{1,6})-)?([0-9]{2,10})/([0-9]{4})")
_NO_REFERENCE = ("NOTPROVIDED", "NONREF")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_ASK_THE_BANK = message("Download the whole statement again, or ask the bank")


class BankEntry(NamedTuple):
    """Holds one booked payment. Its amount is in minor units, and a credit is positive."""

    line: int
    date: dt.date
    amount: int
    bank_reference: str
    place: int  # among the day's details that have this reference
    is_reversal: bool  # or a return
    remittance: Remittance
    counterparty_iban: str
    names: tuple[str, ...]
    fault: str  # why it cannot be taken for one party's payment


class BankStatement(NamedTuple):
    """Holds one account's booked payments, and counts the entries that are not booked."""

    iban: str
    entries: list[BankEntry]
    not_booked: int


class _Money(NamedTuple):
    """Holds a signed amount and its currency."""

    scaled: int  # the amount times 10 ** _PLACES
    currency: str


def read_bank_statements(content: bytes, file: str, terms: Terms) -> list[BankStatement]:
    """Returns the statements in a file, or refuses it if one does not add up."""
    lines: dict[Element, int] = {}

    def note_line(element: Element, line: int) -> None:
        if element.tag in ("Stmt", "Bal", "Ntry", "TxDtls"):
            lines[element] = line

    root = bank_xml.parse(content, file, note_line)
    _check_kind(root, file)
    reader = _StatementReader(file, terms, lines)
    if statements := [reader.statement(each) for each in root.iterfind("BkToCstmrStmt/Stmt")]:
        return statements
    raise Refused(Problem(message("this file holds no statement"), _ASK_THE_BANK, file))


def _check_kind(root: Element, file: str) -> None:
    spaces = (space for key, space in root.items() if key.startswith("xmlns"))
    kind = next(filter(None, map(_MESSAGE.search, spaces)), None)
    if kind and kind[1] == "camt.053" and int(kind[2]) in VERSIONS:
        return
    cause = (
        message("this is {kind}", kind=kind[0])
        if kind
        else message("this XML is not a camt.053 bank statement")
    )
    remedy = message(
        "Ask the bank for camt.053, in a version from {versions} to {other_versions}",
        versions=VERSIONS[0],
        other_versions=VERSIONS[-1],
    )
    raise Refused(Problem(cause, remedy, file))


def _text(element: Element, *paths: str) -> str:
    """Returns the text of the first of those paths that has any."""
    return next((text for path in paths for text in _texts(element, path)), "")


def _texts(element: Element, path: str) -> tuple[str, ...]:
    return tuple(text for found in element.iterfind(path) if (text := (found.text or "").strip()))


def _iban(element: Element, account: str) -> str:
    """Returns an account's IBAN, working it out where a Czech account number is given."""
    number = compact(_text(element, f"{account}/Id/IBAN", f"{account}/Id/Othr/Id"))
    if domestic := _CZECH_ACCOUNT.fullmatch(number):
        from schwifty import IBAN

        prefix, own, bank = domestic.groups("")
        return str(IBAN.from_bban("CZ", f"{bank}{prefix:0>6}{own:0>10}"))
    return number


def _bank_reference(element: Element) -> str:
    given = _text(element, "AcctSvcrRef", "Refs/AcctSvcrRef")
    return "" if compact(given) in _NO_REFERENCE else given


class _StatementReader:
    """Turns the XML of a statement into its payments."""

    def __init__(self, file: str, terms: Terms, lines: dict[Element, int]) -> None:
        self._file, self._terms, self._lines = file, terms, lines

    def _problem(
        self, at: Element, cause: str, field: str = "", value: str | None = None
    ) -> Problem:
        return Problem(cause, _ASK_THE_BANK, self._file, self._lines[at], field, value)

    def statement(self, statement: Element) -> BankStatement:
        entries = statement.findall("Ntry")
        booked = [entry for entry in entries if _text(entry, "Sts/Cd", "Sts") == "BOOK"]
        refuse_any(self._inconsistencies(statement, booked))
        iban, places = _iban(statement, "Acct"), Counter[object]()
        found = []
        for entry in (each for element in booked for each in self._entries(element, iban)):
            places[key := (entry.bank_reference, entry.date, entry.is_reversal)] += 1
            found.append(entry._replace(place=places[key]))
        return BankStatement(iban, found, len(entries) - len(booked))

    def _inconsistencies(self, statement: Element, booked: list[Element]) -> Iterator[Problem]:
        """Yields a problem if the entries do not add up, or are in another currency."""
        opening, closing = map(self._money, self._balances(statement))
        amounts = [self._money(entry) for entry in booked]
        net = _Money(sum(amount.scaled for amount in amounts), opening.currency)
        if closing != (opening.scaled + net.scaled, opening.currency):
            yield self._problem(
                statement,
                message(
                    "the booked entries, {net} in all, do not lead from the opening "
                    "balance of {opening} to the closing balance of {closing}",
                    net=self._formatted(net),
                    opening=self._formatted(opening),
                    closing=self._formatted(closing),
                ),
            )
        used = {*_texts(statement, "Acct/Ccy"), *(m.currency for m in (opening, *amounts))}
        if foreign := sorted(used - {self._terms.currency}):
            cause = message(
                "this is in {foreign}, and the fund's currency is ", foreign=quote(foreign[0])
            )
            remedy = message(
                "Post only the statements of accounts in {currency}", currency=self._terms.currency
            )
            line = self._lines[statement]
            yield Problem(cause + self._terms.currency, remedy, self._file, line)

    def _balances(self, statement: Element) -> tuple[Element, Element]:
        """Returns the opening and the closing booked balance."""
        kinds: dict[str, list[Element]] = {}
        for balance in statement.iterfind("Bal"):
            kinds.setdefault(_text(balance, "Tp/CdOrPrtry/Cd"), []).append(balance)
        interim = kinds.get("ITBD", [])  # where one page of a statement meets the next
        opening = kinds.get("OPBD") or kinds.get("PRCD") or interim[:1]
        closing = kinds.get("CLBD") or interim[-1:]
        if not (opening and closing) or opening[0] is closing[-1]:
            cause = message("this statement lacks its opening or its closing booked balance")
            raise Refused(
                self._problem(
                    statement, message("{cause}, so it cannot be shown to be whole", cause=cause)
                )
            )
        return opening[0], closing[-1]

    def _formatted(self, money: _Money) -> str:
        amount = from_minor(money.scaled, _PLACES)
        short = with_places(amount, self._terms.minor_unit)
        formatted = Arithmetic(grouped(amount if short is None else short))
        return joined([formatted, money.currency[:3]], " ")

    def _money(self, owner: Element, path: str = "Amt", direction: str = "") -> _Money:
        text, direction = _text(owner, path), _text(owner, "CdtDbtInd") or direction
        if (amount := owner.find(path)) is None or not _AMOUNT.fullmatch(text):
            raise Refused(self._problem(owner, message("this is not an amount"), "Amt", text))
        if direction not in _SIGNS:
            cause = message("this is neither CRDT nor DBIT")
            raise Refused(self._problem(owner, cause, "CdtDbtInd", direction))
        return _Money(_SIGNS[direction] * to_minor(Decimal(text), _PLACES), amount.get("Ccy", ""))

    def _in_minor_units(self, owner: Element, money: _Money) -> int:
        minor_units, rest = divmod(money.scaled, int(10 ** (_PLACES - self._terms.minor_unit)))
        if rest:
            cause = message(
                "the fund's currency has {minor_unit} decimals", minor_unit=self._terms.minor_unit
            )
            raise Refused(self._problem(owner, cause, "Amt", self._formatted(money)))
        return minor_units

    def _booking_date(self, entry: Element) -> dt.date:
        text = _text(entry, "BookgDt/Dt", "BookgDt/DtTm")
        with suppress(ValueError):
            if FIRST_DAY <= (day := dt.date.fromisoformat(text[:10])) <= LAST_DAY:
                return day
        raise Refused(
            self._problem(entry, message("a booked entry needs its date"), "BookgDt", text)
        )

    def _parts(self, entry: Element) -> list[tuple[Element, _Money]] | None:
        """Returns each detail with its amount, or None if they do not make up the whole."""
        whole, details = self._money(entry), entry.findall("NtryDtls/TxDtls")
        if len(details) < 2:
            is_batch = _text(entry, "NtryDtls/Btch/NbOfTxs").lstrip("0") not in ("", "1")
            return None if is_batch else [(details[0] if details else entry, whole)]
        parts, direction = [], _text(entry, "CdtDbtInd")
        for detail in details:
            paths = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
            stated = (self._money(detail, path, direction) for path in paths if _text(detail, path))
            if own := next((money for money in stated if money.currency == whole.currency), None):
                parts.append((detail, own))
        is_whole = len(parts) == len(details) and sum(m.scaled for _, m in parts) == whole.scaled
        return parts if is_whole else None

    def _entries(self, entry: Element, own_iban: str) -> Iterator[BankEntry]:
        date, parts = self._booking_date(entry), self._parts(entry)
        is_reversal = _text(entry, "RvslInd") in ("true", "1")
        reference = _bank_reference(entry)
        for detail, money in parts or [(entry, self._money(entry))]:
            # A return usually keeps the parties as they were on the way out.
            roles = ("Dbtr", "Cdtr") if money.scaled > 0 else ("Cdtr", "Dbtr")
            ibans = (_iban(detail, f"RltdPties/{role}Acct") for role in roles)
            yield BankEntry(
                line=self._lines[detail],
                date=date,
                amount=self._in_minor_units(detail, money),
                bank_reference=reference or _bank_reference(detail),
                place=1,
                is_reversal=is_reversal or detail.find("RtrInf") is not None,
                remittance=Remittance(
                    _text(detail, "Refs/EndToEndId"),
                    _texts(detail, "RmtInf/Strd/CdtrRefInf/Ref"),
                    _texts(detail, "RmtInf/Ustrd") + _texts(detail, "RmtInf/Strd/AddtlRmtInf"),
                ),
                counterparty_iban=next((iban for iban in ibans if iban not in ("", own_iban)), ""),
                names=_texts(detail, "RltdPties//Nm"),
                fault=""
                if parts
                else message("it is a batch, and its details do not add up to it"),
            )
