"""Knows a bank line as a payment that the book has: a payment order, or cash posted by hand."""

from itertools import islice

from events.messages import message
from events.model import CashOut
from ledger.bank.matching.bank_book import BankBook, is_our_id
from ledger.bank.matching.decisions import Decision, fits, fitting_voided_orders
from ledger.bank.matching.line_match import Match, from_elsewhere, refs_of, whose_money
from ledger.bank.matching.line_text import LineText
from ledger.common.bank_accounts import account_key
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import payee_of


def payment_by_id(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds the order whose id a debit carries, or the file whose id and sum it has."""
    if line.open > 0 or not (orders := book.orders_carried_by(text)):
        return None
    if len(orders) > 1:
        awaited = [order for order in orders if book.awaited(order, line)]
        people = book.pointed_at(text)
        for chosen in (awaited, [order for order in awaited if order.ref in book.orders]):
            is_anothers = people and people.isdisjoint(payee_of(each) for each in chosen)
            if sum(book.awaited(order, line) for order in chosen) == -line.open and not is_anothers:
                return Match(Decision("orders", orders=tuple(chosen)))
        return None  # some banks give the file's id on each of its payments
    (order,) = orders
    decision, sent_to = Decision("orders", orders=(order,)), book.sent_to(order)
    if -line.open > book.awaited(order, line):
        doubt = message("it carries the id of {ref}, which awaits less than this", ref=order.ref)
        return Match(Decision("person", payee_of(order), order.account), doubt)
    if not sent_to or account_key(text.party_account) in ("", sent_to):
        return Match(decision)
    elsewhere = message("it carries the id of {ref}, but went to another account", ref=order.ref)
    # A ref that a person chose, such as "1", may be another payment's id by chance.
    return Match(decision, notice=elsewhere) if is_our_id(order.ref) else Match(decision, elsewhere)


def payment_by_amount(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds the oldest order that a debit with no id equals, in amount and in account."""
    live = [order for order in book.awaiting(-line.open, line) if fits(book, line, order)]
    of_its_file = book.orders_carried_by(text)
    live = [order for order in live if order in of_its_file] or live
    posted = cash_by_hand(book, line, text) if live and line.line.date < live[0].date else None
    if posted and posted.decision and not book.pays_an_order(posted.decision.cash[0]):
        return posted  # an older payment, which the book has already
    voided = list(fitting_voided_orders(book, line))
    if len({payee_of(order) for order in (*live, *voided)}) > 1:  # people who share an account
        people = book.referred_to(text)
        if len(people) != 1:
            return Match(None, message("it fits the orders {refs}", refs=refs_of([*live, *voided])))
        live, voided = ([o for o in some if payee_of(o) in people] for some in (live, voided))
    if live and voided:
        doubt = message(
            "it fits both the voided order {voided} and the live order {ref}",
            voided=voided[0].ref,
            ref=live[0].ref,
        )
        return Match(Decision("orders", orders=(live[0],)), doubt)
    if not (order := next(iter(live or voided), None)):
        return None
    # Cash by hand fits too if it is another holder's of the account, or if the order is voided.
    for person in sorted(book.pointed_at(text) - {payee_of(order) for order in live}):
        for cash in book.cash_of(line.open, person):
            is_its_own = type(cash) is CashOut and cash.settles == order.ref
            if book.claimable(cash, line) == line.open and not is_its_own:
                return Match(Decision("cash", cash=(cash,)), _may_be_posted(cash))
    return Match(Decision("orders", orders=(order,)))


def cash_by_hand(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds cash that a person or `settle` has already posted for this line."""
    people, days = book.pointed_at(text), book.settlement_days(line)

    def is_near(cash: Cash) -> bool:
        return abs((cash.date - line.line.date).days) <= days

    def is_just_before_the_term(cash: Cash) -> bool:
        """Its own line may have come before the book kept lines, or may be this one."""
        is_before = book.keeps_lines and not book.lines.are_kept_on(cash.date)
        return is_before and is_near(cash) and book.lines.is_by_hand(cash)

    equal = [
        cash
        for cash in book.cash_without_line(line.open)
        if not people or payee_of(cash) in people
        if book.lines.unclaimed(cash) == line.open
        if book.claimable(cash, line) or is_just_before_the_term(cash)
        if not _has_a_better_line(book, cash, line, is_pointed_at=bool(people))
    ]
    near = list(filter(is_near, equal))
    if not (near or (people and equal)):
        return None
    cash = min(near or equal, key=lambda cash: (cash.date != line.line.date, cash.date))
    decision, person = Decision("cash", cash=(cash,)), payee_of(cash)
    if (
        len({payee_of(each) for each in near}) != 1
        or len(people) > 1
        or is_just_before_the_term(cash)
        or _went_elsewhere(book, line, text, person)
        or (not people and _has_rivals(book, line, text, near))
    ):
        return Match(decision, _may_be_posted(cash))
    if text.party_account and book.accounts.get(person) and not book.owners(text):
        return Match(decision, notice=from_elsewhere(person))
    by_amount = message("it is taken for {ref} by its amount alone", ref=cash.ref)
    return Match(decision, notice="" if people else by_amount)


def _may_be_posted(cash: Cash) -> str:
    return message(
        "it may be {ref} of {date}, which is posted already", ref=cash.ref, date=cash.date
    )


def _has_rivals(book: BankBook, line: LineState, text: LineText, near: list[Cash]) -> bool:
    """Says whether a line that names nobody may be another's order, or the cash another line's."""
    person = payee_of(near[0])
    lines = (
        each
        for each in book.open_lines_holding(line.open)
        if abs((each.line.date - near[0].date).days) <= book.settlement_days(each)
        if person in (whose_money(book, each) or {person})
    )
    if any(islice(lines, len(near), None)):
        return True
    payees = {payee_of(each) for each in book.awaiting(-line.open, line)}
    return bool(payees - {person} or whole_file(book, line, text))


def _has_a_better_line(book: BankBook, cash: Cash, line: LineState, *, is_pointed_at: bool) -> bool:
    """Says whether another open line has its person, and its day or where this has none."""
    return any(
        each.open and whose_money(book, each) == {payee_of(cash)}
        for each in book.lines_of(book.lines.signed(cash))
        if each.line.date == cash.date != line.line.date
        or (
            not is_pointed_at
            and abs((each.line.date - cash.date).days) <= book.settlement_days(each)
        )
    )


def _went_elsewhere(book: BankBook, line: LineState, text: LineText, person: str) -> bool:
    """Says whether a debit went to an account other than the one that the person is known by."""
    known = book.accounts.get(person)
    return line.open < 0 and bool(known) and account_key(text.party_account) not in ("", known)


def whole_file(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds a payment file that the bank booked as one debit, with no id."""
    for file_id, named in book.files().items() if line.open < 0 and not text.party_account else ():
        orders = [each for each in named if each.ref in book.orders and book.awaited(each, line)]
        if sum(book.awaited(order, line) for order in orders) == -line.open:
            doubt = message("it equals the sum of the payment file {id}", id=file_id)
            return Match(Decision("orders", orders=tuple(orders)), doubt)
    return None


def equal_order(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds an order that a debit equals, where the bank shows nothing but its amount."""
    if text.party_account or not (orders := book.awaiting(-line.open, line)):
        return None
    doubt = message("it fits the orders {refs}", refs=refs_of(orders))
    return Match(Decision("orders", orders=(orders[0],)) if len(orders) == 1 else None, doubt)
