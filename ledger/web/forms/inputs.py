"""Describes the fields of a form, for a template to draw."""

from collections.abc import Collection, Mapping
from typing import Literal

from attrs import Factory, frozen

from events.messages import message

Kind = Literal["text", "lines", "date", "number", "switch", "choice", "several", "file"]


@frozen
class Input:
    """Describes one field of a form."""

    name: str
    label: str
    value: str = ""
    kind: Kind = "text"
    choices: Mapping[str, str] = Factory(dict)  # each value, and the words for it
    hint: str = ""
    is_required: bool = False
    ticked: Collection[str] = ()  # the chosen values of a field of the kind "several"


def accounts_input(*, is_required: bool) -> Input:
    """Returns the field that uploads the investors' bank accounts."""
    hint = message(
        "For payments and bank statements: a table of investor, name and iban. It is kept in "
        "memory, and never enters the log."
    )
    return Input("accounts", message("Accounts file"), "", "file", {}, hint, is_required)
