"""The unit register: how each stake's units came about over a stretch of time."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from events.money import from_minor, to_minor
from projections.engine.dealing import UNITS_PLACES
from projections.engine.orders import INCOMING
from projections.engine.roll import Holder
from projections.views.rows import Deal, Row, UnitsHeld


def unit_register(
    opening: Iterable[Row], deals: Iterable[Deal], closing: Iterable[Row]
) -> list[UnitsHeld]:
    """`adjusted` balances the line: fees that differ from the reference unit's, and splits."""
    counts: dict[Holder, list[int]] = defaultdict(lambda: [0, 0, 0, 0])

    def count(of: Row | Deal, column: int) -> None:
        if of.units:
            counts[of.investor, of.share_class][column] += to_minor(of.units, UNITS_PLACES)

    for row in opening:
        count(row, 0)
    for deal in deals:
        count(deal, 1 if deal.type in INCOMING else 2)
    for row in closing:
        count(row, 3)
    return [
        UnitsHeld(*holder, *map(_units, (was, issued, gone, now - was - issued + gone, now)))
        for holder, (was, issued, gone, now) in sorted(counts.items())
    ]


def _units(count: int) -> Decimal:
    return from_minor(count, UNITS_PLACES)
