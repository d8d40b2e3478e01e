"""What a replay has shown of one stake so far, and the statement that this makes."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from functools import reduce

from attrs import Factory, define, evolve

from projections.engine import Day, DealRecord, Holder, RowAmounts, is_after_fees
from projections.views.figures.rows import FEES, Deal, Row
from projections.views.figures.unit_register import unit_register
from projections.views.statements.money_weighted import money_weighted_return
from projections.views.statements.records import (
    Balance,
    FeeAccount,
    FeeWorking,
    Point,
    PricedDeal,
    Statement,
    StatementPeriod,
)

_NO_LINE = RowAmounts(*[0] * len(RowAmounts._fields))
_SHARED_REFS = ("transfer_in", "transfer_out", "distribution")


def own_ref(deal: Deal) -> str:
    """Nothing, where the ref may name someone else."""
    return "" if deal.type in _SHARED_REFS else deal.ref


@define
class StatementBuilder:
    opening: Balance | None = None
    row: Row | None = None  # of the opening or the closing day, while it is that day
    working: FeeWorking | None = None
    stretches: list[StatementPeriod] = Factory(list)
    _opening_row: Row | None = None
    _first: RowAmounts = _NO_LINE
    _last: RowAmounts = _NO_LINE
    _before: RowAmounts = _NO_LINE  # the part of the open period that lies before the statement
    _paid_in: int = 0
    _deals: list[PricedDeal] = Factory(list)
    _points: list[Point] = Factory(list)

    def open(self, day: Day, line: RowAmounts) -> None:
        self._first, self._opening_row, self.row = line, self.row, None
        if not day.is_fee_day:
            self._before = line
        if value := line.post_fee_nav:
            self.opening = Balance(day.date, value, _accrued(line), not day.is_fee_day)
            self._paid_in = value
            self.plot(day.date, value)

    def plot(self, date: dt.date, value: int) -> None:
        self._points.append(Point(date, value, self._paid_in))

    def deal(
        self, date: dt.date, deals: Sequence[tuple[DealRecord, Deal, str]], value: int
    ) -> None:
        """The chart gets a point before the day's deals, and one after."""
        self.plot(date, value - sum(deal.flow for deal, _, _ in deals))
        for deal, row, kind in deals:
            ref = own_ref(row)
            self._deals.append(PricedDeal(evolve(deal, ref=ref), evolve(row, ref=ref), kind))
            self._paid_in -= _received(deal)
        self.plot(date, value)

    def end_stretch(self, day: Day, line: RowAmounts, by_month: bool) -> bool:
        """False if the stake had gone before the statement began."""
        before, self._before = self._before, _NO_LINE
        if line == before and not (self.opening or self._deals):
            return False
        stretch, self._last = _stretch(day, line, before), line
        if by_month and self.stretches and _same_month(self.stretches[-1], stretch):
            stretch = self.stretches.pop().joined(stretch)
        self.stretches.append(stretch)
        return True

    def statement(
        self, holder: Holder, first: dt.date, last: dt.date, price: Decimal, by_month: bool
    ) -> Statement:
        total, deals = (
            reduce(StatementPeriod.joined, self.stretches),
            [deal.dealt for deal in self._deals],
        )
        closing = Balance(last, total.closing, _accrued(self._last), total.is_provisional)
        flows = [(deal.date, _received(deal)) for deal in deals] + [(last, closing.value)]
        if opening := self.opening:
            flows.append((opening.date, -opening.value))
        later = [deal for deal in self._deals if deal.dealt.performance]
        if (work := self.working) and work.fee:
            later = [
                deal for deal in later if is_after_fees(deal.dealt, work.date, work.is_fee_day)
            ]
        registered = unit_register(
            filter(None, [self._opening_row]),
            (deal.row for deal in self._deals if deal.kind != "distribution"),
            filter(None, [self.row]),
        )
        return Statement(
            *holder,
            start=first if first > dt.date.min else deals[0].date,
            opening=opening,
            closing=closing,
            changes=_changes(self._deals, total),
            deals=self._deals,
            fees={fee: self._account(fee, total) for fee in FEES},
            stretches=self.stretches,
            total=total,
            is_by_month=by_month,
            price=price,
            units=registered[0] if registered else None,
            loss_carried=self._last.loss_carried,
            working=self.working,
            later_fee=later[-1] if later else None,
            money_weighted=money_weighted_return(flows),
            points=self._points,
        )

    def _account(self, fee: str, total: StatementPeriod) -> FeeAccount:
        before, after = (getattr(line, f"{fee}_accrued") for line in (self._first, self._last))
        arisen = getattr(total, fee)
        return FeeAccount(before, arisen, before + arisen - after, after)


def _accrued(line: RowAmounts) -> int:
    return line.management_fee_accrued + line.performance_fee_accrued


def _received(deal: DealRecord) -> int:
    """A rebate is none of the investor's money, so it adds to their return."""
    return 0 if deal.type == "rebate" else deal.cash


def _stretch(day: Day, line: RowAmounts, before: RowAmounts) -> StatementPeriod:
    since = RowAmounts(*(now - then for now, then in zip(line, before, strict=True)))
    return StatementPeriod(
        date=day.date,
        opening=line.opening_nav if before is _NO_LINE else before.post_fee_nav,
        dealt=since.subscriptions - since.redemptions - since.distributions,
        gain=since.gain,
        management_fee=since.management_fee,
        performance_fee=since.performance_fee,
        closing=line.post_fee_nav,
        is_provisional=not day.is_fee_day,
    )


def _same_month(one: StatementPeriod, other: StatementPeriod) -> bool:
    return one.date.replace(day=1) == other.date.replace(day=1)


def _changes(deals: Sequence[PricedDeal], total: StatementPeriod) -> dict[str, int]:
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
        "gain": total.gain,
        "management_fee": -total.management_fee,
        "performance_fee": -total.performance_fee,
        **paid_in("rebate"),
    }
