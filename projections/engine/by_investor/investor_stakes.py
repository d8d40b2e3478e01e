"""Reports on the stakes of a fund whose investors pay their own fees, at the end of a day."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property

import numpy as np
from attrs import define, frozen

from projections.engine.by_investor.reference_unit import ReferenceUnit
from projections.engine.by_investor.register import Register
from projections.engine.columnar.columns import Column, Mask, padded, replaced, zeros
from projections.engine.columnar.day_rows import DayRows
from projections.engine.columnar.deal_sums import DealSums
from projections.engine.columnar.holder_index import HolderList
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.columnar.stake_table import StakeTable
from projections.engine.columnar.value_columns import ValueColumns
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing import parcels
from projections.engine.dealing.orders import DealRecord
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import exactly, rounded
from projections.engine.fees.stake import FeeAmounts, Holder, Parcels
from projections.engine.row import RowAmounts, RowParts

_MOST_LOSSES_EACH_MONTH = 75_000
_MOST_FAULTS_NAMED = 100


@frozen
class CarriedInvestorStakes:
    """Holds the stakes and the reference units, after a fee day's fees and deals."""

    holders: HolderList
    columns: StakeColumns
    closing: ValueColumns
    units: Mapping[str, ReferenceUnit]  # by class

    @property
    def begun_classes(self) -> list[str]:
        return list(self.units)

    @property
    def is_bulky(self) -> bool:
        """Says that many losses are carried, which the last performance day already has."""
        losses = len(self.columns.losses.by_period) * self.holders.count
        return (
            losses > _MOST_LOSSES_EACH_MONTH and self.columns.marked.day != self.columns.since.day
        )


