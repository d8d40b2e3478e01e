"""Finds what a bank line is. The first rule that fits decides, and says whether it is certain."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from events.messages import listed, message
from events.model import CashOut, OwnBy, PaymentOrder
from ledger.bank.matching.bank_book import BankBook, is_our_id
from ledger.bank.matching.decisions import Decision, fits, fitting_voided_orders
from ledger.bank.matching.line_text import LineText
from ledger.common.bank_accounts import account_key, same_account
from projections.views.cash.bank_lines import Cash, LineState
from projections.views.cash.instructions import UNIDENTIFIED, Party

_DAYS_TO_COME_BACK = 30  # in which an unmarked credit may be a payout's return


class Match(NamedTuple):
    """Holds what a line seems to be. With a `doubt`, the decision is only a suggestion."""

    decision: Decision | None
    doubt: str = ""
    notice: str = ""


def match_of(book: BankBook, line: LineState) -> Match:
    """Applies the rules to the part of a line that is open."""
    text = book.text(line)
    if text.fault:
        return Match(None, text.fault)
    if line.open != book.net(line):
        return Match(None, message("a part of it is still to be decided"))
    for rule in _RULES:
        if found := rule(book, line, text):
            return found
    if line.open > 0 and text.party_account:
        return Match(Decision("hold"), message("it matches nobody"))
    return Match(None, message("it matches nobody"))


# Rule 1


def mark_of(text: LineText, by: OwnBy) -> str:
    """Returns what later lines must share with this one, to be the fund's own too."""
    if by == "party":
        return account_key(text.party_account) or text.party_name.casefold()
    if by == "code":
        return text.code
    # Dates and numbers change from one month's line to the next.
    words = " ".join(text.free_text).casefold().split()
    return " ".join(word for word in words if word.isalpha())


