"""Shows a preview as a page: the refusal, or what a post would do, or what it did."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from types import UnionType
from typing import Any, NamedTuple

from attrs import Factory, evolve, frozen
from fastapi import Request, Response

from events.messages import joined, message
from events.model import Event
from events.problems import MOST_PROBLEMS_SHOWN, Problem
from ledger.bank.payments.payment_run import PaymentRun
from ledger.output.languages import Language
from ledger.people.changing import PeopleReceipt
from ledger.posting.receipt import Receipt
from ledger.reading import ReadOptions
from ledger.reading.bank import is_statement_file
from ledger.reading.table_kinds import EVENTS, PEOPLE, TableKind
from ledger.reading.unread_columns import unread_headings
from ledger.web.books.large_listings import BalanceColumns
from ledger.web.forms import short_forms
from ledger.web.forms.inputs import Input, accounts_input
from ledger.web.forms.person_forms import id_input, person_inputs
from ledger.web.forms.uploads import Upload
from ledger.web.links import Links
from ledger.web.pages.bank_pages import line_links, lines_in
from ledger.web.pages.people_pages import accounts_in_use
from ledger.web.requests.page_state import PageState
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import ROWS_PER_PAGE, Grid, grid, paged, pager
from ledger.web.tables.selection import Selection
from ledger.web.words.labels import details
from ledger.web.workbench import batch_files, profiles, remedies
from ledger.web.workbench.actions import (
    BANK_FORMATS,
    AmendTerms,
    ChangePerson,
    ClosePeriod,
    ForgetPerson,
    LoadPeople,
    MatchLines,
    OnPayments,
    OnPeople,
    OrderPayments,
    PostFiles,
    PostForm,
    VoidBatch,
    accounts_of,
    is_correction,
)
from ledger.web.workbench.pending_previews import REASON_TO_COME, Preview
from ledger.web.workbench.terms_preview import amendment_shown
from projections.views.figures.balances import status_of

_SECTIONS: dict[str, type | UnionType] = {
    "/pay": OnPayments,
    "/people": OnPeople,
    "/close": ClosePeriod,
    "/bank": MatchLines,
    "/amend": AmendTerms,
}


class PageNumbers(NamedTuple):
    """Says which page of each of a preview's tables is shown."""

    rows: int
    fees: int
    effects: int
    deals: int
    lines: int
    source: int
    withdrawn: int


class _EventRow(NamedTuple):
    """Holds one row of the table that shows how the post's rows were understood."""

    date: object
    type: str
    investor: object
    amount: object
    ref: str
    details: str


@frozen
class _FormAgain:
    """Describes the form that previews the same action with other choices."""

    action: str
    hidden: Mapping[str, object]
    inputs: list[Input]
    unread: list[Input] = Factory(list)  # one for each column that is not read
    more: list[Input] = Factory(list)


def show_preview(
    request: Request, view: PageState, preview: Preview, pages: PageNumbers
) -> Response:
    links, language, result = Links(request), view.fund.language, preview.receipt or preview.dry_run
    action = preview.action
    section = (path for path, kinds in _SECTIONS.items() if isinstance(action, kinds))
    again = None if preview.receipt else _form_again(preview, view)
    shown: dict[str, Any] = {
        "preview": preview,
        "part_of": next(section, "/post"),
        "is_file": isinstance(action, PostFiles | LoadPeople),
        "again": again,
        "source": None,
    }
    if not preview.receipt and (accounts := accounts_of(action)):
        shown |= accounts_in_use(links, view, accounts, pages.source)
    if result is None:
        beside = {each.name for each in again.inputs if each.fault} if again else ()
        above = [p for p in preview.problems if f"{short_forms.CELL}.{p.field}" not in beside]
        faults = faults_of(above, language, is_form=isinstance(action, PostForm))
        more = len(preview.problems) - MOST_PROBLEMS_SHOWN
        shown["waiting"] = _lines_waited_for(links, view, preview, pages.lines)
        return render(request, "refused", message("Refused"), faults=faults, more=more, **shown)
    shown["notices"] = [remedies.without_flags(each, language) for each in result.notices]
    title = message("Posted") if preview.receipt else message("Preview")
    if isinstance(result, PaymentRun):
        shown |= _payments(links, view, preview, result, pages.rows)
        return render(request, "payments", title, run=result, **shown)
    if isinstance(result, PeopleReceipt):
        erases = isinstance(action, ForgetPerson)
        columns = page_columns.ERASED_VALUES if erases else page_columns.CHANGED_VALUES
        changes = paged(links, columns, result.changes, "rows_page", pages.rows, ROWS_PER_PAGE, {})
        return render(request, "people_preview", title, changes=changes, erases=erases, **shown)
    has_choices = isinstance(action, PostFiles) and (
        profiles.for_any_day(action.choices.options)[0] != ReadOptions()
    )
    saving = [*remedies.saving_inputs(preview.taken_name)] * (has_choices and not preview.saved_as)
    tables = _tables(links, view, preview, result, pages)
    if isinstance(action, AmendTerms) and not preview.receipt:
        shown |= amendment_shown(view, action, result)
    return render(request, "preview", title, result=result, shown=tables, saving=saving, **shown)


