"""Lists each class of a unit fund at the end of a valuation day."""

from decimal import Decimal
from functools import partial
from typing import Annotated

from attrs import frozen

from events.messages import message
from events.money import from_minor
from projections.engine import ClassStakes, Day, exactly, rounded
from projections.views.figures.rows import Column, Date, Money, ShareClass, Units


@frozen
class ClassFigures:
    """Holds one class's figures, after the day's deals."""

    date: Date
    share_class: ShareClass
    price: Annotated[Decimal | None, Column("The day's price; empty if the class has no units.")]
    units: Annotated[Decimal, Units("The units in issue.")]
    net_assets: Annotated[Decimal, Money("Its value after all fees.", message("Net assets"))]
    management_fee_accrued: Annotated[Decimal, Money("The management fee not yet charged.")]
    performance_fee_accrued: Annotated[
        Decimal, Money("The performance fee not yet charged, with what redemptions locked in.")
    ]
    management_fee_charged: Annotated[Decimal, Money("The management fee charged on that day.")]
    performance_fee_charged: Annotated[Decimal, Money("The performance fee charged on that day.")]
    mark: Annotated[Decimal, Column("The price from which its gain is measured.", message("Mark"))]


@exactly
def class_figures(day: Day) -> list[ClassFigures] | None:
    """Returns the classes that have a price or were charged. Another kind of fund has none."""
    if not isinstance(stakes := day.stakes, ClassStakes):
        return None
    money, charged = partial(from_minor, places=day.places), stakes.charged_by_class()
    accrued, places = stakes.accrued_by_class(), day.price_places
    return [
        ClassFigures(
            date=day.date,
            share_class=name,
            price=from_minor(day.prices[name], places) if name in day.prices else None,
            units=from_minor(own.units, own.scale.units),
            net_assets=money(own.net_assets),
            management_fee_accrued=money(accrued[name].management),
            performance_fee_accrued=money(accrued[name].performance),
            management_fee_charged=money(charged[name].management),
            performance_fee_charged=money(charged[name].performance),
            mark=from_minor(rounded(own.mark.scaleb(places)), places),
        )
        for name, own in stakes.classes.items()
        if name in day.prices or any(charged[name])
    ]
