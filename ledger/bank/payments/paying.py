"""Appends a payment order for each balance that is due, and writes the bank's file, for `pay`.

The orders are decided and appended under one lock, and the file is made from the log afterwards.
So no file exists without its orders, and `--again` makes the same file by the same steps.
"""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import IO, Literal, cast, get_args

from attrs import evolve, fields, frozen

from events.messages import message
from events.model import PaymentOrder
from events.money import from_minor
from events.problems import OutcomeUnknown, Problem, Refused, counted, refuse_any
from ledger.bank.cash_events import checked_cash_book, next_batch, one_day
from ledger.bank.payments.credit_transfers import PainVersion, Payment, pain_001, total_of
from ledger.common.arguments import When
from ledger.common.files import PathOrFile, output_file, path_of
from ledger.common.proposal import Proposal
from ledger.common.system import quoted
from ledger.output.formats import write_table
from ledger.output.table import Heading, Layout, Table
from ledger.people.payees import read_payees
from ledger.reading import ReadOptions
from ledger.store.history import History
from ledger.store.log.entry import Entry
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.dues import Dues
from projections.views.cash.instructions import Party, over_instructed, overpayment
from projections.views.cash.owed import CashBook

FileKind = Literal["xml", "csv", "xlsx"]
# Posts what its argument decides inside the write lock, and gives the post's notices.
Append = Callable[[Callable[[BookSnapshot], Sequence[Proposal]]], Sequence[str]]

_SOURCE = "<pay>"
_PREFIX = "PAY"


@frozen
class PaymentRun:
    """Says what `pay` ordered. With nothing to pay, there is no `batch` and no file."""

    batch: int | None
    payments: tuple[Payment, ...]
    notices: tuple[str, ...]
    dry_run: bool = False

    @property
    def total(self) -> Decimal:
        return total_of(self.payments)


class _NothingToWrite(Exception):
    """Leaves the output's block early, so that no file is made."""


