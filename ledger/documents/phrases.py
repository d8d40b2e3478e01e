"""The words that statements, contract notes, invoices and workings share."""

from events.messages import message
from events.stored import DERIVED_REF_PREFIX

DEALS = {
    "opening": message("Opening balance"),
    "subscription": message("Subscription"),
    "rebate": message("Rebate"),
    "transfer_in": message("Transfer in"),
    "transfer_out": message("Transfer out"),
    "redemption": message("Redemption"),
    "distribution": message("Distribution"),
}
MANAGEMENT_FEE, PERFORMANCE_FEE = message("Management fee"), message("Performance fee")

# The ref of these may name someone else.
_SHARED_REFS = ("transfer_in", "transfer_out", "distribution")


def class_name(share_class: str) -> str:
    return message("Class {name}", name=share_class) if share_class else message("Standard class")


def reference(ref: str, deal_type: str) -> str:
    """A ref that the book made up means nothing to the investor."""
    return "" if ref.startswith(DERIVED_REF_PREFIX) or deal_type in _SHARED_REFS else ref