def _own_business(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds a transfer between the fund's accounts, or a line like one marked as always its own."""
    other = account_key(text.party_account)
    # An investor's payment can have the same code or words, and may show the fund's own account.
    is_personal = bool(book.pointed_at(text) or book.orders_carried_by(text))
    is_own_account = other in map(account_key, book.lines.terms_history.bank_accounts)
    if is_own_account and not (is_personal and other == account_key(line.line.bank_account)):
        return Match(Decision("own"))
    for marked, by in book.lines.always_own:
        theirs = book.text(marked)
        if by != "party" and (is_personal or bool(other) != bool(theirs.party_account)):
            continue
        if mark_of(text, by) == mark_of(theirs, by) != "":
            return Match(Decision("own"))
    return None


# Rule 2


def _return(book: BankBook, line: LineState, text: LineText) -> Match | None:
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
    if len({_whose(book, each) for each in candidates}) > 1:
        return Match(None, message("it returns one of {refs}", refs=_refs(candidates)))
    decision = Decision("return", returned=earlier)
    # It may as well undo another's part of a batch, or a line that the book has yet to see.
    people, whose = _people_named(book, text), _whose(book, earlier)
    is_nameless = not (people or text.party_account or book.has_reference(earlier, text))
    others = [
        order
        for order in book.recent_orders(line, line.open)
        if (payee := order.investor or "") not in whose and (is_nameless or payee in people)
    ]
    if not paying and (rivals := others or _other_payouts(book, line, earlier)):
        return Match(None, message("it returns one of {refs}", refs=_refs([earlier, *rivals])))
    if earlier.open and not _is_a_voided_orders(book, earlier) and _is_partly_known(book, earlier):
        return Match(
            None, message("it returns {ref}, which is to be decided first", ref=earlier.ref)
        )
    return Match(decision)


def _other_payouts(book: BankBook, line: LineState, debit: LineState) -> list[Cash]:
    """Returns what else a return may undo, if undoing this debit would open an order again."""
    return [
        other
        for cash, _ in debit.parts
        if type(cash) is CashOut and (live := book.orders.get(cash.settles or ""))
        if cash.date < live.order.date
        for other in book.cash_of(-line.open, cash.investor or "")
        if other is not cash and not book.lines.is_returned(other)
        if 0 <= book.days_since(other, line) <= _DAYS_TO_COME_BACK
    ]


def _is_a_voided_orders(book: BankBook, debit: LineState) -> bool:
    """Says whether a debit fits a voided order, and no order of anybody else's."""
    voided = list(fitting_voided_orders(book, debit))
    live = [order for order in book.awaiting(-debit.open, debit) if fits(book, debit, order)]
    return bool(voided) and len({order.investor for order in (*voided, *live)}) == 1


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
    theirs, people, whose = book.text(earlier), _people_named(book, text), _whose(book, earlier)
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
    payees = {order.investor or "" for order in book.orders_carried_by(text)}
    return (payees & book.pointed_at(text)) or payees or book.pointed_at(text)


def _whose(book: BankBook, line: LineState) -> frozenset[str]:
    """Returns the people whose money a line was decided to be or, if it is open, seems to be."""
    if line.open:
        return frozenset(book.pointed_at(book.text(line)))
    return frozenset(p.investor for p in line.by_party() if p.account != "unidentified")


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
    if (found := _cash_by_hand(book, line, text)) and not found.doubt:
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
        account, investor = parties.pop()
        return Match(Decision("person", investor, account), _several(people))
    if len(orders) == 1 and line.open > 0:
        doubt = message("it carries the id of {ref}, but has another amount", ref=orders[0].ref)
        return Match(Decision("person", orders[0].investor or "", orders[0].account), doubt)
    return Match(None, message("it is a return, but the book has nothing that it undoes"))


def _has_its_reference(cash: Cash, text: LineText) -> bool:
    return bool(text.bank_reference) and cash.ref.startswith(f"{text.bank_reference}-")


# Rule 3


def _payment_by_id(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds the order whose id a debit carries, or the file whose id and sum it has."""
    if line.open > 0 or not (orders := book.orders_carried_by(text)):
        return None
    if len(orders) > 1:
        awaited = [order for order in orders if book.awaited(order, line)]
        people = book.pointed_at(text)
        for chosen in (awaited, [order for order in awaited if order.ref in book.orders]):
            is_anothers = people and people.isdisjoint(each.investor or "" for each in chosen)
            if sum(book.awaited(order, line) for order in chosen) == -line.open and not is_anothers:
                return Match(Decision("orders", orders=tuple(chosen)))
        return None  # some banks give the file's id on each of its payments
    (order,) = orders
    decision, sent_to = Decision("orders", orders=(order,)), book.sent_to(order)
    if -line.open > book.awaited(order, line):
        doubt = message("it carries the id of {ref}, which awaits less than this", ref=order.ref)
        return Match(Decision("person", order.investor or "", order.account), doubt)
    if not sent_to or account_key(text.party_account) in ("", sent_to):
        return Match(decision)
    elsewhere = message("it carries the id of {ref}, but went to another account", ref=order.ref)
    # A ref that a person chose, such as "1", may be another payment's id by chance.
    return Match(decision, notice=elsewhere) if is_our_id(order.ref) else Match(decision, elsewhere)


def _payment_by_amount(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds the oldest order that a debit with no id equals, in amount and in account."""
    live = [order for order in book.awaiting(-line.open, line) if fits(book, line, order)]
    of_its_file = book.orders_carried_by(text)
    live = [order for order in live if order in of_its_file] or live
    posted = _cash_by_hand(book, line, text) if live and line.line.date < live[0].date else None
    if posted and posted.decision and not book.pays_an_order(posted.decision.cash[0]):
        return posted  # an older payment, which the book has already
    voided = list(fitting_voided_orders(book, line))
    if len({order.investor for order in (*live, *voided)}) > 1:  # people who share an account
        people = book.referred_to(text)
        if len(people) != 1:
            return Match(None, message("it fits the orders {refs}", refs=_refs([*live, *voided])))
        live, voided = (
            [o for o in some if (o.investor or "") in people] for some in (live, voided)
        )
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
    for person in sorted(book.pointed_at(text) - {order.investor or "" for order in live}):
        for cash in book.cash_of(line.open, person):
            is_its_own = type(cash) is CashOut and cash.settles == order.ref
            if book.claimable(cash, line) == line.open and not is_its_own:
                return Match(Decision("cash", cash=(cash,)), _may_be_posted(cash))
    return Match(Decision("orders", orders=(order,)))


# Rule 4


def _cash_by_hand(book: BankBook, line: LineState, text: LineText) -> Match | None:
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
        if not people or (cash.investor or "") in people
        if book.lines.unclaimed(cash) == line.open
        if book.claimable(cash, line) or is_just_before_the_term(cash)
        if not _has_a_better_line(book, cash, line, is_pointed_at=bool(people))
    ]
    near = list(filter(is_near, equal))
    if not (near or (people and equal)):
        return None
    cash = min(near or equal, key=lambda cash: (cash.date != line.line.date, cash.date))
    decision, person = Decision("cash", cash=(cash,)), cash.investor or ""
    if (
        len({each.investor for each in near}) != 1
        or len(people) > 1
        or is_just_before_the_term(cash)
        or _went_elsewhere(book, line, text, person)
        or (not people and _has_rivals(book, line, text, near))
    ):
        return Match(decision, _may_be_posted(cash))
    if text.party_account and book.accounts.get(person) and not book.owners(text):
        return Match(decision, notice=_from_elsewhere(person))
    by_amount = message("it is taken for {ref} by its amount alone", ref=cash.ref)
    return Match(decision, notice="" if people else by_amount)


def _may_be_posted(cash: Cash) -> str:
    return message(
        "it may be {ref} of {date}, which is posted already", ref=cash.ref, date=cash.date
    )


def _has_rivals(book: BankBook, line: LineState, text: LineText, near: list[Cash]) -> bool:
    """Says whether a line that names nobody may be another's order, or the cash another line's."""
    person = near[0].investor or ""
    lines = [
        each
        for each in book.lines.open_lines()
        if abs((each.line.date - near[0].date).days) <= book.settlement_days(each)
        # A larger debit to no account may be a batch that holds the payment.
        if each.open == line.open
        or (each.open < line.open < 0 and not book.text(each).party_account)
        if person in (_whose(book, each) or {person})
    ]
    payees = {each.investor or "" for each in book.awaiting(-line.open, line)}
    return bool(len(lines) > len(near) or payees - {person} or _whole_file(book, line, text))


def _has_a_better_line(book: BankBook, cash: Cash, line: LineState, *, is_pointed_at: bool) -> bool:
    """Says whether another open line has its person, and its day or where this has none."""
    return any(
        each.open and _whose(book, each) == {cash.investor or ""}
        for each in book.lines_of(book.lines.signed(cash))
        if each.line.date == cash.date != line.line.date
        or (
            not is_pointed_at
            and abs((each.line.date - cash.date).days) <= book.settlement_days(each)
        )
    )


def _from_elsewhere(person: str) -> str:
    return message(
        "it is taken for {person}'s, but came from an account that is not theirs",
        person=_name(person),
    )


def _went_elsewhere(book: BankBook, line: LineState, text: LineText, person: str) -> bool:
    """Says whether a debit went to an account other than the one that the person is known by."""
    known = book.accounts.get(person)
    return line.open < 0 and bool(known) and account_key(text.party_account) not in ("", known)


# Rule 5


def _person(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds the one person whose account or reference the line has."""
    if not (people := book.pointed_at(text)):
        return None
    if doubt := _several(people):
        return Match(None, doubt)
    (person,) = people
    decision, name = Decision("person", person), _name(person)
    is_from_elsewhere = bool(text.party_account) and person not in book.owners(text)
    if line.open < 0 and is_from_elsewhere:
        return Match(
            None, message("it has {person}'s reference, but went to another account", person=name)
        )
    if line.open < 0 and -line.open > _all_owed(book, person):
        return Match(decision, message("it is more than {person} is owed", person=name))
    if line.open > 0 and (payout := _recent_payout(book, line, person)):
        earlier = book.lines.line_of(payout)
        doubt = message(
            "it may be the payout {ref} of {date} coming back", ref=payout.ref, date=payout.date
        )
        if earlier and book.net(earlier) == -line.open:
            return Match(Decision("return", returned=earlier), doubt)
        return Match(Decision("person", person, payout.account), doubt)
    sent = [] if is_from_elsewhere else book.awaiting(line.open, line)
    if order := next((each for each in sent if (each.investor or "") == person), None):
        # Its debit may be an open line, or in a statement that is still to be posted.
        doubt = message(
            "it may be the payout {ref} of {date} coming back", ref=order.ref, date=order.date
        )
        return Match(Decision("person", person, order.account), doubt)
    return Match(decision, notice=_from_elsewhere(person) if is_from_elsewhere else "")


def _all_owed(book: BankBook, person: str) -> int:
    parties = (
        [Party("payouts", person), Party("subscriptions", person)]
        if person
        else [Party("fees", "")]
    )
    return sum(max(0, book.balance(party)) for party in parties)


def _recent_payout(book: BankBook, line: LineState, person: str) -> Cash | None:
    """Returns the person's latest equal payment of the last days that has not come back."""
    payouts = (
        cash
        for cash in book.cash_of(-line.open, person)
        if cash.account != "unidentified"
        if 0 <= book.days_since(cash, line) <= _DAYS_TO_COME_BACK
        if not book.lines.is_returned(cash)
    )
    return max(payouts, key=lambda cash: cash.date, default=None)


# These only suggest.


def _whole_file(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds a payment file that the bank booked as one debit, with no id."""
    for file_id, named in book.files().items() if line.open < 0 and not text.party_account else ():
        orders = [each for each in named if each.ref in book.orders and book.awaited(each, line)]
        if sum(book.awaited(order, line) for order in orders) == -line.open:
            doubt = message("it equals the sum of the payment file {id}", id=file_id)
            return Match(Decision("orders", orders=tuple(orders)), doubt)
    return None


def _equal_order(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds an order that a debit equals, where the bank shows nothing but its amount."""
    if text.party_account or not (orders := book.awaiting(-line.open, line)):
        return None
    doubt = message("it fits the orders {refs}", refs=_refs(orders))
    return Match(Decision("orders", orders=(orders[0],)) if len(orders) == 1 else None, doubt)


def _is_partly_known(book: BankBook, line: LineState) -> bool:
    """Says whether a part of an open line is decided, or any rule but the second fits it."""
    found = (rule(book, line, book.text(line)) for rule in _RULES if rule is not _return)
    return line.open != book.net(line) or any(found)


def _several(people: set[str]) -> str:
    """Returns the doubt about a line that may be any of those people's, or "" if there is none."""
    names = listed(sorted(map(_name, people)))
    return message("it points at {people}", people=names) if len(people) > 1 else ""


def _name(person: str) -> str:
    return person or message("the manager")


def _refs(events: Iterable[LineState | PaymentOrder | Cash]) -> str:
    return listed([each.ref for each in events])


_RULES: list[Callable[[BankBook, LineState, LineText], Match | None]] = [
    _own_business,
    _return,
    _payment_by_id,
    _payment_by_amount,
    _cash_by_hand,
    _person,
    _whole_file,
    _equal_order,
]
