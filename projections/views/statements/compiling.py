"""Follows investors through one replay, and compiles their statements."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence

from attrs import Factory, define, evolve

from events.schemes import Scheme
from projections.engine.day import Day
from projections.engine.dealing import units_of
from projections.engine.orders import Dealt
from projections.engine.replay import pending_orders
from projections.engine.timeline import Timeline
from projections.views.balances import Line, Positions
from projections.views.fee_working import working_of
from projections.views.listings import pending_rows
from projections.views.rows import Deal
from projections.views.statements.money_weighted import money_weighted_return
from projections.views.statements.records import (
    Balance,
    FeeWorking,
    Point,
    PricedDeal,
    Statement,
    Stretch,
)

MOST_DAILY_LINES = 92  # a quarter's worth; beyond it, daily periods are summed by month

_CHART_DAYS = 120
_NO_LINE = Line(*[0] * len(Line._fields))
_SHARED_REFS = ("transfer_in", "transfer_out", "distribution")  # a ref may name the other side


@define
class _Folio:
    """What the replay has shown of one investor so far."""

    opening: Balance | None = None
    before: Line = _NO_LINE  # the part of the open period that lies before the statement
    paid_in: int = 0
    accrued: int = 0
    loss_carried: int = 0
    working: FeeWorking | None = None
    deals: list[PricedDeal] = Factory(list)
    stretches: list[Stretch] = Factory(list)
    points: list[Point] = Factory(list)


class Statements:
    """The statement of one investor, or of everyone who held or dealt, from one replay.

    `days` start no later than the last valuation day before `first`, and stop at `last`.
    """

    def __init__(
        self,
        timeline: Timeline,
        days: Iterable[Day],
        first: dt.date = dt.date.min,
        last: dt.date = dt.date.max,
        investor: str | None = None,
    ) -> None:
        self._first, self._only = first, investor
        self._places, self._price_places = timeline.terms.minor_unit, timeline.terms.price_decimals
        self._folios: dict[str, _Folio] = defaultdict(_Folio)
        dates = [valuation.date for valuation in timeline.valuations]
        within = [date for date in dates if first <= date <= last]
        self._by_month = timeline.terms.fee_period == "daily" and len(within) > MOST_DAILY_LINES
        charted = set(within[:: len(within) // _CHART_DAYS + 1])
        # Only an order into an empty fund can make a later valuation day before the span.
        eve = max((date for date in dates if date < first), default=dt.date.min)

        self.closing_day: dt.date | None = None
        self._price = 0
        self._pending: dict[str, list[Deal]] = defaultdict(list)
        for day in days:
            if day.date >= first:
                self._follow(day, day.is_last or day.date in charted)
                if day.is_fee_day or day.is_last:
                    self._end_stretch(_assessed(day))
                if day.is_last:
                    self._close(timeline, day, day.date if last == dt.date.max else last)
            elif day.date >= eve:
                self._open(_assessed(day))

    def investors(self) -> list[str]:
        return sorted(name for name, folio in self._folios.items() if folio.stretches)

    def of(self, investor: str) -> Statement:
        assert self.closing_day is not None
        folio = self._folios[investor]
        total, deals = folio.stretches[0], [deal.dealt for deal in folio.deals]
        for stretch in folio.stretches[1:]:
            total = total.joined(stretch)
        closing = Balance(self.closing_day, total.closing, folio.accrued, total.is_provisional)
        flows = [(deal.date, deal.cash) for deal in deals] + [(closing.date, closing.value)]
        if opening := folio.opening:
            flows.append((opening.date, -opening.value))
        worked = folio.working.date if folio.working and folio.working.fee else dt.date.min
        later = [deal for deal in deals if deal.performance and deal.date > worked]
        return Statement(
            investor=investor,
            start=self._first if self._first > dt.date.min else deals[0].date,
            opening=opening,
            closing=closing,
            changes=_changes(deals, total),
            deals=folio.deals,
            pending=self._pending.get(investor, []),
            stretches=folio.stretches,
            total=total,
            is_by_month=self._by_month,
            price=self._price,
            units=units_of(closing.value, self._price, self._places, self._price_places),
            loss_carried=folio.loss_carried,
            working=folio.working,
            later_fee=later[-1] if later else None,
            money_weighted=money_weighted_return(flows),
            points=folio.points,
        )

    def _among(self, positions: Positions) -> list[str]:
        if self._only is None:
            return positions.investors()
        return [self._only] if self._only in positions else []

    def _by_investor(self, deals: Iterable[Dealt]) -> dict[str, list[Dealt]]:
        grouped: dict[str, list[Dealt]] = defaultdict(list)
        for deal in deals:
            if self._only in (None, deal.investor):
                grouped[deal.investor].append(deal)
        return grouped

    def _open(self, day: Day) -> None:
        self._folios.clear()
        positions, fees = Positions(day), _fees_of(day)
        for investor in self._among(positions):
            line, folio = positions.line(investor), self._folios[investor]
            if not day.is_fee_day:
                folio.before = line
            if value := line.post_fee_nav:
                accrued = 0 if day.is_fee_day else sum(fees[investor])
                folio.opening = Balance(day.date, value, accrued, not day.is_fee_day)
                folio.paid_in, folio.points = value, [Point(day.date, value, value)]

    def _follow(self, day: Day, is_charted: bool) -> None:
        """Notes the day's deals, and the chart's points: on a deal's day, before it and after."""
        dealt = self._by_investor(day.deals)
        for investor, deals in dealt.items():
            folio, value = self._folios[investor], day.net_of(investor)
            before = value - sum(deal.flow for deal in deals)
            folio.points.append(Point(day.date, before, folio.paid_in))
            folio.paid_in -= sum(deal.cash for deal in deals)
            folio.points.append(Point(day.date, value, folio.paid_in))
            for deal in deals:
                own = evolve(deal, ref="") if deal.type in _SHARED_REFS else deal
                folio.deals.append(PricedDeal(own, day.prices[deal.share_class]))
        for investor, folio in self._folios.items() if is_charted else ():
            if investor not in dealt and (value := day.net_of(investor)):
                folio.points.append(Point(day.date, value, folio.paid_in))

    def _end_stretch(self, day: Day) -> None:
        positions, fees = Positions(day), _fees_of(day)
        period_deals = self._by_investor(day.period_deals)
        for investor in self._among(positions):
            folio, line = self._folios[investor], positions.line(investor)
            before, folio.before = folio.before, _NO_LINE
            if line == before and not (folio.opening or folio.deals):
                continue  # left before the statement began
            stretch = _stretch(day, line, before)
            if self._by_month and folio.stretches and _same_month(folio.stretches[-1], stretch):
                stretch = folio.stretches.pop().joined(stretch)
            folio.stretches.append(stretch)
            management, performance = fees.get(investor, (0, 0))
            folio.accrued = 0 if day.is_fee_day else management + performance
            folio.loss_carried = line.loss_carried
            # Where no fee has arisen, the last day's working shows why.
            if performance or (day.is_last and not folio.working):
                own = evolve(day, period_deals=period_deals[investor])
                folio.working = _fee_working(own, investor)

    def _close(self, timeline: Timeline, day: Day, until: dt.date) -> None:
        self.closing_day, self._price = day.date, day.prices[""]
        for row in pending_rows(o for o in pending_orders(timeline, day) if o.date <= until):
            own = evolve(row, ref="") if row.type in _SHARED_REFS else row
            self._pending[row.investor].append(own)


