"""Reads the accounts file, which says whose bank account is whose. None of it enters the log."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from events.messages import message
from events.problems import Problem, Refused, refuse_any
from events.terms import Terms
from ledger.common.arguments import investor_id
from ledger.common.files import PathOrFile, read_input
from ledger.common.payment_references import Remittance, canonical, compact
from ledger.reading import ReadOptions, read_accounts

FUND = "(fund)"
MANAGER = "(manager)"

_LONGEST_REFERENCE = 35  # ISO 20022's own limit
_BIC = re.compile(r"[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?")  # as pain.001 spells one


class Payee(NamedTuple):
    """Holds one row. `fault` says why the bank could not pay it, though its money is recognised."""

    name: str
    iban: str
    bic: str
    reference: str
    fault: str
    row: int


class Payees:
    """Holds the accounts by investor. The manager is "", as in the `fees` account."""

    def __init__(self, file: str, rows: Mapping[str, Payee], notices: list[str]) -> None:
        self.file, self.notices = file, notices
        self.fund = rows.get(FUND)
        self._rows = {"" if who == MANAGER else who: row for who, row in rows.items()}
        self._rows.pop(FUND, None)
        self._by_iban: dict[str, set[str]] = defaultdict(set)
        self._by_reference: dict[str, set[str]] = defaultdict(set)
        for who, payee in self._rows.items():
            self._by_iban[payee.iban].add(who)
            self._by_reference[canonical(payee.reference)].add(who)

    def __getitem__(self, investor: str) -> Payee:
        return self._rows[investor]

    def payer(self) -> Payee:
        """Returns the fund's own account, and refuses one that is missing or invalid."""
        if self.fund is None:
            remedy = message(
                "Add a row with {fund} as its investor, and the fund's name and IBAN", fund=FUND
            )
            raise Refused(
                Problem(message("no row gives the account to pay from"), remedy, self.file)
            )
        if self.fund.fault:
            cause = message("the fund cannot pay from this account: {fault}", fault=self.fund.fault)
            raise Refused(Problem(cause, message("Correct it"), self.file, self.fund.row))
        return self.fund

    def why_unpayable(self, investor: str) -> str:
        """Returns why the bank could not pay this investor, or ""."""
        if (payee := self._rows.get(investor)) is None:
            return message(
                "{file} has no row for {investor}", file=self.file, investor=investor or MANAGER
            )
        return payee.fault and message(
            "in {file}, row {row}, {fault}", file=self.file, row=str(payee.row), fault=payee.fault
        )

    def with_iban(self, iban: str) -> str | None:
        """Returns the investor who has this account, if only one has."""
        return _only(self._by_iban, [iban])

    def with_reference(self, remittance: Remittance) -> str | None:
        """Returns the investor whose reference the payer gave, if it names only one."""
        return _only(self._by_reference, remittance.references())


def _only(index: Mapping[str, set[str]], keys: Iterable[str]) -> str | None:
    found = {who for key in keys if key for who in index.get(key, ())}
    return found.pop() if len(found) == 1 else None


def read_payees(source: PathOrFile, terms: Terms, options: ReadOptions) -> Payees:
    content, file = read_input(source)
    reading = read_accounts(content, file, terms, options)
    problems, rows = list(reading.problems), dict[str, Payee]()
    for row, fields in reading.rows:
        who = investor_id(str(fields["investor"])) or ""
        who = who.lower() if who.lower() in (FUND, MANAGER) else who
        payee = _payee({name: str(value) for name, value in fields.items()}, row)
        if (earlier := rows.setdefault(who, payee))[:-1] != payee[:-1]:
            cause = message(
                "row {row} gives this investor another name or account", row=str(earlier.row)
            )
            problems.append(Problem(cause, message("Keep one"), file, row, "investor", who))
        if len(payee.reference) > _LONGEST_REFERENCE:
            cause = message(
                "a bank carries at most {longest_reference} characters of a reference",
                longest_reference=_LONGEST_REFERENCE,
            )
            problems.append(
                Problem(cause, message("Shorten it"), file, row, "reference", payee.reference)
            )
    refuse_any(problems)
    return Payees(file, rows, reading.notices)


def _payee(fields: Mapping[str, str], row: int) -> Payee:
    iban, bic = (compact(fields.get(name, "")) for name in ("iban", "bic"))
    return Payee(fields["name"], iban, bic, fields.get("reference", ""), _fault(iban, bic), row)


def _fault(iban: str, bic: str) -> str:
    """Returns what is wrong with an IBAN and a BIC, or ""."""
    from schwifty import BIC, IBAN

    if not iban:
        return message("there is no IBAN")
    # schwifty would take other scripts' digits, which no bank does.
    if not (iban.isascii() and IBAN(iban, allow_invalid=True).is_valid):
        return message("the IBAN is not valid")
    if bic and not (_BIC.fullmatch(bic) and BIC(bic, allow_invalid=True).is_valid):
        return message("the BIC is not valid")
    return ""
