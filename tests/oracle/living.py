"""A fund that lives through its valuation days one by one, and keeps every figure."""

import copy
from collections import defaultdict
from datetime import date
from fractions import Fraction
from itertools import groupby
from math import floor
from typing import NamedTuple

from tests.oracle.agreements import Agreements, overlay, performance_part
from tests.oracle.arithmetic import PLACES, ZERO, InvalidError, rounded, shortened, unrounded
from tests.oracle.dealer import Key, class_of, deal, dealing_order, distribute, inflow
from tests.oracle.debts import DEALING, DISTRIBUTIONS, MANAGER, Accounts, Movement
from tests.oracle.exit_scale import HELD_BEFORE_THE_SCALE
from tests.oracle.holder import Holder
from tests.oracle.tabulating import Tally, rows_of
from tests.oracle.timekeeping import (
    ONE_DAY,
    Levels,
    Moment,
    day_length,
    day_of,
    days_between,
    period_of,
)


class Quote(NamedTuple):
    gross: Fraction = ZERO
    management: Fraction = ZERO
    performance: Fraction = ZERO
    net: Fraction = ZERO


class Fund:
    def __init__(self, terms):
        self.agreed = Agreements(terms)
        # The versions that rule this fee period and this performance period.
        self.terms = self.performance_terms = self.agreed.on(date.min)
        self.places = PLACES[terms["currency"]]
        self.levels, self.accounts = Levels(), Accounts()
        self.first_prices, self.splits = {}, []
        self.gone_ex = set()  # the classes that have distributed since the last valuation day
        self.value, self.now = ZERO, None
        self.holders, self.tallies = {}, defaultdict(Tally)
        self.units, self.unit_values = {}, {}
        self.waiting, self.short = [], []
        self.rows, self.prices = {}, {}  # by day; a day's prices by class
        self.values_before_dealing = {}
        self.deals, self.payments, self.fee_days = [], [], []

    def trial(self):
        """A copy to try a day on."""
        twin = copy.copy(self)
        vars(twin).update(
            rows={}, prices=dict([*self.prices.items()][-1:]), values_before_dealing={}
        )
        vars(twin).update(deals=[], payments=[], fee_days=[])
        shared = [self.agreed, self.levels, self.accounts.cash, *self.accounts.dues, *self.waiting]
        return copy.deepcopy(twin, {id(each): each for each in shared})

    def money(self, value):
        return rounded(value, self.places)

    def period(self, day):
        return period_of(day, self.terms["fee_period"], self.terms["year_end_month"])

    def performance_period(self, day):
        frequency = self.terms.get("performance_period", self.terms["fee_period"])
        return period_of(day, frequency, self.terms["year_end_month"])

    def length(self, days):
        counting = [self.terms[term] for term in ("day_count", "fee_period", "year_end_month")]
        return sum(day_length(day, *counting) for day in days)

    def moment(self, day, is_fee_day):
        period, last = self.period(day), self.now
        through = period.last if is_fee_day else day
        counted = last.counted + self.length(days_between(last.through, through)) if last else ZERO
        return Moment(day, through, period.clock(through), counted, self.levels)

    def everyone(self):
        """Every stake, and every reference unit."""
        units = {Key(None, share_class): unit for share_class, unit in self.units.items()}
        return (self.holders | units).items()

    def newcomer(self, investor, share_class):
        """An empty holder. Its investor's own terms, and a new class's, apply at once."""

        def scheme(terms):
            at_once = {
                "classes": self.agreed.classes_as_brought_in() | terms["classes"],
                "investors": self.agreed.on(self.now.day)["investors"],
            }
            return overlay(terms | at_once, investor, share_class)

        waiting = performance_part(scheme(self.performance_terms))
        return Holder(scheme(self.terms) | waiting, is_unit=investor is None)

    def adopt_amendments(self):
        """After a fee day, the terms of the period that follows."""
        self.terms = self.agreed.on(self.now.through + ONE_DAY)
        if self.ends_performance_period():
            self.performance_terms = self.terms
        for key, holder in self.everyone():
            waiting = {} if self.ends_performance_period() else performance_part(holder.scheme)
            if waiting and holder.is_unit:  # after a relaunch, it follows the new holders
                waiting = performance_part(self.newcomer(*key).scheme)
            holder.scheme = overlay(self.terms, *key) | waiting
            if not holder.scheme["high_water_mark"]:
                holder.losses = []

    def ends_performance_period(self):
        return self.now.through == self.performance_period(self.now.day).last

    def owe(self, day, account, investor, amount):
        if amount and self.agreed.on(day)["settlement"] == "posted":
            turn = DEALING if day == self.now.day else DISTRIBUTIONS
            self.accounts.dues.append(Movement(day, account, investor, amount, turn))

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
        minor, total = Fraction(1, 10**self.places), self.total_shares()
        exact = {k: self.value / minor * held.shares / total for k, held in self.holders.items()}
        whole = {key: floor(part) for key, part in exact.items()}
        left_over = int(self.value / minor) - sum(whole.values())
        for key in sorted(exact, key=lambda k: (whole[k] - exact[k], k))[:left_over]:
            whole[key] += 1
        return {key: count * minor for key, count in whole.items()}

    def open_class(self, share_class):
        """A class's first deal starts its reference unit."""
        if share_class in self.units:
            return
        terms = self.agreed.on(self.now.day)
        if share_class not in (terms["classes"] or [""]):
            raise InvalidError(f"{self.now.day}: no class {share_class!r}")
        unit = self.units[share_class] = self.newcomer(None, share_class)
        price = self.first_prices.get(share_class, Fraction(unit.scheme["initial_price"]))
        unit.add(price, price, self.now)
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

    def price_list(self):
        return [
            {"date": day, "share_class": share_class, "price": price}
            for day, prices in self.prices.items()
            for share_class, price in sorted(prices.items())
        ]

    def scale_unit(self, share_class, factor):
        self.units[share_class].scale(factor)
        self.unit_values[share_class] *= factor

    def splits_between(self, share_class, after, through):
        return [
            Fraction(split["amount"])
            for split in self.splits
            if class_of(split) == share_class and after < day_of(split) <= through
        ]

    def between_days(self, event):
        """A split or a distribution."""
        if event["type"] == "distribution":
            distribute(self, event)
        elif class_of(event) in self.units:
            self.splits.append(event)
            self.scale_unit(class_of(event), 1 / Fraction(event["amount"]))

    def due(self, day, is_fee_day):
        """The waiting orders that deal on this day, in dealing order."""
        if self.holders and self.terms["dealing"] == "fee_day" and not is_fee_day:
            return []
        ripe = [order for order in self.waiting if self.agreed.earliest_day(order) <= day]
        return sorted(ripe, key=dealing_order)

    def live(self, day, valuation, is_fee_day):
        """One valuation day. `valuation` is None where an order to an empty fund makes the day."""
        orders, terms = self.due(day, is_fee_day), self.agreed.on(day)
        self.waiting = [order for order in self.waiting if order not in orders]
        value, included = ZERO, []
        if valuation:
            value = Fraction(valuation["amount"])
            basis = valuation.get("basis", terms["valuation_basis"])
            if basis == "after_dealing":
                included = [order for order in orders if order["type"] == "redemption"]
                value -= inflow(self, orders, day)
            elif basis == "total_assets":
                if terms["settlement"] != "posted":
                    raise InvalidError(f"{day}: total assets without posted cash")
                value -= self.accounts.total_before_dealing(day)
        if value < 0 or bool(value) != bool(self.holders):
            raise InvalidError(f"{day}: assets with no holders, or holders with no assets")
        if not self.units and not orders:
            return
        if self.units and any(order["type"] == "opening" for order in orders):
            raise InvalidError(f"{day}: an opening balance after the launch day")

        self.open_day(day, value, is_fee_day)
        for order in orders:
            deal(self, order)
        if any(order["ref"] in self.short for order in included):
            raise InvalidError(f"{day}: a redemption that falls short needs a value before dealing")
        self.rows[day] = rows_of(self, is_fee_day)
        if is_fee_day:
            self.fee_days.append(day)
            self.tallies = defaultdict(Tally)
            for row in self.rows[day]:
                if (key := Key(row["investor"], row["share_class"])) in self.holders:
                    self.tallies[key].opening_nav = row["post_fee_nav"]
                    self.tallies[key].performance_fee = -row["performance_fee_accrued"]
            self.adopt_amendments()

    def open_day(self, day, value, is_fee_day):
        """Everything that comes before the day's deals."""
        last, self.now = self.now, self.moment(day, is_fee_day)
        if not self.holders:  # the units, which are held, keep the terms of their periods
            self.terms = self.performance_terms = self.agreed.on(day)
        if last:
            self.count_days(days_between(last.through, day - ONE_DAY))
        for share_class in self.units if self.holders else ():
            self.unit_values[share_class] *= value / self.value
        self.value = self.values_before_dealing[day] = value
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
        for key, holder in self.everyone():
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
