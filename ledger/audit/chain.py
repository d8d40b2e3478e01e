"""Checks a run of stored rows, one after another, with no trust in where they came from."""

import datetime as dt
from collections.abc import Iterator

from events import stored
from events.model import Event, TermsEvent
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

    def link(self, entry: Entry) -> tuple[Event | None, str]:
        """Takes the next row, and returns its event and "", or None and what is wrong with it."""
        event, fault = None, next(self._faults(entry), "")
        if not fault:
            try:
                event = stored.decode(entry.event)
            except ValueError:
                fault = f"event {entry.seq} is not a valid event"
            else:
                fault = _fault_in(event, entry)
        self._advance_to(entry)
        return None if fault else event, fault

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


def _fault_in(event: Event, entry: Entry) -> str:
    if event.ref != entry.ref:
        return f"event {entry.seq} is filed under {entry.ref}, but its own ref is {event.ref}"
    if entry.seq == 1 and not isinstance(event, TermsEvent):
        return "event 1 is not the fund's terms"
    return ""
