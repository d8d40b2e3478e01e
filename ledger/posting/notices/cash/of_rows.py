"""Cash rows that are refused, or that are posted but may be slips."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from events.messages import Keyword, message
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
from ledger.posting.drafts import Draft
from ledger.posting.notices.cash.review import CashReview
from ledger.store.history import History
from ledger.store.loaded_replay import Replay
from projections.views.cash.debts import is_write_off
from projections.views.cash.instructions import Party

_WORKED_OUT = BANK_REF_PREFIX, SETTLED_REF_PREFIX


def misdirected(drafts: Sequence[Draft], history: History) -> Iterator[Problem]:
    """`settles` names a payment order of the same balance, so a slip cannot leave one open."""
    paying = [(d, d.event) for d in drafts if type(d.event) is CashOut and d.event.settles]
    if not paying:
        return
    events = history.events_with([str(paid.settles) for _, paid in paying])
    named = events | {draft.event.ref: draft.event for draft in drafts}
    for draft, paid in paying:
        order = named.get(str(paid.settles))
        if not isinstance(order, PaymentOrder):
            remedy = message(
                "Look it up with `feeledger log`, or leave this empty to settle the oldest"
            )
            yield draft.problem(message("no payment_order has this ref"), remedy, "settles")
        elif Party.of(order) != Party.of(paid):
            cause = message(
                "that order pays {order}, not {paid}",
                order=str(Party.of(order)),
                paid=str(Party.of(paid)),
            )
            yield draft.problem(
                cause, message("Correct the ref, the investor or the account"), "settles"
            )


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
        remedy = message("If their order is not on its way, check the id")
        yield str(
            named[investor].problem(message("no order names this investor yet"), remedy, "investor")
        )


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
            cause = message(
                "this {type} was added, though it equals {ref} of {date}",
                type=Keyword(event.type),
                ref=twin.ref,
                date=twin.date,
            )
            yield str(
                draft.problem(cause, message("If they are one payment, void {ref}", ref=event.ref))
            )


def _may_repeat(event: CashEvent, earlier: CashEvent, window: dt.timedelta) -> bool:
    if earlier.ref.startswith(_WORKED_OUT):
        return abs(event.date - earlier.date) <= window
    refs = event.ref, earlier.ref
    return event.date == earlier.date and any(ref.startswith(DERIVED_REF_PREFIX) for ref in refs)


def of_payment_orders(post: CashReview, withdrawn: Sequence[Event]) -> Iterator[str]:
    for order in withdrawn:
        if type(order) is PaymentOrder:
            yield message(
                "Without {ref}, the next `pay` orders whatever is still owed of it. "
                "Be sure that the bank will not carry it out.",
                ref=order.ref,
            )
    paying = [(d, d.event.settles) for d in post.drafts if type(d.event) is CashOut]
    carried_out = {order for _, order in paying}
    for draft in post.drafts:
        if type(new := draft.event) is PaymentOrder and new.ref not in carried_out:
            owed = post.after.closing[party := Party.of(new)]
            if to_minor(new.amount, post.places) > owed:
                cause = message(
                    "this orders more than is due: {party}", party=post.debt(party, owed)
                )
                remedy = message("If that is a slip, stop it and void it")
                yield str(draft.problem(cause, remedy, "amount"))
    if any(order for _, order in paying):
        voided = post.history.withdrawals(post.history.position().seq)
        for draft, ref in paying:
            if ref in voided:
                remedy = message(
                    "If it has been ordered anew, stop that payment and void its order"
                )
                yield str(
                    draft.problem(message("{ref} is voided, yet the bank paid it", ref=ref), remedy)
                )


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
            cause = message(
                "{ref} leaves {party} at {balances} on {date}",
                ref=ref,
                party=str(party),
                balances=post.money(balances[party]),
                date=date,
            )
            remedy = _meant(post, party, kind, balances)
            yield str(draft.problem(cause, remedy) if draft else Problem(cause, remedy))


def _meant(post: CashReview, party: Party, kind: str, balances: Counter[Party]) -> str:
    if kind == "rebate":
        return message(
            "A rebate is paid from `fees`, so the manager owes that. If the "
            "investor's own money was meant, that is a subscription, paid from "
            "`subscriptions`"
        )
    if party.account == "fees":
        return message("If an investor was paid, it belongs in their `payouts`")
    other = Party("payouts" if party.account != "payouts" else "subscriptions", party.investor)
    if balances[other] > 0:
        held = post.money(balances[other])
        return message(
            "It may have meant `{account}`, where {investor} is owed {held}",
            account=Keyword(other.account),
            investor=party.investor,
            held=held,
        )
    return message(
        "Look for a missing order, or it may have meant `{account}` or `fees`",
        account=Keyword(other.account),
    )


def _write_off(party: Party, before: int) -> tuple[str, str]:
    if party.account == "subscriptions" and before < 0:
        return (
            message(
                "writing off {investor}'s unpaid subscription makes the other holders pay for it",
                investor=party.investor,
            ),
            message(
                "If the money never came, void this adjustment and void the subscription instead"
            ),
        )
    cause = message(
        "this write-off is the holders' gain"
        if before > 0
        else "this write-off is the holders' loss"
    )
    remedy = message("It bears fees like any other")
    if party.account == "fees" and before > 0:
        remedy += message(", so give a fee that the manager waives as rebates instead")
    return cause, remedy
