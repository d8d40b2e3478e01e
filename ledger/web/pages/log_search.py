"""Finds entries of the log by sequence number or ref, without reading the rest."""

from collections.abc import Iterable, Iterator, Set
from typing import Any, NamedTuple

from pydantic_core import from_json

from events.messages import message
from events.problems import Problem
from events.stored import encode
from ledger.audit.log_listing import EXCEPTIONS, log_entries
from ledger.common.arguments import Span, When
from ledger.store.history import History
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import ROWS_PER_READ
from ledger.web.books.reader import PageLedger
from ledger.web.requests.errors import NotFound
from projections.views.audit.audit_rows import LogEntry

_PARTIES = ("investor", "to")


class LogLine(NamedTuple):
    """Pairs an entry with the one that it voided or replaced."""

    entry: LogEntry
    withdrawn: LogEntry | None


class LogSearch(History):
    """Finds entries in the log up to `seq`. Each shows what had withdrawn it by then."""

    def __init__(self, history: History, seq: int) -> None:
        super().__init__(history.log, None)
        self._seq, self._withdrawals = seq, history.withdrawals(seq)

    def withdrawals(self, seq: int) -> dict[str, Entry]:
        return self._withdrawals

    def at(self, seq: int) -> LogEntry:
        return next(log_entries(self, seq, seq))

    def with_ref(self, ref: str) -> LogEntry | None:
        found = [entry.seq for entry in self.log.with_refs([ref]) if entry.seq <= self._seq]
        return self.at(found[0]) if found else None

    def require(self, ref: str) -> LogEntry:
        """Returns the entry with that ref, or raises `NotFound`. A plan's deal gives its plan."""
        if entry := self.with_ref(ref):
            return entry
        if (entry := self.with_ref(ref.rpartition("/")[0])) and entry.type == "plan":
            return entry
        cause = message("no event has this ref, as known at event {seq}", seq=str(self._seq))
        raise NotFound(Problem(cause, message("Look for it in the log"), field="ref", value=ref))

    def _stored(self) -> Iterator[tuple[int, str, dict[str, Any]]]:
        """Yields each event's number, restatement and fields, without building the events."""
        aside = self.log.set_aside(self._seq)
        for start in range(1, self._seq + 1, ROWS_PER_READ):
            stop = min(start + ROWS_PER_READ - 1, self._seq)
            rows = self.log.columns(["seq", "restatement", "event"], start, stop)
            for seq, restates, text in rows:
                try:
                    fields = from_json(aside[seq].event if seq in aside else text)
                    fields["date"] = str(fields["date"])
                except (ValueError, TypeError, KeyError):
                    fields = from_json(encode(self.at(seq).event))  # which names a faulty row
                yield seq, restates, fields

    def investors(self) -> set[str]:
        """Returns everyone whom an event names, even one that was withdrawn."""
        return {who for *_, fields in self._stored() for who in map(fields.get, _PARTIES) if who}

    def search(
        self,
        span: Span,
        investors: Set[str] | None,
        ref: str | None,
        corrections: bool,
        exceptions: bool,
    ) -> list[int]:
        """Returns the sequence numbers of the events that pass those filters."""
        first, last = (day.isoformat() for day in span)
        withdrawing = {entry.seq for entry in self._withdrawals.values()}
        seqs = [
            seq
            for seq, restates, fields in self._stored()
            if first <= fields["date"] <= last
            and (investors is None or not investors.isdisjoint(map(fields.get, _PARTIES)))
            and (not corrections or restates or seq in withdrawing)
            and (not exceptions or fields["type"] in EXCEPTIONS)
        ]
        if ref is None:
            return seqs
        entry = self.with_ref(ref)
        related = (ref, entry.withdraws, entry.withdrawn_by) if entry else ()
        return sorted({each.seq for each in self.log.with_refs(related)}.intersection(seqs))

    def in_order(self, seqs: Iterable[int]) -> Iterator[LogEntry]:
        wanted = set(seqs)
        return (entry for entry in log_entries(self, self._seq) if entry.seq in wanted)

    def lines(self, seqs: Iterable[int]) -> list[LogLine]:
        return [LogLine(entry, self.with_ref(entry.withdraws)) for entry in map(self.at, seqs)]

    def latest_corrections(self, most: int) -> list[tuple[LogEntry, int]]:
        """Returns the newest corrections first, each with the last event before its batch.

        A restatement that withdraws nothing, such as a late order, is shown by its first event.
        """
        withdrawing = self._withdrawals.values()
        restated = self.log.restating_batches(self._seq)
        late = (restated[batch] for batch in restated.keys() - {e.batch for e in withdrawing})
        seqs = sorted((*(entry.seq for entry in withdrawing), *late), reverse=True)
        return [(entry, self.batch_of(entry)[0] - 1) for entry in map(self.at, seqs[:most])]

    def batch_of(self, entry: LogEntry) -> range:
        """Returns the sequence numbers of the post that brought the entry."""
        return self.log.batch(entry.batch, self._seq)


def named_in_log(ledger: PageLedger, as_of: When, known_at: int) -> set[str]:
    return LogSearch(ledger.history, known_at).investors()
