"""Does a fee day's work on all stakes at once: the fees leave, and each stake starts anew.

`ReferenceUnit.pay_fees` states the same rule for a single stake.
"""

import numpy as np
from attrs import evolve

from projections.engine.columnar.columns import Column, Mask, padded, replaced
from projections.engine.columnar.loss_columns import LOSS_STEPS, LossColumns
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.columnar.stake_table import StakeTable
from projections.engine.columnar.value_columns import ValueColumns
from projections.engine.fees.arithmetic import UNROUNDED
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import rounded
from projections.engine.fees.losses import after_result, is_remembered

_BY_COLUMNS = UNROUNDED._replace(min=np.minimum, max=np.maximum)


def after_fees(
    stakes: StakeTable, charged: ValueColumns, now: ClockReading, is_performance_day: bool
) -> StakeTable:
    """Replaces each stake's lots with one of its net value and, on a performance day, its marks."""
    history, size, balances = stakes.terms.history, len(stakes.index), charged.net
    columns = stakes.columns.with_losses_and_parcels_of(stakes.opened, size)
    losses = columns.losses
    if history.has_marks:
        if is_performance_day:
            losses = _after_result(stakes, losses, charged, now)
        losses = losses.only(_has_mark(stakes) & (balances > 0))
    if not is_performance_day:
        columns = columns.with_marks_of(stakes.opened, size, history.most_tiers)
        columns = evolve(columns, charged=columns.charged + charged.management)
    columns = evolve(columns, since=now.restarted(), balances=balances, losses=losses, fractions={})
    if is_performance_day:
        columns = columns.with_new_marks()
    return StakeTable(stakes.index, stakes.terms, columns)


def after_deals(stakes: StakeTable, is_performance_day: bool) -> StakeColumns:
    """Puts the stakes that the fee day's own orders opened back into the columns."""
    columns, opened, size = stakes.columns, stakes.opened, len(stakes.index)
    if not opened:
        return columns
    columns = columns.with_losses_and_parcels_of(opened, size).with_balances_of(opened, size)
    if is_performance_day:
        return evolve(columns.with_new_marks(), joined={})
    return columns.with_marks_of(opened, size, stakes.terms.history.most_tiers)


def compacted(stakes: StakeTable) -> StakeTable | None:
    """Frees the stakes that a performance day has opened so far, if the columns can hold them."""
    columns = after_deals(stakes, is_performance_day=True)
    if columns.fractions or any(stake.joined for stake in stakes.opened.values()):
        return None
    return StakeTable(stakes.index, stakes.terms, columns)


def still_accrued(
    dealt_on: StakeTable, columns: StakeColumns, value: int, before: ValueColumns
) -> ValueColumns:
    """Values the stakes after a fee day that leaves the performance fee accrued.

    Only a deal changes what had accrued `before`, so the other stakes keep their figures.
    """
    stakes, shares = StakeTable(dealt_on.index, dealt_on.terms, columns), columns.shares
    size, now = len(stakes.index), columns.since
    if columns.fractions or shares != value or 4 * len(dealt_on.opened) > size:
        return stakes.values(value, shares, now)
    anew = {n: stakes.at(n).valued(value, shares, now).performance for n in dealt_on.opened}
    accrued = replaced(padded(before.performance, size), anew)
    return evolve(ValueColumns.without_fees(columns.balances), performance=accrued)


def without_lapsed_losses(stakes: StakeTable) -> StakeTable:
    """Drops the losses of the stakes whose high-water mark an amendment has removed."""
    carried = stakes.columns.losses
    if not carried or (kept := carried.only(_has_mark(stakes))) is carried:
        return stakes
    return StakeTable(stakes.index, stakes.terms, evolve(stakes.columns, losses=kept))


def _has_mark(stakes: StakeTable) -> Mask:
    return stakes.column_of(lambda schedule: schedule.has_mark) > 0


def _after_result(
    stakes: StakeTable, losses: LossColumns, charged: ValueColumns, now: ClockReading
) -> LossColumns:
    """Carries the performance period's results, and then drops the losses that have expired."""
    result = charged.net.astype(object) * LOSS_STEPS - _costs(stakes, charged.held, now)
    today = stakes.terms.history.date_of_loss(now.day)
    by_period = after_result(losses.by_period, result, today, _BY_COLUMNS)
    memory = stakes.column_of(lambda schedule: schedule.memory)
    return LossColumns.of(
        {
            made: np.where(is_remembered(made, now.clock, memory), loss, 0)
            for made, loss in by_period.items()
        }
    )


def _costs(stakes: StakeTable, held: Mask, now: ClockReading) -> Column:
    """Returns the marks' costs, moved with the benchmark, in the steps that count losses."""
    columns = stakes.columns
    costs: Column = padded(columns.marks, len(held)).astype(object) * LOSS_STEPS
    one_by_one = [slot for slot in {*stakes.opened, *columns.dealt} if held[slot]]
    in_columns = held.copy()
    in_columns[one_by_one] = False
    for schedule, chosen in stakes.by_class(in_columns):
        if schedule.benchmark:
            moved, by = (schedule.level(now) / schedule.level(columns.marked)).as_integer_ratio()
            costs[chosen] = costs[chosen] * moved // by
    for slot in one_by_one:
        costs[slot] = rounded(stakes.at(slot).costs(now) * LOSS_STEPS)
    return costs
