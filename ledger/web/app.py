"""Puts the viewer together, and with `write` the workbench."""

from collections.abc import Sequence
from importlib.metadata import version

from fastapi import Depends, FastAPI

from ledger.common.location import Location
from ledger.web.api import routes
from ledger.web.books.recent_results import RecentResults
from ledger.web.books.serve_options import ServeOptions
from ledger.web.books.served_funds import ServedFunds
from ledger.web.pages import (
    bank_pages,
    document_routes,
    figure_pages,
    listing_pages,
    log_pages,
    people_pages,
    progress_page,
    today_pages,
    what_if_page,
    year_end_pages,
)
from ledger.web.requests import errors
from ledger.web.requests.access import Access
from ledger.web.requests.guard import Guard
from ledger.web.requests.long_work import Jobs
from ledger.web.requests.parameters import drop_blanks, refuse_unknown
from ledger.web.workbench import (
    deciding_pages,
    month_pages,
    paying_pages,
    posting_pages,
    reconciling_page,
    register_pages,
    terms_pages,
)
from ledger.web.workbench.pending_previews import PendingPreviews

_DESCRIPTION = (
    "One fund's book, read-only. Each route is the command of the same name, and gives what that "
    "command gives with `--format json`. Amounts are strings, so that no parser makes them floats."
)


def create_app(books: Sequence[Location], settings: ServeOptions) -> FastAPI:
    """Returns the application that serves those books, and those in any folder among them."""
    app = FastAPI(
        title="feeledger",
        version=version("feeledger"),
        description=_DESCRIPTION,
        openapi_url=None,  # and so no Swagger or ReDoc page, which would load from elsewhere
        dependencies=[Depends(refuse_unknown)],
        exception_handlers=errors.HANDLERS,
    )
    routers = [figure_pages.router, listing_pages.router, log_pages.router, document_routes.router]
    routers += [bank_pages.router, people_pages.router, what_if_page.router]
    routers += [progress_page.router, year_end_pages.router]
    app.state.access, app.state.jobs = None, Jobs()
    funds = ServedFunds(books, settings)
    if funds.has_list:
        routers.append(today_pages.funds_router)
    if settings.write:
        app.state.access = Access("/" if funds.has_list else "/today")
        app.state.previews = PendingPreviews()
        app.state.compared_files = RecentResults(most_results=8)
        routers += [
            today_pages.router,
            posting_pages.router,
            month_pages.router,
            paying_pages.router,
            deciding_pages.router,
            register_pages.router,
            reconciling_page.router,
            terms_pages.router,
            *([terms_pages.folder_router] if funds.folder else []),
        ]
    app.add_middleware(Guard, funds=funds, access=app.state.access)
    app.include_router(routes.router)
    for router in routers:
        app.include_router(router, include_in_schema=False, dependencies=[Depends(drop_blanks)])
    return app
