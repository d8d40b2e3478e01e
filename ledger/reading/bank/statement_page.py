"""Defines a page of a statement, and the rules that hold for a page in any format."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from events.fields import FIRST_DAY, LAST_DAY
from events.messages import message
from events.money import to_minor, with_places
from events.problems import Problem, Refused, quote
from events.terms import Terms
from ledger.common.bank_accounts import domestic_parts, same_account
from ledger.reading.bank.bank_statement import BankEntry, BankStatement
from ledger.reading.limits import within

ASK_THE_BANK = message("Download the whole statement again, or ask the bank")

_LONGEST_TEXT = 30_000  # so that it fits in a cell of a workbook
_RETURN_SYMBOLS = ("5", "6")
# Control characters, and those that reverse the direction of the text around them.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Balance(NamedTuple):
    """Holds a booked balance in minor units, and its date if it has one."""

    amount: int
    date: dt.date | None


@dataclass
class PageReading:
    """Holds what a parser needs to read one of the fund's pages, and what it has to report."""

    page: "Page"
    terms: Terms
    account: str
    not_booked: int = 0
    times_near_midnight: int = 0

    def refusal(self, row: int, cause: str, field: str = "", value: str | None = None) -> Refused:
        return Refused(Problem(cause, ASK_THE_BANK, self.page.file, row, field, value))

    def other_currency(self, row: int, currency: str) -> Refused:
        cause = message(
            "this is in {foreign}, and the rest of the statement is in {currency}",
            foreign=quote(currency),
            currency=self.terms.currency,
        )
        return self.refusal(row, cause)

    def minor_units(self, amount: Decimal, row: int, field: str) -> int:
        """Returns an amount in minor units, and refuses one with more decimals than those."""
        places = self.terms.minor_unit
        if with_places(amount, places) is None:
            cause = message("the fund's currency has {minor_unit} decimals", minor_unit=places)
            raise self.refusal(row, cause, field, str(amount))
        return to_minor(amount, places)

    def check_length(self, row: int, *texts: str) -> None:
        """Refuses an entry that has more text than any bank would give it."""
        what = message("characters of text in one entry")
        within(sum(map(len, texts)), _LONGEST_TEXT, what, self.page.file, row)

    def is_own(self, account: str) -> bool:
        """Says whether an account is the one that this page is about."""
        return fits_account(account, self.account) or fits_account(self.account, account)

    def marks_a_return(self, constant_symbol: str) -> bool:
        """Says whether a constant symbol marks a return, as it does only in Czechia."""
        country = self.account.strip()[:2].upper()
        is_czech = country == "CZ" or (not country.isalpha() and self.terms.currency == "CZK")
        return is_czech and constant_symbol in _RETURN_SYMBOLS

    def statement(
        self,
        opening: Balance | None,
        closing: Balance | None,
        entries: Iterable[BankEntry],
        made_on: dt.date | None = None,
    ) -> BankStatement:
        """Returns the page as a statement. `made_on` dates one that has no other date."""
        moved = [entry for entry in entries if entry.amount]
        for entry in moved:
            self.check_length(entry.row, entry.party_name, *entry.remittance.free_text)
        dates = [each.date for each in (opening, closing, *moved) if each]
        if not (days := [day for day in dates if day] or [day for day in [made_on] if day]):
            raise self.refusal(self.page.row, message("this statement has no date"))
        return BankStatement(
            file=self.page.file,
            row=self.page.row,
            account=self.account,
            first_day=min(days),
            last_day=max(days),
            opening=opening.amount if opening else None,
            closing=closing.amount if closing else None,
            entries=moved,
        )


class Page(NamedTuple):
    """Holds a statement, or one page of it. Only the fund's own are ever `read`."""

    file: str
    row: int
    accounts: tuple[str, ...]  # what its account may be, with the likeliest first
    currency: str  # "" if it does not say
    read: Callable[[PageReading], BankStatement]
    statement_id: str = ""
    number: int = 1
    is_last: bool = True


def fits_account(given: str, account: str) -> bool:
    """Says whether `given` is that account, or is its domestic number with no bank code."""
    number, bank = domestic_parts(given)
    is_bare = bool(number) and not bank
    return same_account(given, account) or (is_bare and number == domestic_parts(account)[0])


def day_of(year: int, month: int, day: int) -> dt.date | None:
    """Returns that day, or None if there is none or a book could not hold it."""
    try:
        date = dt.date(year, month, day)
    except ValueError:
        return None
    return date if FIRST_DAY <= date <= LAST_DAY else None


def short_day(year: str, month: str, day: str) -> dt.date | None:
    """Returns the day that three pairs of digits give, or None if they give none."""
    if not re.fullmatch("[0-9]{6}", year + month + day):
        return None
    return day_of(int(year) + (1900 if year >= "80" else 2000), int(month), int(day))


def printable(text: str) -> str:
    """Returns a bank's text on one line, with nothing in it that a terminal would obey."""
    return " ".join(_UNPRINTABLE.sub(" ", text).split())
