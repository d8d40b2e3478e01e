"""Says whose bank account is whose: by the register, or by an accounts file that overrides it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from events.messages import message
from events.problems import InvalidValue, Problem, Refused, refuse_any
from events.terms import Terms
from ledger.common.files import PathOrFile, read_input
from ledger.common.payment_references import compact
from ledger.people.particulars import checked_reference, is_bic, is_iban
from ledger.people.people_register import PeopleRegister, RowVersion, person_id
from ledger.reading import FileRows, ReadOptions, read_accounts
from ledger.store.history import History, position_of
from projections.views.audit.people_rows import FUND, MANAGER, Person
from projections.views.cash.instructions import TAX

_REGISTER = message("the register of people")


class AccountChange(NamedTuple):
    """Says who changed a payee's account, and to which. `iban` is "" if that is no longer known."""

    iban: str
    who: str
    when: dt.datetime
    seq: int


class Payee(NamedTuple):
    """Holds one row. `fault` says why the bank could not pay it, though its money is recognised."""

    name: str
    iban: str
    bic: str
    reference: str
    fault: str
    row: int  # in the accounts file, or 0 for the register
    address: str = ""
    town: str = ""
    postcode: str = ""
    country: str = ""
    is_overridden: bool = False  # the file's IBAN is not the one that the register has
    first_iban: str = ""  # as first entered in the register
    account_changes: tuple[AccountChange, ...] = ()  # since then, oldest first


class Payees:
    """Holds the accounts by investor. The manager is "", as in the `fees` account.

    The ids in `unvouched` have a row in the register that was changed behind the book's back, and
    those in `lacking` one that a restore did not bring. Nothing here comes from such a row.
    """

    def __init__(
        self,
        file: str,
        rows: Mapping[str, Payee],
        notices: list[str],
        unvouched: Sequence[str] = (),
        lacking: Sequence[str] = (),
    ) -> None:
        self.file, self.notices = file, notices  # `file` is "" if there is no accounts file
        self.unvouched, self.lacking = unvouched, lacking
        self.fund = rows.get(FUND)
        self._rows = {"" if who == MANAGER else who: rows[who] for who in rows if who != FUND}

    def __getitem__(self, investor: str) -> Payee:
        return self._rows[investor]

    def accounts(self) -> Mapping[str, str]:
        """Returns the account of each investor who has one."""
        return {who: payee.iban for who, payee in self._rows.items() if payee.iban}

    def references(self) -> Mapping[str, str]:
        """Returns the reference of each investor who has one."""
        return {who: payee.reference for who, payee in self._rows.items() if payee.reference}

    def payer(self) -> Payee:
        """Returns the fund's own account, and refuses one that is missing or invalid."""
        if self.fund is None and (cause := self._why_withheld(FUND)):
            raise Refused(Problem(cause, message("Load it with `feeledger people --load FILE`")))
        if self.fund is None:
            cause = message("no row gives the account to pay from")
            remedy = message(
                "Add a row with {fund} as its investor, and the fund's name and IBAN", fund=FUND
            )
            raise Refused(Problem(cause, remedy, self.file or _REGISTER))
        if self.fund.fault:
            cause = message("the fund cannot pay from this account: {fault}", fault=self.fund.fault)
            place = (self.file, self.fund.row) if self.fund.row else (_REGISTER, None)
            raise Refused(Problem(cause, message("Correct it"), *place))
        return self.fund

    def why_unpayable(self, investor: str) -> str:
        """Returns why the bank could not pay this investor, or ""."""
        if (payee := self._rows.get(investor)) is None:
            who = investor or MANAGER
            return self._why_withheld(who) or message(
                "{file} has no row for {investor}", file=self.file or _REGISTER, investor=who
            )
        if not payee.row:
            return payee.fault and message("in the register of people, {fault}", fault=payee.fault)
        return payee.fault and message(
            "in {file}, row {row}, {fault}", file=self.file, row=str(payee.row), fault=payee.fault
        )

    def _why_withheld(self, who: str) -> str:
        if who in self.unvouched:
            return message("the row of {investor} was changed behind the book's back", investor=who)
        if who in self.lacking:
            return message("the book was restored without the row of {investor}", investor=who)
        return ""


