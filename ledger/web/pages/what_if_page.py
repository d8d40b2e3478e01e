"""Serves the page that tries other terms on the fund's own history."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from events.messages import message
from events.money import sum_of
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.common.progress import Progress
from ledger.output.listings.what_if_tables import INVESTORS, ORDERS, YEARS, in_one_table
from ledger.output.table import PageColumns
from ledger.web.forms.what_if_form import WhatIfForm
from ledger.web.links import Links
from ledger.web.pages.charts import Chart, chart
from ledger.web.requests.downloads import table_file
from ledger.web.requests.long_work import in_background
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import FileFormat, Page, Start, Switch, Text
from ledger.web.requests.rendering import render
from ledger.web.tables.grid import ROWS_PER_PAGE, grid, paged
from ledger.web.words.translation import translated
from projections.views.changes.what_if import FigureOutcome, WhatIf

router = APIRouter()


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
    links, title = Links(request), message("What if")
    form = WhatIfForm(view.read(Ledger.terms), settings or (), view.fund.language)

    def shown(progress: Progress | None) -> Response:
        problems, result = list[Problem](), None
        try:
            tried = form.plus(term, value, choice)
            result = view.read(Ledger.what_if, tried, start, progress=progress) if tried else None
        except Refused as refused:
            problems = [translated(each, view.fund.language) for each in refused.problems]
        if result and (term or choice):
            return RedirectResponse(links.here(set=tried, term=None, value=None, choice=None), 303)
        if result and how:
            table = ORDERS.table(result.orders) if orders else in_one_table(result)
            name = (ORDERS if orders else YEARS).name
            return table_file(name, table, view.heading(result.date), how)
        return render(
            request,
            "what_if",
            title,
            400 if problems else 200,
            form=form,
            problems=problems,
            result=result,
            **(_shown(result, view, links, page, orders_page) if result else {}),
        )

    return in_background(request, title, shown) if settings or term or choice else shown(None)
