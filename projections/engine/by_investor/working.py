"""Records the fee formula's intermediate results for one stake, as far as they are its own.

A `Working` goes into the investor's statement, so it holds no total of the fund and nothing of
another investor. `FullWorking` has the rest.
"""

import datetime as dt
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from attrs import frozen

from events.money import from_minor
from events.schemes import Scheme
from events.terms import STANDARD_CLASS
from projections.engine.by_investor.investor_stakes import stakes_of
from projections.engine.by_investor.register import Register
from projections.engine.columnar.stake_table import StakeTable
from projections.engine.columnar.value_columns import NO_VALUES, ValueColumns
from projections.engine.day import Day
from projections.engine.dealing.orders import DealRecord
from projections.engine.fees import formula
from projections.engine.fees.arithmetic import IN_MINOR_UNITS
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import YEAR, first_day_at
from projections.engine.fees.exact import ZERO, exactly
from projections.engine.fees.stake import Holder, Stake

_EXTRA_PLACES = 4  # shown on amounts that the formula does not round


@frozen
class WorkedMark:
    """Holds a cost that the performance fee measures the gain from."""

    since: dt.date
    cost: Decimal
    exact_cost: Decimal
    age: Fraction  # on the period clock
    level: Decimal | None  # the benchmark's, on that day
    indexed: Decimal  # the cost, moved with the benchmark


@frozen
class WorkedTier:
    """Holds a tier's terms, its threshold, the part of the gain that it takes, and its fee."""

    above: str
    rate: str
    threshold: Decimal
    part: Decimal
    fee: Decimal


@frozen(kw_only=True)
class Working:
    """Holds the fees on what a stake holds: before dealing on a fee day, and after it on any other.

    Amounts are in the currency, and rounded for showing unless they are called exact.
    """

    date: dt.date
    is_fee_day: bool
    is_performance_day: bool
    places: int  # of the currency
    scheme: Scheme
    gross: Decimal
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
    charged_with_deals: Decimal  # the performance fees of earlier deals in the fee period
    net: Decimal


@frozen
class ValuedStake:
    """Holds a stake with its gross value, and all else that its fees are worked out from."""

    day: Day
    register: Register
    now: ClockReading
    holder: Holder
    stake: Stake
    gross: int

    def shown(self, minor_units: Decimal | int) -> Decimal:
        """Converts to the currency, with extra decimals only if the amount needs them."""
        places = self.day.places
        money = Decimal(minor_units).scaleb(-places)
        whole, finer = half_up(money, places), half_up(money, places + _EXTRA_PLACES)
        return whole if whole == finer else finer

    def exact(self, minor_units: Decimal | int) -> Decimal:
        """Converts to the currency without rounding."""
        return minor_units * from_minor(1, self.day.places)

    def earlier_deals(self) -> list[DealRecord]:
        """Returns the stake's deals of the fee period that came before the day's fees."""
        day = self.day
        return [
            deal
            for deal in day.period_deals
            if (deal.investor, deal.share_class) == self.holder
            and not is_after_fees(deal, day.date, day.is_fee_day)
        ]


def valued_at_fees(day: Day, holder: Holder) -> ValuedStake | None:
    """Returns the stake as the day's fees found it, or None if it held nothing."""
    stakes = stakes_of(day)
    return _valued(day, stakes.register, stakes.now, stakes.fee_day or stakes.closing, holder)


def valued_after_deals(day: Day, holder: Holder) -> ValuedStake | None:
    """Returns the stake after a fee day's deals, if that day leaves the performance fee accrued."""
    if not (carried := stakes_of(day).carried) or day.is_performance_day:
        return None
    stakes = StakeTable(carried.holders.index, day.terms, carried.columns)
    register = Register(stakes, day.value_after)
    return _valued(day, register, carried.columns.since, carried.closing, holder)


def _valued(
    day: Day, register: Register, now: ClockReading, values: ValueColumns, holder: Holder
) -> ValuedStake | None:
    if (stake := register.stakes.find(*holder)) is None:
        return None
    gross = values.gross.item(register.stakes.index.add(*holder))
    return ValuedStake(day, register, now, holder, stake, gross)


