"""What each order and each distribution does to a fund."""

from datetime import date
from fractions import Fraction
from math import prod

from tests.oracle.agreements import FEE_TERMS, overlay
from tests.oracle.arithmetic import ZERO, InvalidError, percent, rounded
from tests.oracle.debts import MANAGER
from tests.oracle.exit_scale import (
    HELD_BEFORE_THE_SCALE,
    Parcel,
    exit_rate,
    joined,
    oldest_first,
    worth,
)
from tests.oracle.pooling import INCOMING, Key, class_of
from tests.oracle.timekeeping import day_of


def is_in_money(order):
    return "units" not in order and order["amount"] != "all" and "%" not in order["amount"]


def inflow(fund, orders, day):
    """What a valuation after dealing includes of these orders."""
    total = ZERO
    for order in orders:
        if order["type"] in INCOMING:
            total += Fraction(order["amount"]) - fund.entry_charge(order, day)
        elif order["type"] == "redemption":
            if not is_in_money(order):
                raise InvalidError(f"{day}: {order['ref']} needs a value before dealing")
            total -= Fraction(order["amount"])
    return total


def deal(fund, order):
    """Deals one order on the day that the fund has open."""
    fund.open_class(class_of(order))
    {"redemption": _redemption, "transfer": _transfer}.get(order["type"], _incoming)(fund, order)


def _record(fund, order, key, kind, amount, charge=ZERO, fees=(ZERO, ZERO)):
    price = fund.prices[fund.now.day][key.share_class]
    invested = amount - charge if kind == "subscription" else amount
    fund.deals.append(
        key._asdict()
        | {
            "date": fund.now.day,
            "order_date": day_of(order),
            "ref": order["ref"],
            "type": kind,
            "amount": amount,
            "charge": charge,
            "management_fee": fees[0],
            "performance_fee": fees[1],
            "price": price,
            "units": rounded(invested / price, 4),
            "cash": {"subscription": amount, "redemption": amount - charge}.get(kind, ZERO),
            "tax": ZERO,
        }
    )


def _incoming(fund, order):
    day, key, amount = fund.now.day, fund.key_of(order), Fraction(order["amount"])
    charge = fund.entry_charge(order, day)
    since = date.fromisoformat(order.get("held_since", str(day)))
    mark = fund.mark_brought_in(order["mark"], order.get("marked_on")) if "mark" in order else None
    _invest(fund, key, amount - charge, [Parcel(since, amount - charge)], mark)
    if loss := order.get("loss_carried"):
        fund.holders[key].carry(Fraction(loss), fund.performance_period(day))
    if order["type"] == "subscription":
        fund.owe(day, "subscriptions", key.investor, -amount)
        fund.owe(day, "fees", MANAGER, charge)
        fund.refer(order, charge)
    elif order["type"] == "rebate":
        fund.owe(day, "fees", MANAGER, -amount)
    _record(fund, order, key, order["type"], amount, charge)


def _receive(fund, key, amount, parcels):
    """The stake, new if need be, with these parcels among its own."""
    net = fund.quote(key).net
    holder = fund.holders.setdefault(key, fund.newcomer(*key))
    holder.parcels = joined(holder.parcels, net, parcels)
    fund.tallies[key].subscriptions += amount
    return holder


def _invest(fund, key, amount, parcels, mark=None):
    if not amount:  # all of it went in the charge, which still makes a row
        fund.tallies[key].subscriptions += amount
        return
    shares = amount * fund.total_shares() / fund.value if fund.holders else amount
    _receive(fund, key, amount, parcels).add(shares, amount, fund.now, mark)
    fund.value += amount


def asked_for(fund, order, net):
    if "units" in order:
        price = fund.prices[fund.now.day][class_of(order)]
        splits = fund.splits_between(class_of(order), day_of(order), fund.now.day)
        units = Fraction(order["units"]) * prod(splits)
        return net if units >= rounded(net / price, 4) else min(fund.money(units * price), net)
    if order["amount"] == "all":
        return net
    if "%" in order["amount"]:
        return fund.money(net * percent(order["amount"]))
    return Fraction(order["amount"])


def _wanted(fund, order, net):
    """W: the money that the order comes to, at most net."""
    amount = asked_for(fund, order, net)
    if amount > net or not amount:
        fund.short.append(order["ref"])
    return min(amount, net)


def _withdraw(fund, key, amount, day):
    """Takes W and its share of both fees. Gives those, and the part of the stake that is left."""
    gross, management, performance, net = fund.quote(key)
    if amount >= net:
        left = ZERO
        fund.holders.pop(key, None)
    else:
        management = fund.money(management * amount / net)
        performance = fund.money(performance * amount / net)
        left = 1 - (amount + management + performance) / gross
        fund.holders[key].scale(left)
    if gross:
        fund.take_fees(key, management, performance)
        fund.owe(day, "fees", MANAGER, management + performance)
    fund.value -= amount
    if not fund.value:
        fund.holders.clear()  # holdings worth under half a minor unit leave with the last one
    return (management, performance), left


