"""Points out cash that may be missing at a valuation, since unposted cash looks like a gain."""

import datetime as dt
from collections.abc import Container, Iterator

from events.messages import listed_clauses, message
from events.model import Valuation
from events.problems import counted
from ledger.posting.notices.cash.debt_wording import describe_debt
from ledger.posting.notices.of_waiting import short_of_cash
from ledger.posting.pending_post import PendingPost
from projections.engine import Order, basis_of, pending_orders
from projections.views.cash.debts import FACTS, unpaid


def _new_valuations(post: PendingPost) -> list[Valuation]:
    """Returns the post's own live valuations, from the day on which the book keeps cash."""
    start = post.timeline.terms_history.posted_from
    return [v for v in post.timeline.valuations if v.ref in post.draft_by_ref and v.date >= start]


def overdue_balances(post: PendingPost) -> Iterator[str]:
    """Names the balances that are overdue on the day of the post's last valuation."""
    if not (valuations := _new_valuations(post)):
        return
    valuation = valuations[-1]
    pending = pending_orders(post.timeline, post.effects.last)
    if not (overdue := post.debts_after.overdue(valuation.date, pending)):
        return
    days = post.timeline.terms_history.on(valuation.date).terms.settlement_days
    debts = [
        message("{party} since {since}", party=describe_debt(post, party, owed), since=since)
        for party, (owed, since) in overdue.items()
    ]
    effect = message("Under this basis they move no figure.")
    if basis_of(valuation, post.timeline.terms_history) == "total_assets":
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


def _deals_or_charges(post: PendingPost) -> bool:
    """Tells whether the post deals, closes a period, or values a day on which money falls due."""
    if post.effects.closed or post.effects.dealt:
        return True
    days = {each.date for each in _new_valuations(post)}
    movements = post.debts_after.movements if days else ()
    return any(each.date in days and each.type not in FACTS for each in movements)


def _unsettled(post: PendingPost, investors: Container[str]) -> list[Order]:
    """Returns those investors' subscriptions that have dealt since their balance was last zero."""
    since = {
        investor: owed.open_since
        for (account, investor), owed in post.debts_after.on(dt.date.max).items()
        if account == "subscriptions" and investor in investors
    }
    debts = post.debts_since(min(since.values(), default=dt.date.max))
    dealt = {m.ref for m in debts.movements if m.date >= since.get(m.investor, dt.date.max)}
    return [o for o in debts.timeline.orders if o.type == "subscription" and o.ref in dealt]


def unpaid_subscriptions(post: PendingPost) -> Iterator[str]:
    """Names the subscriptions, dealt or pending, for which no cash is posted."""
    if not _deals_or_charges(post):
        return
    pending = pending_orders(post.timeline, post.effects.last)
    if not (short := post.debts_after.unfunded(pending)):
        return
    waiting = [wait.order for wait in short_of_cash(post)]
    known = {order.investor for order in waiting}  # there is no need to guess which are theirs
    others = [order for order in _unsettled(post, short) + pending if order.investor not in known]
    named = [
        message(
            "{ref}, {investor}'s of {date}, {left}",
            ref=order.ref,
            investor=order.investor,
            date=order.date,
            left=post.money(left),
        )
        for theirs in unpaid(short, waiting + others, post.places).values()
        for order, left in theirs
    ]
    if named:
        notice = message(
            "No cash is posted for these subscriptions: {list}.", list=listed_clauses(named)
        )
        if post.timeline.terms.valuation_basis == "total_assets":
            notice += message(" Any that is in the custodian's total counts as a gain until it is.")
        yield notice