def is_after_fees(deal: DealRecord, day: dt.date, is_fee_day: bool) -> bool:
    """Says whether a deal came after the fees of that day were worked out."""
    return deal.date > day or (deal.date == day and is_fee_day and deal.type != "distribution")


def accrued_at_opening(day: Day, investor: str, share_class: str) -> int:
    """Returns the performance fee that the last fee day left accrued on a stake."""
    stakes = stakes_of(day)
    return stakes.opening.performance_at(stakes.slot(investor, share_class))


def performance_fee_charged(day: Day, investor: str, share_class: str) -> int:
    """Returns the performance fee that the day itself charged a stake, apart from its deals."""
    stakes = stakes_of(day)
    return (stakes.fee_day or NO_VALUES).performance_at(stakes.slot(investor, share_class))


@exactly
def working_of(day: Day, investor: str, share_class: str = STANDARD_CLASS) -> Working | None:
    """Works through the fees on what a stake holds. Returns None if it holds nothing."""
    valued = valued_at_fees(day, (investor, share_class))
    return work_through(valued) if valued else None


def work_through(valued: ValuedStake) -> Working:
    """Runs the formula on a stake, and records its results. It needs the exact context."""
    day, stake, gross, shown = valued.day, valued.stake, valued.gross, valued.shown
    inputs, terms = stake.inputs(gross, valued.now), stake.schedule.scheme
    fees = formula.fees(inputs, IN_MINOR_UNITS)
    result = gross - fees.management_fee - inputs.costs
    tier_fees = [rate * part for rate, part in zip(stake.schedule.rates, fees.parts, strict=True)]
    tiers = zip(terms.performance_fee, inputs.thresholds, fees.parts, tier_fees, strict=False)
    limit = max(gross - fees.management_fee - inputs.protected, 0)
    with_deals = sum(deal.performance for deal in valued.earlier_deals())
    return Working(
        date=day.date,
        is_fee_day=day.is_fee_day,
        is_performance_day=day.is_performance_day,
        places=day.places,
        # The whole terms would name other investors.
        scheme=Scheme.model_construct(**{t: getattr(terms, t) for t in Scheme.model_fields}),
        gross=from_minor(gross, day.places),
        management_fee=from_minor(fees.management_fee, day.places),
        marks=_marks(valued),
        level=_level(stake, valued.now),
        invested=shown(sum(cost for cost, _ in stake.marks)),
        cost=shown(inputs.costs),
        absolute_return=shown(result),
        relative_return=half_up(100 * result / inputs.costs, 6),
        added_back=shown(inputs.added_back),
        losses=shown(inputs.losses),
        dated_losses=tuple(
            (first_day_at(made, terms), shown(loss))
            for made, loss in sorted(stake.losses.items())
            if loss and terms.loss_memory_years != "never"
        ),
        chargeable_gain=shown(fees.gain),
        tiers=tuple(WorkedTier(tier.above, tier.rate, *map(shown, rest)) for tier, *rest in tiers),
        limit=shown(limit) if limit < sum(tier_fees, ZERO) else None,
        performance_fee=from_minor(fees.performance_fee, day.places),
        charged_with_deals=from_minor(with_deals, day.places),
        net=from_minor(gross - fees.management_fee - fees.performance_fee, day.places),
    )


def half_up(number: Decimal, places: int) -> Decimal:
    """Rounds a half away from zero, and never returns a negative zero."""
    return Decimal(number).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


def _marks(valued: ValuedStake) -> tuple[WorkedMark, ...]:
    stake = valued.stake
    pairs = zip(stake.marks, stake.aged_marks(valued.now), strict=True)
    return tuple(
        WorkedMark(
            since=start.day,
            cost=valued.shown(cost),
            exact_cost=valued.exact(cost),
            age=Fraction(age, YEAR),
            level=_level(stake, start),
            indexed=valued.shown(indexed),
        )
        for (cost, start), (indexed, age) in pairs
    )


def _level(stake: Stake, reading: ClockReading) -> Decimal | None:
    return stake.schedule.level(reading) if stake.schedule.benchmark else None
