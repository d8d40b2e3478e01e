"""Gathers all that deciding a bank line needs, and keeps it current as lines are decided."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from events.model import CashEvent, CashOut, Event, PaymentOrder, withdrawn_by
from events.money import to_minor
from events.stored import PAYMENT_REF_PREFIX
from ledger.bank.matching.line_text import LineText, stored_texts
from ledger.common.bank_accounts import account_key
from ledger.common.payment_references import canonical
from ledger.people.kept_payments import file_id_of, kept_accounts
from ledger.people.payees import Payees
from ledger.store.cash_books import cash_book
from ledger.store.snapshot import BookSnapshot
from projections.views.cash.bank_lines import BankLines, Cash, LineState
from projections.views.cash.instructions import Instruction, Party, instructions, payee_of

_OUR_ID = re.compile(rf"{PAYMENT_REF_PREFIX}\d+-[0-9A-F]{{8}}(?:-F\d+)?(?:-\d+)?")
# A book that keeps no lines cannot tell which cash an earlier statement showed. It takes cash of
# more days ago than this for shown.
_DAYS_WITHOUT_LINES = 20
# A line with no id can be an order's from `settlement_days` before it to so many after.
_DAYS_AFTER_AN_ORDER = 30
_DAYS_TO_COME_BACK = 30  # in which an unmarked credit may be a payout's return


class BankBook:
    """Holds the lines, cash, payment orders, balances and people, from the day `since` on.

    `alongside` are the other events of the same post, which count as posted already.
    """

    def __init__(
        self,
        snapshot: BookSnapshot,
        payees: Payees,
        since: dt.date,
        alongside: Sequence[Event] = (),
    ) -> None:
        self.history, self._seq = snapshot.history, snapshot.position.seq
        self._balances = cash_book(snapshot, since, history=snapshot.bank_timeline)
        timeline, gone = self._balances.history, {withdrawn_by(each) or "" for each in alongside}
        self.lines, self._gone = BankLines(timeline, gone), gone
        self.places, self.spelled = self._balances.places, self._balances.spelled
        self.keeps_lines = bool(timeline.terms_history.bank_accounts)

        posted = self.history.events_with([each.ref for each in alongside])
        new = [e for e in alongside if isinstance(e, CashEvent) and e.ref not in posted]
        batches = {**self._balances.batches, **{each.ref: self._seq for each in new}}
        cash = [each for each in (*timeline.cash, *new) if each.ref not in gone]
        by_party = instructions(cash, batches, self.places)
        self.orders_by_party = by_party
        self.orders = {each.order.ref: each for some in by_party.values() for each in some}

        self._moved = Counter[Party]()
        for each in timeline.cash:
            if each.ref in gone and isinstance(each, Cash):
                self._moved[Party.of(each)] -= self.lines.signed(each)
        self._texts: dict[str, LineText] = {}
        self._sent_to: dict[str, str] = {}
        self._cash_by_person: dict[tuple[int, str], list[Cash]] = defaultdict(list)
        self._cash_without_line: dict[int, list[Cash]] = defaultdict(list)
        self._lines_by_amount: dict[int, list[LineState]] = defaultdict(list)
        for line in self.lines.by_ref.values():
            for amount in {line.amount, line.amount - line.own}:  # a charge is an own part
                self._lines_by_amount[amount].append(line)
        for each in self.lines.cash.values():
            self._index(each)
        self._take_in(new)

        self.accounts = {who: account_key(each) for who, each in payees.accounts().items()}
        self._by_account = _owners(self.accounts)
        self._by_reference = _owners({w: canonical(r) for w, r in payees.references().items()})

    def add(self, event: Event, text: LineText | None = None) -> None:
        """Takes in an event that is about to be posted, with its text if it is a line."""
        if type(event) is CashOut and (order := self.orders.get(event.settles or "")):
            order.settle(to_minor(event.amount, self.places), event.ref)
        self._take_in([event])
        if text:
            line, self._texts[event.ref] = self.lines.by_ref[event.ref], text
            self._lines_by_amount[self.net(line)].append(line)
            vars(self).pop("_parts_and_batches", None)

    def _take_in(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Cash) and (old := self.lines.live_cash(event.replaces or "")):
                self._moved[Party.of(old)] -= self.lines.signed(old)
                for index in self._indexes_of(old):
                    index.remove(old)
            self.lines.add([event])
            if isinstance(event, Cash):
                self._moved[Party.of(event)] += self.lines.signed(event)
                self._index(event)

    def _index(self, cash: Cash) -> None:
        for index in self._indexes_of(cash):
            index.append(cash)

    def _indexes_of(self, cash: Cash) -> Iterator[list[Cash]]:
        yield self._cash_by_person[self.lines.signed(cash), payee_of(cash)]
        if not cash.bank_line:
            yield self._cash_without_line[self.lines.signed(cash)]

    # Lines

    def text(self, line: LineState) -> LineText:
        if line.ref not in self._texts:
            self._texts |= stored_texts(self.history, [line])
        return self._texts[line.ref]

    def has_reference(self, line: LineState, text: LineText) -> bool:
        """Says whether a line has that text's bank reference, at a bank that reuses none."""
        is_equal = self.text(line).bank_reference == text.bank_reference != ""
        return is_equal and not self._reuses_references

    @cached_property
    def _reuses_references(self) -> bool:
        lines = self.lines.by_ref.values()
        self._texts = stored_texts(self.history, lines) | self._texts
        bookings = {
            (self.text(each).bank_reference, each.line.booked_with or each.ref)
            for each in lines
            if self.text(each).bank_reference and not self.text(each).is_return
        }
        return len(bookings) > len({reference for reference, _ in bookings})

    def net(self, line: LineState) -> int:
        """Returns the line's amount without any charge that the bank put inside it."""
        return line.amount - self.text(line).charge

    def lines_of(self, net: int) -> list[LineState]:
        """Returns the lines whose amount without charges is that, by date."""
        lines = (each for each in self._lines_by_amount.get(net, ()) if self.net(each) == net)
        return sorted(lines, key=lambda each: each.line.date)

    def open_lines_holding(self, amount: int) -> Iterator[LineState]:
        """Yields the open lines that may be a payment of that amount, or a batch that has one."""
        equal = [each for each in self._lines_by_amount.get(amount, ()) if each.open == amount]
        yield from equal
        for each in self._parts_and_batches:
            is_batch = each.open < amount < 0 and not self.text(each).party_account
            if is_batch or (each.open == amount and each not in equal):
                yield each

    @cached_property
    def _parts_and_batches(self) -> list[LineState]:
        """Returns the lines that are open in part, and the open debits to no account."""
        return [
            each
            for each in self.lines.open_lines()
            if each.open != self.net(each) or (each.open < 0 and not self.text(each).party_account)
        ]

    def settlement_days(self, line: LineState) -> int:
        return self.lines.terms_history.on(line.line.date).terms.settlement_days

    # People. The manager is "", and the tax office `(tax)`.

    def owners(self, text: LineText) -> set[str]:
        """Returns the people whose account the line's other party is."""
        return self._by_account.get(account_key(text.party_account), set())

    def referred_to(self, text: LineText) -> set[str]:
        """Returns the people whose reference the line gives."""
        references = text.remittance.references()
        return {who for each in references for who in self._by_reference.get(each, ())}

    def pointed_at(self, text: LineText) -> set[str]:
        """Returns the people that account and reference agree on or, failing that, all of them."""
        owners, referred_to = self.owners(text), self.referred_to(text)
        return (owners & referred_to) or (owners | referred_to)

    # Balances and cash

    def balance(self, party: Party, day: dt.date = dt.date.max) -> int:
        return self._balances.balance(party, day) + self._moved[party]

    def cash_of(self, amount: int, person: str) -> list[Cash]:
        """Returns one person's cash events of that signed amount."""
        return self._cash_by_person.get((amount, person), [])

    def cash_without_line(self, amount: int) -> list[Cash]:
        """Returns everyone's cash events of that signed amount that no kept line has made."""
        return self._cash_without_line.get(amount, [])

    def may_come_back(self, line: LineState, person: str) -> list[Cash]:
        """Returns the person's opposite cash of the last days before a line that nothing undid."""
        return [
            cash
            for cash in self.cash_of(-line.open, person)
            if 0 <= self.days_since(cash, line) <= _DAYS_TO_COME_BACK
            if not self.lines.is_returned(cash)
        ]

    def days_since(self, cash: Cash, line: LineState) -> int:
        """Returns how many days before a line the cash moved. Cash by hand may be dated late."""
        if own := self.lines.line_of(cash):
            return (line.line.date - own.line.date).days
        days = (line.line.date - cash.date).days
        return 0 if -self.settlement_days(line) <= days < 0 and self.claimable(cash, line) else days

    def claimable(self, cash: Cash, line: LineState) -> int:
        """Returns the signed part of cash posted by hand that this line could be."""
        if self.keeps_lines:
            is_in_reach = self.lines.are_kept_on(cash.date)
        else:
            days = max(_DAYS_WITHOUT_LINES, self.settlement_days(line))
            is_in_reach = abs((cash.date - line.line.date).days) <= days
        return self.lines.unclaimed(cash) if is_in_reach and self.lines.is_by_hand(cash) else 0

    # Payment orders

    def by_hand_for(self, order: PaymentOrder, line: LineState) -> list[tuple[Cash, int]]:
        """Returns the cash by hand that settled an order and that no line has claimed, in parts."""
        amount = self.amount_of(order)
        if live := self.orders.get(order.ref):
            paid = [(self.lines.live_cash(ref), part) for ref, part in live.paid_by.items()]
        else:
            paid = [(cash, amount) for cash in self._naming(order)]
        parts = ((cash, min(part, -self.claimable(cash, line))) for cash, part in paid if cash)
        return [(cash, part) for cash, part in parts if part > 0]

    def pays_an_order(self, cash: Cash) -> bool:
        return any(cash.ref in o.paid_by for o in self.orders_by_party.get(Party.of(cash), ()))

    def awaited(self, order: PaymentOrder, line: LineState) -> int:
        """Returns how much of an order, live or voided, no bank line has settled."""
        if live := self.orders.get(order.ref):
            return live.unsettled + sum(part for _, part in self.by_hand_for(order, line))
        return 0 if self.was_paid(order) else self.amount_of(order)

    def awaiting(self, amount: int, line: LineState) -> list[PaymentOrder]:
        """Returns the live orders for that amount that no line has settled, the oldest first."""
        orders = (each.order for each in self.orders_of(amount))
        return [order for order in orders if self.awaited(order, line) == amount]

    def orders_of(self, amount: int) -> list[Instruction]:
        """Returns the live orders for that amount, the oldest first."""
        return self._orders_by_amount.get(amount, [])

    @cached_property
    def _orders_by_amount(self) -> dict[int, list[Instruction]]:
        found = defaultdict(list)
        for each in sorted(self.orders.values(), key=lambda each: each.order.date):
            found[self.amount_of(each.order)].append(each)
        return found

    def amount_of(self, order: PaymentOrder) -> int:
        return to_minor(order.amount, self.places)

    @cached_property
    def withdrawn(self) -> dict[str, Event]:
        """Returns every event that has been voided or replaced, by its ref."""
        return self.history.events_with([*self.history.withdrawals(self._seq), *self._gone])

    @cached_property
    def voided_orders(self) -> list[PaymentOrder]:
        return [each for each in self.withdrawn.values() if type(each) is PaymentOrder]

    def recent_orders(self, line: LineState, amount: int) -> Iterator[PaymentOrder]:
        """Yields the orders for that amount, live or voided, of about the line's time."""
        voided = (each for each in self.voided_orders if self.amount_of(each) == amount)
        for order in (*(each.order for each in self.orders_of(amount)), *voided):
            days = (line.line.date - order.date).days
            if -self.settlement_days(line) <= days <= _DAYS_AFTER_AN_ORDER:
                yield order

    def was_sent_before(self, order: PaymentOrder, line: LineState) -> bool:
        """Says whether an order was in the book before a line was."""
        seqs = {each.ref: each.seq for each in self.history.log.with_refs([order.ref, line.ref])}
        return seqs.get(order.ref, self._seq) <= seqs.get(line.ref, self._seq)

    def files(self) -> dict[str, list[PaymentOrder]]:
        """Returns the orders of each payment file that has several, by the file's id."""
        return {name: orders for name, orders in self._orders_by_id.items() if len(orders) > 1}

    def was_paid(self, voided: PaymentOrder) -> bool:
        """Says whether the bank has already been seen to carry out a voided order."""
        lines = self.lines
        return any(lines.line_of(c) or not lines.is_by_hand(c) for c in self._naming(voided))

    def _naming(self, order: PaymentOrder) -> list[CashOut]:
        """Returns the cash that names an order and pays all of it."""
        equal = self.cash_of(-self.amount_of(order), payee_of(order))
        return [cash for cash in equal if type(cash) is CashOut and cash.settles == order.ref]

    def orders_named(self, given: str) -> list[PaymentOrder]:
        """Returns the order with that ref, or those of the payment file with that id."""
        return self._orders_by_id.get(given) or self._orders_by_id.get(given.upper(), [])

    def orders_carried_by(self, text: LineText) -> list[PaymentOrder]:
        """Returns the orders, live or voided, whose id a line carries. One's beats its file's."""
        ids = [*text.ids, text.end_to_end_id, *_OUR_ID.findall(" ".join(text.free_text).upper())]
        return min(filter(None, map(self.orders_named, ids)), key=len, default=[])

    @cached_property
    def _orders_by_id(self) -> dict[str, list[PaymentOrder]]:
        found = defaultdict(list)
        for order in (*(each.order for each in self.orders.values()), *self.voided_orders):
            found[order.ref].append(order)
            if is_our_id(order.ref):
                found[file_id_of(order.ref)].append(order)
        return found

    def sent_to(self, order: PaymentOrder) -> str:
        """Returns the key of the account that an order was sent to, or else of the payee's."""
        if order.ref not in self._sent_to:
            kept = kept_accounts(self.history.log, [order.ref]).get(order.ref)
            payees = self.accounts.get(payee_of(order), "")
            self._sent_to[order.ref] = account_key(kept["iban"]) if kept else payees
        return self._sent_to[order.ref]


def is_our_id(ref: str) -> bool:
    """Says whether `pay` made that ref, which no other payment then has."""
    return bool(_OUR_ID.fullmatch(ref))


def _owners(by_person: dict[str, str]) -> dict[str, set[str]]:
    owners = defaultdict(set)
    for who, value in by_person.items():
        if value:
            owners[value].add(who)
    return owners
