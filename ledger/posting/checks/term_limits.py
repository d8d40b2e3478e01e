"""Refuses what goes against a minimum or the lock-up, unless the post makes an exception."""

from collections.abc import Iterator
from operator import attrgetter
from typing import get_args

from events import stored
from events.messages import Keyword, message
from events.model import ExceptionMade, Limit, OrderEvent, Plan
from events.problems import Hint, Problem, counted
from ledger.posting.drafts import Draft
from ledger.posting.pending_post import PendingPost
from projections.engine import Order
from projections.views.changes.breaches import Breach, breaches


def broken_limits(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses each breach or, under --exception, adds an event that records it."""
    found, reason = _breaches_of(post), post.options.exception
    if reason and post.drafts and not found:
        yield message("No order goes against a minimum or a lock-up, so no exception is recorded.")
    made = []
    for breach in sorted(found, key=lambda each: post.draft_by_ref[each.order.ref].row):
        draft, cause = post.draft_by_ref[breach.order.ref], _cause(post, breach)
        if reason:
            made.append(Draft.of(_exception(breach, reason), draft.origin, draft.row))
            yield draft.notice(cause, message("An exception is recorded"))
        else:
            remedy = message("Correct it or, if the manager allows it, give --exception REASON")
            field = next((f for f in ("units", "amount") if getattr(draft.event, f, None)), "")
            yield draft.problem(cause, remedy, field, Hint("exception"))
    post.add_records(made)


def _breaches_of(post: PendingPost) -> list[Breach]:
    terms, limits = (each.terms for each in post.timeline.terms_history.versions), get_args(Limit)
    if not any(any(each.stated_values(attrgetter(limit))) for each in terms for limit in limits):
        return []
    refs = {each.ref for each in post.added if isinstance(each, Order | OrderEvent | Plan)}
    after = post.after
    return breaches(after.timeline, after.start, after.days(quiet=True), refs) if refs else []


def _exception(breach: Breach, reason: str) -> ExceptionMade:
    order = breach.order
    made = ExceptionMade(
        date=order.date,
        investor=order.investor,
        other_ref=order.ref,
        limit=breach.limit,
        reason=reason,
    )
    return made.model_copy(update={"ref": stored.derived_ref(stored.fingerprint(made), 1)})


def _cause(post: PendingPost, breach: Breach) -> str:
    order, limit = breach.order, getattr(breach.scheme, breach.limit)
    who, kind = order.investor, Keyword(order.type)
    if breach.free_from:
        return message(
            "{investor}'s {type} would take {amount} that was bought within the lock-up of "
            "{months}, which ends on {date}",
            investor=who,
            type=kind,
            amount=post.money(breach.amount),
            months=counted(limit, "month"),
            date=breach.free_from,
        )
    if breach.limit == "minimum_holding":
        return message(
            "at the latest figures, {investor}'s {type} would leave {amount}, which is under "
            "minimum_holding ({limit})",
            investor=who,
            type=kind,
            amount=post.money(breach.amount),
            limit=limit,
        )
    if order.amount is None:
        return message(
            "{investor}'s plan has no first subscription of at least minimum_first ({limit}) "
            "before it",
            investor=who,
            limit=limit,
        )
    return message(
        "{investor}'s first subscription, {amount}, is under minimum_first ({limit})"
        if breach.limit == "minimum_first"
        else "{investor}'s further subscription, {amount}, is under minimum_further ({limit})",
        investor=who,
        amount=order.amount,
        limit=limit,
    )
