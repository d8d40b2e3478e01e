"""The fund's state, and how one valuation day moves it on."""

import datetime as dt
from collections.abc import Sequence

from events.model import Distribution, Valuation
from events.money import from_minor, grouped, plain, to_minor
from projections.engine.clocks import Period, Ticks, period_of
from projections.engine.day import CarriedForward, Day
from projections.engine.dealing import Dealer, Dealt, distribute
from projections.engine.launch import check_after_launch, first_price
from projections.engine.reference_unit import PRICE_PLACES, UNIT_PLACES, Unit
from projections.engine.register import Assessment, Register
from projections.engine.timeline import Impossible, Order, Timeline


class Fund:
    def __init__(self, timeline: Timeline, start: CarriedForward | None) -> None:
        self.timeline = timeline
        self.launch: dt.date | None = None
        self.now: Ticks = 0
        self.dealt_to = dt.date.min
        self.register = Register(timeline.agreement.editions[0], 0, {}, {})
        self.unit = Unit.worth(0, 0, self.register.edition.standard)
        self.period_deals: list[Dealt] = []
        self.former_investors: frozenset[str] = frozenset()
        if start:
            check_after_launch(timeline, start.launch)
            self._open_period(start)

    @property
    def is_empty(self) -> bool:
        return not self.register.shares

    def period_of(self, day: dt.date) -> Period:
        return period_of(day, self.timeline.terms.fee_period)

    def dealer_on(self, day: dt.date) -> Dealer:
        return Dealer(day, self.period_of(day), self.timeline.agreement.on(day))

    def pay(self, event: Distribution) -> list[Dealt]:
        """Pays a distribution at the last valuation day's figures. Before launch it is history."""
        if self.launch is None:
            return []
        price, period = self.unit.price(self.now), self.period_of(event.date)
        if to_minor(event.amount, UNIT_PLACES) >= self.unit.net(self.now):
            raise Impossible(
                f"a distribution of {plain(event.amount)} a unit on {event.date} is not less than "
                f"the unit price, {from_minor(price, PRICE_PLACES)}",
                "Give the dividend of one unit, not the fund's total",
                event.ref,
            )
        payments = distribute(event, price, self.register, self.now, period)
        self.unit.distribute(event.amount, self.now, period)
        self._published_price(event.date, event.ref)
        return payments

    def value(
        self,
        date: dt.date,
        valuation: Valuation | None,
        orders: Sequence[Order],
        payments: list[Dealt],
        closed_by: dt.date | None,
    ) -> Day | None:
        """Values the fund, charges the fees if the period is closed, and deals the orders."""
        dealer = self.dealer_on(date)
        period = dealer.period
        self.now = max(self.now, period.end if closed_by else period.clock_on(date))
        previous_value, value = self.register.value, dealer.value_before(valuation, orders)
        if valuation:
            self._check_value(valuation, value, orders)
        if self.launch is None and not orders:
            return None
        if self.is_empty:
            # With nobody in the fund, no period has begun for anyone.
            self.register.edition = dealer.today
        launch = self.launch or self._launch(dealer, orders)

        self.register.value = value
        self.unit.grow(value, previous_value)
        price = self._published_price(date, valuation.ref if valuation else orders[0].ref)

        register, period_deals = self.register, self.period_deals
        charged: Assessment | None = None
        if closed_by:
            charged = register.assess(self.now)
            self.register = register.after_fees(charged, period)
        deals = payments + dealer.deal(orders, self.register, self.now)
        if valuation:
            dealer.check_amounts_were_known(valuation, deals)
        period_deals += deals
        if orders:
            self.dealt_to = date
        carried = None
        if closed_by:
            carried = self._carry_forward(date, closed_by, launch)
            self._open_period(carried)
        return Day(
            date=date,
            period=period,
            clock=self.now,
            launch=launch,
            valuation=valuation,
            previous_value=previous_value,
            value_before=value,
            value_after=self.register.value,
            price=price,
            deals=deals,
            period_deals=period_deals,
            register=register,
            charged=charged,
            carried=carried,
            dealt_to=self.dealt_to,
        )

    def _carry_forward(self, date: dt.date, horizon: dt.date, launch: dt.date) -> CarriedForward:
        balances, losses = self.register.settled()
        dealers = {deal.investor for deal in self.period_deals}
        former = self.former_investors | {name for name in dealers if name not in balances}
        unit, unit_losses = self.unit.after_fees(self.period_of(date))
        return CarriedForward(date, horizon, launch, balances, losses, former, unit, unit_losses)

    def _open_period(self, start: CarriedForward) -> None:
        ended = self.period_of(start.day)
        edition = self.timeline.agreement.on(ended.next_first)
        self.launch, self.now, self.period_deals = start.launch, ended.end, []
        # An amendment that removes a high-water mark drops the losses carried under it.
        losses = {who: each for who, each in start.losses.items() if edition.rates_of(who).has_mark}
        unit_losses = start.unit_losses if edition.standard.has_mark else ()
        self.register = Register(edition, ended.end, start.balances, losses)
        self.unit = Unit.worth(start.unit, ended.end, edition.standard, unit_losses)
        self.former_investors, self.dealt_to = start.former_investors, start.day

    def _launch(self, dealer: Dealer, orders: Sequence[Order]) -> dt.date:
        if (first := orders[0]).is_outgoing:
            raise Impossible(
                f"{first.investor} holds nothing on {first.date}: nobody has subscribed yet",
                "Post the subscription first, or correct the date",
                first.ref,
            )
        check_after_launch(self.timeline, dealer.day)
        price = first_price(self.timeline, dealer.day)
        self.unit = Unit.worth(to_minor(price, UNIT_PLACES), self.now, dealer.today.standard)
        self.launch = dealer.day
        return dealer.day

    def _check_value(self, valuation: Valuation, value: int, orders: Sequence[Order]) -> None:
        if self.register.can_be_worth(value):
            return
        amount = grouped(from_minor(value, self.timeline.terms.minor_unit))
        has = "no holders" if self.is_empty else "holders"
        cause = f"the fund has {has} on {valuation.date}, yet is worth {amount}"
        remedy = "Post the subscriptions that came first" if self.is_empty else "Check the amount"
        if orders:
            cause += " before that day's deals"
            remedy = "Check the amount, and whether its basis is before_dealing or after_dealing"
            remedy += "; the day that money first comes in needs no valuation" * self.is_empty
        raise Impossible(cause, remedy, valuation.ref, *(order.ref for order in orders))

    def _published_price(self, date: dt.date, ref: str) -> int:
        if price := self.unit.price(self.now):
            return price
        raise Impossible(f"the unit price would be 0.0000 on {date}", "Check the amount", ref)
