"""A plain, slow model of the fee rules, to hold the engine against.

It shares no code with the product. Every quantity is a `Fraction`; only fractional powers go
through `Decimal`, at 60 digits. Terms and events are the plain dicts that a user would post.
"""

import calendar
import copy
import decimal
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from math import floor

PLACES = {"JPY": 0, "CZK": 2, "KWD": 3}
MONTHS = {"monthly": 1, "quarterly": 3, "yearly": 12}
INCOMING = ("subscription", "opening")
ORDERS = (*INCOMING, "redemption", "transfer")
ONE_DAY = timedelta(days=1)
ZERO = Fraction(0)

DEFAULTS = {
    "fee_period": "monthly",
    "dealing": "every_valuation",
    "management_fee": "1%",
    "performance_fee": [{"above": "15%", "rate": "10%"}, {"above": "25%", "rate": "20%"}],
    "management_fee_on": "closing",
    "performance_fee_on": "after_management_fee",
    "hurdle": "hard",
    "high_water_mark": False,
    "loss_memory_years": "never",
    "entry_charge": "0%",
    "exit_charge": "0%",
    "initial_price": "100",
    "investors": {},
}


class InvalidError(Exception):
    """The rules give these events no figures."""


def rounded(value, places):
    """Half away from zero."""
    whole = floor(abs(value) * 10**places + Fraction(1, 2))
    return Fraction(whole if value >= 0 else -whole, 10**places)


def unrounded(value):
    return value


@cache
def percent(text):
    return Fraction(text.removesuffix("%")) / 100


@cache
def power(base, exponent):
    if exponent.denominator == 1:
        return base**exponent
    wide = decimal.Context(prec=80)
    result = wide.power(
        wide.divide(base.numerator, base.denominator),
        wide.divide(exponent.numerator, exponent.denominator),
    )
    # Dropping the last digits makes a rational root, such as 1.331 ** (1/3), exact.
    return Fraction(decimal.Context(prec=60).plus(result))


def day_of(event):
    return date.fromisoformat(event["date"])


@dataclass(frozen=True, order=True)
class Period:
    """Its first and last calendar days, and its start and length on the clock."""

    first: date
    last: date
    start: Fraction
    length: Fraction

    def clock(self, day, is_fee_day):
        days = (self.last - self.first).days + 1
        elapsed = 1 if is_fee_day else Fraction((day - self.first).days + 1, days)
        return self.start + self.length * elapsed


@cache
def period_of(day, fee_period):
    if fee_period == "daily":
        return Period(day, day, Fraction(day.toordinal() - 1, 365), Fraction(1, 365))
    months = MONTHS[fee_period]
    before = (day.month - 1) // months * months
    last_month = before + months
    return Period(
        date(day.year, before + 1, 1),
        date(day.year, last_month, calendar.monthrange(day.year, last_month)[1]),
        day.year + Fraction(before, 12),
        Fraction(months, 12),
    )


@dataclass
class Lot:
    shares: Fraction
    cost: Fraction
    start: Fraction


@dataclass
class Loss:
    amount: Fraction
    since: Fraction


@dataclass
class Holder:
    """An investor, or the reference unit."""

    scheme: dict
    lots: list = field(default_factory=list)
    losses: list = field(default_factory=list)

    @property
    def shares(self):
        return sum(lot.shares for lot in self.lots)

    @property
    def cost(self):
        return sum(lot.cost for lot in self.lots)

    @property
    def carried(self):
        return sum(loss.amount for loss in self.losses) if self.scheme["high_water_mark"] else ZERO

    def fees(self, gross, now, round_):
        scheme = self.scheme
        yearly = percent(scheme["management_fee"])
        if scheme["management_fee_on"] == "closing":
            mean_age = sum(lot.shares * (now - lot.start) for lot in self.lots) / self.shares
            management = round_(gross * yearly * mean_age)
        else:
            management = round_(yearly * sum(lot.cost * (now - lot.start) for lot in self.lots))
        management = min(management, gross)

        gain = gross - self.cost - self.carried
        if scheme["performance_fee_on"] == "after_management_fee":
            gain -= management
        tiers = scheme["performance_fee"]
        thresholds = [self.threshold(percent(tier["above"]), now) for tier in tiers]
        performance = ZERO
        for k, tier in enumerate(tiers):
            if gain <= thresholds[k]:
                continue
            if scheme["hurdle"] == "soft":
                performance = percent(tier["rate"]) * gain
            else:
                top = min(gain, thresholds[k + 1]) if k + 1 < len(tiers) else gain
                performance += percent(tier["rate"]) * (top - thresholds[k])
        return management, min(round_(performance), gross - management)

    def threshold(self, above, now):
        return sum(lot.cost * (power(1 + above, now - lot.start) - 1) for lot in self.lots)

    def scale(self, factor):
        for lot in self.lots:
            lot.shares *= factor
            lot.cost *= factor
        for loss in self.losses:
            loss.amount *= factor

    def carry(self, loss, period):
        if self.scheme["high_water_mark"] and loss > 0:
            self.losses.append(Loss(loss, period.start))

    def start_again(self, net, now, period):
        """What a fee day leaves: the losses brought up to date, and one lot."""
        result = net - self.cost
        self.carry(-result, period)
        for loss in self.losses:
            paid_off = min(loss.amount, max(result, 0))
            loss.amount -= paid_off
            result -= paid_off
        memory = self.scheme["loss_memory_years"]
        self.losses = [
            loss
            for loss in self.losses
            if self.scheme["high_water_mark"] and loss.amount
            if memory == "never" or now - loss.since < memory
        ]
        self.lots = [Lot(net, net, now)]


