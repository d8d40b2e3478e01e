"""Seeded random funds that keep to the terms and events of format 1.

A fund is grown one day at a time on the oracle, so that it can aim at the awkward values: ties,
exact halves, gains at a threshold, and redemptions of exactly what is held.
"""

import os
import random
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tests.oracle import (
    INCOMING,
    ONE_DAY,
    STANDARD,
    Fund,
    InvalidError,
    deal,
    inflow,
    model,
    percent,
    rounded,
)

# Code-point order differs here from numeric, case-blind and alphabetical order.
INVESTORS = ["10", "9", "ANNA", "ZOE", "boris", "ČENĚK"]
LARGEST_AMOUNT = 10**14

_CHOICES = {
    "management_fee": ["0%", "0.5%", "1%", "1.2%", "2%", "1.75%", "12%", "60%"],
    "management_fee_on": ["closing", "opening"],
    "performance_fee_on": ["after_management_fee", "before_management_fee"],
    "hurdle": ["hard", "soft"],
    "high_water_mark": [True, True, False],
    "entry_charge": ["0%", "0.5%", "2%", "3.25%", "50%"],
    "exit_charge": ["0%", "0.5%", "1%", "50%"],
}
# 1.21, 1.331 and 1.4641 have rational roots, so part of a year can meet them exactly.
_THRESHOLDS = ["0%", "4.5%", "10%", "15%", "21%", "25%", "33.1%", "46.41%"]
_RATES = ["0%", "5%", "10%", "12.5%", "20%", "50%", "100%"]


def seeds(count):
    """The first `count` seeds, or for a longer hunt those in `PROPERTY_SEEDS=1000:3000`."""
    start, _, stop = os.environ.get("PROPERTY_SEEDS", f"0:{count}").partition(":")
    return range(int(start), int(stop))


def text(amount, places):
    whole, part = divmod(int(rounded(amount, places) * 10**places), 10**places)
    return f"{whole}.{part:0{places}}" if places else str(whole)


def random_scheme(rng, chance):
    scheme = {term: rng.choice(each) for term, each in _CHOICES.items() if rng.random() < chance}
    if rng.random() < chance:
        above = sorted(rng.sample(_THRESHOLDS, rng.choice([0, 1, 1, 2, 3])), key=percent)
        scheme["performance_fee"] = [{"above": each, "rate": rng.choice(_RATES)} for each in above]
    if scheme.get("high_water_mark") and rng.random() < 0.5:
        scheme["loss_memory_years"] = rng.choice([1, 1, 2, 3, "never"])
    elif scheme.get("high_water_mark") is False:
        scheme["loss_memory_years"] = "never"
    return scheme


def random_amendable_terms(rng):
    own = rng.sample(INVESTORS, rng.choice([0, 0, 1, 3]))
    return random_scheme(rng, rng.choice([0, 0.4, 0.8, 1])) | {
        "dealing": rng.choice(["every_valuation"] * 3 + ["fee_day"]),
        "investors": {investor: random_scheme(rng, 0.4) for investor in own},
    }


def random_fixed_terms(rng):
    return {
        "name": "Random Fund",
        "currency": rng.choice(["JPY", "CZK", "KWD"]),
        "valuation_basis": rng.choice(["before_dealing", "after_dealing"]),
        "fee_period": rng.choice(["monthly", "monthly", "quarterly", "yearly", "daily"]),
        "initial_price": rng.choice(["100", "100", "1", "1000", "12.345678"]),
    }


def amendment(rng, terms, day):
    fixed = {term: terms[term] for term in random_fixed_terms(random.Random(0))}
    return {
        "type": "terms",
        "date": str(day),
        "ref": f"terms-{day}",
        "terms": fixed | random_amendable_terms(rng),
    }


class Sample(NamedTuple):
    terms: dict
    batches: list  # the events as they would arrive, one valuation day at a time
    expected: Fund

    @property
    def events(self):
        return [event for batch in self.batches for event in batch]


