"""What a post says of cash: what may be missing, mistaken, or newly owed."""

from collections.abc import Iterator, Sequence

from events.model import Event, Valuation
from ledger.posting.notices.cash import of_corrections, of_rows
from ledger.posting.notices.cash.of_valuations import of_valuations
from ledger.posting.notices.cash.review import CashReview


def notices(post: CashReview, withdrawn: Sequence[Event]) -> Iterator[str]:
    if post.found.restates or any(type(event) is Valuation for event in withdrawn):
        yield from of_corrections.of_prices(*post.replays, post.history)
    if post.drafts and post.timeline.terms_history.keeps_cash:
        yield from of_corrections.of_turning_on(post)
        yield from of_rows.of_strangers(post)
        yield from of_rows.of_repeats(post, withdrawn)
        yield from of_rows.of_payment_orders(post, withdrawn)
        yield from of_rows.of_balances_moved(post)
        yield from of_corrections.of_restatement(post)
        yield from of_valuations(post)
