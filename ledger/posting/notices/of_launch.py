"""Points out opening balances and first prices that may not be what their poster meant."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from events.fields import ratio
from events.messages import listed, message
from events.model import Opening
from events.money import EXACT, from_minor, to_minor
from events.terms import initial_mark_of
from ledger.posting.pending_post import PendingPost
from ledger.store.cache.event_index import moves_investors
from projections.engine import (
    DealRecord,
    Timeline,
    paid_before_launch,
    performance_period_of,
    published_unit_price,
)

_MOST_GROWTH = 10  # times a mark


def launch(post: PendingPost) -> Iterator[str]:
    """Points out doubtful openings and prices, in a post that reaches the launch day."""
    if post.effects.last is None:
        return
    day = post.effects.last.launch
    if at_launch := [event for event in post.added if event.date <= day and moves_investors(event)]:
        openings = [event for event in at_launch if type(event) is Opening]
        yield from _losses_without_a_mark(post.timeline, day, openings)
        yield from _incomplete_openings(post.timeline, day, openings)
        yield from _unmatched_marks(post.timeline, day)
        if post.timeline.terms.has_fixed_units:
            yield from _marks_of_classes(post, day, {each.share_class or "" for each in openings})
        yield from _repeated_openings(post.timeline, openings)
        yield from _opening_units(post, {each.ref for each in openings})
        yield from _other_first_prices(post, day)
        yield from _price_before_a_distribution(post.timeline, day)


def _unmatched_marks(timeline: Timeline, launch: dt.date) -> Iterator[str]:
    """Points out an `initial_mark` that no opening takes up, and marks that the price lacks."""
    terms = timeline.terms_history.on(launch).terms
    openings = [order for order in timeline.orders if order.type == "opening"]
    gained = (o for o in openings if o.details.mark and o.details.mark < (o.amount or 0))
    if any(not initial_mark_of(terms, order.share_class) for order in gained):
        yield message(
            "The opening balances have marks, and the terms have no initial_mark. The investors' "
            "fees are right, but the published price starts with no accrued performance fee."
        )
    opened = {order.share_class for order in openings}
    own = [name for name, table in terms.classes.items() if "initial_mark" in table.stated()]
    unused = [f"classes.{name}.initial_mark" for name in own if name not in opened]
    unused += ["initial_mark"] if terms.initial_mark and not opened else []
    if terms.has_fixed_units and unused:
        yield message(
            "Only opening balances take up {list}. A subscription is measured from its own price.",
            list=listed(unused),
        )


def _losses_without_a_mark(
    timeline: Timeline, launch: dt.date, openings: Sequence[Opening]
) -> Iterator[str]:
    terms = timeline.terms_history.on(launch).terms
    for opening in openings:
        who, share_class = opening.investor, opening.share_class or ""
        if opening.loss_carried and not terms.scheme_of(who, share_class).high_water_mark:
            yield message(
                "{who}'s loss_carried has no effect: their terms have no high-water mark.", who=who
            )


def _incomplete_openings(
    timeline: Timeline, launch: dt.date, openings: Sequence[Opening]
) -> Iterator[str]:
    """Says what follows from a missing mark or `held_since`, and doubts a mark of one unit."""
    terms, unmarked, undated, doubtful = timeline.terms_history.on(launch).terms, [], [], []
    period = performance_period_of(launch, terms)
    for opening in openings:
        scheme = terms.scheme_of(opening.investor, opening.share_class or "")
        if not (opening.mark or terms.has_fixed_units) and scheme.performance_fee:
            unmarked.append(opening.investor)
        if opening.mark and EXACT.multiply(opening.mark, _MOST_GROWTH) < (opening.amount or 0):
            doubtful.append(opening.investor)
        has_scale = scheme.exit_charge and not isinstance(scheme.exit_charge, str)
        if not opening.held_since and (has_scale or scheme.lock_up_months):
            undated.append(opening.investor)
    if unmarked and period.first < launch < period.last_weekday:
        yield message(
            "These opening balances have no `mark`, in the middle of the performance period "
            "{name}: {list}. Their performance fee is measured from their amounts on {date}, so "
            "nothing is charged on the period's gain so far. If the old system has not charged "
            "it, replace them with rows that give the `mark`, and the amount before that fee.",
            name=period.name,
            list=listed([*dict.fromkeys(unmarked)]),
            date=launch,
        )
    if doubtful:
        yield message(
            "These marks are under a tenth of their balances: {list}. A `mark` is the cost of the "
            "whole balance, not of one unit, and the fee is charged on all that is above it.",
            list=listed([*dict.fromkeys(doubtful)]),
        )
    if undated:
        yield message(
            "These opening balances have no `held_since`: {list}. They count as bought on {date}, "
            "so any exit charge or lock-up starts again from that day.",
            list=listed([*dict.fromkeys(undated)]),
            date=launch,
        )


def _marks_of_classes(post: PendingPost, launch: dt.date, opened: set[str]) -> Iterator[str]:
    """Names the classes that need an `initial_mark`, and the distributions that count since one."""
    terms = post.timeline.terms_history.on(launch).terms
    period = performance_period_of(launch, terms)
    schemes = {name: terms.scheme_of(share_class=name) for name in ("", *terms.classes)}
    juniors = {each.priority.junior for each in schemes.values() if each.priority}
    measured = [n for n, s in schemes.items() if s.performance_fee or s.priority or n in juniors]
    unmarked = [name for name in measured if name in opened and not initial_mark_of(terms, name)]
    for name in unmarked if period.first < launch < period.last_weekday else ():
        yield message(
            "Class {share_class} has no initial_mark of its own, in the middle of the performance "
            "period {name}. Its performance fee or priority is measured from the price of {date}, "
            "so the period's result so far does not count."
            if name
            else "The terms have no initial_mark, in the middle of the performance period {name}. "
            "The performance fee is measured from the price of {date}, so nothing is charged on "
            "the period's gain so far.",
            share_class=name,
            name=period.name,
            date=launch,
        )
    moved = {each.share_class for each in post.timeline.orders if each.type == "opening"}
    marked = (name for name in measured if name in moved and initial_mark_of(terms, name))
    paid = (ref for name in marked for ref in paid_before_launch(post.timeline, name, launch))
    if refs := [ref for ref in paid if opened or ref in post.draft_by_ref]:
        yield message(
            "These distributions count as paid since the initial_mark, which must not already be "
            "lowered by them: {list}.",
            list=listed(refs),
        )


def _opening_units(post: PendingPost, refs: set[str]) -> Iterator[str]:
    """Says what a unit fund's opening units are worth, and doubts a missing or a tiny `cost`."""
    if not (new := [deal for deal in post.effects.openings if deal.ref in refs]):
        return
    yield message(
        "At the initial price, the opening units are worth {amount}. Check that against the old "
        "register's total, as `initial_price` cannot be amended after the launch.",
        amount=post.money(sum(deal.amount for deal in post.effects.openings)),
    )
    terms = post.timeline.terms_history.on(new[0].date).terms
    uncosted = [deal for deal in new if deal.details.cost is None]
    if taxed := [
        d for d in uncosted if ratio(terms.scheme_of(d.investor, d.share_class).gains_tax)
    ]:
        yield message(
            "These opening balances have no `cost`: {list}. They count as bought at the initial "
            "price, so no tax is withheld on their gain so far.",
            list=_investors(taxed),
        )
    costs = ((deal, to_minor(deal.details.cost, post.places)) for deal in new if deal.details.cost)
    if doubtful := [deal for deal, cost in costs if cost * _MOST_GROWTH < deal.amount]:
        yield message(
            "These costs are under a tenth of what their units are worth: {list}. A `cost` is that "
            "of all the row's units, not of one, and all that is above it counts as a gain.",
            list=_investors(doubtful),
        )


