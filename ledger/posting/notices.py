"""What a post tells its poster of things that are allowed, but easy to overlook."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from events.model import Event, Opening
from events.money import from_minor
from events.problems import counted
from ledger.location import Location
from ledger.posting.drafts import Draft
from ledger.store.catalogue import moves_investors
from ledger.system import quoted
from projections.engine.clocks import performance_period_of, period_of
from projections.engine.timeline import Order, Timeline
from projections.views.batch_effects import Review

_FAR_AHEAD_DAYS = 366


def of_periods(review: Review, timeline: Timeline, book: Location) -> Iterator[str]:
    requested = {period_of(close.date, timeline.terms) for close in timeline.closes}
    for day, closed, share_class, was, now in review.repriced:
        price = f"price of class {share_class}" if share_class else "price"
        if closed:
            who = "This post" if closed in requested else "A later valuation"
            yield (
                f"{who} closed {closed.name}. {day} is now its fee day, "
                f"and that day's {price} went from {was} to {now}."
            )
        elif not review.restates:
            yield f"This changes the figures of {day}: its {price} went from {was} to {now}."
    for fee_day in (closed.fee_day for closed in review.closed):
        if (period := period_of(fee_day, timeline.terms)) in requested and (
            fee_day < period.last_weekday
        ):
            yield (
                f"{period.name} closes early. Its fees are charged on the value of {fee_day}, and "
                f"cover the {counted((period.last - fee_day).days, 'day')} still to come after it. "
                "If the period will get another valuation, void the close."
            )
    for before, after in review.gaps:
        yield (
            f"No period between {before.name} and {after.name} has a valuation, so none has a "
            "fee day. The next fee day charges for the whole time."
        )
        missed = performance_period_of(before.next_first, timeline.terms)
        if missed.last < after.first and missed != period_of(before.next_first, timeline.terms):
            yield (
                f"The performance period {missed.name} ends with no valuation, so its "
                "performance fee stays accrued, and runs on to the next performance day."
            )
    last = review.last
    if last and not last.is_fee_day and last.date >= last.period.last_weekday:
        yield (
            f"No weekday is left in {last.period.name}. If {last.date} is its last valuation, "
            f"close it now: feeledger close {quoted(book)} {last.date:%Y-%m}"
        )


def of_deals(review: Review, timeline: Timeline) -> Iterator[str]:
    for deal in () if review.restates else review.into_closed:
        yield (
            f"{deal.ref} dealt on {deal.date}, in a period that was already closed and at a price "
            "that was already known. Check that the order came in time."
        )
    for deal in review.accrual_changes:
        change = from_minor(deal.accrual_change or 0, timeline.terms.minor_unit)
        yield (
            f"{deal.ref} charged nothing, and changed the fees accrued on the two stakes together "
            f"by {change:+,f}, as {deal.investor}'s gains and losses are now counted as one."
        )


def of_rows(drafts: Sequence[Draft], withdrawn: Sequence[Event]) -> Iterator[str]:
    replaced = {event.ref: event for event in withdrawn}
    far_ahead = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=_FAR_AHEAD_DAYS)
    for draft in drafts:
        event = draft.event
        target = replaced and not isinstance(event, Order) and event.replaces
        if target and (old := replaced[target]).type != event.type:
            cause = f"this {event.type} withdraws the {old.type} of {old.date}"
            yield str(draft.problem(cause, "If that was a slip, post that one again", "replaces"))
        if event.date > far_ahead and event.type != "terms":
            cause = f"this is over {_FAR_AHEAD_DAYS} days ahead"
            yield str(draft.problem(cause, "Check the year", "date"))


def of_launch(review: Review, timeline: Timeline, added: Sequence[Event | Order]) -> Iterator[str]:
    if review.last is None:
        return
    launch = review.last.launch
    at_launch = [event for event in added if event.date <= launch and moves_investors(event)]
    if not at_launch:
        return
    terms = timeline.agreement.on(launch).terms
    for event in at_launch:
        if type(event) is not Opening or not event.loss_carried:
            continue
        if not terms.scheme_of(who := event.investor, event.share_class or "").high_water_mark:
            yield f"{who}'s loss_carried has no effect: their terms have no high-water mark."
    openings = Counter((o.investor, o.share_class) for o in timeline.orders if o.type == "opening")
    for who, name in {
        (e.investor, e.share_class or ""): 0 for e in at_launch if type(e) is Opening
    }:
        if (count := openings[who, name]) > 1:
            yield f"{who} has {count} opening balances, which are added together."
    published = [price.date for price in timeline.prices if price.series == "nav"]
    for paid in timeline.distributions if published else ():
        if published[-1] < paid.date <= launch:
            yield (
                f"The unit starts at the price of {published[-1]}, from before the distribution "
                f"of {paid.date}, so reports would count that as a gain. Post the published price "
                f"of the launch day, {launch}."
            )
