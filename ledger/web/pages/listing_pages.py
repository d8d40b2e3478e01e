"""Serves each listing's page, and the pages of the investors and of the differences."""

from collections.abc import Callable
from typing import Any

from attrs import evolve
from fastapi import APIRouter, Request, Response

from events.messages import message
from events.problems import Problem, Refused
from ledger.book import Ledger
from ledger.common.dynamic_signature import keyword, with_parameters
from ledger.output import tables
from ledger.output.listings import BALANCES, DEALS, INVESTOR, LISTINGS, UNITS
from ledger.output.listings.listing import Listing, ListingTable
from ledger.output.table import FundPart, PageColumns, Table
from ledger.web.books.reader import PageLedger
from ledger.web.pages.log_search import LogSearch
from ledger.web.requests.page_state import PageState
from ledger.web.requests.parameters import OnlyClass, Switch, Text, filter_parameters
from ledger.web.requests.rendering import render
from ledger.web.tables import page_columns
from ledger.web.tables.arranging import Arranged, Arrangement
from ledger.web.tables.grid import ROWS_PER_PAGE
from ledger.web.tables.searching import Search
from ledger.web.tables.selection import Records, Selection

router = APIRouter()

# These grow with the fund, so their pages read columns and make only the rows that they show.
_FROM_COLUMNS: dict[ListingTable, Callable[..., Records]] = {
    DEALS: PageLedger.deal_columns,
    UNITS: PageLedger.unit_columns,
}
_DIFFERENCES: list[tuple[str, PageColumns, Callable[[Any], Table]]] = [
    ("diff summary", page_columns.IMPACTS, tables.impacts),
    ("diff", page_columns.CHANGES, tables.changes),
    ("diff prices", page_columns.PRICE_ERRORS, tables.price_errors),
]


@router.get("/investors")
def investors(
    request: Request, arrangement: Arranged, date: Text = None, share_class: OnlyClass = None
) -> Response:
    """Shows `balances`. Unlike a plain page, it takes a day of its own within "as of"."""
    arrangement, day = (
        evolve(arrangement, sort=arrangement.sort or "investor"),
        arrangement.view.day(date),
    )
    everyone = arrangement.view.read(PageLedger.balance_columns, as_of=day, share_class=share_class)
    columns = page_columns.for_this_fund(arrangement.view, BALANCES.page_columns)
    chosen, sample = arrangement.select(columns, everyone), Selection.of(everyone).first()
    if arrangement.how:
        return arrangement.file(
            BALANCES.name, BALANCES.table, chosen, sample.date if sample else day
        )
    return render(
        request,
        "investors",
        message("Investors"),
        is_dated=date is not None,
        sample=sample,
        others=_others_found(arrangement, chosen),
        balances=arrangement.grid(columns, chosen),
    )


def _others_found(arrangement: Arrangement, listed: Selection) -> list[str]:
    """Returns the investors that the search finds, but who have no row among the balances."""
    if not (search := Search(arrangement.search)).words:
        return []
    view = arrangement.view
    found = search.among(view.read(PageLedger.investors), view.names)
    return sorted(found.difference(map(listed.records.keys("investor").__getitem__, listed.places)))


def _listing_page(
    request: Request, arrangement: Arrangement, listing: Listing, filters: dict[str, Any]
) -> Response:
    """Returns one page of a listing, or all that is searched for as a file."""
    shown, filters = listing.table_for(filters), arrangement.view.with_year(filters)
    if arrangement.sort is None and shown.newest_first:
        arrangement = evolve(arrangement, order="desc")
    if read := _FROM_COLUMNS.get(shown):
        dates = filters["start"], filters["end"]
        records = arrangement.view.read(read, *dates, share_class=filters["share_class"])
    else:
        records = arrangement.view.read(getattr(Ledger, listing.name), **filters)
    chosen = arrangement.select(shown.page_columns, records)
    if arrangement.how:
        return arrangement.file(shown.name, shown.table, chosen, part=FundPart.of(filters))
    assert listing.page
    return render(
        request,
        listing.page.template,
        listing.page.title,
        listing=listing,
        shown=shown,
        filters=filters,
        sample=Selection.of(records).first(),
        grid=arrangement.grid(shown.page_columns, chosen),
    )


def _add_page(listing: Listing) -> None:
    """Registers a listing's page, with a parameter for each of its filters."""

    def page(request: Request, arrangement: Arrangement, **filters: Any) -> Response:
        return _listing_page(request, arrangement, listing, filters)

    # The page's search takes the place of the filter by investor.
    filters = filter_parameters(listing, without=INVESTOR)
    parameters = [keyword("request", Request), keyword("arrangement", Arranged), *filters]
    router.get(f"/{listing.name}")(with_parameters(page, parameters))


for _listing in LISTINGS:
    if _listing.page:
        _add_page(_listing)


@router.get("/differences")
def differences(
    request: Request,
    arrangement: Arranged,
    since: Text = None,
    figures: Switch = False,
    prices: Switch = False,
) -> Response:
    """Shows what changed since an earlier state or, without one, the latest corrections."""
    view, title = arrangement.view, message("Differences")
    if since is None:
        with view.ledger() as ledger:
            corrections = LogSearch(ledger.history, view.seq).latest_corrections(ROWS_PER_PAGE)
        return render(request, "differences", title, corrections=corrections, earlier=None)
    earlier = PageState(view.fund, None, since, "since")
    if earlier.seq > view.seq:
        cause = message("this is later than event {seq}, which the page shows", seq=str(view.seq))
        remedy = message("Choose an earlier event or time")
        raise Refused(Problem(cause, remedy, field="since", value=since))
    found: Any = view.read(Ledger.diff, known_at=earlier.seq, against=view.seq, prices=prices)
    tab = 2 if prices else 1 if figures else 0
    name, columns, table_of = _DIFFERENCES[tab]
    chosen = arrangement.select(
        columns, found if prices else found.changes if figures else found.impacts
    )
    if arrangement.how:
        return arrangement.file(name, table_of, chosen)
    shown = arrangement.grid(columns, chosen)
    return render(request, "differences", title, earlier=earlier, tab=tab, found=shown)
