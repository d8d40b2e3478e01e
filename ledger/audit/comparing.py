"""Compares the book as it was known at two points of the log."""

import datetime as dt

from ledger.common.arguments import KnownAt, Span
from ledger.store.history import History
from ledger.store.snapshot import EVERYONE, snapshot_at
from projections.views.cash.debts import Debts, with_balances
from projections.views.changes.differences import Diff, diff
from projections.views.changes.price_errors import PriceError, price_errors
from projections.views.figures.listings import unit_prices


def compare(
    history: History, known_at: KnownAt, against: KnownAt, until: dt.date, noted: bool
) -> Diff:
    """Returns the figures and balances that differ between `known_at` and `against`."""
    sides = []
    for point, argument in ((known_at, "known-at"), (against, "against")):
        with snapshot_at(history, point, argument) as snapshot:
            sides.append((snapshot.position, snapshot.whole()))
    (earlier, before), (later, after) = sides
    # Either side may be the one that lies inside a batch.
    with snapshot_at(history, later.seq if history.ends_batch(earlier) else earlier.seq):
        after = after.with_noted_errors_corrected() if noted else after
        days = before.days(until, quiet=True), after.days(until)
        was, now = (Debts(side.timeline, None, until) for side in (before, after))
        return with_balances(diff(before.timeline, after.timeline, *days), was, now, until)


def compare_prices(
    history: History, known_at: KnownAt, against: KnownAt, until: dt.date, noted: bool
) -> list[PriceError]:
    """Returns each price of `known_at` that `against` shows to be wrong, with its deals."""
    span = Span(dt.date.min, until)
    with snapshot_at(history, known_at) as earlier:
        before, deals = earlier.prices(span), earlier.deals(span, EVERYONE)
    with snapshot_at(history, against, "against") as later:
        terms_history = history.terms_history(later.position.seq)
        if noted:
            right = later.whole().with_noted_errors_corrected()
            after = unit_prices(right.timeline, right.days(until))
        else:
            after = later.prices(span)
        return list(price_errors(before, after, deals, terms_history))
