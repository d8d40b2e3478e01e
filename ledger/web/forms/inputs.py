"""Describes the fields of a form, for a template to draw."""

import datetime as dt
from collections.abc import Collection, Mapping
from typing import Literal

from attrs import Factory, frozen

from events.messages import message

SAMPLE_DAY = dt.date(2024, 1, 31)  # the one that refusals give as an example

Kind = Literal["text", "lines", "date", "number", "switch", "choice", "several", "file"]


@frozen
class Input:
    """Describes one field of a form."""

    name: str
    label: str
    value: str | dt.date = ""
    kind: Kind = "text"
    choices: Mapping[str, str] = Factory(dict)  # each value, and the words for it
    hint: str = ""
    is_required: bool = False
    ticked: Collection[str] = ()  # the chosen values of a field of the kind "several"
    fault: str = ""  # why its value was refused
    has_focus: bool = False  # the page opens at the first such field

    @property
    def is_fixed(self) -> bool:
        """Tells whether this is a choice of one, which needs no control."""
        return self.kind == "choice" and self.is_required and len(self.choices) == 1


def accounts_input(*, is_required: bool) -> Input:
    """Returns the field that uploads the investors' bank accounts."""
    hint = message(
        "For payments and bank statements: a table of investor, name and iban. It is kept in "
        "memory, and never enters the log."
    )
    return Input("accounts", message("Accounts file"), "", "file", {}, hint, is_required)
