"""Carries events that a command works out from the book, for a post to append under one lock."""

from collections.abc import Sequence
from typing import NamedTuple

from events.model import Event


class Proposal(NamedTuple):
    """Holds proposed events, each with its row number or 0, and the notices about them.

    `source` is the command, or the file whose `sha256` and rows the events come from.
    """

    source: str
    rows: Sequence[tuple[int, Event]]
    notices: Sequence[str] = ()
    sha256: str = ""
