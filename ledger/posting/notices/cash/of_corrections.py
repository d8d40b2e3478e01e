"""What a restatement leaves owing, and what an amendment must have brought in."""

import datetime as dt
from collections.abc import Collection, Iterator

from events.fields import FIRST_DAY
from events.messages import Arithmetic, Keyword, listed_clauses, message
from events.model import TermsEvent
from events.money import from_minor, plain
from ledger.common.system import quoted
from ledger.posting.notices.cash.review import CashReview
from ledger.store.cash_books import cash_book
from ledger.store.history import History
from ledger.store.loaded_replay import Replay
from ledger.store.snapshot import BookSnapshot
from projections.engine import ONE_DAY, pending_orders, replay
from projections.views.cash.debts import changes
from projections.views.cash.instructions import Party, over_instructed, overpayment
from projections.views.changes.price_errors import price_errors
from projections.views.figures import listings

_MOST_DAYS_NAMED = 6


def of_prices(before: Replay, after: Replay, history: History) -> Iterator[str]:
    terms_history = after.timeline.terms_history
    if any(version.terms.error_threshold for version in terms_history.versions):
        was, now = (listings.unit_prices(e.timeline, e.days(quiet=True)) for e in (before, after))
        errors = list(price_errors(was, now, (), terms_history))
        days = [
            message(
                "{day} class {name} ({error}%)" if e.share_class else "{day} ({error}%)",
                day=e.date,
                name=e.share_class,
                error=Arithmetic(f"{e.error:+}"),
            )
            for e in errors
            if e.material
        ]
        if days:
            book = quoted(history.log.path)
            yield message(
                "The price error is material on {list}. `{command}` lists each day with its deals.",
                list=listed_clauses(days, _MOST_DAYS_NAMED),
                command=f"feeledger diff {book} --known-at {history.log.head().seq} --prices",
            )
        elif errors:
            yield message("No price was wrong by as much as the error_threshold.")


def of_turning_on(post: CashReview) -> Iterator[str]:
    start = post.posted_from
    is_amended = any(type(draft.event) is TermsEvent for draft in post.drafts)
    if not is_amended or start >= post.before.timeline.terms_history.posted_from:
        return
    whole = post.before.timeline  # as for every amendment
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


def of_restatement(post: CashReview) -> Iterator[str]:
    if not post.found.restates:
        return
    earlier = post.before.timeline
    snapshot = max((v.date for v in earlier.valuations), default=dt.date.max)
    if moved := changes(post.before.dues(snapshot), post.after.dues(snapshot)):
        debts = [
            message(
                "{party} ({change} by this post)",
                party=post.debt(party, post.after.closing[party]),
                change=Arithmetic(f"{change:+,f}"),
            )
            for party in moved
            for change in [from_minor(moved[party], post.places)]
        ]
        notice = message(
            "Cash stays as it was paid, and what was due has changed: {list}.",
            list=listed_clauses(debts),
        )
        if not post.is_total(post.timeline.valuations[-1:]):
            notice += message(" Later valuations must be restated to count the change.")
        yield notice
        yield from _of_orders_too_large(post, [party for party in moved if moved[party] < 0])
    if post.posted_from > FIRST_DAY:
        sides = (each.dues_counted_as_paid(post.posted_from) for each in (post.before, post.after))
        for party, change in changes(*sides).items():
            investor = party.investor and message(", investor {investor}", investor=party.investor)
            yield message(
                "What fell due before {posted_from} counts as paid, so this opens no "
                "balance for it. If the cash moved as it was first booked, post an "
                "adjustment: account {account}{investor}, amount {change}, dated "
                "{posted_from} or later.",
                posted_from=post.posted_from,
                account=Keyword(party.account),
                investor=investor,
                change=Arithmetic(plain(from_minor(change, post.places))),
            )


def _of_orders_too_large(post: CashReview, lowered: Collection[Party]) -> Iterator[str]:
    """There may still be time to stop them."""
    if lowered:
        snapshot = BookSnapshot(post.history, post.history.position())
        for party, orders in cash_book(snapshot, dt.date.max).instructions.items():
            owed = post.after.closing[party]
            if party in lowered and (excess := over_instructed(orders, owed)):
                yield overpayment(party, orders, post.money(excess))
