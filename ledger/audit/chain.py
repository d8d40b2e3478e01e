"""Checks a run of stored rows, one after another, with no trust in where they came from."""

import datetime as dt
from collections.abc import Iterator

from events.stored import stamp
from ledger.store.log.entry import NO_HASH, Entry, follows

LOWEST_SEQ = -(2**63)  # a row may have been put before the first


class Chain:
    """Follows rows in order, from the start of the log or from the row `after`."""

    def __init__(self, after: Entry | None = None) -> None:
        self.seq, self.hash, self._recorded_at = 0, NO_HASH, ""
        if after:
            self._advance_to(after)

    def _advance_to(self, entry: Entry) -> None:
        self.seq, self.hash, self._recorded_at = entry.seq, str(entry.hash), str(entry.recorded_at)

    def link(self, entry: Entry) -> str:
        """Takes the next row, and returns what is wrong with its place in the chain, or ""."""
        fault = next(self._faults(entry), "")
        self._advance_to(entry)
        return fault

    def _faults(self, entry: Entry) -> Iterator[str]:
        name = f"event {entry.seq} ({entry.ref})"
        if entry.seq <= self.seq:
            yield f"{name} was inserted or moved: event {self.seq + 1} belongs here"
        if entry.seq == self.seq + 2:
            yield f"event {self.seq + 1} was removed: {name} comes next"
        if entry.seq > self.seq + 2:
            yield f"events {self.seq + 1} to {entry.seq - 1} were removed: {name} comes next"
        if not follows(entry, self.hash):
            yield f"{name} does not match its hash: it was edited, inserted or moved"
        if entry.recorded_at != self._recorded_at and not _is_time(entry.recorded_at):
            yield f"{name} has no valid recording time"
        if entry.recorded_at < self._recorded_at:
            yield f"{name} was recorded before the event that it follows"


def _is_time(text: str) -> bool:
    try:
        return text == stamp(dt.datetime.fromisoformat(text))
    except (ValueError, TypeError, OverflowError):
        return False
