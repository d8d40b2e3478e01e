"""Finds entries of the log by sequence number or ref, without reading the rest."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pydantic_core import from_json

from events.messages import message
from events.problems import Problem
from ledger.audit.log_listing import log_entries, matching
from ledger.common.arguments import Span
from ledger.store.history import History
from ledger.store.log.entry import Entry
from ledger.store.log.event_log import ROWS_PER_READ
from ledger.web.requests.errors import NotFound
from projections.views.audit.audit_rows import LogEntry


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
        """Returns the entry with that ref, or raises `NotFound`."""
        if entry := self.with_ref(ref):
            return entry
        cause = message("no event has this ref, as known at event {seq}", seq=str(self._seq))
        raise NotFound(Problem(cause, message("Look for it in the log"), field="ref", value=ref))

    def _candidates(self, span: Span, investor: str | None, corrections: bool) -> Iterator[int]:
        """Yields the numbers of the events that may match, without building the events."""
        first, last = (day.isoformat() for day in span)
        withdrawing = {entry.seq for entry in self._withdrawals.values()}
        for start in range(1, self._seq + 1, ROWS_PER_READ):
            stop = min(start + ROWS_PER_READ - 1, self._seq)
            for seq, restates, text in self.log.columns(
                ["seq", "restatement", "event"], start, stop
            ):
                fields = from_json(text)
                if (
                    first <= fields["date"] <= last
                    and (investor is None or investor in fields.values())
                    and (not corrections or restates or seq in withdrawing)
                ):
                    yield seq

    def search(
        self, span: Span, investor: str | None, ref: str | None, corrections: bool
    ) -> list[int]:
        """Returns the sequence numbers of what `log` lists with those filters."""
        seqs = list(self._candidates(span, investor, corrections))
        if ref is not None:
            entry = self.with_ref(ref)
            related = (ref, entry.withdraws, entry.withdrawn_by) if entry else ()
            seqs = sorted({each.seq for each in self.log.with_refs(related)}.intersection(seqs))
        if investor is None:
            return seqs
        return [entry.seq for entry in matching(map(self.at, seqs), span, investor, ref)]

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
