"""Addresses get bookmarked and scripted. A name may be added here, but never changed or removed."""

from ledger.web.api import routes as api_routes
from ledger.web.pages import (
    bank_pages,
    document_routes,
    figure_pages,
    listing_pages,
    log_pages,
    people_pages,
    progress_page,
    what_if_page,
    year_end_pages,
)
from ledger.web.requests.parameters import parameters_of

REPORT = (
    "as_of known_at method series years calendar weeks publish history group_by from quarter "
    "investor class"
)
ROUTES = {
    "/": "as_of known_at fees_page pending_page class",
    "/investors": "as_of known_at date search sort order page format class",
    "/deals": "as_of known_at from to pending search sort order page format class",
    "/units": "as_of known_at from to search sort order page format class",
    "/classes": "as_of known_at from to search sort order page format class",
    "/gains": "as_of known_at from to search sort order page format class",
    "/parcels": "as_of known_at search sort order page format class",
    "/commissions": "as_of known_at from to distributor search sort order page format",
    "/costs": "as_of known_at year search sort order page format class",
    "/costs.pdf": "as_of known_at investor year",
    "/owed": "as_of known_at all search sort order page format",
    "/bank": "as_of known_at decided tick open_page held_page cash_page",
    "/bank-lines": "as_of known_at from to search sort order page format",
    "/bank-line": "as_of known_at ref",
    "/people": "as_of known_at history search sort order page format source_page",
    "/person": "as_of known_at investor page",
    "/differences": "as_of known_at since figures prices search sort order page format",
    "/what-if": "as_of known_at set from term value choice orders page orders_page format",
    "/investor": (
        "as_of known_at investor fees_page deals_page pending_page parcels_page gains_page"
    ),
    "/explain": "as_of known_at investor date class",
    "/log": "as_of known_at from to investor ref corrections exceptions before format",
    "/event": "as_of known_at ref page deals_page",
    "/report": REPORT,
    "/report.pdf": REPORT,
    "/year-end": "as_of known_at year",
    "/year-end.zip": "known_at year people seed",
    "/work": "job cancel fetch",
    "/verify": "as_of known_at",
    "/factsheet.pdf": "as_of known_at class",
    "/statement.pdf": "as_of known_at investor from",
    "/explain.xlsx": "as_of known_at investor class",
    "/style.css": "",
    "/api/": "as_of known_at",
    "/api/openapi.json": "",
    "/api/status": "as_of known_at format",
    "/api/balances": "as_of known_at format investor class",
    "/api/fees": "as_of known_at format from to investor class",
    "/api/deals": "as_of known_at format from to investor pending class",
    "/api/units": "as_of known_at format from to investor class",
    "/api/owed": "as_of known_at format investor all",
    "/api/bank": "as_of known_at format from to open proof",
    "/api/prices": "as_of known_at format from to class",
    "/api/nav": "as_of known_at format from to fee_days class",
    "/api/classes": "as_of known_at format from to class",
    "/api/gains": "as_of known_at format from to investor class",
    "/api/parcels": "as_of known_at format investor class",
    "/api/commissions": "as_of known_at format from to distributor",
    "/api/costs": "as_of known_at format year investor class",
    "/api/people": "as_of known_at format investor history",
    "/api/explain": "as_of known_at format investor class",
    "/api/report": f"{REPORT} format",
    "/api/log": "as_of known_at format from to investor ref restatements posted_by",
    "/api/diff": "as_of known_at format against summary prices noted",
    "/api/checkpoint": "known_at format",
    "/api/verify": "known_at format",
}
PINNED = {path: set(names.split()) for path, names in ROUTES.items()}


def test_the_routes_and_their_parameters_are_frozen():
    pages = (log_pages, listing_pages, figure_pages, bank_pages, people_pages, what_if_page)
    pages += (progress_page, year_end_pages)
    routes = [r for module in (api_routes, document_routes, *pages) for r in module.router.routes]
    assert {route.path: set(parameters_of(route.endpoint)) for route in routes} == PINNED
    assert {method for route in routes for method in route.methods} == {"GET"}


def test_the_description_has_every_command_with_its_parameters(viewer):
    described = {
        path: {parameter["name"] for parameter in operations["get"]["parameters"]}
        for path, operations in viewer.get("/api/openapi.json").json()["paths"].items()
    }
    assert described == {
        p: names for p, names in PINNED.items() if p[:5] == "/api/" and "format" in names
    }


def test_the_frameworks_own_pages_are_not_served(viewer):
    for path in ("/docs", "/redoc", "/openapi.json"):
        assert viewer.get(path).status_code == 404
