"""One field of a form, as a template draws it."""

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, frozen

Kind = Literal["text", "date", "time", "number", "switch", "choice"]


@frozen
class Input:
    name: str
    label: str
    value: str = ""
    kind: Kind = "text"
    choices: Mapping[str, str] = Factory(dict)  # each value, and the words for it
    hint: str = ""
    is_required: bool = False
