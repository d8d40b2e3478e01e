"""Events that a command works out from the book, for a post to append under the same lock."""

from collections.abc import Sequence
from typing import NamedTuple

from events.model import Event


class Proposal(NamedTuple):
    """`source` is the command, or the file whose `sha256` and rows the events come from."""

    source: str
    rows: Sequence[tuple[int, Event]]
    notices: Sequence[str] = ()
    sha256: str = ""
