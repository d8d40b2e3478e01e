"""Picks the fund's own pages out of a file, joins them, and checks that each statement adds up."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby

from events.messages import amount_of, joined, listed, message
from events.problems import Problem, Refused, counted, refuse_any
from events.terms import Terms
from ledger.common.bank_accounts import account_key
from ledger.reading.bank.bank_statement import BankStatement
from ledger.reading.bank.statement_page import (
    ASK_THE_BANK,
    Page,
    PageReading,
    fits_account,
    printable,
)

_LONGEST_ACCOUNT_SHOWN = 50
_ZIP_THE_PAGES = message("Put all of its pages into one zip, and post that")


def own_statements(
    pages: Sequence[Page],
    file: str,
    terms: Terms,
    own_accounts: Sequence[str] | None,
    notices: list[str],
) -> list[BankStatement]:
    """Returns the fund's statements by date, and adds to `notices` what was left out."""
    if not pages:
        raise Refused(Problem(message("this file holds no statement"), ASK_THE_BANK, file))
    readings, others = [], dict[str, None]()
    for page in pages:
        account = _own_account(page, own_accounts)
        if account is not None and page.currency in ("", terms.currency):
            readings.append(PageReading(page, terms, account))
        else:
            others[_described(page)] = None
    if not readings:
        raise Refused(_none_is_the_funds(file, list(others), terms, own_accounts))
    if others:
        notices.append(
            message(
                "{name}: left out the statements of {accounts}. Only the fund's own accounts in "
                "{currency} are read.",
                name=file,
                accounts=listed(list(others)),
                currency=terms.currency,
            )
        )
    statements = [_joined(run, notices) for run in _runs(readings)]
    notices += _reading_notices(file, readings)
    return sorted(statements, key=lambda each: (each.last_day, each.first_day))


def _own_account(page: Page, own_accounts: Sequence[str] | None) -> str | None:
    """Returns the account that a page is about, as the fund spells it, or None for another's."""
    if own_accounts is None:
        return page.accounts[0]
    for given in page.accounts:
        fitting = {account_key(own): own for own in own_accounts if fits_account(given, own)}
        if len(fitting) > 1:
            cause = message(
                "this statement names no bank, so it could be of any of {accounts}",
                accounts=listed(list(fitting.values())),
            )
            remedy = message("Download it as camt.053")
            raise Refused(Problem(cause, remedy, page.file, page.row))
        if fitting:
            return fitting.popitem()[1]
    return None


def _described(page: Page) -> str:
    account = printable(page.accounts[0])[:_LONGEST_ACCOUNT_SHOWN] or message("an unnamed account")
    return joined([account, page.currency and f"({printable(page.currency)[:3]})"], " ")


def _none_is_the_funds(
    file: str, found: Sequence[str], terms: Terms, own_accounts: Sequence[str] | None
) -> Problem:
    cause = message(
        "this holds statements of {found}, and none of the fund's own in {currency}",
        found=listed(found),
        currency=terms.currency,
    )
    remedy = (
        message(
            "Post a statement of {accounts}. If the fund has another account, add it to "
            "`bank_accounts` in the terms",
            accounts=listed(own_accounts),
        )
        if own_accounts
        else message("Post only the statements of accounts in {currency}", currency=terms.currency)
    )
    return Problem(cause, remedy, file)


def _runs(readings: Sequence[PageReading]) -> list[list[PageReading]]:
    """Returns each statement's pages in order, and refuses one with a page missing inside it."""
    runs: list[list[PageReading]] = []
    unfinished: dict[tuple[str, str], deque[list[PageReading]]] = defaultdict(deque)
    for reading in sorted(readings, key=lambda each: each.page.number):
        page = reading.page
        waiting = unfinished[account_key(reading.account), page.statement_id]
        if waiting and (expected := waiting[0][-1].page.number + 1) <= page.number:
            if expected < page.number:
                cause = message("page {page} of this statement is missing", page=expected)
                raise Refused(Problem(cause, _ZIP_THE_PAGES, page.file, page.row))
            run = waiting.popleft()
        else:
            runs.append(run := [])
        run.append(reading)
        if not page.is_last:
            waiting.append(run)
    place = {id(reading): number for number, reading in enumerate(readings)}
    return sorted(runs, key=lambda run: place[id(run[0])])


