"""The tables of what is owed, and of prices that were wrong."""

from collections.abc import Iterable, Sequence

from events.model import CashIn, CashOut
from ledger.output.table import Layout, Table, table_of
from projections.views.cash.owed import Owed, OwedMovement
from projections.views.changes.price_errors import PriceError


def owed(rows: Sequence[Owed]) -> Table:
    layout = Layout(
        shown=["owed", "instructed", "since"],
        keys=["account", "investor"],
        totals=["owed", "instructed"],
        optional=["instructed"],
    )
    title = f"What the fund owes on {rows[0].date} (negative: it is owed)" if rows else "Owed"
    return table_of(title, Owed, rows, layout, "Nothing is owed.")


def movements(rows: Iterable[OwedMovement]) -> Table:
    layout = Layout(keys=["date", "account", "investor"])
    return table_of("Movements in what is owed", OwedMovement, rows, layout, "Nothing has moved.")


def price_errors(rows: Iterable[PriceError]) -> Table:
    title, layout = "Prices that differ (error: before / after - 1, in %)", Layout(keys=["date"])
    return table_of(title, PriceError, rows, layout, "No price differs.")


def cash_events(events: Iterable[CashIn | CashOut]) -> Table:
    columns = ["date", "type", "account", "investor", "amount", "ref"]
    rows = [[getattr(event, column) for column in columns] for event in events]
    return Table("Cash posted", columns, rows, Layout(keys=columns[:5], optional=["investor"]))
