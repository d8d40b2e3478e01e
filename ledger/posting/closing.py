"""Adds to a post the `close` event that --close or the `close` command asks for."""

import datetime as dt
from collections.abc import Sequence

from events.messages import message
from events.model import Close, Valuation
from events.problems import Problem, Refused
from ledger.posting.checks.refs import unused_ref
from ledger.posting.drafts import Draft, Origin
from ledger.posting.pending_post import PendingPost
from projections.engine import Period, Timeline, period_of


def close_period(post: PendingPost) -> None:
    """Closes the given month's period, or else the last valuation's, unless it has a close."""
    if month := post.options.close_month:
        period = _period_of_month(month, post.timeline)
    else:
        period = _period_last_valued(post.batch.drafts, post.timeline)
    if any(period.first <= close.date <= period.last for close in post.timeline.closes):
        post.notices.append(message("{name} was already closed.", name=period.name))
    else:
        ref = unused_ref(f"close-{period.name}", post.history.log, post.drafts)
        post.add_close(Draft.of(Close(date=period.last, ref=ref), Origin("<close>")))


def _period_of_month(month: dt.date, timeline: Timeline) -> Period:
    if timeline.terms.fee_period == "daily":
        cause = message("daily periods need no close")
        raise Refused(Problem(cause, message("Every valuation day is a fee day")))
    period = _period_ending_in(month, timeline, f"{month:%Y-%m}")
    begun = [v.date for v in timeline.valuations[:1]] + [o.earliest for o in timeline.orders[:1]]
    # A month outside the fund's life so far is more likely a typo than meant.
    if not begun or min(begun) > period.last or (_last_valued(timeline) or month) < period.first:
        cause = message("{name} has no valuation, so it has no fee day", name=period.name)
        remedy = message(
            "Check the month, or post its valuations; a suspended period needs no close"
        )
        raise Refused(Problem(cause, remedy))
    return period


def _period_last_valued(drafts: Sequence[Draft], timeline: Timeline) -> Period:
    """Prefers the batch's own valuations, so that repeating an old post closes nothing newer."""
    own = [draft.event.date for draft in drafts if type(draft.event) is Valuation]
    if not (last := max(own, default=_last_valued(timeline))):
        cause = message("there is no valuation, so no period to close")
        raise Refused(Problem(cause, message("Leave out --close")))
    return _period_ending_in(last, timeline, message("the last valuation, on {last},", last=last))


def _last_valued(timeline: Timeline) -> dt.date | None:
    """Returns the last valuation's date or, before any, the launch day: the first order's."""
    if timeline.valuations:
        return timeline.valuations[-1].date
    return timeline.orders[0].earliest if timeline.orders else None


def _period_ending_in(day: dt.date, timeline: Timeline, what: str) -> Period:
    """Returns the day's fee period, and refuses a day before its last month. `what` names it."""
    period = period_of(day, timeline.terms)
    if period.ends_in_month_of(day):
        return period
    cause = message(
        "{what} is not in the last month of the fee period {name}", what=what, name=period.name
    )
    last_month = f"{period.last:%Y-%m}"
    remedy = message("If the period gets no more valuations, close {last}", last=last_month)
    raise Refused(Problem(cause, remedy))
