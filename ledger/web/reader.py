"""`Ledger`, with the few readings that only pages need."""

import datetime as dt

from events.model import Split
from ledger.arguments import KnownAt, When, span_of, until
from ledger.book import Ledger
from ledger.store.cash_books import cash_book
from ledger.store.catalogue import Kind
from ledger.store.history import History
from ledger.store.known import Whose
from ledger.web.columned import Dealings, Registered, Stakes
from projections.views.agenda import CashAgenda, cash_agenda
from projections.views.rows import Row


class Reader(Ledger):
    @property
    def history(self) -> History:
        return self._history

    def stakes(
        self, as_of: When, known_at: KnownAt, share_class: str | None = None
    ) -> Stakes | list[Row]:
        """As `balances`."""
        whose = Whose.of(None, share_class)
        with self._at(known_at) as known:
            day = known.day_rows(until(as_of), whose)
            return Stakes(day, whose.share_class) if day else []

    def dealings(
        self, start: When, end: When, as_of: When, known_at: KnownAt, share_class: str | None
    ) -> Dealings:
        """As `deals`."""
        whose = Whose.of(None, share_class)
        with self._at(known_at) as known:
            return Dealings(known.deal_days(span_of(start, end, as_of), whose), whose.share_class)

    def registered(
        self, start: When, end: When, as_of: When, known_at: KnownAt, share_class: str | None
    ) -> Registered:
        """As `units`."""
        with self._at(known_at) as known:
            return Registered(known.units(span_of(start, end, as_of), Whose.of(None, share_class)))

    def splits(self, as_of: When, known_at: KnownAt) -> list[Split]:
        with self._at(known_at) as known:
            splits = known.views.timeline_of([Kind.LASTING], until(as_of)).splits
            return [each for each in splits if each.date <= until(as_of)]

    def cash_agenda(self, as_of: dt.date, known_at: KnownAt) -> CashAgenda:
        with self._at(known_at) as known:
            return cash_agenda(cash_book(known, as_of), as_of)
