"""Decides whom `pay` pays, and says why it leaves anyone out. The pages ask the same question."""

import datetime as dt
from collections.abc import Collection
from contextlib import suppress

from attrs import Factory, define

from events.messages import message
from events.problems import Refused
from ledger.bank.payments.account_checks import CheckedAccounts
from ledger.bank.payments.payment_run import PayOptions
from ledger.common.arguments import Span
from ledger.common.files import PathOrFile
from ledger.store.snapshot import EVERYONE, BookSnapshot
from projections.engine import pending_orders
from projections.views.cash.dues import Dues, unpaid_holdings
from projections.views.cash.instructions import Party, payee_of
from projections.views.cash.owed import CashBook


@define
class PayeeChoice:
    """Holds what to pay, who is left out or has a new account, and the notices that name them."""

    due: dict[Party, int] = Factory(dict)
    left_out: list[str] = Factory(list)
    changed: list[str] = Factory(list)
    notices: list[str] = Factory(list)


def choose_payees(
    snapshot: BookSnapshot,
    book: CashBook,
    dues: Dues,
    accounts: CheckedAccounts | None,
    options: PayOptions,
) -> PayeeChoice:
    """Sorts what is due into what is paid and what is not. With no `accounts`, any would do."""
    choice, wanted = PayeeChoice(), {"payouts": True, "fees": options.fees, "tax": options.tax}
    owed = {p: due for p in book.parties() if wanted.get(p.account) and (due := dues.to_pay(p))}
    if options.remainders:
        loaded, last = snapshot.views.last_day(dt.date.max)
        owed |= dues.remainders(pending_orders(loaded.timeline, last))
    unpaid = _unpaid_holdings(snapshot, book) if any(party.investor for party in owed) else {}
    for party, amount in owed.items():
        who, payee, why = str(party), payee_of(party), unpaid.get(party.investor, "")
        if accounts and not why:
            why = accounts.why_unpayable(payee) or accounts.maybe_paid.get(payee, "")
        if accounts and not why and (change := accounts.change_of(party)):
            choice.changed.append(payee)
            if options.accept_changes:
                accepted = message(
                    "Accepted a change for {party}: {change}.", party=who, change=change
                )
                choice.notices.append(accepted)
            else:
                why = message(
                    "{change}. Check that with the payee, then add --accept-changes", change=change
                )
        if why:
            choice.left_out.append(payee)
            spelled = book.spelled(amount)
            choice.notices.append(
                message("Left out {party} of {amount}: {why}.", party=who, amount=spelled, why=why)
            )
        else:
            choice.due[party] = amount
    return choice


def payable(
    snapshot: BookSnapshot, book: CashBook, day: dt.date, file: PathOrFile | None
) -> Collection[Party]:
    """Returns whom `pay --fees --tax` would pay. Where it would be refused, that is nobody."""
    options = PayOptions(accounts=file, fees=True, tax=True)
    with suppress(Refused):
        is_known = file is not None or snapshot.history.log.people(snapshot.position.seq)
        accounts = CheckedAccounts(snapshot, book, options) if is_known else None
        return choose_payees(snapshot, book, Dues(book, day), accounts, options).due
    return ()


def _unpaid_holdings(snapshot: BookSnapshot, book: CashBook) -> dict[str, str]:
    if not (debts := book.unpaid_subscriptions()):
        return {}
    since = min(debt.open_since for debt in debts.values())
    return unpaid_holdings(book, debts, snapshot.deals(Span(since, dt.date.max), EVERYONE))
