"""A ticket as a page: the refusal, or what a post would do, or what it did."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from attrs import evolve
from fastapi import Request, Response

from events.messages import message
from events.model import Event
from events.problems import MOST_PROBLEMS_SHOWN, Problem
from ledger.output.languages import Language
from ledger.posting.receipt import Receipt
from ledger.reading import ReadOptions
from ledger.web.books.large_listings import Stakes
from ledger.web.forms import short_forms
from ledger.web.forms.inputs import accounts_input
from ledger.web.links import Links
from ledger.web.requests.page_state import PageState
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import ROWS_PER_PAGE, Grid, grid, paged, pager
from ledger.web.tables.selection import Selection
from ledger.web.words.labels import details
from ledger.web.workbench import remedies
from ledger.web.workbench.actions import (
    Closing,
    Files,
    Ordered,
    Paying,
    Settling,
    Typed,
    is_correction,
)
from ledger.web.workbench.pending_previews import Preview

_SECTIONS: dict[type, str] = {Paying: "/pay", Settling: "/pay", Closing: "/close"}


class Pages(NamedTuple):
    rows: int
    fees: int
    effects: int
    deals: int


class _Understood(NamedTuple):
    date: object
    type: str
    investor: object
    amount: object
    ref: str
    details: str


def show_ticket(request: Request, view: PageState, ticket: Preview, pages: Pages) -> Response:
    links, voice, result = Links(request), view.served.voice, ticket.receipt or ticket.preview
    act = ticket.act
    shown: dict[str, Any] = {
        "ticket": ticket,
        "part_of": _SECTIONS.get(type(act), "/post"),
        "is_file": isinstance(act, Files),
        "again": None if ticket.receipt else _form_again(ticket, view),
    }
    if result is None:
        faults, more = _faults(ticket.problems, voice), len(ticket.problems) - MOST_PROBLEMS_SHOWN
        return render(request, "refused", message("Refused"), faults=faults, more=more, **shown)
    said = result.run.notices if isinstance(result, Ordered) else result.notices
    shown["notices"] = [remedies.without_flags(each, voice) for each in said]
    title = message("Posted") if ticket.receipt else message("Preview")
    if isinstance(result, Ordered):
        run = result.run
        listed = paged(
            links, page_columns.PAYMENTS, run.payments, "rows_page", pages.rows, ROWS_PER_PAGE, {}
        )
        return render(request, "payments", title, run=run, payments=listed, **shown)
    has_choices = isinstance(act, Files) and act.choices.options != ReadOptions()
    tables = _tables(links, view, ticket, result, pages)
    return render(
        request, "preview", title, result=result, shown=tables, has_choices=has_choices, **shown
    )


def _faults(problems: Sequence[Problem], voice: Language) -> dict[str, list[Problem]]:
    """What is wrong, said once, and the rows of which it is true."""
    faults = defaultdict(list)
    for problem in problems[:MOST_PROBLEMS_SHOWN]:
        advice = "" if problem.settled_by else problem.remedy  # a control speaks for itself
        cause, remedy = (remedies.without_flags(each, voice) for each in (problem.cause, advice))
        faults[str(Problem(cause, remedy))].append(problem)
    return faults


def _tables(
    links: Links, view: PageState, ticket: Preview, result: Receipt, pages: Pages
) -> dict[str, Any]:
    # Before the post, a link would lead to nothing, or to other figures.
    linked: dict[str, Any] | None = None if ticket.receipt else {}
    shown: dict[str, Any] = {
        "rows": _rows(links, ticket, result.events, pages.rows),
        "closed": grid(page_columns.CLOSED_PERIODS, result.closed),
        "prices": None,
        "day": None,
        "impacts": None,
    }
    if (foreseen := ticket.foreseen) and foreseen.days:
        day, shown["prices"] = foreseen.days[0], foreseen.prices
        is_valued = any(event.type in ("valuation", "close") for event in result.events)
        shown["day"] = day if is_valued or result.dealt or result.restatement else None
        rows = Selection.of(Stakes(day))
        shown["fees"] = paged(
            links,
            page_columns.under(view, page_columns.FEES_BY_INVESTOR),
            rows,
            "fees_page",
            pages.fees,
            linked=linked,
        )
    if diff := result.restatement:
        cash = [change for change in diff.changes if change.is_cash]
        shown["impacts"] = paged(
            links,
            page_columns.IMPACTS,
            diff.impacts,
            "effects_page",
            pages.effects,
            ROWS_PER_PAGE,
            linked,
        )
        shown["deals"] = paged(
            links, page_columns.CHANGES, cash, "deals_page", pages.deals, linked=linked
        )
    return shown


def _rows(links: Links, ticket: Preview, events: Sequence[Event], page: int) -> Grid:
    pages = pager(links, "rows_page", page, ROWS_PER_PAGE, len(events))
    # A correction's reason is still to come, and its derived ref depends on that.
    is_unfinished = is_correction(ticket.act) and not ticket.receipt
    rows = [
        _Understood(
            *(event.date, event.type, vars(event).get("investor"), vars(event).get("amount")),
            "" if is_unfinished else event.ref,
            details(event.model_copy(update={"reason": None}) if is_unfinished else event),
        )
        for event in events[pages.first - 1 : pages.last]
    ]
    linked = {"ref": lambda row, ref: links.now("/event", ref=ref)} if ticket.receipt else {}
    return evolve(grid(page_columns.UNDERSTOOD, rows, linked), pager=pages)


def _form_again(ticket: Preview, view: PageState) -> dict[str, Any] | None:
    """The form that previews the same thing with other choices."""
    act = ticket.act
    if not isinstance(act, Files | Typed):
        return None
    asked, rest = remedies.reading_controls(act.choices.options, ticket.hints)
    asked += remedies.consents(act.choices, ticket.hints)
    if isinstance(act, Files) or act.form == "valuation":
        asked.append(remedies.closing(act.choices))
    if isinstance(act, Files):
        if act.has_statement:
            asked.insert(0, accounts_input(is_required=act.accounts is None))
        return {"action": "/post", "hidden": {}, "inputs": asked, "more": rest}
    hidden = {"form": act.form}
    if "replaces" in act.cells:
        hidden[f"{short_forms.CELL}.replaces"] = act.cells["replaces"]
    inputs = short_forms.inputs_of(act.form, act.cells, view.terms) + asked
    return {"action": "/enter", "hidden": hidden, "inputs": inputs, "more": []}