@dataclass
class Tally:
    """What one investor did and paid since the last fee day."""

    opening_nav: Fraction = ZERO
    subscriptions: Fraction = ZERO
    redemptions: Fraction = ZERO
    distributions: Fraction = ZERO
    management_fee: Fraction = ZERO
    performance_fee: Fraction = ZERO


class Fund:
    """A fund that lives through its valuation days one by one, and keeps every figure."""

    def __init__(self, terms):
        self.agreed = [(date.min, DEFAULTS | terms)]
        self.terms = self.agreed[0][1]
        self.places = PLACES[terms["currency"]]
        self.first_price = Fraction(self.terms["initial_price"])
        self.value = ZERO
        self.now = None
        self.holders = {}
        self.tallies = defaultdict(Tally)
        self.unit = None
        self.unit_value = None
        self.waiting = []
        self.short = []
        self.rows = {}
        self.deals = []
        self.payments = []
        self.prices = {}
        self.fee_days = []

    def trial(self):
        """A copy to try a day on."""
        shared = {"rows": {}, "deals": [], "payments": [], "prices": {}, "fee_days": []}
        twin = copy.copy(self)
        vars(twin).update(shared)
        return copy.deepcopy(twin)

    def money(self, value):
        return rounded(value, self.places)

    def period(self, day):
        return period_of(day, self.terms["fee_period"])

    def amend(self, day, terms):
        self.agreed.append((day, DEFAULTS | terms))
        self.agreed.sort(key=lambda agreed: agreed[0])

    def terms_on(self, day):
        return [terms for since, terms in self.agreed if since <= day][-1]

    def charge(self, kind, investor, amount, day):
        terms = self.terms_on(day)
        return self.money(amount * percent((terms | terms["investors"].get(investor, {}))[kind]))

    def adopt(self, terms):
        self.terms = terms
        for investor, holder in self.holders.items():
            holder.scheme = terms | terms["investors"].get(investor, {})
        if self.unit:
            self.unit.scheme = terms

    def due(self, day, is_fee_day):
        """The waiting orders that deal on this day, in dealing order."""
        if self.holders and self.terms["dealing"] == "fee_day" and not is_fee_day:
            return []
        return sorted(
            (order for order in self.waiting if day_of(order) <= day),
            key=lambda order: (order["date"], order["type"] not in INCOMING, order["ref"]),
        )

    def inflow(self, orders, day):
        """What a valuation after dealing includes of these orders."""
        total = ZERO
        for order in orders:
            if order["type"] == "transfer":
                continue
            if order["amount"] == "all":
                raise InvalidError(f"{day}: a redemption of all needs a value before dealing")
            amount = Fraction(order["amount"])
            if order["type"] == "subscription":
                amount -= self.charge("entry_charge", order["investor"], amount, day)
            total += -amount if order["type"] == "redemption" else amount
        return total

    def live(self, day, valuation, is_fee_day):
        """One valuation day. `valuation` is None where an order to an empty fund makes the day."""
        if not self.holders:
            self.terms = self.terms_on(day)  # the unit, which is held, keeps its period's terms
        orders = self.due(day, is_fee_day)
        self.waiting = [order for order in self.waiting if order not in orders]
        value, included = ZERO, []
        if valuation:
            if valuation.get("basis", self.terms["valuation_basis"]) == "after_dealing":
                included = orders
            value = Fraction(valuation["amount"]) - self.inflow(included, day)
        if value < 0 or bool(value) != bool(self.holders):
            raise InvalidError(f"{day}: assets with no holders, or holders with no assets")

        if self.unit is None and not orders:
            return
        if self.unit and any(order["type"] == "opening" for order in orders):
            raise InvalidError(f"{day}: an opening balance after the launch day")

        self.open_day(day, value, is_fee_day)
        for order in orders:
            self.deal(order, day)
        if any(order["type"] == "redemption" and order["ref"] in self.short for order in included):
            raise InvalidError(f"{day}: a redemption that falls short needs a value before dealing")
        self.rows[day] = self.balances(day, is_fee_day)
        if is_fee_day:
            self.fee_days.append(day)
            self.tallies = defaultdict(Tally)
            for investor, gross in self.split().items():
                self.tallies[investor].opening_nav = gross
            self.adopt(self.terms_on(self.period(day).last + ONE_DAY))

    def open_day(self, day, value, is_fee_day):
        """Everything that comes before the day's deals."""
        period = self.period(day)
        self.now = period.clock(day, is_fee_day)
        if self.unit is None:
            self.unit_value = self.first_price
            self.unit = Holder(self.terms, [Lot(self.first_price, self.first_price, self.now)])
        elif self.holders:
            self.unit_value *= value / self.value
        self.value = value
        self.prices[day] = self.price()
        if is_fee_day:
            self.charge_fees(period)

    def unit_net(self):
        return self.unit_value - sum(self.unit.fees(self.unit_value, self.now, unrounded))

    def price(self):
        if price := rounded(self.unit_net(), 4):
            return price
        raise InvalidError("a unit price of nothing")

    def total_shares(self):
        return sum(holder.shares for holder in self.holders.values())

    def split(self):
        """The fund's value by shares, with the largest-remainder rule."""
        minor, total = Fraction(1, 10**self.places), self.total_shares()
        exact = {i: self.value / minor * held.shares / total for i, held in self.holders.items()}
        whole = {investor: floor(part) for investor, part in exact.items()}
        left_over = int(self.value / minor) - sum(whole.values())
        for investor in sorted(exact, key=lambda i: (whole[i] - exact[i], i))[:left_over]:
            whole[investor] += 1
        return {investor: count * minor for investor, count in whole.items()}

    def charge_fees(self, period):
        for investor, gross in self.split().items():
            holder = self.holders[investor]
            management, performance = holder.fees(gross, self.now, self.money)
            self.take_fees(investor, management, performance)
            holder.start_again(gross - management - performance, self.now, period)
            if not holder.shares:
                del self.holders[investor]
        self.unit_value = self.unit_net()
        self.unit.start_again(self.unit_value, self.now, period)

    def take_fees(self, investor, management, performance):
        self.tallies[investor].management_fee += management
        self.tallies[investor].performance_fee += performance
        self.value -= management + performance

    def quote(self, investor):
        """Gross, both fees and net, were the investor to redeem now."""
        holder = self.holders.get(investor)
        if holder is None:
            return ZERO, ZERO, ZERO, ZERO
        gross = self.money(self.value * holder.shares / self.total_shares())
        management, performance = holder.fees(gross, self.now, self.money)
        return gross, management, performance, gross - management - performance

    def subscribe(self, investor, amount, day):
        self.tallies[investor].subscriptions += amount
        if not amount:
            return
        shares = amount * self.total_shares() / self.value if self.holders else amount
        own = self.terms_on(day)["investors"].get(investor, {})
        holder = self.holders.setdefault(investor, Holder(self.terms | own))
        holder.lots.append(Lot(shares, amount, self.now))
        self.value += amount

    def redeem(self, investor, wanted):
        """The amount, both fees charged, and the part of the holding that is left."""
        gross, management, performance, net = self.quote(investor)
        if wanted == "all" or wanted >= net:
            amount, left = net, ZERO
            self.holders.pop(investor, None)
        else:
            amount = wanted
            management = self.money(management * amount / net)
            performance = self.money(performance * amount / net)
            left = 1 - (amount + management + performance) / gross
            self.holders[investor].scale(left)
        if gross:
            self.take_fees(investor, management, performance)
        self.value -= amount
        if not self.value:
            self.holders.clear()  # holdings worth under half a minor unit leave with the last one
        return amount, management, performance, left

    def deal(self, order, day):
        kind, investor = order["type"], order["investor"]
        amount = "all" if order["amount"] == "all" else Fraction(order["amount"])

        def record(investor, kind, amount, charge=ZERO, management=ZERO, performance=ZERO):
            self.deals.append(
                {
                    "date": day,
                    "order_date": day_of(order),
                    "ref": order["ref"],
                    "investor": investor,
                    "type": kind,
                    "amount": amount,
                    "charge": charge,
                    "management_fee": management,
                    "performance_fee": performance,
                    "price": self.prices[day],
                }
            )

        if kind in INCOMING:
            charge = ZERO
            if kind == "subscription":
                charge = self.charge("entry_charge", investor, amount, day)
            self.subscribe(investor, amount - charge, day)
            if loss := order.get("loss_carried"):
                self.holders[investor].carry(Fraction(loss), self.period(day))
            record(investor, kind, amount, charge)
            return

        paid, management, performance, _ = self.redeem(investor, amount)
        if amount not in ("all", paid) or not paid:
            self.short.append(order["ref"])
        if paid:
            self.tallies[investor].redemptions += paid
        if kind == "redemption":
            charge = self.charge("exit_charge", investor, paid, day)
            record(investor, kind, paid, charge, management, performance)
        else:
            record(investor, "transfer_out", paid, ZERO, management, performance)
            if paid:
                self.subscribe(order["to"], paid, day)
            record(order["to"], "transfer_in", paid)

    def distribute(self, distribution):
        """At the figures of the last valuation day, into the rows of the next."""
        if self.unit is None:
            return
        per_unit, period = Fraction(distribution["amount"]), self.period(day_of(distribution))
        price, unit_net = self.price(), self.unit_net()
        if per_unit >= min(price, unit_net):
            raise InvalidError(f"{distribution['date']}: a distribution of the whole price")
        for investor, holder in sorted(self.holders.items()):
            net = self.quote(investor)[-1]
            gap = holder.cost + holder.carried - net
            if wanted := self.money(net * per_unit / price):
                paid, _, _, left = self.redeem(investor, wanted)
                self.tallies[investor].distributions += paid
                self.payments.append(
                    {
                        "date": day_of(distribution),
                        "ref": distribution["ref"],
                        "investor": investor,
                        "type": "distribution",
                        "amount": paid,
                        "charge": ZERO,
                    }
                )
                holder.carry(gap * (1 - left), period)
        gap, left = self.unit.cost + self.unit.carried - unit_net, 1 - per_unit / unit_net
        self.unit.scale(left)
        self.unit_value *= left
        self.unit.carry(gap * (1 - left), period)

    def balances(self, day, is_fee_day):
        grosses, rows = self.split(), []
        for investor, tally in sorted(self.tallies.items()):
            holder, gross = self.holders.get(investor), grosses.get(investor, ZERO)
            accrued = (ZERO, ZERO)
            if holder and not is_fee_day:
                accrued = holder.fees(gross, self.now, self.money)
            management = tally.management_fee + accrued[0]
            performance = tally.performance_fee + accrued[1]
            post_fee_nav = gross - sum(accrued)
            pre_fee_nav = post_fee_nav + management + performance
            paid_in = tally.subscriptions - tally.redemptions - tally.distributions
            rows.append(
                vars(tally)
                | {
                    "date": day,
                    "investor": investor,
                    "status": "final" if is_fee_day else "accrued",
                    "gain": pre_fee_nav - tally.opening_nav - paid_in,
                    "pre_fee_nav": pre_fee_nav,
                    "management_fee": management,
                    "performance_fee": performance,
                    "post_fee_nav": post_fee_nav,
                    "loss_carried": self.money(holder.carried) if holder else ZERO,
                    "units": rounded(post_fee_nav / self.prices[day], 4),
                }
            )
        total = sum(row["pre_fee_nav"] for row in rows)
        for row in rows:
            row["weight"] = rounded(row["pre_fee_nav"] / total, 10) if total else ZERO
        return rows


