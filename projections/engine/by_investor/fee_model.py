"""The fee formula's inputs for one stake, unrounded, and how they depend on the day's valuation.

With these a spreadsheet can work the fees out again, for another valuation too. Amounts are in
the currency.
"""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from attrs import evolve, frozen

from events.money import from_minor
from events.schemes import Band
from projections.engine.by_investor.investor_stakes import stakes_of
from projections.engine.by_investor.working import Working, working_of
from projections.engine.day import Day
from projections.engine.fees.clocks import ONE_DAY, YEAR
from projections.engine.fees.exact import ONE, ZERO, exactly
from projections.engine.fees.stake import Stake


class ModelLot(NamedTuple):
    since: dt.date
    value: Decimal
    part: Decimal | None  # of the value before dealing. None: it came in at that day's price
    cost: Decimal
    age: Fraction


class ModelRate(NamedTuple):
    """The management fee's. On the daily base there is one for each edition of the terms."""

    stated: str | Sequence[Band]
    earlier_days: Decimal = ZERO  # the sum of their values x their lengths
    length: Decimal = ZERO  # of the days that count at this day's value, in years


@frozen
class FeeModel:
    basis: str
    valuation: Decimal
    value_before: Decimal
    work: Working | None = None  # None: nothing is held
    lots: tuple[ModelLot, ...] = ()
    rates: tuple[ModelRate, ...] = ()
    costs: tuple[Decimal, ...] = ()  # of `work.marks`
    added_back: Decimal = ZERO
    losses: Decimal = ZERO


@exactly
def model_of(day: Day, investor: str, share_class: str) -> FeeModel:
    register, now = stakes_of(day).register, stakes_of(day).now
    before = from_minor(day.value_before, day.places)
    model = FeeModel(day.basis, day.valuation.amount if day.valuation else before, before)
    stake, work = (
        register.stakes.find(investor, share_class),
        working_of(day, investor, share_class),
    )
    if stake is None or work is None:
        return model

    unit, lots = from_minor(1, day.places), []
    for shares, cost, start in stake.lots:
        value = shares * register.value / register.shares * unit
        part = value / before if start.day < day.date else None
        age = Fraction(now.counted - start.counted, YEAR)
        lots.append(ModelLot(start.day, value, part, cost * unit, age))
    rates: tuple[ModelRate, ...] = (ModelRate(work.scheme.management_fee),)
    if stake.schedule.base == "daily":
        rates = _daily_rates(day, stake, sum((lot.value for lot in lots if lot.part), ZERO))
    return evolve(
        model,
        work=work,
        lots=tuple(lots),
        rates=rates,
        costs=tuple(cost * unit for cost, _ in stake.marks),
        added_back=stake.charged * unit,
        losses=sum(stake.losses.values(), ZERO) * unit,
    )


def _daily_rates(day: Day, stake: Stake, value_today: Decimal) -> tuple[ModelRate, ...]:
    now, terms, unit = stakes_of(day).now, day.terms, from_minor(1, day.places)
    eve = evolve(now, through=day.date - ONE_DAY, run=())
    starts = terms.history.starts
    today = now.days_since(eve, ZERO, ONE, terms.version.terms, starts)
    lengths = now.run_on(eve, today, len(starts)).run
    return tuple(
        ModelRate(
            stake.schedule.yearly_rates[version].stated,
            years * stake.shares * unit - value_today * lengths[version],
            lengths[version],
        )
        for version, years in stake.value_years(now).items()
    )
