"""What is owed, as it was known at one point of the log."""

import datetime as dt
from collections.abc import Collection

from events.model import CashOut, PaymentOrder
from ledger.common.arguments import Span
from ledger.store.cache.event_index import Kind
from ledger.store.log.event_log import Log
from ledger.store.snapshot import BookSnapshot
from projections.engine import Timeline
from projections.views.cash.owed import CashBook, Owed, OwedMovement, listed

PAYMENTS = Kind.INSTRUCTION, Kind.CASH_OUT
ALL_CASH = *PAYMENTS, Kind.OTHER_CASH


def cash_book(
    snapshot: BookSnapshot,
    since: dt.date,
    until: dt.date = dt.date.max,
    kinds: Collection[Kind] = PAYMENTS,
) -> CashBook:
    """Its balances are good from the end of `since` to the end of `until`."""
    debts, history = snapshot.debts(since, until), snapshot.views.timeline_of(kinds, until)
    return CashBook(debts, history, _batches_of(history, snapshot.history.log))


def owed_on(snapshot: BookSnapshot, until: dt.date, investor: str | None = None) -> list[Owed]:
    check_party(snapshot, investor)
    return (
        list(cash_book(snapshot, until, until).owed(until, investor)) if snapshot.keeps_cash else []
    )


def movements_to(
    snapshot: BookSnapshot, until: dt.date, investor: str | None
) -> list[OwedMovement]:
    check_party(snapshot, investor)
    moved = snapshot.movements(Span(dt.date.min, until))
    return list(listed(moved, snapshot.terms.minor_unit, investor))


def check_party(snapshot: BookSnapshot, investor: str | None) -> None:
    """Cash may name an investor before any order does."""
    if investor is None or snapshot.views.has_dealt(investor):
        return
    cash = snapshot.views.timeline_of(ALL_CASH, dt.date.max).cash
    if not any(event.investor == investor for event in cash):
        snapshot.check_investor(investor)


def _batches_of(timeline: Timeline, log: Log) -> dict[str, int]:
    """The post that brought each order and payment. A correction keeps its original's place."""
    if not any(type(event) is PaymentOrder for event in timeline.cash):
        return {}
    paying = (e for e in timeline.cash if isinstance(e, PaymentOrder | CashOut))
    firsts = {event.ref: timeline.first_ref(event.ref) for event in paying}
    batches = {entry.ref: entry.batch for entry in log.with_refs(list(firsts.values()))}
    return {ref: batches[first] for ref, first in firsts.items()}
