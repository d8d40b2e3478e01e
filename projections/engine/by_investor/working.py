"""The fee formula's own intermediate results for one stake on one day."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from attrs import frozen

from events.money import from_minor
from events.terms import STANDARD_CLASS, Terms
from projections.engine.by_investor.investor_stakes import stakes_of
from projections.engine.by_investor.register import Register
from projections.engine.columnar.stake_table import StakeTable
from projections.engine.columnar.value_columns import NO_VALUES, ValueColumns
from projections.engine.day import Day
from projections.engine.dealing.orders import INCOMING, DealRecord
from projections.engine.fees import formula
from projections.engine.fees.arithmetic import IN_MINOR_UNITS
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.clocks import YEAR, first_day_at
from projections.engine.fees.exact import ZERO, exactly, rounded
from projections.engine.fees.schedule import YearlyRate
from projections.engine.fees.stake import Holder, Stake
from projections.engine.fees.terms_history import TermsVersion

EXTRA_PLACES = 4  # shown on amounts that the formula does not round


@frozen
class WorkedLot:
    since: dt.date | None  # None: brought forward from the last fee day
    cost: Decimal
    days: int
    age: Fraction  # by the day count
    share: Decimal  # of the stake's shares
    refs: tuple[str, ...]


@frozen
class WorkedMark:
    since: dt.date
    cost: Decimal
    age: Fraction  # on the period clock
    level: Decimal | None  # the benchmark's, on that day
    indexed: Decimal  # the cost, moved with the benchmark


@frozen
class WorkedTier:
    above: str
    rate: str
    threshold: Decimal
    part: Decimal
    fee: Decimal


class WorkedDays(NamedTuple):
    """On the daily base, days in a row on which the stake counts one value."""

    first: dt.date
    last: dt.date
    value: Decimal
    length: Fraction  # in years
    value_years: Decimal


class WorkedRate(NamedTuple):
    """The management fee's under one edition of the terms. Only the daily base has several."""

    terms_ref: str
    bands: tuple[tuple[Decimal, str], ...]  # the part of the stake in each band, and its rate
    rate: Decimal  # in percent
    days: tuple[WorkedDays, ...]
    value_years: Decimal  # their sum


@frozen
class Working:
    """Fees on what the stake holds: before dealing on a fee day, and after it on any other."""

    scheme: Terms
    fund_value: Decimal
    share: Decimal
    leftover: int  # minor units by which the largest-remainder split differs from plain rounding
    gross: Decimal
    lots: tuple[WorkedLot, ...]
    lots_cost: Decimal
    mean_age: Decimal
    rates: tuple[WorkedRate, ...]
    is_capped: bool  # the management fee would exceed the stake
    management_fee: Decimal
    marks: tuple[WorkedMark, ...]
    level: Decimal | None  # the benchmark's, today
    invested: Decimal  # the marks' costs
    cost: Decimal  # the same, moved with the benchmark
    absolute_return: Decimal
    relative_return: Decimal  # in percent
    added_back: Decimal  # management fees charged since the last performance day
    losses: Decimal
    dated_losses: tuple[tuple[dt.date, Decimal], ...]  # where they can expire: by period
    chargeable_gain: Decimal
    tiers: tuple[WorkedTier, ...]
    limit: Decimal | None  # the most that the performance fee may be, where the tiers give more
    performance_fee: Decimal
    net: Decimal


def is_after_fees(deal: DealRecord, day: dt.date, is_fee_day: bool) -> bool:
    """Whether it came after the fees of that day were worked out."""
    return deal.date > day or (deal.date == day and is_fee_day and deal.type != "distribution")


def _to(number: Decimal, places: int) -> Decimal:
    return Decimal(number).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


@exactly
def working_of(day: Day, investor: str, share_class: str = STANDARD_CLASS) -> Working | None:
    """Works through the fees on what a stake holds. Returns None if it holds nothing."""
    stakes = stakes_of(day)
    values = stakes.charged or stakes.closing
    return _working(day, stakes.register, stakes.now, values, (investor, share_class))


@exactly
def closing_working_of(day: Day, investor: str, share_class: str) -> Working | None:
    """Works through the performance fee that a fee day leaves accrued, after its deals."""
    if not (carried := stakes_of(day).carried) or day.is_performance_day:
        return None
    stakes = StakeTable(carried.holders.index, day.terms, carried.columns)
    register, now = Register(stakes, day.value_after), carried.columns.since
    return _working(day, register, now, carried.closing, (investor, share_class))


def accrued_at_opening(day: Day, investor: str, share_class: str) -> int:
    """Returns the performance fee that the last fee day left accrued on a stake."""
    stakes = stakes_of(day)
    return stakes.opening.performance_at(stakes.slot(investor, share_class))


def performance_fee_charged(day: Day, investor: str, share_class: str) -> int:
    """Returns the performance fee that the day itself charged a stake, apart from its deals."""
    stakes = stakes_of(day)
    return (stakes.charged or NO_VALUES).performance_at(stakes.slot(investor, share_class))


