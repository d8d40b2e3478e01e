"""Declares the tables of `what-if`, for the command line and the page alike."""

from attrs import evolve

from events.messages import message
from ledger.output.listings.listing import ListingTable
from ledger.output.table import Layout, PageColumns, Table, table_of
from ledger.output.text import label
from projections.views.changes.what_if import ChangedOrder, FigureOutcome, Outcome, WhatIf

_COMPARED = ("management_fee", "performance_fee", "closing_value")
_SHOWN = ("fee_change", *(name + end for name in _COMPARED for end in ("", "_if")))
_LABELS = {"management_fee": "Mgmt fee", "performance_fee": "Perf. fee"}
_LABELS |= {f"{name}_if": "Would be" for name in (*_COMPARED, "date", "amount")}
_OF_AN_ORDER = ("type", "amount", "amount_if", "falls_short", "date", "date_if")

YEARS = ListingTable(
    name="what-if",
    row=Outcome,
    title=message("By year"),
    when_empty="",
    layout=Layout(keys=["year"], shown=_SHOWN, spare=["fee_change"], labels=_LABELS),
    on_page=PageColumns(("year", *_SHOWN)),
)

INVESTORS = evolve(
    YEARS,
    title=message("By investor"),
    layout=Layout(keys=["investor"], shown=_SHOWN, spare=["fee_change"], labels=_LABELS),
    on_page=PageColumns(("investor", *_SHOWN)),
)

ORDERS = ListingTable(
    name="what-if-orders",
    row=ChangedOrder,
    title=message("Orders that would deal differently"),
    when_empty=message("Every order would deal as it did."),
    layout=Layout(
        keys=["ref", "investor"],
        shown=_OF_AN_ORDER,
        optional=["falls_short"],
        repeats={"date_if": "date"},
        labels=_LABELS,
    ),
    on_page=PageColumns(("investor", *_OF_AN_ORDER, "ref"), ["falls_short"]),
)


def in_one_table(result: WhatIf) -> Table:
    """Returns the rows of the fund, the years and the investors, for a script or a workbook."""
    return table_of(f"What if, to {result.date}", Outcome, result.outcomes, Layout())


def for_people(result: WhatIf) -> Table:
    """Returns the fund's figures, followed by the years, the investors and the orders."""
    orders = ORDERS.table(result.orders)
    investors = evolve(INVESTORS.table(result.investors), sequel=orders)
    years = evolve(YEARS.table(result.years), sequel=investors)
    rows = [each._replace(figure=label(each.figure)) for each in result.figures]
    title = f"What if, from the launch to {result.date}"
    return Table(title, FigureOutcome._fields, rows, Layout(), sequel=years)
