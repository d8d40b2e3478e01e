"""Works out the rates of the entry and exit charges that one investor really paid."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from events.messages import Percent
from events.money import plain
from projections.engine import to_places
from projections.views.figures.rows import Deal

_RATE_PLACES = 4


def charge_share(deals: Iterable[Deal], kind: str) -> Fraction | None:
    """Returns the part of these deals' amounts that their charges took, or None if none dealt."""
    charges = amounts = Fraction(0)
    for deal in deals:
        if deal.type == kind and isinstance(deal.amount, Decimal):
            charges += Fraction(deal.charge or 0)
            amounts += Fraction(deal.amount)
    return charges / amounts if amounts else None


def as_rate(share: Fraction) -> Percent:
    return Percent(plain(to_places(100 * share, _RATE_PLACES)).rstrip("0").rstrip(".") + "%")