def _working(
    day: Day, register: Register, now: ClockReading, values: ValueColumns, holder: Holder
) -> Working | None:
    if (stake := register.stakes.find(*holder)) is None:
        return None
    gross, places = values.gross.item(register.stakes.index.add(*holder)), day.places
    inputs, schedule = stake.inputs(gross, now), stake.schedule
    fees = formula.fees(inputs, IN_MINOR_UNITS)
    # Enough that a ratio times any of the day's amounts is right to the minor unit.
    ratio_places = max(14, len(str(register.value)) + 3)

    def shown(amount: Decimal | int) -> Decimal:
        money = Decimal(amount).scaleb(-places)
        whole, exact = _to(money, places), _to(money, places + EXTRA_PLACES)
        return whole if whole == exact else exact

    def percent(rate: Decimal) -> Decimal:
        return Decimal(f"{_to(100 * rate, ratio_places).normalize():f}")

    def rate(version: TermsVersion, yearly: YearlyRate, value_years: Decimal) -> WorkedRate:
        days = [
            each for each in register.counted_days if each.version == version.number and value_years
        ]
        return WorkedRate(
            version.ref,
            tuple((shown(part), stated) for part, stated in yearly.parts(gross)),
            percent(yearly.at(gross, IN_MINOR_UNITS)),
            tuple(_days(stake, days, shown)),
            shown(value_years),
        )

    rates = [rate(register.terms.version, schedule.yearly_rates[0], ZERO)]
    if schedule.base == "daily":
        versions = register.terms.history.versions
        rates = [
            rate(versions[number], schedule.yearly_rates[number], age * stake.shares)
            for number, age in stake.value_years(now).items()
        ]
    result = gross - fees.management_fee - inputs.costs
    tier_fees = [rate * part for rate, part in zip(schedule.rates, fees.parts, strict=True)]
    limit = max(gross - fees.management_fee - inputs.protected, 0)
    return Working(
        scheme=schedule.scheme,
        fund_value=from_minor(register.value, places),
        share=_to(stake.shares / register.shares, ratio_places),
        leftover=gross - register.value_of(stake, now).gross,
        gross=from_minor(gross, places),
        lots=tuple(
            WorkedLot(
                since=start.day if start.day >= day.period.first else None,
                cost=shown(cost),
                days=(now.through - start.through).days,
                age=Fraction(now.counted - start.counted, YEAR),
                share=_to(shares / stake.shares, ratio_places),
                refs=_refs(day, *holder, start),
            )
            for shares, cost, start in stake.lots
        ),
        lots_cost=shown(sum(cost for _, cost, _ in stake.lots)),
        mean_age=_to(inputs.age, ratio_places),
        rates=tuple(rates),
        is_capped=rounded(inputs.base * inputs.yearly_rate * inputs.age) > gross,
        management_fee=from_minor(fees.management_fee, places),
        marks=tuple(
            WorkedMark(start.day, shown(cost), Fraction(age, YEAR), _level(stake, start), shown(at))
            for (cost, start), (at, age) in zip(stake.marks, stake.aged_marks(now), strict=True)
        ),
        level=_level(stake, now),
        invested=shown(sum(cost for cost, _ in stake.marks)),
        cost=shown(inputs.costs),
        absolute_return=shown(result),
        relative_return=_to(100 * result / inputs.costs, 6),
        added_back=shown(inputs.added_back),
        losses=shown(inputs.losses),
        dated_losses=tuple(
            (first_day_at(made, schedule.scheme), shown(loss))
            for made, loss in sorted(stake.losses.items())
            if loss and schedule.scheme.loss_memory_years != "never"
        ),
        chargeable_gain=shown(fees.gain),
        tiers=tuple(
            WorkedTier(tier.above, tier.rate, *map(shown, worked))
            for tier, *worked in zip(
                schedule.scheme.performance_fee,
                inputs.thresholds,
                fees.parts,
                tier_fees,
                strict=False,
            )
        ),
        limit=shown(limit) if limit < sum(tier_fees, ZERO) else None,
        performance_fee=from_minor(fees.performance_fee, places),
        net=from_minor(gross - fees.management_fee - fees.performance_fee, places),
    )


def _days(
    stake: Stake, counted: Iterable[CountedDays], shown: Callable[[Decimal], Decimal]
) -> Iterator[WorkedDays]:
    """New money counts from the next day, and money since redeemed not at all."""

    def value(days: CountedDays) -> Decimal:
        held = (shares for shares, _, start in stake.lots if start.through < days.first)
        return sum(held, ZERO) * days.per_share

    for amount, alike in groupby(counted, lambda days: shown(value(days))):
        if amount:
            run = list(alike)
            length = sum(days.length for days in run)
            value_years = shown(sum([value(days) * days.length for days in run], ZERO) / YEAR)
            yield WorkedDays(
                run[0].first, run[-1].last, amount, Fraction(length, YEAR), value_years
            )


def _level(stake: Stake, moment: ClockReading) -> Decimal | None:
    return stake.schedule.level(moment) if stake.schedule.benchmark else None


def _refs(day: Day, investor: str, share_class: str, start: ClockReading) -> tuple[str, ...]:
    return tuple(
        deal.ref
        for deal in day.period_deals
        if (deal.investor, deal.share_class, deal.date) == (investor, share_class, start.day)
        and deal.type in INCOMING
        and not is_after_fees(deal, day.date, day.is_fee_day)
    )