class Payer:
    """Carries out one `pay` command."""

    def __init__(
        self,
        history: History,
        accounts: PathOrFile,
        output: PathOrFile,
        kind: str | None,
        version: int,
        options: ReadOptions | None,
    ) -> None:
        if version not in (3, 9):
            raise Refused(Problem("pain.001 is written in version 3 or 9", "Choose one of them"))
        self._history, self._output, self._version = history, output, cast(PainVersion, version)
        self._terms = history.terms(history.position().seq)
        self._payees = read_payees(accounts, self._terms, options or ReadOptions())
        self._kind = _kind_of(output, kind, accounts)
        if self._kind == "xml":
            self._payees.payer()
        self._batch = 0
        self._orders: list[PaymentOrder] = []

    def anew(self, on: When, append: Append, *, fees: bool, dry_run: bool) -> PaymentRun:
        """Orders what is due on that day, and writes the file."""
        day, run = one_day(on), None
        try:
            # Opened first, so that a file which cannot be made stops the orders too.
            with suppress(_NothingToWrite), output_file(self._output) as file:
                notices = append(lambda snapshot: [self._propose_orders(snapshot, day, fees)])
                batch = self._batch if self._orders else None
                run = PaymentRun(batch, self._payments(self._orders), tuple(notices), dry_run)
                if dry_run or not self._orders:
                    raise _NothingToWrite
                self._write(self._entries_of(self._batch), run.payments, file)
        except (Refused, OSError) as failure:
            if run is None:
                raise
            # Not a refusal, which would promise that nothing was written.
            raise OutcomeUnknown(self._file_not_written(failure)) from failure
        assert run is not None
        if run.batch is None and (path := path_of(self._output)):
            stale = f"{self._output} is from an earlier run. Do not send it to the bank again."
            return evolve(run, notices=run.notices + (stale,) * path.is_file())
        return run

    def again(self, snapshot: BookSnapshot, batch: int | str, *, dry_run: bool) -> PaymentRun:
        """Writes the file of an earlier batch once more, and appends nothing."""
        number = str(batch).strip().upper().removeprefix(f"{_PREFIX}-").partition("-")[0]
        entries = self._entries_of(int(number)) if number.isdecimal() and len(number) < 18 else []
        if not entries or entries[0].source_file != _SOURCE:
            remedy = message(
                "Give the batch that `pay` named. It is the first number in each order's ref"
            )
            cause = message("`pay` wrote no such batch")
            raise Refused(Problem(cause, remedy, field="again", value=str(batch)))
        orders = [cast(PaymentOrder, self._history.event_of(entry)) for entry in entries]
        book = checked_cash_book(snapshot)
        refuse_any(self._why_not_again(book, orders))
        payments = self._payments(orders)
        if not dry_run:
            with output_file(self._output) as file:
                self._write(entries, payments, file)
        warning = message(
            "Send this file only if the bank has not had it: not every bank spots a repeat."
        )
        notices = (*self._payees.notices, *_overpayments(book), warning)
        return PaymentRun(entries[0].batch, payments, notices, dry_run)

    def _propose_orders(self, snapshot: BookSnapshot, day: dt.date, fees: bool) -> Proposal:
        book = checked_cash_book(snapshot, day)
        dues, notices = Dues(book, day), list(self._payees.notices)
        self._batch, label = next_batch(snapshot)
        for party in book.parties():
            is_wanted = party.account == "payouts" or (fees and party.account == "fees")
            if not (amount := is_wanted and dues.to_pay(party)):
                continue
            if why := self._why_left_out(book, party):
                notices.append(
                    message(
                        "Left out {party} of {amount}: {why}.",
                        party=str(party),
                        amount=book.spelled(amount),
                        why=why,
                    )
                )
                continue
            self._orders.append(
                PaymentOrder(
                    date=day,
                    ref=f"{_PREFIX}-{label}-{len(self._orders) + 1}",
                    account=party.account,
                    investor=party.investor or None,
                    amount=from_minor(amount, book.places),
                )
            )
        notices += [
            *dues.waiting_distributions(),
            *_overpayments(book),
            *self._unsettled_batches(book),
        ]
        return Proposal(_SOURCE, [(0, order) for order in self._orders], notices)

    def _why_left_out(self, book: CashBook, party: Party) -> str:
        if (unpaid := -book.balance(Party("subscriptions", party.investor))) > 0:
            return message(
                "they have not paid {unpaid} of their subscriptions", unpaid=book.spelled(unpaid)
            )
        return self._payees.why_unpayable(party.investor)

    def _unsettled_batches(self, book: CashBook) -> Iterator[str]:
        """Names each earlier batch, since a run that was killed may have left no file."""
        unsettled, refs = Counter[int](), set()
        for each in (each for orders in book.instructions.values() for each in orders):
            if not each.is_touched and each.order.ref.startswith(f"{_PREFIX}-"):
                unsettled[book.batches[each.order.ref]] += each.unsettled
                refs.add(each.order.ref)
        for batch, amount in sorted(unsettled.items()):
            notice = message(
                "Batch {batch} has ordered {amount} that is not yet settled.",
                batch=str(batch),
                amount=book.spelled(amount),
            )
            if all(entry.ref in refs for entry in self._entries_of(batch)):
                notice += message(
                    " If the bank never got its file, get it with: {command}",
                    command=self._again_command(batch),
                )
            yield notice

    def _why_not_again(self, book: CashBook, orders: Sequence[PaymentOrder]) -> Iterator[Problem]:
        """Yields a problem for each order that is settled, voided or no longer payable."""
        live = {each.order.ref: each for some in book.instructions.values() for each in some}
        remedy = message("Void the batch's orders that the bank will not carry out, and `pay` anew")
        for order in orders:
            if order.ref not in live or live[order.ref].is_touched:
                state = message("settled" if order.ref in live else "voided")
                yield Problem(
                    message(
                        "{ref} is {state}, and the file would still pay it",
                        ref=order.ref,
                        state=state,
                    ),
                    remedy,
                )
            elif why := self._payees.why_unpayable(order.investor or ""):
                yield Problem(
                    message("{ref} cannot be written: {why}", ref=order.ref, why=why),
                    message("Correct the accounts file"),
                )

    def _entries_of(self, batch: int) -> list[Entry]:
        log = self._history.log
        seqs = log.batch(batch, log.head().seq)
        return list(log.chained(seqs.start, seqs.stop - 1))

    def _payments(self, orders: Sequence[PaymentOrder]) -> tuple[Payment, ...]:
        return tuple(
            Payment(
                *(order.date, order.ref, order.account, order.investor or ""),
                *(payee.name, payee.iban, payee.bic),
                *(order.amount, self._terms.currency, payee.reference),
            )
            for order in orders
            for payee in [self._payees[order.investor or ""]]
        )

    def _write(self, entries: list[Entry], payments: Sequence[Payment], file: IO[bytes]) -> None:
        last = entries[-1]
        if self._kind == "xml":
            message_id = last.ref.rpartition("-")[0]
            created = dt.datetime.fromisoformat(last.recorded_at)
            file.write(pain_001(payments, self._payees.payer(), message_id, created, self._version))
        else:
            terms = self._history.terms(last.seq)
            heading = Heading(terms.name, terms.currency, last.seq, last.hash, payments[0].date)
            write_table(payment_list(payments), heading, self._kind, file)

    def _again_command(self, batch: int) -> str:
        output = path_of(self._output) or Path("payments.xml")
        words = ["feeledger", "pay", str(self._history.log.path), "--again", str(batch)]
        words += ["--accounts", self._payees.file, "-o", str(output.with_stem(f"batch-{batch}"))]
        return " ".join(map(quoted, words))

    def _file_not_written(self, failure: Exception) -> Problem:
        why = failure.problems[0].cause if isinstance(failure, Refused) else str(failure)
        return Problem(
            message(
                "{payment_orders} went into the book as batch {batch}, but the bank's "
                "file was not written: {why}",
                payment_orders=counted(len(self._orders), "payment order"),
                batch=str(self._batch),
                why=why,
            ),
            message("Get it with: {command}", command=self._again_command(self._batch)),
        )


def payment_list(payments: Sequence[Payment]) -> Table:
    """Returns the payments as a table, for a bank that takes CSV or Excel."""
    columns = [field.name for field in fields(Payment)]
    rows = [[getattr(payment, column) for column in columns] for payment in payments]
    layout = Layout(shown=["ref", "account", "investor", "iban", "amount"], totals=["amount"])
    return Table("Payments", columns, rows, layout)


def _overpayments(book: CashBook) -> Iterator[str]:
    for party, orders in book.instructions.items():
        if excess := over_instructed(orders, book.balance(party)):
            yield overpayment(party, orders, book.spelled(excess))


def _kind_of(output: PathOrFile, asked: str | None, accounts: PathOrFile) -> FileKind:
    """Returns the kind of file to write, and refuses to overwrite the accounts file."""
    path = path_of(output)
    kind = asked or (path.suffix.lower().lstrip(".") if path else "xml")
    if kind not in get_args(FileKind):
        remedy = "End its name with .xml for pain.001, or with .csv or .xlsx for a list"
        raise Refused(Problem("this is no kind of payment file", remedy, asked or str(path)))
    with suppress(OSError):
        if path and (other := path_of(accounts)) and path.samefile(other):
            raise Refused(Problem("this is the accounts file", "Choose another name", str(path)))
    return cast(FileKind, kind)
