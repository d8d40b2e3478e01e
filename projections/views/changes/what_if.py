"""Replays a fund's own history under other terms, and sets the two outcomes side by side.

Each valuation day keeps its growth before fees. The engine does all the rest, as it always does.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

from attrs import frozen

from events.fields import ratio
from events.messages import message
from events.model import TermsEvent, Valuation
from events.money import from_minor
from events.terms import Terms
from projections.engine import (
    ONE_DAY,
    Day,
    DealRecord,
    LiveEvents,
    Order,
    Period,
    RowAmounts,
    Timeline,
    highest_charge,
    order_of_plan,
    period_of,
    period_of_length,
)
from projections.views.figures.rows import Column, Money

FIGURES = (
    *("management_fee", "performance_fee", "fees_charged", "fees_accrued"),
    *("charges", "paid_out", "closing_value"),
)
_OF_THE_PAYER = ("fees_charged", "fees_accrued")
_BALANCES = ("fees_accrued", "closing_value")

_Sums = Counter[str]  # by figure, in minor units
_OtherAmount = Annotated[Decimal, Money("The same under the other terms.")]
_OtherIfAny = Annotated[Decimal | None, Money("The same under the other terms.")]


@frozen
class Outcome:
    """Holds the figures of the fund, a year or an investor: the book's, and in `_if` the others."""

    year: Annotated[int | None, Column("The year in which it ends.", message("Year"))]
    investor: Annotated[str | None, Column("The investor's id; empty for the whole fund.")]
    fee_change: Annotated[
        Decimal, Money("By how much the two fees would be higher.", message("Change in fees"))
    ]
    management_fee: Annotated[Decimal, Money("The management fee, charged or accrued.")]
    management_fee_if: _OtherAmount
    performance_fee: Annotated[Decimal, Money("The performance fee, charged or accrued.")]
    performance_fee_if: _OtherAmount
    fees_charged: Annotated[
        Decimal | None,
        Money("Both fees as charged; empty for a unit fund's holder.", message("Fees charged")),
    ]
    fees_charged_if: _OtherIfAny
    fees_accrued: Annotated[
        Decimal | None,
        Money("Both fees not yet charged at the end; empty likewise.", message("Fees accrued")),
    ]
    fees_accrued_if: _OtherIfAny
    charges: Annotated[
        Decimal, Money("The entry and exit charges.", message("Entry and exit charges"))
    ]
    charges_if: _OtherAmount
    paid_out: Annotated[
        Decimal,
        Money("Redemptions and distributions, less charges and tax.", message("Paid to investors")),
    ]
    paid_out_if: _OtherAmount
    closing_value: Annotated[
        Decimal, Money("The value after fees at the end.", message("Closing value"))
    ]
    closing_value_if: _OtherAmount


@frozen
class ChangedOrder:
    """Holds an order that would deal on another day, or for another amount."""

    ref: Annotated[str, Column("The order's ref in the log.")]
    investor: Annotated[str, Column("The investor's id.")]
    type: Annotated[str, Column("Its type.")]
    date: Annotated[dt.date | None, Column("The last day on which it dealt; empty if on none.")]
    date_if: Annotated[dt.date | None, Column("The same under the other terms.")]
    amount: Annotated[Decimal, Money("What it dealt, before any charge.")]
    amount_if: _OtherAmount
    falls_short: Annotated[
        bool, Column("It would ask for more than is there, and did not.", message("Falls short"))
    ]


class FigureOutcome(NamedTuple):
    """Holds one figure of the whole fund."""

    figure: str
    as_it_was: Decimal
    would_be: Decimal
    difference: Decimal


@frozen
class WhatIf:
    """Holds what other terms would have come to, up to the valuation day `date`."""

    date: dt.date
    fund: Outcome
    years: list[Outcome]
    investors: list[Outcome]
    orders: list[ChangedOrder]
    notices: list[str]
    # The fund's outcome from the launch to the last valuation day of each month.
    so_far: Mapping[dt.date, Outcome]

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.fund, *self.years, *self.investors]

    @property
    def figures(self) -> list[FigureOutcome]:
        """Returns the fund's outcome a figure at a time."""
        pairs = ((n, getattr(self.fund, n), getattr(self.fund, f"{n}_if")) for n in FIGURES)
        return [FigureOutcome(name, was, other, other - was) for name, was, other in pairs]


class _Dealt(NamedTuple):
    """Holds what one order has come to, over all of its parts."""

    date: dt.date | None = None
    amount: int = 0
    fell_short: bool = False


