"""A fund is grown one day at a time on the oracle, so that it can aim at the awkward values.

Those are ties, exact halves, gains at a threshold, and redemptions of exactly what is held.
"""

import os
import random
from contextlib import suppress
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tests.funds.drawing import Draw, of_class, text
from tests.funds.ordering import Desk
from tests.funds.paying import Cashier
from tests.funds.prospectuses import INDEXES, amendment, is_wide, random_terms
from tests.funds.queues import QueueDesk, UnitDesk, falls_short
from tests.funds.statutes import DEALING, UNITS, widened
from tests.oracle import (
    INCOMING,
    ONE_DAY,
    STANDARD,
    InvalidError,
    Pool,
    day_of,
    empty_fund,
    inflow,
    is_in_money,
    model,
    percent,
)

LARGEST_AMOUNT = 10**16 - 1
# Between them, these funds reach every term and corner that `test_reach` lists.
RICHEST_SEEDS = {True: (39, 52, 33, 43, 49), DEALING: (70, 0), UNITS: (10, 83, 147)}


def seeds(count):
    """The first `count` seeds, or for a longer hunt those in `PROPERTY_SEEDS=1000:3000`."""
    start, _, stop = os.environ.get("PROPERTY_SEEDS", f"0:{count}").partition(":")
    return range(int(start), int(stop))


def seeds_of(wide, count):
    """As `seeds`, but the richest of that kind of fund first."""
    if "PROPERTY_SEEDS" in os.environ:
        return seeds(count) if count else ()
    return list(dict.fromkeys([*RICHEST_SEEDS.get(wide, ()), *range(count)]))[:count]


class Sample(NamedTuple):
    terms: dict
    batches: list  # the events as they would arrive, one valuation day at a time
    expected: Pool

    @property
    def events(self):
        return [event for batch in self.batches for event in batch]


