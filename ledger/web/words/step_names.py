"""Gives the steps of an explanation the titles that its page shows."""

import re

from events.messages import joined, message
from ledger.documents.phrases import DEALS
from ledger.web.words.labels import label
from projections.views.explain.fee_steps import TITLES

_TITLES = {
    **DEALS,
    **TITLES,
    "accrued_at_opening": message("Accrued at opening"),
    # It is here so that the pages' catalogue keeps its own translation, unlike the workbook's.
    "value_before_dealing": message("Value before dealing"),
}
_NUMBERED = re.compile(r"(.+)_([a-z]|\d+)")


def step_name(step: str) -> str:
    """Returns a step's title, such as "Threshold A" for `threshold_a`."""
    if step.startswith("closing_"):
        return message("{step}, after dealing", step=step_name(step.removeprefix("closing_")))
    name, number = found.groups() if (found := _NUMBERED.fullmatch(step)) else (step, "")
    return joined([_TITLES.get(name) or label(name), number.upper()], " ")
