"""Keeps how long each part of a stake has been held and, in a unit fund, what it cost."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from events.schemes import ExitStep
from projections.engine.fees.clocks import months_later
from projections.engine.fees.exact import NOISE, ZERO, rate_of, rounded_quotient
from projections.engine.fees.stake import Parcels

BEFORE_THE_SCALE = dt.date.min


class UnitParcel(NamedTuple):
    """Holds units that were bought together, in a unit fund."""

    since: dt.date
    units: int
    cost: int


UnitParcels = tuple[UnitParcel, ...]


def oldest_units(parcels: UnitParcels, units: int) -> tuple[UnitParcels, UnitParcels]:
    """Takes units from the oldest parcels, and returns what is taken and what is left."""
    if units == sum(parcel.units for parcel in parcels):
        return parcels, ()
    count = 0
    while units and parcels[count].units <= units:
        units -= parcels[count].units
        count += 1
    if not units:
        return parcels[:count], parcels[count:]
    since, held, cost = parcels[count]
    part = UnitParcel(since, units, rounded_quotient(cost * units, held))
    rest = UnitParcel(since, held - units, cost - part.cost)
    return (*parcels[:count], part), (rest, *parcels[count + 1 :])


def worth(parcels: Parcels, net: int) -> Parcels:
    """Scales the parcels so that together they are worth `net`."""
    if not net:
        return ()
    if not parcels:
        return ((BEFORE_THE_SCALE, Decimal(net)),)
    scale = net / sum([size for _, size in parcels], ZERO)
    return tuple([(since, size * scale) for since, size in parcels])


def joined(parcels: Parcels, others: Parcels) -> Parcels:
    """Returns both sets of parcels as one, the oldest first."""
    return tuple(sorted(parcels + others, key=itemgetter(0)))


def oldest_first(parcels: Parcels, amount: int) -> tuple[Parcels, Parcels]:
    """Takes that amount from the oldest parcels, and returns what is taken and what is left."""
    taken, left, wanted = [], [], Decimal(amount)
    for since, size in parcels:
        if (part := min(size, wanted)) > NOISE:
            taken.append((since, part))
        if size - part > NOISE:
            left.append((since, size - part))
        wanted -= part
    return tuple(taken), tuple(left)


def exit_rate(scale: Sequence[ExitStep], since: dt.date, day: dt.date) -> str:
    """Returns the rate of the first step that a parcel has not yet outlasted."""
    return next((s.rate for s in scale if day < months_later(since, s.within_months)), "0%")


def exit_charge(scale: Sequence[ExitStep], taken: Parcels, day: dt.date) -> Decimal:
    """Returns the unrounded charge on the parcels that a redemption took."""
    return sum([size * rate_of(exit_rate(scale, since, day)) for since, size in taken], ZERO)
