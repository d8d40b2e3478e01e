"""Adds to a stake's working how its gross value and its management fee follow from the fund's.

With the exact amounts a spreadsheet can work the fees out again, for another valuation too.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from attrs import asdict, evolve, frozen

from events.money import from_minor
from events.schemes import Band
from events.terms import Basis
from projections.engine.by_investor.working import (
    ValuedStake,
    Working,
    half_up,
    valued_after_deals,
    valued_at_fees,
    work_through,
)
from projections.engine.day import Day
from projections.engine.dealing.orders import INCOMING
from projections.engine.fees.arithmetic import IN_MINOR_UNITS
from projections.engine.fees.clock_reading import CountedDays
from projections.engine.fees.clocks import ONE_DAY, YEAR
from projections.engine.fees.exact import ONE, ZERO, exactly, rounded
from projections.engine.fees.schedule import YearlyRate
from projections.engine.fees.terms_history import TermsVersion


@frozen
class WorkedLot:
    """Holds money that has been in the stake since one day, as the management fee counts it."""

    since: dt.date
    is_carried: bool  # brought forward from the last fee day
    cost: Decimal
    exact_cost: Decimal
    exact_value: Decimal
    part: Decimal | None  # of the fund's value before dealing. None: it came in on this day
    share: Decimal  # of the stake's shares
    days: int
    age: Fraction  # by the day count
    refs: tuple[str, ...]


@frozen
class WorkedDays:
    """Holds days in a row on which the daily base counts the stake at one value."""

    first: dt.date
    last: dt.date
    value: Decimal
    length: Fraction  # in years
    value_years: Decimal  # value x length


@frozen
class WorkedRate:
    """Holds the management fee's rate under one version of the terms."""

    terms_ref: str
    stated: str | Sequence[Band]
    bands: tuple[tuple[Decimal, str], ...]  # the part of the stake in each band, and its rate
    rate: Decimal  # in percent
    # The rest is for the daily base.
    days: tuple[WorkedDays, ...] = ()
    value_years: Decimal = ZERO  # the sum over `days`
    years_today: Decimal = ZERO  # the length of the days that count at this day's value
    earlier_value_years: Decimal = ZERO  # the exact sum over the other days


@frozen(kw_only=True)
class FullWorking(Working):
    """Holds a working together with the fund's totals, so it must never reach a statement."""

    basis: Basis
    valuation: Decimal
    value_before: Decimal  # the day's fees and deals
    fund_value: Decimal  # that `share` is of
    share: Decimal
    leftover: int  # minor units by which the largest-remainder split differs from plain rounding
    day_count: str
    lots: tuple[WorkedLot, ...]
    lots_cost: Decimal
    mean_age: Decimal
    rates: tuple[WorkedRate, ...]  # only the daily base has several
    is_capped: bool  # the management fee would exceed the stake
    exact_added_back: Decimal
    exact_losses: Decimal


@exactly
def full_working_of(day: Day, investor: str, share_class: str) -> FullWorking | None:
    """Works through the fees on what a stake holds. Returns None if it holds nothing."""
    valued = valued_at_fees(day, (investor, share_class))
    return _work_through_fully(valued) if valued else None


@exactly
def closing_working_of(day: Day, investor: str, share_class: str) -> FullWorking | None:
    """Works through the performance fee that a fee day leaves accrued, after its deals."""
    valued = valued_after_deals(day, (investor, share_class))
    return _work_through_fully(valued) if valued else None


def _work_through_fully(valued: ValuedStake) -> FullWorking:
    day, register, stake, gross = valued.day, valued.register, valued.stake, valued.gross
    inputs, lots = stake.inputs(gross, valued.now), tuple(_lots(valued))
    value_before = from_minor(day.value_before, day.places)
    rates = [_rate(valued, register.terms.version, stake.schedule.yearly_rates[0])]
    if stake.schedule.base == "daily":
        rates = [*_daily_rates(valued, lots)]
    return FullWorking(
        **asdict(work_through(valued), recurse=False),
        basis=day.basis,
        valuation=day.valuation.amount if day.valuation else value_before,
        value_before=value_before,
        fund_value=from_minor(register.value, day.places),
        share=_ratio(valued, stake.shares / register.shares),
        leftover=gross - register.value_of(stake, valued.now).gross,
        day_count=stake.schedule.scheme.day_count,
        lots=lots,
        lots_cost=valued.shown(sum(cost for _, cost, _ in stake.lots)),
        mean_age=_ratio(valued, inputs.age),
        rates=tuple(rates),
        is_capped=rounded(inputs.base * inputs.yearly_rate * inputs.age) > gross,
        exact_added_back=valued.exact(stake.charged),
        exact_losses=valued.exact(sum(stake.losses.values(), ZERO)),
    )


