"""Follows stakes through a replay, and notes how each performance fee came to be charged."""

import datetime as dt
from collections.abc import Collection, Iterable

from attrs import evolve

from projections.engine import Day, DealRecord, Holder, Working, performance_fee_charged, working_of

FeeCharged = Working | DealRecord  # on a performance day, or with a deal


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
