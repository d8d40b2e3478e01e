"""Cash rows that are refused, or that are posted but may be slips."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from events.model import (
    Adjustment,
    CashEvent,
    CashIn,
    CashOut,
    Event,
    PaymentOrder,
)
from events.money import to_minor
from events.problems import Problem
from events.stored import BANK_REF_PREFIX, DERIVED_REF_PREFIX, SETTLED_REF_PREFIX
from ledger.posting.cash_notices.review import CashReview
from ledger.posting.drafts import Draft
from ledger.store.excerpt import Replay
from ledger.store.history import History
from projections.views.debts import is_write_off
from projections.views.instructions import Party

_WORKED_OUT = BANK_REF_PREFIX, SETTLED_REF_PREFIX


def misdirected(drafts: Sequence[Draft], history: History) -> Iterator[Problem]:
    """`settles` names a payment order of the same balance, so a slip cannot leave one open."""
    paying = [(d, d.event) for d in drafts if type(d.event) is CashOut and d.event.settles]
    if not paying:
        return
    named = history.log.with_refs([str(paid.settles) for _, paid in paying])
    events = {e.ref: history.event_of(e) for e in named} | {d.event.ref: d.event for d in drafts}
    for draft, paid in paying:
        order = events.get(str(paid.settles))
        if not isinstance(order, PaymentOrder):
            remedy = "Look it up with `feeledger log`, or leave this empty to settle the oldest"
            yield draft.problem("no payment_order has this ref", remedy, "settles")
        elif Party.of(order) != Party.of(paid):
            cause = f"that order pays {Party.of(order)}, not {Party.of(paid)}"
            yield draft.problem(cause, "Correct the ref, the investor or the account", "settles")


def payers(book: Replay, withdrawn: Sequence[Event]) -> set[str]:
    """Those whom cash names, which may come before their first order."""
    gone = {event.ref for event in withdrawn}
    named = {event.investor or "" for event in book.timeline.cash if event.ref not in gone}
    return (named | {who for _, who in (book.start.owed if book.start else ())}) - {""}


def of_strangers(post: CashReview) -> Iterator[str]:
    named = {
        draft.event.investor: draft
        for draft in reversed(post.drafts)
        if isinstance(draft.event, CashEvent) and draft.event.investor
    }
    for investor in sorted(named.keys() - post.replays[1].investors()) if named else ():
        remedy = "If their order is not on its way, check the id"
        yield str(named[investor].problem("no order names this investor yet", remedy, "investor"))


def of_repeats(post: CashReview, withdrawn: Sequence[Event]) -> Iterator[str]:
    """Cash posted by hand that the book may have already. A statement looks for its own twins."""
    own = [
        (draft, event)
        for draft in post.drafts
        if isinstance(event := draft.event, CashIn | CashOut)
        and not (event.replaces or event.ref.startswith(_WORKED_OUT))
    ]
    if not own:
        return
    window = dt.timedelta(days=post.timeline.terms.settlement_days)
    gone = {event.ref for event in withdrawn}
    alike: dict[object, list[CashEvent]] = defaultdict(list)
    for each in post.reaching(min(event.date for _, event in own) - window).cash:
        if each.ref not in gone:
            alike[each.type, each.investor, each.amount].append(each)
    for draft, event in own:
        earlier = alike[event.type, event.investor, event.amount]
        if twin := next((each for each in earlier if _may_repeat(event, each, window)), None):
            earlier.remove(twin)
            cause = f"this {event.type} was added, though it equals {twin.ref} of {twin.date}"
            yield str(draft.problem(cause, f"If they are one payment, void {event.ref}"))


def _may_repeat(event: CashEvent, earlier: CashEvent, window: dt.timedelta) -> bool:
    if earlier.ref.startswith(_WORKED_OUT):
        return abs(event.date - earlier.date) <= window
    refs = event.ref, earlier.ref
    return event.date == earlier.date and any(ref.startswith(DERIVED_REF_PREFIX) for ref in refs)


def of_payment_orders(post: CashReview, withdrawn: Sequence[Event]) -> Iterator[str]:
    for order in withdrawn:
        if type(order) is PaymentOrder:
            yield (
                f"Without {order.ref}, the next `pay` orders whatever is still owed of it. "
                "Be sure that the bank will not carry it out."
            )
    paying = [(d, d.event.settles) for d in post.drafts if type(d.event) is CashOut]
    carried_out = {order for _, order in paying}
    for draft in post.drafts:
        if type(new := draft.event) is PaymentOrder and new.ref not in carried_out:
            owed = post.after.closing[party := Party.of(new)]
            if to_minor(new.amount, post.places) > owed:
                cause = f"this orders more than is due: {post.debt(party, owed)}"
                yield str(draft.problem(cause, "If that is a slip, stop it and void it", "amount"))
    if any(order for _, order in paying):
        voided = post.history.withdrawals(post.history.position().seq)
        for draft, ref in paying:
            if ref in voided:
                remedy = "If it has been ordered anew, stop that payment and void its order"
                yield str(draft.problem(f"{ref} is voided, yet the bank paid it", remedy))


def of_balances_moved(post: CashReview) -> Iterator[str]:
    own = {d.event.ref: d for d in post.drafts if type(d.event) in (CashOut, Adjustment)}
    rebates = {order.ref for order in post.timeline.orders if order.type == "rebate"}
    rebates &= post.found.was_pending | {draft.event.ref for draft in post.drafts}
    for movement, before, balances in post.after.day_by_day() if own or rebates else ():
        date, account, investor, _, kind, ref = movement
        party, draft = Party(account, investor), own.get(ref)
        draws = (draft and kind == "cash_out") or (kind == "rebate" and ref in rebates)
        if draft and is_write_off(movement, before):
            yield str(draft.problem(*_write_off(party, before)))
        elif draws and balances[party] < 0:
            cause = f"{ref} leaves {party} at {post.money(balances[party])} on {date}"
            remedy = _meant(post, party, kind, balances)
            yield str(draft.problem(cause, remedy) if draft else Problem(cause, remedy))


def _meant(post: CashReview, party: Party, kind: str, balances: Counter[Party]) -> str:
    if kind == "rebate":
        return (
            "A rebate is paid from `fees`, so the manager owes that. If the investor's own "
            "money was meant, that is a subscription, paid from `subscriptions`"
        )
    if party.account == "fees":
        return "If an investor was paid, it belongs in their `payouts`"
    other = Party("payouts" if party.account != "payouts" else "subscriptions", party.investor)
    if balances[other] > 0:
        held = post.money(balances[other])
        return f"It may have meant `{other.account}`, where {party.investor} is owed {held}"
    return f"Look for a missing order, or it may have meant `{other.account}` or `fees`"


def _write_off(party: Party, before: int) -> tuple[str, str]:
    if party.account == "subscriptions" and before < 0:
        return (
            f"writing off {party.investor}'s unpaid subscription makes the other holders pay "
            "for it",
            "If the money never came, void this adjustment and void the subscription instead",
        )
    cause = f"this write-off is the holders' {'gain' if before > 0 else 'loss'}"
    remedy = "It bears fees like any other"
    if party.account == "fees" and before > 0:
        remedy += ", so give a fee that the manager waives as rebates instead"
    return cause, remedy
