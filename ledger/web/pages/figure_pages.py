"""Serves the pages of the fund, one investor, an explanation and the reports."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import Annotated, Any

from attrs import evolve
from fastapi import APIRouter, Query, Request, Response

from events.messages import message
from events.money import EXACT
from events.problems import Refused
from ledger.book import Ledger
from ledger.common.arguments import investor_id
from ledger.documents.workings.step_names import step_name
from ledger.web.api.routes import DESCRIPTIONS
from ledger.web.books.reader import PageLedger
from ledger.web.links import Links
from ledger.web.pages.charts import Chart, chart
from ledger.web.pages.log_search import named_in_log
from ledger.web.requests.errors import Moved
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import (
    Investor,
    OnlyClass,
    OnlyInvestor,
    Page,
    ReportChoices,
    Text,
    as_parameters,
)
from ledger.web.requests.rendering import STYLESHEET, render
from ledger.web.tables import page_columns
from ledger.web.tables.grid import Linker, grid, paged, usual_links
from ledger.web.words.labels import label, terms_in_words
from ledger.web.words.report_words import REPORTS, figure_in_words
from projections.reports.methods import BY_NAME
from projections.reports.report_options import GROUPINGS
from projections.reports.series.prices import Quote, in_last_units, unsplit
from projections.views.figures.rows import FEES, UnitPrice

router = APIRouter()


def _price_chart(view: PageState, prices: Sequence[UnitPrice], share_class: str) -> Chart | None:
    """Charts a class's prices in the units of the last day, so that a split shows no fall."""
    splits = [s for s in view.read(PageLedger.splits) if (s.share_class or "") == share_class]
    prices = [each for each in prices if each.share_class == share_class]
    points = [(each.date, each.price) for each in prices]
    if splits:
        quotes = unsplit([Quote(day, Fraction(price)) for day, price in points], splits)
        digits = Decimal(1).scaleb(-view.terms.price_decimals)
        points = [
            (p.date, p.price.quantize(digits, ROUND_HALF_UP)) for p in in_last_units(quotes, splits)
        ]
    # A unit fund's class has no price while it has no units.
    days = view.read(Ledger.nav) if view.terms.has_fixed_units else []
    gaps = sorted({nav.date for nav in days} - {day for day, _ in points})
    return chart(points, view.fund.language, gaps)


