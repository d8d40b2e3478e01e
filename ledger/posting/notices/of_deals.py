"""Points out orders that may not deal as their poster expects."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from events.messages import Percent, listed, listed_clauses, message
from ledger.posting.pending_post import PendingPost


def late_orders(post: PendingPost) -> Iterator[str]:
    """Names the new orders that deal in a closed period, unless the post is a restatement."""
    if post.effects.restates:
        return
    for date, late in groupby(post.effects.into_closed, attrgetter("date")):
        yield message(
            "The dealing day of {ref} is {date}, in a period that was already closed and at a "
            "price that was already known. Check that the order came in time.",
            ref=listed_clauses([deal.ref for deal in late]),
            date=date,
        )


def empty_orders(post: PendingPost) -> Iterator[str]:
    """Names the orders that came to no units. One whose investor holds none is a shortfall."""
    empty = [d for d in post.effects.empty_deals if d.by_units.number or not d.fell_short]
    if orders := [deal for deal in empty if not deal.details.plan]:
        notice = message(
            "These orders come to no units at their day's price, so they deal nothing and wait no "
            "longer: {list}.",
            list=listed([f"{deal.ref} ({deal.investor})" for deal in orders]),
        )
        if post.timeline.terms_history.keeps_cash and any(d.type == "subscription" for d in orders):
            notice += message(
                " Any money that came for them stays on `subscriptions`, for a larger order or a "
                "cash_out."
            )
        yield notice
    if savers := sorted({deal.investor for deal in empty if deal.details.plan}):
        yield message(
            "What these savers have paid in buys no unit yet, and waits for more: {list}.",
            list=listed(savers),
        )


def second_percentages(post: PendingPost) -> Iterator[str]:
    """Names an order for a percentage of a stake that another such order has just reduced."""
    for first, second in post.effects.parts_of_the_rest:
        yield message(
            "{ref} takes {part} of what {other_ref} leaves, not of the whole holding. If it was "
            "meant to take the rest, replace it with an order for `all`.",
            ref=second.ref,
            part=Percent(second.asked),
            other_ref=first.ref,
        )


def merged_accruals(post: PendingPost) -> Iterator[str]:
    """Names a transfer that changes the accrued fees by merging two stakes."""
    for deal in post.effects.accrual_changes:
        yield message(
            "{ref} charges nothing, and changes the fees accrued on the two stakes "
            "together by {change}, as {investor}'s gains and losses are now counted "
            "as one.",
            ref=deal.ref,
            change=post.change(deal.accrual_change or 0),
            investor=deal.investor,
        )
