"""Points out what a correction does to prices and balances, and what starting on cash needs."""

import datetime as dt
from collections.abc import Collection, Iterator

from events.fields import FIRST_DAY
from events.messages import Arithmetic, Keyword, listed, listed_clauses, message
from events.model import ErrorNoted, TermsEvent, Valuation
from events.money import from_minor, plain
from ledger.common.system import quoted
from ledger.posting.notices.cash.debt_wording import describe_debt
from ledger.posting.pending_post import PendingPost
from ledger.store.cash_books import cash_book
from ledger.store.snapshot import BookSnapshot
from projections.engine import ONE_DAY, basis_of, pending_orders, replay
from projections.views.cash.debts import changes
from projections.views.cash.instructions import Party, over_instructed, overpayment
from projections.views.changes.price_errors import material_days, price_errors
from projections.views.figures import listings


def material_price_errors(post: PendingPost) -> Iterator[str]:
    """Says whether a correction shows any price to have been wrong by the `error_threshold`."""
    terms_history, log = post.timeline.terms_history, post.history.log
    corrects = post.effects.restates or Valuation in map(type, post.withdrawn)
    if not (corrects and any(v.terms.error_threshold for v in terms_history.versions)):
        return
    sides = post.before, post.after
    was, now = (listings.unit_prices(each.timeline, each.days(quiet=True)) for each in sides)
    errors = list(price_errors(was, now, (), terms_history))
    if days := material_days(errors):
        yield message(
            "The price error is material on {list}. `{command}` lists each day with its deals.",
            list=days,
            command=f"feeledger diff {quoted(log.path)} --known-at {post.head.seq} --prices",
        )
    elif errors:
        yield message("No price was wrong by as much as the error_threshold.")


def noted_errors(post: PendingPost) -> Iterator[str]:
    """Says that errors were noted and not corrected."""
    if refs := [each.other_ref for each in post.added if type(each) is ErrorNoted]:
        yield message(
            "The error in {list} is noted, and no figure moves. The next valuation puts the value "
            "right. `{command}` lists the prices that were wrong.",
            list=listed(refs),
            command=f"feeledger diff {quoted(post.history.log.path)} --prices --noted",
        )


def start_of_cash(post: PendingPost) -> Iterator[str]:
    """Says what to bring in as adjustments when an amendment makes the book keep cash."""
    start = post.timeline.terms_history.posted_from
    is_amended = any(type(draft.event) is TermsEvent for draft in post.drafts)
    if not is_amended or start >= post.before.timeline.terms_history.posted_from:
        return
    whole = post.before.timeline  # an amendment loads the whole history
    last, fees = None, ""
    for last in replay(whole, until=start - ONE_DAY):
        if due := sum(last.fees_charged):
            fees = message("{due} on {date}", due=post.money(due), date=last.date)
    yield message(
        "What fell due before {start} counts as paid. Bring in anything that was not, "
        "as an adjustment dated {start}: positive if the fund owes it.",
        start=start,
    )
    if fees:
        yield message(
            "The last fee day charged {fees}. If that was unpaid, it goes to `fees`.", fees=fees
        )
    waiting = [
        message(
            "{ref}, {investor}'s {amount} of {date}",
            ref=order.ref,
            investor=order.investor,
            amount=order.amount,
            date=order.date,
        )
        for order in pending_orders(whole, last)
        if order.type == "subscription" and order.amount
    ]
    if waiting:
        yield message(
            "These subscriptions had not dealt by then. Money that had come for them "
            "goes to `subscriptions`: {list}.",
            list=listed_clauses(waiting),
        )


def changed_dues(post: PendingPost) -> Iterator[str]:
    """Names the balances that a restatement changes, as the cash stays as it was paid."""
    if not post.effects.restates:
        return
    last_valued = max((v.date for v in post.before.timeline.valuations), default=dt.date.max)
    moved = changes(post.debts_before.dues(last_valued), post.debts_after.dues(last_valued))
    if not moved:
        return
    debts = [
        message(
            "{party} ({change} by this post)",
            party=describe_debt(post, party, post.debts_after.closing[party]),
            change=post.change(change),
        )
        for party, change in moved.items()
    ]
    notice = message(
        "Cash stays as it was paid, and what was due has changed: {list}.",
        list=listed_clauses(debts),
    )
    valuations = post.timeline.valuations
    if valuations and basis_of(valuations[-1], post.timeline.terms_history) != "total_assets":
        notice += message(" Later valuations must be restated to count the change.")
    yield notice
    yield from _orders_too_large(post, [party for party in moved if moved[party] < 0])


def changed_dues_counted_as_paid(post: PendingPost) -> Iterator[str]:
    """Suggests an adjustment where a restatement changes dues from before the book kept cash."""
    posted_from = post.timeline.terms_history.posted_from
    if not post.effects.restates or posted_from <= FIRST_DAY:
        return
    sides = (e.dues_counted_as_paid(posted_from) for e in (post.debts_before, post.debts_after))
    for party, change in changes(*sides).items():
        investor = party.investor and message(", investor {investor}", investor=party.investor)
        yield message(
            "What fell due before {posted_from} counts as paid, so this opens no "
            "balance for it. If the cash moved as it was first booked, post an "
            "adjustment: account {account}{investor}, amount {change}, dated "
            "{posted_from} or later.",
            posted_from=posted_from,
            account=Keyword(party.account),
            investor=investor,
            change=Arithmetic(plain(from_minor(change, post.places))),
        )


def _orders_too_large(post: PendingPost, lowered: Collection[Party]) -> Iterator[str]:
    """Names open payment orders for more than is still due, as they may yet be stopped."""
    if lowered:
        snapshot = BookSnapshot(post.history, post.history.position())
        for party, orders in cash_book(snapshot, dt.date.max).instructions.items():
            owed = post.debts_after.closing[party]
            if party in lowered and (excess := over_instructed(orders, owed)):
                yield overpayment(party, orders, post.money(excess))