def _other_first_prices(post: PendingPost, launch: dt.date) -> Iterator[str]:
    """Names a price that was published on the day of the move, and that the book does not give."""
    places = post.timeline.terms.price_decimals
    prices = {d.share_class: from_minor(d.by_units.price, places) for d in post.effects.openings}
    for published in post.timeline.prices:
        own = prices.get(published.share_class or "", published.amount)
        if (published.series, published.date) == ("nav", launch) and own != published.amount:
            yield message(
                "The opening balances give a price of {price}, which the book uses in place of the "
                "published {published}. Check initial_price and initial_mark.",
                price=own,
                published=published.amount,
            )


def _investors(deals: Sequence[DealRecord]) -> str:
    return listed([*dict.fromkeys(deal.investor for deal in deals)])


def _repeated_openings(timeline: Timeline, openings: Sequence[Opening]) -> Iterator[str]:
    if timeline.terms.has_fixed_units:  # there, a row with its own date is a parcel
        openings = [each for each in openings if not each.held_since]
    counts = Counter((o.investor, o.share_class) for o in timeline.orders if o.type == "opening")
    for who, share_class in dict.fromkeys((o.investor, o.share_class or "") for o in openings):
        if (count := counts[who, share_class]) > 1:
            yield message(
                "{who} has {number} opening balances, which are added together.",
                who=who,
                number=count,
            )


def _price_before_a_distribution(timeline: Timeline, launch: dt.date) -> Iterator[str]:
    published = [price.date for price in timeline.prices if price.series == "nav"]
    for paid in timeline.distributions if published else ():
        if published[-1] < paid.date <= launch and (
            not timeline.terms.has_fixed_units
            or published_unit_price(timeline, paid.share_class or "", launch)
        ):
            yield message(
                "The unit starts at the price of {published}, from before the "
                "distribution of {date}, so reports would count that as a gain. Post "
                "the published price of the launch day, {launch}.",
                published=published[-1],
                date=paid.date,
                launch=launch,
            )
