"""Cash that nobody posted looks like a gain, so a valuation names what may be missing."""

from collections.abc import Iterator

from events.messages import listed_clauses, message
from events.model import Valuation
from events.problems import counted
from ledger.posting.notices.cash.review import CashReview
from projections.engine import pending_orders
from projections.views.cash.debts import FACTS, unpaid


def of_valuations(post: CashReview) -> Iterator[str]:
    posted = {draft.event.ref for draft in post.drafts}
    valuations = [
        each
        for each in post.timeline.valuations
        if each.ref in posted and each.date >= post.posted_from
    ]
    if valuations:
        yield from _overdue(post, valuations[-1])
    days = {each.date for each in valuations}
    is_busy = post.found.closed or post.found.dealt
    if is_busy or (
        days and any(m.date in days and m.type not in FACTS for m in post.after.movements)
    ):
        yield from _unpaid(post)


def _overdue(post: CashReview, valuation: Valuation) -> Iterator[str]:
    if not (overdue := post.after.overdue(valuation.date)):
        return
    days = post.timeline.terms_history.on(valuation.date).terms.settlement_days
    debts = [
        message("{party} since {since}", party=post.debt(party, owed), since=since)
        for party, (owed, since) in overdue.items()
    ]
    effect = message("Under this basis they move no figure.")
    if post.is_total([valuation]):
        owed = sum(owed for owed, _ in overdue.values())
        effect = message(
            "Had they settled, the value would be {owed} lower."
            if owed < 0
            else "Had they settled, the value would be {owed} higher.",
            owed=post.money(abs(owed)),
        )
        effect += message(" If that cash has moved, post it.")
    yield message(
        "Open for over {days} on {date}: {list}. {effect}",
        days=counted(days, "day"),
        date=valuation.date,
        list=listed_clauses(debts),
        effect=effect,
    )


def _unpaid(post: CashReview) -> Iterator[str]:
    pending = pending_orders(post.timeline, post.found.last)
    if not (short := post.after.unfunded(pending)):
        return
    orders = {order.ref: order for order in post.timeline.orders}
    opening = (post.after.opening.get(("subscriptions", investor)) for investor in short)
    if unpaid_since := min(
        (owed.since for owed in opening if owed and owed.amount < 0), default=None
    ):
        known = {order.ref for order in post.before.timeline.orders}
        orders |= {o.ref: o for o in post.reaching(unpaid_since).orders if o.ref not in known}
    found = unpaid(short, orders.values(), post.places)
    named = [
        message(
            "{ref}, {investor}'s of {date}, {left}",
            ref=order.ref,
            investor=order.investor,
            date=order.date,
            left=post.money(left),
        )
        for theirs in found.values()
        for order, left in theirs
    ]
    if named:
        notice = message(
            "No cash is posted for these subscriptions: {list}.", list=listed_clauses(named)
        )
        if post.timeline.terms.valuation_basis == "total_assets":
            notice += message(" Any that is in the custodian's total counts as a gain until it is.")
        yield notice
