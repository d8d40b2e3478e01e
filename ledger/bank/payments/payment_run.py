"""Defines what `pay` is asked, and what it answers."""

from decimal import Decimal

from attrs import Factory, frozen

from events.messages import message
from events.model import PaymentOrder
from events.problems import Problem, Refused
from ledger.bank.payments.payment_files import BankFile, FileKind
from ledger.bank.payments.payment_rows import Payment, total_of
from ledger.common.files import PathOrFile
from ledger.reading import ReadOptions


@frozen(kw_only=True)
class PayOptions:
    """Holds the arguments of `Ledger.pay` that say whom to pay and what to write."""

    accounts: PathOrFile | None
    fees: bool
    tax: bool = False
    remainders: bool = False
    output: PathOrFile | None = None
    kind: FileKind | None = None
    pain_version: int = 3
    accept_changes: bool = False
    max_payments: int | None = None
    dry_run: bool = False
    reading: ReadOptions = Factory(ReadOptions)

    def __attrs_post_init__(self) -> None:
        if self.pain_version not in (3, 9):
            raise Refused(Problem("pain.001 is written in version 3 or 9", "Choose one of them"))
        if (most := self.max_payments) is not None and not (type(most) is int and most > 0):
            cause = message("a file holds at least one payment")
            remedy = message("Give the most payments that the bank takes in one file")
            raise Refused(Problem(cause, remedy, field="max-payments", value=str(most)))


@frozen
class PaymentRun:
    """Says what `pay` ordered or voided. With nothing to pay, there is no `batch` and no file."""

    batch: int | None
    payments: tuple[Payment, ...]
    notices: tuple[str, ...]
    dry_run: bool = False
    payer: str = ""  # the IBAN that the money leaves. A list may have none
    files: tuple[BankFile, ...] = ()  # a dry run has none
    # Investors, with "" for the manager and `(tax)` for the tax. The notices say why.
    left_out: tuple[str, ...] = ()
    changed_accounts: tuple[str, ...] = ()  # they are left out too, unless changes are accepted
    voided: tuple[PaymentOrder, ...] = ()

    @property
    def total(self) -> Decimal:
        return total_of(self.payments)