class _Grower:
    def __init__(self, rng, terms, amendments):
        self.rng, self.terms, self.amendments = rng, terms, amendments
        self.fund = Fund(terms)
        self.minor = Fraction(1, 10**self.fund.places)
        self.size = rng.choice(["tiny", "equal", "equal", "round", "ordinary", "ordinary", "huge"])
        self.equal_amount = rng.choice([1, 7, 1000, 100_000, 1_563_678])
        self.investors = rng.sample(INVESTORS, rng.choice([1, 2, 3, 6]))
        self.activity = rng.choice([0.2, 0.6, 0.9])
        self.keeps_to_period_ends = rng.random() < 0.25
        self.numbers = rng.sample(range(1000), 1000)
        self.batch = []

    def event(self, day, kind, **fields):
        ref = f"{self.rng.choice('Ee')}{self.numbers.pop()}"
        return {"date": str(day), "type": kind, "ref": ref} | fields

    def money(self, amount):
        return text(max(amount, self.minor), self.fund.places)

    def amount(self):
        rng = self.rng
        return self.money(
            {
                "tiny": rng.randint(1, rng.choice([3, 300])) * self.minor,
                "equal": self.equal_amount,
                "round": rng.randint(1, 50) * 10_000,
                "ordinary": rng.randint(10**4, 10**9) * self.minor,
                "huge": rng.randint(1, rng.choice([100, 10**12]) * self.minor.denominator)
                * self.minor,
            }[self.size]
        )

    def between(self, first, last):
        if self.rng.random() < 0.5:
            return last
        return first + timedelta(self.rng.randint(0, (last - first).days))

    def day_after(self, day):
        rng, period = self.rng, self.fund.period(day + ONE_DAY)
        pick = rng.random()
        if self.keeps_to_period_ends or pick < 0.15:
            return period.last
        if pick < 0.3:
            return max(day + ONE_DAY, period.last - timedelta(rng.randint(1, 3)))
        if pick < 0.4:  # a suspension, unless the periods are long
            return day + timedelta(rng.choice([45, 100, 183, 364, 365, 400]))
        return day + timedelta(rng.randint(1, max(4, (period.last - period.first).days // 2)))

    def value_on(self, now):
        """The value before dealing: a random move, or one that is awkward for some holder."""
        rng, fund = self.rng, self.fund
        move = Fraction(rng.randint(-900, 1100), rng.choice([4_000, 10_000, 10_000, 100_000]))
        value = fund.value * (1 + rng.choice([move, move, move, round(move, 2), 0]))
        holder = rng.choice(list(fund.holders.values()))
        part, tiers = holder.shares / fund.total_shares(), holder.scheme["performance_fee"]
        aim = rng.random()
        if aim < 0.25 and tiers:
            threshold = holder.threshold(percent(rng.choice(tiers)["above"]), now)
            gross = target = fund.money(holder.cost(now) + holder.carried + threshold)
            if holder.scheme["performance_fee_on"] == "after_management_fee":
                for _ in range(12):
                    gross = target + holder.fees(gross, now, fund.money)[0]
            value = (gross + rng.choice([0, 0, 0, 1, -1]) * self.minor) / part
        elif aim < 0.5:
            rate = percent(holder.scheme["management_fee"]) * (now.counted - holder.lots[0].start)
            step = rate.denominator * self.minor
            if rate.denominator % 2 == 0:
                value = (value * part // step * step + step / 2) / part
        if not fund.value / 2 <= value <= min(fund.value * 2, LARGEST_AMOUNT):
            value = fund.value
        return Fraction(self.money(value))

    def orders(self, first, day, trial):
        """Orders dated from `first` to `day`, each of which can be met when its turn comes."""
        rng, is_launch = self.rng, not self.fund.prices
        kinds = []
        if not trial.holders:
            choices = ["subscription"] * 2 + ["opening"] * is_launch
            kinds = rng.choices(choices, k=rng.randint(1, 4))
        elif rng.random() < 0.06:
            kinds = ["exit"] * len(trial.holders)
        if rng.random() < self.activity:
            choices = ["subscription", "redemption", "transfer"]
            kinds += rng.choices(choices, [3, 3, 1], k=rng.randint(1, 3))
        blanks = [self.event(self.between(first, day), kind) for kind in kinds]
        blanks.sort(key=lambda order: (order["date"], order["type"] not in INCOMING, order["ref"]))
        for order in blanks:
            if order["type"] in INCOMING:
                order |= {"investor": rng.choice(self.investors), "amount": self.amount()}
                if order["type"] == "opening" and rng.random() < 0.7:
                    order["loss_carried"] = self.money(Fraction(order["amount"]) / 13)
            elif solvent := [each for each in trial.holders if trial.quote(each).net]:
                self.fill_outgoing(order, rng.choice(solvent), trial)
            else:
                continue
            deal(trial, order)
            yield order

    def fill_outgoing(self, order, key, trial):
        rng, net, investor = self.rng, trial.quote(key).net, key.investor
        parts = [net * rng.randint(1, 99) / 100] * 4 + [net / 2, net, net - self.minor, 0]
        order |= {"investor": investor, "amount": rng.choice([*map(self.money, parts), "all"])}
        if order["type"] == "exit":
            order |= {"type": "redemption", "amount": "all"}
        elif order["type"] == "transfer":
            order["to"] = rng.choice([each for each in INVESTORS if each != investor])

    def valuation(self, day, value, orders):
        basis = self.terms["valuation_basis"]
        if self.rng.random() < 0.15:
            basis = self.rng.choice(["before_dealing", "after_dealing"])
        if any(order["type"] == "redemption" and order["amount"] == "all" for order in orders):
            basis = "before_dealing"
        if basis == "after_dealing":
            value += inflow(self.fund, orders, day)
        stated = {} if basis == self.terms["valuation_basis"] else {"basis": basis}
        return self.event(day, "valuation", amount=text(value, self.fund.places), **stated)

    def distribution(self, previous, day):
        per_unit = self.fund.price(STANDARD) * Fraction(self.rng.randint(1, 1500), 10_000)
        amount = text(max(per_unit, Fraction(1, 100)), self.rng.choice([2, 4, 9]))
        event = self.event(self.between(previous + ONE_DAY, day), "distribution", amount=amount)
        self.fund.between_days(event)
        return event

    def grow(self, days):
        rng, fund = self.rng, self.fund
        day = date(1995, 1, 1) + timedelta(rng.randint(0, 2000))
        if self.keeps_to_period_ends:
            day = fund.period(day).last
        previous = dealt_to = day - ONE_DAY
        batch = []
        if rng.random() < 0.15:
            amount = text(Fraction(rng.randint(10**6, 10**9), 10**6), 6)
            batch.append(self.event(day - timedelta(rng.randint(0, 3)), "price", amount=amount))
            fund.first_prices[STANDARD] = Fraction(amount)
        for left in reversed(range(days)):
            following, period = self.day_after(day), fund.period(day)
            is_fee_day = following > period.last
            if is_fee_day and (rng.random() < 0.5 or not left):
                batch.append(self.event(period.last, "close"))
            if rng.random() < self.amendments:
                batch.append(
                    amendment(rng, self.terms, since := self.between(previous + ONE_DAY, day))
                )
                fund.agreed.amend(since, batch[-1]["terms"])
                if fund.fee_days[-1:] == [previous]:
                    fund.adopt_amendments()
            if fund.prices and rng.random() < 0.15:
                batch.append(self.distribution(previous, day))
            value = self.value_on(fund.moment(day, is_fee_day)) if fund.holders else 0
            orders = []
            if not fund.holders and fund.prices and rng.random() < 0.3:
                pass  # valued at nothing while it waits for a relaunch
            elif is_fee_day or not fund.holders or fund.terms["dealing"] != "fee_day":
                trial = fund.trial()
                trial.open_day(day, value, is_fee_day)
                orders = list(self.orders(dealt_to + ONE_DAY if value else day, day, trial))
                dealt_to = day
            valuation = None
            if value or not orders or rng.random() < 0.3:
                batch.append(valuation := self.valuation(day, value, orders))
            fund.waiting = orders
            fund.live(day, valuation, is_fee_day)
            yield batch + orders
            batch, previous, day = [], day, following
        if fund.holders and rng.random() < 0.3:
            yield [self.event(day, "subscription", investor="ANNA", amount=self.amount())]


@cache
def random_fund(seed, most_days=20):
    """A valid fund in which every order can be met. Do not change it: it is shared."""
    rng = random.Random(seed)
    while True:
        terms = random_fixed_terms(rng) | random_amendable_terms(rng)
        grower = _Grower(rng, terms, amendments=rng.choice([0, 0.1, 0.25]))
        try:
            batches = list(grower.grow(rng.randint(3, most_days)))
            expected = model(terms, [event for batch in batches for event in batch])
        except InvalidError:
            continue
        if not expected.short:
            return Sample(terms, batches, expected)
