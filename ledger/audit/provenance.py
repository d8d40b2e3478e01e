"""The log, listed for people and scripts."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from events.model import Event, withdrawn_by
from ledger.store.history import History, position_of


@frozen
class LogEntry:
    """An event with its provenance. `withdrawn_by` is the ref that voided or replaced it."""

    seq: int
    recorded_at: dt.datetime
    posted_by: str
    batch: int
    ref: str
    date: dt.date
    type: str
    investor: str
    amount: Decimal | str | None
    withdraws: str
    withdrawn_by: str
    restatement: str
    accepted_move: bool
    source_file: str
    source_row: int | None
    source_sha256: str
    event: Event
    hash: str


def log_entries(history: History, last: int, first: int = 1) -> Iterator[LogEntry]:
    withdrawals = history.withdrawals(last)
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
            withdraws=withdrawn_by(event) or "",
            withdrawn_by=withdrawal.ref if withdrawal else "",
            restatement=entry.restatement,
            accepted_move=bool(entry.accepted_move),
            source_file=entry.source_file,
            source_row=entry.source_row or None,
            source_sha256=entry.source_sha256,
            event=event,
            hash=entry.hash,
        )
