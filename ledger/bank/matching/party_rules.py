"""Knows a bank line by its other party: the fund itself, or one person."""

from events.messages import message
from events.model import OwnBy
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision
from ledger.bank.matching.line_match import Match, doubt_among, from_elsewhere
from ledger.bank.matching.line_text import LineText
from ledger.common.bank_accounts import account_key
from projections.views.cash.bank_lines import LineState
from projections.views.cash.instructions import Party, name_of, payee_of


def mark_of(text: LineText, by: OwnBy) -> str:
    """Returns what later lines must share with this one, to be the fund's own too."""
    if by == "party":
        return account_key(text.party_account) or text.party_name.casefold()
    if by == "code":
        return text.code
    # Dates and numbers change from one month's line to the next.
    words = " ".join(text.free_text).casefold().split()
    return " ".join(word for word in words if word.isalpha())


def own_business(book: BankBook, line: LineState, text: LineText) -> Match | None:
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


def one_person(book: BankBook, line: LineState, text: LineText) -> Match | None:
    """Finds the one person whose account or reference the line has."""
    if not (people := book.pointed_at(text)):
        return None
    if doubt := doubt_among(people):
        return Match(None, doubt)
    (person,) = people
    decision, name = Decision("person", person), name_of(person)
    is_from_elsewhere = bool(text.party_account) and person not in book.owners(text)
    if line.open < 0 and is_from_elsewhere:
        return Match(
            None, message("it has {person}'s reference, but went to another account", person=name)
        )
    if line.open < 0 and -line.open > _all_owed(book, person):
        return Match(decision, message("it is more than {person} is owed", person=name))
    payouts = [cash for cash in book.may_come_back(line, person) if cash.account != "unidentified"]
    if line.open > 0 and payouts:
        payout = max(payouts, key=lambda cash: cash.date)
        earlier = book.lines.line_of(payout)
        doubt = message(
            "it may be the payout {ref} of {date} coming back", ref=payout.ref, date=payout.date
        )
        if earlier and book.net(earlier) == -line.open:
            return Match(Decision("return", returned=earlier), doubt)
        return Match(Decision("person", person, payout.account), doubt)
    sent = [] if is_from_elsewhere else book.awaiting(line.open, line)
    if order := next((each for each in sent if payee_of(each) == person), None):
        # Its debit may be an open line, or in a statement that is still to be posted.
        doubt = message(
            "it may be the payout {ref} of {date} coming back", ref=order.ref, date=order.date
        )
        return Match(Decision("person", person, order.account), doubt)
    return Match(decision, notice=from_elsewhere(person) if is_from_elsewhere else "")


def _all_owed(book: BankBook, person: str) -> int:
    only = Party.without_investor(person)
    parties = [only] if only else [Party("payouts", person), Party("subscriptions", person)]
    return sum(max(0, book.balance(party)) for party in parties)
