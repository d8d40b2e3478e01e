"""Finds the orders of an earlier `pay`, to give its files again or to void them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import cast

from attrs import evolve

from events.messages import listed, message
from events.model import PaymentOrder
from events.problems import Problem, Refused, refuse_any
from events.stored import PAYMENT_REF_PREFIX
from events.validation import to_event
from ledger.bank.cash_events import checked_cash_book, next_batch
from ledger.bank.matching.line_listing import open_debits
from ledger.bank.payments.account_checks import CheckedAccounts
from ledger.bank.payments.payment_files import BankFile, check_writable, save
from ledger.bank.payments.payment_rows import payment_of
from ledger.bank.payments.payment_run import PaymentRun, PayOptions
from ledger.common.files import path_of
from ledger.common.proposal import Proposal
from ledger.common.system import quoted
from ledger.people.kept_payments import FILES, file_id_of, is_vouched_file, kept_accounts
from ledger.people.payees import payees_of
from ledger.reading import ReadOptions
from ledger.store.history import History, position_of
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import Log
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.instructions import (
    Party,
    name_of,
    over_instructed,
    overpayment,
    payee_of,
)
from projections.views.cash.owed import CashBook

SOURCE = "<pay>"


class PaidBatch:
    """Holds the payment orders that one `pay` appended. `field` is the argument that names it."""

    def __init__(self, snapshot: BookSnapshot, batch: int | str, field: str) -> None:
        self._snapshot, self._history = snapshot, snapshot.history
        number = str(batch).strip().upper().removeprefix(PAYMENT_REF_PREFIX).partition("-")[0]
        is_number = number.isdecimal() and len(number) < 18
        entries = entries_of(self._history.log, int(number)) if is_number else []
        if not entries or entries[0].source_file != SOURCE:
            remedy = message(
                "Give the batch that `pay` named. It is the first number in each order's ref"
            )
            cause = message("`pay` wrote no such batch")
            raise Refused(Problem(cause, remedy, field=field, value=str(batch)))
        self._number, self._last = entries[0].batch, entries[-1]
        self._orders = [cast(PaymentOrder, self._history.event_of(entry)) for entry in entries]
        self._book = checked_cash_book(snapshot)
        live = {each.order.ref: each for some in self._book.instructions.values() for each in some}
        self._voided = [order for order in self._orders if order.ref not in live]
        standing = [live[order.ref] for order in self._orders if order.ref in live]
        self._settled = [each.order for each in standing if each.is_touched]
        self._standing = standing
        payees = payees_of(self._history, None, ReadOptions())
        maybe_paid = open_debits(snapshot, payees)
        self._in_doubt = {
            each.order.ref: why
            for each in standing
            if (why := maybe_paid.get(payee_of(each.order)))
        }

    def voiding(self, reason: str | None) -> tuple[PaymentRun, Proposal]:
        """Proposes a void of each order that the bank has not paid, and names the others."""
        refuse_any(self._doubts())
        paid, by_hand = self._paid_by_the_bank()
        unpaid = [each.order for each in self._standing if each.order not in paid]
        _, label = next_batch(self._snapshot)
        reason = reason or f"the bank will not carry out batch {self._number}"
        common = {"type": "void", "reason": reason}
        voids = [
            to_event(
                common | {"date": o.date, "ref": f"VOID-{label}-{n}", "target": o.ref}, 0, "", 0
            )
            for n, o in enumerate(unpaid, 1)
        ]
        notices = []
        if by_hand:
            notices.append(
                message(
                    "The cash {list} was posted by hand, and still counts as paid. If that money "
                    "never left, void it too.",
                    list=listed(by_hand),
                )
            )
        if paid:
            notices.append(
                message(
                    "Not voided, because cash has settled all or part of them: {list}.",
                    list=_named(paid),
                )
            )
        if self._voided:
            notices.append(message("Already voided: {list}.", list=_named(self._voided)))
        run = PaymentRun(self._number, (), (), voided=tuple(unpaid))
        return run, Proposal("<void>", [(0, void) for void in voids], notices)

    def _paid_by_the_bank(self) -> tuple[list[PaymentOrder], list[str]]:
        """Returns the orders that a line has settled, and the cash of those that none has.

        A book that keeps no lines takes any cash for the bank's.
        """
        if not self._snapshot.keeps_bank_lines:
            return self._settled, []
        lines, paid, by_hand = self._snapshot.bank_lines, [], list[str]()
        for each in self._standing:
            cash = list(filter(None, map(lines.live_cash, each.paid_by)))
            if any(lines.line_of(one) or not lines.is_by_hand(one) for one in cash):
                paid.append(each.order)
            else:
                by_hand += each.paid_by
        return paid, by_hand

    def _doubts(self) -> Iterator[Problem]:
        """Yields a problem for each order that an open bank line may have paid."""
        for ref, why in self._in_doubt.items():
            yield Problem(why, message("Look it up with `feeledger bank`"), field="ref", value=ref)

    def again(self, options: PayOptions) -> PaymentRun:
        """Writes the batch's files once more, and appends nothing."""
        kept = self._kept(options) if self._last.source_sha256 else None
        refuse_any([*self._why_not_again(), *self._doubts()])
        run = kept or self._remade(options)
        warning = message(
            "Send this file only if the bank has not had it: not every bank spots a repeat."
        )
        run = evolve(run, notices=(*run.notices, *overpayments(self._book), warning))
        if options.dry_run:
            return evolve(run, dry_run=True, files=())
        check_writable(options.output, len(run.files))
        save(run.files, options.output)
        return run

    def _why_not_again(self) -> Iterator[Problem]:
        remedy = message("Void the batch's orders that the bank will not carry out, and `pay` anew")
        for state, orders in (message("settled"), self._settled), (message("voided"), self._voided):
            for order in orders:
                cause = message(
                    "{ref} is {state}, and the file would still pay it", ref=order.ref, state=state
                )
                yield Problem(cause, remedy)

    def _remade(self, options: PayOptions) -> PaymentRun:
        """Spells the files anew, for a batch that the book did not keep."""
        accounts, problems = CheckedAccounts(self._snapshot, self._book, options), []
        for order in self._orders:
            why = accounts.why_unpayable(payee_of(order))
            if why := why or (
                "" if options.accept_changes else accounts.change_of(Party.of(order))
            ):
                cause = message("{ref} cannot be written: {why}", ref=order.ref, why=why)
                problems.append(Problem(cause, message("Correct the accounts file")))
        refuse_any(problems)
        payments = accounts.payments(self._orders)
        spelling = evolve(accounts.format, terms=self._history.terms(self._last.seq))
        files = spelling.files_of(payments, position_of(self._last))
        notices = tuple(accounts.notices)
        return PaymentRun(self._number, payments, notices, payer=accounts.payer, files=files)

    def _kept(self, options: PayOptions) -> PaymentRun:
        """Gives the kept files, if the log vouches for them."""
        log, refs = self._history.log, [order.ref for order in self._orders]
        accounts, contents = kept_accounts(log, refs), dict[str, bytes]()
        for file_id, its_refs in groupby(refs, file_id_of):
            contents |= log.personal.get(FILES, [file_id])
            if file_id not in contents:
                raise self._refusal(
                    message(
                        "the book no longer has the file {id}: `forget` has erased it, or the "
                        "book was restored without its people",
                        id=file_id,
                    )
                )
            if not is_vouched_file(
                contents[file_id], [accounts[r] for r in its_refs if r in accounts]
            ):
                raise self._refusal(
                    message("the file {id} was changed behind the book's back", id=file_id)
                )
        kind, payer = accounts[refs[0]]["kind"], accounts[refs[0]]["payer"]
        if options.kind not in (None, kind):
            cause = message("this batch was written as a .{kind} file", kind=kind)
            remedy = message("Ask for that kind. For another, void the batch and `pay` anew")
            raise Refused(Problem(cause, remedy))
        currency = self._snapshot.terms.currency
        payments = tuple(payment_of(each, currency, accounts[each.ref]) for each in self._orders)
        now = payees_of(self._history, options.accounts, options.reading).accounts()
        notices = tuple(
            message(
                "{ref} goes to {old}, but that payee's account is now {new}.",
                ref=each.ref,
                old=each.iban,
                new=now[payee_of(each)],
            )
            for each in payments
            if now.get(payee_of(each), each.iban) != each.iban
        )
        files = tuple(BankFile(file_id, kind, content) for file_id, content in contents.items())
        return PaymentRun(self._number, payments, notices, payer=payer, files=files)

    def _refusal(self, cause: str) -> Refused:
        remedy = message(
            "If the bank never got it, use `pay --void {batch}`, and `pay` anew",
            batch=str(self._number),
        )
        return Refused(Problem(cause, remedy))


