"""Extends `Ledger` with the few readings that only pages need."""

import datetime as dt
from collections.abc import Sequence

from events.declaring import IndexKind
from events.model import Split
from ledger.audit.reconciling import reconcile_file
from ledger.bank.payments.payee_choice import payable
from ledger.book import Ledger
from ledger.common.arguments import KnownAt, When, span_of, until
from ledger.people.people_register import PeopleRegister
from ledger.reading import ReadOptions
from ledger.store.cash_books import cash_book
from ledger.store.history import History
from ledger.store.snapshot import StakeFilter
from ledger.web.books import bank_readings
from ledger.web.books.bank_readings import BankAgenda, LineLinks, PaymentBatch
from ledger.web.books.large_listings import BalanceColumns, DealColumns, UnitColumns
from ledger.web.forms.uploads import Upload
from projections.engine import pending_orders
from projections.views.audit.reconciliation import Difference
from projections.views.cash.agenda import CashAgenda, cash_agenda
from projections.views.figures.rows import Row


class PageLedger(Ledger):
    """Reads a book for the pages. Long listings come as columns, so a page makes only its rows."""

    @property
    def history(self) -> History:
        return self._history

    def balance_columns(
        self, as_of: When, known_at: KnownAt, share_class: str | None = None
    ) -> BalanceColumns | list[Row]:
        """Returns the rows of `balances`, as columns."""
        whose = StakeFilter.of(None, share_class)
        with self._at(known_at) as snapshot:
            day = snapshot.day_rows(until(as_of), whose)
            return BalanceColumns(day, whose.share_class) if day else []

    def deal_columns(
        self, start: When, end: When, as_of: When, known_at: KnownAt, share_class: str | None
    ) -> DealColumns:
        """Returns the rows of `deals`, as columns."""
        whose = StakeFilter.of(None, share_class)
        with self._at(known_at) as snapshot:
            return DealColumns(
                snapshot.deal_days(span_of(start, end, as_of), whose), whose.share_class
            )

    def unit_columns(
        self, start: When, end: When, as_of: When, known_at: KnownAt, share_class: str | None
    ) -> UnitColumns:
        """Returns the rows of `units`, as columns."""
        with self._at(known_at) as snapshot:
            return UnitColumns(
                snapshot.units(span_of(start, end, as_of), StakeFilter.of(None, share_class))
            )

    def investors(self, as_of: When, known_at: KnownAt) -> set[str]:
        """Returns everyone who holds, has held, has ordered, or has an open balance."""
        with self._at(known_at) as snapshot:
            owed = self.owed(as_of=as_of, known_at=known_at) if snapshot.keeps_cash else []
            ordered = snapshot.views.load(dt.date.max).investors()
            return ordered | {each.investor for each in owed if each.investor}

    def splits(self, as_of: When, known_at: KnownAt) -> list[Split]:
        """Returns the splits of units up to `as_of`."""
        with self._at(known_at) as snapshot:
            splits = snapshot.views.timeline_of([IndexKind.LASTING], until(as_of)).splits
            return [each for each in splits if each.date <= until(as_of)]

    def cash_agenda(self, accounts: Upload | None, as_of: dt.date, known_at: KnownAt) -> CashAgenda:
        """Returns the cash that needs attention on that day, were it paid with those accounts."""
        with self._at(known_at) as snapshot:
            book, (loaded, last) = cash_book(snapshot, as_of), snapshot.views.last_day(as_of)
            payees = payable(snapshot, book, as_of, accounts.opened() if accounts else None)
            return cash_agenda(book, as_of, pending_orders(loaded.timeline, last), payees)

    def bank_agenda(self, as_of: When, known_at: KnownAt) -> BankAgenda:
        """Returns what the bank's lines up to that day leave to do."""
        with self._at(known_at) as snapshot:
            return bank_readings.bank_agenda(snapshot, until(as_of))

    def line_links(self, ref: str, known_at: KnownAt) -> LineLinks:
        with self._at(known_at) as snapshot:
            return bank_readings.line_links(snapshot, ref)

    def payment_batches(self, numbers: Sequence[int]) -> list[PaymentBatch]:
        with self._at(None) as snapshot:
            return list(bank_readings.payment_batches(snapshot, numbers))

    def reconciled(
        self, uploads: Sequence[Upload], tolerance: str, options: ReadOptions, known_at: int
    ) -> tuple[list[Difference], list[str]]:
        """Returns what `reconcile` finds, and its notices."""
        files, notices = [each.opened() for each in uploads], list[str]()
        with self._at(known_at) as snapshot:
            found = reconcile_file(snapshot, files, tolerance, options, dt.date.max, notices.append)
        return found, notices

    def register_notices(self, known_at: int) -> list[str]:
        """Returns a word about each row of the register that cannot be given out."""
        return list(PeopleRegister(self._history, known_at).notices())
