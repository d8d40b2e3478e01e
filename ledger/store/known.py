"""The book as it was known at one point of the log, and the figures that it then gave."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import frozen

from events.problems import Problem, Refused
from events.terms import Terms
from ledger.arguments import KnownAt, Span
from ledger.store.excerpt import Replay
from ledger.store.history import History
from projections.engine.day import Day
from projections.engine.replay import pending_orders
from projections.engine.timeline import Impossible
from projections.reports import Figure, Findings, ReportOptions, findings, report
from projections.views import listings
from projections.views.balances import Positions
from projections.views.explanation import Step, explain
from projections.views.rows import Deal, Nav, Row, UnitPrice
from projections.views.status import Position, Status, status


@frozen
class Known:
    history: History
    position: Position

    @property
    def terms(self) -> Terms:
        return self.history.terms(self.position.seq)

    def whole(self) -> Replay:
        return self.history.load(self.position)

    def since(self, day: dt.date, investor: str | None = None) -> Replay:
        loaded = self.history.load(self.position, day)
        loaded.check_known(investor)
        return loaded

    def days(self, span: Span, investor: str | None = None) -> Iterator[Day]:
        days = self.since(span.first, investor).days(span.last)
        return (day for day in days if day.date >= span.first)

    def _last_day(self, until: dt.date, investor: str | None) -> tuple[Replay, Day | None]:
        loaded, last = self.history.last_day(self.position, until)
        loaded.check_known(investor)
        return loaded, last

    def status(self, until: dt.date) -> Status:
        loaded, last = self._last_day(until, None)
        return status(loaded.timeline, last, until, self.position)

    def balances(self, until: dt.date, investor: str | None) -> list[Row]:
        _, last = self._last_day(until, investor)
        return list(Positions(last).rows(investor)) if last else []

    def fees(self, span: Span, investor: str | None) -> Iterator[Row]:
        for day in self.days(span, investor):
            if day.is_fee_day:
                yield from Positions(day).rows(investor)

    def deals(self, span: Span, investor: str | None) -> list[Deal]:
        return [d for day in self.days(span, investor) for d in listings.deal_rows(day, investor)]

    def pending(self, span: Span, until: dt.date, investor: str | None) -> list[Deal]:
        loaded, day = self._last_day(until, investor)
        waiting = listings.pending_rows(pending_orders(loaded.timeline, day))
        return [d for d in waiting if span.has(d.order_date) and investor in (None, d.investor)]

    def prices(self, span: Span) -> list[UnitPrice]:
        loaded = self.since(span.first)
        prices = listings.unit_prices(loaded.timeline, loaded.days(span.last))
        return [price for price in prices if span.has(price.date)]

    def nav(self, span: Span, fee_days: bool) -> list[Nav]:
        return [Positions(day).nav() for day in self.days(span) if day.is_fee_day or not fee_days]

    def explain(self, until: dt.date, investor: str) -> list[Step]:
        loaded, last = self._last_day(until, investor)
        if last and (steps := explain(loaded.timeline, last, investor)):
            return steps
        when = f"in the period to {last.date}" if last else "by then"
        remedy = "Choose another day with --as-of; `fees --investor` lists theirs"
        raise Refused(Problem(f"{investor} neither held nor dealt {when}", remedy))

    def report(self, method: str, as_of: dt.date | None, options: ReportOptions) -> list[Figure]:
        loaded = self.whole()
        return report(loaded.timeline, loaded.days, method, as_of, options)

    def findings(
        self, method: str | None, as_of: dt.date | None, options: ReportOptions
    ) -> Findings:
        loaded = self.whole()
        return findings(loaded.timeline, loaded.days, method, as_of, options)


@contextmanager
def as_known(history: History, known_at: KnownAt, argument: str = "known-at") -> Iterator[Known]:
    position = history.position(known_at, argument)
    try:
        yield Known(history, position)
    except Impossible as impossible:
        raise history.refusal(impossible, position) from None