@define(slots=False)
class InvestorStakes:
    """Is the `DayStakes` of a fund whose investors pay their own fees."""

    now: ClockReading
    prices: Mapping[str, int]
    register: Register  # on a fee day, as it stood before the fees
    opening: ValueColumns  # what the last fee day left
    period_deals: list[DealRecord]
    deal_sums: DealSums  # shared by the period's days, so that each deal is added once
    fee_day: ValueColumns | None  # a fee day's values before its fees, and the fees that it charged
    carried: CarriedInvestorStakes | None

    @cached_property
    def closing(self) -> ValueColumns:
        """Returns every stake's value and accrued fees, at the end of the day."""
        return self.carried.closing if self.carried else self.register.values(self.now)

    def slot(self, investor: str, share_class: str) -> int | None:
        return self.register.stakes.index.slot(investor, share_class)

    @exactly
    def net_of(self, investor: str, share_class: str) -> int:
        if self.carried is None:
            stake = self.register.stakes.find(investor, share_class)
            return self.register.value_of(stake, self.now).net if stake else 0
        slot = self.slot(investor, share_class)
        return 0 if slot is None else int(self.closing.gross[slot] - self.closing.performance[slot])

    @exactly
    def parcels_of(self, investor: str, share_class: str) -> Parcels:
        stakes = self.register.stakes
        if self.carried:
            stakes = StakeTable(stakes.index, stakes.terms, self.carried.columns)
        stake = stakes.find(investor, share_class)
        return parcels.worth(stake.parcels, self.net_of(investor, share_class)) if stake else ()

    def charged_by_class(self) -> dict[str, FeeAmounts]:
        return self._by_class(self.fee_day) if self.fee_day else {}

    def accrued_by_class(self) -> dict[str, FeeAmounts]:
        return self._by_class(self.closing)

    def _by_class(self, values: ValueColumns) -> dict[str, FeeAmounts]:
        index, size = self.register.stakes.index, len(values.held)
        return {name: values.fees(index.of_class(name, size)) for name in self.prices}

    def count_investors(self, share_class: str | None) -> int:
        return self._rows.count_investors(share_class if len(self.prices) > 1 else None)

    def totals(self) -> dict[str | None, RowAmounts]:
        whole, is_one_class = self._rows.totals(), len(self.prices) == 1
        return {
            name: whole if name is None or is_one_class else self._rows.totals(name)
            for name in (None, *self.prices)
        }

    def rows(self) -> DayRows:
        return self._rows

    @cached_property
    def _rows(self) -> DayRows:
        has_row, columns = self._row_columns
        terms = self.register.terms.version.terms
        return DayRows(
            date=self.now.day,
            is_final=self.carried is not None,
            prices=self.prices,
            places=terms.minor_unit,
            price_places=terms.price_decimals,
            holders=HolderList(self.register.stakes.index, len(has_row)),
            held=self.closing.held,
            has_row=has_row,
            columns=columns,
        )

    @cached_property
    def _row_columns(self) -> tuple[Mask, RowParts[Column]]:
        """Marks the stakes that have a row, and returns the rows' amounts.

        A row's fee is what the period has charged and what is accrued now, less what was
        accrued at its start.
        """
        index, opening, closing = self.register.stakes.index, self.opening, self.closing
        size = len(index)
        self.deal_sums.catch_up(self.period_deals, index)
        paid_in, paid_out, distributed, management, performance = self.deal_sums.columns
        has_dealt = (paid_in + paid_out + distributed + management) > 0
        has_row: Mask = padded(opening.held, size) | has_dealt
        has_row[self.deal_sums.consumed_by_charge] = True
        if fee_day := self.fee_day:
            management = management + padded(fee_day.management, size)
            performance = performance + padded(fee_day.performance, size)
        return has_row, RowParts(
            opening_nav=padded(opening.net, size),
            subscriptions=paid_in,
            redemptions=paid_out,
            distributions=distributed,
            management_fee=management + closing.management,
            performance_fee=performance + closing.performance - padded(opening.performance, size),
            post_fee_nav=closing.net,
            loss_carried=self._losses(size),
            management_fee_accrued=closing.management,
            performance_fee_accrued=closing.performance,
            management_fee_charged=management,
            performance_fee_charged=performance,
        )

    @exactly
    def _losses(self, size: int) -> Column:
        if self.carried:
            return padded(self.carried.columns.losses.rounded, size)
        stakes = self.register.stakes
        opened = stakes.opened.items() if stakes.terms.history.has_marks else ()
        changed = {slot: rounded(sum(stake.losses.values(), Decimal())) for slot, stake in opened}
        return replaced(padded(stakes.columns.losses.rounded, size), changed)

    def faulty_rows(self, last_fee_day: CarriedForward | None) -> Iterator[tuple[Holder, str]]:
        has_row, rows = self._row_columns
        size = len(has_row)
        left = carried_stakes(last_fee_day).closing.net if last_fee_day else zeros(0)
        arisen = rows.performance_fee + padded(self.opening.performance, size)
        never_negative = [rows.management_fee, rows.post_fee_nav, rows.loss_carried, arisen]
        is_out_of_step = rows.opening_nav != padded(left, size)
        faults = {
            "opening_nav is not the last fee day's post_fee_nav": is_out_of_step,
            "a fee or a balance is negative": np.minimum.reduce(never_negative) < 0,
            "there is a balance, but no row": ~has_row & (rows.post_fee_nav != 0),
        }
        for fault, where in faults.items():
            for slot in np.flatnonzero(where)[:_MOST_FAULTS_NAMED].tolist():
                yield self.register.stakes.index.holder(slot), fault


def stakes_of(day: Day) -> InvestorStakes:
    """Returns a day's stakes, for code that serves this kind of fund alone."""
    assert isinstance(day.stakes, InvestorStakes)
    return day.stakes


def carried_stakes(fee_day: CarriedForward) -> CarriedInvestorStakes:
    """Returns what a fee day carried, for code that serves this kind of fund alone."""
    assert isinstance(fee_day.stakes, CarriedInvestorStakes)
    return fee_day.stakes
