"""Stamps a checked batch and chains it onto the log."""

import datetime as dt
import getpass
import os
from collections.abc import Collection, Iterable, Iterator

from ledger.posting.batch import Draft, Origin
from ledger.store.entry import NO_HASH, Entry, chain_hash, one_line, stamp


def entries_of(
    drafts: Iterable[Draft],
    head: Entry | None,
    restatement: str = "",
    accepted_moves: Collection[str] = (),
) -> Iterator[Entry]:
    seq, previous, batch = (head.seq, head.hash, head.batch + 1) if head else (0, NO_HASH, 1)
    recorded_at, posted_by, restatement = _recording_time(head), _user(), one_line(restatement)
    names: dict[Origin, str] = {}
    for event, text, origin, row in drafts:
        if origin not in names:
            names[origin] = one_line(origin.stored_name)
        seq += 1
        columns = (
            *(seq, event.ref, recorded_at, posted_by, batch, names[origin], origin.sha256, row),
            *(restatement, int(event.ref in accepted_moves), text),
        )
        previous = chain_hash(previous, columns)
        yield Entry(*columns, previous)


def _recording_time(head: Entry | None) -> str:
    """Now or, if the clock has gone back, just after the last batch: the past stays as known."""
    now = dt.datetime.now(dt.UTC)
    if head and stamp(now) < head.recorded_at:
        now = dt.datetime.fromisoformat(head.recorded_at) + dt.timedelta(microseconds=1)
    return stamp(now)


def _user() -> str:
    try:
        return one_line(os.environ.get("FEELEDGER_USER") or getpass.getuser())
    except (KeyError, OSError):  # an account with no name
        return "unknown"
