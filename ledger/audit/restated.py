"""Finds the posts that have changed a checkpoint's final figures.

It compares the figures, and does not trust the log to say what was a restatement: whoever would
hide one would leave its reason out.
"""

import datetime as dt
from collections.abc import Iterator
from itertools import groupby

from events.model import SetAside, Valuation, withdrawn_by
from ledger.store.cache.event_index import moves_investors
from ledger.store.history import History, position_of
from ledger.store.log.entry import Entry
from ledger.store.log.faults import FaultyRow
from ledger.store.snapshot import snapshot_at
from projections.engine import InconsistentEvents
from projections.views.audit.audit_rows import Restatement
from projections.views.audit.identities import final_digest


def restatements_between(history: History, checkpointed: int, last: int) -> Iterator[Restatement]:
    """Yields each batch after event `checkpointed`, up to `last`, that changed a fee day."""
    if last <= checkpointed:
        return
    before, horizon, last_valued = {}, dt.date.min, dt.date.min
    with snapshot_at(history, checkpointed) as snapshot:
        for day in snapshot.whole().days():
            last_valued = day.date
            if day.is_fee_day:
                before[day.date], horizon = final_digest([day]), day.period.last

    def may_reach_back(entry: Entry) -> bool:
        """Tells whether an event could change a fee day that the checkpoint covers."""
        event = history.event_of(entry)
        if type(event) is SetAside or (event.date <= horizon and moves_investors(event)):
            return True
        withdrawn = history.events_with([ref] if (ref := withdrawn_by(event)) else [])
        # A later valuation may be all that closed the last period.
        return any(
            moves_investors(old)
            and old.date <= (last_valued if type(old) is Valuation else horizon)
            for old in withdrawn.values()
        )

    for _, rows in groupby(history.log.chained(checkpointed + 1, last), lambda row: row.batch):
        batch = list(rows)
        if not any(map(may_reach_back, batch)):
            continue
        end = position_of(batch[-1])
        try:
            days = history.load(end).days(horizon)
            after = {day.date: final_digest([day]) for day in days if day.is_fee_day}
        except (InconsistentEvents, FaultyRow):
            if history.log.set_aside(last) != history.log.set_aside(end.seq):
                continue  # nobody saw these figures, and those after the repair are compared
            after = {}  # no post leaves such a state, so the batch is suspect anyway
        if changed := before.items() ^ after.items():
            who, first = batch[0].posted_by, history.event_of(batch[0])
            why = first.reason if type(first) is SetAside else batch[0].restatement
            yield Restatement(batch[0].seq, end.seq, end.recorded_at, who, min(changed)[0], why)
        before = after
