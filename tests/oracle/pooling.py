"""What both kinds of fund have: terms, clocks, accounts and waiting orders."""

import copy
from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.oracle.agreements import STANDARD, Agreements, overlay, performance_part
from tests.oracle.arithmetic import PLACES, ZERO, InvalidError, percent, rounded
from tests.oracle.debts import DEALING, DISTRIBUTIONS, Accounts, Movement
from tests.oracle.holder import Mark
from tests.oracle.queueing import has_its_day, is_open, is_paid_for, planned
from tests.oracle.tabulating import Tally
from tests.oracle.timekeeping import (
    ONE_DAY,
    Levels,
    Moment,
    day_length,
    day_of,
    days_between,
    period_of,
)

INCOMING = ("subscription", "opening", "rebate")
ORDERS = (*INCOMING, "redemption", "transfer")


class Key(NamedTuple):
    """Names a stake."""

    investor: str
    share_class: str = STANDARD


def class_of(event):
    return event.get("class", STANDARD)


def dealing_order(order):
    return order["date"], order["type"] not in INCOMING, order["ref"]


class Pool:
    def __init__(self, terms):
        self.agreed = Agreements(terms)
        # The versions that rule this fee period and this performance period.
        self.terms = self.performance_terms = self.agreed.on(date.min)
        self.places = PLACES[terms["currency"]]
        self.levels, self.accounts = Levels(), Accounts()
        self.first_prices, self.splits, self.controls = {}, [], []
        self.launch = self.now = None
        self.holders, self.tallies = {}, defaultdict(Tally)
        self.units = {}  # for each class that has dealt, one unit of it
        self.waiting, self.short = [], []
        self.rows, self.prices = {}, {}  # by day; a day's prices by class
        self.values_before_dealing = {}
        self.deals, self.payments, self.fee_days, self.gated_days = [], [], [], []
        self.class_rows, self.gains, self.referrals, self.charges_kept = [], [], [], []

    def trial(self):
        """A copy to try a day on."""
        twin = copy.copy(self)
        vars(twin).update(
            rows={}, prices=dict([*self.prices.items()][-1:]), values_before_dealing={}
        )
        listings = "deals", "payments", "fee_days", "class_rows", "gains", "referrals"
        vars(twin).update({name: [] for name in (*listings, "charges_kept")})
        shared = [self.agreed, self.levels, self.controls, self.accounts.cash]
        shared += [*self.accounts.dues, *self.waiting]
        return copy.deepcopy(twin, {id(each): each for each in shared})

    @staticmethod
    def key_of(order):
        return Key(order["investor"], class_of(order))

    def money(self, value):
        return rounded(value, self.places)

    def period(self, day):
        return period_of(day, self.terms["fee_period"], self.terms["year_end_month"])

    def performance_period(self, day):
        frequency = self.terms.get("performance_period", self.terms["fee_period"])
        return period_of(day, frequency, self.terms["year_end_month"])

    def ends_performance_period(self):
        return self.now.through == self.performance_period(self.now.day).last

    def length(self, days):
        counting = [self.terms[term] for term in ("day_count", "fee_period", "year_end_month")]
        return sum(day_length(day, *counting) for day in days)

    def moment(self, day, is_fee_day):
        period, last = self.period(day), self.now
        through = period.last if is_fee_day else day
        counted = last.counted + self.length(days_between(last.through, through)) if last else ZERO
        return Moment(day, through, period.clock(through), counted, self.levels)

    def mark_brought_in(self, cost, marked_on=None):
        """A mark of an earlier system: unless dated, of the last end of a performance period."""
        day = self.performance_period(self.now.day + ONE_DAY).first - ONE_DAY
        day = date.fromisoformat(marked_on) if marked_on else day
        if day > self.now.day:
            raise InvalidError(f"{day}: a mark of a day to come")
        clock = self.now.clock if day == self.now.day else self.period(day).clock(day)
        return Mark(Fraction(cost), clock, day)

    def initial_mark(self, share_class):
        """The fund's own is only for the classes that start with the fund, at its price."""
        terms, is_launch = self.agreed.on(self.now.day), self.launch == self.now.day
        own = terms["classes"].get(share_class, {})
        inherited = terms.get("initial_mark") if is_launch and "initial_price" not in own else None
        return own.get("initial_mark", inherited)

    def first_price(self, share_class):
        stated = overlay(self.agreed.on(self.now.day), None, share_class)["initial_price"]
        published = not self.initial_mark(share_class) and self.first_prices.get(share_class)
        return published or Fraction(stated)

    def new_scheme(self, investor, share_class):
        """A newcomer's terms. Its investor's own, and a new class's, apply at once."""

        def scheme(terms):
            at_once = {
                "classes": self.agreed.classes_as_brought_in() | terms["classes"],
                "investors": self.agreed.on(self.now.day)["investors"],
            }
            return overlay(terms | at_once, investor, share_class)

        return scheme(self.terms) | performance_part(scheme(self.performance_terms))

    def everyone(self):
        """All that pay fees."""
        return {Key(None, share_class): unit for share_class, unit in self.units.items()}

    def adopt_amendments(self):
        """After a fee day, the terms of the period that follows."""
        self.terms = self.agreed.on(self.now.through + ONE_DAY)
        if self.ends_performance_period():
            self.performance_terms = self.terms
        for key, holder in self.everyone().items():
            waiting = {} if self.ends_performance_period() else performance_part(holder.scheme)
            if waiting and key.investor is None:  # after a relaunch, it follows the new holders
                waiting = performance_part(self.new_scheme(*key))
            holder.scheme = overlay(self.terms, *key) | waiting
            if not holder.scheme["high_water_mark"]:
                holder.losses = []

    def check_class(self, share_class):
        if share_class not in (STANDARD, *self.agreed.on(self.now.day)["classes"]):
            raise InvalidError(f"{self.now.day}: no class {share_class!r}")

    def owe(self, day, account, investor, amount):
        if amount and self.agreed.on(day)["settlement"] == "posted":
            turn = DEALING if day == self.now.day else DISTRIBUTIONS
            self.accounts.dues.append(Movement(day, account, investor, amount, turn))

    def refer(self, order, managers_charge):
        """Notes a deal that names a distributor."""
        if name := order.get("distributor"):
            if name not in self.agreed.on(day_of(order))["distributors"]:
                raise InvalidError(f"{order['ref']}: no distributor {name}")
            self.referrals.append((self.now.day, name, self.key_of(order), managers_charge))

    def price_list(self):
        return [
            {"date": day, "share_class": share_class, "price": price}
            for day, prices in self.prices.items()
            for share_class, price in sorted(prices.items())
        ]

    def splits_between(self, share_class, after, through):
        return [
            Fraction(split["amount"])
            for split in self.splits
            if class_of(split) == share_class and after < day_of(split) <= through
        ]

    def entry_charge(self, order, day):
        if order["type"] != "subscription":
            return ZERO
        terms, amount = overlay(self.agreed.on(day), *self.key_of(order)), Fraction(order["amount"])
        stated = order.get("charge_rate", terms["entry_charge"])
        if not isinstance(stated, str):
            stated = [step["rate"] for step in stated if amount >= Fraction(step["at_least"])][-1]
        rate = percent(stated)
        if terms["entry_charge_on"] == "invested":
            rate /= 1 + rate
        return self.money(amount * rate)

    def due(self, day, is_fee_day):
        """The waiting orders whose day this is, by date."""
        ripe = [order for order in self.waiting if has_its_day(self, order, day, is_fee_day)]
        return sorted(ripe, key=dealing_order)

    def planned(self, day, is_fee_day):
        return planned(self, day) if is_open(self, "subscription", day, is_fee_day) else []

    def basis_of(self, valuation):
        return valuation.get("basis", self.agreed.on(day_of(valuation))["valuation_basis"])

    def less_balances(self, valuation):
        """The valuation's amount, without the balances that a custodian's total holds."""
        day, value = day_of(valuation), Fraction(valuation["amount"])
        if self.basis_of(valuation) != "total_assets":
            return value
        if self.agreed.on(day)["settlement"] != "posted":
            raise InvalidError(f"{day}: total assets without posted cash")
        return value - self.accounts.total_before_dealing(day)

    def live(self, day, valuation, is_fee_day):
        """One valuation day. `valuation` is None where an order to an empty fund makes the day."""
        orders = self.due(day, is_fee_day)
        value = self.value_before_dealing(valuation, orders) if valuation else self.certain_fees()
        rest = value - self.certain_fees()
        if rest < 0 or bool(rest) != bool(self.holders):
            raise InvalidError(f"{day}: assets with no holders, or holders with no assets")
        if not self.launch:
            is_paid = any(is_paid_for(self, order, day) for order in orders)
            if not is_paid and not self.planned(day, is_fee_day):
                if orders and valuation and self.basis_of(valuation) == "after_dealing":
                    raise InvalidError(f"{day}: a value after dealing, with an unpaid order")
                return
        elif any(order["type"] == "opening" for order in orders):
            raise InvalidError(f"{day}: an opening balance after the launch day")
        takes_subscriptions = is_open(self, "subscription", day, is_fee_day)
        self.waiting = [order for order in self.waiting if order not in orders]
        self.open_day(day, value, is_fee_day)
        self.deal_day(orders, valuation, takes_subscriptions)
        self.close_day(is_fee_day)
        if is_fee_day:
            self.fee_days.append(day)
            self.tallies = defaultdict(Tally)
            for row in self.rows[day]:
                if (key := Key(row["investor"], row["share_class"])) in self.holders:
                    self.tallies[key].opening_nav = row["post_fee_nav"]
                    self.tallies[key].accrued_at_start = row["performance_fee_accrued"]
            self.adopt_amendments()

    def start_day(self, day, value, is_fee_day):
        """Moves the clocks on. Gives the last valuation day's moment."""
        last, self.now = self.now, self.moment(day, is_fee_day)
        self.launch = self.launch or day
        if not self.holders:  # the units, which are held, keep the terms of their periods
            self.terms = self.performance_terms = self.agreed.on(day)
        self.values_before_dealing[day] = value
        return last

    def certain_fees(self):
        """The fees that the value before dealing holds, and that are no longer the holders'."""
        return ZERO
