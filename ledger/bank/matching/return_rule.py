"""Knows a bank line as one that undoes an earlier line, or earlier cash."""

from collections.abc import Iterable

from events.messages import message
from events.model import CashOut, PaymentOrder
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision, fits, fitting_voided_orders
from ledger.bank.matching.line_match import Match, Rule, doubt_among, refs_of, whose_money
from ledger.bank.matching.line_text import LineText
from ledger.bank.matching.payment_rules import cash_by_hand
from ledger.common.bank_accounts import same_account
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import UNIDENTIFIED, Party, payee_of


def returned(
    book: BankBook, line: LineState, text: LineText, other_rules: Iterable[Rule]
) -> Match | None:
    """Finds the earlier line that this one undoes."""
    orders = book.orders_carried_by(text)
    if line.open < 0 and orders and not text.is_return:
        return None  # it is that order's payment
    if not (text.is_return or orders or (line.open < 0 and book.balance(UNIDENTIFIED) > 0)):
        return None
    candidates = [each for each in _opposites(book, line) if _has_same_party(book, each, text)]
    if paying := [each for each in candidates if _is_for(book, each, orders)]:
        candidates = paying
    elif not (text.is_return or orders):
        candidates = [e for e in candidates if e.held == -line.open > 0 and text.party_account]
    elif reversed_ := [e for e in candidates if book.has_reference(e, text)]:
        candidates = reversed_
    if not candidates:
        return _return_of_cash(book, line, text, orders) if text.is_return or orders else None
    earlier = candidates[-1]
    if len({whose_money(book, each) for each in candidates}) > 1:
        return Match(None, message("it returns one of {refs}", refs=refs_of(candidates)))
    decision = Decision("return", returned=earlier)
    # It may as well undo another's part of a batch, or a line that the book has yet to see.
    people, whose = _people_named(book, text), whose_money(book, earlier)
    is_nameless = not (people or text.party_account or book.has_reference(earlier, text))
    others = [
        order
        for order in book.recent_orders(line, line.open)
        if (payee := payee_of(order)) not in whose and (is_nameless or payee in people)
    ]
    if not paying and (rivals := others or _other_payouts(book, line, earlier)):
        return Match(None, message("it returns one of {refs}", refs=refs_of([earlier, *rivals])))
    if (
        earlier.open
        and not _is_a_voided_orders(book, earlier)
        and _is_partly_known(book, earlier, other_rules)
    ):
        return Match(
            None, message("it returns {ref}, which is to be decided first", ref=earlier.ref)
        )
    return Match(decision)


def _is_partly_known(book: BankBook, line: LineState, rules: Iterable[Rule]) -> bool:
    """Says whether a part of an open line is decided, or any of those rules fits it."""
    found = (rule(book, line, book.text(line)) for rule in rules)
    return line.open != book.net(line) or any(found)


def _other_payouts(book: BankBook, line: LineState, debit: LineState) -> list[Cash]:
    """Returns what else a return may undo, if undoing this debit would open an order again."""
    return [
        other
        for cash, _ in debit.parts
        if type(cash) is CashOut and (live := book.orders.get(cash.settles or ""))
        if cash.date < live.order.date
        for other in book.may_come_back(line, payee_of(cash))
        if other is not cash
    ]


def _is_a_voided_orders(book: BankBook, debit: LineState) -> bool:
    """Says whether a debit fits a voided order, and no order of anybody else's."""
    voided = list(fitting_voided_orders(book, debit))
    live = [order for order in book.awaiting(-debit.open, debit) if fits(book, debit, order)]
    return bool(voided) and len({payee_of(order) for order in (*voided, *live)}) == 1


def _opposites(book: BankBook, line: LineState) -> list[LineState]:
    """Returns the earlier lines of the opposite amount that nothing has undone, by date."""
    return [
        each
        for each in book.lines_of(-book.net(line))
        if not each.paired_with and each.line.date <= line.line.date
        if not (book.text(each).is_return and each.open)
    ]


def _has_same_party(book: BankBook, earlier: LineState, text: LineText) -> bool:
    """Compares the two accounts or, where a line shows none, the people that they point at."""
    theirs, people, whose = (
        book.text(earlier),
        _people_named(book, text),
        whose_money(book, earlier),
    )
    if text.party_account and theirs.party_account:
        is_another_holders = people and whose & book.owners(text) and not people & whose
        return not is_another_holders and same_account(text.party_account, theirs.party_account)
    if people:
        return bool(people & whose)
    # With no sign of a party, it undoes only a line of its own reference, or one that has none too.
    if text.party_account:
        return False
    has_no_party = not (theirs.party_account or whose)
    return has_no_party or book.has_reference(earlier, text)


def _people_named(book: BankBook, text: LineText) -> set[str]:
    """Returns the people that a return points at, narrowed by any order whose id it carries."""
    payees = {payee_of(order) for order in book.orders_carried_by(text)}
    return (payees & book.pointed_at(text)) or payees or book.pointed_at(text)


def _is_for(book: BankBook, debit: LineState, orders: list[PaymentOrder]) -> bool:
    """Says whether a debit paid one of those orders, or carries its id."""
    refs = {order.ref for order in orders}
    settled = {cash.settles for cash, _ in debit.parts if type(cash) is CashOut}
    carried = book.orders_carried_by(book.text(debit)) if refs else []
    return not refs.isdisjoint({*settled, *(order.ref for order in carried)})


def _return_of_cash(
    book: BankBook, line: LineState, text: LineText, orders: list[PaymentOrder]
) -> Match:
    """Finds what a return undoes where the book has that only as cash, or as a part of a batch."""
    if (found := cash_by_hand(book, line, text)) and not found.doubt:
        return found
    people = _people_named(book, text)
    undone = [cash for person in people for cash in book.cash_of(-line.open, person)]
    if not people:
        undone = [c for c in book.cash_without_line(-line.open) if _has_its_reference(c, text)]
    parties = {
        Party.of(cash)
        for cash in undone
        if book.days_since(cash, line) >= 0
        if cash.account != "unidentified" and not book.lines.is_returned(cash)
    }
    if len(parties) == 1:
        party = parties.pop()
        return Match(Decision("person", payee_of(party), party.account), doubt_among(people))
    if len(orders) == 1 and line.open > 0:
        doubt = message("it carries the id of {ref}, but has another amount", ref=orders[0].ref)
        return Match(Decision("person", payee_of(orders[0]), orders[0].account), doubt)
    return Match(None, message("it is a return, but the book has nothing that it undoes"))


def _has_its_reference(cash: Cash, text: LineText) -> bool:
    return bool(text.bank_reference) and cash.ref.startswith(f"{text.bank_reference}-")
