"""What a day's orders, and a distribution, do to a unit fund."""

from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.oracle.agreements import overlay
from tests.oracle.arithmetic import ZERO, InvalidError, percent, rounded_down, shared_out
from tests.oracle.debts import MANAGER
from tests.oracle.exit_scale import exit_rate
from tests.oracle.pooling import INCOMING, Key, class_of
from tests.oracle.queueing import is_paid_for, is_switch, planned, through_the_gate
from tests.oracle.timekeeping import day_of, months_after


class Parcel(NamedTuple):
    bought: date
    units: Fraction
    cost: Fraction


class Exit(NamedTuple):
    """A redemption or a transfer, with the parcels that it took."""

    order: dict
    units: Fraction
    parcels: list


def receiver_of(order):
    return Key(order["to"], order.get("to_class", class_of(order)))


def months_between(first, last):
    months = (last.year - first.year) * 12 + last.month - first.month
    return months - (months_after(first, months) > last)


class Dealing:
    """Step 7 of one day."""

    def __init__(self, fund):
        self.fund, self.day = fund, fund.now.day
        self.moved = set()  # the classes that issued or redeemed units, or got a part of charges
        self.charges_for_the_fund = ZERO

    def deal(self, orders, takes_subscriptions):
        fund = self.fund
        orders = sorted(orders, key=lambda order: (order["date"], order["ref"]))
        for order in (each for each in orders if each["type"] == "opening"):
            self.open(order)
        for name in sorted({class_of(each) for each in orders if each["type"] == "opening"}):
            fund.strike_price(name)
            for deal in (each for each in fund.deals if each["share_class"] == name):
                deal["price"] = fund.price(name)
        orders = [each for each in orders if each["type"] != "opening"]
        fund.waiting += [order for order in orders if not self.has_prices(order)]
        orders = through_the_gate(fund, list(filter(self.has_prices, orders)))

        exits = [self.take(order) for order in orders if order["type"] not in INCOMING]
        exits = list(filter(None, exits))
        amounts = self.redeem_from_classes(exits)
        for each, amount in zip(exits, amounts, strict=True):
            self.pay_out(each, amount)
        for each, amount in zip(exits, amounts, strict=True):
            if is_switch(each.order):
                self.switch_in(each, amount)
        for order in (each for each in orders if each["type"] in INCOMING):
            if is_paid_for(fund, order, self.day):
                self.subscribe(order)
            else:
                fund.waiting.append(order)
        for order in planned(fund, self.day) if takes_subscriptions else ():
            if self.has_prices(order):
                self.subscribe(order)
        self.share_charges()
        for name, unit in fund.with_units().items():
            if name in self.moved and fund.performance_fee(unit) > unit.accrued:
                unit.offset = fund.fee_before_offset(unit) - unit.accrued

    def has_prices(self, order):
        touched = {class_of(order), order.get("to_class", class_of(order))}
        return all(map(self.fund.price, touched))

    def record(self, order, key, kind, units, amount, **figures):
        fund = self.fund
        price = fund.prices[self.day].setdefault(key.share_class, fund.price(key.share_class))
        fund.deals.append(
            key._asdict()
            | {"date": self.day, "order_date": day_of(order), "ref": order["ref"], "type": kind}
            | {"amount": amount, "units": units, "price": price}
            | dict.fromkeys(("charge", "management_fee", "performance_fee", "cash", "tax"), ZERO)
            | figures
        )

    def add(self, key, parcels, amount):
        held = self.fund.holders.get(key, [])
        self.fund.holders[key] = sorted(held + parcels, key=lambda parcel: parcel.bought)
        self.fund.tallies[key].subscriptions += amount

    def issue(self, key, parcels, invested, is_opening=False):
        fund, name = self.fund, key.share_class
        unit = fund.open_class(name)
        if not unit.issued:
            unit.price = fund.price(name)
            fund.start_class(name, is_opening)
            for senior in () if is_opening else fund.seniors_of(name).values():
                fund.set_mark(senior, senior.price)
        unit.issued += sum(parcel.units for parcel in parcels)
        unit.capital += invested
        self.add(key, parcels, invested)
        self.moved.add(name)

    def open(self, order):
        fund, key, units = self.fund, self.fund.key_of(order), Fraction(order["units"])
        amount = fund.money(units * fund.open_class(key.share_class).initial_price)
        bought = date.fromisoformat(order.get("held_since", str(self.day)))
        self.issue(key, [Parcel(bought, units, Fraction(order.get("cost", amount)))], amount, True)
        self.record(order, key, "opening", units, amount)

    def buys(self, share_class, money, price):
        """The units, and the money that the class takes for them."""
        units = rounded_down(money / price, self.fund.unit_places(share_class))
        is_returned = self.fund.terms_today(share_class)["remainder"] == "investor"
        return units, self.fund.money(units * price) if is_returned else money

    def charge(self, key, amount):
        if self.fund.terms_today(key.share_class)["charges_to"] == "fund":
            self.charges_for_the_fund += amount
        else:
            self.fund.owe(self.day, "fees", MANAGER, amount)

    def subscribe(self, order):
        fund, key = self.fund, self.fund.key_of(order)
        name, is_paid = key.share_class, order["type"] == "subscription"
        price, charge = fund.price(name), fund.entry_charge(order, self.day)
        until = fund.terms_today(name).get("initial_price_until", "")
        if is_paid and str(self.day) <= str(until) and name in fund.units:
            price = fund.as_price(name, fund.units[name].initial_price)
        units, invested = self.buys(name, Fraction(order["amount"]) - charge, price)
        if not units:
            return
        amount = invested + charge
        self.issue(key, [Parcel(self.day, units, amount)], invested)
        fund.owe(
            self.day, *("subscriptions", key.investor) if is_paid else ("fees", MANAGER), -amount
        )
        self.charge(key, charge)
        fund.refer(order, charge * (fund.terms_today(name)["charges_to"] == "manager"))
        figures = {"charge": charge, "price": price, "cash": amount if is_paid else ZERO}
        self.record(order, key, order["type"], units, amount, **figures)

    def take(self, order):
        """Takes the order's units off the register, and a transfer's to their receiver."""
        fund, key = self.fund, self.fund.key_of(order)
        asked = fund.size_of(order)
        if asked > fund.held(key) or not fund.held(key):
            fund.short.append(order["ref"])
        if not (units := min(asked, fund.held(key))):
            return None
        worth, to = fund.worth(order, units), order["type"] == "transfer" and receiver_of(order)
        if to and (to == key or not (is_switch(order) or to.share_class == key.share_class)):
            raise InvalidError(f"{self.day}: {order['ref']} cannot go to that stake")
        if is_switch(order) and not self.buys(to.share_class, worth, fund.price(to.share_class))[0]:
            return None
        taken, kept, wanted = [], [], units
        for parcel in fund.holders.pop(key):
            if wanted >= parcel.units and (wanted or not kept):
                taken.append(parcel)
            elif wanted:
                cost = fund.money(parcel.cost * wanted / parcel.units)
                taken.append(Parcel(parcel.bought, wanted, cost))
                kept.append(Parcel(parcel.bought, parcel.units - wanted, parcel.cost - cost))
            else:
                kept.append(parcel)
            wanted = max(wanted - parcel.units, ZERO)
        if kept:
            fund.holders[key] = kept
        if to and not is_switch(order):
            sold = "cost" in order and [Parcel(self.day, units, Fraction(order["cost"]))]
            self.add(to, sold or taken, worth)
        return Exit(order, units, taken)

    def redeem_from_classes(self, exits):
        """Gives each exit's amount."""
        fund = self.fund
        amounts = [fund.worth(each.order, each.units) for each in exits]
        for name, unit in fund.with_units().items():
            leaving = [
                k
                for k, (order, _, _) in enumerate(exits)
                if class_of(order) == name and (order["type"] == "redemption" or is_switch(order))
            ]
            units = [exits[k].units for k in leaving]
            part = sum(units) / unit.issued
            is_overdrawn = sum(amounts[k] for k in leaving) > unit.capital - unit.accrued
            if part > Fraction(9, 10) or is_overdrawn:
                total = fund.money((unit.capital - unit.accrued) * part)
                for k, amount in zip(leaving, shared_out(total, units, fund.places), strict=True):
                    amounts[k] = amount
            locked_in = fund.money(unit.accrued * part)
            unit.accrued -= locked_in
            unit.locked_in += locked_in
            unit.offset = fund.money(unit.offset * (1 - part))
            unit.capital -= locked_in + sum(amounts[k] for k in leaving)
            unit.issued -= sum(units)
            self.moved |= {name} if leaving else set()
        return amounts

    def pay_out(self, exit_, amount):
        fund, (order, units, parcels) = self.fund, exit_
        key = fund.key_of(order)
        fund.tallies[key].redemptions += amount
        if order["type"] == "transfer":
            self.record(order, key, "transfer_out", units, amount)
            if not is_switch(order):
                self.record(order, receiver_of(order), "transfer_in", units, amount)
            return
        terms, price = fund.terms_today(key.share_class, key.investor), fund.price(key.share_class)
        if isinstance(scale := order.get("charge_rate", terms["exit_charge"]), str):
            charge = fund.money(amount * percent(scale))
        else:
            under_it = [p for p in parcels if max(p.bought, fund.launch) >= fund.scale_since(key)]
            parts = (p.units * price * exit_rate(scale, p.bought, self.day) for p in under_it)
            charge = min(fund.money(sum(parts)), amount)
        gain = amount - charge - sum(parcel.cost for parcel in parcels)
        tax = max(fund.money(percent(terms["gains_tax"]) * gain), ZERO)
        cash = amount - charge - tax
        fund.owe(self.day, "payouts", key.investor, cash)
        fund.owe(self.day, "tax", MANAGER, tax)
        self.charge(key, charge)
        self.record(order, key, "redemption", units, amount, charge=charge, tax=tax, cash=cash)
        shares = shared_out(amount - charge, [parcel.units for parcel in parcels], fund.places)
        fund.gains += [
            key._asdict()
            | parcel._asdict()
            | {"date": self.day, "ref": order["ref"], "proceeds": proceeds}
            | {"months_held": months_between(parcel.bought, self.day)}
            | {"gain": proceeds - parcel.cost}
            for parcel, proceeds in zip(parcels, shares, strict=True)
        ]

    def switch_in(self, exit_, amount):
        fund, (order, _, parcels) = self.fund, exit_
        to = receiver_of(order)
        units, invested = self.buys(to.share_class, amount, fund.price(to.share_class))
        if not units:
            raise InvalidError(f"{self.day}: the last holders' switch buys no units")
        parts = shared_out(
            units, [each.units for each in parcels], fund.unit_places(to.share_class)
        )
        moved = [each._replace(units=part) for each, part in zip(parcels, parts, strict=True)]
        self.issue(to, moved, invested)
        fund.owe(self.day, "payouts", to.investor, amount - invested)
        self.record(order, to, "transfer_in", units, invested, cash=amount - invested)

    def share_charges(self):
        fund, classes = self.fund, self.fund.with_units()
        capitals = [unit.capital for unit in classes.values()]
        if not any(capitals):
            fund.owe(self.day, "fees", MANAGER, self.charges_for_the_fund)
            return
        fund.charges_kept.append((self.day, self.charges_for_the_fund))
        parts = shared_out(self.charges_for_the_fund, capitals, fund.places)
        for name, part in zip(classes, parts, strict=True):
            classes[name].capital += part
            self.moved |= {name} if part else set()


def distribute(fund, distribution):
    """To the holders of the last valuation day, into the rows of the next."""
    name, ex_date = class_of(distribution), day_of(distribution)
    unit, per_unit = fund.units[name], Fraction(distribution["amount"])
    if not unit.issued:
        return
    if per_unit >= unit.price - unit.paid_since_price:
        raise InvalidError(f"{ex_date}: a distribution of the whole price")
    unit.paid += per_unit
    unit.paid_since_price += per_unit
    for key in sorted(key for key in fund.holders if key.share_class == name):
        amount = fund.money(fund.held(key) * per_unit)
        rate = percent(overlay(fund.agreed.on(ex_date), *key)["distribution_tax"])
        tax = fund.money(rate * amount)
        unit.capital -= amount
        fund.tallies[key].distributions += amount
        fund.owe(ex_date, "payouts", key.investor, amount - tax)
        fund.owe(ex_date, "tax", MANAGER, tax)
        paid = {"date": ex_date, "ref": distribution["ref"], "investor": key.investor}
        paid |= {"type": "distribution", "amount": amount, "charge": ZERO, "tax": tax}
        fund.payments += [paid] if amount else []
    if unit.capital < 0:
        raise InvalidError(f"{ex_date}: a distribution of more than the class has")
