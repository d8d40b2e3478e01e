"""Defines what a user can ask the workbench to write.

An action holds the whole request, so that the post is the same call as its preview. Each has a
`title` for its page, and `perform`, which makes that call.
"""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from attrs import Factory, frozen

from events.messages import message
from ledger.bank.payments.payment_run import PaymentRun
from ledger.book import Ledger
from ledger.posting.receipt import Receipt
from ledger.reading import ReadOptions
from ledger.reading.bank import is_statement_file
from ledger.web.forms.uploads import Upload

FORM_SOURCE = "<form>"  # the source that the log records for a short form


@frozen(kw_only=True)
class Choices:
    """Holds the flags of `post` that the user chose in a form."""

    options: ReadOptions = Factory(ReadOptions)
    close: bool = False
    accept_move: bool = False
    new_investors: tuple[str, ...] = ()

    def flags(self) -> dict[str, Any]:
        names = ("options", "close", "accept_move", "new_investors")
        return {name: getattr(self, name) for name in names}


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
        flags = self.choices.flags()
        return ledger.post(files, restate=reason, dry_run=dry_run, accounts=accounts, **flags)

    @property
    def has_statement(self) -> bool:
        return any(is_statement_file(upload.content) for upload in self.uploads)


@frozen
class PostForm:
    """Posts a short form as a file of one row, so that it takes numbers as a file spells them."""

    form: str
    cells: Mapping[str, str]
    choices: Choices

    @property
    def title(self) -> str:
        if replaced := self.cells.get("replaces"):
            return message("Correction of {ref}", ref=replaced)
        return message("One entry")

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> Receipt:
        cells = dict(self.cells)
        if "replaces" in cells:
            cells["reason"] = reason
        text = io.StringIO()
        # With commas between cells, the reader would doubt the fund's own decimal comma.
        writer = csv.writer(text, delimiter=";", quoting=csv.QUOTE_ALL)
        writer.writerows([cells.keys(), cells.values()])
        file = Upload(FORM_SOURCE, text.getvalue().encode("utf-8-sig")).opened()
        return ledger.post(file, restate=reason, dry_run=dry_run, **self.choices.flags())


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


class BankFormat(NamedTuple):
    """Describes one kind of file that can be sent to the bank."""

    title: str
    kind: str
    pain_version: int = 3


BANK_FORMATS = {
    "xml": BankFormat("XML, pain.001.001.03", "xml"),
    "xml9": BankFormat("XML, pain.001.001.09", "xml", 9),
    "xlsx": BankFormat("Excel", "xlsx"),
    "csv": BankFormat("CSV", "csv"),
}


class PaymentFile(NamedTuple):
    """Holds what `pay` ordered, and the content of the bank's file."""

    run: PaymentRun
    file: bytes


@frozen
class OrderPayments:
    """Orders the payments that are due or, with `again`, writes an earlier batch's file."""

    accounts: Upload
    format: BankFormat
    on: str | None = None
    fees: bool = False
    again: int | None = None

    @property
    def title(self) -> str:
        return message("Payments")

    def perform(self, ledger: Ledger, reason: str, dry_run: bool) -> PaymentFile:
        run = ledger.pay(
            self.on,
            accounts=self.accounts.opened(),
            output=(file := io.BytesIO()),
            fees=self.fees,
            again=self.again,
            kind=self.format.kind,
            pain_version=self.format.pain_version,
            dry_run=dry_run,
        )
        return PaymentFile(run, file.getvalue())


Action = PostFiles | PostForm | VoidEvent | ClosePeriod | SettleBalances | OrderPayments


def is_correction(action: Action) -> bool:
    """Tells whether an action voids or replaces an event, and so needs a reason."""
    return isinstance(action, VoidEvent) or (
        isinstance(action, PostForm) and "replaces" in action.cells
    )
