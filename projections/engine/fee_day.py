"""What a fee day does to the register: the fees leave, and each stake makes a new start."""

import numpy as np
from attrs import evolve

from projections.engine.arithmetic import UNROUNDED
from projections.engine.columns import Column, Mask, padded, total, zeros
from projections.engine.editions import InForce
from projections.engine.exact import rounded
from projections.engine.losses import Losses, after_result, is_remembered
from projections.engine.moment import Moment
from projections.engine.register import Assessment, Register
from projections.engine.roll import Roll
from projections.engine.settled import LOSS_STEPS, Settled

_BY_COLUMNS = UNROUNDED._replace(min=np.minimum, max=np.maximum)


def charged_of(assessed: Assessment, is_performance_day: bool) -> Assessment:
    """On any other fee day the performance fee stays accrued."""
    if is_performance_day:
        return assessed
    return evolve(assessed, performance=zeros(len(assessed.held)))


def after_fees(
    register: Register, charged: Assessment, now: Moment, is_performance_day: bool
) -> Register:
    agreement, size, balances = register.terms.agreement, len(register.roll), charged.net
    settled = register.settled.with_dates_of(register.stakes, size)
    losses = settled.losses
    if agreement.has_marks:
        if is_performance_day:  # no loss expires before the fee that it is to be set against
            result = balances.astype(object) * LOSS_STEPS - _costs(register, charged.held, now)
            losses = after_result(losses, result, agreement.date_of_loss(now.day), _BY_COLUMNS)
            memory = register.by_tariff(lambda tariff: tariff.memory)
            losses = _kept(losses, {k: is_remembered(k, now.clock, memory) for k in losses})
        carries = (register.by_tariff(lambda tariff: tariff.has_mark) > 0) & (balances > 0)
        losses = _kept(losses, dict.fromkeys(losses, carries))
    if not is_performance_day:
        settled = settled.with_marks_of(register.stakes, size, agreement.most_tiers)
        settled = evolve(settled, charged=settled.charged + charged.management)
    settled = evolve(settled, since=now.restarted(), balances=balances, losses=losses, fractions={})
    if is_performance_day:
        settled = settled.marked_anew()
    return Register(register.roll, register.terms, settled, total(balances))


def after_deals(register: Register, is_performance_day: bool) -> Settled:
    """The register back in columns, once the fee day's own orders have dealt."""
    settled, stakes, size = register.settled, register.stakes, len(register.roll)
    if not stakes:
        return settled
    settled = settled.with_dates_of(stakes, size).with_balances_of(stakes, size)
    if is_performance_day:
        return evolve(settled.marked_anew(), joined={})
    return settled.with_marks_of(stakes, size, register.terms.agreement.most_tiers)


def next_period(roll: Roll, terms: InForce, settled: Settled, value: int) -> Register:
    """An amendment that removes a high-water mark drops the losses carried under it."""
    register = Register(roll, terms, settled, value)
    if settled.losses and not (has_mark := register.by_tariff(lambda t: t.has_mark) > 0).all():
        losses = _kept(settled.losses, dict.fromkeys(settled.losses, has_mark))
        return Register(roll, terms, evolve(settled, losses=losses), value)
    return register


def _costs(register: Register, held: Mask, now: Moment) -> Column:
    """The marks' costs, moved with the benchmark, in the steps that losses are counted in."""
    settled = register.settled
    costs: Column = padded(settled.marks, len(held)).astype(object) * LOSS_STEPS
    unusual = [slot for slot in {*register.stakes, *settled.dealt} if held[slot]]
    usual = held.copy()
    usual[unusual] = False
    for tariff, chosen in register.classes(usual):
        if tariff.benchmark:
            moved, by = (tariff.level(now) / tariff.level(settled.marked)).as_integer_ratio()
            costs[chosen] = costs[chosen] * moved // by
    for slot in unusual:
        costs[slot] = rounded(register.at(slot).costs(now) * LOSS_STEPS)
    return costs


def _kept(losses: Losses, where: dict[int, Mask]) -> Losses:
    kept = {made: np.where(where[made], each, 0) for made, each in losses.items()}
    return {made: each for made, each in kept.items() if each.any()}
