"""Deals one valuation day's orders against the register, one after another."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from events.money import from_minor, to_minor
from projections.engine.by_investor.register import Register
from projections.engine.consistency import check_same_fees
from projections.engine.dealing import parcels
from projections.engine.dealing.charges import Charges
from projections.engine.dealing.orders import DealRecord, DealType, Order
from projections.engine.dealing.units import units_of
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import ONE, rate_of, rounded
from projections.engine.fees.stake import Parcels, Stake, StakeValue
from projections.engine.launch import date_of_mark
from projections.engine.timeline import Timeline


class Dealer:
    """Turns orders into deals, at the register's value and the day's charges."""

    def __init__(
        self, timeline: Timeline, register: Register, now: ClockReading, prices: Mapping[str, int]
    ) -> None:
        self._timeline, self._register, self._now, self._prices = timeline, register, now, prices
        self._day, self._today = now.day, timeline.terms_history.on(now.day)
        self._charges = timeline.charges_on(now.day)
        self._places = self._today.terms.minor_unit

    def deal(self, orders: Iterable[Order]) -> list[DealRecord]:
        """Returns the deals in order. A transfer makes two."""
        deals = []
        for order in orders:
            if not order.is_outgoing:
                deals.append(self._subscribe(order))
            elif order.type == "redemption":
                deals.append(self._redeem(order))
            else:
                deals += self._transfer(order)
        return deals

    def sizes(self, order: Order) -> tuple[int, int]:
        """Returns the amount that a redemption would take now, and its stake's net value."""
        if self._register.stakes.find(order.investor, order.share_class) is None:
            return 0, 0
        _, deal, stake_value = self._outgoing(order, "redemption")
        return deal.amount, stake_value.net

    def _record(self, order: Order, kind: DealType, amount: int) -> DealRecord:
        stake = order.investor, order.details.share_class
        return DealRecord(
            self._day, order.date, order.ref, *stake, kind, amount, details=order.details
        )

    def _receiving(self, investor: str, share_class: str) -> Stake:
        """Returns the stake that money goes into. A newcomer gets their own terms of today."""
        stake = self._register.stakes.open(investor, share_class)
        if not stake.lots:
            stake.joined = self._register.terms.joining(investor, self._today)
            stake.schedule = self._register.terms.schedule(investor, share_class, stake.joined)
        return stake

    def _parcels(self, stake: Stake, charges: Charges, net: int) -> Parcels:
        """Returns the stake's parcels, scaled so that together they are worth `net`."""
        kept = stake.parcels if stake.parcelled_on >= charges.scale_since else ()
        stake.parcelled_on = self._day
        return parcels.worth(kept, net)

    def _add_parcels(self, stake: Stake, charges: Charges, new: Parcels) -> None:
        net = self._register.value_of(stake, self._now).net
        stake.parcels = parcels.joined(self._parcels(stake, charges, net), new)

    def _subscribe(self, order: Order) -> DealRecord:
        """Deals a subscription, an opening balance or a rebate."""
        assert order.amount is not None
        assert order.type != "transfer"
        details, amount = order.details, to_minor(order.amount, self._places)
        deal = self._record(order, order.type, amount)
        charges = self._charges(order.investor, details.share_class)
        if order.type == "subscription":
            deal.charge = charges.on_entry(order, amount)
        stake, invested = self._receiving(order.investor, details.share_class), amount - deal.charge
        if charges.need_parcels and invested:
            since = details.held_since or self._day
            self._add_parcels(stake, charges, ((since, Decimal(invested)),))
        mark = None
        if details.mark:
            start = date_of_mark(self._timeline, details.marked_on, self._now)
            stake.schedule.level(start)  # refuses a mark without its benchmark's level at once
            mark = Decimal(to_minor(details.mark, self._places)), start
        self._register.pay_in(stake, invested, self._now, mark)
        if details.loss_carried:
            loss = Decimal(to_minor(details.loss_carried, self._places))
            stake.carry(loss, self._timeline.terms_history.date_of_loss(self._day))
        return deal

    def _outgoing(self, order: Order, kind: DealType) -> tuple[Stake, DealRecord, StakeValue]:
        """Values the stake, and works out how much a redemption or a transfer takes from it.

        An order that cannot be met takes what there is, so that it never blocks a valuation.
        """
        stake = self._register.stakes.open(order.investor, order.details.share_class)
        stake_value = self._register.value_of(stake, self._now)
        deal = self._record(order, kind, 0)
        if order.amount is not None:
            amount = to_minor(order.amount, self._places)
            is_short = amount > stake_value.net
        else:
            amount, is_short = self._part_of(stake_value.net, order, deal)
            deal.asked = order.asked
        deal.amount = stake_value.net if is_short else amount
        deal.worth, deal.fell_short = stake_value, is_short or not stake.lots
        return stake, deal, stake_value

    def _part_of(self, net: int, order: Order, deal: DealRecord) -> tuple[int, bool]:
        """Returns the amount that `all`, a percentage or units come to, and if it falls short."""
        details = order.details
        if details.part:
            return rounded(net * rate_of(details.part)), False
        if not details.units:  # the order is for `all`
            return net, False
        price, price_places = self._prices[details.share_class], self._today.terms.price_decimals
        units = details.units * self._timeline.split_between(
            details.share_class, order.units_date, self._day
        )
        deal.priced = units, from_minor(price, price_places)
        if units >= (own := units_of(net, price, self._places, price_places)):
            return net, units > own
        return min(net, rounded(units * price * 10**self._places / 10**price_places)), False

    def _take_oldest(self, stake: Stake, charges: Charges, deal: DealRecord, net: int) -> None:
        """Takes the deal's amount from the oldest parcels, where they are kept."""
        if charges.need_parcels:
            kept = self._parcels(stake, charges, net)
            deal.parcels, stake.parcels = parcels.oldest_first(kept, deal.amount)

    def _redeem(self, order: Order) -> DealRecord:
        """Pays a redemption, with its exit charge and its share of the accrued fees."""
        stake, deal, stake_value = self._outgoing(order, "redemption")
        charges = self._charges(order.investor, deal.share_class)
        self._take_oldest(stake, charges, deal, stake_value.net)
        deal.charge = charges.on_exit(order, deal.amount, deal.parcels, self._day)
        deal.management, deal.performance = self._register.pay_out(stake, deal.amount, stake_value)
        return deal

    def _transfer(self, order: Order) -> tuple[DealRecord, DealRecord]:
        """Moves value between two stakes, as a deal out and a deal in.

        An ordinary transfer charges the accrued fees, as a redemption does. So does a switch of
        class, but it keeps its parcels' dates and its part of any loss. With `crystallise = false`
        nothing is charged, and the lots, marks and losses move as they are.
        """
        details, register, now = order.details, self._register, self._now
        giver, out, stake_value = self._outgoing(order, "transfer_out")
        into = self._record(order, "transfer_in", out.amount)
        into.investor, into.share_class = details.to, details.to_class
        fraction = Decimal(out.amount) / stake_value.net if stake_value.net else ONE
        is_switch = order.is_switch

        charges = self._charges(order.investor, details.share_class)
        moved: Parcels = ((self._day, Decimal(out.amount)),)
        if details.crystallise and not is_switch:
            self._take_oldest(giver, charges, out, stake_value.net)
        else:
            moved = self._parcels(giver, charges, out.amount) if charges.need_parcels else ()
            giver.parcels, moved = moved or giver.parcels, parcels.worth(moved, out.amount)
            out.parcels = moved if charges.need_parcels else ()
        gap = giver.below_mark(stake_value.net, now) if is_switch and giver.lots else Decimal(0)
        if details.crystallise:
            out.management, out.performance = register.pay_out(giver, out.amount, stake_value)

        receiver = self._receiving(details.to, details.to_class)
        if (theirs := self._charges(details.to, details.to_class)).need_parcels and out.amount:
            if theirs.scale and not charges.scale and (is_switch or not details.crystallise):
                moved = parcels.worth((), out.amount)  # it was held before any scale
            self._add_parcels(receiver, theirs, moved)
        if details.crystallise:
            register.pay_in(receiver, out.amount, now)
            if receiver.lots:
                receiver.carry(gap * fraction, self._timeline.terms_history.date_of_loss(self._day))
        elif out.amount:
            check_same_fees(order, giver.schedule.scheme, receiver.schedule.scheme)
            accrued = self._accrued(giver, receiver)
            giver.hand_over(fraction, receiver)
            out.accrual_change = into.accrual_change = self._accrued(giver, receiver) - accrued
        return out, into

    def _accrued(self, *stakes: Stake) -> int:
        values = [self._register.value_of(stake, self._now) for stake in stakes]
        return sum(stake_value.management + stake_value.performance for stake_value in values)
