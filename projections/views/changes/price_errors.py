"""Finds the prices that a correction showed to be wrong, and whether each error is material."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from attrs import frozen

from events.fields import ratio
from events.messages import Arithmetic, listed_clauses, message
from projections.engine import TermsHistory, to_places
from projections.views.figures.rows import Deal, UnitPrice

_MOST_DAYS_NAMED = 6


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
    """Yields each price that differs, held against its day's threshold."""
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
            if threshold := terms_history.error_threshold(wrong.date):
                material = abs(size) >= ratio(threshold)
        yield PriceError(*key, wrong.price, price, error, material, struck[key])


def material_days(errors: Iterable[PriceError]) -> str:
    """Lists the days on which the error is material, or returns "" if there is none."""
    days = [
        message(
            "{day} class {name} ({error}%)" if each.share_class else "{day} ({error}%)",
            day=each.date,
            name=each.share_class,
            error=Arithmetic(f"{each.error:+}"),
        )
        for each in errors
        if each.material
    ]
    return listed_clauses(days, _MOST_DAYS_NAMED) if days else ""
