"""Serves the register of people, its history, and one person's row."""

from collections.abc import Mapping
from typing import Any

from attrs import asdict, evolve
from fastapi import APIRouter, Request, Response

from events.messages import message
from ledger.book import Ledger
from ledger.output.listings import PEOPLE
from ledger.people.people_register import person_id
from ledger.web.books.account_sources import source_of
from ledger.web.forms.person_forms import id_input, person_inputs
from ledger.web.forms.uploads import Upload
from ledger.web.links import Links
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import Page, Switch, Text
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.arranging import Arranged
from ledger.web.tables.grid import Linker, paged
from ledger.web.words.translation import without_commands
from projections.views.audit.people_rows import FUND, PARTICULARS
from projections.views.cash.instructions import TAX

router = APIRouter()


def person_links(links: Links) -> Mapping[str, Linker]:
    return {"investor": lambda row, who: links.to("/person", investor=who)}


def accounts_in_use(
    links: Links, view: PageState, file: Upload | None, page: int
) -> dict[str, Any]:
    """Returns the values from which a template says where the accounts come from."""
    with view.ledger() as ledger:
        source = source_of(ledger.history, view.fund, file)
    columns = page_columns.CHANGED_VALUES
    differences = paged(links, columns, source.differences, "source_page", page, linked={})
    return {"source": source, "differences": differences}


@router.get("/people")
def people(
    request: Request, arrangement: Arranged, history: Switch = False, source_page: Page = 1
) -> Response:
    """Shows the register or, with `history`, each change to it."""
    view, links, shown = arrangement.view, arrangement.links, PEOPLE.table_for({"history": history})
    if history and arrangement.sort is None:
        arrangement = evolve(arrangement, order="desc")
    columns = page_columns.PEOPLE_HISTORY if history else page_columns.PEOPLE
    rows = view.read(Ledger.people, history=history)
    chosen = arrangement.select(columns, rows, ("old", "new") if history else PARTICULARS)
    if arrangement.how:
        return arrangement.file(shown.name, shown.table, chosen)
    with view.ledger() as ledger:
        notices = ledger.register_notices(view.seq)
    return render(
        request,
        "people",
        message("People"),
        is_history=history,
        is_empty=not rows,
        grid=arrangement.grid(columns, chosen, person_links(links)),
        names={} if not history else view.names,
        notices=[without_commands(each, view.fund.language) for each in notices],
        **accounts_in_use(links, view, view.fund.accounts_file(), source_page),
    )


@router.get("/person")
def person(request: Request, view: Viewed, investor: Text = None, page: Page = 1) -> Response:
    """Shows one row with its history or, without an id, the form that adds one."""
    if investor is None:
        inputs = [id_input(), *person_inputs({})]
        return render(request, "person", message("Add a person"), who=None, inputs=inputs)
    who = person_id(investor)
    rows, changes = (view.read(Ledger.people, who, history=each) for each in (False, True))
    values = {name: asdict(row)[name] for row in rows for name in PARTICULARS}
    columns = evolve(page_columns.PEOPLE_HISTORY, columns=page_columns.PEOPLE_HISTORY.columns[1:])
    return render(
        request,
        "person",
        who,
        who=who,
        values=values,
        inputs=person_inputs(values),
        can_be_forgotten=bool(rows) and who not in (FUND, TAX),
        history=paged(Links(request), columns, changes[::-1], "page", page),
    )
