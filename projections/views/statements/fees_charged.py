"""Follows stakes through a replay, and notes how each performance fee came to be charged."""

import datetime as dt
from collections.abc import Collection, Iterable
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from projections.engine import Day, DealRecord, Holder, Working, performance_fee_charged, working_of
from projections.views.figures.classes import ClassFigures


class ClassFee(NamedTuple):
    """Holds a day on which a unit fund's class was charged, and the mark that it began with."""

    mark: Decimal
    day: ClassFigures


FeeCharged = Working | DealRecord | ClassFee


def fees_of_class(days: Iterable[ClassFigures], first: dt.date) -> list[FeeCharged]:
    """Returns one class's fees from `first` on. `days` start with the class's first."""
    return [
        ClassFee(before.mark, day)
        for before, day in pairwise(days)
        if day.date >= first and day.performance_fee_charged
    ]


def fees_charged(
    days: Iterable[Day], first: dt.date, holders: Collection[Holder]
) -> dict[Holder, list[FeeCharged]]:
    """Returns those stakes' fees from `first` on, and the last day's working even with no fee."""
    found: dict[Holder, list[FeeCharged]] = {holder: [] for holder in holders}
    for day in (day for day in days if day.date >= first):
        for deal in day.deals:
            if deal.performance and (holder := (deal.investor, deal.share_class)) in found:
                found[holder].append(deal)
        alone = evolve(day, period_deals=[])  # so that no working searches everyone's deals
        for holder in holders if day.is_performance_day else ():
            is_shown = day.is_last or performance_fee_charged(day, *holder)
            if is_shown and (work := working_of(alone, *holder)) and work.tiers:
                found[holder].append(work)
    return found
