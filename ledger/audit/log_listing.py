"""Lists the log for people and scripts."""

import datetime as dt
from collections.abc import Iterable, Iterator

from events.model import withdrawn_by
from ledger.store.history import History, position_of
from projections.views.audit.audit_rows import LogEntry

EXCEPTIONS = ("exception", "error_noted")  # the types that record a departure from the rules


def log_entries(history: History, last: int, first: int = 1) -> Iterator[LogEntry]:
    """Yields the listing's rows from event `first` to `last`, checking the chain."""
    withdrawals = history.withdrawals(last)
    withdrawn = {by.seq: ref for ref, by in withdrawals.items()}
    for entry in history.log.chained(first, last):
        event = history.event_of(entry)
        withdrawal = withdrawals.get(entry.ref)
        yield LogEntry(
            seq=entry.seq,
            recorded_at=position_of(entry).recorded_at,
            posted_by=entry.posted_by,
            batch=entry.batch,
            ref=entry.ref,
            date=event.date,
            type=event.type,
            investor=vars(event).get("investor", ""),
            amount=vars(event).get("amount"),
            withdraws=withdrawn_by(event) or withdrawn.get(entry.seq, ""),
            withdrawn_by=withdrawal.ref if withdrawal else "",
            restatement=entry.restatement,
            accepted_move=bool(entry.accepted_move),
            source_file=entry.source_file,
            source_row=entry.source_row or None,
            source_sha256=entry.source_sha256,
            event=event,
            hash=entry.hash,
        )


def matching(
    entries: Iterable[LogEntry],
    span: tuple[dt.date, dt.date],
    investor: str | None,
    ref: str | None,
    restatements: bool = False,
    posted_by: str | None = None,
    exceptions: bool = False,
) -> Iterator[LogEntry]:
    """Yields the rows that pass every filter of the `log` command."""
    for entry in entries:
        if (
            span[0] <= entry.date <= span[1]
            and (investor is None or investor in (entry.investor, vars(entry.event).get("to")))
            and ref
            in (
                None,
                entry.ref,
                entry.withdraws,
                entry.withdrawn_by,
                vars(entry.event).get("other_ref"),
            )
            and (entry.restatement or not restatements)
            and (entry.type in EXCEPTIONS or not exceptions)
            # Windows spells one user's name in either case.
            and (posted_by is None or posted_by.strip().casefold() == entry.posted_by.casefold())
        ):
            yield entry