def _joined(run: Sequence[PageReading], notices: list[str]) -> BankStatement:
    """Returns a statement from its pages, or refuses it if it does not add up."""
    pages = [reading.page.read(reading) for reading in run]
    bookings = [
        list(parts) for page in pages for _, parts in groupby(page.entries, lambda e: e.booking)
    ]
    statement = pages[0]._replace(
        first_day=min(page.first_day for page in pages),
        last_day=max(page.last_day for page in pages),
        closing=pages[-1].closing,
        entries=[
            entry._replace(booking=number)
            for number, parts in enumerate(bookings, 1)
            for entry in parts
        ],
    )
    has_all_pages = run[0].page.number == 1 and run[-1].page.is_last
    refuse_any(_imbalance(statement, run[0].terms, has_all_pages))
    notices += _doubts(statement, has_all_pages)
    return statement if has_all_pages else _with_both_balances(statement)


def _imbalance(statement: BankStatement, terms: Terms, has_all_pages: bool) -> Iterator[Problem]:
    opening, closing = statement.opening, statement.closing
    net = sum(entry.amount for entry in statement.entries)
    if opening is not None and closing is not None and opening + net != closing:

        def spelled(amount: int) -> str:
            return joined([amount_of(amount, terms.minor_unit), terms.currency], " ")

        cause = message(
            "the booked entries, {net} in all, do not lead from the opening "
            "balance of {opening} to the closing balance of {closing}",
            net=spelled(net),
            opening=spelled(opening),
            closing=spelled(closing),
        )
        remedy = ASK_THE_BANK if has_all_pages else _ZIP_THE_PAGES
        yield Problem(cause, remedy, statement.file, statement.row)


def _doubts(statement: BankStatement, has_all_pages: bool) -> list[str]:
    """Returns a notice if nothing shows that the statement is all there."""
    if not has_all_pages:
        cause = message("this is only a part of a statement, so post its other pages too")
    elif statement.opening is None:
        cause = message("this statement has no opening balance, so nothing proves it whole")
    elif statement.closing is None:
        cause = message("this statement has no closing balance, so nothing proves it whole")
    else:
        return []
    return [str(Problem(cause, "", statement.file, statement.row))]


def _with_both_balances(part: BankStatement) -> BankStatement:
    """Works out the balance at which a part of a statement meets the rest, which comes apart."""
    net = sum(entry.amount for entry in part.entries)
    if part.opening is not None:
        return part._replace(closing=part.opening + net)
    if part.closing is not None:
        return part._replace(opening=part.closing - net)
    cause = message("this is only a part of a statement, and has no balance")
    raise Refused(Problem(cause, _ZIP_THE_PAGES, part.file, part.row))


def _reading_notices(file: str, readings: Sequence[PageReading]) -> Iterator[str]:
    if waiting := sum(reading.not_booked for reading in readings):
        yield message(
            "{name}: skipped {items} that the bank has not booked.",
            name=file,
            items=counted(waiting, "item"),
        )
    if unstated := next(filter(_may_be_in_another_currency, readings), None):
        yield message(
            "{name} does not say its currency, and was read as {currency}.",
            name=unstated.page.file,
            currency=unstated.terms.currency,
        )
    if near := sum(reading.times_near_midnight for reading in readings):
        kept = message(
            "kept the date as written for {times} in UTC near midnight, which may be "
            "on another day where the fund is; set time_zone in the terms to convert "
            "them",
            times=counted(near, "time"),
        )
        yield joined([file, kept], ": ") + "."


def _may_be_in_another_currency(reading: PageReading) -> bool:
    """Says whether a page names no currency, and the fund's is not that of the bank's country."""
    at_home = "EUR" if reading.account.upper().startswith("SK") else "CZK"
    return not reading.page.currency and reading.terms.currency != at_home
