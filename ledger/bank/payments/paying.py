"""Appends a payment order for each balance that is due, and writes the bank's files, for `pay`.

The orders are decided and appended under one lock, and the files are saved afterwards. So no file
exists without its orders. A book with `bank_accounts` or a register keeps the files with the
orders. Any other makes them from the log and the accounts file, the first time and for `--again`.
"""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import ceil

from attrs import evolve

from events.messages import listed, message
from events.model import PaymentOrder
from events.money import from_minor
from events.problems import OutcomeUnknown, Problem, Refused, counted
from events.stored import PAYMENT_REF_PREFIX
from ledger.bank.cash_events import checked_cash_book, next_batch, one_day
from ledger.bank.matching.deciding import after_voids
from ledger.bank.matching.line_listing import bank_notices
from ledger.bank.payments.account_checks import CheckedAccounts
from ledger.bank.payments.payee_choice import choose_payees
from ledger.bank.payments.payment_batches import (
    SOURCE,
    PaidBatch,
    again_command,
    entries_of,
    overpayments,
)
from ledger.bank.payments.payment_files import check_writable, earlier_files, save
from ledger.bank.payments.payment_rows import particulars_of
from ledger.bank.payments.payment_run import PaymentRun, PayOptions
from ledger.common.arguments import When
from ledger.common.proposal import Proposal
from ledger.people.kept_payments import ACCOUNTS, FILES, file_id_of, hash_of, records_of
from ledger.store.history import History, position_of
from ledger.store.snapshot import BookSnapshot, snapshot_at
from projections.views.cash.dues import Dues
from projections.views.cash.instructions import Party
from projections.views.cash.owed import CashBook

# Posts what its argument decides inside the write lock, and gives the post's notices.
Append = Callable[[Callable[[BookSnapshot], Sequence[Proposal]]], Sequence[str]]


