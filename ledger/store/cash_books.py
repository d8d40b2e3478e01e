"""Loads what is owed, with the payment orders and payments, from a snapshot of the book."""

import datetime as dt

from events.model import CashOut, PaymentOrder
from ledger.common.arguments import Span
from ledger.store.log.event_log import Log
from ledger.store.snapshot import ALL_CASH, PAYMENTS, BookSnapshot
from projections.engine import Timeline
from projections.views.cash.owed import CashBook, Owed, OwedMovement, listed


def cash_book(
    snapshot: BookSnapshot,
    since: dt.date,
    until: dt.date = dt.date.max,
    history: Timeline | None = None,
) -> CashBook:
    """Returns a cash book whose balances are right from the end of `since` to that of `until`."""
    debts = snapshot.debts(since, until)
    history = history or snapshot.views.timeline_of(PAYMENTS, until)
    return CashBook(debts, history, _batches_of(history, snapshot.history.log))


def owed_on(snapshot: BookSnapshot, until: dt.date, investor: str | None = None) -> list[Owed]:
    """Returns the open balances at the end of that day."""
    check_party(snapshot, investor)
    if not snapshot.keeps_cash:
        return []
    return list(cash_book(snapshot, until, until).owed(until, investor))


def movements_to(
    snapshot: BookSnapshot, until: dt.date, investor: str | None
) -> list[OwedMovement]:
    """Returns every movement of what is owed, up to the end of that day."""
    check_party(snapshot, investor)
    moved = snapshot.movements(Span(dt.date.min, until))
    return list(listed(moved, snapshot.terms.minor_unit, investor))


def check_party(snapshot: BookSnapshot, investor: str | None) -> None:
    """Refuses an investor whom no order names, and no cash event either."""
    if investor is None or snapshot.views.has_dealt(investor):
        return
    cash = snapshot.views.timeline_of(ALL_CASH, dt.date.max).cash
    if not any(event.investor == investor for event in cash):
        snapshot.check_investor(investor)


def _batches_of(timeline: Timeline, log: Log) -> dict[str, int]:
    """Returns the post that brought each payment or its order. A correction keeps the first."""
    if not any(type(event) is PaymentOrder for event in timeline.cash):
        return {}
    paying = (e for e in timeline.cash if isinstance(e, PaymentOrder | CashOut))
    firsts = {event.ref: timeline.first_ref(event.ref) for event in paying}
    batches = {entry.ref: entry.batch for entry in log.with_refs(list(firsts.values()))}
    return {ref: batches[first] for ref, first in firsts.items()}
