"""What is owed, as it was known at one point of the log."""

import datetime as dt

from events.model import CashOut, PaymentOrder
from events.problems import Problem, Refused
from ledger.arguments import Span
from ledger.store.known import Known
from ledger.store.log import Log
from projections.engine.timeline import Timeline
from projections.views.owed import CashBook


def cash_book(known: Known, investor: str | None = None) -> CashBook:
    """Refuses an investor whom nothing names."""
    timeline, moved = known.whole().timeline, known.movements(Span(dt.date.min, dt.date.max))
    book = CashBook(timeline, moved, _batches_of(timeline, known.history.log))
    if investor is not None and not book.names(investor):
        cause, remedy = "no live event names this investor", "Check the id in `feeledger owed`"
        raise Refused(Problem(cause, remedy, field="investor", value=investor))
    return book


def _batches_of(timeline: Timeline, log: Log) -> dict[str, int]:
    """The post that brought each order and payment. A correction keeps its original's place."""
    if not any(type(event) is PaymentOrder for event in timeline.cash):
        return {}
    paying = (event for event in timeline.cash if isinstance(event, PaymentOrder | CashOut))
    firsts = {event.ref: timeline.first_ref(event.ref) for event in paying}
    batches = {entry.ref: entry.batch for entry in log.with_refs(list(firsts.values()))}
    return {ref: batches[first] for ref, first in firsts.items()}
