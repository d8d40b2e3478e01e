"""Collects what a replay shows of one stake, and builds its statement from that."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from functools import reduce

from attrs import Factory, define, evolve

from projections.engine import Day, DealRecord, Holder, RowAmounts, Working, is_after_fees
from projections.views.figures.gains import Parcel
from projections.views.figures.rows import FEES, Deal, Row, UnitsHeld
from projections.views.figures.unit_register import unit_register
from projections.views.statements.money_weighted import money_weighted_return
from projections.views.statements.records import (
    Balance,
    FeeAccount,
    Point,
    PricedDeal,
    Statement,
    StatementPeriod,
)

_NO_AMOUNTS = RowAmounts(*[0] * len(RowAmounts._fields))
_SHARED_REFS = ("transfer_in", "transfer_out", "distribution")


def own_ref(deal: Deal) -> str:
    """Returns a deal's ref, or nothing where the ref may name someone else."""
    return "" if deal.type in _SHARED_REFS else deal.ref


@define
class StatementBuilder:
    """Collects one stake's opening balance, deals, periods and chart as the days go by."""

    opening: Balance | None = None
    row: Row | None = None  # of the opening or the closing day, while it is that day
    working: Working | None = None
    periods: list[StatementPeriod] = Factory(list)
    parcels: list[Parcel] = Factory(list)
    _opening_row: Row | None = None
    _first: RowAmounts = _NO_AMOUNTS
    _last: RowAmounts = _NO_AMOUNTS
    _before: RowAmounts = _NO_AMOUNTS  # the part of the open period that lies before the statement
    _paid_in: int = 0
    _deals: list[PricedDeal] = Factory(list)
    _points: list[Point] = Factory(list)

    def open(self, day: Day, amounts: RowAmounts) -> None:
        """Starts from the last valuation day before the statement."""
        self._first, self._opening_row, self.row = amounts, self.row, None
        if not day.is_fee_day:
            self._before = amounts
        if (value := amounts.post_fee_nav) or (self._opening_row and self._opening_row.units):
            self.opening = Balance(day.date, value, _accrued(amounts), not day.is_fee_day)
            self._paid_in = value
            self.plot(day.date, value)

    def plot(self, date: dt.date, value: int) -> None:
        """Adds a point to the chart."""
        self._points.append(Point(date, value, self._paid_in))

    def follow(self, date: dt.date, value: int) -> None:
        """Adds the point of a day with no deal, unless there is nothing and was nothing."""
        if value or (self._points and self._points[-1].value):
            self.plot(date, value)

    def deal(
        self, date: dt.date, deals: Sequence[tuple[DealRecord, Deal, str]], value: int
    ) -> None:
        """Adds a day's deals, with a point on the chart before them and one after."""
        self.plot(date, value - sum(deal.flow for deal, _, _ in deals))
        for deal, row, kind in deals:
            ref = own_ref(row)
            self._deals.append(PricedDeal(evolve(deal, ref=ref), evolve(row, ref=ref), kind))
            self._paid_in -= _received(deal)
        self.plot(date, value)

    def end_period(self, day: Day, amounts: RowAmounts, by_month: bool) -> bool:
        """Adds the period that ends on `day`. Returns False if the stake had already gone."""
        before, self._before = self._before, _NO_AMOUNTS
        if amounts == before and not (self.opening or self._deals):
            return False
        period, self._last = _period(day, amounts, before), amounts
        if by_month and self.periods and _same_month(self.periods[-1], period):
            period = self.periods.pop().joined(period)
        self.periods.append(period)
        return True

    def statement(
        self, holder: Holder, first: dt.date, last: dt.date, price: Decimal | None, by_month: bool
    ) -> Statement:
        total = reduce(StatementPeriod.joined, self.periods)
        deals = [deal.dealt for deal in self._deals]
        closing = Balance(last, total.closing, _accrued(self._last), total.is_provisional)
        flows = [(deal.date, _received(deal)) for deal in deals] + [(last, closing.value)]
        if opening := self.opening:
            flows.append((opening.date, -opening.value))
        return Statement(
            *holder,
            start=first if first > dt.date.min else deals[0].date,
            opening=opening,
            closing=closing,
            changes=_changes(self._deals, total),
            deals=self._deals,
            fees={fee: self._account(fee, total) for fee in FEES},
            periods=self.periods,
            total=total,
            is_by_month=by_month,
            price=price,
            units=self._units(),
            loss_carried=self._last.loss_carried,
            working=self.working,
            later_fee=self._later_fee(),
            money_weighted=money_weighted_return(flows),
            points=self._points,
            parcels=self.parcels,
        )

    def _units(self) -> UnitsHeld | None:
        registered = unit_register(
            filter(None, [self._opening_row]),
            (deal.row for deal in self._deals if deal.kind != "distribution"),
            filter(None, [self.row]),
        )
        return registered[0] if registered else None

    def _later_fee(self) -> PricedDeal | None:
        """Returns the last deal that paid a performance fee after the one worked through."""
        later = [deal for deal in self._deals if deal.dealt.performance]
        if (work := self.working) and work.performance_fee:
            later = [d for d in later if is_after_fees(d.dealt, work.date, work.is_fee_day)]
        return later[-1] if later else None

    def _account(self, fee: str, total: StatementPeriod) -> FeeAccount:
        before, after = (
            getattr(amounts, f"{fee}_accrued") for amounts in (self._first, self._last)
        )
        arisen = getattr(total, fee)
        return FeeAccount(before, arisen, before + arisen - after, after)


def _accrued(amounts: RowAmounts) -> int:
    return amounts.management_fee_accrued + amounts.performance_fee_accrued


def _received(deal: DealRecord) -> int:
    """Returns what a deal gave the investor, before tax. A rebate is not their money."""
    return 0 if deal.type == "rebate" else deal.cash + deal.tax


def _period(day: Day, amounts: RowAmounts, before: RowAmounts) -> StatementPeriod:
    """Returns a fee period up to `day`, without its part that lies `before` the statement."""
    since = RowAmounts(*(now - then for now, then in zip(amounts, before, strict=True)))
    return StatementPeriod(
        date=day.date,
        opening=amounts.opening_nav if before is _NO_AMOUNTS else before.post_fee_nav,
        dealt=since.subscriptions - since.redemptions - since.distributions,
        gain=since.gain,
        management_fee=since.management_fee,
        performance_fee=since.performance_fee,
        closing=amounts.post_fee_nav,
        is_provisional=not day.is_fee_day,
    )


def _same_month(one: StatementPeriod, other: StatementPeriod) -> bool:
    return one.date.replace(day=1) == other.date.replace(day=1)


def _changes(deals: Sequence[PricedDeal], total: StatementPeriod) -> dict[str, int]:
    """Returns the signed amounts that lead from the opening to the closing value, by kind."""

    def paid_in(*kinds: str) -> dict[str, int]:
        return {kind: -sum(d.dealt.cash for d in deals if d.kind == kind) for kind in kinds}

    def charged(kind: str) -> int:
        return -sum(deal.dealt.charge for deal in deals if deal.kind == kind)

    return {
        **paid_in("opening", "subscription"),
        "entry_charge": charged("subscription"),
        **paid_in("transfer_in", "switch_in", "transfer_out", "switch_out", "redemption"),
        "exit_charge": charged("redemption"),
        **paid_in("distribution"),
        "tax": -sum(deal.dealt.tax for deal in deals),
        "gain": total.gain,
        "management_fee": -total.management_fee,
        "performance_fee": -total.performance_fee,
        **paid_in("rebate"),
    }
