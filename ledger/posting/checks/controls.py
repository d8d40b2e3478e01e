"""Checks what a post would do to the figures: short orders, large moves and large dividends."""

import datetime as dt
from collections import deque
from collections.abc import Collection, Iterator
from decimal import Decimal
from fractions import Fraction

from events.fields import ratio
from events.messages import Arithmetic, Keyword, Percent, message
from events.model import OrderEvent
from events.money import from_minor
from events.problems import Hint, Problem, Refused
from events.terms import STANDARD_CLASS
from ledger.posting.drafts import Draft
from ledger.posting.pending_post import PendingPost
from ledger.store.history import position_of
from projections.engine import DealRecord, InconsistentEvents, MissingLevel, Order, to_places
from projections.views.changes.batch_effects import LargeMove
from projections.views.changes.shortfalls import uncovered_when_placed
from projections.views.figures.balances import price_of

_CORRECT_TOGETHER = message("Correct or void that event in the same post")
_MOST_DAYS_AHEAD = 31  # enough to post a launch's orders beforehand


def refusal_for(error: InconsistentEvents, post: PendingPost) -> Refused:
    """Refuses a post that cannot be replayed, naming its own row or else the book's event."""
    try:
        deque(post.before.days(quiet=True), maxlen=0)
    except InconsistentEvents as of_the_book:
        return post.history.refusal(of_the_book, position_of(post.head))
    if not post.drafts:
        return post.history.refusal(error, position_of(post.head))
    for ref in error.refs:
        if draft := post.draft_by_ref.get(ref):
            field = error.field if ref == error.refs[0] else ""
            return Refused(draft.problem(error.cause, error.remedy, field))
    if isinstance(error, MissingLevel):
        return Refused(Problem(error.cause, error.remedy, post.drafts[0].file))
    cause = message(
        "this would make {refs} impossible: {cause}", refs=error.refs[0], cause=error.cause
    )
    return Refused(Problem(cause, _CORRECT_TOGETHER, post.drafts[0].file))


