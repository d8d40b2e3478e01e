"""Exports a book as its whole log, a double-entry journal or an SQLite database."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal

from events.messages import message
from events.problems import Problem, Refused
from ledger.audit.archive import export_lines
from ledger.audit.beancount import beancount_lines
from ledger.common.arguments import When, until
from ledger.common.files import PathOrFile, output_file
from ledger.common.progress import LOGGER
from ledger.people.people_register import NOT_RESTORED
from ledger.store.snapshot import BookSnapshot
from projections.views.audit.journal import Assertion, Journal, Transaction

ExportFormat = Literal["jsonl", "beancount", "sqlite"]


def export(
    snapshot: BookSnapshot,
    ledger: object,
    output: PathOrFile,
    how: ExportFormat,
    as_of: When,
    people: bool,
) -> None:
    """Writes the export, whole or not at all. `ledger` has the methods that give the listings."""
    if how == "sqlite":
        from ledger.audit.sqlite_export import export_sqlite

        state = {"as_of": as_of, "known_at": snapshot.position.seq}
        export_sqlite(
            snapshot, lambda each: each.iterate(ledger, **state), until(as_of), output, people
        )
        return
    with output_file(output) as file:
        file.writelines(line.encode() for line in _lines(snapshot, how, as_of, people))


def _lines(snapshot: BookSnapshot, how: ExportFormat, as_of: When, people: bool) -> Iterator[str]:
    """Returns the lines of an export in one of the text formats."""
    if how == "beancount":
        if people:
            cause, remedy = "a journal holds no personal data", "Use jsonl or sqlite"
            raise Refused(Problem(cause, remedy, field="--people"))
        return beancount_lines(_journal(snapshot, until(as_of)), snapshot.terms, snapshot.position)
    if how != "jsonl":
        remedy = "Use jsonl, beancount or sqlite"
        raise Refused(Problem("there is no such export", remedy, field="format", value=how))
    if as_of is not None:
        cause = "a chain cannot be cut by date, only by what had been recorded"
        raise Refused(Problem(cause, "Use --known-at", field="as-of", value=str(as_of)))
    require_whole_batch(snapshot)
    if not people and set(snapshot.history.log.personal.kinds()) - {NOT_RESTORED}:
        LOGGER.warning("This export has no personal data. For a whole backup, add --people.")
    return export_lines(snapshot.history, snapshot.position.seq, people=people)


def require_whole_batch(snapshot: BookSnapshot) -> None:
    """Refuses to export the log up to a point that is inside a post."""
    if not snapshot.history.ends_batch(snapshot.position):
        cause = message("this is in the middle of a batch, and a book never holds part of one")
        remedy = message("Choose the last event of a batch, or a time")
        raise Refused(Problem(cause, remedy, field="known-at", value=str(snapshot.position.seq)))


def _journal(snapshot: BookSnapshot, last: dt.date) -> Iterator[Transaction | Assertion]:
    """Yields the journal's entries up to the end of `last`."""
    loaded = snapshot.whole()
    journal = Journal(loaded.timeline.terms_history.posted_from)
    for day in loaded.days(last):
        yield from journal.of_day(day)
    if snapshot.keeps_cash:
        yield from journal.between_days(*snapshot.after_the_last_day(last))
