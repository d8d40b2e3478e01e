"""Turns a decision on a bank line into the events that record it."""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from events.messages import message
from events.model import Account, CashOut, Event, LineDecision, OwnBy, PaymentOrder
from events.money import from_minor
from ledger.bank.cash_events import cash_event
from ledger.bank.matching.bank_book import BankBook
from ledger.common.bank_accounts import account_key
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import UNIDENTIFIED, Party, payee_of


class Decision(NamedTuple):
    """Says what a line is. Each kind uses one of the other fields, or none."""

    kind: Literal["own", "hold", "person", "cash", "orders", "return"]
    investor: str = ""  # a person; the manager is "", and the tax office `(tax)`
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
        if equal := next((o for o in book.awaiting(-amount, line) if Party.of(o) == party), None):
            amount += self._pay(line, equal, -amount, day)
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
        if only := Party.without_investor(investor):
            return only._replace(account=decision.account or only.account)
        if decision.account:
            return Party(decision.account, investor)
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
        for cash, part in self._book.by_hand_for(order, line):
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
            self._note_pair(earlier, voided)
        else:
            self.record(earlier, Decision("hold"), earlier.open)

    def _note_pair(self, debit: LineState, voided: PaymentOrder) -> None:
        self.notices.append(
            message(
                "{line} and its return are taken for the voided order {ref}. If the bank "
                "returned a later order instead, void that one too.",
                line=debit.ref,
                ref=voided.ref,
            )
        )

    def _reopen_orders(self, debit: LineState, credit: LineState) -> None:
        """Frees each order that a returned debit only seemed to pay, so it is not ordered twice."""
        book = self._book
        for cash in self._cash_with_no_id(debit, credit):
            if not (live := book.orders.get(cash.settles or "")):
                continue
            voided = self._first_alike(fitting_voided_orders(book, debit), debit, cash)
            if voided or cash.date < live.order.date or cash.amount != live.order.amount:
                self._move(debit, cash, voided)
                self.notices.append(
                    message(
                        "{line} came back, so the order {ref} is open again. If that order "
                        "itself was returned, void it.",
                        line=debit.ref,
                        ref=live.order.ref,
                    )
                )

    def record_void(self, voided: PaymentOrder) -> None:
        """Looks again at each debit with no id that may be this order's or an equal one's."""
        book, amount = self._book, self._book.amount_of(voided)
        for debit in book.lines_of(-amount):
            credit = book.lines.by_ref.get(debit.paired_with)
            if credit and voided in fitting_voided_orders(book, debit):
                self._reopen_orders(debit, credit)
                continue
            for cash in self._cash_with_no_id(debit, credit or debit):
                if cash.settles == voided.ref:
                    self._pass_on(debit, cash, voided)

    def _pass_on(self, debit: LineState, cash: CashOut, voided: PaymentOrder) -> None:
        """Gives a voided order's debit to an equal order that awaits one, unless it came back."""
        awaiting = self._book.awaiting(-self._book.net(debit), debit)
        if not (order := self._first_alike(awaiting, debit, cash)):
            return
        if debit.paired_with:
            self._note_pair(debit, voided)
        else:
            self._move(debit, cash, order)
            self.notices.append(
                message("{line} is now taken for the order {ref}.", line=debit.ref, ref=order.ref)
            )

    def _first_alike(
        self, orders: Iterable[PaymentOrder], debit: LineState, cash: CashOut
    ) -> PaymentOrder | None:
        """Returns the first of those orders that a debit's cash could just as well have settled."""
        alike = (o for o in orders if (Party.of(o), o.amount) == (Party.of(cash), cash.amount))
        return next((each for each in alike if self._book.was_sent_before(each, debit)), None)

    def _cash_with_no_id(self, debit: LineState, credit: LineState) -> list[CashOut]:
        """Returns the cash that a debit made, unless it or its return says which order it was."""
        if any(self._book.orders_carried_by(self._book.text(each)) for each in (debit, credit)):
            return []
        return [c for c, _ in debit.parts if type(c) is CashOut and c.bank_line == debit.ref]

    def _move(self, debit: LineState, cash: CashOut, order: PaymentOrder | None) -> None:
        """Has a debit's cash settle another order, or none."""
        if live := self._book.orders.get(cash.settles or ""):
            live.unsettled += live.paid_by.pop(cash.ref, 0)
        changed = {"ref": self._next_ref(debit), "replaces": cash.ref}
        self._add(debit, cash.model_copy(update=changed | {"settles": order and order.ref}))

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
    text, payee = book.text(line), payee_of(order)
    if not text.party_account:
        return payee in book.referred_to(text)
    named = book.owners(text) & book.referred_to(text)  # of the people who share that account
    return account_key(text.party_account) == book.sent_to(order) and payee in (named or {payee})


def fitting_voided_orders(book: BankBook, line: LineState) -> Iterator[PaymentOrder]:
    """Yields the voided orders that a debit could be, of those that no line has been yet."""
    for order in book.recent_orders(line, -book.net(line)):
        if order.ref not in book.orders and not book.was_paid(order) and fits(book, line, order):
            yield order