@router.get("/")
def fund(
    request: Request,
    view: Viewed,
    share_class: OnlyClass = None,
    fees_page: Page = 1,
    pending_page: Page = 1,
) -> Response:
    links, status, only = Links(request), view.read(Ledger.status), {"share_class": share_class}
    prices, last = view.read(Ledger.prices, **only), status.last_valuation
    fee_days = view.read(Ledger.nav, fee_days=True, **only)
    latest = view.read(Ledger.nav, last, **only) if last else []
    accrued = [nav for nav in latest if nav.status == "accrued"]
    by_investor: dict[str, Linker] = dict.fromkeys(
        ("date", *FEES),
        lambda nav, _: links.to("/investors", date=nav.date, **{"class": share_class}),
    )
    last_prices = {each.share_class: each for each in prices}
    assets = [(nav.date, nav.post_fee_nav) for nav in fee_days + accrued]
    fee_columns = page_columns.for_this_fund(view, page_columns.FEES_BY_PERIOD)
    waiting = view.read(Ledger.deals, pending=True, **only)
    return render(
        request,
        "fund",
        message("Fund"),
        status=status,
        latest=latest[0] if latest else None,
        prices=last_prices,
        price_charts={name: _price_chart(view, prices, name) for name in last_prices or [""]},
        accrued=accrued[0] if accrued else None,
        assets_chart=chart(assets, view.fund.language),
        fees=paged(links, fee_columns, fee_days[::-1], "fees_page", fees_page, linked=by_investor),
        pending=paged(links, page_columns.PENDING, waiting, "pending_page", pending_page),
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
    parcels_page: Page = 1,
    gains_page: Page = 1,
) -> Response:
    links, name = Links(request), investor_id(investor) or ""
    owed, fees, balances, deals, waiting, parcels, gains = (list[Any]() for _ in range(7))
    try:
        owed = view.read(Ledger.owed, investor=name) if view.keeps_cash else []
        fees, balances = (view.read(rows, investor=name) for rows in (Ledger.fees, Ledger.balances))
        deals, waiting = (view.read(Ledger.deals, investor=name, pending=p) for p in (False, True))
        if view.terms.has_fixed_units:
            parcels = view.read(Ledger.parcels, investor=name)
            gains = view.read(Ledger.gains, investor=name)
    except Refused as refused:
        # Their money may have come before their first order, or their orders were withdrawn.
        is_unknown = refused.problems[0].field == "investor"
        if not (is_unknown and name in view.read(named_in_log, as_of=None)):
            raise
    history = defaultdict[dt.date, Decimal](Decimal)
    for row in dict.fromkeys(fees + balances):
        history[row.date] = EXACT.add(history[row.date], row.post_fee_nav)
    by_day = page_columns.for_this_fund(view, page_columns.FEES_BY_DAY)
    return render(
        request,
        "investor",
        name,
        investor=name,
        balances=balances,
        prices={each.share_class: each for each in view.read(Ledger.prices)} if parcels else {},
        parcels=paged(links, page_columns.OWN_PARCELS, parcels, "parcels_page", parcels_page),
        gains=paged(links, page_columns.OWN_GAINS, gains[::-1], "gains_page", gains_page),
        owed=grid(page_columns.OWED, owed),
        history_chart=chart(list(history.items()), view.fund.language),
        fees=paged(links, by_day, fees[::-1], "fees_page", fees_page),
        deals=paged(links, page_columns.OWN_DEALS, deals[::-1], "deals_page", deals_page),
        pending=paged(links, page_columns.PENDING, waiting, "pending_page", pending_page),
    )


@router.get("/explain")
def explain(
    request: Request,
    view: Viewed,
    investor: OnlyInvestor = None,
    date: Text = None,
    share_class: OnlyClass = None,
) -> Response:
    name, linked = investor_id(investor) or "", usual_links(Links(request))
    steps = view.read(Ledger.explain, name, as_of=view.day(date), share_class=share_class)
    title = message("{investor} on {day}", investor=name or message("Price"), day=steps[0].date)
    stakes = {
        share_class: grid(
            page_columns.STEPS, [evolve(s, step=step_name(s.step)) for s in own], linked
        )
        for share_class, own in groupby(steps, attrgetter("share_class"))
    }
    shown = {"investor": name, "day": steps[0].date, "stakes": stakes}
    return render(request, "explain", title, part_of="/investors" if name else "/classes", **shown)


@router.get("/report")
def report(
    request: Request, view: Viewed, choices: ReportChoices, method: Annotated[str, Query()] = "sk"
) -> Response:
    if choices["share_class"] is None and view.terms.classes:
        raise Moved(Links(request).here(**{"class": [*view.classes(), *view.terms.classes][0]}))
    figures = view.read(Ledger.report, method, **choices)
    return render(
        request,
        "report",
        message("Reports"),
        method=method,
        methods=REPORTS,
        has_prices=bool(view.read(Ledger.prices, share_class=choices["share_class"])),
        offered=BY_NAME[method].options,
        groupings={name: label(name) for name in GROUPINGS},
        choices=as_parameters(choices),
        figures=grid(page_columns.FIGURES, list(map(figure_in_words, figures))),
    )


@router.get("/api/")
def api_index(request: Request, view: Viewed) -> Response:
    return render(request, "api", "API", description=request.app.openapi(), gives=DESCRIPTIONS)


@router.get("/style.css")
def stylesheet() -> Response:
    return Response(STYLESHEET.read_bytes(), media_type="text/css")
