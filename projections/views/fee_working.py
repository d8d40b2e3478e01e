"""The fee formula's own intermediate results for one stake on one day."""

import datetime as dt
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import NamedTuple

from attrs import frozen

from events.money import from_minor
from events.terms import STANDARD_CLASS, Terms
from projections.engine import formula
from projections.engine.arithmetic import IN_MINOR_UNITS
from projections.engine.clocks import YEAR
from projections.engine.day import Day
from projections.engine.exact import ZERO, exactly
from projections.engine.moment import Moment
from projections.engine.orders import INCOMING
from projections.engine.register import Assessment
from projections.engine.stake import Stake

EXTRA_PLACES = 4  # shown on amounts that the formula does not round


@frozen
class WorkedLot:
    since: dt.date | None  # None: brought forward from the last fee day
    cost: Decimal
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
    """On the daily base, the days under one edition of the terms."""

    terms_ref: str
    value_years: Decimal  # the sum of each day's value x its length
    rate: Decimal  # in percent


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
    yearly_rate: Decimal  # in percent
    days: tuple[WorkedDays, ...]
    management_fee: Decimal
    marks: tuple[WorkedMark, ...]
    level: Decimal | None  # the benchmark's, today
    invested: Decimal  # the marks' costs
    cost: Decimal  # the same, moved with the benchmark
    absolute_return: Decimal
    relative_return: Decimal  # in percent
    added_back: Decimal  # management fees charged since the last performance day
    losses: Decimal
    chargeable_gain: Decimal
    tiers: tuple[WorkedTier, ...]
    limit: Decimal | None  # the most that the performance fee may be, where the tiers give more
    performance_fee: Decimal
    net: Decimal


def _to(number: Decimal, places: int) -> Decimal:
    return Decimal(number).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


@exactly
def working_of(
    day: Day, investor: str, share_class: str = STANDARD_CLASS, closing: Assessment | None = None
) -> Working | None:
    """None if there is nothing to assess. Whoever asks for many passes the day's `closing`."""
    register, places, now = day.register, day.places, day.now
    slot = register.roll.slot(investor, share_class)
    if slot is None or not (stake := register.at(slot)).lots:
        return None
    gross = (day.charged or closing or day.closing()).gross.item(slot)
    inputs, tariff = stake.inputs(gross, now), stake.tariff
    fees = formula.fees(inputs, IN_MINOR_UNITS)
    # Enough that a ratio times any of the day's amounts is right to the minor unit.
    ratio_places = max(14, len(str(register.value)) + 3)

    def shown(amount: Decimal | int) -> Decimal:
        money = Decimal(amount).scaleb(-places)
        whole, exact = _to(money, places), _to(money, places + EXTRA_PLACES)
        return whole if whole == exact else exact

    def percent(rate: Decimal) -> Decimal:
        return Decimal(f"{_to(100 * rate, ratio_places).normalize():f}")

    editions = register.terms.agreement.editions
    result = gross - fees.management_fee - inputs.costs
    tier_fees = [rate * part for rate, part in zip(tariff.rates, fees.parts, strict=True)]
    limit = max(gross - fees.management_fee - inputs.protected, 0)
    return Working(
        scheme=tariff.scheme,
        fund_value=from_minor(register.value, places),
        share=_to(stake.shares / register.shares, ratio_places),
        leftover=gross - register.worth(stake, now).gross,
        gross=from_minor(gross, places),
        lots=tuple(
            WorkedLot(
                since=start.day if start.day >= day.period.first else None,
                cost=shown(cost),
                age=Fraction(now.counted - start.counted, YEAR),
                share=_to(shares / stake.shares, ratio_places),
                refs=_refs(day, investor, share_class, start),
            )
            for shares, cost, start in stake.lots
        ),
        lots_cost=shown(sum(cost for _, cost, _ in stake.lots)),
        mean_age=_to(inputs.age, ratio_places),
        yearly_rate=percent(inputs.yearly_rate),
        days=tuple(
            WorkedDays(
                editions[edition].ref,
                shown(age * stake.shares),
                percent(tariff.yearly_rates[edition].at(gross, IN_MINOR_UNITS)),
            )
            for edition, age in _daily(stake, now).items()
        ),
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
        chargeable_gain=shown(fees.gain),
        tiers=tuple(
            WorkedTier(tier.above, tier.rate, *map(shown, worked))
            for tier, *worked in zip(
                tariff.scheme.performance_fee,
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


def _daily(stake: Stake, now: Moment) -> dict[int, Decimal]:
    return stake.value_years(now) if stake.tariff.base == "daily" else {}


def _level(stake: Stake, moment: Moment) -> Decimal | None:
    return stake.tariff.level(moment) if stake.tariff.benchmark else None


def _refs(day: Day, investor: str, share_class: str, start: Moment) -> tuple[str, ...]:
    return tuple(
        deal.ref
        for deal in day.period_deals
        if (deal.investor, deal.share_class, deal.date) == (investor, share_class, start.day)
        and deal.type in INCOMING
        and not (day.is_fee_day and deal.date == day.date)
    )
