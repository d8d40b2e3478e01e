"""Works out a statement's return as the Slovak method does (III.4 and III.13)."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from events.messages import Percent
from projections.engine import to_places
from projections.reports.layout import PUBLISHED_PLACES
from projections.reports.measures.own_charges import as_rate, charge_share
from projections.reports.series import returns
from projections.reports.series.measurement import Unsupported
from projections.reports.series.prices import Prices
from projections.views.statements.money_weighted import exceeds_a_year
from projections.views.statements.records import Statement


class UnitReturn(NamedTuple):
    """Holds, in percent, the return of one unit that an investor held from `start` to `end`."""

    start: dt.date
    end: dt.date
    total: Decimal
    yearly: Decimal | None  # only for over a year
    entry_charge: Percent
    exit_charge: Percent


def unit_return(stake: Statement, prices: Prices) -> UnitReturn | None:
    """Returns the return while the investor held units, or None if the prices give none.

    It is after the entry charge if they came in on its first day, and the exit charge if they left
    on its last.
    """
    deals = [deal.row for deal in stake.deals]
    days = [deal.dealt.date for deal in stake.deals if deal.kind != "distribution"]
    start = stake.opening.date if stake.opening else min(days, default=stake.closing.date)
    end = stake.closing.date if stake.is_held else max(days, default=stake.closing.date)
    first = (deal for deal in deals if deal.date == start)
    last = (deal for deal in deals if deal.date == end and not stake.is_held)
    coming = charge_share(first, "subscription") or Fraction(0)
    leaving = charge_share(last, "redemption") or Fraction(0)
    try:
        gross = returns.reinvesting_distributions(prices, prices.between(start, end))
    except Unsupported:
        return None
    total = returns.after_charges(gross, coming, leaving)
    yearly = None
    if exceeds_a_year(start, end):
        yearly = _percent(returns.yearly(total, (end - start).days))
    return UnitReturn(start, end, _percent(total), yearly, as_rate(coming), as_rate(leaving))


def _percent(share: Fraction) -> Decimal:
    return to_places(100 * share, PUBLISHED_PLACES)