class _Grower:
    def __init__(self, rng, terms):
        self.rng, self.terms, self.wide = rng, terms, is_wide(terms)
        self.fund = empty_fund(terms)
        self.draw = Draw(rng, self.fund.places)
        self.desk, self.cashier = Desk(self.draw, self.wide), Cashier(self.draw, self.fund)
        self.amendments = rng.choice([0, 0.1, 0.25])
        self.best_move = rng.choice([1100, 1100, 400])
        self.keeps_to_period_ends = rng.random() < 0.25
        self.levels = dict.fromkeys(INDEXES if self.wide else (), (date.min, Fraction(100)))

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
        rng, fund, minor = self.rng, self.fund, self.draw.minor
        move = Fraction(
            rng.randint(-900, self.best_move), rng.choice([4_000, 10_000, 10_000, 100_000])
        )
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
            value = (gross + rng.choice([0, 0, 0, 1, -1]) * minor) / part
        elif aim < 0.5:
            yearly = holder.yearly_rate(holder.scheme["management_fee"], 0)
            rate = yearly * (now.counted - holder.lots[0].start)
            step = rate.denominator * minor
            if rate.denominator % 2 == 0:
                value = (value * part // step * step + step / 2) / part
        if not fund.value / 2 <= value <= min(fund.value * 2, LARGEST_AMOUNT):
            value = fund.value
        return Fraction(self.draw.money(value))

    def valuation(self, day, value, orders):
        terms, rng = self.fund.agreed.on(day), self.rng
        basis = terms["valuation_basis"]
        if rng.random() < 0.15:
            posted = terms["settlement"] == "posted"
            basis = rng.choice(["before_dealing", "after_dealing"] + ["total_assets"] * posted)
        amount = value
        if basis == "total_assets":
            amount += self.fund.accounts.total_before_dealing(day)
        elif basis == "after_dealing":
            is_known = all(is_in_money(each) for each in orders if each["type"] == "redemption")
            is_known &= terms["fees_by"] == "investor"
            amount = value + inflow(self.fund, orders, day) if is_known else -1
        if not 0 <= amount <= LARGEST_AMOUNT:
            basis, amount = "before_dealing", value
        stated = {} if basis == terms["valuation_basis"] else {"basis": basis}
        return self.draw.event(day, "valuation", amount=text(amount, self.fund.places), **stated)

    def amend(self, previous, day):
        fund, since = self.fund, self.draw.between(previous + ONE_DAY, day)
        event = amendment(self.rng, self.terms, since)
        fund.agreed.amend(since, event["terms"])
        self.terms = event["terms"]
        if fund.fee_days[-1:] == [previous]:
            fund.adopt_amendments()
        return event

    def index_levels(self, previous, day):
        """Each is dated on the day, or up to the seven days before that it may be."""
        rng = self.rng
        for name, (dated, level) in self.levels.items():
            if (day - dated).days <= 7 and rng.random() < 0.5:
                continue
            dated = max(previous + ONE_DAY, day - timedelta(rng.choice([0, 0, 1, 7])))
            move = Fraction(rng.choice([0, 10, -10, rng.randint(-8, 9), rng.randint(-8, 9)]), 100)
            amount = text(level * (1 + move), rng.choice([2, 4, 18]))
            self.levels[name] = dated, Fraction(amount)
            self.fund.levels[name, dated] = Fraction(amount)
            yield self.draw.event(dated, "index", name=name, amount=amount)

    def split_ratios(self, price):
        return ["2", "3", "1.5", "10"] if price > 30 else ["0.1", "0.5"]

    def splits_and_distributions(self, previous, day):
        rng, fund, events = self.rng, self.fund, []
        for share_class in fund.units:
            price, ratio = fund.price(share_class), 1

            def add(kind, amount, share_class=share_class):
                dated = self.draw.between(previous + ONE_DAY, day)
                events.append(self.draw.event(dated, kind, amount=amount, **of_class(share_class)))

            if self.wide and rng.random() < 0.1:
                ratio = rng.choice(self.split_ratios(price))
                add("split", ratio)
            if rng.random() < 0.15:
                per_unit = price / max(Fraction(ratio), 1) * Fraction(rng.randint(1, 1500), 10_000)
                add("distribution", text(max(per_unit, Fraction(1, 100)), rng.choice([2, 4, 9])))
        for event in sorted(events, key=lambda e: (day_of(e), e["type"] != "split", e["ref"])):
            fund.between_days(event)
        return events

    def earlier_price(self, launch):
        rng = self.rng
        share_class = rng.choice(list(self.terms.get("classes") or [STANDARD]))
        amount = text(Fraction(rng.randint(10**6, 10**9), 10**6), 6)
        self.fund.first_prices[share_class] = Fraction(amount)
        dated = launch - timedelta(rng.randint(0, 3))
        return self.draw.event(dated, "price", amount=amount, **of_class(share_class))

    def grow(self, days):
        rng, fund, draw = self.rng, self.fund, self.draw
        day = date(1995, 1, 1) + timedelta(rng.randint(0, 2000))
        if self.keeps_to_period_ends:
            day = fund.period(day).last
        dealt_to, previous = day - ONE_DAY, day - timedelta(8 if self.wide else 1)
        batch = [self.earlier_price(day)] if rng.random() < 0.15 else []
        for left in reversed(range(days)):
            following, period = self.day_after(day), fund.period(day)
            is_fee_day = following > period.last
            if is_fee_day and (rng.random() < 0.5 or not left):
                batch.append(draw.event(period.last, "close"))
            if rng.random() < self.amendments:
                batch.append(self.amend(previous, day))
            batch += self.index_levels(previous, day)
            batch += self.splits_and_distributions(previous, day)
            value = self.value_on(fund.moment(day, is_fee_day)) if fund.holders else 0
            orders = []
            if not fund.holders and fund.prices and rng.random() < 0.3:
                pass  # valued at nothing while it waits for a relaunch
            elif is_fee_day or not fund.holders or fund.terms["dealing"] != "fee_day":
                trial = fund.trial()
                trial.open_day(day, value, is_fee_day)
                orders = list(self.desk.orders(dealt_to + ONE_DAY if value else day, trial))
                dealt_to = day
            if fund.agreed.on(day)["settlement"] == "posted":
                batch += self.cashier.cash(previous + ONE_DAY, day, orders)
            valuation = None
            needs_total = fund.launch and self.terms["valuation_basis"] == "total_assets"
            if value or not orders or needs_total or rng.random() < 0.3:
                batch.append(valuation := self.valuation(day, value, orders))
            fund.waiting = orders
            fund.live(day, valuation, is_fee_day)
            if fund.value > LARGEST_AMOUNT:
                raise InvalidError("too large to be valued")
            yield batch + orders
            batch, previous, day = [], day, following
        if fund.holders and rng.random() < 0.3:
            waiting = {"investor": "ANNA", "amount": draw.amount()} | of_class(max(fund.units))
            yield [draw.event(day, "subscription", **waiting)]


class _QueueGrower(_Grower):
    """Its orders deal when the queue lets them. It stops before a day on which one falls short."""

    def __init__(self, rng, terms, launch):
        super().__init__(rng, terms)
        self.desk, self.launch = QueueDesk(self.draw), launch

    def levels_of_marks(self, trial, orders):
        """A mark that is brought in needs the index level of its own date."""
        dates = {None} if "initial_mark" in str(self.terms) else set()
        dates |= {order.get("marked_on") for order in orders if "mark" in order}
        for day in sorted({trial.mark_brought_in(1, each).day for each in dates}):
            for name in INDEXES:
                try:
                    trial.levels.on(name, day)
                except InvalidError:
                    trial.levels[name, day] = level = Fraction(self.rng.randint(90, 110))
                    yield self.draw.event(day, "index", name=name, amount=str(level))

    def cash(self, first, day, orders):
        fund = self.fund
        if fund.agreed.on(first)["settlement"] != "posted":
            return []
        unpaid = [
            order
            for order in fund.waiting
            if order["type"] == "subscription"
            and fund.accounts.paid_in(order["investor"], day) < Fraction(order["amount"])
        ]
        savings = [
            plan | {"type": "subscription", "amount": self.draw.amount()}
            for plan in fund.controls
            if plan["type"] == "plan"
        ]
        return self.cashier.cash(first, day, orders + unpaid + savings)

    def valued(self, day, value, orders, is_fee_day):
        """A valuation with which the day can be lived and no order falls short, if there is one."""
        plain = {"amount": text(value, self.fund.places), "basis": "before_dealing"}
        trial = self.fund.trial()
        trial.waiting += orders
        drawn = self.valuation(day, value, trial.due(day, is_fee_day))
        for valuation in (drawn, drawn | plain):
            with suppress(InvalidError):
                (attempt := trial.trial()).live(day, valuation, is_fee_day)
                return None if falls_short(attempt) else valuation
        return None

    def grow(self, days):
        rng, fund, draw, day = self.rng, self.fund, self.draw, self.launch
        previous, batch = day - timedelta(8), []
        for left in reversed(range(days)):
            following, period = self.day_after(day), fund.period(day)
            is_fee_day = following > period.last
            if is_fee_day and (rng.random() < 0.5 or not left):
                batch.append(draw.event(period.last, "close"))
            if rng.random() < self.amendments:
                batch.append(self.amend(previous, day))
            batch += self.index_levels(previous, day)
            batch += self.splits_and_distributions(previous, day)
            value = self.value_on(fund.moment(day, is_fee_day)) if fund.holders else 0
            first = previous + ONE_DAY if value else day
            trial = fund.trial()
            trial.open_day(day, value, is_fee_day)
            orders, controls = list(self.desk.orders(first, trial)), []
            controls += self.desk.controls(first, trial)
            controls += self.desk.gate(day, orders + fund.due(day, is_fee_day)) if value else ()
            fund.controls += controls
            batch += self.levels_of_marks(trial, orders)
            batch += controls + self.cash(first, day, orders)
            if not (valuation := self.valued(day, value, orders, is_fee_day)):
                orders = [order for order in orders if order["type"] in INCOMING]
                if not (valuation := self.valued(day, value, orders, is_fee_day)):
                    return
            fund.waiting += orders
            fund.live(day, valuation, is_fee_day)
            deals = [each for each in fund.deals if each["date"] == day]
            needs_total = fund.launch and self.terms["valuation_basis"] == "total_assets"
            if value or not deals or needs_total or rng.random() < 0.3:
                batch.append(valuation)
            if fund.net_assets() > LARGEST_AMOUNT:
                raise InvalidError("too large to be valued")
            yield batch + orders
            batch, previous, day = [], day, following


class _UnitGrower(_QueueGrower):
    def __init__(self, rng, terms, launch):
        super().__init__(rng, terms, launch)
        self.desk = UnitDesk(self.draw)

    def split_ratios(self, price):
        return ["2", "3", "10"] if price > 30 else ["2"]

    def value_on(self, _now):
        """A random move, none, a crash, or one that takes some class back to its mark."""
        rng, classes = self.rng, list(self.fund.with_units().values())
        move = Fraction(rng.randint(-900, self.best_move), rng.choice([4_000, 10_000, 100_000]))
        factor, unit = 1 + rng.choice([move] * 6 + [0, 0, Fraction(-2, 5)]), rng.choice(classes)
        if rng.random() < 0.15 and unit.capital:
            factor = min(max(unit.marks[0].cost * unit.issued / unit.capital, Fraction(1, 2)), 2)
        capital = min(factor * sum(each.capital for each in classes), LARGEST_AMOUNT // 2)
        return Fraction(self.draw.money(capital)) + self.fund.certain_fees()


def _grower(rng, wide, stated):
    terms = random_terms(rng, bool(wide))
    if wide not in (DEALING, UNITS):
        return _Grower(rng, terms | stated)
    launch = date(1995, 1, 1) + timedelta(rng.randint(0, 2000))
    terms = widened(rng, terms | stated, wide, launch) | stated
    return (_UnitGrower if wide == UNITS else _QueueGrower)(rng, terms, launch)


@cache
def random_fund(seed, most_days=20, wide=False, **stated):
    """A valid fund in which every order can be met. Do not change it: it is shared.

    One that is not `wide` keeps to format 1. `wide` may also be `DEALING`, for orders that wait,
    or `UNITS`, for those in a unit fund. `stated` terms take the place of those drawn.
    """
    rng = random.Random(seed)
    while True:
        grower = _grower(rng, wide, stated)
        terms = grower.terms
        try:
            batches = list(grower.grow(rng.randint(3, most_days)))
            expected = model(terms, [event for batch in batches for event in batch])
        except InvalidError:
            continue
        if expected.rows and not expected.short:
            return Sample(terms, batches, expected)
