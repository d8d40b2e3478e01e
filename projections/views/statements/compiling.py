"""Follows stakes through one replay, and notes what their statements need."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from attrs import evolve

from events.money import from_minor
from events.terms import STANDARD_CLASS
from projections.engine import (
    Day,
    DealRecord,
    Holder,
    RowAmounts,
    Timeline,
    performance_fee_charged,
    waits_of,
    working_of,
)
from projections.views.figures.balances import each_row
from projections.views.figures.gains import parcels_held
from projections.views.figures.listings import deal_row, pending_rows
from projections.views.figures.rows import Deal, PendingDeal
from projections.views.statements.builder import StatementBuilder, own_ref
from projections.views.statements.records import InvestorStatements, Statement

MOST_DAILY_LINES = 92  # a quarter's worth; beyond it, daily periods are summed by month

_CHART_DAYS = 120


class Statements:
    """Compiles the statements of one investor, or of all who held or dealt, from one replay.

    `days` start no later than the last valuation day before `first`, and stop at `last`.
    """

    def __init__(
        self,
        timeline: Timeline,
        days: Iterable[Day],
        first: dt.date = dt.date.min,
        last: dt.date = dt.date.max,
        investor: str | None = None,
        share_class: str | None = None,
    ) -> None:
        self._first, self._investor, self._class = first, investor, share_class
        self._has_fixed_units = timeline.terms.has_fixed_units
        self._builders: dict[Holder, StatementBuilder] = defaultdict(StatementBuilder)
        dates = [valuation.date for valuation in timeline.valuations]
        within = [date for date in dates if first <= date <= last]
        self._by_month = timeline.terms.fee_period == "daily" and len(within) > MOST_DAILY_LINES
        charted = set(within[:: len(within) // _CHART_DAYS + 1])
        # Only an order into an empty fund can make a later valuation day before the span.
        eve = max((date for date in dates if date < first), default=dt.date.min)

        self.closing_day: dt.date | None = None
        self._prices: dict[str, Decimal] = {}
        self._classes: dict[str, list[str]] = defaultdict(list)
        self._pending: dict[str, list[PendingDeal]] = defaultdict(list)
        self._owed: dict[str, dict[str, int]] | None = None
        for day in days:
            if day.date >= first:
                self._follow(day, day.is_last or day.date in charted)
                if day.is_fee_day or day.is_last:
                    self._end_period(day)
                if day.is_last:
                    self._close(timeline, day, day.date if last == dt.date.max else last)
            elif day.date >= eve:
                self._open(day)

    def investors(self) -> list[str]:
        return list(self._classes)

    def of(self, investor: str, share_class: str = STANDARD_CLASS) -> Statement:
        """Returns the statement of one stake."""
        assert self.closing_day is not None
        holder, price = (investor, share_class), self._prices.get(share_class)
        return self._builders[holder].statement(
            holder, self._first, self.closing_day, price, self._by_month
        )

    def for_investor(self, investor: str) -> InvestorStatements:
        """Returns all that one investor is told."""
        return InvestorStatements(
            stakes=[self.of(investor, name) for name in self._classes[investor]],
            pending=self._pending.get(investor, []),
            owed=None if self._owed is None else self._owed.get(investor, {}),
        )

    def _is_selected(self, deal: DealRecord | Deal) -> bool:
        return self._investor in (None, deal.investor) and self._class in (None, deal.share_class)

    def _by_holder(self, deals: Iterable[DealRecord]) -> dict[Holder, list[DealRecord]]:
        grouped: dict[Holder, list[DealRecord]] = defaultdict(list)
        for deal in filter(self._is_selected, deals):
            grouped[deal.investor, deal.share_class].append(deal)
        return grouped

    def _amounts(
        self, day: Day, keeps_rows: bool
    ) -> Iterator[tuple[Holder, StatementBuilder, RowAmounts]]:
        selected = day.stakes.rows().select(self._investor, self._class)
        rows = each_row(selected) if keeps_rows else iter(())
        for block in selected.blocks():
            for holder, amounts in block.amounts().items():
                (builder := self._builders[holder]).row = next(rows, None)
                yield holder, builder, amounts

    def _open(self, day: Day) -> None:
        self._builders.clear()
        for _, builder, amounts in self._amounts(day, keeps_rows=True):
            builder.open(day, amounts)

    def _follow(self, day: Day, is_charted: bool) -> None:
        """Notes the day's deals and, on a charted day, every stake's value."""
        dealt, switches = self._by_holder(day.deals), _switches(day.deals)
        for holder, deals in dealt.items():
            rows = [deal_row(deal, day) for deal in deals]
            own = [(deal, row, _kind(row, switches)) for deal, row in zip(deals, rows, strict=True)]
            self._builders[holder].deal(day.date, own, day.stakes.net_of(*holder))
        for holder, builder in self._builders.items() if is_charted else ():
            if holder not in dealt:
                builder.follow(day.date, day.stakes.net_of(*holder))

    def _end_period(self, day: Day) -> None:
        """Ends each stake's period, and keeps the working of its latest performance fee."""
        period_deals = self._by_holder(day.period_deals)
        for holder, builder, amounts in self._amounts(day, keeps_rows=day.is_last):
            if not builder.end_period(day, amounts, self._by_month) or self._has_fixed_units:
                continue
            # Where no fee has arisen, the last day's working shows why.
            is_latest = amounts.performance_fee_accrued or not builder.working
            if performance_fee_charged(day, *holder) or (day.is_last and is_latest):
                # So that each working does not search everyone's deals.
                own = evolve(day, period_deals=period_deals[holder])
                builder.working = working_of(own, *holder) or builder.working

    def _close(self, timeline: Timeline, day: Day, until: dt.date) -> None:
        """Notes the closing day's prices and parcels, the orders still pending and what is owed."""
        self.closing_day = day.date
        self._prices = {name: from_minor(n, day.price_places) for name, n in day.prices.items()}
        for investor, name in sorted(
            key for key, builder in self._builders.items() if builder.periods
        ):
            self._classes[investor].append(name)
        if self._has_fixed_units:
            for parcel in parcels_held(day, self._investor, self._class):
                self._builders[parcel.investor, parcel.share_class].parcels.append(parcel)
        rows = list(
            pending_rows(w for w in waits_of(timeline, day, until) if w.order.date <= until)
        )
        switches = _switches(rows)
        for row in filter(self._is_selected, rows):
            own = evolve(row, ref=own_ref(row), type=_kind(row, switches))
            if own.type == "transfer_in" and not isinstance(own.amount, Decimal):
                own = evolve(own, amount=None, units=None)  # it tells of the giver's holding
            self._pending[row.investor].append(own)
        if day.accounts.posted_from <= day.date:
            self._owed = defaultdict(dict)
            for (account, investor), owed in sorted(day.accounts.balances.items()):
                self._owed[investor][account] = owed.amount


def _switches(deals: Sequence[DealRecord] | Sequence[Deal]) -> set[str]:
    """Returns the refs of transfers that have one investor on both sides."""
    legs = Counter((d.ref, d.investor) for d in deals if d.type.startswith("transfer"))
    return {ref for (ref, _), count in legs.items() if count > 1}


def _kind(deal: Deal, switches: set[str]) -> str:
    return deal.type.replace("transfer", "switch") if deal.ref in switches else deal.type
