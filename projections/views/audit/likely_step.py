"""Guesses at which step of `explain` someone else's figures part from the book's."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple


class StepNames(NamedTuple):
    """Names the steps of one kind of explanation."""

    money_in: str
    money_out: str
    management: str
    performance: str
    price: str


OF_STAKES = StepNames("subscription", "redemption", "management_fee", "performance_fee", "price")
OF_CLASSES = StepNames(
    "units_issued", "units_redeemed", "management_fee_accrued", "performance_fee_accrued", "price"
)


class OwnFigures(NamedTuple):
    """Holds the book's amounts that a gap in a value or a price may be made of."""

    management: Decimal
    performance: Decimal
    dealt: Decimal  # on that day, in less out
    last_digit: Decimal  # of the price, on all of the units


def likely_step(
    gaps: Mapping[str, Decimal], stated: Collection[str], own: OwnFigures, names: StepNames
) -> str:
    """Returns the first step whose figure differs, or else the one whose size fits the gap.

    `gaps` has what each difference of one row is worth, and `stated` the figures that they gave.
    """
    dealing = names.money_out if own.dealt < 0 else names.money_in
    steps = {
        "opening_nav": "opening_nav",
        "subscriptions": names.money_in,
        "redemptions": names.money_out,
        "distributions": "distribution",
        "gain": "valuation",
        "pre_fee_nav": "valuation",
        **{f"management_fee{end}": names.management for end in ("", "_accrued", "_charged")},
        **{f"performance_fee{end}": names.performance for end in ("", "_accrued", "_charged")},
        "loss_carried": names.performance,
    }
    if first := next((step for figure, step in steps.items() if figure in gaps), None):
        return first
    if "price" not in gaps and ("price" in stated or "units" in gaps):
        return dealing
    if (gap := gaps.get("price", gaps.get("post_fee_nav"))) is None:
        return "valuation"
    sizes = {names.management: own.management, names.performance: own.performance}
    if "price" in gaps:
        sizes[names.price] = own.last_digit
    elif abs(gap - abs(own.dealt)) * 100 <= gap:  # their value may be before the day's deals
        return dealing
    agreed = {steps[figure] for figure in stated if figure in steps}
    fitting = [step for step, size in sizes.items() if step not in agreed and 2 * abs(size) >= gap]
    return min(fitting, key=lambda step: abs(abs(sizes[step]) - gap), default="valuation")