def _take_oldest(fund, key, net, amount):
    if not amount:
        return []
    taken, fund.holders[key].parcels = oldest_first(fund.holders[key].parcels, net, amount)
    return taken


def _redemption(fund, order):
    day, key = fund.now.day, fund.key_of(order)
    net = fund.quote(key).net
    amount = _wanted(fund, order, net)
    exit_charge = order.get("charge_rate", overlay(fund.agreed.on(day), *key)["exit_charge"])
    parts = _take_oldest(fund, key, net, amount)
    charge = fund.money(sum(part * exit_rate(exit_charge, since, day) for since, part in parts))
    fees, _ = _withdraw(fund, key, amount, day)
    if amount:
        fund.tallies[key].redemptions += amount
    fund.owe(day, "payouts", key.investor, amount - charge)
    fund.owe(day, "fees", MANAGER, charge)
    _record(fund, order, key, "redemption", amount, charge, fees)


def _transfer(fund, order):
    day, key = fund.now.day, fund.key_of(order)
    to = Key(order["to"], order.get("to_class", key.share_class))
    ordered_under = fund.agreed.on(day_of(order))
    old, new = (overlay(ordered_under, None, each.share_class) for each in (key, to))
    if to == key or old["exit_charge"] != new["exit_charge"]:
        raise InvalidError(f"{day}: {order['ref']} cannot go to that stake")
    fund.open_class(to.share_class)
    net, sender = fund.quote(key).net, fund.holders.get(key)
    amount = _wanted(fund, order, net)
    if sender and isinstance(overlay(fund.agreed.on(day), *key)["exit_charge"], str):
        sender.parcels = [HELD_BEFORE_THE_SCALE]
    if not amount:
        fees, _ = _withdraw(fund, key, amount, day)
    elif str(order.get("crystallise")).lower() == "false":
        fees = ZERO, ZERO
        receiver = _receive(fund, to, amount, worth(sender.parcels, amount))
        differs = any(sender.scheme[term] != receiver.scheme[term] for term in FEE_TERMS)
        if differs or to.share_class != key.share_class:
            raise InvalidError(f"{day}: {order['ref']} needs the same class and fee terms")
        sender.hand_over(amount / net, receiver)
        if amount == net:
            del fund.holders[key]
    elif to.investor == key.investor:
        gap = sender.gap(net, fund.now)
        fees, _ = _withdraw(fund, key, amount, day)
        _invest(fund, to, amount, worth(sender.parcels, amount))
        fund.holders[to].carry(gap * amount / net, fund.performance_period(day))
    else:
        _take_oldest(fund, key, net, amount)
        fees, _ = _withdraw(fund, key, amount, day)
        _invest(fund, to, amount, [Parcel(day, amount)])
    if amount:
        fund.tallies[key].redemptions += amount
    _record(fund, order, key, "transfer_out", amount, fees=fees)
    _record(fund, order, to, "transfer_in", amount)


def distribute(fund, distribution):
    """At the figures of the last valuation day, into the rows of the next."""
    share_class, ex_date = class_of(distribution), day_of(distribution)
    if share_class not in fund.units:
        return
    per_unit, period = Fraction(distribution["amount"]), fund.performance_period(ex_date)
    unit_net = fund.unit_net(share_class)
    split = prod(fund.splits_between(share_class, fund.now.day, ex_date))
    price = fund.prices[fund.now.day][share_class] / split
    if share_class in fund.gone_ex:
        price = fund.published(unit_net * split) / split
    fund.gone_ex.add(share_class)
    if per_unit >= min(price, unit_net):
        raise InvalidError(f"{ex_date}: a distribution of the whole price")
    for key, holder in sorted(fund.holders.items()):
        net = fund.quote(key).net if key.share_class == share_class else ZERO
        if amount := fund.money(net * per_unit / price):
            gap = holder.gap(net, fund.now)
            _, left = _withdraw(fund, key, amount, ex_date)
            holder.carry(gap * (1 - left), period)
            fund.tallies[key].distributions += amount
            fund.owe(ex_date, "payouts", key.investor, amount)
            fund.payments.append(
                {
                    "date": ex_date,
                    "ref": distribution["ref"],
                    "investor": key.investor,
                    "type": "distribution",
                    "amount": amount,
                    "charge": ZERO,
                }
            )
    unit = fund.units[share_class]
    gap, left = unit.gap(unit_net, fund.now), 1 - per_unit / unit_net
    fund.scale_unit(share_class, left)
    unit.carry(gap * (1 - left), period)
