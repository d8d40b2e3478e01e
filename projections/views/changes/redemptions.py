"""Measures a day's redemptions against the fund's net assets, so that a manager can gate them."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.messages import Percent, message
from events.money import from_minor
from projections.engine import Day, to_places


@frozen
class DayRedemptions:
    """Holds what a day's redemptions asked for, and what dealt. `limit` is that of any gate."""

    date: dt.date
    asked: Decimal
    percent: Decimal  # of the net assets before dealing
    limit: Decimal | None
    dealt: Decimal

    @property
    def in_words(self) -> str:
        words = message(
            "Redemptions on {date} come to {amount}, which is {part} of net assets.",
            date=self.date,
            amount=self.asked,
            part=Percent(f"{self.percent}%"),
        )
        if self.limit is None:
            return words
        if self.asked <= self.limit:
            return words + message(" The gate's limit of {limit} is not passed.", limit=self.limit)
        return words + message(
            " The gate's limit is {limit}, so {dealt} deals and {rest} waits.",
            limit=self.limit,
            dealt=self.dealt,
            rest=self.asked - self.dealt,
        )


def redemptions_of(day: Day) -> DayRedemptions | None:
    """Returns the day's redemptions, or None if it has none."""
    dealt = sum(deal.amount for deal in day.deals if deal.type == "redemption")
    if not (asked := day.gate.asked if day.gate else dealt):
        return None
    net_assets = day.gate.net_assets if day.gate else _net_assets_before_dealing(day)
    return DayRedemptions(
        date=day.date,
        asked=from_minor(asked, day.places),
        percent=to_places(Fraction(100 * asked, net_assets or asked), 2),
        limit=from_minor(day.gate.limit, day.places) if day.gate else None,
        dealt=from_minor(dealt, day.places),
    )


def _net_assets_before_dealing(day: Day) -> int:
    """Works back from the day's end, and so may be a few minor units off."""
    accrued = sum(map(sum, day.stakes.accrued_by_class().values()))
    flows = sum(deal.flow for deal in day.deals if deal.type != "distribution")
    return max(0, day.value_after - accrued - flows)