class Payer:
    """Carries out one `pay` command."""

    def __init__(self, history: History, options: PayOptions, append: Append) -> None:
        self._history, self._options, self._append = history, options, append
        self._run = PaymentRun(None, (), (), options.dry_run)

    def carry_out(
        self, on: When, again: int | str | None, void: int | str | None, reason: str | None
    ) -> PaymentRun:
        """Orders what is due `on` a day, gives a batch's files `again`, or voids a batch."""
        if void is not None:
            if on is not None or again is not None:
                cause = message("--void pays nothing, so it goes with neither --on nor --again")
                raise Refused(Problem(cause, message("Void the batch first, and `pay` anew")))
            return self._void(void, reason)
        if again is not None:
            with snapshot_at(self._history, None) as snapshot:
                return PaidBatch(snapshot, again, "again").again(self._options)
        return self._anew(on)

    def _void(self, batch: int | str, reason: str | None) -> PaymentRun:
        """Voids the orders of an earlier batch that the bank has not paid."""

        def propose(snapshot: BookSnapshot) -> list[Proposal]:
            self._run, proposal = PaidBatch(snapshot, batch, "void").voiding(reason)
            return [proposal, *after_voids(snapshot, [void for _, void in proposal.rows])]

        notices = self._append(propose)
        return evolve(self._run, notices=tuple(notices), dry_run=self._options.dry_run)

    def _anew(self, on: When) -> PaymentRun:
        """Orders what is due on that day, and writes the files."""
        day, output = one_day(on), self._options.output
        notices = tuple(self._append(lambda snapshot: self._propose(snapshot, day)))
        run = evolve(self._run, notices=notices)
        if run.batch is None:
            return evolve(run, notices=(*notices, *earlier_files(output, 0)))
        if run.dry_run:
            return evolve(run, files=())  # no file may exist without its orders
        try:
            files = run.files or self._format.files_of(
                run.payments, position_of(entries_of(self._history.log, run.batch)[-1])
            )
            save(files, output)
        except (Refused, OSError) as failure:
            # Not a refusal, which would promise that nothing was written.
            raise OutcomeUnknown(self._file_not_written(run.batch, failure)) from failure
        return evolve(run, files=files, notices=(*notices, *earlier_files(output, len(files))))

    def _propose(self, snapshot: BookSnapshot, day: dt.date) -> list[Proposal]:
        book = checked_cash_book(snapshot, day)
        dues, accounts = Dues(book, day), CheckedAccounts(snapshot, book, self._options)
        choice = choose_payees(snapshot, book, dues, accounts, self._options)
        due, notices = choice.due, [*accounts.notices, *choice.notices]
        batch, label = next_batch(snapshot)
        most = self._options.max_payments or len(due) or 1
        # A file that cannot be made stops the orders too.
        check_writable(self._options.output, file_count := ceil(len(due) / most) or 1)
        orders = []
        for place, (party, amount) in enumerate(due.items()):
            part = f"-F{place // most + 1}" if file_count > 1 else ""
            orders.append(
                PaymentOrder(
                    date=day,
                    ref=f"{PAYMENT_REF_PREFIX}{label}{part}-{place + 1}",
                    account=party.account,
                    investor=party.investor or None,
                    amount=from_minor(amount, book.places),
                )
            )
        payments, self._format = accounts.payments(orders), accounts.format
        self._run = evolve(
            self._run,
            batch=batch if orders else None,
            payments=payments,
            payer=accounts.payer,
            left_out=tuple(choice.left_out),
            changed_accounts=tuple(choice.changed),
        )
        if not (due or self._options.fees) and (fees := dues.to_pay(Party("fees", ""))):
            owed = book.spelled(fees)
            notices.append(message("The manager is owed {amount}, which --fees pays.", amount=owed))
        if not self._options.tax and (tax := dues.to_pay(Party("tax", ""))):
            owed = book.spelled(tax)
            notices.append(message("Tax of {amount} is withheld, which --tax pays.", amount=owed))
        notices += [
            *accounts.about_the_payer(payments),
            *_open_prices(snapshot, book, due, day),
            *dues.waiting_distributions(),
            *overpayments(book),
            *self._unsettled_batches(book),
            *bank_notices(snapshot, dt.date.max),
        ]
        if not accounts.are_kept:
            return [Proposal(SOURCE, [(0, order) for order in orders], notices)]
        now = evolve(snapshot.position, recorded_at=dt.datetime.now(dt.UTC))
        self._run = evolve(self._run, files=accounts.format.files_of(payments, now))
        return _with_records(orders, self._run, notices)

    def _unsettled_batches(self, book: CashBook) -> Iterator[str]:
        """Names each earlier batch, since a run that was killed may have left no file."""
        unsettled, refs = Counter[int](), set()
        for each in (each for orders in book.instructions.values() for each in orders):
            if not each.is_touched and each.order.ref.startswith(PAYMENT_REF_PREFIX):
                unsettled[book.batches[each.order.ref]] += each.unsettled
                refs.add(each.order.ref)
        for batch, amount in sorted(unsettled.items()):
            notice = message(
                "Batch {batch} has ordered {amount} that is not yet settled.",
                batch=str(batch),
                amount=book.spelled(amount),
            )
            entries = entries_of(self._history.log, batch)
            if all(entry.ref in refs for entry in entries):
                notice += message(
                    " If the bank never got its file, get it with: {command}",
                    command=again_command(self._history, batch, entries[0].ref, self._options),
                )
            yield notice

    def _file_not_written(self, batch: int, failure: Exception) -> Problem:
        why = failure.problems[0].cause if isinstance(failure, Refused) else str(failure)
        command = again_command(self._history, batch, self._run.payments[0].ref, self._options)
        return Problem(
            message(
                "{payment_orders} went into the book as batch {batch}, but the bank's "
                "file was not written: {why}",
                payment_orders=counted(len(self._run.payments), "payment order"),
                batch=str(batch),
                why=why,
            ),
            message("Get it with: {command}", command=command),
        )


def _open_prices(
    snapshot: BookSnapshot, book: CashBook, paid: Iterable[Party], day: dt.date
) -> Iterator[str]:
    """Warns of redemptions on the last valuation day, which a close would make the fee day."""
    redeemed = [m for party in paid for m in book.of(party) if m.type == "redemption"]
    last = snapshot.views.last_day(dt.date.max)[1] if redeemed else None
    if last is None or last.is_fee_day or last.date > day:
        return
    if investors := sorted({m.investor for m in redeemed if m.date == last.date} - {""}):
        yield message(
            "{name} is not closed. A close could still change the price of {date}, and with it "
            "what is due to {list}.",
            name=last.period.name,
            date=last.date,
            list=listed(investors),
        )


def _with_records(
    orders: Sequence[PaymentOrder], run: PaymentRun, notices: Sequence[str]
) -> list[Proposal]:
    """Proposes each order with the hash of its kept account, and the records to keep."""
    by_file: Mapping[str, dict[str, dict[str, str]]] = {file.id: {} for file in run.files}
    for payment in run.payments:
        about = particulars_of(payment) | {"payer": run.payer, "kind": run.files[0].kind}
        by_file[file_id_of(payment.ref)][payment.ref] = about
    records: dict[str, bytes] = {}
    for file in run.files:
        records |= records_of(by_file[file.id], file.content)
    personal = {ACCOUNTS: records, FILES: {file.id: file.content for file in run.files}}
    proposals = [Proposal(SOURCE, [(0, o)], sha256=hash_of(records[o.ref])) for o in orders]
    return [*proposals, Proposal(SOURCE, [], notices, personal=personal)]
