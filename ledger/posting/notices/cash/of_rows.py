"""Points out cash rows that are posted, but may be mistakes."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator

from events.messages import Keyword, listed, message
from events.model import (
    Adjustment,
    CashEvent,
    CashIn,
    CashOut,
    PaymentOrder,
)
from events.money import to_minor
from events.problems import Problem
from events.stored import BANK_REF_PREFIX, DERIVED_REF_PREFIX, SETTLED_REF_PREFIX
from ledger.posting.notices.cash.debt_wording import describe_debt
from ledger.posting.pending_post import PendingPost
from projections.views.cash.debts import is_write_off
from projections.views.cash.instructions import Party


def unknown_investors(post: PendingPost) -> Iterator[str]:
    """Names the first cash row of each investor whom no order names."""
    first_rows = {
        draft.event.investor: draft
        for draft in reversed(post.drafts)
        if isinstance(draft.event, CashEvent) and draft.event.investor
    }
    for investor in sorted(first_rows.keys() - post.after.investors()) if first_rows else ():
        cause = message("no order names this investor yet")
        remedy = message("If their order is not on its way, check the id")
        yield first_rows[investor].notice(cause, remedy, "investor")


def repeated_payments(post: PendingPost) -> Iterator[str]:
    """Names cash posted by hand that the book may already have.

    A bank statement's entries are left out, as reading it has looked for their repeats.
    """
    own = [
        (draft, event)
        for draft in post.drafts
        if isinstance(event := draft.event, CashIn | CashOut)
        and not (event.replaces or _is_from_a_command(event))
    ]
    if not own:
        return
    window = dt.timedelta(days=post.timeline.terms.settlement_days)
    alike: dict[object, list[CashEvent]] = defaultdict(list)
    for each in post.earlier_timeline(min(event.date for _, event in own) - window).cash:
        if each.ref not in post.withdrawn_refs:
            alike[each.type, each.investor, each.amount].append(each)
    for draft, event in own:
        earlier = alike[event.type, event.investor, event.amount]
        if same := next((each for each in earlier if _may_repeat(event, each, window)), None):
            earlier.remove(same)
            cause = message(
                "this {type} counts as new, though it equals {ref} of {date}",
                type=Keyword(event.type),
                ref=same.ref,
                date=same.date,
            )
            yield draft.notice(cause, message("If they are one payment, void {ref}", ref=event.ref))


def _is_from_a_command(event: CashEvent) -> bool:
    has_line = isinstance(event, CashIn | CashOut) and event.bank_line is not None
    return has_line or event.ref.startswith((BANK_REF_PREFIX, SETTLED_REF_PREFIX))


def _may_repeat(event: CashEvent, earlier: CashEvent, window: dt.timedelta) -> bool:
    if _is_from_a_command(earlier):
        return abs(event.date - earlier.date) <= window
    refs = event.ref, earlier.ref
    return event.date == earlier.date and any(ref.startswith(DERIVED_REF_PREFIX) for ref in refs)


def withdrawn_payment_orders(post: PendingPost) -> Iterator[str]:
    """Warns that a withdrawn payment order will be ordered again."""
    refs = [order.ref for order in post.withdrawn if type(order) is PaymentOrder]
    if len(refs) == 1:
        yield message(
            "Without {ref}, the next `pay` orders whatever is still owed of it. "
            "Be sure that the bank will not carry it out.",
            ref=refs[0],
        )
    elif refs:
        yield message(
            "Without {list}, the next `pay` orders whatever is still owed of them. "
            "Be sure that the bank will not carry them out.",
            list=listed(refs),
        )


def excessive_payment_orders(post: PendingPost) -> Iterator[str]:
    """Names a payment order for more than is due, unless the same post settles it."""
    settled = {event.settles for event in post.added if type(event) is CashOut}
    for draft in post.drafts:
        if type(order := draft.event) is PaymentOrder and order.ref not in settled:
            owed = post.debts_after.closing[party := Party.of(order)]
            if to_minor(order.amount, post.places) > owed:
                debt = describe_debt(post, party, owed)
                cause = message("this orders more than is due: {party}", party=debt)
                remedy = message("If that is a slip, stop it and void it")
                yield draft.notice(cause, remedy, "amount")


def paid_though_voided(post: PendingPost) -> Iterator[str]:
    """Names a payment that settles a voided payment order, unless it came straight back."""
    came_back = {(Party.of(each), each.amount) for each in post.added if type(each) is CashIn}
    paying = [
        (draft, paid.settles)
        for draft in post.drafts
        if type(paid := draft.event) is CashOut and (Party.of(paid), paid.amount) not in came_back
    ]
    voided = post.history.withdrawals(post.head.seq) if any(ref for _, ref in paying) else {}
    for draft, ref in paying:
        if ref in voided:
            remedy = message("If it has been ordered anew, stop that payment and void its order")
            yield draft.notice(message("{ref} is voided, yet the bank paid it", ref=ref), remedy)


def write_offs_and_overdrafts(post: PendingPost) -> Iterator[str]:
    """Names each write-off, and each payment or rebate that takes a balance below zero."""
    own = {d.event.ref: d for d in post.drafts if type(d.event) in (CashOut, Adjustment)}
    rebates = {order.ref for order in post.timeline.orders if order.type == "rebate"}
    rebates &= post.effects.was_pending | post.draft_by_ref.keys()
    for movement, before, balances in post.debts_after.day_by_day() if own or rebates else ():
        date, account, investor, _, kind, ref, _ = movement
        party, draft = Party(account, investor), own.get(ref)
        draws = (draft and kind == "cash_out") or (kind == "rebate" and ref in rebates)
        if draft and is_write_off(movement, before):
            yield draft.notice(*_write_off(party, before))
        elif draws and balances[party] < 0:
            cause = message(
                "{ref} leaves {party} at {balances} on {date}",
                ref=ref,
                party=str(party),
                balances=post.money(balances[party]),
                date=date,
            )
            remedy = _overdraft_remedy(post, party, kind, balances)
            yield str(draft.problem(cause, remedy) if draft else Problem(cause, remedy))


def _overdraft_remedy(post: PendingPost, party: Party, kind: str, balances: Counter[Party]) -> str:
    """Suggests which account an overdrawing payment may have meant."""
    if kind == "rebate":
        return message(
            "A rebate is paid from `fees`, so the manager owes that. If the "
            "investor's own money was meant, that is a subscription, paid from "
            "`subscriptions`"
        )
    if party.account == "unidentified":
        return message("More has left than was held, so look for the line that brought it in")
    if party.account == "tax":
        return message("More was paid than was withheld. The fund's own tax is no cash event")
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
    """Returns the cause and the remedy that say who bears a write-off."""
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