def _assessed(day: Day) -> Day:
    """The day with everyone's fees worked out once, however many investors then ask for them."""
    return day if day.charged else evolve(day, charged=day.closing())


def _fees_of(day: Day) -> dict[str, tuple[int, int]]:
    assert day.charged is not None
    fees = zip(day.charged.management.tolist(), day.charged.performance.tolist(), strict=True)
    return dict(zip(day.register.roll.investors, fees, strict=False))


def _stretch(day: Day, line: Line, before: Line) -> Stretch:
    since = Line(*(now - then for now, then in zip(line, before, strict=True)))
    return Stretch(
        date=day.date,
        opening=line.opening_nav if before is _NO_LINE else before.post_fee_nav,
        dealt=since.subscriptions - since.redemptions - since.distributions,
        gain=since.gain,
        management_fee=since.management_fee,
        performance_fee=since.performance_fee,
        closing=line.post_fee_nav,
        is_provisional=not day.is_fee_day,
    )


def _same_month(one: Stretch, other: Stretch) -> bool:
    return one.date.replace(day=1) == other.date.replace(day=1)


def _changes(deals: Sequence[Dealt], total: Stretch) -> dict[str, int]:
    def paid_in(kind: str) -> int:
        return -sum(deal.cash for deal in deals if deal.type == kind)

    def charged(kind: str) -> int:
        return -sum(deal.charge for deal in deals if deal.type == kind)

    return {
        "opening": paid_in("opening"),
        "subscription": paid_in("subscription"),
        "entry_charge": charged("subscription"),
        "transfer_in": paid_in("transfer_in"),
        "transfer_out": paid_in("transfer_out"),
        "redemption": paid_in("redemption"),
        "exit_charge": charged("redemption"),
        "distribution": paid_in("distribution"),
        "gain": total.gain,
        "management_fee": -total.management_fee,
        "performance_fee": -total.performance_fee,
    }


def _fee_working(day: Day, investor: str) -> FeeWorking | None:
    if (work := working_of(day, investor)) is None:
        return None
    return FeeWorking(
        date=day.date,
        is_provisional=not day.is_fee_day,
        scheme=Scheme.model_construct(**{t: getattr(work.scheme, t) for t in Scheme.model_fields}),
        gross=work.gross,
        management_fee=work.management_fee,
        cost=work.cost,
        lots=tuple((lot.since, lot.cost, lot.age) for lot in work.lots),
        losses=work.losses,
        gain=work.chargeable_gain,
        tiers=work.tiers,
        fee=work.performance_fee,
        charged_with_deals=sum(deal.performance for deal in day.period_deals),
    )
