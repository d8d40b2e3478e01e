"""Reads what the pages about the bank need, beyond the rows of `bank`."""

import datetime as dt
import json
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from events.messages import message
from events.model import Event, PaymentOrder
from events.money import from_minor
from events.problems import Problem, Refused
from ledger.bank.cash_events import checked_cash_book
from ledger.bank.matching.line_listing import book_for, line_row
from ledger.bank.matching.line_text import LineText, stored_texts
from ledger.bank.payments.payment_batches import SOURCE, entries_of
from ledger.people.kept_payments import LINE_TEXTS, kept_accounts
from ledger.posting.pending_post import PendingPost
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.bank_lines import Cash
from projections.views.cash.bank_rows import BankRow

_MOST_COUNTERPARTS = 100  # of each kind


class BankAgenda(NamedTuple):
    """Holds what the bank's lines leave to do."""

    open_lines: int
    held_lines: int
    held: Decimal
    unclaimed: Sequence["Movement"]  # cash by hand that the statements should have shown


class Movement(NamedTuple):
    """Describes cash, a payment order or a line. Money that leaves the fund is negative."""

    date: dt.date
    ref: str
    amount: Decimal
    investor: str = ""
    account: str = ""


class LineLinks(NamedTuple):
    """Holds the events that account for a line, and what it could be, by the keyword of `match`."""

    events: Sequence[Event]
    counterparts: dict[str, list[Movement]]


class BatchOrder(NamedTuple):
    """Holds one order of a batch. `iban` is empty unless the book has kept it."""

    investor: str
    amount: Decimal
    progress: str
    iban: str
    ref: str
    account: str


class PaymentBatch(NamedTuple):
    """Holds the payment orders of one post."""

    number: int
    orders: Sequence[BatchOrder]
    is_kept: bool  # the book keeps its file, which then comes in only one format
    can_be_voided: bool


def bank_agenda(snapshot: BookSnapshot, until: dt.date) -> BankAgenda:
    lines = snapshot.bank_lines
    held = [each.held for each in lines.by_ref.values() if each.held and each.line.date <= until]
    return BankAgenda(
        len(lines.open_lines(until)),
        len(held),
        from_minor(sum(held), lines.places),
        [_movement(c, lines.unclaimed(c), lines.places) for c in lines.overdue_cash(until)],
    )


def _movement(event: Cash | PaymentOrder, amount: int, places: int) -> Movement:
    money = from_minor(amount, places)
    return Movement(event.date, event.ref, money, event.investor or "", event.account)


def line_links(snapshot: BookSnapshot, ref: str) -> LineLinks:
    """Returns a line's events and counterparts. The nearest in amount, then in date, come first."""
    book = book_for(snapshot, [snapshot.bank_lines.by_ref[ref]])
    lines, line = book.lines, book.lines.by_ref[ref]
    amount = from_minor(line.open or line.held or line.amount, book.places)
    orders = [*(each.order for each in book.orders.values()), *book.voided_orders]
    found = {
        "cash": [_movement(c, book.claimable(c, line), book.places) for c in lines.cash.values()],
        "order": [_movement(o, -book.awaited(o, line), book.places) for o in orders],
        "returns": [
            Movement(each.line.date, each.ref, each.line.amount)
            for each in book.lines_of(-book.net(line))
            if not each.paired_with and each.line.date <= line.line.date
        ],
    }

    def nearest(way: str) -> list[Movement]:
        fitting = [each for each in found[way] if way == "returns" or each.amount * amount > 0]
        fitting.sort(key=lambda each: (abs(each.amount - amount), abs(each.date - line.line.date)))
        return fitting[:_MOST_COUNTERPARTS]

    events = [*(cash for cash, _ in line.parts), *line.decisions]
    return LineLinks(events, {way: nearest(way) for way in found})


def lines_after(post: PendingPost, events: Sequence[Event]) -> list[BankRow]:
    """Returns the bank lines that a dry run's events add or decide, as they would then stand."""
    named = (e.ref if e.type == "bank_line" else vars(e).get("bank_line") for e in events)
    if not (refs := dict.fromkeys(filter(None, named))):
        return []
    lines = post.bank_lines
    texts = stored_texts(post.history, [lines.by_ref[ref] for ref in refs])
    for ref, record in post.batch.personal.get(LINE_TEXTS, {}).items():
        texts[ref] = LineText(**json.loads(record))
    return [line_row(lines, lines.by_ref[ref], texts[ref], None) for ref in refs]


def payment_batches(snapshot: BookSnapshot, numbers: Sequence[int]) -> Iterator[PaymentBatch]:
    """Yields those posts' payment orders, each with how far it has come."""
    history, book = snapshot.history, checked_cash_book(snapshot)
    live = {each.order.ref: each for some in book.instructions.values() for each in some}

    def progress(ref: str) -> str:
        if ref not in live:
            return message("voided")
        if not live[ref].is_touched:
            return message("waits for the bank")
        return message("partly settled") if live[ref].unsettled else message("settled")

    for number in numbers:
        entries = entries_of(history.log, number) if number <= snapshot.position.seq else []
        events = (history.event_of(entry) for entry in entries)
        if not (orders := [each for each in events if type(each) is PaymentOrder]):
            cause = message("this batch has no payment orders")
            raise Refused(Problem(cause, message("Check it"), field="batch", value=str(number)))
        kept = kept_accounts(history.log, [order.ref for order in orders])
        rows = [
            BatchOrder(o.investor or "", o.amount, progress(o.ref), iban, o.ref, o.account)
            for o in orders
            for iban in [kept.get(o.ref, {}).get("iban", "")]
        ]
        is_open = any(o.ref in live and not live[o.ref].is_touched for o in orders)
        is_from_pay = entries[0].source_file == SOURCE
        yield PaymentBatch(number, rows, bool(entries[0].source_sha256), is_open and is_from_pay)
