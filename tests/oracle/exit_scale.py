"""Parcels, and the exit charge on them. Between deals only their proportions mean anything."""

from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.oracle.arithmetic import percent
from tests.oracle.timekeeping import months_after


class Parcel(NamedTuple):
    since: date
    worth: Fraction


HELD_BEFORE_THE_SCALE = Parcel(date.min, Fraction(1))


def worth(parcels, amount):
    """The same parcels, together worth that amount."""
    total = sum(parcel.worth for parcel in parcels)
    return [Parcel(since, part * amount / total) for since, part in parcels if part]


def joined(parcels, net, arriving):
    return sorted(worth(parcels, net) + arriving, key=lambda parcel: parcel.since)


def oldest_first(parcels, net, amount):
    """The parts taken, and the parcels left."""
    taken, left = [], []
    for since, whole in worth(parcels, net):
        part = min(whole, amount)
        amount -= part
        taken.append(Parcel(since, part))
        left.append(Parcel(since, whole - part))
    return taken, left


def exit_rate(exit_charge, since, day):
    if isinstance(exit_charge, str):
        return percent(exit_charge)
    for step in exit_charge:
        if day < months_after(since, step["within_months"]):
            return percent(step["rate"])
    return 0
