"""The auditor's part of `Ledger`."""

import logging
from collections.abc import Iterator
from decimal import Decimal
from typing import IO, Literal

from events.problems import Problem, Refused
from ledger.arguments import KnownAt, When, investor_id, last_day_of, span_of
from ledger.audit.archive import export_lines
from ledger.audit.beancount import beancount_lines
from ledger.audit.checkpoint import Checkpoint, CheckpointSource, load_checkpoint
from ledger.audit.provenance import LogEntry, log_entries
from ledger.audit.their_figures import read_their_figures, tolerance_of
from ledger.audit.verify import Verification, Verifier
from ledger.figures import Figures
from ledger.files import StrPath, output_file
from ledger.reading import ReadOptions
from projections.views.differences import Diff, diff
from projections.views.identities import final_digest
from projections.views.journal import journal
from projections.views.reconciliation import Difference, reconcile

ExportFormat = Literal["jsonl", "beancount"]


class Auditing(Figures):
    def log(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        ref: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[LogEntry]:
        """The events in the order recorded. `ref` picks one event and its corrections."""
        return list(
            self.iter_log(start, end, investor=investor, ref=ref, as_of=as_of, known_at=known_at)
        )

    def iter_log(
        self,
        start: When = None,
        end: When = None,
        *,
        investor: str | None = None,
        ref: str | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> Iterator[LogEntry]:
        """As `log`, an event at a time."""
        investor, (first, last) = investor_id(investor), span_of(start, end, as_of)
        for entry in log_entries(self._history, self.position(known_at).seq):
            if (
                first <= entry.date <= last
                and (investor is None or investor in (entry.investor, vars(entry.event).get("to")))
                and ref in (None, entry.ref, entry.withdraws, entry.withdrawn_by)
            ):
                yield entry

    def diff(self, known_at: KnownAt, against: KnownAt = None, *, as_of: When = None) -> Diff:
        """How the figures known at one point differ at a later one, by default now."""
        until, timelines = last_day_of(as_of, "as-of"), []
        for point, argument in ((known_at, "known-at"), (against, "against")):
            with self._known(point, argument) as position:
                timelines.append((position, self._history.load(position)))
        (earlier, before), (later, after) = timelines
        # Either side may be the one that lies inside a batch.
        with self._known(later.seq if self._history.ends_batch(earlier) else earlier.seq):
            days = before.days(until, quiet=True), after.days(until)
            return diff(before.timeline, after.timeline, *days)

    def checkpoint(self, known_at: KnownAt = None) -> Checkpoint:
        """What an auditor keeps elsewhere, to show later that history was not rewritten."""
        with self._known(known_at) as position:
            digest = final_digest(self._history.load(position).days())
            return Checkpoint(position.seq, position.hash, digest)

    def verify(
        self, checkpoint: CheckpointSource | None = None, known_at: KnownAt = None
    ) -> Verification:
        """Checks the chain, replays from nothing and checks every identity."""
        kept = None if checkpoint is None else load_checkpoint(checkpoint)
        last = None if known_at is None else self.position(known_at).seq
        if kept and last and last < kept.seq:
            cause = f"this is before the checkpoint, which was taken at event {kept.seq}"
            raise Refused(Problem(cause, "Leave it out", field="known-at", value=str(known_at)))
        return Verifier(self._history, kept, last).run()

    def reconcile(
        self,
        source: StrPath | IO[bytes],
        tolerance: Decimal | int | str = 0,
        *,
        options: ReadOptions | None = None,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> list[Difference]:
        """Where someone else's figures differ from the book's, on the dates that their file has.

        What the reader skipped in the file is logged as a warning.
        """
        allowed, until = tolerance_of(tolerance), last_day_of(as_of, "as-of")
        theirs, notices = read_their_figures(source, self.terms(known_at), options or ReadOptions())
        for notice in notices:
            logging.getLogger("feeledger").warning("%s", notice)
        if not (theirs := {date: rows for date, rows in theirs.items() if date <= until}):
            raise Refused(Problem(f"the file has no figures up to {until}", "Check --as-of"))
        with self._known(known_at) as position:
            return reconcile(
                theirs, self._history.load(position, min(theirs)).days(max(theirs)), allowed
            )

    def export(
        self,
        output: StrPath | IO[bytes],
        format: ExportFormat = "jsonl",  # noqa: A002 - named as the flag is
        *,
        as_of: When = None,
        known_at: KnownAt = None,
    ) -> None:
        """Writes the whole log, which `restore` reads, or a double-entry journal."""
        if format not in ("jsonl", "beancount"):
            raise Refused(
                Problem(
                    "there is no such export",
                    "Use jsonl or beancount",
                    field="format",
                    value=format,
                )
            )
        if format == "jsonl" and as_of is not None:
            cause = "a chain cannot be cut by date, only by what had been recorded"
            raise Refused(Problem(cause, "Use --known-at", field="as-of", value=str(as_of)))
        with self._known(known_at) as position, output_file(output) as file:
            lines = export_lines(self._history.log, position.seq)
            if format == "jsonl" and not self._history.ends_batch(position):
                cause = "this is in the middle of a batch, and a book never holds part of one"
                remedy = "Choose the last event of a batch, or a time"
                raise Refused(Problem(cause, remedy, field="known-at", value=str(known_at)))
            if format == "beancount":
                loaded = self._history.load(position)
                entries = journal(loaded.days(last_day_of(as_of, "as-of")))
                lines = beancount_lines(entries, loaded.timeline.terms, position)
            file.writelines(line.encode() for line in lines)
