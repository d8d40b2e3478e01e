"""Serves the bank's lines: those that are still to decide, all of them, and one by itself."""

from collections.abc import Callable, Mapping
from typing import Annotated

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from events.problems import Problem
from ledger.book import Ledger
from ledger.common.bank_accounts import account_key
from ledger.output.listings import BANK, BANK_PROOF
from ledger.web.books.reader import PageLedger
from ledger.web.links import Links
from ledger.web.pages.line_forms import decision_inputs
from ledger.web.requests.errors import NotFound
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import End, Page, Start, Switch, Text
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.arranging import Arranged
from ledger.web.tables.grid import (
    ROWS_PER_PAGE,
    ROWS_PER_SECTION,
    Linker,
    grid,
    paged,
    pager,
)
from projections.views.audit.people_rows import FUND, Person
from projections.views.cash.bank_rows import BankRow

router = APIRouter()

_SEARCHED = ("party", "party_account", "message", "ref", "amount")


def line_links(links: Links) -> Mapping[str, Linker]:
    """Links a line's ref to its page, and its investor, if it has only one, to theirs."""
    return {
        "ref": lambda row, ref: links.to("/bank-line", ref=ref),
        "investor": lambda row, who: None if ", " in who else links.to("/investor", investor=who),
    }


def lines_in(view: PageState) -> list[BankRow]:
    lines: list[BankRow] = view.read(Ledger.bank)
    return lines


def _can_be_always(view: PageState) -> Callable[[BankRow], bool]:
    """Returns the test of whether later lines could be known by a line: not if it is a person's."""
    people: list[Person] = view.read(Ledger.people)
    accounts = {account_key(each.iban) for each in people if each.iban and each.investor != FUND}

    def can_be(line: BankRow) -> bool:
        has_text = bool(line.party or line.party_account or line.message)
        return has_text and account_key(line.party_account) not in accounts

    return can_be


@router.get("/bank")
def bank(
    request: Request,
    view: Viewed,
    decided: Text = None,
    tick: Switch = False,
    open_page: Page = 1,
    held_page: Page = 1,
    cash_page: Page = 1,
) -> Response:
    """Shows the open and the held lines, unclaimed cash, and each account's proof."""
    links, lines = Links(request), lines_in(view)
    undecided, held = ([each for each in lines if each.status == s] for s in ("open", "held"))
    pages = pager(links, "open_page", open_page, ROWS_PER_PAGE, len(undecided))
    unclaimed = view.read(PageLedger.bank_agenda).unclaimed if view.keeps_bank_lines else []
    columns, linked = page_columns.BANK_LINES, line_links(links)
    return render(
        request,
        "bank",
        message("Bank"),
        decided=next((each for each in lines if each.ref == decided), None),
        is_ticked=tick,
        can_be_always=_can_be_always(view),
        undecided=undecided[pages.first - 1 : pages.last],
        pager=pages,
        held=paged(links, page_columns.HELD_LINES, held, "held_page", held_page, linked=linked),
        unclaimed=paged(links, page_columns.UNCLAIMED, unclaimed, "cash_page", cash_page),
        proofs=grid(BANK_PROOF.page_columns, view.read(Ledger.bank, proof=True)),
        latest=grid(evolve(columns, totals=()), lines[::-1][:ROWS_PER_SECTION], linked),
    )


@router.get("/bank-lines")
def bank_lines(
    request: Request, arrangement: Arranged, start: Start = None, end: End = None
) -> Response:
    """Shows every line, the newest first."""
    if arrangement.sort is None:
        arrangement = evolve(arrangement, order="desc")
    columns, lines = page_columns.BANK_LINES, arrangement.view.read(Ledger.bank, start, end)
    chosen = arrangement.select(columns, lines, _SEARCHED)
    if arrangement.how:
        return arrangement.file(BANK.name, BANK.table, chosen)
    shown = arrangement.grid(columns, chosen, line_links(arrangement.links))
    return render(request, "bank_lines", message("Bank"), grid=shown)


@router.get("/bank-line")
def bank_line(request: Request, view: Viewed, ref: Annotated[str, Query()]) -> Response:
    """Shows one line with the events that account for it and, in the workbench, decides it."""
    if (line := next((each for each in lines_in(view) if each.ref == ref), None)) is None:
        remedy = message("Look it up with `feeledger bank`")
        raise NotFound(
            Problem(message("no bank line has this ref"), remedy, field="ref", value=ref)
        )
    with view.ledger() as ledger:
        found = ledger.line_links(ref, view.seq)
    return render(
        request,
        "bank_line",
        message("Bank line"),
        line=line,
        can_be_always=_can_be_always(view),
        events=found.events,
        inputs=decision_inputs(
            line, found.counterparts, view.names, has_tax=view.terms.has_fixed_units
        ),
    )
