"""`Ledger`, with the few readings that only pages need."""

import datetime as dt

from events.model import Split
from ledger.arguments import KnownAt, When, until
from ledger.book import Ledger
from ledger.store.cash_books import cash_book
from ledger.store.history import History
from projections.views.agenda import CashAgenda, cash_agenda


class Reader(Ledger):
    @property
    def history(self) -> History:
        return self._history

    def splits(self, as_of: When, known_at: KnownAt) -> list[Split]:
        with self._at(known_at) as known:
            return [each for each in known.whole().timeline.splits if each.date <= until(as_of)]

    def cash_agenda(self, as_of: dt.date, known_at: KnownAt) -> CashAgenda:
        with self._at(known_at) as known:
            return cash_agenda(cash_book(known), as_of)
