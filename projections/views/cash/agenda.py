"""Says what needs doing in a fund on a given day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from events.money import from_minor
from projections.engine import Period, period_of
from projections.views.cash.debts import is_overdue
from projections.views.cash.dues import Dues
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
    payouts: Sum  # due, and not yet ordered
    fees: Sum
    batches: Sequence[OpenBatch]


def cash_agenda(book: CashBook, day: dt.date) -> CashAgenda:
    def summed(amounts: Collection[int]) -> Sum:
        return Sum(len(amounts), from_minor(sum(amounts), book.places))

    days, dues = book.timeline.terms_history.on(day).terms.settlement_days, Dues(book, day)
    to_pay, ordered = defaultdict(list), defaultdict(list)
    for party in book.parties():
        if party.account in ("payouts", "fees") and (amount := dues.to_pay(party)):
            to_pay[party.account].append(amount)
        for each in book.open_orders(party):
            ordered[book.batches[each.order.ref], each.order.date].append(each.unsettled)
    return CashAgenda(
        overdue=[o for o in book.owed(day) if is_overdue(o.account, o.since or day, day, days)],
        payouts=summed(to_pay["payouts"]),
        fees=summed(to_pay["fees"]),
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
