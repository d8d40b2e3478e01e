"""What a post tells its poster of things that are allowed, but easy to overlook."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from events.model import Event, Opening
from ledger.location import Location
from ledger.posting.batch import Draft
from ledger.system import quoted
from projections.engine.clocks import period_of
from projections.engine.timeline import Timeline
from projections.views.batch_effects import Review

_FAR_AHEAD_DAYS = 366


def of_periods(review: Review, timeline: Timeline, book: Location) -> Iterator[str]:
    requested = {period_of(close.date, timeline.terms.fee_period).name for close in timeline.closes}
    for closed in review.closed:
        if closed.price_before not in (None, closed.price):
            who = "This post" if closed.period in requested else "A later valuation"
            yield (
                f"{who} closed {closed.period}. {closed.fee_day} is now its fee day, "
                f"and that day's price went from {closed.price_before} to {closed.price}."
            )
    if review.repriced and not review.restates:
        day, was, now = review.repriced
        yield f"This changes the figures of {day}: its price went from {was} to {now}."
    for before, after in review.gaps:
        yield (
            f"No period between {before.name} and {after.name} has a valuation, so none has a "
            "fee day. The next fee day charges for the whole time."
        )
    last = review.last
    if last and not last.is_fee_day and last.date >= last.period.last_weekday:
        yield (
            f"No weekday is left in {last.period.name}. If {last.date} is its last valuation, "
            f"close it now: feeledger close {quoted(book)} {last.date:%Y-%m}"
        )


def of_rows(drafts: Sequence[Draft], withdrawn: Sequence[Event]) -> Iterator[str]:
    replaced = {event.ref: event for event in withdrawn}
    far_ahead = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=_FAR_AHEAD_DAYS)
    for draft in drafts:
        event = draft.event
        if event.replaces and (old := replaced[event.replaces]).type != event.type:
            cause = f"this {event.type} withdraws the {old.type} of {old.date}"
            yield str(draft.problem(cause, "If that was a slip, post that one again", "replaces"))
        if event.date > far_ahead and event.type != "terms":
            cause = f"this is over {_FAR_AHEAD_DAYS} days ahead"
            yield str(draft.problem(cause, "Check the year", "date"))


def of_launch(review: Review, timeline: Timeline, added: Sequence[Event]) -> Iterator[str]:
    if review.last is None:
        return
    launch = review.last.launch
    at_launch = [event for event in added if event.date <= launch]
    if not at_launch:
        return
    terms = timeline.agreement.on(launch).terms
    for event in at_launch:
        who = event.investor if type(event) is Opening and event.loss_carried else None
        if who and not terms.scheme_of(who).high_water_mark:
            yield f"{who}'s loss_carried has no effect: their terms have no high-water mark."
    openings = Counter(order.investor for order in timeline.orders if order.type == "opening")
    for who in {event.investor: 0 for event in at_launch if type(event) is Opening}:
        if openings[who] > 1:
            yield f"{who} has {openings[who]} opening balances, which are added together."
    published = [price.date for price in timeline.prices if price.series == "nav"]
    for paid in timeline.distributions if published else ():
        if published[-1] < paid.date <= launch:
            yield (
                f"The unit starts at the price of {published[-1]}, from before the distribution "
                f"of {paid.date}, so reports would count that as a gain. Post the published price "
                f"of the launch day, {launch}."
            )
