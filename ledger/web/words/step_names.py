"""The steps of an explanation, by the names that people use."""

import re

from events.messages import joined, message
from ledger.documents.phrases import DEALS
from ledger.web.words.labels import label

_STEPS = DEALS | {
    "absolute_return": message("Absolute return"),
    "accrued_at_opening": message("Accrued at opening"),
    "chargeable_gain": message("Chargeable gain"),
    "cost": message("Cost", context="of a stake"),
    "daily_values": message("Daily values"),
    "days": message("Days"),
    "earlier_management_fees": message("Earlier management fees"),
    "gross": message("Gross value"),
    "loss_to_recover": message("Loss to recover"),
    "lot": message("Lot"),
    "management_fee_due": message("Management fee due"),
    "mark": message("Mark"),
    "marks": message("Marks"),
    "mean_age": message("Mean age"),
    "net": message("Net value"),
    "performance_fee_due": message("Performance fee due"),
    "performance_fee_limit": message("Performance fee limit"),
    "relative_return": message("Relative return"),
    "share": message("Share", context="of the fund"),
    "threshold": message("Threshold"),
    "tier": message("Tier"),
    "valuation": message("Valuation"),
    "value_after_dealing": message("Value after dealing"),
    "value_before_dealing": message("Value before dealing"),
    "yearly_rate": message("Yearly rate"),
}
_NUMBERED = re.compile(r"(.+)_([a-z]|\d+)")


def step_name(step: str) -> str:
    if step.startswith("closing_"):
        return message("{step}, after dealing", step=step_name(step.removeprefix("closing_")))
    name, number = found.groups() if (found := _NUMBERED.fullmatch(step)) else (step, "")
    return joined([_STEPS.get(name) or label(name), number.upper()], " ")
