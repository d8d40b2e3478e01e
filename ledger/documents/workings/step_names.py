"""Gives the steps of an explanation the titles that people see."""

import re

from events.messages import joined, message
from ledger.documents.phrases import DEALS
from ledger.output.listings import column_labels
from ledger.output.text import label
from projections.views.explain import fee_steps, unit_steps

_TITLES = {
    **column_labels(),
    **DEALS,
    **fee_steps.TITLES,
    **unit_steps.TITLES,
    "pre_fee_nav": message("Pre-fee NAV", context="of a stake"),
    "post_fee_nav": message("Post-fee NAV", context="of a stake"),
    "accrued_at_opening": message("Accrued at opening"),
}
_NUMBERED = re.compile(r"(.+)_([a-z]|\d+)")


def step_name(step: str) -> str:
    """Returns a step's title, such as "Threshold A" for `threshold_a`."""
    if step.startswith("closing_"):
        return message("{step}, after dealing", step=step_name(step.removeprefix("closing_")))
    name, number = found.groups() if (found := _NUMBERED.fullmatch(step)) else (step, "")
    return joined([_TITLES.get(name) or label(name), number.upper()], " ")
