"""Words what a contract note says of a deal in a unit fund: its price, remainder and tax."""

from collections.abc import Iterator
from functools import partial

from events.messages import Message, message
from events.money import from_minor
from events.terms import Terms
from projections.engine import INCOMING, DealRecord, UnitScale


def unit_notes(deal: DealRecord, day_price: int, terms: Terms) -> Iterator[Message]:
    """Yields the sentences below the amounts. A deal in any other fund has none."""
    if not (units := deal.units):
        return
    money = partial(from_minor, places=terms.minor_unit)
    if units.price == day_price:
        yield message("The price is after the fees, which the class pays.")
    else:
        yield message(
            "You dealt at the initial price. The day's own price was {price}.",
            price=from_minor(day_price, terms.price_decimals),
        )
    scale = UnitScale(terms.minor_unit, terms.price_decimals, units.places)
    value = scale.value(units.number, units.price)
    if (over := abs(deal.flow) - value) and deal.type == "opening":
        yield message(
            "The amount is at the unrounded initial price, before anything accrued by then. At "
            "the day's price the units are worth {amount}.",
            amount=money(value),
        )
    elif over and deal.type in INCOMING:
        yield message(
            "Of the amount, {amount} buys no further unit, and stays in the fund.",
            amount=money(over),
        )
    elif over:
        yield message(
            "Most of the class left on this day. So the amount is your units' part of its net "
            "assets, and not the units times the rounded price."
        )
    if (left := units.refund + units.untaken) and deal.type != "rebate":
        yield message(
            "The remainder, {amount}, buys no further unit. It is not invested, and stays yours.",
            amount=money(left),
        )
    if units.kept:
        yield message("The charge stays in the fund.")
    if units.tax:
        yield message("The tax is withheld under the fund's own terms, on the gain below.")
