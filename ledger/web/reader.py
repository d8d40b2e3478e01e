"""`Ledger`, with the two listings of a page drawn from one replay instead of two."""

from collections.abc import Iterator

from ledger.arguments import KnownAt, When, last_day_of, span_of
from ledger.book import Ledger
from projections.engine.day import Day
from projections.views import listings
from projections.views.balances import Positions
from projections.views.rows import Deal, Nav, Row, UnitPrice


class Reader(Ledger):
    def prices_and_nav(self, as_of: When, known_at: KnownAt) -> tuple[list[UnitPrice], list[Nav]]:
        """Totals cost a pass over the investors, so they are of fee days and the last day only."""
        until, totals = last_day_of(as_of, "as-of"), []

        def noting_totals(days: Iterator[Day]) -> Iterator[Day]:
            for day in days:
                if day.is_fee_day or day.is_last:
                    totals.append(Positions(day).nav())
                yield day

        with self._at(known_at) as known:
            loaded = known.whole()
            prices = listings.unit_prices(loaded.timeline, noting_totals(loaded.days(until)))
        return [price for price in prices if price.date <= until], totals

    def rows_and_deals(
        self, investor: str, as_of: When, known_at: KnownAt
    ) -> tuple[list[Row], list[Deal]]:
        """One investor's rows of fee days and the last day, and their deals."""
        rows: list[Row] = []
        deals: list[Deal] = []
        with self._at(known_at) as known:
            for day in known.days(span_of(None, None, as_of), investor):
                deals += listings.deal_rows(day, investor)
                if day.is_fee_day or day.is_last:
                    rows += Positions(day).rows(investor)
        return rows, deals
