"""The pages of figures: the fund, one investor, an explanation and the reports."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from ledger.arguments import investor_id
from ledger.book import Ledger
from ledger.web import shapes
from ledger.web.charts import chart
from ledger.web.glossary import label, terms_in_words
from ledger.web.grid import Linker, grid, paged, usual_links
from ledger.web.links import Links
from ledger.web.parameters import Investor, Page, ReportChoices, Text
from ledger.web.pinned import Viewed
from ledger.web.rendering import STYLESHEET, render
from projections.reports import METHODS
from projections.reports.choices import GROUPINGS
from projections.reports.methods import BY_NAME

router = APIRouter()


@router.get("/")
def fund(request: Request, view: Viewed, fees_page: Page = 1, pending_page: Page = 1) -> Response:
    links, status, voice = Links(request), view.read(Ledger.status), view.served.voice
    prices, fee_days = view.read(Ledger.prices), view.read(Ledger.nav, fee_days=True)
    latest = view.read(Ledger.nav, status.last_valuation) if status.last_valuation else []
    accrued = [nav for nav in latest if nav.status == "accrued"]
    by_investor: dict[str, Linker] = dict.fromkeys(
        ("date", *shapes.FEES), lambda nav, _: links.to("/investors", date=nav.date)
    )
    waiting = view.read(Ledger.deals, pending=True)
    return render(
        request,
        "fund",
        message("Fund"),
        status=status,
        price=prices[-1] if prices else None,
        accrued=accrued[0] if accrued else None,
        price_chart=chart([(p.date, p.price) for p in prices], voice),
        assets_chart=chart([(nav.date, nav.post_fee_nav) for nav in fee_days + accrued], voice),
        fees=paged(
            links, shapes.FEES_BY_PERIOD, fee_days[::-1], "fees_page", fees_page, linked=by_investor
        ),
        pending=paged(links, shapes.PENDING, waiting, "pending_page", pending_page),
        terms=terms_in_words(status.terms),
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
    fees, balances = (
        view.read(Ledger.fees, investor=name),
        view.read(Ledger.balances, investor=name),
    )
    deals, waiting = (view.read(Ledger.deals, investor=name, pending=p) for p in (False, True))
    history = [(row.date, row.post_fee_nav) for row in dict.fromkeys(fees + balances)]
    return render(
        request,
        "investor",
        name,
        investor=name,
        balances=balances,
        history_chart=chart(history, view.served.voice),
        fees=paged(links, shapes.FEES_BY_DAY, fees[::-1], "fees_page", fees_page),
        deals=paged(links, shapes.OWN_DEALS, deals[::-1], "deals_page", deals_page),
        pending=paged(links, shapes.PENDING, waiting, "pending_page", pending_page),
    )


@router.get("/explain")
def explain(request: Request, view: Viewed, investor: Investor, date: Text = None) -> Response:
    name = investor_id(investor) or ""
    steps = view.read(Ledger.explain, name, as_of=view.day(date))
    title = message("{investor} on {day}", investor=name, day=steps[0].date)
    working = grid(shapes.STEPS, steps, usual_links(Links(request)))
    return render(request, "explain", title, investor=name, day=steps[0].date, steps=working)


@router.get("/report")
def report(
    request: Request, view: Viewed, choices: ReportChoices, method: Annotated[str, Query()] = "sk"
) -> Response:
    figures = view.read(Ledger.report, method, **choices)
    return render(
        request,
        "report",
        message("Reports"),
        method=method,
        methods=METHODS,
        offered=BY_NAME[method].options,
        groupings={name: label(name) for name in GROUPINGS},
        choices=choices,
        figures=grid(shapes.FIGURES, figures),
    )


@router.get("/api/")
def api_index(request: Request, view: Viewed) -> Response:
    return render(request, "api", "API", description=request.app.openapi())


@router.get("/style.css")
def stylesheet() -> Response:
    return Response(STYLESHEET.read_bytes(), media_type="text/css")
