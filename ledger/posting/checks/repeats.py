"""Catches an order that comes a second time with no ref to show it, as when its note changed."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping

from events.messages import Keyword, message
from events.model import Event, OrderEvent
from events.problems import Problem, quote
from events.stored import DERIVED_REF_PREFIX, derived_ref, fingerprint
from ledger.posting.drafts import Draft, Origin
from ledger.posting.pending_post import PendingPost
from ledger.store.history import History
from projections.engine import ONE_DAY, Order

_REMEDY = message(
    "If it is the same order, leave it out or name that ref in `replaces`; if it is a "
    "second one, give it a ref of its own"
)


def is_order_without_ref(event: Event | Order) -> bool:
    """Tells whether this is an order whose ref was derived, as its row gave none."""
    return event.ref.startswith(DERIVED_REF_PREFIX) and isinstance(event, Order | OrderEvent)


def describe_order(draft: Draft) -> str:
    order = _order_of(draft)
    return message(
        "{investor}'s {type} of {amount} on {date}",
        investor=order.investor,
        type=Keyword(order.type),
        amount=order.amount or order.asked,
        date=order.date,
    )


def as_first_posted(drafts: list[Draft], history: History, withdrawn: Iterable[str]) -> list[Draft]:
    """Drops the sender's number from each order that is like one which the book has without it.

    That one may have come from the same row, posted while the column of numbers was skipped.
    """
    numbered = {
        place: _order_of(draft)
        for place, draft in enumerate(drafts)
        if draft.origin.has_foreign_refs
        and isinstance(draft.event, Order | OrderEvent)
        and not is_order_without_ref(draft.event)
        and not getattr(draft.event, "replaces", None)
    }
    if not numbered:
        return drafts
    first_day = min(order.date for order in numbered.values())
    orders = [*history.load(history.position(), first_day - ONE_DAY).timeline.orders]
    gone = history.events_with([*withdrawn]).values()
    orders += [Order.of(event) for event in gone if isinstance(event, OrderEvent)]
    earlier = {_order_key(order) for order in orders if is_order_without_ref(order)}
    alike = {place: order.ref for place, order in numbered.items() if _order_key(order) in earlier}
    posted, counts = history.events_with([*alike.values()]), Counter[tuple[Origin, str]]()
    drafts = [*drafts]
    for place in (place for place, ref in alike.items() if ref not in posted):
        _, _, origin, row = drafts[place]
        event = drafts[place].whole().model_copy(update={"ref": ""})
        counts[key := (origin, fingerprint(event))] += 1
        event = event.model_copy(update={"ref": derived_ref(key[1], counts[key])})
        drafts[place] = Draft.of(event, origin, row)
    return drafts


def repeated_orders(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses an order with no ref that differs from one of another file only in its note.

    One that has the same note too can only equal an order with a ref of its own, as it would
    otherwise be a duplicate. It gets a notice.
    """
    drafts, live = post.drafts, post.before.timeline.orders
    if not drafts or (not live and drafts[0].origin is drafts[-1].origin):
        return
    without_ref = [
        (draft, _order_of(draft))
        for draft in drafts
        if is_order_without_ref(draft.event)
        and not getattr(draft.event, "replaces", None)
        and draft.event.ref not in post.withdrawn_refs
    ]
    if not without_ref:
        return
    dates = {order.date for _, order in without_ref}
    similar = _SimilarOrders(post, dates)
    for draft, order in without_ref:
        if refs := similar.refs_by_note(order, draft.origin):
            yield from _compare_notes(draft, refs)


def _compare_notes(draft: Draft, refs: Mapping[str | None, str]) -> Iterator[Problem | str]:
    if (same := refs.get(draft.whole().note)) is None:
        note, ref = next(iter(refs.items()))
        cause = message(
            "{draft} has no ref, and is like {ref}, which has {said}",
            draft=describe_order(draft),
            ref=ref,
            said=message("the note {note}", note=quote(note)) if note else message("no note"),
        )
        yield draft.problem(cause, _REMEDY)
    elif not same.startswith(DERIVED_REF_PREFIX):
        cause = message(
            "{draft} has no ref, and counts as new though it equals {same}",
            draft=describe_order(draft),
            same=same,
        )
        yield draft.notice(cause, message("If they are one order, void {ref}", ref=draft.event.ref))


def _order_of(draft: Draft) -> Order:
    if isinstance(draft.event, Order):
        return draft.event
    assert isinstance(draft.event, OrderEvent)
    return Order.of(draft.event)


def _order_key(order: Order) -> Hashable:
    """Returns what two orders must share to be similar: all but their ref, note and time."""
    details = order.details._replace(time=None) if order.details.time is not None else order.details
    return order.date, order.type, order.investor, order.amount, details


class _SimilarOrders:
    """Groups the orders of some dates, in the book or the batch, by all but ref and note."""

    def __init__(self, post: PendingPost, dates: set[dt.date]) -> None:
        self._history, drafts = post.history, post.drafts
        self._drafts = {d.event.ref: d for d in drafts if isinstance(d.event, Order | OrderEvent)}
        self._alike: dict[Hashable, list[Order]] = defaultdict(list)
        self._refs: dict[Hashable, dict[str | None, str]] = {}
        for order in (*post.before.timeline.orders, *map(_order_of, self._drafts.values())):
            if order.date in dates and order.ref not in post.withdrawn_refs:
                self._alike[_order_key(order)].append(order)

    def refs_by_note(self, order: Order, origin: Origin) -> dict[str | None, str]:
        """Returns a ref for each note of the orders like this one, leaving out its own file's."""
        if len(alike := self._alike[order_key := _order_key(order)]) == 1:
            return {}
        time = order.details.time
        if (key := (order_key, time, origin)) not in self._refs:
            refs = [each.ref for each in alike if not time or each.details.time in (None, time)]
            drafts = [self._drafts[ref] for ref in refs if ref in self._drafts]
            events = [*self._history.events_with(refs).values()]
            events += [draft.whole() for draft in drafts if draft.origin != origin]
            self._refs[key] = {event.note: event.ref for event in events}
        return self._refs[key]
