"""Defines what a user can ask the workbench to write.

An action holds the whole request, so that the post is the same call as its preview. Each has a
`title` for its page, and `perform`, which makes that call.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from attrs import Factory, frozen

from events.messages import listed, message
from events.term_keys import Keyed
from ledger.bank.payments.payment_run import PaymentRun
from ledger.book import Ledger
from ledger.people.changing import PeopleReceipt
from ledger.posting.receipt import Receipt
from ledger.reading import ReadOptions
from ledger.reading.bank import is_statement_file
from ledger.reading.typed_entry import read_entry
from ledger.web.forms.uploads import Upload


@frozen(kw_only=True)
class Choices:
    """Holds the flags of `post` that the user chose in a form."""

    options: ReadOptions = Factory(ReadOptions)
    close: bool = False
    accept_move: bool = False
    new_investors: tuple[str, ...] = ()
    adds_lines: bool = False  # a statement may add to a day that the book took for complete
    exception: str = ""
    lets_stand: bool = False

    def flags(self, reason: str) -> dict[str, Any]:
        """Returns the keywords of `post`, given the reason that its confirmation asks for."""
        names = ("options", "close", "accept_move", "new_investors", "exception")
        flags = {name: getattr(self, name) for name in names}
        return flags | {"let_stand" if self.lets_stand else "restate": reason}


@frozen
class PostFiles:
    """Posts uploaded files. `accounts` is used only if one is a bank statement."""

    uploads: Sequence[Upload]
    choices: Choices
    accounts: Upload | None = None

    @property
    def title(self) -> str:
        return ", ".join(upload.name for upload in self.uploads)

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        files = [upload.opened() for upload in self.uploads]
        accounts = self.accounts.opened() if self.accounts and self.has_statement else None
        flags = self.choices.flags(reason)
        return ledger.post(files, dry_run=dry_run, accounts=accounts, **flags)

    @property
    def has_statement(self) -> bool:
        return any(is_statement_file(upload.content) for upload in self.uploads)

    @property
    def has_only_statements(self) -> bool:
        return all(is_statement_file(upload.content) for upload in self.uploads)


@frozen
class PostForm:
    """Posts a short form. `mark` is the decimal mark of its page."""

    form: str
    cells: Mapping[str, str]
    choices: Choices
    mark: str

    @property
    def title(self) -> str:
        if replaced := self.cells.get("replaces"):
            return message("Correction of {ref}", ref=replaced)
        return message("One entry")

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        cells = dict(self.cells)
        if "replaces" in cells:
            cells["reason"] = reason
        entry = read_entry(cells, ledger.terms(), self.mark)
        return ledger.post(entry, dry_run=dry_run, **self.choices.flags(reason))


@frozen
class VoidEvent:
    """Withdraws one event."""

    ref: str

    @property
    def title(self) -> str:
        return message("Withdrawal of {ref}", ref=self.ref)

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        return ledger.void(self.ref, reason, dry_run=dry_run)


@frozen
class AmendTerms:
    """Sets some keys of the terms from a day. None takes a key out."""

    start: dt.date
    settings: Keyed
    # The fields and the address's parameters that bring its form back.
    typed: Mapping[str, str]
    query: Mapping[str, object]

    @property
    def title(self) -> str:
        return message("Amend the terms")

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        nested: dict[str, Any] = {}  # an id may hold dots, so the keys are not dotted
        for (first, *rest), value in self.settings.items():
            if not rest:
                nested[first] = value
            elif not rest[1:]:
                nested.setdefault(first, {})[rest[0]] = None if value is None else {}
            elif (own := nested.setdefault(first, {}).setdefault(rest[0], {})) is not None:
                own[rest[1]] = value
        return ledger.amend(start=self.start, set=nested, restate=reason, dry_run=dry_run)


@frozen
class ClosePeriod:
    """Closes the fee period that ends in that month."""

    month: str

    @property
    def title(self) -> str:
        return message("Close of {period}", period=self.month)

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        return ledger.close(self.month, restate=reason, dry_run=dry_run)


@frozen
class SettleBalances:
    """Records what was due as paid."""

    on: str
    account: str | None
    investor: str | None

    @property
    def title(self) -> str:
        return message("Record as paid")

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        filters = {"account": self.account, "investor": self.investor}
        return ledger.settle(self.on, restate=reason, dry_run=dry_run, **filters)


@frozen
class MatchLines:
    """Decides bank lines. `decision` has the keyword arguments of `match`."""

    refs: tuple[str, ...]
    decision: Mapping[str, Any]

    @property
    def title(self) -> str:
        return listed(self.refs, 3)

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        return ledger.match(*self.refs, restate=reason, dry_run=dry_run, **self.decision)


@frozen
class ChangePerson:
    """Sets the values that differ from those that the form first showed, and so no stale one."""

    investor: str
    typed: Mapping[str, str]
    shown: Mapping[str, str]

    @property
    def title(self) -> str:
        return self.investor

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> PeopleReceipt:
        changed = {name: text for name, text in self.typed.items() if text != self.shown[name]}
        return ledger.people(self.investor, set=changed, dry_run=dry_run)


@frozen
class LoadPeople:
    """Adds and changes rows of the register from an uploaded table."""

    upload: Upload
    options: ReadOptions

    @property
    def title(self) -> str:
        return self.upload.name

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> PeopleReceipt:
        return ledger.people(load=self.upload.opened(), options=self.options, dry_run=dry_run)


@frozen
class ForgetPerson:
    """Erases a person's particulars."""

    investor: str
    why: str

    @property
    def title(self) -> str:
        return message("Forget {investor}", investor=self.investor)

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> PeopleReceipt:
        return ledger.forget(self.investor, self.why, dry_run=dry_run)