def _lines_waited_for(links: Links, view: PageState, preview: Preview, page: int) -> Grid | None:
    """Returns the lines that a refused valuation waits for, as they stand now."""
    hints = (hint for problem in preview.problems for hint in problem.settled_by)
    if not (refs := {ref for hint in hints if hint.option == "match" for ref in hint.candidates}):
        return None
    lines = [line for line in lines_in(view) if line.ref in refs]
    columns = page_columns.BANK_LINES
    return paged(links, columns, lines, "lines_page", page, ROWS_PER_PAGE, line_links(links))


def _payments(
    links: Links, view: PageState, preview: Preview, run: PaymentRun, page: int
) -> dict[str, Any]:
    """Returns the template's values for the orders that are made or voided."""
    action, has_file = preview.action, False
    if preview.receipt and run.batch and isinstance(action, OrderPayments):
        with view.ledger() as ledger:
            has_file = batch_files.can_be_had(ledger, batch_files.again(action, run.batch))
    is_void = isinstance(action, VoidBatch)
    columns, rows = (
        (page_columns.VOIDED, run.voided) if is_void else (page_columns.PAYMENTS, run.payments)
    )
    listed = paged(links, columns, rows, "rows_page", page, ROWS_PER_PAGE, {})
    return {"payments": listed, "has_file": has_file, "is_void": is_void}


def faults_of(
    problems: Sequence[Problem], language: Language, *, is_form: bool
) -> dict[str, list[Problem]]:
    """Groups the problems by their text, so that each is said once with all of its rows."""
    faults = defaultdict(list)
    for problem in problems[:MOST_PROBLEMS_SHOWN]:
        advice = "" if problem.settled_by else problem.remedy  # the form offers a control instead
        cause, remedy = (remedies.without_flags(each, language) for each in (problem.cause, advice))
        faults[
            remedies.for_a_form(problem, language) if is_form else str(Problem(cause, remedy))
        ].append(problem)
    return faults


def _tables(
    links: Links, view: PageState, preview: Preview, result: Receipt, pages: PageNumbers
) -> dict[str, Any]:
    """Returns the tables of a post's preview or receipt, by the names that the template uses."""
    # Before the post, a link would lead to nothing, or to other figures.
    linked: dict[str, Any] | None = None if preview.receipt else {}
    shown: dict[str, Any] = {
        "rows": _rows(links, preview, result.events, "rows_page", pages.rows),
        "withdrawn": _rows(links, preview, preview.withdrawn, "withdrawn_page", pages.withdrawn),
        "lines": paged(
            links,
            page_columns.BANK_LINES,
            preview.lines,
            "lines_page",
            pages.lines,
            ROWS_PER_PAGE,
            line_links(links) if preview.receipt else {},
        ),
        "closed": grid(page_columns.CLOSED_PERIODS, result.closed),
        "prices": None,
        "day": None,
        "impacts": None,
    }
    if (figures := preview.figures) and figures.days:
        day, shown["prices"] = figures.days[0], figures.prices
        is_valued = any(event.type in ("valuation", "close") for event in result.events)
        shown["day"] = day if is_valued or result.dealt or result.restatement else None
        shown["status"] = status_of(day.is_final)
        rows = Selection.of(BalanceColumns(day))
        columns = page_columns.for_this_fund(view, page_columns.FEES_BY_INVESTOR)
        shown["fees"] = paged(links, columns, rows, "fees_page", pages.fees, linked=linked)
    if (diff := preview.changes) and (result.restatement or diff.impacts):
        columns, cash = (
            page_columns.IMPACTS,
            [change for change in diff.changes if change.is_of_note],
        )
        shown["impacts"] = paged(
            links, columns, diff.impacts, "effects_page", pages.effects, ROWS_PER_PAGE, linked
        )
        shown["deals"] = paged(
            links, page_columns.CHANGES, cash, "deals_page", pages.deals, linked=linked
        )
    return shown