def _ratio(valued: ValuedStake, ratio: Decimal) -> Decimal:
    """Keeps enough decimals that the ratio times any of the day's amounts is right to a cent."""
    return half_up(ratio, max(14, len(str(valued.register.value)) + 3))


def _lots(valued: ValuedStake) -> Iterator[WorkedLot]:
    day, register, now = valued.day, valued.register, valued.now
    value_before = from_minor(day.value_before, day.places)
    incoming = [deal for deal in valued.earlier_deals() if deal.type in INCOMING]
    for shares, cost, start in valued.stake.lots:
        value = valued.exact(shares * register.value / register.shares)
        yield WorkedLot(
            since=start.day,
            is_carried=start.day < day.period.first,
            cost=valued.shown(cost),
            exact_cost=valued.exact(cost),
            exact_value=value,
            part=value / value_before if start.day < day.date and value_before else None,
            share=_ratio(valued, shares / valued.stake.shares),
            days=(now.through - start.through).days,
            age=Fraction(now.counted - start.counted, YEAR),
            refs=tuple(deal.ref for deal in incoming if deal.date == start.day),
        )


def _rate(valued: ValuedStake, version: TermsVersion, yearly: YearlyRate) -> WorkedRate:
    bands = tuple((valued.shown(part), stated) for part, stated in yearly.parts(valued.gross))
    percent = _ratio(valued, 100 * yearly.at(valued.gross, IN_MINOR_UNITS))
    return WorkedRate(version.ref, yearly.stated, bands, Decimal(f"{percent.normalize():f}"))


def _daily_rates(valued: ValuedStake, lots: Sequence[WorkedLot]) -> Iterator[WorkedRate]:
    """Yields a rate for each version of the terms, with the days that count under it."""
    stake, versions = valued.stake, valued.day.terms.history.versions
    value_today = sum((lot.exact_value for lot in lots if lot.part), ZERO)
    years_today = _years_today(valued)
    for number, years in stake.value_years(valued.now).items():
        value_years = years * stake.shares
        yield evolve(
            _rate(valued, versions[number], stake.schedule.yearly_rates[number]),
            days=tuple(_days(valued, number)) if value_years else (),
            value_years=valued.shown(value_years),
            years_today=years_today[number],
            earlier_value_years=valued.exact(value_years) - value_today * years_today[number],
        )


def _years_today(valued: ValuedStake) -> Sequence[Decimal]:
    """Returns, for each version of the terms, the years that count at this day's value."""
    now, terms = valued.now, valued.day.terms
    eve = evolve(now, through=valued.day.date - ONE_DAY, run=())
    today = now.days_since(eve, ZERO, ONE, terms.version.terms, terms.history.starts)
    return now.run_on(eve, today, len(terms.history.starts)).run


def _days(valued: ValuedStake, version: int) -> Iterator[WorkedDays]:
    """Groups the days by value. New money counts from the next day, and redeemed money never."""

    def value(days: CountedDays) -> Decimal:
        held = (shares for shares, _, start in valued.stake.lots if start.through < days.first)
        return sum(held, ZERO) * days.per_share

    counted = (days for days in valued.register.counted_days if days.version == version)
    for amount, alike in groupby(counted, lambda days: valued.shown(value(days))):
        if amount:
            run = list(alike)
            length = Fraction(sum(days.length for days in run), YEAR)
            value_years = sum([value(days) * days.length for days in run], ZERO) / YEAR
            yield WorkedDays(run[0].first, run[-1].last, amount, length, valued.shown(value_years))
