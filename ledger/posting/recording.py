"""Turns a checked batch into rows of the log, each with its time, poster and hash."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator

from events.stored import stamp
from ledger.common.system import user_name
from ledger.posting.drafts import Draft
from ledger.store.log.entry import LINES, NO_HASH, Entry, hash_of, storable


def entries_of(
    drafts: Iterable[Draft],
    head: Entry | None,
    restatement: str = "",
    accepted_moves: Collection[str] = (),
) -> Iterator[tuple[object, ...]]:
    """Yields the rows to append after `head`, as tuples with the columns of an Entry."""
    seq, previous, batch = (head.seq, head.hash, head.batch + 1) if head else (0, NO_HASH, 1)
    recorded_at, posted_by = _recording_time(head), storable(user_name())
    restatement = storable(restatement)
    origin, name = None, ""
    for event, text, source, row in drafts:
        if source is not origin:
            origin, name = source, source.stored_name
        seq, ref = seq + 1, event.ref
        accepted = int(ref in accepted_moves)
        columns = (
            seq,
            ref,
            recorded_at,
            posted_by,
            batch,
            name,
            source.sha256,
            row,
            restatement,
            accepted,
            text,
        )
        previous = hash_of(previous, LINES % columns)
        yield (*columns, previous)


def _recording_time(head: Entry | None) -> str:
    """Returns the time or, if the clock has gone back, a moment just after the last batch."""
    now = dt.datetime.now(dt.UTC)
    if head and stamp(now) < head.recorded_at:
        now = dt.datetime.fromisoformat(head.recorded_at) + dt.timedelta(microseconds=1)
    return stamp(now)
