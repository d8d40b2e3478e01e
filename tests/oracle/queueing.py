"""Which orders deal on a day: dealing days, suspensions, cash, gates and savings plans."""

from fractions import Fraction

from tests.oracle.arithmetic import ZERO, percent
from tests.oracle.timekeeping import day_of, period_of

CONTROLS = ("suspend", "resume", "plan", "gate")


def is_switch(order):
    return order["type"] == "transfer" and order["to"] == order["investor"]


def counts_as(order):
    return "redemption" if is_switch(order) else order["type"]


def controls(fund, day, *types):
    """Those dated up to that day, the latest last."""
    return sorted((e for e in fund.controls if e["type"] in types and day_of(e) <= day), key=day_of)


def is_suspended(fund, kind, day):
    latest = controls(fund, day, "suspend", "resume")[-1:]
    return kind in ("subscription", "redemption") and any(e["type"] == "suspend" for e in latest)


def is_dealing_day(fund, kind, day, is_fee_day):
    if not fund.holders:
        return True
    if frequency := fund.agreed.on(day).get(f"{kind}_days"):
        longer = period_of(day, frequency, fund.terms["year_end_month"])
        return is_fee_day and fund.period(day).last == longer.last
    return is_fee_day or fund.terms["dealing"] != "fee_day"


def is_open(fund, kind, day, is_fee_day):
    return is_dealing_day(fund, kind, day, is_fee_day) and not is_suspended(fund, kind, day)


def has_its_day(fund, order, day, is_fee_day):
    is_ripe = day_of(order) <= day and fund.agreed.earliest_day(order) <= day
    return is_ripe and is_open(fund, counts_as(order), day, is_fee_day)


def is_paid_for(fund, order, day):
    if order["type"] != "subscription" or not fund.agreed.on(day)["subscriptions_need_cash"]:
        return True
    return fund.accounts.paid_in(order["investor"], day) >= Fraction(order["amount"])


def plans_in_force(fund, day):
    latest = {plan["investor"]: plan for plan in controls(fund, day, "plan")}
    return [plan for _, plan in sorted(latest.items()) if str(day) <= plan.get("until", str(day))]


def planned(fund, day):
    """The subscriptions that savings plans make, once all other orders have had their turn."""
    orders = []
    for plan in plans_in_force(fund, day):
        amount = fund.accounts.paid_in(plan["investor"], day) - sum(
            Fraction(order["amount"])
            for order in fund.waiting
            if (order["type"], order["investor"]) == ("subscription", plan["investor"])
            and day_of(order) <= day
        )
        if amount > 0:
            made = {"type": "subscription", "date": str(day), "ref": f"{plan['ref']}/{day}"}
            orders.append(plan | made | {"amount": str(amount)})
    return orders


def gate_of(fund, day):
    return next((each for each in controls(fund, day, "gate") if day_of(each) == day), None)


def through_the_gate(fund, orders):
    """The orders, or the parts of them, that deal today. The rest go back to wait."""
    day = fund.now.day
    if not (gate := gate_of(fund, day)):
        return orders
    limit = fund.money(percent(gate["amount"]) * fund.net_assets())
    redemptions = [order for order in orders if order["type"] == "redemption"]
    sizes, left = {}, {}
    for order in sorted(redemptions, key=lambda order: (order["date"], order["ref"])):
        key = fund.key_of(order)
        held = left.setdefault(key, fund.held(key))
        sizes[order["ref"]] = min(fund.size_of(order), held)
        left[key] -= sizes[order["ref"]]
    total = sum((fund.worth(order, sizes[order["ref"]]) for order in redemptions), ZERO)
    if total <= limit:
        return orders
    fund.gated_days.append(day)
    dealing = []
    for order in orders:
        if counts_as(order) != "redemption":
            dealing.append(order)
        elif size := sizes.get(order["ref"]):
            part = fund.rounded_down(order, size * limit / total)
            dealing += [fund.resized(order, part)] if part else []
            is_all = order.get("amount") == "all"
            fund.waiting.append(order if is_all else fund.resized(order, size - part))
        else:
            fund.waiting.append(order)
    return dealing
