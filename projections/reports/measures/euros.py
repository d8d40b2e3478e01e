"""Gives the price of a euro, for a fund in another currency whose method asks for euros."""

import datetime as dt

from attrs import evolve

from events.messages import joined, message
from projections.reports.facts import Facts
from projections.reports.figure import Figure
from projections.reports.series.measurement import Unsupported
from projections.reports.series.prices import Prices, Quote
from projections.reports.series.windows import Window

EURO = "EUR"  # the currency, and the name of the index that prices it
EURO_PLACES = 2
LEFT_OUT = message(
    "the method asks for euros, which are left out, as the book has no index EUR with their price"
)


def is_needed(facts: Facts, window: Window) -> bool:
    """Says whether to show euros: the fund has another currency, and the book has their price."""
    return facts.terms.currency != EURO and bool(facts.levels_of(EURO))


def noting_their_lack(facts: Facts, rows: list[tuple[Window, Figure]]) -> list[Figure]:
    """Adds a note to the net assets if they should be in euros too, and cannot be."""
    is_lacking = facts.terms.currency != EURO and not facts.levels_of(EURO)
    return [
        evolve(row, note=joined([row.note, LEFT_OUT]))
        if is_lacking and row.figure.endswith("net_assets") and row.value is not None
        else row
        for _, row in rows
    ]


class Euro:
    """Looks up the price of a euro in the index `EUR`."""

    def __init__(self, facts: Facts) -> None:
        self._rates = Prices(EURO, facts.levels_of(EURO))

    def on(self, day: dt.date) -> Quote:
        if not self._rates.has_fresh(day):
            raise Unsupported(
                message("the index EUR has no level on {day} or in the 45 days before", day=day)
            )
        return self._rates.quotes[self._rates.position_on(day)]
