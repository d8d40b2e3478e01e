"""The fee formula's own intermediate results for one investor on one day."""

import datetime as dt
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.money import from_minor
from events.schemes import Scheme
from projections.engine.clocks import YEAR, period_of
from projections.engine.day import Day
from projections.engine.dealing import INCOMING
from projections.engine.exact import BITS, ONE, Fine, quotient
from projections.engine.formula import TierWorking
from projections.engine.losses import total
from projections.engine.tariff import Lot

EXTRA_PLACES = 4  # shown on amounts that the formula does not round


def _ratio_places(day: Day) -> int:
    """Enough that a ratio times any of the day's amounts is right to the minor unit."""
    return max(14, len(str(day.register.value)) + 3)


@frozen
class WorkedLot:
    since: dt.date | None  # None: brought forward from the last fee day
    cost: Decimal
    age: Fraction
    share: Decimal  # of the investor's shares
    refs: tuple[str, ...]


@frozen
class WorkedTier:
    above: str
    rate: str
    threshold: Decimal
    part: Decimal
    fee: Decimal


@frozen
class Working:
    """Fees on what the investor holds: before dealing on a fee day, and after it on any other."""

    scheme: Scheme
    fund_value: Decimal
    share: Decimal
    leftover: int  # minor units by which the largest-remainder split differs from plain rounding
    gross: Decimal
    lots: tuple[WorkedLot, ...]
    cost: Decimal
    mean_age: Decimal
    management_fee: Decimal
    absolute_return: Decimal
    relative_return: Decimal  # in percent
    losses: Decimal
    chargeable_gain: Decimal
    tiers: tuple[WorkedTier, ...]
    performance_fee: Decimal
    net: Decimal


def working_of(day: Day, investor: str) -> Working | None:
    """None if the investor holds nothing to assess."""
    register, places = day.register, day.places
    account = register.account_of(investor)
    if not account.lots:
        return None
    assessment = day.charged or register.assess(day.clock)
    gross = assessment.gross[bisect_left(assessment.investors, investor)]
    tiers: list[TierWorking] = []
    management, performance = account.fees(gross, day.clock, tiers)

    def shown(amount: Fine) -> Decimal:
        exact = quotient(amount, ONE * 10**places, places + EXTRA_PLACES)
        whole = quotient(amount, ONE * 10**places, places)
        return whole if whole == exact else exact

    scheme, cost, losses = account.rates.scheme, account.cost, total(account.losses)
    result = ((gross - management) << BITS) - cost
    added_back = 0 if scheme.performance_fee_on == "after_management_fee" else management << BITS
    on_opening = scheme.management_fee_on == "opening"
    weights = [(paid if on_opening else shares, start) for shares, paid, start in account.lots]
    return Working(
        scheme=scheme,
        fund_value=from_minor(register.value, places),
        share=quotient(account.shares, register.shares, _ratio_places(day)),
        leftover=gross - register.worth(account, day.clock).gross,
        gross=from_minor(gross, places),
        lots=tuple(
            _worked_lot(lot, shown(lot[1]), account.shares, day, investor) for lot in account.lots
        ),
        cost=shown(cost),
        mean_age=quotient(
            sum(weight * (day.clock - start) for weight, start in weights),
            sum(weight for weight, _ in weights) * YEAR,
            _ratio_places(day),
        ),
        management_fee=from_minor(management, places),
        absolute_return=shown(result),
        relative_return=quotient(100 * result, cost, 6),
        losses=shown(losses),
        chargeable_gain=shown(result + added_back - losses),
        tiers=tuple(
            WorkedTier(tier.above, tier.rate, *map(shown, worked))
            for tier, worked in zip(scheme.performance_fee, reversed(tiers), strict=True)
        ),
        performance_fee=from_minor(performance, places),
        net=from_minor(gross - management - performance, places),
    )


def _worked_lot(lot: Lot, cost: Decimal, shares: Fine, day: Day, investor: str) -> WorkedLot:
    lot_shares, _, start = lot
    fee_period = day.register.edition.terms.fee_period
    deals = [
        deal
        for deal in day.period_deals
        if deal.investor == investor
        and deal.type in INCOMING
        and not (day.is_fee_day and deal.date == day.date)
        and period_of(deal.date, fee_period).clock_on(deal.date) == start
    ]
    return WorkedLot(
        since=deals[0].date if deals else None,
        cost=cost,
        age=Fraction(day.clock - start, YEAR),
        share=quotient(lot_shares, shares, _ratio_places(day)),
        refs=tuple(deal.ref for deal in deals),
    )
