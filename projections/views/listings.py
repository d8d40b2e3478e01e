"""The plain listings: deals and unit prices."""

from collections.abc import Iterable, Iterator

from events.money import from_minor
from projections.engine.day import Day
from projections.engine.dealing import Dealt
from projections.engine.reference_unit import PRICE_PLACES
from projections.engine.timeline import Order, Timeline
from projections.views.rows import Deal, UnitPrice


def deal_row(deal: Dealt, day: Day) -> Deal:
    places = day.places
    return Deal(
        date=deal.date,
        order_date=deal.order_date,
        ref=deal.ref,
        investor=deal.investor,
        type=deal.type,
        amount=from_minor(deal.amount, places),
        charge=from_minor(deal.charge, places),
        management_fee=from_minor(deal.management, places),
        performance_fee=from_minor(deal.performance, places),
        price=from_minor(day.price, PRICE_PLACES),
    )


def deal_rows(day: Day, investor: str | None = None) -> Iterator[Deal]:
    for deal in day.deals:
        if deal.type != "distribution" and investor in (None, deal.investor):
            yield deal_row(deal, day)


def pending_rows(orders: Iterable[Order]) -> Iterator[Deal]:
    for order in orders:
        legs = [(order.investor, str(order.type))]
        if order.to:
            legs = [(order.investor, "transfer_out"), (order.to, "transfer_in")]
        for investor, kind in legs:
            yield Deal(None, order.date, order.ref, investor, kind, order.amount or "all")


def unit_prices(timeline: Timeline, days: Iterable[Day]) -> list[UnitPrice]:
    """The prices published before launch, then the reference unit's."""
    prices = {event.date: event.amount for event in timeline.prices if event.series == "nav"}
    prices |= {day.date: from_minor(day.price, PRICE_PLACES) for day in days}
    return [UnitPrice(date, price) for date, price in prices.items()]
