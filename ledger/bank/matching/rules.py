"""Finds what a bank line is. The first rule that fits decides, and says whether it is certain."""

from functools import partial

from events.messages import message
from ledger.bank.matching.bank_book import BankBook
from ledger.bank.matching.decisions import Decision
from ledger.bank.matching.line_match import Match, Rule
from ledger.bank.matching.party_rules import one_person, own_business
from ledger.bank.matching.payment_rules import (
    cash_by_hand,
    equal_order,
    payment_by_amount,
    payment_by_id,
    whole_file,
)
from ledger.bank.matching.return_rule import returned
from projections.views.cash.bank_lines import LineState

# The last two only suggest.
_LATER = payment_by_id, payment_by_amount, cash_by_hand, one_person, whole_file, equal_order
_RULES: list[Rule] = [own_business, partial(returned, other_rules=[own_business, *_LATER]), *_LATER]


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
