"""Defines `Ledger`, which has a method for each command of the command line."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from decimal import Decimal
from functools import partial
from pathlib import Path
from types import EllipsisType
from typing import ClassVar, Literal, Self, overload

from events.model import Event
from events.terms import Terms
from ledger.audit.archive import restore
from ledger.audit.checkpoint import CheckpointSource, save_checkpoint, take_checkpoint
from ledger.audit.comparing import compare, compare_prices
from ledger.audit.exporting import ExportFormat, export
from ledger.audit.log_listing import log_entries, matching
from ledger.audit.many_books import summaries, summarised, verify_books
from ledger.audit.reconciling import FigureSource, reconcile_file
from ledger.audit.verify import verify
from ledger.bank.matching.deciding import MatchRequest, after_voids, decided
from ledger.bank.matching.line_listing import bank_notices, line_rows, proof_rows
from ledger.bank.payments.paying import Payer
from ledger.bank.payments.payment_files import asked_kind
from ledger.bank.payments.payment_run import PaymentRun, PayOptions
from ledger.bank.settling import settlement
from ledger.bank.statements.bank_files import BankFiles
from ledger.common.arguments import (
    KnownAt,
    Span,
    When,
    financial_year,
    first_day_of,
    investor_id,
    last_day_of,
    span_of,
    until,
)
from ledger.common.files import PathOrFile, StrPath
from ledger.common.location import Location, book_location, place_of
from ledger.common.progress import Progress
from ledger.common.proposal import Proposal
from ledger.common.workers import workers
from ledger.demo import unpack
from ledger.documents import DocumentOptions, require_extra
from ledger.documents.contract_notes.contract_note_writer import write_contract_notes
from ledger.documents.invoices.invoice_writer import write_invoice
from ledger.documents.publications import refuse_without_a_document, write_publication
from ledger.documents.statements.costs_writer import write_costs
from ledger.documents.statements.statement_writer import write_statements
from ledger.documents.workings.translated_steps import asked_for, translated
from ledger.documents.workings.working_writer import write_explanation
from ledger.output.csv_columns import row_lines
from ledger.people.changing import PeopleReceipt, RegisterUpdate, update_of
from ledger.people.forgetting import Erasure, clear_free_space
from ledger.people.looking_up import listed_people
from ledger.posting import own_events
from ledger.posting.amending import Amendment
from ledger.posting.batch import Batch, Source, each_source, gather
from ledger.posting.own_events import TermsSource
from ledger.posting.pending_post import PostOptions
from ledger.posting.post import post
from ledger.posting.receipt import Receipt
from ledger.posting.setting_aside import set_aside
from ledger.posting.settings import Settings
from ledger.posting.trying_terms import what_if
from ledger.reading import ReadOptions
from ledger.store.cash_books import movements_to, owed_on
from ledger.store.history import History
from ledger.store.log.event_log import Log
from ledger.store.log.postgres import roles_at
from ledger.store.snapshot import BookSnapshot, StakeFilter, snapshot_at
from ledger.year_end.tie_outs import Year, YearEnd
from projections.engine import RowList
from projections.reports import Figure, ReportOptions
from projections.views.audit.audit_rows import Checkpoint, FundSummary, LogEntry, Role, Verification
from projections.views.audit.people_rows import Person, PersonChange
from projections.views.audit.reconciliation import Difference
from projections.views.cash.bank_rows import BankProof, BankRow
from projections.views.cash.owed import Owed, OwedMovement
from projections.views.changes.differences import Diff
from projections.views.changes.price_errors import PriceError
from projections.views.changes.what_if import WhatIf
from projections.views.explain.explanation import Step, explain
from projections.views.figures.classes import ClassFigures
from projections.views.figures.commissions import Commission
from projections.views.figures.gains import Gain, Parcel
from projections.views.figures.listings import deal_rows
from projections.views.figures.rows import Deal, Nav, Row, UnitPrice, UnitsHeld
from projections.views.figures.status import Position, Status
from projections.views.figures.yearly_costs import Costs


class Ledger:
    """Reads and writes one fund's book. Get one from `create`, `open` or `restore`, and close it.

    Whatever cannot be done raises `Refused`, and then nothing has been written. Dates may be
    `date`s or text; a month such as "2024-06" covers that month. `known_at` is a sequence number
    or a time: only what had been recorded by then is used.
    """

    _serve: ClassVar[Callable[..., None]]

    def __init__(self, history: History) -> None:
        self._history = history

    @classmethod
    def open(
        cls, path: StrPath, read_only: bool = False, *, progress: Progress | None = None
    ) -> Self:
        """Opens a file or a postgresql:// URL.

        Long work calls `progress(task, done, total)`, which may raise `Cancelled` to stop it.
        """
        return cls(History(Log.open(book_location(path), read_only=read_only), progress))

    @classmethod
    def create(cls, path: StrPath, terms: TermsSource, *, encoding: str | None = None) -> Self:
        """Creates a book from a terms file, or a dict of the same keys. Never overwrites one."""
        own_events.create(book_location(path), terms, encoding)
        return cls.open(path)

    init = create

    @classmethod
    def restore(cls, path: StrPath, export: PathOrFile) -> Self:
        """Creates a book from an exported log, with every hash as it was."""
        restore(book_location(path), export)
        return cls.open(path)

    @classmethod
    def demo(cls, folder: StrPath = "feeledger-demo") -> Self:
        """Builds three sample books and their input files, and opens the first. It can be rerun.

        The second, with cash, classes and a yearly fee, is `classes/fund.db` in that folder.
        The third, a unit fund, is `units/fund.db`.
        """
        for path, terms, sources in (samples := unpack(Path(folder))):
            with cls.open(path) if path.exists() else cls.create(path, terms) as book:
                if book.terms().bank_accounts and not book.people():  # to match its statement
                    book.people(load=path.with_name("names.csv"))
                book.post(sources)
        return cls.open(samples[0][0])

    @staticmethod
    def roles(
        url: str,
        *,
        posters: Iterable[str] = (),
        auditors: Iterable[str] = (),
        revoke: Iterable[str] = (),
    ) -> list[Role]:
        """Sets who may post to a fund on a server and who may only read it, and lists them all."""
        return roles_at(place_of(url), posters, auditors, revoke)

    @property
    def path(self) -> Location:
        """Returns the book's file or URL. As text, a URL has no password."""
        return self._history.log.path

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _at(self, known_at: KnownAt) -> AbstractContextManager[BookSnapshot]:
        return snapshot_at(self._history, known_at)

    def _append(
        self,
        decide: Callable[[BookSnapshot], Iterable[Proposal]],
        post_options: PostOptions,
        batch: Batch,
    ) -> Receipt:
        """Posts the batch with the events that `decide` adds, once it has the book's lock."""

        def prepare() -> Batch:
            with self._at(None) as snapshot:
                return batch.plus(decide(snapshot))

        return post(self._history, prepare, post_options)

    # Writing

    def expect(self, head: str | None) -> None:
        """Refuses later writes unless the log ends at this hash, such as a dry run's."""
        self._history.expected_head = head

    def post(
        self,
        *sources: Source,
        close: bool = False,
        dry_run: bool = False,
        accept_move: bool = False,
        restate: str | None = None,
        new_investors: Iterable[str] = (),
        options: ReadOptions | None = None,
        accounts: PathOrFile | None = None,
        exception: str | None = None,
        let_stand: str | None = None,
    ) -> Receipt:
        """Appends all of the rows or none. A source is a path, a binary file, events or dicts.

        A file may be a bank statement. `accounts`, a table of investor, name and iban, then
        overrides the register of people. `exception` is the reason to let orders past a minimum or
        the lock-up, and `let_stand` the reason to note wrong valuations and not correct them.
        """
        terms, options = self.terms(), options or ReadOptions()
        bank = BankFiles(each_source(sources), accounts, options)
        batch = gather(bank.others, terms, options, self._history.progress)
        names = [new_investors] if isinstance(new_investors, str) else new_investors
        post_options = PostOptions(
            close=close,
            dry_run=dry_run,
            accept_move=accept_move,
            restate=restate,
            exception=exception,
            let_stand=let_stand,
            new_investors=frozenset(filter(None, map(investor_id, names))),
        )

        def of_the_bank(snapshot: BookSnapshot) -> list[Proposal]:
            rows = [draft.event for draft in batch.drafts if isinstance(draft.event, Event)]
            following = after_voids(snapshot, rows)
            rows += [event for each in following for _, event in each.rows]
            return following + bank.proposals(snapshot, rows, may_add=bool(restate))

        return self._append(of_the_bank, post_options, batch)

    @overload
    def close(self) -> None: ...

    @overload
    def close(
        self, month: dt.date | str, *, restate: str | None = None, dry_run: bool = False
    ) -> Receipt: ...

    def close(
        self,
        month: dt.date | str | EllipsisType = ...,
        *,
        restate: str | None = None,
        dry_run: bool = False,
    ) -> Receipt | None:
        """Closes the fee period that ends in that month: it gets no more valuations.

        With no month it lets go of the file, as any Python resource's `close` does.
        """
        if month is ...:
            self._history.log.close()
            return None
        day = last_day_of(month or "", "month")
        post_options = PostOptions(close=True, close_month=day, restate=restate, dry_run=dry_run)
        return post(self._history, Batch, post_options)

    def amend(
        self,
        terms: TermsSource | None = None,
        start: When = None,
        *,
        set: Settings | None = None,  # noqa: A002 - named as the flag is
        restate: str | None = None,
        dry_run: bool = False,
        encoding: str | None = None,
    ) -> Receipt:
        """Replaces the whole terms from `start`, or changes only the keys in `set`.

        `set` is a dict such as {"classes.A.management_fee": "2%"}, in which None takes a key out,
        or texts of the form KEY=VALUE. Fee rates wait for the next period to begin.
        """
        amendment = Amendment(terms, set, first_day_of(start or "", "from"), encoding)
        post_options = PostOptions(restate=restate, dry_run=dry_run)
        return post(self._history, lambda: amendment.batch(self._history), post_options)

    def void(self, ref: str, reason: str, *, dry_run: bool = False) -> Receipt:
        """Withdraws an event. It stays in the log, and no longer counts."""

        def prepare() -> Batch:
            batch = own_events.voiding(self._history, ref, reason)
            with self._at(None) as snapshot:
                return batch.plus(after_voids(snapshot, [each.whole() for each in batch.drafts]))

        return post(self._history, prepare, PostOptions(dry_run=dry_run))

    def set_aside(self, seq: int, reason: str) -> Position:
        """Sets aside a row that `verify` finds faulty, and returns where the log records that."""
        return set_aside(self._history, seq, reason, self.verify)

    # Cash, under settlement = "posted"

    def pay(
        self,
        on: When = None,
        *,
        accounts: PathOrFile | None = None,
        output: PathOrFile | None = None,
        fees: bool = False,
        again: int | str | None = None,
        kind: str | None = None,
        pain_version: int = 3,
        dry_run: bool = False,
        options: ReadOptions | None = None,
        accept_changes: bool = False,
        max_payments: int | None = None,
        void: int | str | None = None,
        reason: str | None = None,
        tax: bool = False,
        remainders: bool = False,
    ) -> PaymentRun:
        """Orders each payout that is due, and returns the bank's files, saved to any `output`.

        `kind` is "xml", "kpc", "csv" or "xlsx"; by default, what the file's name says. `again`
        gives an earlier batch's files once more, and `void` voids its unsettled orders. If the
        orders went into the book and a file then failed, `OutcomeUnknown` says how to get it.
        """
        chosen = PayOptions(
            accounts=accounts,
            output=output,
            kind=asked_kind(output, kind, accounts),
            pain_version=pain_version,
            fees=fees,
            tax=tax,
            remainders=remainders,
            accept_changes=accept_changes,
            max_payments=max_payments,
            dry_run=dry_run,
            reading=options or ReadOptions(),
        )
        append = partial(self._append, post_options=PostOptions(dry_run=dry_run), batch=Batch())
        payer = Payer(self._history, chosen, lambda decide: append(decide).notices)
        return payer.carry_out(on, again, void, reason)

    def settle(
        self,
        on: When,
        *,
        account: str | None = None,
        investor: str | None = None,
        restate: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Appends the cash events that bring what was due by that day to zero."""
        post_options, who = PostOptions(restate=restate, dry_run=dry_run), investor_id(investor)
        return self._append(
            lambda snapshot: [settlement(snapshot, on, account, who)], post_options, Batch()
        )

    @overload
    def bank(
        self,
        start: When = None,
        end: When = None,
        *,
        open: bool = False,
        proof: Literal[False] = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[BankRow]: ...

    @overload
    def bank(
        self,
        start: When = None,
        end: When = None,
        *,
        open: bool = False,
        proof: Literal[True],
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[BankProof]: ...

    def bank(
        self,
        start: When = None,
        end: When = None,
        *,
        open: bool = False,  # noqa: A002 - named as the flag is
        proof: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[BankRow] | list[BankProof]:
        """Returns the bank lines booked in those days or, with `proof`, each account's proof."""
        span = span_of(start, end, as_of)
        with self._at(known_at) as snapshot:
            if proof:
                return proof_rows(snapshot, span.last)
            return line_rows(snapshot, span, only_open=open)

    def _bank_in_full(
        self, span: Span, known_at: KnownAt, as_of: When, *, only_open: bool
    ) -> tuple[list[BankRow], list[BankProof], list[str]]:
        """Returns the lines, the proofs and the notices of `bank`, and loads the lines once."""
        with self._at(known_at) as snapshot:
            rows = line_rows(snapshot, span, only_open=only_open)
            return rows, proof_rows(snapshot, span.last), [*bank_notices(snapshot, until(as_of))]

    def _bank_notices(self, as_of: When, known_at: KnownAt) -> list[str]:
        """Names the open lines and the cash that no line shows, for `status`."""
        with self._at(known_at) as snapshot:
            return list(bank_notices(snapshot, until(as_of)))

    def match(
        self,
        *refs: str,
        investor: str | None = None,
        account: str | None = None,
        fees: bool = False,
        cash: str | None = None,
        order: str | None = None,
        returns: str | None = None,
        own: bool = False,
        always: bool | str = False,
        hold: bool = False,
        suggested: bool = False,
        amount: Decimal | int | str | None = None,
        on: When = None,
        restate: str | None = None,
        dry_run: bool = False,
        tax: bool = False,
    ) -> Receipt:
        """Decides bank lines in one of the nine ways, or decides them again.

        `amount` takes a part of one line. Held money moves `on` that day, by default today.
        `always` may be "party", "code" or "text", to say by what later lines are known.
        """
        request = MatchRequest(
            refs=refs,
            investor=investor_id(investor),
            account=account,
            fees=fees,
            tax=tax,
            cash=cash,
            order=order,
            returns=returns,
            own=own,
            always=always,
            hold=hold,
            suggested=suggested,
            amount=amount,
            on=on,
        )
        post_options = PostOptions(restate=restate, dry_run=dry_run)
        return self._append(lambda snapshot: [decided(snapshot, request)], post_options, Batch())

    @overload
    def owed(
        self,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        investor: str | None = None,
        all: Literal[False] = False,
    ) -> list[Owed]: ...

    @overload
    def owed(
        self,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        investor: str | None = None,
        all: Literal[True],
    ) -> list[OwedMovement]: ...

    def owed(
        self,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        investor: str | None = None,
        all: bool = False,  # noqa: A002 - named as the flag is
    ) -> list[Owed] | list[OwedMovement]:
        """Returns what the fund owes at the end of a day or, with `all`, each movement up to it."""
        day, who = until(as_of), investor_id(investor)
        with self._at(known_at) as snapshot:
            return movements_to(snapshot, day, who) if all else owed_on(snapshot, day, who)

    # People

    @overload
    def people(
        self,
        investor: str | None = None,
        *,
        history: Literal[False] = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Person]: ...

    @overload
    def people(
        self,
        investor: str | None = None,
        *,
        history: Literal[True],
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[PersonChange]: ...

    @overload
    def people(
        self,
        investor: str | None = None,
        *,
        load: PathOrFile | None = None,
        set: Mapping[str, str | None] | None = None,
        dry_run: bool = False,
        options: ReadOptions | None = None,
    ) -> PeopleReceipt: ...

    def people(
        self,
        investor: str | None = None,
        *,
        history: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
        load: PathOrFile | None = None,
        set: Mapping[str, str | None] | None = None,  # noqa: A002 - named as the flag is
        dry_run: bool = False,
        options: ReadOptions | None = None,
    ) -> list[Person] | list[PersonChange] | PeopleReceipt:
        """Returns the register of people or, with `history`, each change to it.

        `load` adds and changes rows from a table, and `set` changes one investor's, such as
        {"town": "Brno"}. An empty value clears its field. Either returns a receipt.
        """
        if load is None and set is None:
            with self._at(known_at) as snapshot:
                return listed_people(snapshot, investor, until(as_of), history=history)
        update = update_of(investor, load, set or {}, self.terms(), options or ReadOptions())
        return self._change_people(update, dry_run=dry_run)

    def forget(self, investor: str, reason: str, *, dry_run: bool = False) -> PeopleReceipt:
        """Erases a person's rows, and their text in bank lines and payment files, for good."""
        receipt = self._change_people(Erasure(investor, reason), dry_run=dry_run)
        if not dry_run:
            clear_free_space(self._history.log)
        return receipt

    def _change_people(self, change: RegisterUpdate | Erasure, *, dry_run: bool) -> PeopleReceipt:
        done = self._append(change.proposals, PostOptions(dry_run=dry_run), Batch())
        return PeopleReceipt(
            tuple(change.changes), tuple(change.notices), dry_run, done.seq, done.hash
        )

    # Figures

    def position(self, known_at: KnownAt = None) -> Position:
        """Returns the head of the log. Pass its `seq` as `known_at` to read one state again."""
        return self._history.position(known_at)

    def terms(self, known_at: KnownAt = None, *, as_of: When = None) -> Terms:
        """Returns the newest terms, or those last agreed from a date up to `as_of`.

        `status` has those in force, for which a fee rate may have to wait.
        """
        versions, day = self._history.terms_events(self.position(known_at).seq), until(as_of)
        return [version.terms for version in versions if version.date <= day][-1]

    def status(self, as_of: When = None, known_at: KnownAt = None) -> Status:
        """Returns the terms in force, where the fund stands, and the head of the log."""
        with self._at(known_at) as snapshot:
            return snapshot.status(until(as_of))

    def balances(
        self,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        investor: str | None = None,
        share_class: str | None = None,
    ) -> list[Row]:
        """Returns the rows of the last valuation day on or before `as_of`."""
        with self._at(known_at) as snapshot:
            return snapshot.balances(until(as_of), StakeFilter.of(investor, share_class))

    def fees(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[Row]:
        """Returns the rows of every fee day from `start` to `end`."""
        with self._at(known_at) as snapshot:
            return list(
                snapshot.fees(span_of(start, end, as_of), StakeFilter.of(investor, share_class))
            )

    def iter_fees(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> Iterator[Row]:
        """Yields the rows of `fees` one at a time, for when they would not fit in memory."""
        with self._at(known_at) as snapshot:
            yield from snapshot.fees(
                span_of(start, end, as_of), StakeFilter.of(investor, share_class)
            )

    def _csv_rows(
        self, listed: Callable[[BookSnapshot], Iterator[RowList]], known_at: KnownAt
    ) -> Iterator[bytes]:
        """Yields the CSV lines of `balances` or `fees`, without making an object for each row."""
        with self._at(known_at) as snapshot:
            yield from row_lines(listed(snapshot))

    def deals(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        pending: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[Deal]:
        """Returns dealt orders in dealing order or, with `pending`, those waiting on `as_of`."""
        span, stake_filter = span_of(start, end, as_of), StakeFilter.of(investor, share_class)
        with self._at(known_at) as snapshot:
            if pending:
                return [*snapshot.pending(span, until(as_of), stake_filter)]
            return snapshot.deals(span, stake_filter)

    def iter_deals(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> Iterator[Deal]:
        """Yields the dealt orders of `deals` one at a time."""
        stake_filter = StakeFilter.of(investor, share_class)
        with self._at(known_at) as snapshot:
            for day in snapshot.deal_days(span_of(start, end, as_of), stake_filter):
                yield from deal_rows(day, *stake_filter)

    def units(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        share_class: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[UnitsHeld]:
        """Returns each stake's units before `start`, how they changed, and the units at `end`."""
        with self._at(known_at) as snapshot:
            return snapshot.units(
                span_of(start, end, as_of), StakeFilter.of(investor, share_class)
            ).lines()

    def prices(
        self,
        start: When = None,
        end: When = None,
        *,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[UnitPrice]:
        """Returns the unit prices: those published before launch, then each valuation day's."""
        with self._at(known_at) as snapshot:
            return snapshot.prices(span_of(start, end, as_of), share_class)

    def classes(
        self,
        start: When = None,
        end: When = None,
        *,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[ClassFigures]:
        """Returns each class of a unit fund at the end of each valuation day."""
        with self._at(known_at) as snapshot:
            return snapshot.classes(span_of(start, end, as_of), share_class)

    def gains(
        self,
        start: When = None,
        end: When = None,
        investor: str | None = None,
        *,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[Gain]:
        """Returns each parcel that a redemption took from a unit fund, with its gain."""
        with self._at(known_at) as snapshot:
            return snapshot.gains(span_of(start, end, as_of), StakeFilter.of(investor, share_class))

    def parcels(
        self,
        investor: str | None = None,
        *,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[Parcel]:
        """Returns the parcels of a unit fund that are held on a valuation day."""
        with self._at(known_at) as snapshot:
            return snapshot.parcels(
                span_of(None, None, as_of).last, StakeFilter.of(investor, share_class)
            )

    def nav(
        self,
        start: When = None,
        end: When = None,
        *,
        fee_days: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
        share_class: str | None = None,
    ) -> list[Nav]:
        """Returns the fund's totals for each valuation day, or only for each fee day."""
        with self._at(known_at) as snapshot:
            return snapshot.nav(span_of(start, end, as_of), fee_days, share_class)

    def commissions(
        self,
        start: When = None,
        end: When = None,
        *,
        distributor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Commission]:
        """Returns what each stake earned its distributor, on each fee day."""
        with self._at(known_at) as snapshot:
            return snapshot.commissions(span_of(start, end, as_of), investor_id(distributor))

    def costs(
        self,
        year: int | str,
        investor: str | None = None,
        *,
        share_class: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
        output: PathOrFile | None = None,
        names: PathOrFile | None = None,
        options: ReadOptions | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
    ) -> list[Costs]:
        """Returns what each stake paid in the financial year that ends in `year`.

        With `output` it also writes a PDF for each investor, as `statement` does.
        """
        whose, last = StakeFilter.of(investor, share_class), until(as_of)
        with self._at(known_at) as snapshot:
            days = financial_year(year, snapshot.terms.year_end_month)
            lines = snapshot.costs(Span(days.first, min(days.last, last)), whose)
            if output is not None:
                document = DocumentOptions(language, wording, letterhead)
                write_costs(snapshot, lines, days, last, whose, output, names, options, document)
            return lines

    def _year_notices(self, year: str, as_of: When, known_at: KnownAt) -> Iterator[str]:
        with self._at(known_at) as snapshot:
            last = financial_year(year, snapshot.terms.year_end_month).last
            if snapshot.is_open(last, until(as_of)):
                yield f"The year to {last} is not closed, so its fees stop at the latest fee day."

    def explain(
        self,
        investor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        share_class: str | None = None,
        output: PathOrFile | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
    ) -> list[Step]:
        """Returns each step from the last valuation on or before `as_of` to the post-fee NAV.

        In a unit fund, no `investor` gives the steps of the classes alone. With `output` it also
        writes them as a workbook, with the fees as live formulas. Without it, `language`
        translates each step's `working`.
        """
        last, whose = until(as_of), StakeFilter.of(investor or None, share_class)
        document_options = DocumentOptions(language, wording)
        with self._at(known_at) as snapshot:
            steps = explain(day := snapshot.explained_day(last, whose), *whose)
            if output is not None:
                write_explanation(snapshot, last, day, whose, steps, output, document_options)
            elif words := asked_for(snapshot.terms, document_options):
                return translated(steps, words)
            return steps

    def report(
        self,
        method: str,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        series: str = "nav",
        years: int | Iterable[int] = (),
        calendar: bool = False,
        weeks: bool = False,
        publish: bool = False,
        history: bool = False,
        group_by: str | None = None,
        start: When = None,
        quarter: str | None = None,
        investor: str | None = None,
        share_class: str | None = None,
        output: PathOrFile | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
    ) -> list[Figure]:
        """Returns the fund's figures by a published method: sk, mk, si-kd or si-monthly.

        With `output` it writes the method's PDF, and returns the figures that this shows.
        """
        options = ReportOptions(
            series=series,
            years=years,
            calendar=calendar,
            weeks=weeks,
            publish=publish,
            history=history,
            group_by=group_by,
            start=None if start is None else first_day_of(start, "from"),
            quarter=quarter,
            investor=investor_id(investor),
            share_class=investor_id(share_class),
        )
        day = None if as_of is None else until(as_of)
        document_options = DocumentOptions(language, wording, letterhead)
        with self._at(known_at) as snapshot:
            if output is None:
                refuse_without_a_document(document_options)
                return snapshot.report(method, day, options)
            found = write_publication(snapshot, method, day, options, output, document_options)
            return [*found.figures, *found.history]

    # Audit

    def log(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        ref: str | None = None,
        restatements: bool = False,
        posted_by: str | None = None,
        exceptions: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[LogEntry]:
        """Returns the events in the order recorded. `ref` picks one event and its corrections."""
        return list(
            self.iter_log(
                start,
                end,
                investor=investor,
                ref=ref,
                restatements=restatements,
                posted_by=posted_by,
                exceptions=exceptions,
                as_of=as_of,
                known_at=known_at,
            )
        )

    def iter_log(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        ref: str | None = None,
        restatements: bool = False,
        posted_by: str | None = None,
        exceptions: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> Iterator[LogEntry]:
        """Yields the entries of `log` one at a time."""
        entries = log_entries(self._history, self.position(known_at).seq)
        span = span_of(start, end, as_of)
        yield from matching(
            entries, span, investor_id(investor), ref, restatements, posted_by, exceptions
        )

    @overload
    def diff(
        self,
        known_at: KnownAt = None,
        against: KnownAt = None,
        *,
        as_of: When = None,
        prices: Literal[False] = False,
        noted: bool = False,
    ) -> Diff: ...

    @overload
    def diff(
        self,
        known_at: KnownAt = None,
        against: KnownAt = None,
        *,
        as_of: When = None,
        prices: Literal[True],
        noted: bool = False,
    ) -> list[PriceError]: ...

    def diff(
        self,
        known_at: KnownAt = None,
        against: KnownAt = None,
        *,
        as_of: When = None,
        prices: bool = False,
        noted: bool = False,
    ) -> Diff | list[PriceError]:
        """Returns how the figures known at one point differ at a later one, by default now.

        With `prices`, only each price that differs, held against the `error_threshold`. With
        `noted`, the later side is as if the errors that were let stand had been corrected.
        """
        how = compare_prices if prices else compare
        return how(
            self._history, against if known_at is None else known_at, against, until(as_of), noted
        )

    def what_if(
        self,
        set: Settings | None = None,  # noqa: A002 - named as the flag is
        start: When = None,
        *,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> WhatIf:
        """Replays the fund's own history under other terms, and writes nothing.

        `set` is as for `amend`. It holds from `start`, or else from the launch.
        """
        first = None if start is None else first_day_of(start, "from")
        with self._at(known_at) as snapshot:
            return what_if(snapshot, set, first, until(as_of))

    def checkpoint(
        self,
        known_at: KnownAt = None,
        *,
        output: StrPath | None = None,
        sign: StrPath | None = None,
    ) -> Checkpoint:
        """Returns what an auditor keeps elsewhere, to show that history was not rewritten.

        `sign` is an OpenSSH key, whose signature of `output` goes in `output`.sig.
        """
        with self._at(known_at) as snapshot:
            save_checkpoint(taken := take_checkpoint(snapshot), output, sign)
        return taken

    def verify(
        self,
        checkpoint: CheckpointSource | None = None,
        known_at: KnownAt = None,
        *,
        signers: StrPath | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Verification:
        """Checks the chain, replays from nothing and checks every identity."""
        with workers(jobs, scheduler) as team:
            return verify(self._history, checkpoint, known_at, signers, team)

    @staticmethod
    def verify_all(
        *books: StrPath,
        known_at: KnownAt = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> dict[str, Verification]:
        """Verifies each book. A folder, or a URL with no fund, stands for all of its books."""
        with workers(jobs, scheduler) as team:
            return verify_books(books, known_at, team, progress)

    @classmethod
    def funds(cls, where: StrPath, as_of: When = None) -> list[FundSummary]:
        """Returns where each fund of a folder, or of a server's database, stands."""
        until(as_of)  # a bad date is no fault of any book's

        def summary_of(path: Location) -> FundSummary:
            with cls.open(path, read_only=True) as book:
                return summarised(path, book.status(as_of))

        return list(summaries(where, summary_of))

    def reconcile(
        self,
        source: FigureSource,
        tolerance: Decimal | int | str = 0,
        *,
        options: ReadOptions | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Difference]:
        """Returns where someone else's figures differ from the book's, on their file's dates.

        A source is a path, a binary file, rows or dicts. One with no investor has the fund's or a
        class's figures. What was compared, and what the reader skipped, is logged as a warning.
        """
        with self._at(known_at) as snapshot:
            return reconcile_file(
                snapshot, source, tolerance, options or ReadOptions(), until(as_of)
            )

    def export(
        self,
        output: PathOrFile,
        format: ExportFormat = "jsonl",  # noqa: A002 - named as the flag is
        *,
        as_of: When = None,
        known_at: KnownAt = None,
        people: bool = False,
    ) -> None:
        """Writes the log for `restore`, a double-entry journal, or a database of the listings.

        Only with `people` does it hold the register and other personal data.
        """
        with self._at(known_at) as snapshot:
            export(snapshot, self, output, format, as_of, people)

    # Documents need the `documents` extra. The same book, dates and `known_at` give the same bytes.

    def factsheet(
        self,
        output: PathOrFile,
        as_of: When = None,
        known_at: KnownAt = None,
        *,
        group_by: str | None = None,
        share_class: str | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
    ) -> dt.date:
        """Writes the factsheet of the last month ended by `as_of`, and returns that month's end."""
        day = None if as_of is None else until(as_of)
        document_options = DocumentOptions(language, wording, letterhead)
        options = ReportOptions(group_by=group_by, share_class=investor_id(share_class))
        with self._at(known_at) as snapshot:
            return write_publication(snapshot, None, day, options, output, document_options).end

    def statement(
        self,
        investor: str | None = None,
        *,
        output: PathOrFile,
        start: When = None,
        as_of: When = None,
        known_at: KnownAt = None,
        names: PathOrFile | None = None,
        options: ReadOptions | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        share_class: str | None = None,
    ) -> list[Path]:
        """Writes one investor's statement, or one for each who held or dealt into a folder.

        Returns the paths written. `names` is a table of investor, name and address that overrides
        the register, read with `options`. What the reader skipped in it is logged as a warning.
        """
        with workers(jobs, scheduler) as team, self._at(known_at) as snapshot:
            return write_statements(
                snapshot,
                StakeFilter.of(investor, share_class),
                output,
                start,
                as_of,
                names,
                options,
                DocumentOptions(language, wording, letterhead),
                team,
            )

    def contract_notes(
        self,
        output: StrPath,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        share_class: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
        names: PathOrFile | None = None,
        options: ReadOptions | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
    ) -> list[Path]:
        """Writes a PDF for each deal into a folder, and returns their paths, if any dealt."""
        span = span_of(start, end, as_of)
        document_options = DocumentOptions(language, wording, letterhead)
        stake_filter = StakeFilter.of(investor, share_class)
        with self._at(known_at) as snapshot:
            return write_contract_notes(
                snapshot, output, span, stake_filter, names, options, document_options
            )

    def invoice(
        self,
        period: dt.date | str,
        output: PathOrFile,
        *,
        format: str | None = None,  # noqa: A002 - named as the flag is
        known_at: KnownAt = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
    ) -> Decimal:
        """Writes the manager's invoice for a period such as "2024-06", "2024-Q2" or "2024".

        `format` is "pdf" or "xlsx"; by default, what the file's name says. Returns what fell due.
        """
        with self._at(known_at) as snapshot:
            return write_invoice(
                snapshot, period, output, format, DocumentOptions(language, wording, letterhead)
            )

    def year_end(
        self,
        year: int | str,
        output: PathOrFile | None = None,
        *,
        known_at: KnownAt = None,
        people: bool = False,
        sign: StrPath | None = None,
        seed: str | None = None,
        language: str | None = None,
        wording: PathOrFile | None = None,
        letterhead: PathOrFile | None = None,
    ) -> YearEnd:
        """Returns the tie-outs of the financial year that ends in `year`.

        With `output` it verifies the book, and writes the auditor's zip file. Only with `people`
        does that hold names and accounts. `sign` is an OpenSSH key, and `seed` picks the sample.
        """
        with self._at(known_at) as snapshot:
            figures = Year(snapshot, year)
            if output is not None:
                require_extra()
                from ledger.year_end.year_file import YearFile

                document = DocumentOptions(language, wording, letterhead)
                YearFile(figures, self.explain, document, people, sign, seed).write(output)
            return figures.summary

    def serve(
        self,
        port: int = 8000,
        *,
        write: bool = False,
        others: Iterable["Ledger"] = (),
        names: StrPath | Sequence[StrPath] = (),
        accounts: StrPath | Sequence[StrPath] = (),
        profiles: StrPath | None = None,
        language: str | None = None,
        wording: StrPath | None = None,
        letterhead: StrPath | None = None,
    ) -> None:
        """Prints the viewer's address and runs it until interrupted. Port 0 is any free port.

        With `write` it is the workbench. `others` are more books to show beside this one.
        """
        Ledger._serve(
            [book.path for book in (self, *others)],
            port,
            write=write,
            names=names,
            accounts=accounts,
            profiles=profiles,
            language=language,
            wording=wording,
            letterhead=letterhead,
        )
