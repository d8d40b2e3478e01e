"""Tries other terms on a fund's own history. It writes nothing, not even to the cache."""

import datetime as dt

from events.messages import message, plural
from events.model import TermsEvent
from events.problems import Problem, Refused
from events.term_keys import changes
from ledger.posting.amending import Amendment
from ledger.posting.settings import Settings
from ledger.store.loaded_replay import replayed
from ledger.store.snapshot import BookSnapshot
from projections.engine import InconsistentEvents, Timeline
from projections.views.changes.what_if import Totals, WhatIf, other_timeline, side_by_side

# These say what the book's own amounts and orders mean.
NOT_TO_BE_TRIED = ("currency", "fees_by", "valuation_basis")


def what_if(
    snapshot: BookSnapshot, settings: Settings | None, start: dt.date | None, until: dt.date
) -> WhatIf:
    """Returns the book's figures beside those with the settings from `start`, or the launch."""
    loaded = snapshot.history.uncached(snapshot.position)
    timeline = loaded.timeline
    real = Totals(timeline, loaded.days(until))
    if not real.growth:
        cause = message("the fund has no history to replay yet")
        raise Refused(Problem(cause, message("Post its first deals, or choose a later day")))
    founding = timeline.terms_history.on(min(real.growth))
    terms, notices = _amended(snapshot, timeline, settings, start or founding.date)
    try:
        other = other_timeline(loaded.live, timeline, real.growth, terms)
        totals = Totals(other, replayed(other, None, until, snapshot.history.progress))
    except InconsistentEvents as error:
        cause = message("under these terms, {cause}", cause=error.cause)
        remedy = message("Try other terms, or let them hold from another day or from the launch")
        raise Refused(Problem(cause, remedy)) from None
    result = side_by_side(real, totals, timeline.terms, notices)
    if short := sum(order.falls_short for order in result.orders):
        one = plural(
            "{count} order would ask for more than is there, and take only that.",
            "{count} orders would ask for more than is there, and take only that.",
            short,
        )
        notices.append(one)
    return result


def _amended(
    snapshot: BookSnapshot, real: Timeline, settings: Settings | None, start: dt.date
) -> tuple[list[TermsEvent], list[str]]:
    """Returns the events that `amend` would append, and its notices."""
    if not settings:
        return [], []
    batch = Amendment(None, settings, start, None).batch(snapshot.history, snapshot.position.seq)
    terms = [event for each in batch.drafts if isinstance(event := each.whole(), TermsEvent)]
    for event in terms:
        for name, *_ in changes(real.terms_history.on(event.date).terms, event.terms):
            if name in NOT_TO_BE_TRIED:
                cause = message(
                    "this term says what the book's amounts mean, so it cannot be tried"
                )
                raise Refused(Problem(cause, message("Leave it out"), field="--set", value=name))
    return terms, [*batch.notices] if terms else [message("These are the fund's own terms.")]
