"""Keeps a reference unit for each class. They all grow with the one pool of assets."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from events.messages import Arithmetic, message
from events.money import from_minor, plain
from projections.engine.by_investor.reference_unit import ReferenceUnit
from projections.engine.dealing.orders import Order
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.terms_history import TermsInForce
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.launch import first_mark, first_price
from projections.engine.timeline import Timeline


class ReferenceUnits:
    """Holds copies of the units for one fee period, under that period's terms."""

    def __init__(
        self, timeline: Timeline, by_class: Mapping[str, ReferenceUnit], terms: TermsInForce
    ) -> None:
        self._timeline = timeline
        self.by_class = {name: u.under(terms.unit_schedule(name)) for name, u in by_class.items()}

    def grow(self, value: int, previous_value: int, now: ClockReading) -> None:
        """Grows each unit as the fund has grown. They stand still while the fund is empty."""
        terms_history = self._timeline.terms_history
        for unit in self.by_class.values():
            left, last = unit.per_share, unit.now
            if previous_value:
                unit.gross *= Decimal(value) / previous_value
            unit.now = now
            if terms_history.has_daily_base:
                terms, starts = self._timeline.terms, terms_history.starts
                days = now.days_since(last, left, unit.per_share, terms, starts)
                unit.now = now.run_on(last, days, len(starts))

    def begin(self, orders: Iterable[Order], terms: TermsInForce, now: ClockReading) -> list[str]:
        """Starts the unit of each class that those orders are the first to deal in."""
        timeline, is_launch = self._timeline, not self.by_class
        alike = {order.details: order for order in orders}.values()
        new = sorted({name for order in alike for name in order.classes} - self.by_class.keys())
        for name in new:
            brought_in = first_mark(timeline, name, now, is_launch=is_launch)
            price, mark = brought_in or (first_price(timeline, name, now.day), None)
            self.by_class[name] = ReferenceUnit.worth(price, mark, terms.unit_schedule(name), now)
        return new

    def publish(self, ref: str) -> dict[str, int]:
        """Returns each class's price, in class order."""
        return {name: self.publish_one(name, ref) for name in sorted(self.by_class)}

    def publish_one(self, name: str, ref: str) -> int:
        """Returns one class's price, and refuses one that would round to zero."""
        unit, places = self.by_class[name], self._timeline.terms.price_decimals
        if price := unit.publish(places):
            return price
        whose = message("price of class {name}", name=name) if name else message("unit price")
        cause = message(
            "the {whose} would be {value} on {day}",
            whose=whose,
            value=Arithmetic(plain(from_minor(0, places))),
            day=unit.now.day,
        )
        raise InconsistentEvents(cause, message("Check the amount"), ref)
