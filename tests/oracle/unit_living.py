"""A unit fund: the class pays the fees, and a holder's units change only when they deal."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import groupby, pairwise
from math import ceil, prod

from tests.oracle.agreements import overlay
from tests.oracle.arithmetic import (
    ZERO,
    InvalidError,
    percent,
    rounded,
    rounded_down,
    shared_out,
)
from tests.oracle.debts import MANAGER
from tests.oracle.holder import Holder, Mark
from tests.oracle.pooling import Pool, class_of
from tests.oracle.tabulating import weighted
from tests.oracle.timekeeping import ONE_DAY, day_of, days_between
from tests.oracle.unit_dealer import Dealing, distribute


@dataclass
class UnitClass(Holder):
    """Its one mark and its losses are those of one unit."""

    issued: Fraction = ZERO  # N
    capital: Fraction = ZERO  # C
    accrual: Fraction = ZERO  # the management fee, unrounded
    accrued: Fraction = ZERO  # the performance fee that may still reverse
    locked_in: Fraction = ZERO
    offset: Fraction = ZERO
    paid: Fraction = ZERO  # a unit's distributions since the mark
    marked_at: Fraction = ZERO  # by the day count
    initial_price: Fraction = ZERO
    price: Fraction = ZERO  # the last
    paid_since_price: Fraction = ZERO
    claim: Fraction | None = None  # today's, of a priority class
    charged: tuple = (ZERO, ZERO)  # today


class UnitFund(Pool):
    def held(self, key):
        return sum((parcel.units for parcel in self.holders.get(key, ())), ZERO)

    def terms_today(self, share_class, investor=None):
        return overlay(self.agreed.on(self.now.day), investor, share_class)

    def scale_since(self, key):
        """The date of the amendment that brought the stake's exit scale in."""
        since = date.min
        versions = [each for each in self.agreed.versions if each[0] <= self.now.day]
        for (_, earlier), (day, _) in pairwise(versions):
            since = day if isinstance(overlay(earlier, *key)["exit_charge"], str) else since
        return since

    def unit_places(self, share_class):
        return self.terms_today(share_class)["unit_decimals"]

    def as_price(self, share_class, value):
        is_down = self.terms_today(share_class)["price_rounding"] == "down"
        return (rounded_down if is_down else rounded)(value, self.terms["price_decimals"])

    def first_price(self, share_class):
        """An `initial_price` other than the default comes before a published one."""
        stated = Fraction(self.terms_today(share_class)["initial_price"])
        return super().first_price(share_class) if stated == 100 else stated

    def open_class(self, share_class):
        if share_class not in self.units:
            self.check_class(share_class)
            unit = self.units[share_class] = UnitClass(self.new_scheme(None, share_class))
            unit.initial_price = unit.price = self.first_price(share_class)
        return self.units[share_class]

    def price(self, share_class):
        """What the class deals at today."""
        unit = self.units.get(share_class)
        return self.as_price(share_class, unit.price if unit else self.first_price(share_class))

    def with_units(self):
        return {name: unit for name, unit in sorted(self.units.items()) if unit.issued}

    def net_assets(self):
        return sum(unit.capital - unit.accrued for unit in self.units.values())

    def certain_fees(self):
        return sum(self.money(unit.accrual) + unit.locked_in for unit in self.units.values())

    def value_before_dealing(self, valuation, _orders):
        if self.basis_of(valuation) == "after_dealing":
            raise InvalidError(f"{valuation['date']}: a unit fund valued after dealing")
        return self.less_balances(valuation)

    def size_of(self, order):
        """The units that a redemption or a transfer asks for."""
        name, amount = class_of(order), order.get("amount")
        held, scale = self.held(self.key_of(order)), 10 ** self.unit_places(name)
        if "units" in order:
            if (Fraction(order["units"]) * scale).denominator > 1:
                raise InvalidError(f"{order['ref']}: units with too many places")
            since = order.get("counted_on", day_of(order))
            return Fraction(order["units"]) * prod(self.splits_between(name, since, self.now.day))
        if amount == "all":
            return held
        if "%" in amount:
            return self.rounded_down(order, held * percent(amount))
        units = Fraction(ceil(Fraction(amount) / self.price(name) * scale), scale)
        return min(units, held) if Fraction(amount) <= self.worth(order, held) else units

    def worth(self, order, size):
        return self.money(size * self.price(class_of(order)))

    def rounded_down(self, order, size):
        return rounded_down(size, self.unit_places(class_of(order)))

    def resized(self, order, size):
        kept = {name: order[name] for name in order if name != "amount"}
        return kept | {"units": str(size), "counted_on": self.now.day}

    def between_days(self, event):
        """A split or a distribution."""
        if not (unit := self.units.get(class_of(event))):
            return
        if event["type"] == "distribution":
            distribute(self, event)
            return
        if (ratio := Fraction(event["amount"])).denominator > 1:
            raise InvalidError(f"{event['date']}: a split that is no whole number")
        self.splits.append(event)
        unit.issued *= ratio
        unit.scale(1 / ratio)
        for kept in ("paid", "paid_since_price", "price", "initial_price"):
            setattr(unit, kept, getattr(unit, kept) / ratio)
        for key, parcels in self.holders.items():
            if key.share_class == class_of(event):
                parcels[:] = [parcel._replace(units=parcel.units * ratio) for parcel in parcels]

    def open_day(self, day, value, is_fee_day):
        """Steps 1 to 6."""
        last, classes = self.start_day(day, value, is_fee_day), self.with_units()
        self.prices[day] = {}
        for name, unit in self.units.items():
            unit.charged, unit.claim = (ZERO, ZERO), None
            if not classes:  # a relaunch is on the terms of its day
                unit.scheme = self.new_scheme(None, name)
        left = [unit.capital for unit in classes.values()]
        so_far = {name: self.money(unit.accrual) for name, unit in classes.items()}
        weights = left if any(left) else [1] * len(left)
        parts = shared_out(value - self.certain_fees(), weights, self.places)
        for name, was, part in zip(classes, left, parts, strict=True):
            classes[name].capital = part
            self.accrue_management_fee(name, was, last)
        for junior in {
            u.scheme["priority"]["junior"] for u in classes.values() if u.scheme["priority"]
        }:
            self.give_priority(junior)
        for name, unit in classes.items():
            if unit.capital < 0:  # the fees never exceed what the class has
                unit.accrual, unit.capital = max(unit.accrual + unit.capital, ZERO), ZERO
            self.bear(name, "management_fee", self.money(unit.accrual) - so_far[name])
            self.strike_price(name)
            if is_fee_day and self.ends_performance_period():
                self.charge_performance_fee(name, unit)

    def bear(self, share_class, fee, amount):
        each = rounded(amount / self.units[share_class].issued, 12)
        for key in self.holders:
            if key.share_class == share_class:
                tally = self.tallies[key]
                setattr(tally, fee, getattr(tally, fee) + each * self.held(key))

    def accrue_management_fee(self, name, left, last):
        unit, now = self.units[name], self.now
        so_far, base = self.money(unit.accrual), unit.scheme["management_fee_on"]

        def fee(management_fee, capital, years):
            return unit.yearly_rate(management_fee, capital + so_far) * (capital + so_far) * years

        def by_day(capital, days):
            return sum(
                fee(overlay(terms, None, name)["management_fee"], capital, self.length(run))
                for terms, run in groupby(days, self.agreed.on)
            )

        if base == "daily":
            unit.accrual += by_day(left, days_between(last.through, now.day - ONE_DAY))
            unit.accrual += by_day(unit.capital, days_between(now.day - ONE_DAY, now.through))
        else:
            capital = left if base == "opening" else unit.capital
            unit.accrual += fee(unit.scheme["management_fee"], capital, now.counted - last.counted)
        unit.capital -= self.money(unit.accrual) - so_far

    def seniors_of(self, junior):
        return {
            name: unit
            for name, unit in self.with_units().items()
            if (unit.scheme["priority"] or {}).get("junior") == junior
        }

    def give_priority(self, junior_name):
        seniors, junior = self.seniors_of(junior_name).values(), self.with_units().get(junior_name)
        group = [*seniors, junior] if junior else seniors
        total = sum(unit.capital for unit in group)
        marked = sum(unit.issued * unit.marks[0].cost for unit in group)
        r = (
            (total + sum(unit.issued * unit.paid for unit in group)) / marked - 1
            if marked
            else ZERO
        )
        for unit in seniors:
            corridor, t, held = unit.scheme["priority"], self.now.counted - unit.marked_at, r
            if "at_least" in corridor:
                held = max(held, percent(corridor["at_least"]) * t)
            if "at_most" in corridor:
                held = min(held, percent(corridor["at_most"]) * t)
            claim = unit.issued * (unit.marks[0].cost * (1 + held) - unit.paid)
            unit.claim = max(self.money(claim), ZERO)
        parts = [unit.claim for unit in seniors]
        if not junior and not any(parts):
            return
        if total < sum(parts) or not junior:
            parts = shared_out(total, parts, self.places)
        for unit, part in zip(seniors, parts, strict=True):
            unit.capital = part
        if junior:
            junior.capital = total - sum(parts)

    def fee_before_offset(self, unit):
        """round(N x f)."""
        gross = unit.capital / unit.issued + unit.paid
        return self.money(unit.issued * unit.performance_fee(gross, ZERO, self.now))

    def performance_fee(self, unit):
        return min(max(self.fee_before_offset(unit) - unit.offset, ZERO), unit.capital)

    def strike_price(self, name):
        """Steps 4 and 5."""
        unit = self.units[name]
        standing, unit.accrued = unit.accrued, self.performance_fee(unit)
        self.bear(name, "performance_fee", unit.accrued - standing)
        unit.price = self.as_price(name, (unit.capital - unit.accrued) / unit.issued)
        unit.paid_since_price = ZERO
        self.prices[self.now.day][name] = unit.price

    def set_mark(self, unit, price, losses=()):
        unit.marks, unit.losses = [Mark(price, self.now.clock, self.now.day)], list(losses)
        unit.marked_at, unit.paid, unit.offset = self.now.counted, ZERO, ZERO

    def start_class(self, name, is_opening):
        """Its first units set a new mark, unless they bring one from an earlier system."""
        unit, now = self.units[name], self.now
        self.set_mark(unit, unit.initial_price if is_opening else unit.price)
        if brought := is_opening and self.initial_mark(name):
            unit.marks = [self.mark_brought_in(brought)]
            unit.marked_at -= self.length(days_between(unit.marks[0].day, now.through))

    def charge_performance_fee(self, name, unit):
        unit.charged = ZERO, unit.accrued
        unit.capital, unit.accrued = unit.capital - unit.accrued, ZERO
        period = self.performance_period(self.now.day)
        unit.start_marks_again(unit.price + unit.paid, self.now, period)
        self.set_mark(unit, unit.price, unit.losses)
        if unit.claim and unit.capital < unit.claim and unit.scheme["priority"].get("cumulative"):
            self.set_mark(unit, self.as_price(name, unit.claim / unit.issued))

    def deal_day(self, orders, _valuation, takes_subscriptions):
        Dealing(self).deal(orders, takes_subscriptions)

    def close_day(self, is_fee_day):
        """Step 8, and the day's figures."""
        day = self.now.day
        for name, unit in sorted(self.units.items()):
            if is_fee_day or not self.holders:
                unit.charged = self.money(unit.accrual), unit.charged[1] + unit.locked_in
                unit.accrual = unit.locked_in = ZERO
            self.owe(day, "fees", MANAGER, sum(unit.charged))
            if name in self.prices[day] or any(unit.charged):
                self.class_rows.append(
                    {
                        "date": day,
                        "share_class": name,
                        "price": self.prices[day].get(name),
                        "units": unit.issued,
                        "net_assets": unit.capital - unit.accrued,
                        "management_fee_accrued": self.money(unit.accrual),
                        "performance_fee_accrued": unit.accrued + unit.locked_in,
                        "management_fee_charged": unit.charged[0],
                        "performance_fee_charged": unit.charged[1],
                        "mark": unit.marks[0].cost,
                    }
                )
        self.rows[day] = weighted([self.row(key, is_fee_day) for key in sorted(self.tallies)])

    def row(self, key, is_fee_day):
        tally, held = self.tallies[key], self.held(key)
        value = self.money(held * self.units[key.share_class].price)
        fees = self.money(tally.management_fee), self.money(tally.performance_fee)
        return tally.row(key, self.now.day, is_fee_day, value, *fees) | {
            "units": held,
            "loss_carried": self.money(held * self.units[key.share_class].carried),
            "management_fee_accrued": None,
            "performance_fee_accrued": None,
            "management_fee_charged": None,
            "performance_fee_charged": None,
        }
