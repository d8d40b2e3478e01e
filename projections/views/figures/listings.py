"""Turns deals, waiting orders and prices into the rows that users get."""

from collections.abc import Iterable, Iterator

from events.money import from_minor
from events.terms import STANDARD_CLASS
from projections.engine import (
    INCOMING,
    Day,
    DealRecord,
    NumberColumn,
    Timeline,
    Wait,
    units_of,
    units_of_each,
)
from projections.views.figures.daily import DayDeals, DaySummary
from projections.views.figures.rows import Deal, PendingDeal, UnitPrice

FINEST_PLACES = 8  # the most decimals that a class's units can have


def deal_row(deal: DealRecord, day: Day | DaySummary) -> Deal:
    places, moves_cash = day.places, deal.type in ("subscription", "redemption", "distribution")
    if fixed := deal.units:
        price, units = fixed.price, from_minor(fixed.number, fixed.places)
    else:
        price = day.prices[deal.share_class]
        units = units_of(abs(deal.flow), price, places, day.price_places)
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
        price=from_minor(price, day.price_places),
        units=units,
        cash=from_minor(abs(deal.cash) * moves_cash + (fixed.refund if fixed else 0), places),
        share_class=deal.share_class,
        tax=from_minor(deal.tax, places),
    )


def deal_units(deals: DayDeals) -> list[int]:
    """Returns the `units` of each of a day's deals, as counts of the last of `FINEST_PLACES`."""
    day, columns = deals.day, deals.columns
    if columns["units"][0]:
        return [each.number * 10 ** (FINEST_PLACES - each.places) for each in columns["units"]]
    each = zip(columns["type"], columns["amount"], columns["charge"], strict=True)
    moved = [amount - charge if kind in INCOMING else amount for kind, amount, charge in each]
    prices = [day.prices[name] for name in columns["share_class"]]
    return finest_counts(units_of_each(moved, prices, day.places, day.price_places))


def finest_counts(units: NumberColumn) -> list[int]:
    """Returns units as counts of the last of `FINEST_PLACES`, so that any two can be added."""
    factor = 10 ** (FINEST_PLACES - units.places)
    return [count * factor for count in units.counts.tolist()]


def deal_rows(
    deals: DayDeals, investor: str | None = None, share_class: str | None = None
) -> Iterator[Deal]:
    """Yields the day's deals of one investor or class, or all. A distribution is not listed."""
    for deal in deals.of(investor):
        if share_class in (None, deal.share_class) and deal.type != "distribution":
            yield deal_row(deal, deals.day)


def pending_rows(waits: Iterable[Wait]) -> Iterator[PendingDeal]:
    """Yields a row for each waiting order, and two for a transfer."""
    for order, reason, expected, _ in waits:
        details = order.details
        legs = [(order.investor, str(order.type), details.share_class)]
        if details.to:
            legs = [(order.investor, "transfer_out", details.share_class)]
            legs += [(details.to, "transfer_in", details.to_class)]
        amount = None if details.units else order.amount or order.asked
        for investor, kind, share_class in legs:
            own = (order.date, order.ref, investor, kind, amount)
            yield PendingDeal(
                None,
                *own,
                units=details.units,
                share_class=share_class,
                waits_for=reason,
                expected=expected,
            )


def unit_prices(timeline: Timeline, days: Iterable[Day | DaySummary]) -> list[UnitPrice]:
    """Returns the prices published before the launch and since, by date and class."""
    prices = {
        (event.date, event.share_class or STANDARD_CLASS): event.amount
        for event in timeline.prices
        if event.series == "nav"
    }
    for day in days:
        for name, price in day.prices.items():
            prices[day.date, name] = from_minor(price, day.price_places)
    return [UnitPrice(date, price, name) for (date, name), price in sorted(prices.items())]
