"""The reading half of `Ledger`: every figure, as of any day and as known at any point."""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from events.problems import Problem, Refused
from events.terms import Terms
from ledger.arguments import KnownAt, When, investor_id, last_day_of, span_of
from ledger.store.history import History
from projections.engine.day import Day
from projections.engine.replay import pending_orders
from projections.engine.timeline import Impossible
from projections.reports import Figure, ReportOptions, report
from projections.views import listings
from projections.views import status as standing
from projections.views.balances import Positions
from projections.views.explanation import Step, explain
from projections.views.rows import Deal, Nav, Row, UnitPrice
from projections.views.status import Position, Status


class Figures:
    """Dates may be `date`s or text; a month such as "2024-06" covers that month.

    `known_at` is a sequence number or a time: only what had been recorded by then is used.
    """

    _history: History

    @contextmanager
    def _known(self, known_at: KnownAt, argument: str = "known-at") -> Iterator[Position]:
        position = self._history.position(known_at, argument)
        try:
            yield position
        except Impossible as impossible:
            raise self._history.refusal(impossible, position) from None

    def _days(
        self, span: tuple[dt.date, dt.date], investor: str | None, known_at: KnownAt
    ) -> Iterator[Day]:
        with self._known(known_at) as position:
            loaded = self._history.load(position, span[0])
            loaded.check_known(investor)
            yield from (day for day in loaded.days(span[1]) if day.date >= span[0])

    def position(self, known_at: KnownAt = None) -> Position:
        """The head of the log. Pass its `seq` as `known_at` to read one state in several calls."""
        return self._history.position(known_at)

    def terms(self, known_at: KnownAt = None) -> Terms:
        """The newest terms. `status` has those in force."""
        return self._history.terms(self.position(known_at).seq)

    def status(self, as_of: When = None, known_at: KnownAt = None) -> Status:
        """The terms in force, last valuation, open period, pending orders and head of the log."""
        until = last_day_of(as_of, "as-of")
        with self._known(known_at) as position:
            loaded, last = self._history.last_day(position, until)
            return standing.status(loaded.timeline, last, until, position)

    def balances(
        self, as_of: When = None, known_at: KnownAt = None, *, investor: str | None = None
    ) -> list[Row]:
        """The rows of the last valuation day on or before `as_of`."""
        investor = investor_id(investor)
        with self._known(known_at) as position:
            loaded, last = self._history.last_day(position, last_day_of(as_of, "as-of"))
            loaded.check_known(investor)
            return list(Positions(last).rows(investor)) if last else []

    def fees(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Row]:
        """The rows of every fee day from `start` to `end`."""
        return list(self.iter_fees(start, end, investor=investor, as_of=as_of, known_at=known_at))

    def iter_fees(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> Iterator[Row]:
        """As `fees`, a row at a time, for books whose rows would not fit in memory."""
        investor = investor_id(investor)
        for day in self._days(span_of(start, end, as_of), investor, known_at):
            if day.is_fee_day:
                yield from Positions(day).rows(investor)

    def deals(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        pending: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Deal]:
        """Dealt orders in dealing order or, with `pending`, those still waiting on `as_of`."""
        investor, (first, last) = investor_id(investor), span_of(start, end, as_of)
        if not pending:
            days = self._days((first, last), investor, known_at)
            return [deal for day in days for deal in listings.deal_rows(day, investor)]
        with self._known(known_at) as position:
            loaded, day = self._history.last_day(position, last_day_of(as_of, "as-of"))
            loaded.check_known(investor)
            waiting = listings.pending_rows(pending_orders(loaded.timeline, day))
        return [
            d for d in waiting if first <= d.order_date <= last and investor in (None, d.investor)
        ]

    def prices(
        self, start: When = None, end: When = None, *, as_of: When = None, known_at: KnownAt = None
    ) -> list[UnitPrice]:
        """The unit price: as published before launch, then on each valuation day."""
        first, last = span_of(start, end, as_of)
        with self._known(known_at) as position:
            loaded = self._history.load(position, first)
            prices = listings.unit_prices(loaded.timeline, loaded.days(last))
        return [price for price in prices if first <= price.date <= last]

    def nav(
        self,
        start: When = None,
        end: When = None,
        *,
        fee_days: bool = False,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Nav]:
        """The fund's totals of the rows, for each valuation day or only each fee day."""
        days = self._days(span_of(start, end, as_of), None, known_at)
        return [Positions(day).nav() for day in days if day.is_fee_day or not fee_days]

    def explain(self, investor: str, as_of: When = None, known_at: KnownAt = None) -> list[Step]:
        """Every step from the last valuation on or before `as_of` to the post-fee NAV."""
        name = investor_id(investor) or ""
        with self._known(known_at) as position:
            loaded, last = self._history.last_day(position, last_day_of(as_of, "as-of"))
            loaded.check_known(name)
            if last and (steps := explain(loaded.timeline, last, name)):
                return steps
        when = f"in the period to {last.date}" if last else "by then"
        remedy = "Choose another day with --as-of; `fees --investor` lists theirs"
        raise Refused(Problem(f"{name} neither held nor dealt {when}", remedy))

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
    ) -> list[Figure]:
        """The fund's figures by a published method: sk, mk, si-kd or si-monthly."""
        options = ReportOptions(
            series=series,
            years=(years,) if isinstance(years, int) else tuple(years),
            calendar=calendar,
            weeks=weeks,
            publish=publish,
            history=history,
            group_by=group_by,
        )
        day = None if as_of is None else last_day_of(as_of, "as-of")
        with self._known(known_at) as position:
            loaded = self._history.load(position)
            return report(loaded.timeline, loaded.days, method, day, options)
