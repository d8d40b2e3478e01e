"""Catches an order that comes a second time with no ref to show it, as when its note changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Sequence

from events.messages import Keyword, message
from events.model import Event, OrderEvent
from events.problems import quote, refuse_any
from events.stored import DERIVED_REF_PREFIX
from ledger.posting.drafts import Draft, Origin
from ledger.store.history import History
from projections.engine import Order

_REMEDY = message(
    "If it is the same order, leave it out or name that ref in `replaces`; if it is a "
    "second one, give it a ref of its own"
)


def is_order_without_ref(event: Event | Order) -> bool:
    return event.ref.startswith(DERIVED_REF_PREFIX) and isinstance(event, Order | OrderEvent)


def described(draft: Draft) -> str:
    order = _order_of(draft)
    return message(
        "{investor}'s {type} of {amount} on {date}",
        investor=order.investor,
        type=Keyword(order.type),
        amount=order.amount or order.asked,
        date=order.date,
    )


def sent_again(
    drafts: Sequence[Draft], live: Sequence[Order], withdrawn: Sequence[Event], history: History
) -> list[str]:
    """Refuses those that differ from an order of another file only in their note.

    One that does not differ even there can only be the twin of an order that has a ref of its own.
    It gets a notice.
    """
    if not drafts or (not live and drafts[0].origin is drafts[-1].origin):
        return []
    gone = {event.ref for event in withdrawn}
    fresh = [
        (draft, _order_of(draft))
        for draft in drafts
        if is_order_without_ref(draft.event)
        and not getattr(draft.event, "replaces", None)
        and draft.event.ref not in gone
    ]
    if not fresh:
        return []
    twins = _Twins(drafts, live, gone, {order.date for _, order in fresh}, history)
    problems, notices = [], []
    for draft, order in fresh:
        if not (refs := twins.by_note(order, draft.origin)):
            continue
        if (same := refs.get(draft.whole().note)) is None:
            note, ref = next(iter(refs.items()))
            said = message("the note {note}", note=quote(note)) if note else message("no note")
            cause = message(
                "{draft} has no ref, and is like {ref}, which has {said}",
                draft=described(draft),
                ref=ref,
                said=said,
            )
            problems.append(draft.problem(cause, _REMEDY))
        elif not same.startswith(DERIVED_REF_PREFIX):
            cause = message(
                "{draft} has no ref, and was added though it equals {same}",
                draft=described(draft),
                same=same,
            )
            notices.append(
                str(
                    draft.problem(
                        cause, message("If they are one order, void {ref}", ref=order.ref)
                    )
                )
            )
    refuse_any(problems)
    return notices


def _order_of(draft: Draft) -> Order:
    if isinstance(draft.event, Order):
        return draft.event
    assert isinstance(draft.event, OrderEvent)
    return Order.of(draft.event)


def _substance(order: Order) -> Hashable:
    details = order.details._replace(time=None) if order.details.time is not None else order.details
    return order.date, order.type, order.investor, order.amount, details


class _Twins:
    """The orders of some dates, in the book or in the batch, by all but their ref and note."""

    def __init__(
        self,
        drafts: Sequence[Draft],
        live: Sequence[Order],
        gone: set[str],
        dates: set[dt.date],
        history: History,
    ) -> None:
        self._history = history
        self._drafts = {d.event.ref: d for d in drafts if isinstance(d.event, Order | OrderEvent)}
        self._alike: dict[Hashable, list[Order]] = defaultdict(list)
        self._found: dict[Hashable, dict[str | None, str]] = {}
        for order in (*live, *map(_order_of, self._drafts.values())):
            if order.date in dates and order.ref not in gone:
                self._alike[_substance(order)].append(order)

    def by_note(self, order: Order, origin: Origin) -> dict[str | None, str]:
        """A ref for each note that its twins have. Rows of one file are never twins."""
        if len(alike := self._alike[substance := _substance(order)]) == 1:
            return {}
        time = order.details.time
        if (key := (substance, time, origin)) not in self._found:
            refs = [each.ref for each in alike if not time or each.details.time in (None, time)]
            drafts = [self._drafts[ref] for ref in refs if ref in self._drafts]
            events = [*self._history.events_with(refs).values()]
            events += [draft.whole() for draft in drafts if draft.origin != origin]
            self._found[key] = {event.note: event.ref for event in events}
        return self._found[key]
