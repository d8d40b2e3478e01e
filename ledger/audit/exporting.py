"""Takes the book elsewhere: as its whole log, or as a double-entry journal."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal

from events.problems import Problem, Refused
from ledger.arguments import When, until
from ledger.audit.archive import export_lines
from ledger.audit.beancount import beancount_lines
from ledger.store.known import Known
from projections.views.journal import Assertion, Journal, Transaction

ExportFormat = Literal["jsonl", "beancount"]


def exported(known: Known, how: ExportFormat, as_of: When) -> Iterator[str]:
    if how == "beancount":
        return beancount_lines(_journal(known, until(as_of)), known.terms, known.position)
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


def _journal(known: Known, last: dt.date) -> Iterator[Transaction | Assertion]:
    loaded = known.whole()
    journal = Journal(loaded.timeline.agreement.posted_from)
    for day in loaded.days(last):
        yield from journal.of_day(day)
    if known.keeps_cash:
        yield from journal.between_days(*known.after_the_last_day(last))