class Totals:
    """Adds up a replay: for the fund as it goes, and for each investor and order."""

    def __init__(self, timeline: Timeline, days: Iterable[Day]) -> None:
        self.growth: dict[dt.date, Fraction] = {}
        self.fund: dict[dt.date, _Sums] = {}
        self.investors: dict[str, _Sums] = defaultdict(Counter)
        self.orders: dict[tuple[str, str, str], _Dealt] = {}
        self._closed: _Sums = Counter()  # the fund's closed periods, and all of its deals
        month_ends = {(v.date.year, v.date.month): v.date for v in timeline.valuations}
        for day in days:
            was = day.previous_value
            self.growth[day.date] = Fraction(day.value_before, was) if was else Fraction(1)
            for deal in day.deals:
                self._add_deal(deal)
            ends_month = day.date >= month_ends.get((day.date.year, day.date.month), day.date)
            if day.is_fee_day or day.is_last or ends_month:
                self._add_day(day)

    def _add_deal(self, deal: DealRecord) -> None:
        for sums in (self._closed, self.investors[deal.investor]):
            sums["charges"] += deal.charge
            sums["paid_out"] += deal.cash if deal.type in ("redemption", "distribution") else 0
        if deal.type != "distribution":
            key = deal.ref, deal.investor, deal.type
            amount = self.orders.get(key, _Dealt()).amount + deal.amount
            self.orders[key] = _Dealt(deal.date, amount, deal.fell_short)

    def _add_day(self, day: Day) -> None:
        whole = day.stakes.totals()[None]
        self.fund[day.date] = self._closed.copy()
        _add_row(self.fund[day.date], whole, is_last=True)
        if day.is_fee_day:
            _add_row(self._closed, whole, is_last=False)
        if day.is_fee_day or day.is_last:
            for (investor, _), row in day.stakes.rows().select().amounts().items():
                _add_row(self.investors[investor], row, is_last=day.is_last)

    def on(self, date: dt.date) -> _Sums:
        """Returns the fund's sums from the launch to the end of that day."""
        day = date if date in self.fund else max((d for d in self.fund if d < date), default=date)
        return self.fund.get(day, Counter())


def _add_row(sums: _Sums, row: RowAmounts, *, is_last: bool) -> None:
    sums["management_fee"] += row.management_fee
    sums["performance_fee"] += row.performance_fee
    sums["fees_charged"] += row.management_fee_charged + row.performance_fee_charged
    if is_last:
        sums["fees_accrued"] += row.management_fee_accrued + row.performance_fee_accrued
        sums["closing_value"] += row.post_fee_nav


def other_timeline(
    live: LiveEvents,
    real: Timeline,
    growth: Mapping[dt.date, Fraction],
    terms: Sequence[TermsEvent],
) -> Timeline:
    """Returns the history with those terms, and a valuation on each of its valuation days."""
    live = live.copy()
    live.add_all(terms)
    other = live.timeline()
    for plan in real.plans:
        if _charges_too_much(order_of_plan(plan, plan.date, plan.ref, None), other):
            live.by_ref[plan.ref] = plan.model_copy(update={"charge_rate": None})
    for order in real.orders:  # a rate of its own that is no discount any more lapses
        if _charges_too_much(order, other):
            stated = order._replace(earliest=order.date)
            live.by_ref[order.ref] = stated.with_details(charge_rate=None)
    for close in real.closes:  # a month that was closed does not close its quarter
        if period_of(close.date, other.terms).last > period_of(close.date, real.terms).last:
            del live.by_ref[close.ref]
    refs = {day: str(day) for day in growth} | {v.date: v.ref for v in real.valuations}
    valuations = [
        Valuation(date=day, ref=ref, amount=Decimal(0), basis="before_dealing")
        for day, ref in refs.items()
    ]
    events = [each for each in live.by_ref.values() if not isinstance(each, Valuation)]
    return Timeline([*events, *valuations], live.replaced, growth)


def _charges_too_much(order: Order, timeline: Timeline) -> bool:
    if not (rate := order.details.charge_rate):
        return False
    terms = timeline.terms_history.on(order.date).terms
    term = "exit_charge" if order.is_outgoing else "entry_charge"
    return ratio(rate) > ratio(highest_charge(terms, term, order.investor, order.share_class))


def side_by_side(real: Totals, other: Totals, terms: Terms, notices: list[str]) -> WhatIf:
    """Returns the outcomes of the two replays. The years are those of the book's own terms."""

    def outcome(
        was: _Sums, would_be: _Sums, year: int | None = None, investor: str | None = None
    ) -> Outcome:
        change = sum(would_be[fee] - was[fee] for fee in FIGURES[:2])
        amounts: dict[str, Any] = {"fee_change": from_minor(change, terms.minor_unit)}
        for name in FIGURES:
            is_known = not (investor and terms.has_fixed_units and name in _OF_THE_PAYER)
            for column, sums in ((name, was), (f"{name}_if", would_be)):
                amounts[column] = from_minor(sums[name], terms.minor_unit) if is_known else None
        return Outcome(year, investor, **amounts)

    months = {(day.year, day.month): day for day in sorted({*real.fund, *other.fund})}.values()
    so_far = {day: outcome(real.on(day), other.on(day)) for day in months}
    years = dict.fromkeys(period_of_length(day, "yearly", terms.year_end_month) for day in months)
    last = max(months)
    return WhatIf(
        date=last,
        fund=so_far[last],
        years=[outcome(_within(real, y), _within(other, y), year=y.last.year) for y in years],
        investors=[
            outcome(real.investors[who], other.investors[who], investor=who)
            for who in sorted({*real.investors, *other.investors})
        ],
        orders=list(_changed_orders(real, other, terms.minor_unit)),
        notices=notices,
        so_far=so_far,
    )


def _within(totals: Totals, year: Period) -> _Sums:
    sums, before = totals.on(year.last).copy(), totals.on(year.first - ONE_DAY)
    sums.subtract({name: amount for name, amount in before.items() if name not in _BALANCES})
    return sums


def _changed_orders(real: Totals, other: Totals, places: int) -> Iterator[ChangedOrder]:
    for key in real.orders | other.orders:
        was, now = (side.orders.get(key, _Dealt()) for side in (real, other))
        if (was.date, was.amount) != (now.date, now.amount):
            amounts = from_minor(was.amount, places), from_minor(now.amount, places)
            falls_short = now.fell_short and not was.fell_short
            yield ChangedOrder(*key, was.date, now.date, *amounts, falls_short)
