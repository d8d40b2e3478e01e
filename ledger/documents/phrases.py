"""Holds the words that statements, contract notes, invoices and workings share."""

from decimal import Decimal

from events.messages import Percent, message
from events.stored import DERIVED_REF_PREFIX
from projections.views.figures.rows import Deal
from projections.views.statements.builder import own_ref

DEALS = {
    "opening": message("Opening balance"),
    "subscription": message("Subscription"),
    "rebate": message("Rebate"),
    "transfer_in": message("Transfer in"),
    "transfer_out": message("Transfer out"),
    "switch_in": message("Switch in"),
    "switch_out": message("Switch out"),
    "redemption": message("Redemption"),
    "distribution": message("Distribution"),
}
WAITS_FOR = {
    "valuation": message("a valuation", context="waits for"),
    "notice": message("the end of its notice", context="waits for"),
    "dealing_day": message("its dealing day", context="waits for"),
    "cash": message("its money", context="waits for"),
    "resume": message("dealing to resume", context="waits for"),
    "price": message("a price above zero", context="waits for"),
    "gate": message("the next dealing day, after a gate", context="waits for"),
}
MANAGEMENT_FEE, PERFORMANCE_FEE = message("Management fee"), message("Performance fee")

FEES = {"management_fee": MANAGEMENT_FEE, "performance_fee": PERFORMANCE_FEE}
TOTAL = message("Total")
PARCEL_COST = message("Cost", context="of a parcel")


def class_name(share_class: str) -> str:
    return message("Class {name}", name=share_class) if share_class else message("Standard class")


def reference(deal: Deal) -> str:
    """Returns the ref to show an investor, or nothing if the book made it up."""
    return "" if deal.ref.startswith(DERIVED_REF_PREFIX) else own_ref(deal)


def instruction(amount: Decimal | str | None, units: Decimal | None, currency: str) -> str:
    """Describes what an order asked for: units, an amount, or a part of the holding."""
    if units is not None:
        return message("Units: {units}", units=units)
    if isinstance(amount, Decimal):
        return message("{amount} {currency}", amount=amount, currency=currency)
    if amount == "all":
        return message("The whole holding")
    return message("{part} of the holding", part=Percent(amount)) if amount else ""
