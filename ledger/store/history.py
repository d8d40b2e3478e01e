"""The log as it was known at some point, made ready to replay."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from functools import reduce

import numpy as np

from events import stored
from events.messages import message
from events.model import Agreed, Event, withdrawn_by
from events.problems import Problem, Refused
from events.stored import stamp
from events.terms import Terms
from ledger.arguments import KnownAt, point_of
from ledger.progress import Progress, tracked
from ledger.store.cache import Cache
from ledger.store.catalogue import Catalogue, Kind, moves_investors
from ledger.store.entry import Entry
from ledger.store.excerpt import Replay, from_stored
from ledger.store.faults import damaged
from ledger.store.log import ROWS_PER_READ, Log
from ledger.store.shelf import STATE, Shelf
from projections.engine.columns import Column, Mask
from projections.engine.day import CarriedForward
from projections.engine.editions import Agreement
from projections.engine.impossible import Impossible
from projections.engine.orders import Order
from projections.engine.timeline import LiveEvents, Timeline
from projections.views.status import Position

_WIDEST_GAP = 20


def position_of(entry: Entry) -> Position:
    return Position(entry.seq, entry.hash, dt.datetime.fromisoformat(entry.recorded_at))


class History:
    def __init__(self, log: Log, progress: Progress | None) -> None:
        self.log, self.progress = log, progress
        self.expected_head: str | None = None  # the hash that a writer must find

    def position(self, known_at: KnownAt = None, argument: str = "known-at") -> Position:
        head = self.log.head()
        point = head.seq if known_at is None else point_of(known_at, argument)
        if isinstance(point, int):
            entry, cause = (
                self.log.entry(point),
                message("the log runs from event 1 to {seq}", seq=str(head.seq)),
            )
        else:
            entry, cause = (
                self.log.last_recorded_by(stamp(point)),
                message("the book did not exist yet"),
            )
        if entry is None:
            remedy = message("Choose a point that `feeledger log` lists")
            raise Refused(Problem(cause, remedy, field=argument, value=str(known_at)))
        try:
            return position_of(entry)
        except (ValueError, TypeError):
            raise damaged(
                self.log.path, message("event {seq} has no valid time", seq=str(entry.seq))
            ) from None

    def event_of(self, entry: Entry) -> Event:
        try:
            return stored.decode(entry.event)
        except ValueError:
            raise damaged(
                self.log.path, message("event {seq} cannot be read", seq=str(entry.seq))
            ) from None

    def events_with(self, refs: Sequence[str]) -> dict[str, Event]:
        """By ref, those that the log has, live or not."""
        return {entry.ref: self.event_of(entry) for entry in self.log.with_refs(refs)}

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
        raise damaged(self.log.path, message("the log has no terms"))

    def agreement(self, seq: int) -> Agreement:
        return Agreement(self.agreements(seq))

    def terms(self, seq: int) -> Terms:
        return self.agreements(seq)[-1].terms

    def cache(self) -> Cache:
        return Cache(self.log.path, self.log.cache_path)

    def shelf(self, position: Position) -> Shelf:
        """The stored views that hold at that point, be it before or after their own."""
        shelf = Shelf.of(self.cache())
        taken_at = self.log.entry(shelf.seq)
        if taken_at is None or taken_at.hash != shelf.hash:
            return Shelf(shelf.cache)
        for events in self._events(np.arange(shelf.seq, position.seq) + 1):
            shelf.catalogue = shelf.catalogue.plus(events)
        reached = self._earliest_changed(shelf.catalogue, *sorted((shelf.seq, position.seq)))
        return shelf.only(lambda stretch: stretch.horizon < reached) if reached else shelf

    def _earliest_changed(self, catalogue: Catalogue, after: int, last: int) -> dt.date | None:
        """Any change of the terms reaches the first day: every state depends on their number."""
        if after == last:
            return None
        refs = [ref for ref, by in self.withdrawals(last).items() if by.seq > after]
        entries = [*self.log.with_refs(refs), *(e for e in self.log.terms(last) if e.seq > after)]
        dates = [
            dt.date.min if type(event) is Agreed else event.date
            for event in map(self.event_of, entries)
            if moves_investors(event)
        ]
        return min(filter(None, [*dates, catalogue.earliest_moved(after, last)]), default=None)

    def load(
        self,
        position: Position,
        reaching: dt.date = dt.date.min,
        until: dt.date = dt.date.max,
        shelf: Shelf | None = None,
    ) -> Replay:
        """A replay that starts no later than the last valuation day on or before `reaching`.

        It may lack the events that bear only on days after `until`.
        """
        shelf = shelf or self.shelf(position)
        for stretch in reversed(shelf.closed):
            if stretch.horizon <= reaching and (start := shelf.read(stretch, STATE)):
                resumed = self.resume(position, shelf, start, until)
                if any(start.day < each.date <= reaching for each in resumed.timeline.valuations):
                    return resumed
        return self.resume(position, shelf, None, until)

    def resume(
        self, position: Position, shelf: Shelf, start: CarriedForward | None, until: dt.date
    ) -> Replay:
        """From a state on that shelf, or from nothing."""
        until = shelf.holding(until).horizon
        if start is None and until == dt.date.max:
            return Replay(None, self._everything(position, shelf), shelf, self.progress)
        agreement, catalogue = self.agreement(position.seq), shelf.catalogue
        after = start.day - agreement.look_back if start else dt.date.min
        runs = catalogue.dated(after, until) & ~catalogue.of([Kind.OF_THE_BOOK])
        if any(edition.terms.classes for edition in agreement.editions):
            runs |= catalogue.of([Kind.LASTING])
        return Replay(start, self._live(position, catalogue, runs), shelf, self.progress)

    def timeline_of(
        self, position: Position, catalogue: Catalogue, kinds: Collection[Kind]
    ) -> Timeline:
        """The terms and those kinds of event, from the whole history. It is not for a replay."""
        return self._live(position, catalogue, catalogue.of(kinds)).timeline()

    def _everything(self, position: Position, shelf: Shelf) -> LiveEvents:
        live, pieces = LiveEvents(), []
        for events in self._events(np.arange(position.seq) + 1):
            live.add_all(events)
            if not shelf.catalogue.last:
                pieces.append(Catalogue().plus(events))
        shelf.catalogue = reduce(Catalogue.joined, pieces, shelf.catalogue)
        return live

    def _live(self, position: Position, catalogue: Catalogue, runs: Mask) -> LiveEvents:
        live = LiveEvents()
        live.add_all(self.agreements(position.seq))
        for events in self._events(catalogue.seqs(runs, position.seq)):
            live.add_all(events)
        for ref in self.withdrawals(position.seq):
            live.by_ref.pop(ref, None)
        return live

    def _events(self, seqs: Column) -> Iterator[list[Event | Order]]:
        """Those events, some thousands at a time. Reading over a small gap saves a query."""
        cuts = (np.diff(seqs) > _WIDEST_GAP) | (np.diff(seqs // ROWS_PER_READ) > 0)
        blocks = np.split(seqs, np.flatnonzero(cuts) + 1) if len(seqs) else []
        for block in tracked(blocks, len(blocks), "Reading the log", self.progress):
            first = block.item(0)
            texts = self.log.checked_events(first, block.item(-1))
            if len(texts) > len(block):
                texts = [texts[at] for at in (block - first).tolist()]
            try:
                yield from_stored(texts)
            except (ValueError, ArithmeticError, TypeError, AttributeError, LookupError):
                raise damaged(
                    self.log.path, message("an event from {first} on cannot be read", first=first)
                ) from None

    def ends_batch(self, position: Position) -> bool:
        here, following = self.log.entry(position.seq), self.log.entry(position.seq + 1)
        return not (here and following and here.batch == following.batch)

    def refusal(self, impossible: Impossible, position: Position) -> Refused:
        """Every post left the book possible, so only a point inside a batch can be otherwise."""
        if not self.ends_batch(position):
            cause = message(
                "this is in the middle of a batch, at a point where {cause}", cause=impossible.cause
            )
            remedy = message("Choose the last event of a batch, or a time")
            return Refused(Problem(cause, remedy, field="known-at", value=str(position.seq)))
        return damaged(
            self.log.path, message("the log cannot be replayed: {cause}", cause=impossible.cause)
        )