def _rows(
    links: Links, preview: Preview, events: Sequence[Event], parameter: str, page: int
) -> Grid:
    pages = pager(links, parameter, page, ROWS_PER_PAGE, len(events))
    # A correction's reason is still to come, and its derived ref depends on that.
    is_unfinished = (
        is_correction(preview.action) and not preview.receipt and events is not preview.withdrawn
    )
    rows = [
        _EventRow(
            *(event.date, event.type, vars(event).get("investor"), vars(event).get("amount")),
            "" if is_unfinished else event.ref,
            details(
                event.model_copy(update={"reason": None})
                if event.reason == REASON_TO_COME
                else event
            ),
        )
        for event in events[pages.first - 1 : pages.last]
    ]
    linked = {"ref": lambda row, ref: links.now("/event", ref=ref)} if preview.receipt else {}
    return evolve(grid(page_columns.UNDERSTOOD, rows, linked), pager=pages)


def _form_again(preview: Preview, view: PageState) -> _FormAgain | None:
    """Returns the form that previews the same action with other choices, if it has any."""
    match action := preview.action:
        case PostFiles():
            return _files_again(action, preview, view)
        case PostForm():
            return _entry_again(action, preview, view)
        case LoadPeople():
            return _read_again("/people", [action.upload], action.options, PEOPLE, preview, view)
        case ChangePerson():
            hidden = {f"was.{name}": text for name, text in action.shown.items()}
            inputs = person_inputs(action.typed)
            if any(action.shown.values()):
                hidden["investor"] = action.investor
            else:
                inputs.insert(0, id_input(action.investor))
            return _FormAgain("/person", hidden, inputs)
        case OrderPayments() if getattr(preview.dry_run, "changed_accounts", ()):
            hidden = {
                "on": action.on or "",
                "format": next(name for name, f in BANK_FORMATS.items() if f == action.format),
                **{name: "true" * getattr(action, name) for name in ("fees", "tax", "remainders")},
                "max_payments": str(action.max_payments or ""),
            }
            tick = remedies.accepting_changes(preview.head, action.accepted_at == preview.head)
            return _FormAgain("/pay", hidden, [tick])
    return None


def _read_again(
    path: str,
    uploads: Sequence[Upload],
    options: ReadOptions,
    table_kind: TableKind,
    preview: Preview,
    view: PageState,
) -> _FormAgain:
    """Returns the form with the controls that say how to read those files."""
    if preview.unread is None:
        tables = (each for each in uploads if not is_statement_file(each.content))
        found = (
            unread_headings(t.content, t.name, view.terms, options, table_kind) for t in tables
        )
        preview.unread = list(dict.fromkeys(chain.from_iterable(found)))
    asked, rest = remedies.reading_controls(options, preview.hints, preview.unread)
    return _FormAgain(path, {}, asked, remedies.column_controls(preview.unread, table_kind), rest)


def _files_again(action: PostFiles, preview: Preview, view: PageState) -> _FormAgain:
    form = _read_again("/post", action.uploads, action.choices.options, EVENTS, preview, view)
    form.inputs.extend(remedies.consents(action.choices, preview.hints))
    form.inputs.append(remedies.closing(action.choices))
    if action.has_statement and view.fund.takes_accounts:
        is_needed = action.accounts is None and not view.keeps_bank_lines
        form.inputs.insert(0, accounts_input(is_required=is_needed))
    return form


def _entry_again(action: PostForm, preview: Preview, view: PageState) -> _FormAgain:
    """Returns a short form as it was typed, with each problem beside its field."""
    hidden = {"form": action.form}
    if "replaces" in action.cells:
        hidden[f"{short_forms.CELL}.replaces"] = action.cells["replaces"]
    faults = defaultdict(list)
    for each in preview.problems:
        faults[f"{short_forms.CELL}.{each.field}"].append(
            remedies.for_a_form(each, view.fund.language)
        )
    inputs = [
        evolve(each, fault=joined(faults[each.name], " "))
        if each.name in faults and not each.is_fixed
        else each
        for each in short_forms.inputs_of(action.form, action.cells, view.terms)
    ]
    inputs += remedies.consents(action.choices, preview.hints)
    if action.form == "valuation":
        inputs.append(remedies.closing(action.choices))
    return _FormAgain("/enter", hidden, inputs)
