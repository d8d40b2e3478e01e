"""Serves the page that tries other terms on the fund's own history."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from events.declaring import Term
from events.messages import joined, message
from events.money import sum_of
from events.problems import Problem, Refused
from events.term_keys import TABLES, as_table, spelled
from events.terms import TERMS, Terms
from ledger.book import Ledger
from ledger.documents.phrases import class_name
from ledger.output.listings.what_if_tables import INVESTORS, ORDERS, YEARS, in_one_table
from ledger.output.table import PageColumns
from ledger.posting.trying_terms import NOT_TO_BE_TRIED
from ledger.web.links import Links
from ledger.web.pages.charts import Chart, chart
from ledger.web.requests.downloads import table_file
from ledger.web.requests.errors import Moved
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import FileFormat, Page, Start, Switch, Text
from ledger.web.requests.rendering import render
from ledger.web.tables.grid import ROWS_PER_PAGE, grid, paged
from ledger.web.words.labels import label, named, terms_in_words, worded
from ledger.web.words.translation import translated
from projections.views.changes.what_if import FigureOutcome, WhatIf

router = APIRouter()

# The form offers the terms that can move a figure. An address may name any other.
_NOT_OFFERED = {
    *(*NOT_TO_BE_TRIED, *TABLES, "name", "minor_unit", "max_move", "locale", "language", "isin"),
    *("settlement", "settlement_days", "error_threshold", "risk_proxy", "bank_accounts"),
    *("show_units", "minimum_first", "minimum_further", "minimum_holding", "lock_up_months"),
}


def _offered(terms: Terms) -> Iterator[tuple[str, str, Terms]]:
    """Yields each key of the fund and of its classes, with its term and the terms in force."""
    names = [name for name in TERMS if name not in _NOT_OFFERED and terms.can_have(name)]
    yield from ((name, name, terms) for name in names)
    for each in terms.classes:
        own = terms.scheme_of(share_class=each)
        yield from ((f"classes.{each}.{name}", name, own) for name in names if TERMS[name].own)


def _choices(name: str, term: Term) -> Sequence[str]:
    return ("true", "false") if Terms.model_fields[name].annotation is bool else [*term.choices]


def _key_in_words(key: str) -> str:
    table, _, rest = key.partition(".")
    whose, _, name = rest.rpartition(".")
    if not whose:
        return label(key) if key in TERMS else key
    return joined([class_name(whose) if table == "classes" else whose, label(name)], ", ")


def _setting_in_words(setting: str) -> str:
    key, _, value = setting.partition("=")
    words = {"true": message("yes"), "false": message("no"), "": message("none")}
    return named(_key_in_words(key), words.get(value) or worded(key.rpartition(".")[2], value))


def _controls(terms: Terms, chosen: str | None) -> dict[str, object]:
    """Returns the keys whose value is typed, and the settings of those that have few values.

    The `chosen` key's present value is spelled as it must be typed, for the user to change.
    """
    typed, picked, present = {"": ""}, {"": ""}, ""
    for key, name, in_force in _offered(terms):
        settings = [f"{key}={choice}" for choice in _choices(name, TERMS[name])]
        picked |= {each: _setting_in_words(each) for each in settings}
        if not settings:
            typed[key] = named(_key_in_words(key), terms_in_words(in_force).get(name, "–"))
        if key == chosen and name in (stated := as_table(in_force)):
            present = spelled(stated[name])
    return {"typed": typed, "picked": picked, "present": present}


def _shown(
    result: WhatIf, view: PageState, links: Links, page: int, orders_page: int
) -> dict[str, object]:
    def both(*figures: str) -> Chart | None:
        was, would_be = (
            [
                (day, sum_of(getattr(o, n + end) for n in figures))
                for day, o in result.so_far.items()
            ]
            for end in ("", "_if")
        )
        return chart(was, view.fund.language, others=would_be)

    linked = {"investor": lambda _, investor: links.to("/investor", investor=investor)}
    return {
        "figures": grid(PageColumns(FigureOutcome._fields), result.figures),
        "fees_chart": both("management_fee", "performance_fee"),
        "value_chart": both("closing_value"),
        "years": grid(YEARS.page_columns, result.years),
        "investors": paged(
            links, INVESTORS.page_columns, result.investors, "page", page, ROWS_PER_PAGE, linked
        ),
        "orders": paged(links, ORDERS.page_columns, result.orders, "orders_page", orders_page),
    }


@router.get("/what-if")
def what_if(
    request: Request,
    view: Viewed,
    settings: Annotated[list[str] | None, Query(alias="set")] = None,
    start: Start = None,
    term: Text = None,
    value: Text = None,
    choice: Text = None,
    orders: Switch = False,
    page: Page = 1,
    orders_page: Page = 1,
    how: FileFormat = None,
) -> Response:
    links, problems, result = Links(request), list[Problem](), None
    added = [*filter(None, [term and value and f"{term}={value}", choice])]
    keys = {each.partition("=")[0] for each in added}
    tried = (*(each for each in settings or () if each.partition("=")[0] not in keys), *added)
    try:
        if bool(term) != bool(value):
            cause = message("a term and its other value go together")
            raise Refused(Problem(cause, message("Fill in both")))
        result = view.read(Ledger.what_if, tried, start) if tried else None
    except Refused as refused:
        problems = [translated(each, view.fund.language) for each in refused.problems]
    if result and added:
        raise Moved(links.here(set=tried, term=None, value=None, choice=None))
    if result and how:
        shown = ORDERS.table(result.orders) if orders else in_one_table(result)
        return table_file((ORDERS if orders else YEARS).name, shown, view.heading(result.date), how)
    without = {each: tuple(s for s in settings or () if s != each) for each in settings or ()}
    return render(
        request,
        "what_if",
        message("What if"),
        400 if problems else 200,
        settings=[(_setting_in_words(each), rest) for each, rest in without.items()],
        problems=problems,
        result=result,
        **_controls(view.read(Ledger.terms), term),
        **(_shown(result, view, links, page, orders_page) if result else {}),
    )
