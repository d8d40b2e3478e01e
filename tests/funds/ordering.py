"""A day's random orders, each of which can be met when its turn comes."""

from datetime import timedelta
from fractions import Fraction
from math import prod

from tests.funds.drawing import of_class, text
from tests.funds.prospectuses import INVESTORS
from tests.oracle import (
    FEE_TERMS,
    INCOMING,
    STANDARD,
    Key,
    day_of,
    deal,
    dealing_order,
    overlay,
    rounded,
)


class Desk:
    """`trial` is a copy of the fund with the day open, on which each order is dealt in turn."""

    def __init__(self, draw, wide):
        self.draw, self.rng, self.wide = draw, draw.rng, wide
        self.investors = self.rng.sample(INVESTORS, self.rng.choice([1, 2, 3, 6]))
        self.activity = self.rng.choice([0.2, 0.6, 0.9])

    def orders(self, first, trial):
        """Orders whose earliest days run from `first` to the trial's day."""
        day = trial.now.day
        blanks = [
            self.blank(kind, self.draw.between(first, day), trial) for kind in self.kinds(trial)
        ]
        for order in sorted(filter(None, blanks), key=dealing_order):
            classes = self.classes(order, trial)
            solvent = [k for k in trial.holders if k.share_class in classes and trial.quote(k).net]
            if order["type"] in INCOMING and classes:
                self.fill_incoming(order, self.rng.choice(classes))
            elif order["type"] not in INCOMING and solvent:
                self.fill_outgoing(order, self.rng.choice(solvent), trial)
            else:
                continue
            deal(trial, order)
            yield order

    def kinds(self, trial):
        rng, kinds = self.rng, []
        if not trial.holders:
            choices = ["subscription"] * 2 + ["opening"] * (trial.launch == trial.now.day)
            kinds = rng.choices(choices, k=rng.randint(1, 4))
        elif rng.random() < 0.06:
            kinds = ["exit"] * len(trial.holders)
        if rng.random() < self.activity:
            weights = [3, 3, 3, 1] if self.wide else [3, 3, 1, 0]
            choices = ["subscription", "redemption", "transfer", "rebate"]
            kinds += rng.choices(choices, weights, k=rng.randint(1, 3))
        return kinds

    def blank(self, kind, earliest, trial):
        """An order with that earliest day, unless an amendment of the notice skips it."""
        order = self.draw.event(earliest, kind)
        if kind == "exit":
            order |= {"type": "redemption", "amount": "all"}
        if self.wide and self.rng.random() < 0.5:
            order["time"] = self.rng.choice(["00:00", "11:59", "12:00", "16:30", "23:59"])
        dated = (order | {"date": str(earliest - timedelta(back))} for back in range(32))
        return next((each for each in dated if trial.agreed.earliest_day(each) == earliest), None)

    def classes(self, order, trial):
        """Those that are there both on the order's date and when it deals."""
        named = list(trial.agreed.on(day_of(order))["classes"])
        is_open = STANDARD in trial.units or not trial.agreed.on(trial.now.day)["classes"]
        return named + [STANDARD] * is_open

    def fill_incoming(self, order, share_class):
        rng = self.rng
        order |= {"investor": rng.choice(self.investors), "amount": self.draw.amount()}
        order |= of_class(share_class)
        if order["type"] == "opening" and rng.random() < 0.7:
            order["loss_carried"] = self.draw.money(Fraction(order["amount"]) / 13)
        if order["type"] == "opening" and self.wide and rng.random() < 0.7:
            order["held_since"] = str(day_of(order) - timedelta(rng.choice([0, 20, 150, 340, 900])))

    def fill_outgoing(self, order, key, trial):
        order |= {"investor": key.investor} | of_class(key.share_class)
        if "amount" not in order:
            order |= self.size(order, key, trial)
        if order["type"] == "transfer":
            order |= self.receiver(order, key, trial)

    def size(self, order, key, trial):
        rng, net = self.rng, trial.quote(key).net
        parts = [net * rng.randint(1, 99) / 100] * 4 + [net / 2, net, net - self.draw.minor, 0]
        in_money = {"amount": rng.choice([*map(self.draw.money, parts), "all"])}
        if not self.wide or net < 100 * self.draw.minor or rng.random() < 0.5:
            return in_money
        if rng.random() < 0.5:
            return {"amount": rng.choice(["25%", "50%", "33.3%", "99.9%", "100%"])}
        price = trial.prices[trial.now.day][key.share_class]
        own = rounded(net / price, 4)
        units = rng.choice([own, own - Fraction(1, 10**4), own / 2, own * rng.randint(5, 95) / 100])
        units /= prod(trial.splits_between(key.share_class, day_of(order), trial.now.day))
        return {"units": text(units, 4)} if 1 <= units * 10**4 < 10**18 else in_money

    def someone_else(self, key):
        return self.rng.choice([each for each in INVESTORS if each != key.investor])

    def classes_to_switch_to(self, order, key, trial):
        def exit_charge(share_class):
            return overlay(trial.agreed.on(day_of(order)), None, share_class)["exit_charge"]

        return [
            name
            for name in self.classes(order, trial)
            if name not in (STANDARD, key.share_class)
            and exit_charge(name) == exit_charge(key.share_class)
        ]

    def receiver(self, order, key, trial):
        rng, terms = self.rng, trial.agreed.on(day_of(order))
        to = Key(self.someone_else(key), key.share_class)
        if not self.wide:
            return {"to": to.investor}
        others = self.classes_to_switch_to(order, key, trial)
        if others and rng.random() < 0.5:
            investor = rng.choice([key.investor, key.investor, to.investor])
            return {"to": investor, "to_class": rng.choice(others)}
        heir, sender = trial.holders.get(to) or trial.newcomer(*to), trial.holders[key]
        own_terms = [overlay(terms, *each) for each in (key, to)]
        is_alike = all(
            sender.scheme[term] == heir.scheme[term] and own_terms[0][term] == own_terms[1][term]
            for term in FEE_TERMS
        )
        keeps_mark = is_alike and rng.random() < 0.6
        return {"to": to.investor} | ({"crystallise": False} if keeps_mark else {})