def payees_of(history: History, accounts: PathOrFile | None, options: ReadOptions) -> Payees:
    """Returns the register as it is now, with each row of the accounts file laid over it."""
    register, terms = PeopleRegister(history), history.terms(history.position().seq)
    file, overrides, notices = "", dict[str, tuple[int, dict[str, str]]](), list[str]()
    if accounts is not None:
        content, file = read_input(accounts)
        reading = read_accounts(content, file, terms, options)
        overrides, notices = _rows_of(reading, file), reading.notices
    rows = {}
    for who in {**register.people, **overrides}:
        row, fields = overrides.get(who, (0, {}))
        rows[who] = _payee(register.kept(who), row, fields)
    if not terms.has_fixed_units:  # no tax is withheld, so what goes there is the fund's own
        rows.pop(TAX, None)
    return Payees(file, rows, [*notices, *register.notices()], register.unvouched, register.lacking)


def read_payees(source: PathOrFile, terms: Terms, options: ReadOptions) -> Payees:
    """Returns the payees of an accounts file alone."""
    content, file = read_input(source)
    reading = read_accounts(content, file, terms, options)
    rows = {who: _payee([], *row) for who, row in _rows_of(reading, file).items()}
    return Payees(file, rows, reading.notices)


def _rows_of(reading: FileRows, file: str) -> dict[str, tuple[int, dict[str, str]]]:
    """Returns each investor's row of an accounts file: its number, and the columns that it has."""
    problems, rows = list(reading.problems), dict[str, tuple[int, dict[str, str]]]()
    for row, given in reading.rows:
        fields = {name: str(given.get(name, "")) for name in reading.columns}
        fields |= {name: compact(fields[name]) for name in ("iban", "bic") if name in fields}
        who = person_id(fields.pop("investor"))
        earlier_row, earlier = rows.setdefault(who, (row, fields))
        if any(earlier.get(n) != fields.get(n) for n in ("name", "iban", "bic", "reference")):
            cause = message(
                "row {row} gives this investor another name or account", row=str(earlier_row)
            )
            problems.append(Problem(cause, message("Keep one"), file, row, "investor", who))
        try:
            checked_reference(reference := fields.get("reference", ""))
        except InvalidValue as fault:
            problems.append(Problem(fault.cause, fault.remedy, file, row, "reference", reference))
    refuse_any(problems)
    return rows


def _payee(versions: Sequence[RowVersion], row: int, fields: Mapping[str, str]) -> Payee:
    """Returns the payee of a person's versions in the register, and of their row in a file."""
    latest = versions[-1].person if versions else Person("")
    registered = latest or Person("")
    has_other_account = fields.get("iban", registered.iban) != registered.iban
    person = evolve(evolve(registered, bic="") if has_other_account else registered, **fields)
    # What a restore did not bring is entered anew, and is not known to be a change.
    accounts = [
        AccountChange(getattr(each, "iban", ""), entry.posted_by, when, entry.seq)
        for entry, event, state, each in versions
        if "iban" in event.changed and state != "not restored"
        for when in [position_of(entry).recorded_at]
    ]
    return Payee(
        *(person.name, person.iban, person.bic, person.reference, _fault(person), row),
        *(person.address, person.town, person.postcode, person.country),
        is_overridden=has_other_account and (latest is None or bool(latest.iban)),
        first_iban=accounts[0].iban if accounts else "",
        account_changes=tuple(accounts[1:]),
    )


def _fault(person: Person) -> str:
    """Returns why a bank could not pay to a row, or ""."""
    if not person.iban:
        return message("there is no IBAN")
    if not is_iban(person.iban):
        return message("the IBAN is not valid")
    if person.bic and not is_bic(person.bic):
        return message("the BIC is not valid")
    return "" if person.name else message("there is no name")
