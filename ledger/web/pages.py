"""The pages of figures: the fund, its investors, an explanation and the reports."""

from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from typing import Annotated, Literal, get_args

from fastapi import APIRouter, Query, Request, Response

from ledger.arguments import investor_id
from ledger.book import Ledger
from ledger.output import tables
from ledger.output.text import label
from ledger.web.charts import chart
from ledger.web.grid import Grid, Linker, grid, pager, usual_links
from ledger.web.links import Links
from ledger.web.parameters import Investor, Page, ReportChoices, Text
from ledger.web.pinned import Viewed
from ledger.web.reader import Reader
from ledger.web.rendering import STYLESHEET, render
from projections.reports import METHODS
from projections.reports.choices import GROUPINGS
from projections.reports.methods import BY_NAME
from projections.views.rows import Deal

router = APIRouter()

INVESTORS_PER_PAGE = 50
ROWS_PER_SECTION = 12

_FEES = ("management_fee", "performance_fee")
_FLOWS = ("subscriptions", "redemptions", "distributions")
_MOVEMENT = ("opening_nav", *_FLOWS, "gain", *_FEES, "post_fee_nav", "loss_carried")

# The investors' columns. What matters most comes first, as a narrow screen shows only a few.
Sort = Literal[
    "investor",
    "post_fee_nav",
    "management_fee",
    "performance_fee",
    "gain",
    "opening_nav",
    "subscriptions",
    "redemptions",
    "distributions",
    "loss_carried",
    "units",
]


def _pending(links: Links, orders: Sequence[Deal], page: int) -> Grid:
    pages = pager(links, "pending_page", page, ROWS_PER_SECTION, len(orders))
    table_of = partial(tables.deals, pending=True)
    return grid(table_of, orders, linked=usual_links(links), pages=pages)


@router.get("/")
def fund(request: Request, view: Viewed, fees_page: Page = 1, pending_page: Page = 1) -> Response:
    links, status = Links(request), view.read(Ledger.status)
    prices, totals = view.read(Reader.prices_and_nav)
    fee_days = [nav for nav in totals if nav.status == "final"]
    by_investor: dict[str, Linker] = dict.fromkeys(
        ("date", *_FEES), lambda nav, _: links.to("/investors", date=nav.date)
    )
    record = tables.status(status)
    return render(
        request,
        "fund",
        "Fund",
        status=status,
        price=prices[-1] if prices else None,
        accrued=next((nav for nav in totals if nav.status == "accrued"), None),
        price_chart=chart([(p.date, p.price) for p in prices]),
        assets_chart=chart([(nav.date, nav.post_fee_nav) for nav in totals]),
        fees=grid(
            tables.nav,
            fee_days[::-1],
            columns=("date", *_FEES, "gain", "pre_fee_nav", "post_fee_nav", "price", "investors"),
            linked=by_investor,
            pages=pager(links, "fees_page", fees_page, ROWS_PER_SECTION, len(fee_days)),
        ),
        pending=_pending(links, view.read(Ledger.deals, pending=True), pending_page),
        terms={
            name: value
            for name, value in zip(record.columns, next(iter(record.rows)), strict=True)
            if not hasattr(status, name) and value not in (None, "")
        },
    )


@router.get("/investors")
def investors(
    request: Request,
    view: Viewed,
    date: Text = None,
    search: Text = None,
    sort: Annotated[Sort, Query()] = "investor",
    order: Annotated[Literal["asc", "desc"], Query()] = "asc",
    page: Page = 1,
) -> Response:
    links, day = Links(request), view.day(date)
    everyone = view.read(Ledger.balances, as_of=day)
    sought = (investor_id(search) or "").casefold()
    found = [row for row in everyone if sought in row.investor.casefold()]

    def sorted_by(column: str) -> str:
        # Amounts start from the largest, and a second click turns the order round.
        descends = order == "asc" if column == sort else column != "investor"
        return links.here(sort=column, order="desc" if descends else "asc", page=None)

    return render(
        request,
        "investors",
        "Investors",
        day=day,
        is_dated=date is not None,
        sample=everyone[0] if everyone else None,
        search=search or "",
        sorting={"by": sort, "order": order, "links": {c: sorted_by(c) for c in get_args(Sort)}},
        balances=grid(
            tables.balances,
            found,
            columns=get_args(Sort),
            arranged=partial(sorted, key=attrgetter(sort), reverse=order == "desc"),
            linked=usual_links(links),
            pages=pager(links, "page", page, INVESTORS_PER_PAGE, len(found)),
        ),
    )


@router.get("/investor")
def one_investor(
    request: Request,
    view: Viewed,
    investor: Investor,
    fees_page: Page = 1,
    deals_page: Page = 1,
    pending_page: Page = 1,
) -> Response:
    links, name = Links(request), investor_id(investor) or ""
    history, deals = view.read(Reader.rows_and_deals, name)
    fees = [row for row in history if row.status == "final"]
    last_valuation = view.read(Ledger.status).last_valuation
    waiting = [order for order in view.read(Ledger.deals, pending=True) if order.investor == name]
    return render(
        request,
        "investor",
        name,
        investor=name,
        balance=next((row for row in history if row.date == last_valuation), None),
        history_chart=chart([(row.date, row.post_fee_nav) for row in history]),
        fees=grid(
            tables.fees,
            fees[::-1],
            columns=("date", *_MOVEMENT),
            optional=(*_FLOWS, "loss_carried"),
            linked=usual_links(links),
            pages=pager(links, "fees_page", fees_page, ROWS_PER_SECTION, len(fees)),
        ),
        deals=grid(
            tables.deals,
            deals[::-1],
            columns=("date", "order_date", "ref", "type", "amount", "charge", *_FEES, "price"),
            linked=usual_links(links),
            pages=pager(links, "deals_page", deals_page, ROWS_PER_SECTION, len(deals)),
        ),
        pending=_pending(links, waiting, pending_page),
    )


@router.get("/explain")
def explain(request: Request, view: Viewed, investor: Investor, date: Text = None) -> Response:
    name = investor_id(investor) or ""
    steps = view.read(Ledger.explain, name, as_of=view.day(date))
    table_of = partial(tables.explanation, name)
    working = grid(table_of, steps, linked=usual_links(Links(request)))
    return render(
        request, "explain", working.title, investor=name, day=steps[0].date, steps=working
    )


@router.get("/report")
def report(
    request: Request, view: Viewed, choices: ReportChoices, method: Annotated[str, Query()] = "sk"
) -> Response:
    figures = view.read(Ledger.report, method, **choices)
    return render(
        request,
        "report",
        "Reports",
        method=method,
        methods=METHODS,
        offered=BY_NAME[method].options,
        groupings={name: label(name) for name in GROUPINGS},
        choices=choices,
        figures=grid(
            partial(tables.report, METHODS[method]),
            figures,
            columns=("figure", "period", "name", "value", "unit", "start", "end", "note"),
        ),
    )


@router.get("/api/")
def api_index(request: Request, view: Viewed) -> Response:
    return render(request, "api", "API", description=request.app.openapi())


@router.get("/style.css")
def stylesheet() -> Response:
    return Response(STYLESHEET.read_bytes(), media_type="text/css")
