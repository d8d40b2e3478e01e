"""What a post tells its poster of things that are allowed, but easy to overlook."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from events.messages import Arithmetic, Keyword, Percent, listed_clauses, message
from events.model import Event, Opening
from events.money import from_minor
from events.problems import counted
from ledger.common.location import Location
from ledger.common.system import quoted
from ledger.posting.drafts import Draft
from ledger.store.cache.event_index import moves_investors
from projections.engine import Order, Timeline, performance_period_of, period_of
from projections.views.changes.batch_effects import BatchEffects

_FAR_AHEAD_DAYS = 366


def of_periods(review: BatchEffects, timeline: Timeline, book: Location) -> Iterator[str]:
    requested = {period_of(close.date, timeline.terms) for close in timeline.closes}
    for day, closed, share_class, was, now in review.repriced:
        price = (
            message("price of class {share_class}", share_class=share_class)
            if share_class
            else message("price")
        )
        if closed:
            who = message("This post") if closed in requested else message("A later valuation")
            yield message(
                "{who} closed {name}. {day} is now its fee day, and that day's "
                "{price} went from {was} to {now}.",
                who=who,
                name=closed.name,
                day=day,
                price=price,
                was=was,
                now=now,
            )
        elif not review.restates:
            yield message(
                "This changes the figures of {day}: its {price} went from {was} to {now}.",
                day=day,
                price=price,
                was=was,
                now=now,
            )
    for fee_day in (closed.fee_day for closed in review.closed):
        if (period := period_of(fee_day, timeline.terms)) in requested and (
            fee_day < period.last_weekday
        ):
            yield message(
                "{name} closes early. Its fees are charged on the value of {fee_day}, "
                "and cover the {days} still to come after it. If the period will get "
                "another valuation, void the close.",
                name=period.name,
                fee_day=fee_day,
                days=counted((period.last - fee_day).days, "day"),
            )
    for before, after in review.gaps:
        yield message(
            "No period between {name} and {other_name} has a valuation, so none has a fee "
            "day. The next fee day charges for the whole time.",
            name=before.name,
            other_name=after.name,
        )
        missed = performance_period_of(before.next_first, timeline.terms)
        if missed.last < after.first and missed != period_of(before.next_first, timeline.terms):
            yield message(
                "The performance period {name} ends with no valuation, so its "
                "performance fee stays accrued, and runs on to the next performance "
                "day.",
                name=missed.name,
            )
    last = review.last
    if last and not last.is_fee_day and last.date >= last.period.last_weekday:
        yield message(
            "No weekday is left in {name}. If {date} is its last valuation, close it "
            "now: feeledger close {book} {other_date}",
            name=last.period.name,
            date=last.date,
            book=quoted(book),
            other_date=f"{last.date:%Y-%m}",
        )


def of_deals(review: BatchEffects, timeline: Timeline) -> Iterator[str]:
    for date, late in groupby(() if review.restates else review.into_closed, attrgetter("date")):
        yield message(
            "{ref} dealt on {date}, in a period that was already closed and at a "
            "price that was already known. Check that the order came in time.",
            ref=listed_clauses([deal.ref for deal in late]),
            date=date,
        )
    for first, second in review.parts_of_the_rest:
        yield message(
            "{ref} took {part} of what {other_ref} had left, not of the whole holding. If it was "
            "meant to take the rest, replace it with an order for `all`.",
            ref=second.ref,
            part=Percent(second.asked),
            other_ref=first.ref,
        )
    for deal in review.accrual_changes:
        change = from_minor(deal.accrual_change or 0, timeline.terms.minor_unit)
        yield message(
            "{ref} charged nothing, and changed the fees accrued on the two stakes "
            "together by {change}, as {investor}'s gains and losses are now counted "
            "as one.",
            ref=deal.ref,
            change=Arithmetic(f"{change:+,f}"),
            investor=deal.investor,
        )


def of_rows(drafts: Sequence[Draft], withdrawn: Sequence[Event]) -> Iterator[str]:
    replaced = {event.ref: event for event in withdrawn}
    far_ahead = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=_FAR_AHEAD_DAYS)
    for draft in drafts:
        event = draft.event
        target = replaced and not isinstance(event, Order) and event.replaces
        if target and (old := replaced[target]).type != event.type:
            cause = message(
                "this {type} withdraws the {other_type} of {date}",
                type=Keyword(event.type),
                other_type=Keyword(old.type),
                date=old.date,
            )
            yield str(
                draft.problem(cause, message("If that was a slip, post that one again"), "replaces")
            )
        if event.date > far_ahead and event.type != "terms":
            cause = message(
                "this is over {far_ahead_days} days ahead", far_ahead_days=_FAR_AHEAD_DAYS
            )
            yield str(draft.problem(cause, message("Check the year"), "date"))


def of_launch(
    review: BatchEffects, timeline: Timeline, added: Sequence[Event | Order]
) -> Iterator[str]:
    if review.last is None:
        return
    launch = review.last.launch
    at_launch = [event for event in added if event.date <= launch and moves_investors(event)]
    if not at_launch:
        return
    terms = timeline.terms_history.on(launch).terms
    for event in at_launch:
        if type(event) is not Opening or not event.loss_carried:
            continue
        if not terms.scheme_of(who := event.investor, event.share_class or "").high_water_mark:
            yield message(
                "{who}'s loss_carried has no effect: their terms have no high-water mark.", who=who
            )
    openings = Counter((o.investor, o.share_class) for o in timeline.orders if o.type == "opening")
    for who, name in {
        (e.investor, e.share_class or ""): 0 for e in at_launch if type(e) is Opening
    }:
        if (count := openings[who, name]) > 1:
            yield message(
                "{who} has {number} opening balances, which are added together.",
                who=who,
                number=count,
            )
    published = [price.date for price in timeline.prices if price.series == "nav"]
    for paid in timeline.distributions if published else ():
        if published[-1] < paid.date <= launch:
            yield message(
                "The unit starts at the price of {published}, from before the "
                "distribution of {date}, so reports would count that as a gain. Post "
                "the published price of the launch day, {launch}.",
                published=published[-1],
                date=paid.date,
                launch=launch,
            )
