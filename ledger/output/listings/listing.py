"""Defines what the declaration of a listing consists of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, get_args

from attrs import Factory, fields, frozen

from events.model import column_of
from ledger.output.table import Layout, PageColumns, Table, columns_of, table_of
from projections.views.figures.rows import Column


@frozen(kw_only=True, eq=False)
class ListingTable:
    """Says how rows of one type are shown. A title or a layout may be a function of the rows."""

    name: str  # also names a download
    row: type  # an attrs class, each of whose fields is annotated with a `Column`
    title: str | Callable[[Any], str]
    when_empty: str
    layout: Layout | Callable[[Any], Layout] = Factory(Layout)
    on_page: PageColumns | None = None  # by default every column
    newest_first: bool = False  # on a page

    @property
    def columns(self) -> dict[str, Column]:
        """Maps each column's name to its declaration, in the order of the output."""
        return {column_of(field.name): get_args(field.type)[1] for field in fields(self.row)}

    @property
    def page_columns(self) -> PageColumns:
        layout = self._layout([])
        return self.on_page or PageColumns(columns_of(self.row), layout.optional, layout.totals)

    def table(self, rows: Iterable[Any]) -> Table:
        title = self.title(rows) if callable(self.title) else self.title
        return table_of(title, self.row, rows, self._layout(rows), self.when_empty)

    def _layout(self, rows: Iterable[Any]) -> Layout:
        return self.layout(rows) if callable(self.layout) else self.layout


class Filter(NamedTuple):
    """Declares a flag of a listing's command, which is also a parameter of its route and page."""

    name: str  # in an address; the flag has hyphens for its underscores
    help: str
    metavar: str = ""  # empty for a switch, which takes no value
    api_help: str = ""  # where it differs from `help`
    label: str = ""  # of its control on a plain page, which has none without it
    shows: ListingTable | None = None  # the table that this switch gives instead

    @property
    def argument(self) -> str:
        """Names the keyword by which the `Ledger` method takes it."""
        return "share_class" if self.name == "class" else self.name

    @property
    def value_type(self) -> Any:
        return str | None if self.metavar else bool

    @property
    def default(self) -> bool | None:
        return None if self.metavar else False


class ListingPage(NamedTuple):
    """Declares a listing's page in the viewer, whose address is the listing's name."""

    title: str  # also its link in the menu
    note: str = ""  # shown under the table
    unit_fund_note: str = ""  # in its place, where it would not be true of a unit fund
    template: str = "listing"
    term: str = ""  # one that the fund must state, for the menu to have the page


@frozen(kw_only=True, eq=False)
class Listing(ListingTable):
    """Declares a command that lists rows, and with it a route, a page and an SQLite table.

    The rows come from the `Ledger` method called `name`, or from `iter_` and that name where
    there is one. The method takes `as_of`, `known_at`, each
    filter's `argument` and, with `has_range`, `start` and `end`.
    """

    help: str
    example: str  # the flags of the example in the help
    description: str  # of the route, as a message
    key: Sequence[str]  # the columns that tell its rows apart, if any do
    references: Mapping[str, str] = {}  # for a column, the table that has its value in that column
    has_range: bool = True  # whether it takes --from and --to
    filters: Sequence[Filter] = ()
    page: ListingPage | None = None
    is_exported: bool = True  # whether the SQLite export has it
    is_about_cash: bool = False  # whether it is empty unless settlement is "posted"
    needs_fixed_units: bool = False  # whether only a unit fund has it
    streams: bool = False  # whether the command and the route write rows as `iterate` gives them
    # An export leaves out the whole of a personal listing, or else these columns, unless asked.
    is_personal: bool = False
    personal_columns: Sequence[str] = ()

    @property
    def tables(self) -> list[ListingTable]:
        """Lists its own table, then those that its switches give."""
        return [self, *(each.shows for each in self.filters if each.shows)]

    def table_for(self, arguments: Mapping[str, object]) -> ListingTable:
        """Returns the table that those arguments of the `Ledger` method ask for."""
        switched = (each.shows for each in self.filters if each.shows and arguments[each.argument])
        return next(switched, self)

    def iterate(self, ledger: object, **arguments: object) -> Iterable[Any]:
        """Returns the rows, one at a time if the ledger has a method `iter_NAME`."""
        method = getattr(ledger, f"iter_{self.name}", None) or getattr(ledger, self.name)
        rows: Iterable[Any] = method(**arguments)
        return rows
