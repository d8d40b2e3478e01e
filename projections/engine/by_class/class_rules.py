"""Applies the terms to a unit fund's classes: their fees, their first state and their prices."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from events.money import from_minor, to_minor
from events.terms import Priority, Terms
from projections.engine.by_class.unit_class import UnitClass
from projections.engine.dealing.units import UnitScale
from projections.engine.fees.arithmetic import Number
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.terms_history import TermsInForce
from projections.engine.launch import check_unit_decimals, published_unit_price
from projections.engine.timeline import Timeline


class Quote(NamedTuple):
    """Holds what a class deals at on the day, and its figures before any order deals."""

    scale: UnitScale
    price: int
    issue_price: int  # for subscriptions, which may still pay the initial price
    refunds: bool  # the investor keeps the money that buys no further unit
    units: int
    net_assets: int

    def bought(self, money: Number, price: int) -> tuple[Number, Number]:
        """Returns the units that money buys, and how much of it they take."""
        units = self.scale.units_for(money, price)
        return units, self.scale.value(units, price) if self.refunds else money


@frozen
class ClassRules:
    """Holds the terms of one valuation day. Fees follow those that the period began under."""

    timeline: Timeline
    terms: TermsInForce
    now: ClockReading
    launch: dt.date

    def schedule(self, name: str) -> FeeSchedule:
        return self.terms.schedule("", name)

    def scheme(self, name: str) -> Terms:
        """Returns a class's terms of the day, for all but its fees."""
        return self.timeline.charges_on(self.now.day)("", name).scheme

    def priorities(self, names: Iterable[str]) -> dict[str, Priority]:
        """Returns the priority of each of those classes that has one."""
        stated = {name: self.schedule(name).scheme.priority for name in names}
        return {name: priority for name, priority in stated.items() if priority}

    def new_class(self, name: str) -> UnitClass:
        """Returns a class as it would begin today."""
        terms, day = self.scheme(name), self.now.day
        check_unit_decimals(self.timeline, name, day)
        price = published_unit_price(self.timeline, name, day) or terms.initial_price
        scale = UnitScale(terms.minor_unit, terms.price_decimals, terms.unit_decimals)
        return UnitClass(scale, price, price, self.now)

    def as_price(self, name: str, scale: UnitScale, each: Decimal) -> Decimal:
        """Rounds an amount for each unit as the class's price is rounded."""
        return from_minor(scale.as_price(each, self.scheme(name).price_rounding), scale.price)

    def quote(self, name: str, own: UnitClass) -> Quote:
        """Returns what a class deals at. With no units, that is its last or its first price."""
        scheme, day, scale = self.scheme(name), self.now.day, own.scale
        price = issue_price = self.as_price(name, scale, own.price)
        if scheme.initial_price_until and day <= scheme.initial_price_until:
            split = self.timeline.split_between(name, self.launch, day)
            first = published_unit_price(self.timeline, name, day) or scheme.initial_price / split
            issue_price = self.as_price(name, scale, first)
        return Quote(
            scale=scale,
            price=to_minor(price, scale.price),
            issue_price=to_minor(issue_price, scale.price),
            refunds=scheme.remainder == "investor",
            units=own.units,
            net_assets=own.net_assets,
        )
