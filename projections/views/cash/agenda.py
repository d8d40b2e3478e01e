"""Says what needs doing in a fund on a given day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve, frozen

from events.money import from_minor
from projections.engine import Order, Period, period_of
from projections.views.cash.debts import overdue_among, subscribed
from projections.views.cash.dues import Dues
from projections.views.cash.instructions import Party
from projections.views.cash.owed import CashBook, Owed
from projections.views.figures.status import Status


class Sum(NamedTuple):
    """Holds how many balances there are of one kind, and their total."""

    payments: int
    amount: Decimal


class OpenBatch(NamedTuple):
    """Describes payment orders that were posted together, and that no cash has settled yet."""

    batch: int
    date: dt.date
    payments: int
    amount: Decimal


@frozen
class CashAgenda:
    """Holds what is to be paid, what is overdue and what the bank is still to pay."""

    overdue: Sequence[Owed]
    unpaid: Sum  # subscriptions, dealt or pending, by investor
    payouts: Sum  # due, and not yet ordered
    fees: Sum
    tax: Sum
    remainders: Sum  # that could be sent back
    left_out: Sum  # due too, but `pay` would not order it
    batches: Sequence[OpenBatch]


def cash_agenda(
    book: CashBook, day: dt.date, pending: Sequence[Order], payable: Collection[Party]
) -> CashAgenda:
    """Returns the agenda of that day. `pending` are the orders that had not dealt by then."""

    def summed(amounts: Collection[int]) -> Sum:
        return Sum(len(amounts), from_minor(sum(amounts), book.places))

    dues, waiting = Dues(book, day), subscribed(pending, book.timeline)
    overdue = overdue_among(book.debts.on(day), waiting, day, book.timeline)
    placed = (order for order in pending if order.date <= day)
    to_pay, ordered = defaultdict(list), defaultdict(list)
    for party in book.parties():
        if party.account in ("payouts", "fees", "tax") and (amount := dues.to_pay(party)):
            to_pay[party.account if party in payable else ""].append(amount)
        for each in book.open_orders(party):
            ordered[book.batches[each.order.ref], each.order.date].append(each.unsettled)
    return CashAgenda(
        overdue=[
            evolve(row, owed=from_minor(late.amount, book.places), since=late.since)
            for row in book.owed(day)
            if (late := overdue.get(Party(row.account, row.investor)))
        ],
        unpaid=summed(book.debts.unfunded(placed, day).values()),
        payouts=summed(to_pay["payouts"]),
        fees=summed(to_pay["fees"]),
        tax=summed(to_pay["tax"]),
        remainders=summed(dues.remainders(pending).values()),
        left_out=summed(to_pay[""]),
        batches=[OpenBatch(*key, *summed(amounts)) for key, amounts in sorted(ordered.items())],
    )


def period_valued(status: Status) -> Period | None:
    """Returns the fee period of the last valuation day, open or closed."""
    last = status.last_valuation
    return period_of(last, status.terms) if last else None


def period_to_close(status: Status, today: dt.date) -> Period | None:
    """Returns the open period, once it is over or has been valued on its last weekday."""
    period = period_valued(status)
    if period is None or status.last_valuation is None or period.name != status.open_period:
        return None
    return period if today > period.last or status.last_valuation >= period.last_weekday else None