def short_deals(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses a post that makes an order deal for less than it asks.

    Where the post is not at fault, as when the fund has fallen, the order gets a notice.
    """
    if not post.effects.short_deals:
        return
    reduced = _investors_reduced(post)
    orders = {order.ref: order for order in post.timeline.orders if order.is_outgoing}
    excused = _short_by_a_later_fall(post, [orders[deal.ref] for deal in post.effects.short_deals])
    for deal in post.effects.short_deals:
        order = orders[deal.ref]
        fixed = None if deal.details.rest else deal.units
        units, when = (
            fixed and from_minor(fixed.number, fixed.places),
            message("on {date}", date=deal.date),
        )
        cause = _shortfall(post, order, deal.amount, units, when)
        if deal.details.part_number:
            cause = message(
                "{investor} has only {held} on {date}, less than a gate had held back",
                investor=deal.investor,
                held=post.money(deal.amount),
                date=deal.date,
            )
        had_dealt = deal.ref not in post.effects.was_pending
        is_at_fault = deal.investor in reduced or (had_dealt and _is_correction(post))
        if is_at_fault and deal.ref not in excused and not _means_all(post, deal):
            yield _short_order(post, order, cause, deal.amount)
        else:
            yield message(
                "{cause}. {ref} would deal as `all`."
                if post.options.dry_run
                else "{cause}. {ref} was dealt as `all`.",
                cause=cause,
                ref=deal.ref,
            )


def uncovered_orders(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses a post that leaves a waiting order short, unless a rise may yet cover it."""
    if not post.effects.uncovered:
        return
    reduced = _investors_reduced(post)
    excused = _short_by_a_later_fall(post, [each.order for each in post.effects.uncovered])
    for order, held, asked, units in post.effects.uncovered:
        cause = _shortfall(post, order, held, units, message("once earlier orders are counted"))
        is_at_fault = order.investor in reduced and order.ref not in excused
        if units and is_at_fault:  # no rise gives more units
            yield _short_order(post, order, cause, held)
        elif is_at_fault and not _is_in_reach(post, asked, held):
            advice = message("; if a large rise is expected, pass --accept-move")
            yield _short_order(post, order, cause, held, advice)
        else:
            yield message(
                "{cause}. {ref} would deal as `all`."
                if units
                else "{cause}. Unless the fund rises, {ref} will deal as `all`.",
                cause=cause,
                ref=order.ref,
            )


def large_moves(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses a valuation that moves the fund by more than `max_move`, unless that is accepted."""
    for move in post.effects.large_moves:
        cause = message(
            "the fund moves {size}% on {date}, from {previous_value} to {value} "
            "before dealing, over max_move ({limit})",
            size=Arithmetic(f"{to_places(100 * move.size, 2):+}"),
            date=move.date,
            previous_value=post.money(move.previous_value),
            value=post.money(move.value),
            limit=Percent(move.limit),
        )
        draft = post.draft_by_ref.get(move.ref) or _order_behind(post, move)
        if draft and not post.options.accept_move:
            missing = message("a missing order")
            if move.date >= post.timeline.terms_history.posted_from:
                missing += message(", or cash that is not yet posted")
            remedy = message(
                "Check the amount and look for {missing}; if all is right, pass --accept-move",
                missing=missing,
            )
            yield draft.problem(cause, remedy, "amount", Hint("accept_move"))
        else:
            yield message("Valuation {ref}: {cause}.", ref=move.ref, cause=cause)


def left_out_orders(post: PendingPost) -> Iterator[Problem | str]:
    """Refuses a later valuation that deals waiting orders on a value which seems not to hold them.

    Whoever closes the period by name, or posts the valuation with the close, gets a notice.
    """
    for day, period, ref, flow, refs, was_posted in post.effects.left_out:
        cause = message(
            "orders of {flow} deal on {day}, the fee day of {name}. Its valuation {ref} is after "
            "dealing, but seems not to hold them, so that money would count as a gain or a loss",
            flow=post.change(flow),
            day=day,
            name=period.name,
            ref=ref,
        )
        remedy = message(
            "If it leaves them out, post a row that `replaces` {ref}, with the basis "
            "before_dealing",
            ref=ref,
        )
        is_named = any(period.first <= close.date <= period.last for close in post.timeline.closes)
        had_waited = was_posted and refs & post.effects.was_pending
        if had_waited and not (is_named or post.options.accept_move):
            remedy += message(". If it holds them, close {name} first", name=period.name)
            yield Problem(cause, remedy, post.drafts[0].file, settled_by=(Hint("accept_move"),))
        else:
            yield message(
                "Check {name}: {cause}. {remedy}.", name=period.name, cause=cause, remedy=remedy
            )


def early_deals(post: PendingPost) -> Iterator[Problem]:
    """Refuses a post by which an order that is dated far ahead would deal now, in an empty fund."""
    latest = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=_MOST_DAYS_AHEAD)
    for deal in post.effects.unvalued_deals:
        if deal.order_date > latest:
            cause = message(
                "a fund with no holders needs no valuation, so {ref} would deal at once, though "
                "it is dated {date}",
                ref=deal.ref,
                date=deal.order_date,
            )
            if draft := post.draft_by_ref.get(deal.ref):
                remedy = message("Check the year, or post the order nearer to its date")
                yield draft.problem(cause, remedy, "date")
            else:
                yield Problem(cause, _CORRECT_TOGETHER, post.drafts[0].file)


def unpayable_distributions(post: PendingPost) -> Iterator[Problem]:
    """Refuses a waiting dividend of the whole unit price, which would block the next valuation."""
    if (last := post.effects.last) is None:
        return
    for paid in post.timeline.distributions:
        name = paid.share_class or STANDARD_CLASS
        price = price_of(last.prices, name, last.price_places)
        if not (price and paid.date > last.date and paid.ref in post.draft_by_ref):
            continue
        if paid.amount * post.timeline.split_between(name, last.date, paid.date) >= price:
            cause = message("this is not less than the unit price, {price}", price=price)
            remedy = message("Give the dividend of one unit, not the fund's total")
            yield post.draft_by_ref[paid.ref].problem(cause, remedy, "amount")


def _is_correction(post: PendingPost) -> bool:
    return bool(post.withdrawn) or post.effects.is_late


def _investors_reduced(post: PendingPost) -> set[str]:
    """Returns the investors whom the post itself may leave with less to redeem."""
    withdrawn = {event.investor for event in post.withdrawn if isinstance(event, OrderEvent)}
    outgoing = (order for order in post.timeline.orders if order.is_outgoing)
    return withdrawn | {order.investor for order in outgoing if order.ref in post.draft_by_ref}


def _short_by_a_later_fall(post: PendingPost, orders: Collection[Order]) -> set[str]:
    """Returns the orders that would have been accepted, had the post come day by day."""
    known = max((v.date for v in post.before.timeline.valuations), default=dt.date.min)
    # A new order that is dated before a known valuation did not wait for it.
    orders = [o for o in orders if o.date >= known or o.ref in post.effects.was_pending]
    if not orders or post.effects.restates or post.withdrawn_refs - post.draft_by_ref.keys():
        return set()
    placed = uncovered_when_placed(post.timeline, post.after.days(quiet=True), orders)
    return {
        ref
        for ref, short in placed.items()
        if short is None or (not short.units and _is_in_reach(post, short.asked, short.available))
    }


def _shortfall(post: PendingPost, order: Order, held: int, units: Decimal | None, when: str) -> str:
    """Says that the investor holds less than the order asks for."""
    has = message("holds nothing")
    if units:
        has = message("has only {units} units (worth {held})", units=units, held=post.money(held))
    elif held:
        has = message("has only {held} after fees", held=post.money(held))
    if order.share_class:
        has += message(" in class {share_class}", share_class=order.share_class)
    return message(
        "{investor} {has} {day}, which cannot meet a {type} of {asked}",
        investor=order.investor,
        has=has,
        day=when,
        type=Keyword(order.type),
        asked=order.asked if order.amount is None else order.amount,
    )


def _short_order(
    post: PendingPost, order: Order, cause: str, held: int, advice: str = ""
) -> Problem:
    """Returns the problem of a short order, be it a row of the post or already in the book."""
    if (draft := post.draft_by_ref.get(order.ref)) is None:
        cause = message("this would leave {ref} short: {cause}", ref=order.ref, cause=cause)
        return Problem(cause, _CORRECT_TOGETHER, post.drafts[0].file)
    if not held:
        remedy = message("Check the id and the date, or post the subscription first")
        return draft.problem(cause, remedy, "investor")
    remedy = message("Lower the amount, or write `all`{remedy}", remedy=advice)
    return draft.problem(cause, remedy, "units" if order.details.units else "amount")


def _means_all(post: PendingPost, deal: DealRecord) -> bool:
    """Tells whether an order names only a few more units than the fees have left the stake."""
    if not deal.priced:
        return False
    units, price = map(Fraction, deal.priced)
    return _is_in_reach(post, units * price * 10**post.places, deal.amount)


def _is_in_reach(post: PendingPost, asked: Fraction | int, held: int) -> bool:
    """Tells whether a rise of `max_move`, or any rise under --accept-move, covers an order."""
    most = held * (1 + ratio(post.timeline.terms.max_move))
    return held > 0 and (post.options.accept_move or asked <= most)


def _order_behind(post: PendingPost, move: LargeMove) -> Draft | None:
    """Returns a new order that changes what an earlier valuation, after dealing, is taken to mean.

    A correction or a restatement is not stopped, as its poster is shown its effect.
    """
    if _is_correction(post) or post.effects.restates:
        return None
    orders = (draft for draft in post.drafts if isinstance(draft.event, OrderEvent | Order))
    return next((draft for draft in orders if draft.event.date <= move.date), None)
