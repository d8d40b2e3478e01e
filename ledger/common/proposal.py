"""Carries events that a command works out from the book, for a post to append under one lock."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from events.model import Event


class Proposal(NamedTuple):
    """Holds proposed events, each with its row number or 0, and the notices about them.

    `source` is the command, or the file whose `sha256` and rows the events come from. `personal`
    has the records to keep beside the log, by kind and key.
    """

    source: str
    rows: Sequence[tuple[int, Event]]
    notices: Sequence[str] = ()
    sha256: str = ""
    personal: Mapping[str, Mapping[str, bytes]] = MappingProxyType({})
