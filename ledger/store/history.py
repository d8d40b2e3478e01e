"""The log as it was known at some point, made ready to replay."""

import datetime as dt
from collections.abc import Iterator
from itertools import chain

from events import stored
from events.model import (
    Agreed,
    Event,
    Expense,
    Holding,
    PaymentOrder,
    Price,
    Reclassify,
    Trade,
    Void,
    withdrawn_by,
)
from events.problems import Problem, Refused
from events.stored import stamp
from events.terms import Terms
from ledger.arguments import KnownAt, point_of
from ledger.progress import Progress, tracked
from ledger.store.cache import Cache, Snapshot
from ledger.store.entry import Entry
from ledger.store.excerpt import Replay, from_stored
from ledger.store.faults import damaged
from ledger.store.log import ROWS_PER_READ, Log
from projections.engine.day import Day
from projections.engine.editions import Agreement
from projections.engine.timeline import Impossible, Order
from projections.views.status import Position


def moves_investors(event: Event) -> bool:
    if type(event) is Price:
        return event.series == "nav"
    return type(event) not in (Expense, Trade, Holding, Void, Reclassify, PaymentOrder)


def position_of(entry: Entry) -> Position:
    return Position(entry.seq, entry.hash, dt.datetime.fromisoformat(entry.recorded_at))


class History:
    def __init__(self, log: Log, progress: Progress | None) -> None:
        self.log, self.progress = log, progress
        self.cache = Cache(log.path, log.cache_path)
        self.expected_head: str | None = None  # the hash that a writer must find

    def position(self, known_at: KnownAt = None, argument: str = "known-at") -> Position:
        head = self.log.head()
        point = head.seq if known_at is None else point_of(known_at, argument)
        if isinstance(point, int):
            entry, cause = self.log.entry(point), f"the log runs from event 1 to {head.seq}"
        else:
            entry, cause = self.log.last_recorded_by(stamp(point)), "the book did not exist yet"
        if entry is None:
            remedy = "Choose a point that `feeledger log` lists"
            raise Refused(Problem(cause, remedy, field=argument, value=str(known_at)))
        try:
            return position_of(entry)
        except (ValueError, TypeError):
            raise damaged(self.log.path, f"event {entry.seq} has no valid time") from None

    def event_of(self, entry: Entry) -> Event:
        try:
            return stored.decode(entry.event)
        except ValueError:
            raise damaged(self.log.path, f"event {entry.seq} cannot be read") from None

    def withdrawals(self, seq: int) -> dict[str, Entry]:
        """For each ref that had been voided or replaced by then, the entry that did it."""
        corrections = self.log.corrections(seq)
        return {ref: entry for entry in corrections if (ref := withdrawn_by(self.event_of(entry)))}

    def agreements(self, seq: int) -> list[Agreed]:
        """The live `terms` events, by date."""
        withdrawn = self.withdrawals(seq)
        events = [self.event_of(e) for e in self.log.terms(seq) if e.ref not in withdrawn]
        if live := [event for event in events if isinstance(event, Agreed)]:
            return sorted(live, key=lambda event: event.date)
        raise damaged(self.log.path, "the log has no terms")

    def terms(self, seq: int) -> Terms:
        return self.agreements(seq)[-1].terms

    def load(self, position: Position, reaching: dt.date = dt.date.min) -> Replay:
        """A replay that starts no later than the last valuation day on or before `reaching`.

        Only the present state uses the cache: a past one is always replayed from nothing.
        """
        if reaching > dt.date.min and position.seq == self.log.head().seq:
            for snapshot in self.cache.before(reaching):
                if self.still_holds(snapshot, position.seq):
                    resumed = self._resume(snapshot, position.seq)
                    days = (valuation.date for valuation in resumed.timeline.valuations)
                    if any(snapshot.carried.day < day <= reaching for day in days):
                        return resumed
        whole = Replay(None, self.progress)
        for seq, event in self._events(1, position.seq):
            whole.add(seq, event)
        return whole

    def still_holds(self, snapshot: Snapshot, seq: int) -> bool:
        """False if the snapshot is another book's, or an event since has reached back into it."""
        taken_at = self.log.entry(snapshot.seq)
        if taken_at is None or taken_at.hash != snapshot.log_hash or snapshot.seq > seq:
            return False
        if any(entry.seq > snapshot.seq for entry in self.log.terms(seq)):
            return False
        withdrawn = [ref for ref, by in self.withdrawals(seq).items() if by.seq > snapshot.seq]
        added = self.log.dated_by(snapshot.carried.horizon, snapshot.seq + 1, seq)
        return not any(
            event.date <= snapshot.carried.horizon and moves_investors(event)
            for event in map(self.event_of, chain(self.log.with_refs(withdrawn), added))
        )

    def _resume(self, snapshot: Snapshot, seq: int) -> Replay:
        resumed = Replay(snapshot.carried, self.progress)
        for agreed in (agreements := self.agreements(seq)):
            resumed.add(0, agreed)
        after = snapshot.carried.day - Agreement(agreements).look_back
        for number, event in self._events(snapshot.first_open_seq, seq):
            if event.date > after:
                resumed.add(number, event)
        resumed.withdraw(self.withdrawals(seq))
        return resumed

    def _events(self, first: int, last: int) -> Iterator[tuple[int, Event | Order]]:
        starts = range(first, last + 1, ROWS_PER_READ)
        for start in tracked(starts, len(starts), "Reading the log", self.progress):
            texts = self.log.checked_events(start, min(start + ROWS_PER_READ - 1, last))
            try:
                yield from enumerate(from_stored(texts), start)
            except (ValueError, ArithmeticError, TypeError, AttributeError):
                raise damaged(self.log.path, f"an event from {start} on cannot be read") from None

    def remember(self, passed: Replay, position: Position, until: dt.date = dt.date.max) -> None:
        after = passed.start.day if passed.start else dt.date.min
        self.cache.save(passed.snapshots(position), after, until)

    def last_day(self, position: Position, until: dt.date) -> tuple[Replay, Day | None]:
        """The last valuation day on or before `until`."""
        loaded = self.load(position, until)
        last = next((day for day in loaded.noting_fee_days(until) if day.is_last), None)
        if position.seq == self.log.head().seq:
            self.remember(loaded, position, until)
        return loaded, last

    def ends_batch(self, position: Position) -> bool:
        here, following = self.log.entry(position.seq), self.log.entry(position.seq + 1)
        return not (here and following and here.batch == following.batch)

    def refusal(self, impossible: Impossible, position: Position) -> Refused:
        """Every post left the book possible, so only a point inside a batch can be otherwise."""
        if not self.ends_batch(position):
            cause = f"this is in the middle of a batch, at a point where {impossible.cause}"
            remedy = "Choose the last event of a batch, or a time"
            return Refused(Problem(cause, remedy, field="known-at", value=str(position.seq)))
        return damaged(self.log.path, f"the log cannot be replayed: {impossible.cause}")
