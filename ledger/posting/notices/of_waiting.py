"""Points out why orders wait, and a gate or a `resume` that has no effect."""

import datetime as dt
from collections.abc import Iterator

from events.fields import ratio
from events.messages import listed, message
from events.model import CashEvent, Gate, Plan, Resume, Subscription, Suspend, TermsEvent, Valuation
from events.terms import Terms
from ledger.posting.pending_post import PendingPost
from projections.engine import ONE_DAY, Day, Order, Timeline, Wait, highest_charge, waits_of
from projections.views.changes.shortfalls import amount_asked

_A_LITTLE = 20  # an order is short by a little if it lacks at most one part in this many


def idle_gates(post: PendingPost) -> Iterator[str]:
    """Names a gate on a day when no redemption deals or, before its valuation, when none can."""
    timeline, last, idle = post.timeline, post.effects.last, list(post.effects.idle_gates)
    for gate in post.added:
        if type(gate) is Gate and last and gate.date > last.date:
            days, terms = timeline.rules.days, timeline.terms_history.on(gate.date).terms
            end = days.period_end("redemption", gate.date, terms) or gate.date
            if days.suspension_of("redemption", gate.date) or end.replace(day=1) > gate.date:
                idle.append(gate)
    for gate in idle:
        yield message(
            "The gate {ref} limits nothing unless {date} becomes the fee day. Close the period if "
            "it gets no later valuation, and otherwise date the gate on its last one."
            if last and gate.date == last.date and _redeems_if_closed(timeline, last)
            else "No redemption deals on {date}, so the gate {ref} limits nothing. A gate holds "
            "for its own day alone: date it on the day when the redemptions deal.",
            date=gate.date,
            ref=gate.ref,
        )


def _redeems_if_closed(timeline: Timeline, day: Day) -> bool:
    days = timeline.rules.days
    end = days.period_end("redemption", day.date, day.terms.version.terms)
    is_stopped = day.is_fee_day or days.suspension_of("redemption", day.date)
    return end == day.period.last and not is_stopped


def idle_suspensions(post: PendingPost) -> Iterator[str]:
    """Names a `resume` with no suspension before it, and a `suspend` during one."""
    for draft in post.drafts:
        if type(event := draft.event) in (Suspend, Resume):
            earlier = post.timeline.rules.days.suspension_of("redemption", event.date - ONE_DAY)
            if type(event) is Resume and not earlier:
                cause = message("dealing is not suspended before this day, so this has no effect")
                yield draft.notice(cause, message("Check the date"), "date")
            if type(event) is Suspend and earlier:
                cause = message("dealing is already suspended, since {date}", date=earlier.date)
                yield draft.notice(cause, message("Check the date"), "date")


def suspended_orders(post: PendingPost) -> Iterator[str]:
    """Names the orders that wait for a `resume`: all of them at a valuation, or else the new."""
    if not (post.drafts and (suspensions := post.timeline.of(Suspend))):
        return
    is_for_all = not {Valuation, Suspend}.isdisjoint(map(type, post.added))
    waits = waits_of(post.timeline, post.effects.last)
    refs = [wait.order.ref for wait in waits if wait.expected is None]
    if refs := [ref for ref in refs if is_for_all or ref in post.draft_by_ref]:
        yield message(
            "Dealing is suspended from {date}, so these orders wait for a `resume`: {list}.",
            date=suspensions[-1].date,
            list=listed(refs),
        )


def orders_without_a_price(post: PendingPost) -> Iterator[str]:
    """Names the orders that wait because their class is worth nothing, as a junior class can be."""
    if not (post.drafts and (last := post.effects.last) and 0 in last.prices.values()):
        return
    if refs := [wait.order.ref for wait in waits_of(post.timeline, last) if wait.reason == "price"]:
        yield message(
            "These orders wait for as long as their class's price is zero: {list}. New money can "
            "go into a new class instead.",
            list=listed(refs),
        )


def short_of_cash(post: PendingPost) -> list[Wait]:
    """Returns the subscriptions that wait for their cash."""
    timeline = post.timeline
    if not any(each.terms.subscriptions_need_cash for each in timeline.terms_history.versions):
        return []
    return [wait for wait in waits_of(timeline, post.effects.last) if wait.short]


def nearly_paid(post: PendingPost) -> Iterator[str]:
    """Names a subscription that waits for a little more cash, and the events that would mend it."""
    if not (waits := short_of_cash(post)):
        return
    is_for_all = post.changes_terms or Valuation in map(type, post.added)
    touched = (*post.added, *post.withdrawn)
    named = {e.investor for e in touched if isinstance(e, CashEvent | Subscription | Order)}
    for order, _, _, short in waits:
        asked = post.timeline.rules.amount_of(order)
        if short * _A_LITTLE <= asked and (is_for_all or order.investor in named):
            yield message(
                "{investor}'s subscription {ref} of {amount} is short by {short}, and waits. If "
                "the rest comes, post a cash_in of {short}. To invest what has come, post a "
                "subscription of {paid}, dated {date}, that `replaces` {ref}.",
                investor=order.investor,
                ref=order.ref,
                amount=post.money(asked),
                short=post.money(short),
                paid=post.money(asked - short),
                date=order.date,
            )


def early_exits(post: PendingPost) -> Iterator[str]:
    """Names a new order that needs a subscription's money, and may deal while that still waits."""
    timeline, last = post.timeline, post.effects.last
    terms = [each.terms for each in timeline.terms_history.versions]
    if not any(each.subscriptions_need_cash or each.subscription_days for each in terms):
        return
    waits = waits_of(timeline, last)
    subscriptions = sorted((w for w in waits if w.order.type == "subscription"), key=_sure_by)
    entries = {(w.order.investor, w.order.share_class): w for w in subscriptions}  # the latest
    for order, _, expected, _ in waits:
        entry = entries.get(stake := (order.investor, order.share_class))
        if not (entry and expected and order.is_outgoing and order.ref in post.draft_by_ref):
            continue
        held = last.stakes.net_of(*stake) if last else 0
        is_covered = held and amount_asked(order, held, timeline, last) <= held
        if _sure_by(entry) > expected and not is_covered:
            yield message(
                "{ref} may deal while {investor}'s subscription {other} still waits. It would then "
                "take only what is held, now {held}, and would not wait for the rest.",
                ref=order.ref,
                investor=order.investor,
                other=entry.order.ref,
                held=post.money(held),
            )


def _sure_by(wait: Wait) -> dt.date:
    return wait.expected if wait.expected and not wait.short else dt.date.max


def overcharging_plans(post: PendingPost) -> Iterator[str]:
    """Names the plans whose own rate goes on after an amendment has put the terms' below it."""
    timeline = post.timeline
    for amendment in (each for each in post.added if type(each) is TermsEvent):
        refs = [
            plan.ref
            for plan in timeline.plans
            if plan.charge_rate and timeline.rules.plans.of(plan.investor, amendment.date) is plan
            if ratio(plan.charge_rate) > ratio(_most_for(plan, amendment.terms))
        ]
        if refs:
            yield message(
                "These savings plans go on charging their own charge_rate, which from {date} is "
                "above the highest entry_charge: {list}. Post a new plan for each from that day.",
                date=amendment.date,
                list=listed(refs),
            )


def _most_for(plan: Plan, terms: Terms) -> str:
    return highest_charge(terms, "entry_charge", plan.investor, plan.share_class or "")
