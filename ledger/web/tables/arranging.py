"""Searches and sorts a long listing as the address asks, and gives one page of it or a file."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal

from attrs import evolve, frozen
from fastapi import Depends, Query, Request, Response

from events.messages import message
from events.problems import Problem, Refused, use_one_of
from ledger.output.table import WHOLE_FUND, FundPart, PageColumns, Table
from ledger.web.links import Links
from ledger.web.requests.downloads import table_file
from ledger.web.requests.page_state import PageState, Viewed
from ledger.web.requests.parameters import FileFormat, Page, Text
from ledger.web.tables.grid import ROWS_PER_PAGE, Grid, Linker, Sorting, paged
from ledger.web.tables.selection import Records, Selection

Order = Literal["asc", "desc"]


@frozen
class Arrangement:
    """Holds the search, order, page and file format that an address asks for."""

    view: PageState
    links: Links
    search: str | None
    sort: str | None
    order: Order
    page: int
    how: Literal["csv", "xlsx"] | None

    def select(
        self,
        wanted: PageColumns,
        records: Records | list[Any] | tuple[Any, ...],
        searched_too: Sequence[str] = (),
    ) -> Selection:
        """Returns the records that match the search, in the order asked for."""
        if self.sort not in (None, *wanted.columns):
            remedy = use_one_of(wanted.columns)
            cause = message("there is no such column")
            raise Refused(Problem(cause, remedy, field="sort", value=self.sort))
        found = Selection.of(records)
        if "investor" in wanted.columns:
            found = found.searched(self.search, self.view.names, searched_too)
        if self.sort is None:
            return found if self.order == "asc" else evolve(found, places=found.places[::-1])
        return found.sorted(self.sort, self.order == "desc")

    def grid(
        self, wanted: PageColumns, chosen: Selection, linked: Mapping[str, Linker] | None = None
    ) -> Grid:
        """Returns the page asked for, with a link to sort by each column."""
        shown = paged(self.links, wanted, chosen, "page", self.page, ROWS_PER_PAGE, linked)

        def sorted_by(column: str) -> str:
            # Amounts start from the largest, and a second click turns the order round.
            is_amount = shown.columns[column] == "number"
            descends = self.order == "asc" if column == self.sort else is_amount
            return self.links.here(sort=column, order="desc" if descends else "asc", page=None)

        links = {column: sorted_by(column) for column in shown.columns}
        return evolve(shown, sorting=Sorting(self.sort, self.order, links))

    def file(
        self,
        name: str,
        table_of: Callable[[Any], Table],
        chosen: Selection,
        day: dt.date | None = None,
        part: FundPart = WHOLE_FUND,
    ) -> Response:
        """Returns a file of the command's columns, with the investors' names if they are known."""
        table, names = table_of(list(chosen)), self.view.names
        if names and "investor" in table.columns and "name" not in table.columns:
            at = table.columns.index("investor")
            rows: Iterable[Any] = ((*row, names.get(str(row[at]), "")) for row in table.rows)
            table = evolve(table, columns=[*table.columns, "name"], rows=rows)
        search = self.search if "investor" in table.columns else None
        part = part._replace(share_class=self.links.chosen_class, search=search)
        heading = self.view.heading(day or self.view.as_of, part)
        return table_file(name, table, heading, self.how or "csv")


def _arrangement_of(
    request: Request,
    view: Viewed,
    search: Text = None,
    sort: Text = None,
    order: Annotated[Order, Query()] = "asc",
    page: Page = 1,
    how: FileFormat = None,
) -> Arrangement:
    return Arrangement(view, Links(request), search, sort, order, page, how)


Arranged = Annotated[Arrangement, Depends(_arrangement_of)]
