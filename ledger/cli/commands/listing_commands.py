"""Builds the command of each listing from its declaration."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from attrs import evolve

from ledger.book import Ledger
from ledger.cli.flag_groups import Command
from ledger.cli.options import option_of
from ledger.cli.showing import DayFlags, RangeFlags
from ledger.cli.terminal import notify
from ledger.common.arguments import Span, span_of
from ledger.common.dynamic_signature import keyword, with_parameters
from ledger.output.listings import BALANCES, BANK, BANK_PROOF, COSTS, FEES, LISTINGS, PEOPLE
from ledger.output.listings.listing import Listing
from ledger.output.table import FundPart, Table
from ledger.store.snapshot import BookSnapshot, StakeFilter
from projections.engine import RowList

# These listings can be written as CSV straight from the stored columns, which is much faster.
_STORED_ROWS: dict[Listing, Callable[[BookSnapshot, Span, StakeFilter], Iterator[RowList]]] = {
    BALANCES: lambda snapshot, span, stakes: snapshot.last_day(span.last, stakes),
    FEES: BookSnapshot.fee_days,
}


def _csv_table(listing: Listing, ledger: Ledger, arguments: dict[str, Any]) -> Table:
    """Returns the listing's table with its CSV lines in place of rows."""
    span = span_of(arguments.get("start"), arguments.get("end"), arguments["as_of"])
    stakes = StakeFilter.of(arguments["investor"], arguments["share_class"])
    lines = ledger._csv_rows(
        lambda snapshot: _STORED_ROWS[listing](snapshot, span, stakes), arguments["known_at"]
    )
    return evolve(listing.table([]), csv_rows=lines)


def _show(listing: Listing, flags: DayFlags, filters: dict[str, Any]) -> None:
    part = FundPart.of(filters)
    with flags.open(part, streams=listing.streams) as view:
        ledger, arguments = view.ledger, flags.arguments(view) | filters
        if listing in _STORED_ROWS and view.format.startswith("csv"):
            view.show(_csv_table(listing, ledger, arguments))
        elif listing is BANK and not filters["proof"]:
            span = span_of(arguments["start"], arguments["end"], arguments["as_of"])
            rows, proofs, notices = ledger._bank_in_full(
                span, view.seq, arguments["as_of"], only_open=filters["open"]
            )
            view.show(evolve(listing.table(rows), sequel=BANK_PROOF.table(proofs)))
            notify(*notices)
        elif listing.streams:
            view.show(listing.table_for(filters).table(listing.iterate(ledger, **arguments)))
        else:
            view.show(listing.table_for(filters).table(getattr(ledger, listing.name)(**arguments)))
        if listing.is_about_cash and ledger.terms(view.seq).settlement != "posted":
            notify('Under settlement = "on_dealing" money moves as it falls due.')
        elif listing is BANK and not ledger.terms(view.seq).bank_accounts:
            notify("This book keeps no bank lines. To start, amend the terms with bank_accounts.")


def _command_of(listing: Listing) -> Command:
    """Returns the listing's command, with the name, help and parameters that Typer reads."""

    def command(flags: DayFlags, **filters: Any) -> None:
        _show(listing, flags, filters)

    example = f"feeledger {listing.name} fund.db {listing.example}"
    command.__name__, command.__doc__ = listing.name, f"{listing.help}\n\n\b\nExample:\n  {example}"
    filters = [
        keyword(each.argument, Annotated[each.value_type, option_of(each)], each.default)
        for each in listing.filters
    ]
    flags = keyword("flags", RangeFlags if listing.has_range else DayFlags)
    return with_parameters(command, [flags, *filters])


OF_FIGURES = [
    _command_of(listing)
    for listing in LISTINGS
    if not (listing.is_about_cash or listing in (COSTS, PEOPLE))  # those two do more than list
]
OF_CASH = [_command_of(listing) for listing in LISTINGS if listing.is_about_cash]
