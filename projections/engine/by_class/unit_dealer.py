"""Deals one valuation day's orders in a unit fund, all at the day's prices."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from events.money import from_minor, to_minor
from projections.engine.by_class.class_rules import ClassRules, Quote
from projections.engine.by_class.unit_class import Classes
from projections.engine.columnar.unit_columns import UnitColumns, UnitMoves
from projections.engine.dealing.orders import DealRecord, DealType, Order, UnitDeal
from projections.engine.dealing.parcels import (
    BEFORE_THE_SCALE,
    UnitParcel,
    UnitParcels,
)
from projections.engine.dealing.units import UnitScale
from projections.engine.fees.exact import rate_of, rounded, rounded_quotient, split_by
from projections.engine.fees.stake import Holder


class UnitDealer:
    """Turns orders into deals, and enters them in the register.

    An order that comes to no units deals nothing, and its record goes to `empty_deals`.
    """

    def __init__(self, rules: ClassRules, classes: Classes, register: UnitColumns) -> None:
        timeline, day = rules.timeline, rules.now.day
        self._timeline, self._day, self._launch = timeline, day, rules.launch
        self._class = cache(lambda name: classes.get(name) or rules.new_class(name))
        self.quote: Callable[[str], Quote] = cache(lambda n: rules.quote(n, self._class(n)))
        self._charges, self._places = timeline.charges_on(day), timeline.terms.minor_unit
        self.register, self._moves = register, UnitMoves(register)
        self.empty_deals: list[DealRecord] = []

    def open(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Deals the opening balances, at their classes' unrounded first prices."""
        deals = []
        for order in orders:
            own = self._class(order.share_class)
            units = self._stated_units(order, own.scale)
            amount = rounded(own.scale.times(units, own.price))
            deals.append(deal := self._record(order, "opening", amount, units))
            deal.priced = from_minor(units, own.scale.units), own.price
        self._issue(deals)
        return deals

    def deal(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Deals redemptions and transfers, then the second halves of switches, then the rest."""
        deals, leaving = [], []
        for order in (order for order in orders if order.is_outgoing):
            if out := self._take_units(order):
                deals.append(out)
                if order.type == "redemption" or order.is_switch:
                    leaving.append((order, out))
                else:
                    deals.append(self._hand_over(order, out))
        self._share_net_assets(out for _, out in leaving)
        for order, out in leaving:
            if order.is_switch:
                deals.append(self._switch_into(order, out))
            else:
                self._charge_and_tax(order, out)
        self.register = self._moves.register()
        return deals + self._subscribe([order for order in orders if not order.is_outgoing])

    def sizes(self, order: Order) -> tuple[int, int]:
        """Returns the units that a redemption or a transfer asks for, and those that are held."""
        held = self._moves.held_by(order.investor, order.share_class)
        quote, details = self.quote(order.share_class), order.details
        if order.amount is not None:
            amount = to_minor(order.amount, self._places)
            wanted = quote.scale.units_to_raise(amount, quote.price)
            is_met = amount <= quote.scale.value(held, quote.price)
            return min(wanted, held) if is_met else max(wanted, held + 1), held
        if details.units:
            return self._stated_units(order, quote.scale), held
        return int(held * rate_of(details.part or "100%")), held

    def taken_by(self, order: Order) -> int:
        """Returns how much of a subscription's money its deal takes."""
        deals = self._purchases([order])
        return deals[0].amount if deals[0].by_units.number else 0

    # Units that leave a stake

    def _take_units(self, order: Order) -> DealRecord | None:
        """Takes an order's units from the oldest parcels: at most those that are held."""
        quote, (wanted, held) = self.quote(order.share_class), self.sizes(order)
        units = min(wanted, held)
        amount = quote.scale.value(units, quote.price)
        deal = self._record(order, "transfer_out" if order.to else "redemption", amount, units)
        deal.fell_short = wanted > held or not held
        deal.asked = order.asked if order.amount is None else ""
        deal.wanted = order.amount
        if order.is_switch:
            target = self.quote(order.details.to_class)
            units *= bool(target.scale.units_for(amount, target.price))
        if not units:
            self.empty_deals.append(deal)
            return None
        taken = self._moves.take(order.investor, order.share_class, units)
        deal.units = deal.by_units._replace(taken=taken)
        return deal

    def _share_net_assets(self, leaving: Iterable[DealRecord]) -> None:
        """Where over nine tenths of a class leave, pays them their part of its net assets.

        The rounding of the price would otherwise fall on the last few holders. The same holds
        where a price of few digits would pay out more than the class has.
        """
        by_class = defaultdict(list)
        for deal in leaving:
            by_class[deal.share_class].append(deal)
        for name, deals in by_class.items():
            quote, units = self.quote(name), [deal.by_units.number for deal in deals]
            is_overdrawn = sum(deal.amount for deal in deals) > quote.net_assets
            if 10 * sum(units) > 9 * quote.units or is_overdrawn:
                part = rounded_quotient(quote.net_assets * sum(units), quote.units)
                for deal, amount in zip(deals, split_by(part, units), strict=True):
                    deal.amount = amount

    def _charge_and_tax(self, order: Order, deal: DealRecord) -> None:
        """Works out a redemption's exit charge, and the tax on its gain."""
        quote, charges = (
            self.quote(deal.share_class),
            self._charges(deal.investor, deal.share_class),
        )
        taken, price = deal.by_units.taken, from_minor(quote.price, quote.scale.price)
        deal.parcels = tuple(
            (
                since if max(since, self._launch) >= charges.scale_since else BEFORE_THE_SCALE,
                quote.scale.times(units, price),
            )
            for since, units, _ in taken
        )
        deal.charge = charges.on_exit(order, deal.amount, deal.parcels, self._day)
        gain = deal.amount - deal.charge - sum(parcel.cost for parcel in taken)
        tax = rounded(max(gain, 0) * rate_of(charges.scheme.gains_tax))
        deal.units = deal.by_units._replace(tax=tax)

    def _hand_over(self, order: Order, out: DealRecord) -> DealRecord:
        """Gives the receiver the parcels as they are or, if the transfer has a cost, a new one."""
        units, moved = out.by_units.number, out.by_units.taken
        if order.details.cost is not None:
            moved = (UnitParcel(self._day, units, to_minor(order.details.cost, self._places)),)
        return self._receive(order, out.amount, moved)

    def _switch_into(self, order: Order, out: DealRecord) -> DealRecord:
        """Buys units of the other class, whose parcels keep their dates and costs."""
        quote, taken = self.quote(order.details.to_class), out.by_units.taken
        units, amount = quote.bought(out.amount, quote.price)
        parts = split_by(units, [parcel.units for parcel in taken])
        moved = tuple(each._replace(units=part) for each, part in zip(taken, parts, strict=True))
        into = self._receive(order, amount if units else 0, moved if units else ())
        into.units = into.by_units._replace(refund=out.amount - into.amount)
        return into

    def _receive(self, order: Order, amount: int, moved: UnitParcels) -> DealRecord:
        stake = order.to, order.details.to_class
        self._moves.give(*stake, moved)
        return self._record(order, "transfer_in", amount, sum(each.units for each in moved), stake)

    def _stated_units(self, order: Order, scale: UnitScale) -> int:
        split = self._timeline.split_between(order.share_class, order.units_date, self._day)
        return to_minor((order.details.units or 0) * split, scale.units)

    # New units

    def _subscribe(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Deals subscriptions and rebates. Those of one class and type are one sum on a column."""
        alike = defaultdict(list)
        for order in orders:
            alike[order.details.share_class, order.type].append(order)
        bought = {kind: iter(self._purchases(each)) for kind, each in alike.items()}
        deals: list[DealRecord] = []
        for deal in (next(bought[order.details.share_class, order.type]) for order in orders):
            (deals if deal.by_units.number else self.empty_deals).append(deal)
        self._issue(deals)
        return deals

    def _purchases(self, orders: Sequence[Order]) -> list[DealRecord]:
        """Returns the deals of subscriptions, or of rebates, that are all in one class."""
        name, is_rebate = orders[0].share_class, orders[0].type == "rebate"
        quote, paid = self.quote(name), list(map(self._timeline.rules.amount_of, orders))
        charges = [
            0 if is_rebate else self._charges(order.investor, name).on_entry(order, amount)
            for order, amount in zip(orders, paid, strict=True)
        ]
        price = quote.price if is_rebate else quote.issue_price
        units, invested = quote.bought(np.array(paid, object) - np.array(charges, object), price)
        kind: DealType = "rebate" if is_rebate else "subscription"
        return [
            DealRecord(
                *(self._day, order.date, order.ref, order.investor, name, kind),
                amount=amount + charge,
                charge=charge,
                details=order.details,
                units=UnitDeal(count, quote.scale.units, price, untaken=money - amount - charge),
            )
            for order, money, count, amount, charge in zip(
                orders, paid, units, invested, charges, strict=True
            )
        ]

    def _issue(self, deals: Sequence[DealRecord]) -> None:
        """Opens a parcel for each deal. Its cost is the amount, unless an opening gives one."""
        self.register = self.register.issuing(
            stakes=[(deal.investor, deal.share_class) for deal in deals],
            days=[deal.details.held_since or self._day for deal in deals],
            units=[deal.by_units.number for deal in deals],
            costs=[
                d.amount if d.details.cost is None else to_minor(d.details.cost, self._places)
                for d in deals
            ],
        )

    def _record(
        self, order: Order, kind: DealType, amount: int, units: int, stake: Holder | None = None
    ) -> DealRecord:
        investor, name = stake or (order.investor, order.share_class)
        quote = self.quote(name)
        return DealRecord(
            *(self._day, order.date, order.ref, investor, name, kind, amount),
            details=order.details,
            units=UnitDeal(units, quote.scale.units, quote.price),
        )
