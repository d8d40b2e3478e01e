"""Checks each row's own date, and the payment order that it names."""

import datetime as dt
from collections.abc import Iterator

from events.messages import message
from events.model import CashOut, Close, PaymentOrder, Valuation
from events.problems import Problem
from ledger.posting.pending_post import PendingPost
from projections.engine import ONE_DAY, period_of
from projections.views.cash.instructions import Party


def wrong_dates(post: PendingPost) -> Iterator[Problem]:
    """Refuses a future valuation, and a close that is early in its period or in a future one."""
    # It is already tomorrow in some time zones.
    tomorrow = dt.datetime.now(dt.UTC).date() + ONE_DAY
    for draft in post.drafts:
        event = draft.event
        if type(event) is Valuation and event.date > tomorrow:
            cause = message("a valuation cannot be dated after tomorrow")
            remedy = message("Check the date, and the order of its day and month")
            yield draft.problem(cause, remedy, "date")
        elif type(event) is Close:
            period = period_of(event.date, post.terms)
            if not period.ends_in_month_of(event.date):
                cause = message(
                    "a close is dated in the last month of its period, {name}", name=period.name
                )
                yield draft.problem(cause, message("Date it {last}", last=period.last), "date")
            elif period.first > tomorrow:
                cause = message("{name} has not begun", name=period.name)
                yield draft.problem(cause, message("Check the date"), "date")


def wrong_payment_orders(post: PendingPost) -> Iterator[Problem]:
    """Refuses a `cash_out` whose `settles` names no payment order, or one of another balance."""
    paying = [(d, d.event) for d in post.drafts if type(d.event) is CashOut and d.event.settles]
    if not paying:
        return
    posted = post.history.events_with([str(paid.settles) for _, paid in paying])
    by_ref = posted | {event.ref: event for event in post.added}
    for draft, paid in paying:
        order = by_ref.get(str(paid.settles))
        if not isinstance(order, PaymentOrder):
            remedy = message(
                "Look it up with `feeledger log`, or leave this empty to settle the oldest"
            )
            yield draft.problem(message("no payment_order has this ref"), remedy, "settles")
        elif Party.of(order) != Party.of(paid):
            cause = message(
                "that order pays {order}, not {paid}",
                order=str(Party.of(order)),
                paid=str(Party.of(paid)),
            )
            remedy = message("Correct the ref, the investor or the account")
            yield draft.problem(cause, remedy, "settles")
