"""Verifies one book in parts that run side by side.

The chain is cut into ranges of rows, and the history at cached states. No state is taken on trust:
the first months start from nothing, and each part must end on the state that the next starts from.
The parts can only agree that all is well. If one does not, a single replay says what is wrong.
"""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice, pairwise

from attrs import Factory, frozen

from events.model import TermsEvent, withdrawn_by
from events.problems import Refused
from ledger.audit.cache_check import CacheCheck
from ledger.audit.chain import LOWEST_SEQ, Chain
from ledger.audit.checkpoint import still_holds
from ledger.common.location import Location
from ledger.common.progress import LOGGER, tracked
from ledger.common.workers import Workers
from ledger.store.cache.event_index import EventIndex
from ledger.store.cache.view_cache import STATE, CacheExtract, ViewCache
from ledger.store.history import History, position_of
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import ROWS_PER_READ, Log
from ledger.store.row_rules import RowRules
from projections.engine import InconsistentEvents
from projections.views.audit.audit_rows import Checkpoint, Verification
from projections.views.audit.identities import Identities
from projections.views.figures.status import Position

_PARTS_PER_WORKER = 3  # of each kind, so that nobody waits long for the last


class _CheckFailed(Exception):
    """Says that a part found something wrong."""


def _require(condition: object) -> None:
    if not condition:
        raise _CheckFailed


@frozen
class _Counts:
    """Holds what a part counted, and what it learned for the checks across parts."""

    days: int = 0
    rows: int = 0
    event_index: EventIndex = Factory(EventIndex)
    terms_and_corrections: tuple[int, ...] = ()  # their sequence numbers


@frozen
class _ChainPart:
    """Checks the chain of the rows after one, up to another."""

    after: Entry | None
    last: Entry

    def check(self, history: History, head: Position) -> _Counts:
        chain, event_index, terms_and_corrections = Chain(self.after), EventIndex(), []
        first = self.after.seq + 1 if self.after else LOWEST_SEQ
        entries, rules = history.log.as_stored(first, self.last.seq), RowRules(history, head.seq)
        while some := list(islice(entries, ROWS_PER_READ)):
            events = []
            for entry in some:
                _require(not chain.link(entry))
                events.append(event := rules.event_of(entry))
                if type(event) is TermsEvent or withdrawn_by(event):
                    terms_and_corrections.append(entry.seq)
            event_index = event_index.plus(events)
        _require(chain.hash == self.last.hash and not any(rules.wrong_references()))
        return _Counts(event_index=event_index, terms_and_corrections=tuple(terms_and_corrections))


@frozen
class _MonthsPart:
    """Replays and checks the cached months from number `first`, and before number `end`."""

    extract: CacheExtract
    first: int
    end: int

    def check(self, history: History, head: Position) -> _Counts:
        view_cache = ViewCache.from_extract(history.cache(), self.extract)
        start = view_cache.read(view_cache.closed[self.first - 1], STATE) if self.first else None
        last = view_cache.months[self.end - 1]
        identities, cached = Identities(start), CacheCheck(view_cache, self.first)
        day, days = None, 0
        for day in history.resume(head, view_cache, start, last.day).days(last.day):
            days += 1
            _require(not [*identities.broken_on(day), *cached.add(day)])
        if last == view_cache.open:
            _require(not [*cached.finish(view_cache.event_index)])
        else:
            _require(day and day.carried and day.carried == view_cache.read(last, STATE))
        return _Counts(days, identities.rows)


@frozen
class _DigestPart:
    """Checks a checkpoint's hash and digest."""

    checkpoint: Checkpoint

    def check(self, history: History, _head: Position) -> _Counts:
        _require(still_holds(history, self.checkpoint))
        return _Counts()


@frozen
class _FilePart:
    """Checks the database's own definitions and structure."""

    def check(self, history: History, _head: Position) -> _Counts:
        _require(not (history.log.database.schema_faults() or history.log.database.file_faults()))
        return _Counts()


_Part = _ChainPart | _MonthsPart | _DigestPart | _FilePart


def verified_in_parts(
    history: History, checkpoint: Checkpoint | None, last: int | None, workers: Workers
) -> Verification | None:
    """Returns the verification if all is well, and else None."""
    log, count = history.log, workers.count * _PARTS_PER_WORKER
    try:
        head = history.position(last)
        _require(not checkpoint or checkpoint.seq <= head.seq)
        view_cache, chain_parts = history.view_cache(head), _chain_parts(log, head.seq, count)
    except (_CheckFailed, Refused):
        return None
    # The longest go first.
    parts: list[_Part] = [_DigestPart(checkpoint)] if checkpoint else []
    parts += [*_months_parts(view_cache, count), _FilePart(), *chain_parts]
    results = workers.map(_checked, ((log.path.absolute(), head, part) for part in parts))
    days, rows, event_index, terms_and_corrections = 0, 0, EventIndex(), set[int]()
    for counts in tracked(results, len(parts), "Verifying", history.progress):
        if counts is None:
            return None
        days, rows = days + counts.days, rows + counts.rows
        event_index = event_index.joined(counts.event_index)
        terms_and_corrections.update(counts.terms_and_corrections)
    if view_cache.event_index.agrees_with(event_index) and _are_indexed(
        history, head.seq, terms_and_corrections
    ):
        return Verification((), head.seq, head.hash, days, rows)
    return None


def _checked(book: Location, head: Position, part: _Part) -> _Counts | None:
    """Runs one part on a worker, and returns None if it fails."""
    try:
        log = Log.open(book, read_only=True)
    except Refused as refused:
        LOGGER.warning("A worker cannot open the book. %s", refused)
        return None
    with closing(log):
        try:
            _require((found := log.entry(head.seq)) and position_of(found) == head)
            return part.check(History(log, None), head)
        except (_CheckFailed, Refused, InconsistentEvents):
            return None


def _chain_parts(log: Log, last: int, count: int) -> list[_ChainPart]:
    seqs = sorted({-(-last * number // count) for number in range(1, count + 1)})
    ends = [entry for entry in map(log.entry, seqs) if entry]
    _require(len(ends) == len(seqs))
    return [_ChainPart(after, end) for after, end in zip([None, *ends], ends, strict=False)]


def _months_parts(view_cache: ViewCache, count: int) -> Iterator[_MonthsPart]:
    total = len(view_cache.months)
    wanted = sorted({total * number // count for number in range(count)} - {0})
    cuts = [cut for cut in wanted if view_cache.read(view_cache.closed[cut - 1], STATE)]
    for first, end in pairwise([0, *cuts, total]):
        yield _MonthsPart(view_cache.extract(first, end), first, end)


def _are_indexed(history: History, last: int, terms_and_corrections: set[int]) -> bool:
    """Checks that the database's index finds every term and correction, and each is allowed."""
    log, rules = history.log, RowRules(history, last)
    indexed = {entry.seq for entry in (*log.terms(last), *log.corrections(last))}
    return indexed == terms_and_corrections and not any(rules.wrong_corrections())
