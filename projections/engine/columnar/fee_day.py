"""What a fee day does to the register: the fees leave, and each stake makes a new start."""

import numpy as np
from attrs import evolve

from projections.engine.by_investor.register import Register, ValueColumns
from projections.engine.columnar.columns import Column, Mask, padded, replaced, total, zeros
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.loss_columns import LOSS_STEPS, LossColumns
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.fees.arithmetic import UNROUNDED
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import rounded
from projections.engine.fees.losses import after_result, is_remembered
from projections.engine.fees.terms_history import TermsInForce

_BY_COLUMNS = UNROUNDED._replace(min=np.minimum, max=np.maximum)


def charged_of(assessed: ValueColumns, is_performance_day: bool) -> ValueColumns:
    """On any other fee day the performance fee stays accrued."""
    if is_performance_day:
        return assessed
    return evolve(assessed, performance=zeros(len(assessed.held)))


def after_fees(
    register: Register, charged: ValueColumns, now: ClockReading, is_performance_day: bool
) -> Register:
    terms_history, size, balances = register.terms.terms_history, len(register.roll), charged.net
    settled = register.settled.with_dates_of(register.stakes, size)
    losses = settled.losses
    if terms_history.has_marks:
        if is_performance_day:  # no loss expires before the fee that it is to be set against
            result = balances.astype(object) * LOSS_STEPS - _costs(register, charged.held, now)
            today = terms_history.date_of_loss(now.day)
            by_period = after_result(losses.by_period, result, today, _BY_COLUMNS)
            memory = register.by_schedule(lambda schedule: schedule.memory)
            kept = {made: is_remembered(made, now.clock, memory) for made in by_period}
            losses = LossColumns.of({k: np.where(kept[k], by_period[k], 0) for k in kept})
        losses = losses.only(_has_mark(register) & (balances > 0))
    if not is_performance_day:
        settled = settled.with_marks_of(register.stakes, size, terms_history.most_tiers)
        settled = evolve(settled, charged=settled.charged + charged.management)
    settled = evolve(settled, since=now.restarted(), balances=balances, losses=losses, fractions={})
    if is_performance_day:
        settled = settled.marked_anew()
    return Register(register.roll, register.terms, settled, total(balances))


def after_deals(register: Register, is_performance_day: bool) -> StakeColumns:
    """The register back in columns, once the fee day's own orders have dealt."""
    settled, stakes, size = register.settled, register.stakes, len(register.roll)
    if not stakes:
        return settled
    settled = settled.with_dates_of(stakes, size).with_balances_of(stakes, size)
    if is_performance_day:
        return evolve(settled.marked_anew(), joined={})
    return settled.with_marks_of(stakes, size, register.terms.terms_history.most_tiers)


def put_away(register: Register) -> Register:
    """Amid a performance day's deals, if the columns can hold all that they have done."""
    settled = after_deals(register, is_performance_day=True)
    if settled.fractions or any(stake.joined for stake in register.stakes.values()):
        return register
    return Register(register.roll, register.terms, settled, register.value)


def still_accrued(
    dealt_on: Register, settled: StakeColumns, assessed: ValueColumns, now: ClockReading
) -> ValueColumns:
    """After a fee day that is no performance day. Only a deal changes what had accrued."""
    register = Register(dealt_on.roll, dealt_on.terms, settled, dealt_on.value)
    is_whole = not settled.fractions and register.shares == register.value
    if not is_whole or 4 * len(dealt_on.stakes) > len(register.roll):
        return register.assess(now)
    anew = {slot: register.worth(register.at(slot), now).performance for slot in dealt_on.stakes}
    accrued = replaced(padded(assessed.performance, len(register.roll)), anew)
    return evolve(ValueColumns.without_fees(settled.balances), performance=accrued)


def next_period(
    roll: HolderIndex, terms: TermsInForce, settled: StakeColumns, value: int
) -> Register:
    """An amendment that removes a high-water mark drops the losses carried under it."""
    register = Register(roll, terms, settled, value)
    if (
        settled.losses
        and (losses := settled.losses.only(_has_mark(register))) is not settled.losses
    ):
        return Register(roll, terms, evolve(settled, losses=losses), value)
    return register


def _has_mark(register: Register) -> Mask:
    return register.by_schedule(lambda schedule: schedule.has_mark) > 0


def _costs(register: Register, held: Mask, now: ClockReading) -> Column:
    """The marks' costs, moved with the benchmark, in the steps that losses are counted in."""
    settled = register.settled
    costs: Column = padded(settled.marks, len(held)).astype(object) * LOSS_STEPS
    unusual = [slot for slot in {*register.stakes, *settled.dealt} if held[slot]]
    usual = held.copy()
    usual[unusual] = False
    for schedule, chosen in register.classes(usual):
        if schedule.benchmark:
            moved, by = (schedule.level(now) / schedule.level(settled.marked)).as_integer_ratio()
            costs[chosen] = costs[chosen] * moved // by
    for slot in unusual:
        costs[slot] = rounded(register.at(slot).costs(now) * LOSS_STEPS)
    return costs
