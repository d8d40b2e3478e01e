"""The terms as agreed and amended, and whose terms win."""

from datetime import date, timedelta

from tests.oracle.arithmetic import percent
from tests.oracle.timekeeping import day_of

STANDARD = ""  # the class that has the fund's own terms

DEFAULTS = {
    "fee_period": "monthly",
    "year_end_month": 12,
    "day_count": "periods",
    "price_decimals": 4,
    "dealing": "every_valuation",
    "settlement": "on_dealing",
    "management_fee": "1%",
    "performance_fee": [{"above": "15%", "rate": "10%"}, {"above": "25%", "rate": "20%"}],
    "management_fee_on": "closing",
    "performance_fee_on": "after_management_fee",
    "hurdle": "hard",
    "high_water_mark": False,
    "loss_memory_years": "never",
    "benchmark": "none",
    "only_on_gains": False,
    "entry_charge": "0%",
    "entry_charge_on": "paid",
    "exit_charge": "0%",
    "cut_off": None,
    "subscription_notice_days": 0,
    "redemption_notice_days": 0,
    "subscriptions_need_cash": False,
    "initial_price": "100",
    "fees_by": "investor",
    "unit_decimals": 4,
    "price_rounding": "nearest",
    "remainder": "fund",
    "charges_to": "manager",
    "gains_tax": "0%",
    "distribution_tax": "0%",
    "priority": None,
    "distributors": {},
    "classes": {},
    "investors": {},
}
PERFORMANCE_TERMS = (
    "performance_fee",
    "performance_fee_on",
    "hurdle",
    "high_water_mark",
    "loss_memory_years",
    "benchmark",
    "only_on_gains",
    "priority",
)
FEE_TERMS = ("management_fee", "management_fee_on", *PERFORMANCE_TERMS)


def overlay(terms, investor, share_class):
    """A stake's terms. A reference unit has no investor."""
    return terms | terms["classes"].get(share_class, {}) | terms["investors"].get(investor, {})


def performance_part(scheme):
    return {term: scheme[term] for term in PERFORMANCE_TERMS}


class Agreements:
    """Each version of the terms, with the date that it bears."""

    def __init__(self, terms):
        self.versions = [(date.min, DEFAULTS | terms)]

    def amend(self, day, terms):
        self.versions.append((day, DEFAULTS | terms))
        self.versions.sort(key=lambda version: version[0])

    def on(self, day):
        return [terms for since, terms in self.versions if since <= day][-1]

    def classes_as_brought_in(self):
        latest_first = (terms["classes"] for _, terms in reversed(self.versions))
        return {name: own for classes in latest_first for name, own in classes.items()}

    def during(self, first, last):
        return [self.on(first), *(terms for day, terms in self.versions if first < day <= last)]

    def highest_charge(self, order):
        """The highest rate that the order's class, or its investor, has for such an order."""
        term = "exit_charge" if order["type"] == "redemption" else "entry_charge"
        terms, rates = self.on(day_of(order)), []
        for investor in (None, order["investor"]):
            stated = overlay(terms, investor, order.get("class", STANDARD))[term]
            rates += [stated] if isinstance(stated, str) else [step["rate"] for step in stated]
        return max(map(percent, rates))

    def earliest_day(self, order):
        if order["type"] not in ("subscription", "redemption"):
            return day_of(order)
        terms = self.on(day_of(order))
        is_late = bool(terms["cut_off"]) and order.get("time", "") >= terms["cut_off"]
        return day_of(order) + timedelta(is_late + terms[f"{order['type']}_notice_days"])
