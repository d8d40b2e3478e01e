"""Lists a unit fund's parcels: those that redemptions took, with their gains, and those held."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Annotated

from attrs import frozen

from events.messages import message
from events.money import from_minor
from projections.engine import Day, DealRecord, classes_of, months_later, split_by
from projections.views.figures.rows import Column, Date, Investor, Money, ShareClass, Units

_Bought = Annotated[dt.date, Column("The parcel's date.", message("Bought"))]
_MonthsHeld = Annotated[int, Column("The whole months since then.", message("Months held"))]
_Units = Annotated[Decimal, Units("Its units.")]
_Cost = Annotated[
    Decimal, Money("What they cost, with any entry charge.", message("Cost", context="of a stake"))
]


@frozen
class Gain:
    """Holds a parcel, or the part of one, that a redemption took."""

    date: Annotated[dt.date, Column("The day on which the redemption dealt.")]
    ref: Annotated[str, Column("The redemption's ref in the log.")]
    investor: Investor
    share_class: ShareClass
    bought: _Bought
    months_held: _MonthsHeld
    units: _Units
    cost: _Cost
    proceeds: Annotated[
        Decimal, Money("What they fetched, after any exit charge.", message("Proceeds"))
    ]
    gain: Annotated[Decimal, Money("The proceeds less the cost.")]


@frozen
class Parcel:
    """Holds units that an investor bought together, and still has."""

    date: Date
    investor: Investor
    share_class: ShareClass
    bought: _Bought
    months_held: _MonthsHeld
    units: _Units
    cost: _Cost
    value: Annotated[Decimal, Money("What they are worth at the day's price.", message("Value"))]


def gains_of(deal: DealRecord, places: int) -> Iterator[Gain]:
    """Yields the parcels that a redemption took. Its amount less its charge is split by units."""
    if deal.type != "redemption" or deal.units is None:
        return
    taken, money = deal.units.taken, partial(from_minor, places=places)
    parts = split_by(deal.amount - deal.charge, [parcel.units for parcel in taken])
    for (since, units, cost), proceeds in zip(taken, parts, strict=True):
        yield Gain(
            date=deal.date,
            ref=deal.ref,
            investor=deal.investor,
            share_class=deal.share_class,
            bought=since,
            months_held=_months_between(since, deal.date),
            units=from_minor(units, deal.units.places),
            cost=money(cost),
            proceeds=money(proceeds),
            gain=money(proceeds - cost),
        )


def parcels_held(day: Day, investor: str | None, share_class: str | None) -> Iterator[Parcel]:
    """Yields the parcels at the end of that day, by investor and class, the oldest first."""
    stakes = classes_of(day)
    names = [name for name in stakes.classes if share_class in (None, name)]
    everyone = (each[:2] for each in stakes.register.holders(share_class))
    for who, name in [(investor, name) for name in names] if investor else everyone:
        scale = stakes.classes[name].scale
        for since, units, cost in stakes.register.parcels_of(who, name):
            yield Parcel(
                date=day.date,
                investor=who,
                share_class=name,
                bought=since,
                months_held=_months_between(since, day.date),
                units=from_minor(units, scale.units),
                cost=from_minor(cost, day.places),
                value=from_minor(scale.value(units, day.prices[name]), day.places),
            )


def _months_between(since: dt.date, day: dt.date) -> int:
    months = 12 * (day.year - since.year) + day.month - since.month
    return months - (months_later(since, months) > day)
