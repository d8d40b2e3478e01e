"""Holds two states of knowledge against each other."""

import datetime as dt

from ledger.arguments import KnownAt
from ledger.store.history import History
from ledger.store.known import as_known
from projections.views.differences import Diff, diff


def compare(history: History, known_at: KnownAt, against: KnownAt, until: dt.date) -> Diff:
    sides = []
    for point, argument in ((known_at, "known-at"), (against, "against")):
        with as_known(history, point, argument) as known:
            sides.append((known.position, known.whole()))
    (earlier, before), (later, after) = sides
    # Either side may be the one that lies inside a batch.
    with as_known(history, later.seq if history.ends_batch(earlier) else earlier.seq):
        days = before.days(until, quiet=True), after.days(until)
        return diff(before.timeline, after.timeline, *days)