def entries_of(log: Log, batch: int) -> list[Entry]:
    seqs = log.batch(batch, log.head().seq)
    return list(log.chained(seqs.start, seqs.stop - 1))


def again_command(history: History, batch: int, ref: str, options: PayOptions) -> str:
    """Returns the command that gives the files of a batch. `ref` is one of its orders."""
    words = ["feeledger", "pay", str(history.log.path), "--again", str(batch)]
    output = (path_of(options.output) or Path(f"x.{options.kind or 'xml'}")).with_stem(
        f"batch-{batch}"
    )
    if kept := kept_accounts(history.log, [ref]).get(ref):
        output = output.with_suffix(f".{kept['kind']}")
    elif accounts := options.accounts:
        words += ["--accounts", str(path_of(accounts) or "accounts.csv")]
    return " ".join(map(quoted, [*words, "-o", str(output)]))


def overpayments(book: CashBook) -> Iterator[str]:
    """Names the orders that would pay more than is now owed."""
    for party, orders in book.instructions.items():
        if excess := over_instructed(orders, book.balance(party)):
            yield overpayment(party, orders, book.spelled(excess))


def _named(orders: Sequence[PaymentOrder]) -> str:
    return listed([each.ref + " (" + name_of(payee_of(each)) + ")" for each in orders], most=50)
