"""Answers questions about the book as it was known at one point of the log."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from attrs import frozen

from events.declaring import IndexKind
from events.messages import message
from events.problems import Problem, Refused
from events.terms import Terms
from ledger.common.arguments import KnownAt, Span, investor_id
from ledger.store.history import History
from ledger.store.loaded_replay import Replay
from ledger.store.stored_views import StoredViews
from projections.engine import (
    ONE_DAY,
    Day,
    DayRows,
    DealRecord,
    InconsistentEvents,
    Movement,
    RowList,
    Timeline,
    since_the_last_day,
    waits_of,
)
from projections.reports import Figure, Findings, ReportOptions, findings, report
from projections.reports.reporting import price_series
from projections.reports.series.prices import Prices
from projections.views.cash.bank_lines import BankLines
from projections.views.cash.debts import Debts
from projections.views.explain.explanation import subjects
from projections.views.figures import listings
from projections.views.figures.balances import each_row
from projections.views.figures.classes import ClassFigures
from projections.views.figures.commissions import Commission, commissions
from projections.views.figures.daily import (
    CLASSES,
    DEALS,
    FEE_ROWS,
    FEE_TOTALS,
    OWED,
    PRICES,
    TOTALS,
    DayDeals,
    Value,
)
from projections.views.figures.gains import Gain, Parcel, gains_of, parcels_held
from projections.views.figures.rows import Deal, Nav, PendingDeal, Row, UnitPrice
from projections.views.figures.status import Position, Status, status
from projections.views.figures.unit_register import UnitRegister, units_dealt, units_held
from projections.views.figures.yearly_costs import Costs, costs

PAYMENTS = IndexKind.INSTRUCTION, IndexKind.CASH_OUT
ALL_CASH = *PAYMENTS, IndexKind.OTHER_CASH
WITH_BANK_LINES = *ALL_CASH, IndexKind.BANK


class StakeFilter(NamedTuple):
    """Says which investor and class are asked for. None stands for all."""

    investor: str | None = None
    share_class: str | None = None

    @classmethod
    def of(cls, investor: str | None, share_class: str | None) -> "StakeFilter":
        return cls(investor_id(investor), share_class and investor_id(share_class))

    def has(self, deal: Deal | DealRecord) -> bool:
        is_theirs = self.investor in (None, deal.investor)
        return is_theirs and self.share_class in (None, deal.share_class)


EVERYONE = StakeFilter()


@frozen
class BookSnapshot:
    """Gives the figures that the book had at one point. `Ledger` hands its questions here."""

    history: History
    position: Position

    @property
    def terms(self) -> Terms:
        return self.history.terms(self.position.seq)

    @cached_property
    def views(self) -> StoredViews:
        return StoredViews(self.history, self.position)

    def whole(self) -> Replay:
        """Loads a replay of the whole history."""
        return self.views.load()

    def since(
        self, day: dt.date, investor: str | None = None, until: dt.date = dt.date.max
    ) -> Replay:
        """Loads a replay that is right from the last valuation day up to `day`, until `until`."""
        loaded = self.views.load(day, until)
        self.check_investor(investor, loaded)
        return loaded

    def _last_day(self, until: dt.date, whose: StakeFilter) -> tuple[Replay, Day | None]:
        self.check_class(whose.share_class)
        loaded, last = self.views.last_day(until)
        self.check_investor(whose.investor, loaded)
        return loaded, last

    def status(self, until: dt.date) -> Status:
        loaded, last = self._last_day(until, EVERYONE)
        owed = Debts(loaded.timeline, loaded.start, until).closing.values()
        return status(loaded.timeline, last, until, self.position, owed)

    def day_rows(self, until: dt.date, whose: StakeFilter) -> DayRows | None:
        """Returns everyone's rows of the last valuation day on or before `until`."""
        _, last = self._last_day(until, whose)
        return last.stakes.rows() if last else None

    def last_day(self, until: dt.date, whose: StakeFilter) -> Iterator[RowList]:
        """Yields the rows asked for of the last valuation day, if there is one."""
        if day := self.day_rows(until, whose):
            yield day.select(*whose)

    def fee_days(self, span: Span, whose: StakeFilter) -> Iterator[RowList]:
        """Yields the rows asked for of each fee day."""
        return (day.select(*whose) for day in self._checked(self.views(FEE_ROWS, *span), whose))

    def balances(self, until: dt.date, whose: StakeFilter) -> list[Row]:
        return [row for rows in self.last_day(until, whose) for row in each_row(rows)]

    def fees(self, span: Span, whose: StakeFilter) -> Iterator[Row]:
        return (row for rows in self.fee_days(span, whose) for row in each_row(rows))

    def deal_days(self, span: Span, whose: StakeFilter) -> Iterator[DayDeals]:
        return self._checked(self.views(DEALS, *span), whose)

    def deals(self, span: Span, whose: StakeFilter) -> list[Deal]:
        days = self.deal_days(span, whose)
        return [deal for day in days for deal in listings.deal_rows(day, *whose)]

    def _checked(self, viewed: Iterator[Value], whose: StakeFilter) -> Iterator[Value]:
        """Yields the values, and refuses a class or an investor that the book does not have.

        The investor is checked last, as by then the cache knows everyone. An unknown one has no
        rows, so nothing has been given out.
        """
        self.check_class(whose.share_class)
        yield from viewed
        self.check_investor(whose.investor)

    def pending(self, span: Span, until: dt.date, whose: StakeFilter) -> list[PendingDeal]:
        """Returns the orders that still waited on `until`."""
        loaded, day = self._last_day(until, whose)
        waiting = listings.pending_rows(waits_of(loaded.timeline, day, until))
        return [deal for deal in waiting if span.has(deal.order_date) and whose.has(deal)]

    def units(self, span: Span, whose: StakeFilter) -> UnitRegister:
        opening = self.day_rows(span.first - ONE_DAY, whose) if span.first > dt.date.min else None
        closing = self.day_rows(span.last, whose)
        was, now = (units_held(day, *whose) for day in (opening, closing))
        places = closing.units.places if closing and closing.units else {}
        return UnitRegister(was, units_dealt(self.deal_days(span, whose), *whose), now, places)

    def commissions(self, span: Span, distributor: str | None) -> list[Commission]:
        history = self.history.terms_history(self.position.seq)
        known = sorted({name for each in history.versions for name in each.terms.distributors})
        if distributor is not None and distributor not in known:
            cause, remedy = message("the terms have no such distributor"), message("Leave it out")
            if known:
                remedy = message("Name one of {list}", list=", ".join(known))
            raise Refused(Problem(cause, remedy, field="distributor", value=distributor))
        deals = self.views(DEALS, dt.date.min, span.last) if known else ()
        lines = commissions(self.views(FEE_ROWS, *span), deals, history)
        return [line for line in lines if distributor in (None, line.distributor)]

    def costs(self, span: Span, whose: StakeFilter) -> list[Costs]:
        days = self.deal_days(span, whose)
        deals = (deal for day in days for deal in day.of(whose.investor) if whose.has(deal))
        return costs(self.fee_days(span, whose), deals, self.terms.minor_unit)

    def is_open(self, day: dt.date, until: dt.date) -> bool:
        """Says whether, as of `until`, fees may yet be charged for the time up to that day."""
        _, last = self.views.last_day(until)
        if last is None:
            return True
        return day >= (last.period.next_first if last.is_fee_day else last.period.first)

    def prices(self, span: Span, share_class: str | None = None) -> list[UnitPrice]:
        self.check_class(share_class)
        timeline = self.views.timeline_of([IndexKind.LASTING], span.last)
        prices = listings.unit_prices(timeline, self.views(PRICES, *span))
        return [p for p in prices if span.has(p.date) and share_class in (None, p.share_class)]

    def classes(self, span: Span, share_class: str | None) -> list[ClassFigures]:
        self.check_unit_fund("classes", "nav")
        self.check_class(share_class)
        listed = (each for day in self.views(CLASSES, *span) for each in day)
        return [each for each in listed if share_class in (None, each.share_class)]

    def gains(self, span: Span, whose: StakeFilter) -> list[Gain]:
        self.check_unit_fund("gains", "deals")
        deals = (deal for day in self.deal_days(span, whose) for deal in day.of(whose.investor))
        places, chosen = self.terms.minor_unit, whose.share_class
        return [g for d in deals if chosen in (None, d.share_class) for g in gains_of(d, places)]

    def parcels(self, until: dt.date, whose: StakeFilter) -> list[Parcel]:
        self.check_unit_fund("parcels", "balances")
        _, last = self._last_day(until, whose)
        return list(parcels_held(last, *whose)) if last else []

    def nav(self, span: Span, fee_days: bool, share_class: str | None = None) -> list[Nav]:
        self.check_class(share_class)
        days = self.views(FEE_TOTALS if fee_days else TOTALS, *span)
        return [day.nav(share_class) for day in days if share_class in day.lines]

    def explained_day(self, until: dt.date, whose: StakeFilter) -> Day:
        """Returns the last valuation day, if it has figures of that investor or class."""
        if not (whose.investor or self.terms.has_fixed_units):
            cause = message("this is needed, as each investor pays their own fees here")
            raise Refused(Problem(cause, message("Name an investor"), field="investor"))
        _, last = self._last_day(until, whose)
        if last and subjects(last, *whose):
            return last
        when = message("in the period to {date}", date=last.date) if last else message("by then")
        if who := whose.investor:
            cause = message("{investor} neither held nor dealt {when}", investor=who, when=when)
            remedy = message("Choose another day with --as-of; `fees --investor` lists theirs")
        else:
            when = message("on {date}", date=last.date) if last else when
            cause = message("there is no price to explain {when}", when=when)
            remedy = message("Choose a day and a class that `classes` lists")
        raise Refused(Problem(cause, remedy))

    @property
    def keeps_cash(self) -> bool:
        return self.terms.settlement == "posted"

    @property
    def keeps_bank_lines(self) -> bool:
        return bool(self.history.terms_history(self.position.seq).bank_accounts)

    @cached_property
    def bank_timeline(self) -> Timeline:
        """Returns all the cash, with the bank's statements, lines and the decisions on them."""
        return self.views.timeline_of(WITH_BANK_LINES, dt.date.max)

    @cached_property
    def bank_lines(self) -> BankLines:
        """Returns every bank line with what has been decided of it. It is shared: add nothing."""
        return BankLines(self.bank_timeline)

    def debts(self, since: dt.date, until: dt.date = dt.date.max) -> Debts:
        """Returns what is owed, right from the end of `since` to the end of `until`."""
        loaded = self.since(since, None, until)
        return Debts(loaded.timeline, loaded.start, until)

    def movements(self, span: Span) -> list[Movement]:
        """Returns the movements of what is owed, in the order in which they happened."""
        if not self.keeps_cash:
            return []
        stored = [each for day in self.views(OWED, *span) for each in day]
        _, since = self.after_the_last_day(span.last)
        return [each for each in stored + since if each.date >= span.first]

    def after_the_last_day(self, until: dt.date) -> tuple[list[DealRecord], list[Movement]]:
        """Returns the distributions and movements between the last valuation day and `until`."""
        loaded = self.since(until, None, until)
        return since_the_last_day(loaded.timeline, loaded.start, until)

    def check_unit_fund(self, listing: str, instead: str) -> None:
        """Refuses a listing of unit funds, in a fund whose investors pay their own fees."""
        if not self.terms.has_fixed_units:
            cause = message(
                '`{listing}` is for a unit fund, and these terms have fees_by = "investor"',
                listing=listing,
            )
            raise Refused(Problem(cause, message("Use `{listing}`", listing=instead)))

    def check_class(self, share_class: str | None) -> None:
        """Refuses a class that the terms do not have."""
        if share_class and share_class not in (classes := self.terms.classes):
            cause, remedy = message("the terms have no such class"), message("Leave it out")
            if classes:
                remedy = message("Name one of {list}", list=", ".join(classes))
            raise Refused(Problem(cause, remedy, field="class", value=str(share_class)))

    def check_investor(self, investor: str | None, loaded: Replay | None = None) -> None:
        """Refuses an investor whom no live order names. It looks in the cheapest places first."""
        if investor is None or self.views.has_dealt(investor):
            return
        if investor not in (loaded.investors() if loaded else ()) and (
            investor not in self.views.load(dt.date.max).investors()
        ):
            cause = message("no live order names this investor")
            remedy = message("Check the id in `feeledger deals`")
            raise Refused(Problem(cause, remedy, field="investor", value=investor))

    def report(self, method: str, as_of: dt.date | None, options: ReportOptions) -> list[Figure]:
        return report(self._for_report(as_of, options), self.views, method, as_of, options)

    def findings(
        self, method: str | None, as_of: dt.date | None, options: ReportOptions
    ) -> Findings:
        return findings(self._for_report(as_of, options), self.views, method, as_of, options)

    def price_series(self, share_class: str, until: dt.date) -> Prices:
        timeline = self.views.timeline_of([IndexKind.PER_UNIT, IndexKind.LASTING], until)
        return price_series(timeline, self.views, share_class, until)

    def _for_report(self, as_of: dt.date | None, options: ReportOptions) -> Timeline:
        self.check_class(options.share_class)
        self.check_investor(options.investor)
        kinds = IndexKind.PER_UNIT, IndexKind.LASTING, IndexKind.FOR_REPORTS
        return self.views.timeline_of(kinds, as_of or dt.date.max)


@contextmanager
def snapshot_at(
    history: History, known_at: KnownAt, argument: str = "known-at"
) -> Iterator[BookSnapshot]:
    """Opens a snapshot at that point, and turns a replay that fails into a refusal."""
    position = history.position(known_at, argument)
    try:
        yield BookSnapshot(history, position)
    except InconsistentEvents as error:
        raise history.refusal(error, position) from None