class BankFormat(NamedTuple):
    """Describes one kind of file that can be sent to the bank."""

    title: str
    kind: str | None
    pain_version: int = 3


BANK_FORMATS = {
    "xml": BankFormat("XML, pain.001.001.03", "xml"),
    "xml9": BankFormat("XML, pain.001.001.09", "xml", 9),
    "kpc": BankFormat("ABO (.kpc)", "kpc"),
    "xlsx": BankFormat("Excel", "xlsx"),
    "csv": BankFormat("CSV", "csv"),
}
AS_KEPT = BankFormat(message("Download the file again"), None)


@frozen
class OrderPayments:
    """Orders the payments that are due or, with `again`, writes an earlier batch's file."""

    accounts: Upload | None
    format: BankFormat
    on: str | None = None
    fees: bool = False
    max_payments: int | None = None
    again: int | None = None
    # Changed accounts are accepted only while the log ends at the hash at which they were shown.
    accepted_at: str = ""
    tax: bool = False
    remainders: bool = False

    @property
    def title(self) -> str:
        return message("Payments")

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> PaymentRun:
        return ledger.pay(
            self.on,
            accounts=self.accounts.opened() if self.accounts else None,
            accept_changes=self.accepted_at == ledger.position().hash,
            max_payments=self.max_payments,
            fees=self.fees,
            tax=self.tax,
            remainders=self.remainders,
            again=self.again,
            kind=self.format.kind,
            pain_version=self.format.pain_version,
            dry_run=dry_run,
        )


@frozen
class VoidBatch:
    """Voids the orders of a batch that no cash has settled."""

    batch: str

    @property
    def title(self) -> str:
        return message("Void batch {batch}", batch=self.batch)

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> PaymentRun:
        return ledger.pay(void=self.batch, reason=reason, dry_run=dry_run)


OnPeople = ChangePerson | LoadPeople | ForgetPerson
OnPayments = OrderPayments | VoidBatch | SettleBalances
OnTheLog = PostFiles | PostForm | VoidEvent | AmendTerms | ClosePeriod | MatchLines
Action = OnTheLog | OnPayments | OnPeople
Outcome = Receipt | PaymentRun | PeopleReceipt


def accounts_of(action: Action) -> Upload | None:
    """Returns the accounts file that an action reads, if any."""
    if isinstance(action, PostFiles):
        return action.accounts if action.has_statement else None
    return action.accounts if isinstance(action, OrderPayments) else None


def is_correction(action: Action) -> bool:
    """Tells whether an action voids or replaces an event, and so needs a reason."""
    return isinstance(action, VoidEvent | VoidBatch) or (
        isinstance(action, PostForm) and "replaces" in action.cells
    )
