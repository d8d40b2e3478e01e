"""Defines what the declaration of a reading option holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Any

from ledger.reading.table_kinds import TableKind


class ValueKind(Enum):
    """Says what an option takes. Each value is the profile's description of it."""

    TEXT = "text in quotes"
    SWITCH = "true or false"
    TEXTS = "a list of text"
    TEXT_BY_KEY = "a table of text"
    TEXTS_BY_KEY = "a table of text or lists"

    @property
    def has_keys(self) -> bool:
        return self in (ValueKind.TEXT_BY_KEY, ValueKind.TEXTS_BY_KEY)

    @property
    def is_repeatable(self) -> bool:
        """Says whether the flag may be typed more than once."""
        return self not in (ValueKind.TEXT, ValueKind.SWITCH)


class Scope(IntEnum):
    """Says which tables an option applies to. A table also takes the options of lower scopes."""

    ANY_TABLE = 0
    FIGURES = 1  # tables with dates and amounts, events included
    EVENTS = 2


@dataclass(frozen=True, slots=True, kw_only=True)
class OptionSpec:
    """Describes one reading option to the reader, profiles, the command line and the pages."""

    kind: ValueKind
    scope: Scope
    # Takes the flag, its value and the kind of table. Returns the value as the reader uses it.
    check: Callable[[str, Any, TableKind], object] | None = None

    # On the command line:
    metavar: str | None = None
    help: str
    is_last_in_help: bool = False

    # On a page:
    label: str
    choices: Mapping[str, str] = field(default_factory=dict)  # the label of each usual value
    example: str = ""
    is_always_typed: bool = False  # even where a refusal suggests values
    keys_are_fields: bool = False
    values_are_keywords: bool = False


def flag_of(name: str) -> str:
    """Returns an option's flag, such as `--date-order` for `date_order`."""
    return f"--{name.replace('_', '-')}"
