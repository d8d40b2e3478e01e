"""Verifies one book in parts that run side by side.

The chain is cut into slices of rows, and the history at stored states. No state is taken on trust:
the first stretch starts from nothing, and each must end on the state that the next starts from.
The parts can only agree that all is well. If one does not, a single replay says what is wrong.
"""

import datetime as dt
from collections.abc import Iterator
from contextlib import closing
from itertools import islice, pairwise

from attrs import Factory, frozen

from events.model import TermsEvent, withdrawn_by
from events.problems import Refused
from ledger.audit.cache_check import CacheCheck
from ledger.audit.chain import LOWEST_SEQ, Chain
from ledger.common.location import Location
from ledger.common.progress import LOGGER, tracked
from ledger.common.workers import Workers
from ledger.store.cache.event_index import EventIndex
from ledger.store.cache.view_cache import STATE, CacheExtract, ViewCache
from ledger.store.history import History, position_of
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import ROWS_PER_READ, Log
from projections.engine import InconsistentEvents
from projections.views.audit.audit_rows import Checkpoint, Verification
from projections.views.audit.identities import Identities, final_digest
from projections.views.figures.status import Position

_PARTS_PER_WORKER = 3  # of each kind, so that nobody waits long for the last


class _Doubt(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _Doubt


@frozen
class _Tally:
    days: int = 0
    rows: int = 0
    event_index: EventIndex = Factory(EventIndex)
    of_the_book: tuple[int, ...] = ()  # the terms and the corrections


@frozen
class _Slice:
    """The rows after one, up to another."""

    after: Entry | None
    last: Entry

    def check(self, history: History, _head: Position) -> _Tally:
        chain, event_index, of_the_book = Chain(self.after), EventIndex(), []
        first = self.after.seq + 1 if self.after else LOWEST_SEQ
        entries = history.log.as_stored(first, self.last.seq)
        while some := list(islice(entries, ROWS_PER_READ)):
            events = []
            for entry in some:
                if (event := chain.link(entry)[0]) is None:
                    raise _Doubt
                events.append(event)
                if type(event) is TermsEvent or withdrawn_by(event):
                    of_the_book.append(entry.seq)
            event_index = event_index.plus(events)
        _require(chain.hash == self.last.hash)
        return _Tally(event_index=event_index, of_the_book=tuple(of_the_book))


@frozen
class _Run:
    """The stretches from number `first`, and before number `end`."""

    extract: CacheExtract
    first: int
    end: int

    def check(self, history: History, head: Position) -> _Tally:
        view_cache = ViewCache.from_extract(history.cache(), self.extract)
        start = view_cache.read(view_cache.closed[self.first - 1], STATE) if self.first else None
        last = view_cache.months[self.end - 1]
        identities, stored = Identities(start), CacheCheck(view_cache, self.first)
        day, days = None, 0
        for day in history.resume(head, view_cache, start, last.day).days(last.day):
            days += 1
            _require(not [*identities.broken_on(day), *stored.add(day)])
        if last == view_cache.open:
            _require(not [*stored.finish(view_cache.event_index)])
        else:
            _require(day and day.carried and day.carried == view_cache.read(last, STATE))
        return _Tally(days, identities.rows)


@frozen
class _Digest:
    checkpoint: Checkpoint

    def check(self, history: History, _head: Position) -> _Tally:
        at = history.position(self.checkpoint.seq)
        days = history.resume(at, ViewCache(history.cache()), None, dt.date.max).days()
        _require((at.hash, final_digest(days)) == (self.checkpoint.hash, self.checkpoint.digest))
        return _Tally()


@frozen
class _File:
    def check(self, history: History, _head: Position) -> _Tally:
        _require(not (history.log.schema_faults() or history.log.file_faults()))
        return _Tally()


_Part = _Slice | _Run | _Digest | _File


def verified_in_parts(
    history: History, checkpoint: Checkpoint | None, last: int | None, workers: Workers
) -> Verification | None:
    """None unless all is well."""
    log, count = history.log, workers.count * _PARTS_PER_WORKER
    try:
        head = history.position(last)
        _require(not checkpoint or checkpoint.seq <= head.seq)
        view_cache, slices = history.view_cache(head), _slices(log, head.seq, count)
    except (_Doubt, Refused):
        return None
    # The longest go first.
    parts: list[_Part] = [_Digest(checkpoint)] if checkpoint else []
    parts += [*_runs(view_cache, count), _File(), *slices]
    tallies = workers.map(_checked, ((log.path.absolute(), head, part) for part in parts))
    days, rows, event_index, of_the_book = 0, 0, EventIndex(), set[int]()
    for tally in tracked(tallies, len(parts), "Verifying", history.progress):
        if tally is None:
            return None
        days, rows = days + tally.days, rows + tally.rows
        event_index = event_index.joined(tally.event_index)
        of_the_book.update(tally.of_the_book)
    if view_cache.event_index.agrees_with(event_index) and _are_indexed(
        history, head.seq, of_the_book
    ):
        return Verification((), head.seq, head.hash, days, rows)
    return None


def _checked(book: Location, head: Position, part: _Part) -> _Tally | None:
    """On a worker."""
    try:
        log = Log.open(book, read_only=True)
    except Refused as refused:
        LOGGER.warning("A worker cannot open the book. %s", refused)
        return None
    with closing(log):
        try:
            _require((found := log.entry(head.seq)) and position_of(found) == head)
            return part.check(History(log, None), head)
        except (_Doubt, Refused, InconsistentEvents):
            return None


def _slices(log: Log, last: int, count: int) -> list[_Slice]:
    seqs = sorted({-(-last * number // count) for number in range(1, count + 1)})
    ends = [entry for entry in map(log.entry, seqs) if entry]
    _require(len(ends) == len(seqs))
    return [_Slice(after, end) for after, end in zip([None, *ends], ends, strict=False)]


def _runs(view_cache: ViewCache, count: int) -> Iterator[_Run]:
    total = len(view_cache.months)
    wanted = sorted({total * number // count for number in range(count)} - {0})
    cuts = [cut for cut in wanted if view_cache.read(view_cache.closed[cut - 1], STATE)]
    for first, end in pairwise([0, *cuts, total]):
        yield _Run(view_cache.extract(first, end), first, end)


def _are_indexed(history: History, last: int, of_the_book: set[int]) -> bool:
    """The runs find the terms and corrections by index, and take a correction to follow its row."""
    log, withdrawals = history.log, history.withdrawals(last)
    return {
        entry.seq for entry in (*log.terms(last), *log.corrections(last))
    } == of_the_book and all(
        entry.seq < withdrawals[entry.ref].seq for entry in log.with_refs([*withdrawals])
    )
