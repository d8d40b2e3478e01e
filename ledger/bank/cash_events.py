"""Holds what `pay`, `settle` and the reading of a bank statement have in common."""

import datetime as dt

from events.messages import message
from events.model import CashIn, CashOut
from events.money import from_minor
from events.problems import Problem, Refused
from ledger.common.arguments import When, first_day_of, last_day_of
from ledger.store.cash_books import cash_book
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.instructions import Party
from projections.views.cash.owed import CashBook, why_no_cash


def one_day(on: When) -> dt.date:
    """Returns the day of --on, and refuses a month or none."""
    if on is None:
        raise Refused(
            Problem(
                message("this is missing"),
                message("Give the day on which the money moves"),
                field="on",
            )
        )
    if (day := first_day_of(on, "on")) != last_day_of(on, "on"):
        remedy = message("Give the day on which the money moves, such as 2024-06-28")
        raise Refused(Problem(message("this is a month"), remedy, field="on", value=str(on)))
    return day


def check_keeps_cash(snapshot: BookSnapshot, on: dt.date = dt.date.max) -> None:
    """Refuses a book that keeps no cash on that day."""
    if problem := why_no_cash(snapshot.history.terms_history(snapshot.position.seq), on):
        raise Refused(problem)


def checked_cash_book(snapshot: BookSnapshot, on: dt.date = dt.date.max) -> CashBook:
    """Returns the balances from that day on, and refuses a book that keeps no cash then."""
    check_keeps_cash(snapshot, on)
    return cash_book(snapshot, on)


def next_batch(snapshot: BookSnapshot) -> tuple[int, str]:
    """Returns the next batch's number, and a label for its refs that is likely to be unique."""
    head = snapshot.history.log.head()
    return head.batch + 1, f"{head.batch + 1}-{head.hash[:8].upper()}"


def cash_event(
    party: Party, day: dt.date, ref: str, received: int, places: int, settles: str | None
) -> CashIn | CashOut:
    """Returns a `cash_in` or, if `received` is negative, a `cash_out` that may settle an order."""
    amount, investor = from_minor(abs(received), places), party.investor or None
    if received > 0:
        return CashIn(date=day, ref=ref, account=party.account, investor=investor, amount=amount)
    return CashOut(
        date=day, ref=ref, account=party.account, investor=investor, amount=amount, settles=settles
    )
