"""Follows stakes through a replay, and notes how each performance fee came to be charged."""

import datetime as dt
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from projections.engine import (
    ClassStakes,
    Day,
    DealRecord,
    Holder,
    Working,
    exactly,
    performance_fee_charged,
    working_of,
)


class UnitFee(NamedTuple):
    """Holds a unit fund's performance day, for one unit. It tells nothing of the class's size."""

    date: dt.date
    value: Decimal
    marked: dt.date
    mark: Decimal  # moved with any index
    losses: Decimal
    tiers: list[tuple[Decimal, str]]  # each one's threshold and rate
    fee: Decimal
    has_index: bool


FeeCharged = Working | DealRecord | UnitFee


def fees_charged(
    days: Iterable[Day], first: dt.date, holders: Collection[Holder]
) -> dict[Holder, list[FeeCharged]]:
    """Returns those stakes' fees from `first` on, and the last day's working even with no fee."""
    found: dict[Holder, list[FeeCharged]] = {holder: [] for holder in holders}
    for day in (day for day in days if day.date >= first):
        for deal in day.deals:
            if deal.performance and (holder := (deal.investor, deal.share_class)) in found:
                found[holder].append(deal)
        if isinstance(day.stakes, ClassStakes):
            fees = _unit_fees(day, day.stakes) if day.is_performance_day else {}
            for holder in (each for each in holders if each[1] in fees) if fees else ():
                found[holder].append(fees[holder[1]])
            continue
        alone = evolve(day, period_deals=[])  # so that no working searches everyone's deals
        for holder in holders if day.is_performance_day else ():
            is_shown = day.is_last or performance_fee_charged(day, *holder)
            if is_shown and (work := working_of(alone, *holder)) and work.tiers:
                found[holder].append(work)
    return found


@exactly
def _unit_fees(day: Day, stakes: ClassStakes) -> dict[str, UnitFee]:
    """Returns, by class, the fees that a performance day charged, and on the last day every one."""
    found = {}
    for name in stakes.day.counted:
        own, schedule = stakes.day.after["priced"][name], day.terms.schedule("", name)
        if (tiers := schedule.scheme.performance_fee) and (own.accrued or day.is_last):
            unit = own.unit_inputs(schedule, stakes.day.now)
            found[name] = UnitFee(
                *(day.date, unit.gross, own.marked.day, unit.costs, unit.losses),
                tiers=[(low, tier.rate) for low, tier in zip(unit.thresholds, tiers, strict=False)],
                fee=own.scale.each(own.accrued, own.units),
                has_index=bool(schedule.benchmark),
            )
    return found
