"""Serves the pages of what needs doing: in one fund, and in the list of several."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress

from attrs import frozen
from fastapi import APIRouter, Request, Response

from events.messages import message
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.web.books.bank_readings import BankAgenda
from ledger.web.books.reader import PageLedger
from ledger.web.books.served_funds import ServedFund
from ledger.web.links import Links
from ledger.web.requests.guard import FUNDS
from ledger.web.requests.page_state import PageState, Present
from ledger.web.requests.parameters import Page
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import paged
from ledger.web.words.translation import translated
from projections.engine import Period
from projections.views.cash import agenda
from projections.views.cash.agenda import CashAgenda
from projections.views.figures.status import Status

router, funds_router = APIRouter(), APIRouter()


@frozen
class Due:
    """Holds what a fund has waiting: its orders, a period to close, its cash and its lines."""

    status: Status
    to_close: Period | None
    cash: CashAgenda | None
    bank: BankAgenda | None


@frozen
class ListedFund:
    """Holds one fund of the list. A damaged one has `problems`, and does not hide the others."""

    root: str
    name: str
    due: Due | None = None
    problems: Sequence[Problem] = ()


def local_today() -> dt.date:
    return dt.datetime.now().astimezone().date()


def cash_on(view: PageState, day: dt.date) -> CashAgenda | None:
    """Returns the cash that needs attention on that day, or today if that day is still to come."""
    if not view.keeps_cash:
        return None
    accounts = None
    with suppress(Refused):  # the Pay page says what is wrong with the file
        accounts = view.fund.accounts_file()
    return view.read(PageLedger.cash_agenda, accounts, as_of=min(day, local_today()))


def due_in(view: PageState) -> Due:
    status = view.read(Ledger.status)
    cash = cash_on(view, local_today())
    bank = view.read(PageLedger.bank_agenda) if view.keeps_bank_lines else None
    return Due(status, agenda.period_to_close(status, local_today()), cash, bank)


@router.get("/today")
def today(
    request: Request, view: Present, pending_page: Page = 1, overdue_page: Page = 1
) -> Response:
    links, due, waiting = Links(request), due_in(view), view.read(Ledger.deals, pending=True)
    last, overdue = due.status.last_valuation, due.cash.overdue if due.cash else []
    return render(
        request,
        "today",
        message("Today"),
        today=local_today(),
        due=due,
        prices=view.read(Ledger.prices, last, last) if last else [],
        pending=paged(links, page_columns.PENDING, waiting, "pending_page", pending_page),
        overdue=paged(links, page_columns.OWED, overdue, "overdue_page", overdue_page),
    )


def _listed_fund(fund: ServedFund) -> ListedFund:
    try:
        view = PageState(fund)
        return ListedFund(fund.root, view.terms.name, due_in(view))
    except Refused as refused:
        problems = [translated(each, fund.language) for each in refused.problems]
        return ListedFund(fund.root, fund.name, None, problems)


@funds_router.get(FUNDS)
def funds(request: Request) -> Response:
    listed = [_listed_fund(fund) for fund in request.state.funds.listed()]
    folder = request.state.funds.folder
    return render(request, "funds", message("Funds"), funds=listed, folder=folder)
