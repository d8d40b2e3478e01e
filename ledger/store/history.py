"""Reads the log up to some point, and loads as little of it as a replay needs."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from functools import reduce

import numpy as np

from events import stored
from events.declaring import IndexKind
from events.messages import joined, message
from events.model import Event, TermsEvent, withdrawn_by
from events.problems import Problem, Refused
from events.stored import stamp
from events.terms import Terms
from ledger.common.arguments import KnownAt, point_of
from ledger.common.progress import Progress, tracked
from ledger.store.cache.cache_file import CacheFile
from ledger.store.cache.event_index import Column, EventIndex, Mask, moves_investors
from ledger.store.cache.view_cache import STATE, ViewCache
from ledger.store.contradictions import contradicting_row
from ledger.store.loaded_replay import Replay, from_stored
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import ROWS_PER_READ, Log
from ledger.store.log.faults import FaultyRow, damaged
from projections.engine import (
    CarriedForward,
    InconsistentEvents,
    LiveEvents,
    Order,
    TermsHistory,
    Timeline,
)
from projections.views.figures.status import Position

_WIDEST_GAP = 20
_READING_ERRORS = (ValueError, ArithmeticError, TypeError, AttributeError, LookupError)
_UNREADABLE = message("it cannot be read as an event")


def position_of(entry: Entry) -> Position:
    return Position(entry.seq, entry.hash, dt.datetime.fromisoformat(entry.recorded_at))


def _of_any_date(terms_history: TermsHistory, start: CarriedForward | None) -> list[IndexKind]:
    """Returns the kinds of event that a replay from that state needs, however old they are."""
    kinds = [IndexKind.STANDING]
    classes = [own for each in terms_history.versions for own in each.terms.classes.values()]
    is_offered = any(each.terms.initial_price_until for each in terms_history.versions)
    # Old prices and splits decide a new class's price, the initial price and old orders' units.
    if classes or is_offered or (start and start.waiting):
        kinds.append(IndexKind.LASTING)
    if any("initial_mark" in own.stated() for own in classes):  # for its benchmark's level
        kinds.append(IndexKind.PER_UNIT)
    return kinds


def _is_unreadable(text: str) -> bool:
    try:
        from_stored([text])
    except _READING_ERRORS:
        return True
    return False


class History:
    """Reads one book's log: its points, its terms, its corrections and its events."""

    def __init__(self, log: Log, progress: Progress | None) -> None:
        self.log, self.progress = log, progress
        self.expected_head: str | None = None  # the hash that a writer must find

    def position(self, known_at: KnownAt = None, argument: str = "known-at") -> Position:
        """Returns the point that a sequence number or a time names, or else the log's head."""
        head = self.log.head()
        point = head.seq if known_at is None else point_of(known_at, argument)
        if isinstance(point, int):
            entry = self.log.entry(point)
            cause = message("the log runs from event 1 to {seq}", seq=str(head.seq))
        else:
            entry = self.log.last_recorded_by(stamp(point))
            cause = message("the book did not exist yet")
        if entry is None:
            remedy = message("Choose a point that `feeledger log` lists")
            raise Refused(Problem(cause, remedy, field=argument, value=str(known_at)))
        try:
            return position_of(entry)
        except (ValueError, TypeError):
            cause = message("event {seq} has no valid time", seq=str(entry.seq))
            raise damaged(self.log.path, cause) from None

    def event_of(self, entry: Entry) -> Event:
        """Returns a row's event. For an unreadable row, that is the event which set it aside."""
        try:
            return stored.decode(entry.event)
        except ValueError:
            if by := self.log.set_aside().get(entry.seq):
                return stored.decode(by.event)
            raise self.log.faulty(entry, _UNREADABLE) from None

    def events_with(self, refs: Sequence[str]) -> dict[str, Event]:
        """Returns the events with those refs that the log has, live or not."""
        entries = list(self.log.with_refs(refs))
        aside = self.log.set_aside() if entries else {}
        return {entry.ref: self.event_of(aside.get(entry.seq, entry)) for entry in entries}

    def withdrawals(self, seq: int) -> dict[str, Entry]:
        """Returns, for each ref voided, replaced or set aside by event `seq`, what did it."""
        corrections, aside = self.log.corrections(seq), self.log.set_aside(seq)
        found = {ref: entry for entry in corrections if (ref := withdrawn_by(self.event_of(entry)))}
        return found | {row.ref: by for at, by in aside.items() if (row := self.log.entry(at))}

    def terms_events(self, seq: int) -> list[TermsEvent]:
        """Returns the live `terms` events, by date."""
        withdrawn = self.withdrawals(seq)
        events = [self._workable(e) for e in self.log.terms(seq) if e.ref not in withdrawn]
        if live := [event for event in events if isinstance(event, TermsEvent)]:
            return sorted(live, key=lambda event: event.date)
        if (first := self.log.entry(1)) and first.ref in withdrawn:
            raise self.log.faulty(withdrawn[first.ref], message("the log has no terms"))
        raise damaged(self.log.path, message("the log has no terms"))

    def _workable(self, entry: Entry) -> Event:
        """Returns a row's event, or refuses it if its fields conflict."""
        for conflict in (event := self.event_of(entry)).conflicts():
            raise self.log.faulty(entry, joined([conflict.field, conflict.cause], ": "))
        return event

    def terms_history(self, seq: int) -> TermsHistory:
        return TermsHistory(self.terms_events(seq))

    def terms(self, seq: int) -> Terms:
        """Returns the newest terms that the log had at event `seq`."""
        return self.terms_events(seq)[-1].terms

    def cache(self) -> CacheFile:
        return CacheFile(self.log.path, self.log.database.cache_path)

    def view_cache(self, position: Position) -> ViewCache:
        """Returns the cached months that are right at that point, whenever they were saved."""
        view_cache = ViewCache.load(self.cache())
        taken_at = self.log.entry(view_cache.seq)
        if taken_at is None or taken_at.hash != view_cache.hash:
            return ViewCache(view_cache.file)
        if self.log.set_aside(view_cache.seq) != self.log.set_aside(position.seq):
            return ViewCache(view_cache.file)
        for events in self._events(np.arange(view_cache.seq, position.seq) + 1, position):
            view_cache.event_index = view_cache.event_index.plus(events)
        reached = self._earliest_changed(
            view_cache.event_index, *sorted((view_cache.seq, position.seq))
        )
        return view_cache.keeping(lambda month: month.horizon < reached) if reached else view_cache

    def _earliest_changed(self, event_index: EventIndex, after: int, last: int) -> dt.date | None:
        """Returns the first day that the events after `after`, up to `last`, can change."""
        if after == last:
            return None
        # A change of the terms reaches the first day, as every state depends on their number.
        refs = [ref for ref, by in self.withdrawals(last).items() if by.seq > after]
        entries = [*self.log.with_refs(refs), *(e for e in self.log.terms(last) if e.seq > after)]
        dates = [
            dt.date.min if type(event) is TermsEvent else event.date
            for event in map(self.event_of, entries)
            if moves_investors(event)
        ]
        return min(filter(None, [*dates, event_index.earliest_moved(after, last)]), default=None)

    def load(
        self,
        position: Position,
        reaching: dt.date = dt.date.min,
        until: dt.date = dt.date.max,
        view_cache: ViewCache | None = None,
    ) -> Replay:
        """Loads a replay that gives at least the last valuation day on or before `reaching`.

        It starts from the latest cached state that allows this. It may lack the events that matter
        only after `until`.
        """
        view_cache = view_cache or self.view_cache(position)
        for month in reversed(view_cache.closed):
            if month.horizon <= reaching and (start := view_cache.read(month, STATE)):
                resumed = self.resume(position, view_cache, start, until)
                if any(start.day < each.date <= reaching for each in resumed.timeline.valuations):
                    return resumed
        return self.resume(position, view_cache, None, until)

    def resume(
        self,
        position: Position,
        view_cache: ViewCache,
        start: CarriedForward | None,
        until: dt.date,
    ) -> Replay:
        """Loads a replay that starts from that cached state, or from nothing."""
        until = view_cache.month_of(until).horizon
        terms_history, event_index = self.terms_history(position.seq), view_cache.event_index
        if start is None and until == dt.date.max:
            return Replay(None, self._everything(position, view_cache), view_cache, self.progress)
        after = start.day - terms_history.look_back if start else dt.date.min
        not_replayed = event_index.of([IndexKind.OF_THE_BOOK, IndexKind.BANK])
        runs = event_index.dated(after, until) & ~not_replayed
        runs |= event_index.of(_of_any_date(terms_history, start))
        live = self._live(position, event_index, runs)
        for order in start.waiting if start else ():
            live.by_ref.setdefault(order.ref, order)
        return Replay(start, live, view_cache, self.progress)

    def uncached(self, position: Position) -> Replay:
        """Loads a replay of the whole history that takes nothing from the cache."""
        return self.resume(position, ViewCache(self.cache()), None, dt.date.max)

    def timeline_of(
        self, position: Position, event_index: EventIndex, kinds: Collection[IndexKind]
    ) -> Timeline:
        """Returns the terms and those kinds of event. Without the rest, it cannot be replayed."""
        return self._live(position, event_index, event_index.of(kinds)).timeline()

    def _everything(self, position: Position, view_cache: ViewCache) -> LiveEvents:
        """Reads every event, and builds the event index on the way if the cache has none."""
        live, pieces = LiveEvents(), []
        for events in self._events(np.arange(position.seq) + 1, position):
            live.add_all(events)
            if not view_cache.event_index.last:
                pieces.append(EventIndex().plus(events))
        view_cache.event_index = reduce(EventIndex.joined, pieces, view_cache.event_index)
        return live

    def _live(self, position: Position, event_index: EventIndex, runs: Mask) -> LiveEvents:
        """Reads the terms and the events of those runs of the index, less the withdrawn ones."""
        live = LiveEvents()
        live.add_all(self.terms_events(position.seq))
        for events in self._events(event_index.seqs(runs, position.seq), position):
            live.add_all(events)
        for ref in self.withdrawals(position.seq):
            live.by_ref.pop(ref, None)
        return live

    def _events(self, seqs: Column, position: Position) -> Iterator[list[Event | Order]]:
        """Yields those events some thousands at a time. Reading over a small gap saves a query.

        In the place of a row that is set aside comes the event that did it, which moves nothing.
        """
        aside = self.log.set_aside(position.seq) if len(seqs) else {}
        cuts = (np.diff(seqs) > _WIDEST_GAP) | (np.diff(seqs // ROWS_PER_READ) > 0)
        blocks = np.split(seqs, np.flatnonzero(cuts) + 1) if len(seqs) else []
        for block in tracked(blocks, len(blocks), message("Reading the log"), self.progress):
            first = block.item(0)
            texts = self.log.checked_events(first, block.item(-1))
            for seq in aside.keys() & range(first, first + len(texts)) if aside else ():
                texts[seq - first] = aside[seq].event
            if len(texts) > len(block):
                texts = [texts[at] for at in (block - first).tolist()]
            try:
                yield from_stored(texts)
            except _READING_ERRORS:
                at = next(seq for seq, t in zip(block, texts, strict=True) if _is_unreadable(t))
                raise self._faulty(int(at), _UNREADABLE) from None

    def _faulty(self, seq: int, fault: str) -> FaultyRow:
        return self.log.faulty(next(self.log.as_stored(seq, seq)), fault)

    def ends_batch(self, position: Position) -> bool:
        """Says whether that event is the last of its post."""
        here, following = self.log.entry(position.seq), self.log.entry(position.seq + 1)
        return not (here and following and here.batch == following.batch)

    def refusal(self, error: InconsistentEvents, position: Position) -> Refused:
        """Explains a failed replay: either the point is inside a post, or a row is faulty."""
        if not self.ends_batch(position):
            cause = message(
                "this is in the middle of a batch, at a point where {cause}", cause=error.cause
            )
            remedy = message("Choose the last event of a batch, or a time")
            return Refused(Problem(cause, remedy, field="known-at", value=str(position.seq)))
        blocks = self._events(np.arange(position.seq) + 1, position)
        batches = [batch for (batch,) in self.log.columns(["batch"], 1, position.seq)]
        seq, why = contradicting_row([each for some in blocks for each in some], batches, error)
        return self._faulty(seq, message("the log cannot be replayed: {cause}", cause=why))
