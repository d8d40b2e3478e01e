"""Finds the prices that a correction showed to be wrong, and whether each error is material."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.fields import ratio
from projections.engine import TermsHistory, to_places
from projections.views.figures.rows import Deal, UnitPrice


@frozen
class PriceError:
    """Holds one wrong price. `error` is before / after - 1 in percent, if there are both."""

    date: dt.date
    share_class: str
    before: Decimal
    after: Decimal | None
    error: Decimal | None
    material: bool | None  # None without an error_threshold
    deals: int  # struck at the wrong price


def price_errors(
    before: Iterable[UnitPrice],
    after: Iterable[UnitPrice],
    deals: Iterable[Deal],
    terms_history: TermsHistory,
) -> Iterator[PriceError]:
    """Compares the prices. A day's threshold is the one in force on it, or else the newest."""
    right = {(each.date, each.share_class): each.price for each in after}
    struck = Counter((deal.date, deal.share_class) for deal in deals)
    for wrong in before:
        key = wrong.date, wrong.share_class
        if (price := right.get(key)) == wrong.price:
            continue
        error, material = None, None
        if price:
            size = Fraction(wrong.price) / Fraction(price) - 1
            error = to_places(100 * size, 4)
            versions = terms_history.on(wrong.date), terms_history.versions[-1]
            if threshold := next(filter(None, (e.terms.error_threshold for e in versions)), None):
                material = abs(size) >= ratio(threshold)
        yield PriceError(*key, wrong.price, price, error, material, struck[key])
