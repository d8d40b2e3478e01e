"""Works out the events of `settle`, which records dues as paid where there is no bank file."""

import datetime as dt
from collections.abc import Iterator

from events.messages import listed, message
from events.model import Event
from events.problems import Problem, Refused, use_one_of
from events.stored import SETTLED_REF_PREFIX
from ledger.bank.cash_events import cash_event, checked_cash_book, next_batch, one_day
from ledger.common.arguments import Span, When
from ledger.common.proposal import Proposal
from ledger.store.cash_books import check_party
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.views.cash.dues import Dues
from projections.views.cash.instructions import (
    SETTLED_ACCOUNTS,
    UNIDENTIFIED,
    Party,
    name_of,
    payee_of,
)
from projections.views.cash.owed import CashBook


def settlement(
    snapshot: BookSnapshot, on: When, account: str | None, investor: str | None
) -> Proposal:
    """Proposes the cash events that bring the chosen balances to zero on that day."""
    day = one_day(on)
    if account not in (None, *SETTLED_ACCOUNTS):
        remedy = use_one_of(SETTLED_ACCOUNTS)
        raise Refused(
            Problem(message("there is no such account"), remedy, field="account", value=account)
        )
    if account == "fees" and investor:
        cause = message("the fees account is the manager's alone")
        raise Refused(Problem(cause, message("Leave this out"), field="investor", value=investor))
    if account == "tax" and investor:
        cause = message("the tax account is kept for the whole fund")
        raise Refused(Problem(cause, message("Leave this out"), field="investor", value=investor))
    book = checked_cash_book(snapshot, day)
    check_party(snapshot, investor)
    dues, (_, label) = Dues(book, day), next_batch(snapshot)
    events: list[Event] = []
    notices = list(dues.waiting_distributions())
    remainders = dues.remainders(())
    for party in book.parties():
        if account not in (None, party.account) or investor not in (None, party.investor):
            continue
        if party == UNIDENTIFIED:
            continue
        moved = 0
        for amount, order in dues.to_settle(party):
            ref = f"{SETTLED_REF_PREFIX}{label}-{len(events) + 1}"
            events.append(cash_event(party, day, ref, -amount, book.places, order))
            if amount < 0:
                notices += _paid_back(book, party, -amount, ref)
            moved += amount
        waiting = book.balance(party) - moved - remainders.get(party, 0)
        if party.account == "subscriptions" and waiting > 0:
            notices.append(
                message(
                    "{investor}'s {waiting} waits for their savings plan, and is left alone."
                    if book.timeline.rules.plans.of(party.investor, day)
                    else "{investor}'s {waiting} waits for an order, and is left alone. If it "
                    "was sent back, post a cash_out on `subscriptions`.",
                    investor=party.investor,
                    waiting=book.spelled(waiting),
                )
            )
    left = sum(amount for party, amount in remainders.items() if investor in (None, party.investor))
    if account in (None, "subscriptions") and left:
        notices.append(
            message(
                "Remainders of {amount} bought no further unit, and are left alone. "
                "`pay --remainders` sends them back.",
                amount=book.spelled(left),
            )
        )
    if account in (None, "subscriptions") and snapshot.terms.subscriptions_need_cash:
        pending = snapshot.pending(Span(dt.date.min, day), dt.date.max, StakeFilter(investor))
        if refs := [each.ref for each in pending if each.waits_for == "cash"]:
            notices.append(
                message(
                    "These subscriptions wait for their cash, so nothing is due for them: {list}. "
                    "Post a cash_in for each when it comes.",
                    list=listed(refs),
                )
            )
    if not events:
        notices.append(message("Nothing that was due by {day} is left to settle.", day=day))
    return Proposal("<settle>", [(0, event) for event in events], notices)


def _paid_back(book: CashBook, party: Party, amount: int, ref: str) -> Iterator[str]:
    """Warns where settling records money as paid back to the fund."""
    if party.account != "subscriptions":
        yield message(
            "{ref} records that {investor} paid {amount} back. If that money has not "
            "come, void it.",
            ref=ref,
            investor=name_of(payee_of(party)),
            amount=book.spelled(amount),
        )
