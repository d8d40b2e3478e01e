"""Addresses get bookmarked and scripted. A name may be added here, but never changed or removed."""

from ledger.web import api, listing_pages, log_pages, pages, pdf_routes
from ledger.web.parameters import parameters_of

ROUTES = {
    "/": "as_of known_at fees_page pending_page",
    "/investors": "as_of known_at date search sort order page format",
    "/deals": "as_of known_at from to pending search sort order page format",
    "/differences": "as_of known_at since figures search sort order page format",
    "/investor": "as_of known_at investor fees_page deals_page pending_page",
    "/explain": "as_of known_at investor date",
    "/log": "as_of known_at from to investor ref corrections before format",
    "/event": "as_of known_at ref page deals_page",
    "/report": "as_of known_at method series years calendar weeks publish history group_by",
    "/verify": "as_of known_at",
    "/factsheet.pdf": "as_of known_at",
    "/statement.pdf": "as_of known_at investor from",
    "/style.css": "",
    "/api/": "as_of known_at",
    "/api/openapi.json": "",
    "/api/status": "as_of known_at format",
    "/api/balances": "as_of known_at format investor",
    "/api/fees": "as_of known_at format from to investor",
    "/api/deals": "as_of known_at format from to investor pending",
    "/api/prices": "as_of known_at format from to",
    "/api/nav": "as_of known_at format from to fee_days",
    "/api/explain": "as_of known_at format investor",
    "/api/report": (
        "as_of known_at format method series years calendar weeks publish history group_by"
    ),
    "/api/log": "as_of known_at format from to investor ref",
    "/api/diff": "as_of known_at format against summary",
    "/api/checkpoint": "known_at format",
    "/api/verify": "known_at format",
}
PINNED = {path: set(names.split()) for path, names in ROUTES.items()}


def test_the_routes_and_their_parameters_are_frozen():
    routes = [
        r
        for module in (api, pdf_routes, log_pages, listing_pages, pages)
        for r in module.router.routes
    ]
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