def model(terms, events):
    """The fund after these live events. An amendment is `{"type": "terms", "date", "terms"}`."""
    fund = Fund(terms)
    events = sorted(events, key=lambda event: (event["date"], event.get("ref", "")))

    def of_type(*types):
        return [event for event in events if event["type"] in types]

    for amendment in of_type("terms"):
        fund.amend(day_of(amendment), amendment["terms"])
    fund.waiting = of_type(*ORDERS)
    launch = fund.waiting[0]["date"] if fund.waiting else str(date.max)
    for price in of_type("price"):
        if price.get("series", "nav") == "nav":
            if price["date"] > launch:
                raise InvalidError(f"{price['date']}: a published price after the launch")
            fund.first_price = Fraction(price["amount"])
    valuations = {day_of(valuation): valuation for valuation in of_type("valuation")}
    closed = {fund.period(day_of(close)) for close in of_type("close")}
    distributions = of_type("distribution")

    def next_day(fund, after):
        days = [day for day in valuations if day > after]
        if not fund.holders:
            days += [day_of(order) for order in fund.waiting if day_of(order) > after]
        return min(days, default=None)

    def is_fee_day(day):
        period = fund.period(day)
        following = min((later for later in valuations if later > day), default=None)
        if day != period.last and (following is None or following > period.last):
            # Should the day leave the fund empty, the next order makes a valuation day too.
            trial = fund.trial()
            with suppress(InvalidError):  # the day itself will say so, if it still holds then
                trial.live(day, valuations.get(day), False)
            following = next_day(trial, day)
        if following is None:
            return day == period.last or period in closed
        return following > period.last

    day = date.min
    while day := next_day(fund, day):
        while distributions and day_of(distributions[0]) <= day:
            fund.distribute(distributions.pop(0))
        fund.live(day, valuations.get(day), is_fee_day(day))
    return fund
