"""Spells the journal in Beancount's syntax."""

import datetime as dt
import hashlib
import re
from collections.abc import Iterable, Iterator

from events.money import from_minor, plain
from events.terms import Terms
from projections.engine import ONE_DAY
from projections.views.audit.journal import Assertion, Capital, Debt, JournalAccount, Transaction
from projections.views.figures.status import Position

_FIT_FOR_AN_ACCOUNT = re.compile(r"[A-Z0-9][A-Za-z0-9-]*")


def beancount_lines(
    entries: Iterable[Transaction | Assertion], terms: Terms, position: Position
) -> Iterator[str]:
    """Yields the journal's text, opening each account where it is first used."""
    yield f"; The log up to event {position.seq}, hash {position.hash}\n"
    yield f'option "title" {_quoted(terms.name)}\n'
    yield f'option "operating_currency" "{terms.currency}"\n'
    opened: dict[JournalAccount, str] = {}

    def opening(account: JournalAccount, date: dt.date) -> Iterator[str]:
        if account not in opened:
            opened[account] = _account_name(account)
            yield f"\n{date} open {opened[account]} {terms.currency}\n"
            if not isinstance(account, str) and account.investor:
                yield f"  investor: {_quoted(account.investor)}\n"
            if isinstance(account, Capital) and account.share_class:
                yield f"  class: {_quoted(account.share_class)}\n"

    def number(amount: int) -> str:
        return plain(from_minor(amount, terms.minor_unit))

    for entry in entries:
        if isinstance(entry, Assertion):
            yield from opening(entry.account, entry.date)
            # Beancount checks a balance as its day begins, and forgives a cent unless told not to.
            date, account = entry.date + ONE_DAY, opened[entry.account]
            yield f"\n{date} balance {account} {number(entry.balance)} ~ 0 {terms.currency}\n"
        elif legs := [(account, amount) for account, amount in entry.legs if amount]:
            for leg, _ in legs:
                yield from opening(leg, entry.date)
            yield f"\n{entry.date} * {_quoted(entry.narration)}\n"
            if entry.ref:
                yield f"  ref: {_quoted(entry.ref)}\n"
            if entry.charge:
                yield f"  charge: {number(entry.charge)} {terms.currency}\n"
            for leg, amount in legs:
                yield f"  {opened[leg]:<40} {number(amount):>20} {terms.currency}\n"


def _account_name(account: JournalAccount) -> str:
    if isinstance(account, str):
        return account
    if isinstance(account, Debt):
        parent, names = f"Liabilities:{account.account.capitalize()}", [account.investor]
    else:
        parent, names = "Equity:Investors", [account.investor, account.share_class]
    return ":".join([parent, *map(_part_of_a_name, filter(None, names))])


def _part_of_a_name(own_id: str) -> str:
    if _FIT_FOR_AN_ACCOUNT.fullmatch(own_id):
        return own_id
    # Other ids are kept in the account's metadata; a digest keeps their accounts apart.
    readable = re.sub(r"[^A-Za-z0-9]+", "-", own_id).strip("-")
    digest = hashlib.sha256(own_id.encode()).hexdigest()[:12]
    return "-".join(filter(None, ["Id", readable, digest]))


def _quoted(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'
