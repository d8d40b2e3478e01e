"""Puts the viewer together."""

from importlib.metadata import version

from fastapi import Depends, FastAPI

from ledger.location import Location
from ledger.web import api, errors, log_pages, pages, pdf_routes
from ledger.web.guard import Guard
from ledger.web.memo import Memo
from ledger.web.parameters import drop_blanks, refuse_unknown

_DESCRIPTION = (
    "One fund's book, read-only. Each route is the command of the same name, and gives what that "
    "command gives with `--format json`. Amounts are strings, so that no parser makes them floats."
)


def create_app(book: Location) -> FastAPI:
    app = FastAPI(
        title="feeledger",
        version=version("feeledger"),
        description=_DESCRIPTION,
        openapi_url=None,  # and so no Swagger or ReDoc page, which would load from elsewhere
        dependencies=[Depends(refuse_unknown)],
        exception_handlers=errors.HANDLERS,
    )
    app.state.book, app.state.memo = book, Memo()
    app.add_middleware(Guard)
    app.include_router(api.router)
    for router in (pages.router, log_pages.router, pdf_routes.router):
        app.include_router(router, include_in_schema=False, dependencies=[Depends(drop_blanks)])
    return app
