"""Takes the book elsewhere: as its whole log, or as a double-entry journal."""

from collections.abc import Iterator
from typing import Literal

from events.problems import Problem, Refused
from ledger.arguments import When, until
from ledger.audit.archive import export_lines
from ledger.audit.beancount import beancount_lines
from ledger.store.known import Known
from projections.views.journal import journal

ExportFormat = Literal["jsonl", "beancount"]


def exported(known: Known, how: ExportFormat, as_of: When) -> Iterator[str]:
    if how == "beancount":
        loaded = known.whole()
        entries = journal(loaded.days(until(as_of)))
        return beancount_lines(entries, loaded.timeline.terms, known.position)
    if how != "jsonl":
        remedy = "Use jsonl or beancount"
        raise Refused(Problem("there is no such export", remedy, field="format", value=how))
    if as_of is not None:
        cause = "a chain cannot be cut by date, only by what had been recorded"
        raise Refused(Problem(cause, "Use --known-at", field="as-of", value=str(as_of)))
    if not known.history.ends_batch(known.position):
        cause = "this is in the middle of a batch, and a book never holds part of one"
        remedy = "Choose the last event of a batch, or a time"
        raise Refused(Problem(cause, remedy, field="known-at", value=str(known.position.seq)))
    return export_lines(known.history.log, known.position.seq)
