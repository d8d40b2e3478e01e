"""Points out likely mistakes that no check refuses: in index levels, valuations and other rows."""

import datetime as dt
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from events.fields import ratio
from events.messages import Arithmetic, Keyword, Percent, listed, message
from events.model import Distribution, Index
from events.terms import STANDARD_CLASS
from ledger.posting.pending_post import PendingPost
from projections.engine import Order, to_places
from projections.reports.measures.euros import EURO
from projections.views.figures.balances import price_of

_MOST_VALUATIONS_NAMED = 12
_FAR_AHEAD_DAYS = 366


def unused_indexes(post: PendingPost) -> Iterator[str]:
    """Names, once each, the posted indexes that no terms use."""
    terms_history = post.timeline.terms_history
    known = {EURO, *terms_history.benchmarks, *(v.terms.risk_proxy for v in terms_history.versions)}
    for draft in post.drafts:
        if type(event := draft.event) is Index and event.name not in known:
            known.add(event.name)
            cause = message("the terms name no such index, so its levels have no effect yet")
            yield draft.notice(cause, message("Check the spelling"), "name")


def benchmark_jumps(post: PendingPost) -> Iterator[str]:
    """Names each new level of a benchmark that is more than `max_move` from its neighbour."""
    if not (new := {event.ref for event in post.added if type(event) is Index}):
        return
    terms_history, indexes = post.timeline.terms_history, post.timeline.indexes
    for name in sorted(terms_history.benchmarks & indexes.keys()):
        if jumps := [
            message(
                "from {was} to {now} on {day}", was=earlier.amount, now=level.amount, day=level.date
            )
            for earlier, level in pairwise(indexes[name])
            if new & {earlier.ref, level.ref}
            and abs(Fraction(level.amount) / Fraction(earlier.amount) - 1)
            > ratio(terms_history.on(level.date).terms.max_move)
        ]:
            yield message(
                "The benchmark {name} moves by more than max_move: {list}. A wrong level gives a "
                "wrong performance fee, so check it, and post a row that `replaces` a wrong one.",
                name=name,
                list=listed(jumps),
            )


def old_levels(post: PendingPost) -> Iterator[str]:
    """Names the days on which money moves by a benchmark's level of an earlier day."""
    if days := [
        message("{name} on {day}, from {earlier}", name=name, day=day, earlier=earlier)
        for day, name, earlier in post.effects.old_levels
    ]:
        yield message(
            "Deals or a performance fee rest on an earlier day's level of the benchmark: {list}. "
            "If the day has a level of its own, post it as an `index` row before you pay.",
            list=listed(days),
        )


def uncounted_flows(post: PendingPost) -> Iterator[str]:
    """Names a valuation that seems to leave out the money of the previous day's deals."""
    for ref, dealt_on, flow, gain in post.effects.uncounted_flows[-_MOST_VALUATIONS_NAMED:]:
        yield message(
            "Valuation {ref} gives a result of {gain}, which about undoes the {flow} that moved "
            "on {day}. Check that it counts that money, even if it is not yet paid.",
            ref=ref,
            gain=post.change(gain),
            flow=post.change(flow),
            day=dealt_on,
        )


def large_dividends(post: PendingPost) -> Iterator[str]:
    """Names a distribution that pays out more than `max_move` of the unit price."""
    for draft in post.drafts:
        if type(paid := draft.event) is not Distribution:
            continue
        limit = post.timeline.terms_history.on(paid.date).terms.max_move
        if (part := _part_of_the_price(post, paid)) and part > ratio(limit):
            cause = message(
                "this pays out {size}% of the unit price, which is over max_move ({limit})",
                size=Arithmetic(str(to_places(100 * part, 2))),
                limit=Percent(limit),
            )
            yield draft.notice(
                cause, message("Check that it is the dividend of one unit"), "amount"
            )


def unpaid_dividends(post: PendingPost) -> Iterator[str]:
    """Names a distribution after the launch that finds no holder, as one in the wrong class may."""
    launch = post.effects.last.launch if post.effects.last else dt.date.max
    for draft in post.drafts:
        paid = draft.event
        if type(paid) is Distribution and paid.date > launch and not _part_of_the_price(post, paid):
            cause = message("as things stand, this finds no holder to pay")
            yield draft.notice(cause, message("Check the class and the date"), "date")


def _part_of_the_price(post: PendingPost, paid: Distribution) -> Fraction | None:
    """Measures a distribution against its day's price or, while it waits, the latest price."""
    name, last = paid.share_class or STANDARD_CLASS, post.effects.last
    if last and paid.date > last.date and (price := price_of(last.prices, name, last.price_places)):
        split = post.timeline.split_between(name, last.date, paid.date)
        return Fraction(paid.amount) * Fraction(split) / Fraction(price)
    return post.effects.parts_distributed.get(paid.ref)


def odd_rows(post: PendingPost) -> Iterator[str]:
    """Names a row that replaces an event of another type, or is dated over a year ahead."""
    replaced = {event.ref: event for event in post.withdrawn}
    far_ahead = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=_FAR_AHEAD_DAYS)
    for draft in post.drafts:
        event = draft.event
        target = replaced and not isinstance(event, Order) and event.replaces
        if target and (old := replaced[target]).type != event.type:
            cause = message(
                "this {type} withdraws the {other_type} of {date}",
                type=Keyword(event.type),
                other_type=Keyword(old.type),
                date=old.date,
            )
            remedy = message("If that was a slip, post that one again")
            yield draft.notice(cause, remedy, "replaces")
        if event.date > far_ahead and event.type != "terms":
            cause = message(
                "this is over {far_ahead_days} days ahead", far_ahead_days=_FAR_AHEAD_DAYS
            )
            yield draft.notice(cause, message("Check the year"), "date")
