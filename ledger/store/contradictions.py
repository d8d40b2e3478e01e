"""Finds the row with which a log stopped being one that can be replayed."""

from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from functools import cache

from events.model import Event
from projections.engine import InconsistentEvents, LiveEvents, Order, replay


def contradicting_row(
    events: Sequence[Event | Order], batches: Sequence[int], error: InconsistentEvents
) -> tuple[int, str]:
    """Returns the row's number and what it contradicts, given the error of the whole log.

    The error's own refs do not tell: they may be of sound events, from which a void took something.
    """

    @cache
    def error_at(seq: int) -> InconsistentEvents | None:
        live = LiveEvents()
        live.add_all(events[:seq])
        try:
            deque(replay(live.timeline()), maxlen=0)
        except InconsistentEvents as found:
            return found
        return None

    def first_failing(seqs: Sequence[int]) -> int:
        """Returns its place among those. The last fails, and it is seldom far from there."""
        last, back = len(seqs) - 1, 1
        while back <= last and error_at(seqs[last - back]):
            back *= 2
        return bisect_left(seqs, True, max(0, last - back), last, key=lambda s: bool(error_at(s)))

    # A post need only be consistent as a whole.
    ends = [seq for seq in range(1, len(batches)) if batches[seq - 1] != batches[seq]]
    ends.append(len(batches))
    place = first_failing(ends)
    rows = range(ends[place - 1] + 1 if place else 1, ends[place] + 1)
    error = error_at(rows[-1]) or error
    named = [seq for seq in rows if events[seq - 1].ref in error.refs]
    return named[-1] if named else rows[first_failing(rows)], error.cause
