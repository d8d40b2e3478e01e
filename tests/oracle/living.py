"""A fund whose investors pay their own fees. It lives through its valuation days one by one."""

from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from tests.oracle.agreements import overlay
from tests.oracle.arithmetic import (
    ZERO,
    InvalidError,
    rounded,
    rounded_down,
    shared_out,
    shortened,
    unrounded,
)
from tests.oracle.dealer import asked_for, deal, distribute, inflow
from tests.oracle.debts import MANAGER
from tests.oracle.exit_scale import HELD_BEFORE_THE_SCALE
from tests.oracle.holder import Holder
from tests.oracle.pooling import Pool, class_of
from tests.oracle.queueing import gate_of, is_paid_for, planned, through_the_gate
from tests.oracle.tabulating import rows_of
from tests.oracle.timekeeping import ONE_DAY, day_of, days_between


class Quote(NamedTuple):
    gross: Fraction = ZERO
    management: Fraction = ZERO
    performance: Fraction = ZERO
    net: Fraction = ZERO


class Fund(Pool):
    def __init__(self, terms):
        super().__init__(terms)
        self.gone_ex = set()  # the classes that have distributed since the last valuation day
        self.value, self.unit_values = ZERO, {}

    def everyone(self):
        """Every stake, and every reference unit."""
        return self.holders | super().everyone()

    def newcomer(self, investor, share_class):
        return Holder(self.new_scheme(investor, share_class), is_unit=investor is None)

    def take_fees(self, key, management, performance):
        self.tallies[key].management_fee += management
        self.tallies[key].performance_fee += performance
        self.value -= management + performance

    def total_shares(self):
        return sum(holder.shares for holder in self.holders.values())

    def quote(self, key):
        """Gross, both fees and net, were the stake to be redeemed now."""
        if key not in self.holders:
            return Quote()
        gross = self.money(self.value * self.holders[key].shares / self.total_shares())
        fees = self.holders[key].fees(gross, self.now, self.money)
        return Quote(gross, *fees, gross - sum(fees))

    def split(self):
        """The fund's value by shares, with the largest-remainder rule."""
        keys = sorted(self.holders)
        parts = shared_out(self.value, [self.holders[key].shares for key in keys], self.places)
        return dict(zip(keys, parts, strict=True))

    def net_assets(self):
        return sum(
            gross - sum(self.holders[key].fees(gross, self.now, self.money))
            for key, gross in self.split().items()
        )

    def held(self, key):
        """A gate measures a stake, and the orders on it, in money."""
        return self.quote(key).net

    def size_of(self, order):
        net = self.held(self.key_of(order))
        return asked_for(self, order, net) if net else ZERO

    def worth(self, _order, size):
        return size

    def rounded_down(self, _order, size):
        return rounded_down(size, self.places)

    def resized(self, order, size):
        return {name: order[name] for name in order if name != "units"} | {"amount": str(size)}

    def open_class(self, share_class):
        """A class's first deal starts its reference unit."""
        if share_class in self.units:
            return
        self.check_class(share_class)
        unit = self.units[share_class] = self.newcomer(None, share_class)
        price, mark = self.first_price(share_class), self.initial_mark(share_class)
        unit.add(price, price, self.now, mark and self.mark_brought_in(mark))
        self.unit_values[share_class] = price
        self.prices[self.now.day][share_class] = self.price(share_class)

    def unit_net(self, share_class):
        value = self.unit_values[share_class]
        return value - sum(self.units[share_class].fees(value, self.now, unrounded))

    def published(self, unit_net):
        if price := rounded(unit_net, self.terms["price_decimals"]):
            return price
        raise InvalidError("a unit price of nothing")

    def price(self, share_class):
        return self.published(self.unit_net(share_class))

    def scale_unit(self, share_class, factor):
        self.units[share_class].scale(factor)
        self.unit_values[share_class] *= factor

    def between_days(self, event):
        """A split or a distribution."""
        if event["type"] == "distribution":
            distribute(self, event)
        elif class_of(event) in self.units:
            self.splits.append(event)
            self.scale_unit(class_of(event), 1 / Fraction(event["amount"]))

    def value_before_dealing(self, valuation, orders):
        if self.basis_of(valuation) == "after_dealing":
            return Fraction(valuation["amount"]) - inflow(self, orders, day_of(valuation))
        return self.less_balances(valuation)

    def deal_day(self, orders, valuation, takes_subscriptions):
        day, dealt = self.now.day, []
        for order in through_the_gate(self, orders):
            if is_paid_for(self, order, day):
                deal(self, order)
                dealt.append(order)
            else:
                self.waiting.append(order)
        for order in planned(self, day) if takes_subscriptions else ():
            deal(self, order)
            dealt.append(order)
        is_gated = gate_of(self, day)
        is_unknown = any(
            order["type"] == "redemption" and (is_gated or order["ref"] in self.short)
            for order in orders
        )
        is_after = valuation and self.basis_of(valuation) == "after_dealing"
        if is_after and (is_unknown or dealt != orders):
            raise InvalidError(f"{day}: what deals depends on the value before dealing")

    def close_day(self, is_fee_day):
        self.rows[self.now.day] = rows_of(self, is_fee_day)

    def open_day(self, day, value, is_fee_day):
        """Everything that comes before the day's deals."""
        last = self.start_day(day, value, is_fee_day)
        if last:
            self.count_days(days_between(last.through, day - ONE_DAY))
        for share_class in self.units if self.holders else ():
            self.unit_values[share_class] *= value / self.value
        self.value = value
        self.count_days(days_between(day - ONE_DAY, self.now.through))
        for key, holder in self.holders.items():
            versions = self.agreed.during(last.day, day)
            if any(isinstance(overlay(each, *key)["exit_charge"], str) for each in versions):
                holder.parcels = [HELD_BEFORE_THE_SCALE]
        self.gone_ex = set()
        self.prices[day] = {share_class: self.price(share_class) for share_class in self.units}
        if is_fee_day:
            self.charge_fees()

    def count_days(self, days):
        """On the daily base, each of these days counts the present value at its own rate."""
        for key, holder in self.everyone().items():
            if holder.scheme["management_fee_on"] != "daily":
                continue
            if holder.is_unit:
                value = self.unit_values[key.share_class]
            else:
                value = self.value * holder.shares / self.total_shares()
            for terms, run in groupby(days, self.agreed.on):
                holder.count(value * self.length(run), overlay(terms, *key)["management_fee"])

    def charge_fees(self):
        def charge(holder, gross, round_):
            management, performance = holder.fees(gross, self.now, round_)
            if not self.ends_performance_period():
                performance = ZERO
            left = shortened(gross - management - performance)
            holder.start_lots_again(left, management, self.now)
            if self.ends_performance_period():
                holder.start_marks_again(left, self.now, self.performance_period(self.now.day))
            return management, performance

        before = self.value
        for key, gross in self.split().items():
            self.take_fees(key, *charge(self.holders[key], gross, self.money))
            if not self.holders[key].shares:
                del self.holders[key]
        self.owe(self.now.day, "fees", MANAGER, before - self.value)
        for share_class, unit in self.units.items():
            charge(unit, self.unit_values[share_class], unrounded)
            self.unit_values[share_class] = unit.shares
