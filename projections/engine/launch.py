"""Holds the rules of the launch, the day of the first deal: the first price, and what is fixed."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from events.messages import message
from events.term_keys import key_name
from events.terms import STANDARD_CLASS, Terms, initial_mark_of
from projections.engine.dealing.orders import Order
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import last_performance_end
from projections.engine.fees.stake import Mark
from projections.engine.inconsistent import InconsistentEvents
from projections.engine.timeline import Timeline


def first_price(timeline: Timeline, share_class: str, day: dt.date) -> Decimal:
    """Returns a class's last price published before the launch, or else its `initial_price`."""
    terms_history = timeline.terms_history
    scheme = terms_history.scheme(terms_history.on(day).number, "", share_class)
    return _last_published(timeline, share_class, day) or scheme.initial_price


def published_unit_price(timeline: Timeline, share_class: str, day: dt.date) -> Decimal | None:
    """Returns the published price that stands for the `initial_price` of a unit fund's class.

    One in the terms comes first: a published price is rounded, and openings rest on every digit.
    """
    scheme = timeline.charges_on(day)("", share_class).scheme
    if scheme.initial_mark or scheme.initial_price != Terms.model_fields["initial_price"].default:
        return None
    return _last_published(timeline, share_class, day)


def _last_published(timeline: Timeline, share_class: str, day: dt.date) -> Decimal | None:
    for price in reversed(timeline.prices):
        if price.series == "nav" and (price.share_class or STANDARD_CLASS) == share_class:
            return price.amount / timeline.split_between(share_class, price.date, day)
    return None


def check_unit_decimals(timeline: Timeline, share_class: str, first_deal: dt.date) -> None:
    """Refuses an amendment of a class's `unit_decimals` after its first deal."""
    history = timeline.terms_history
    first, *later = history.versions[history.on(first_deal).number :]
    places = first.terms.scheme_of(share_class=share_class).unit_decimals
    for version in later:
        if version.terms.scheme_of(share_class=share_class).unit_decimals != places:
            cause = message(
                "{term} cannot be amended from {date}, as units were issued on {day}",
                term=key_name("unit_decimals"),
                date=version.date,
                day=first_deal,
            )
            remedy = message("Keep the term as it is, and bring in a new class if need be")
            raise InconsistentEvents(cause, remedy, version.ref)


def paid_before_launch(timeline: Timeline, share_class: str, launch: dt.date) -> dict[str, Decimal]:
    """Returns, by ref, what a unit that moves in has been distributed since its `initial_mark`."""
    marked = last_performance_end(launch, timeline.terms)
    return {
        each.ref: each.amount / timeline.split_between(share_class, each.date, launch)
        for each in timeline.distributions
        if (each.share_class or STANDARD_CLASS) == share_class and marked < each.date <= launch
    }


def first_mark(
    timeline: Timeline, share_class: str, now: ClockReading, *, is_launch: bool
) -> tuple[Decimal, Mark] | None:
    """Returns a class's `initial_price` and the mark that it is brought in with, if it has one."""
    terms = timeline.terms_history.on(now.day).terms
    if not (mark := initial_mark_of(terms, share_class, is_launch=is_launch)):
        return None
    price = terms.scheme_of(share_class=share_class).initial_price
    return price, (mark, date_of_mark(timeline, None, now))


def date_of_mark(timeline: Timeline, marked_on: dt.date | None, now: ClockReading) -> ClockReading:
    """Returns the clocks of a mark that is brought in: its own day's, or the last period end's."""
    day = marked_on or last_performance_end(now.day, timeline.terms)
    return now if day == now.day else timeline.clocks_on(day, day, now.ref)


def check_first_order(first: Order, due: Sequence[Order]) -> None:
    """Refuses a launch whose first order takes money out. `due` has the unpaid orders too."""
    if first.is_outgoing:
        earlier = (o for o in due if o.type == "subscription" and o.date < first.date)
        if unpaid := next((o for o in earlier if o.investor == first.investor), None):
            cause = message(
                "{investor} holds nothing on {date}: their subscription {ref} waits for its cash",
                investor=first.investor,
                date=first.date,
                ref=unpaid.ref,
            )
            raise InconsistentEvents(cause, message("Post that cash first"), first.ref)
        raise InconsistentEvents(
            message(
                "{investor} holds nothing on {date}: nobody has subscribed yet",
                investor=first.investor,
                date=first.date,
            ),
            message("Post the subscription first, or correct the date"),
            first.ref,
        )


def check_after_launch(timeline: Timeline, launch: dt.date) -> None:
    """Refuses an opening, a published price or a change of a fixed term after the launch."""
    for order in timeline.orders:
        if order.type == "opening" and order.date > launch:
            raise InconsistentEvents(
                message(
                    "an opening balance belongs on the launch day, {launch}, not on {date}",
                    launch=launch,
                    date=order.date,
                ),
                message("Date every opening balance on that day, or post a subscription"),
                order.ref,
            )
    for price in timeline.prices:
        if price.series == "nav" and price.date > launch:
            raise InconsistentEvents(
                message(
                    "the price of {date} is dated after the launch on {launch}, from "
                    "which the book computes the unit price itself",
                    date=price.date,
                    launch=launch,
                ),
                message("Post valuations instead; an exchange price takes the series `market`"),
                price.ref,
            )
    founding = timeline.terms_history.on(launch).terms
    for version in timeline.terms_history.versions:
        for term in founding.fixed_terms_changed_by(version.terms) if version.date > launch else ():
            raise InconsistentEvents(
                message(
                    "{term} cannot be amended from {date}, after the launch on {launch}",
                    term=term,
                    date=version.date,
                    launch=launch,
                ),
                message("Date that amendment on or before the launch, or keep the term as it is"),
                version.ref,
            )
