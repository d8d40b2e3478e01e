"""Turns a decision on a bank line into the events that record it."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal, NamedTuple

from events.messages import message
from events.model import Account, CashOut, Event, LineDecision, OwnBy, PaymentOrder
from events.money import from_minor
from ledger.bank.cash_events import cash_event
from ledger.bank.matching.bank_book import BankBook
from ledger.common.bank_accounts import account_key
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import UNIDENTIFIED, Party

# A debit with no id can be a voided order's from `settlement_days` before it to so many after.
_DAYS_AFTER_AN_ORDER = 30


class Decision(NamedTuple):
    """Says what a line is. Each kind uses one of the other fields, or none."""

    kind: Literal["own", "hold", "person", "cash", "orders", "return"]
    investor: str = ""  # a person; the manager is ""
    account: Account | None = None  # of that person, where it is not left to the rule
    cash: tuple[Cash, ...] = ()  # posted already
    orders: tuple[PaymentOrder, ...] = ()  # which the line pays
    returned: LineState | None = None
    always: OwnBy | None = None  # for the fund's own


class DecisionRecorder:
    """Makes the events of decisions, and tells the book of each so that later lines see it."""

    def __init__(self, book: BankBook, batch: int) -> None:
        self._book, self._batch = book, batch
        self.events: list[tuple[LineState, Event]] = []
        self.notices: list[str] = []

    def record(
        self, line: LineState, decision: Decision, amount: int, held_until: dt.date | None = None
    ) -> None:
        """Accounts for that signed part of the line.

        With `held_until`, the part is money that was held, and it moves on that day.
        """
        day = held_until or line.line.date
        if held_until:
            self._cash(line, UNIDENTIFIED, -amount, day)
        match decision.kind:
            case "own":
                self._note(line, "own", amount, always=decision.always)
            case "hold":
                self._cash(line, UNIDENTIFIED, amount, day)
            case "person":
                self._to_person(line, decision, amount, day)
            case "cash":
                for cash in decision.cash:
                    amount -= self._claim(line, cash, amount)
            case "orders":
                for order in decision.orders:
                    amount += self._pay(line, order, -amount, day)
            case "return":
                assert decision.returned is not None
                self._return(line, decision.returned)

    def record_charge(self, line: LineState) -> None:
        """Books a charge that the bank put inside the line's amount as the fund's own."""
        if charge := self._book.text(line).charge:
            self._note(line, "own", charge)

    def _to_person(self, line: LineState, decision: Decision, amount: int, day: dt.date) -> None:
        """Moves one person's balance. A debit settles orders as far as their balance is gone."""
        book, party = self._book, self._balance_meant(decision, amount, day)
        orders = [each for each in book.orders_by_party.get(party, ()) if each.unsettled]
        if amount < 0 and orders:
            exact = [each for each in orders if each.unsettled == -amount]
            not_ordered = book.balance(party) - sum(each.unsettled for each in orders)
            for_orders = -amount if exact else -amount - max(0, not_ordered)
            for each in exact or orders:
                if (part := min(for_orders, each.unsettled)) > 0:
                    self._cash(line, party, -part, day, each.order.ref)
                    amount, for_orders = amount + part, for_orders - part
        self._cash(line, party, amount, day)

    def _balance_meant(self, decision: Decision, amount: int, day: dt.date) -> Party:
        """Chooses the usual account for the money's direction, unless only the other awaits it."""
        investor = decision.investor
        if not investor or decision.account:
            return Party(decision.account or "fees", investor)
        usual, other = Party("subscriptions", investor), Party("payouts", investor)
        if amount < 0:
            usual, other = other, usual
        awaits_usual, awaits_other = (
            self._book.balance(p, day) * amount < 0 for p in (usual, other)
        )
        return other if awaits_other and not awaits_usual else usual

    def _pay(self, line: LineState, order: PaymentOrder, most: int, day: dt.date) -> int:
        """Settles an order with at most so much, and returns how much that took.

        Cash that `settle` or a person has posted for the order is claimed, and not made again.
        """
        live, left = self._book.orders.get(order.ref), most
        for cash, part in self._book.by_hand_for(live, line) if live else ():
            left += self._claim(line, cash, -min(part, left))
        part = min(left, live.unsettled if live else self._book.amount_of(order))
        self._cash(line, Party.of(order), -part, day, order.ref)
        return most - left + part

    def _return(self, line: LineState, earlier: LineState) -> None:
        """Gives the line the opposite of all that the earlier line did."""
        book = self._book
        if earlier.open:
            self._decide_returned(earlier)
        self._reopen_orders(earlier, line)
        by_party = earlier.by_party()
        for party, amount in by_party.items():
            by_hand = (
                cash
                for cash in book.cash_without_line(-amount)
                if Party.of(cash) == party and book.claimable(cash, line) == -amount
                if abs((cash.date - line.line.date).days) <= book.settlement_days(line)
            )
            if cash := next(by_hand, None):
                self._claim(line, cash, -amount)
            else:
                self._cash(line, party, -amount, line.line.date)
        self._note(line, "own", line.open)
        self._note(line, "return", line.amount, earlier.ref)

    def _decide_returned(self, earlier: LineState) -> None:
        """Gives an open line that came back to a voided order, or else to nobody."""
        if voided := next(fitting_voided_orders(self._book, earlier), None):
            self.record(earlier, Decision("orders", orders=(voided,)), earlier.open)
            self.notices.append(
                message(
                    "{line} and its return are taken for the voided order {ref}. If the bank "
                    "returned a later order instead, void that one too.",
                    line=earlier.ref,
                    ref=voided.ref,
                )
            )
        else:
            self.record(earlier, Decision("hold"), earlier.open)

    def _reopen_orders(self, debit: LineState, credit: LineState) -> None:
        """Frees each order that a returned debit only seemed to pay, so it is not ordered twice."""
        book = self._book
        if any(book.orders_carried_by(book.text(each)) for each in (debit, credit)):
            return
        for cash, _ in list(debit.parts):
            if type(cash) is not CashOut or cash.bank_line != debit.ref:
                continue
            live = book.orders.get(cash.settles or "")
            if live and (cash.date < live.order.date or cash.amount != live.order.amount):
                live.unsettled += live.paid_by.pop(cash.ref, 0)
                changed = {"ref": self._next_ref(debit), "replaces": cash.ref, "settles": None}
                self._add(debit, cash.model_copy(update=changed))
                self.notices.append(
                    message(
                        "{line} came back, so the order {ref} is open again. If that order "
                        "itself was returned, void it.",
                        line=debit.ref,
                        ref=live.order.ref,
                    )
                )

    def _claim(self, line: LineState, cash: Cash, most: int) -> int:
        """Claims cash up to that signed amount, and returns how much it claimed."""
        part = min(most, self._book.lines.unclaimed(cash), key=abs)
        self._note(line, "claim", part, self._book.lines.first_ref(cash))
        return part

    def _cash(
        self, line: LineState, party: Party, amount: int, day: dt.date, settles: str | None = None
    ) -> None:
        if amount:
            cash = cash_event(party, day, self._next_ref(line), amount, self._book.places, settles)
            self._add(line, cash.model_copy(update={"bank_line": line.ref}))

    def _note(
        self,
        line: LineState,
        decision: Literal["own", "claim", "return"],
        amount: int,
        other_ref: str | None = None,
        always: OwnBy | None = None,
    ) -> None:
        if amount:
            event = LineDecision(
                date=line.line.date,
                ref=self._next_ref(line),
                bank_line=line.ref,
                decision=decision,
                amount=from_minor(amount, self._book.places),
                other_ref=other_ref,
                always=always,
            )
            self._add(line, event)

    def _next_ref(self, line: LineState) -> str:
        return f"{line.ref}/{self._batch}-{len(self.events) + 1}"

    def _add(self, line: LineState, event: Event) -> None:
        self.events.append((line, event))
        self._book.add(event)


def fits(book: BankBook, line: LineState, order: PaymentOrder) -> bool:
    """Says whether a debit went to an order's account or, with none, has the payee's reference."""
    text = book.text(line)
    if text.party_account:
        return account_key(text.party_account) == book.sent_to(order)
    return (order.investor or "") in book.referred_to(text)


def fitting_voided_orders(book: BankBook, line: LineState) -> Iterator[PaymentOrder]:
    """Yields the voided orders that a debit could be, of those that no line has been yet."""
    for order in book.voided_orders:
        days = (line.line.date - order.date).days
        if (
            book.amount_of(order) == -book.net(line)
            and -book.settlement_days(line) <= days <= _DAYS_AFTER_AN_ORDER
            and not book.was_paid(order)
            and fits(book, line, order)
        ):
            yield order
