"""Random orders that may have to wait, and the suspensions, plans and gates that rule them."""

from datetime import timedelta
from fractions import Fraction

from tests.funds.drawing import of_class, text
from tests.funds.ordering import Desk
from tests.funds.statutes import DISTRIBUTORS
from tests.oracle import INCOMING, day_of, dealing_order, percent, rounded_down


def falls_short(fund):
    """Says whether an order has, or a waiting one would at the latest figures."""
    left = {}
    for order in sorted(
        fund.waiting, key=lambda o: (fund.agreed.earliest_day(o), dealing_order(o))
    ):
        if order["type"] not in INCOMING:
            key, amount = fund.key_of(order), order.get("amount", "")
            held = left.setdefault(key, fund.held(key))
            if not held or not fund.worth(order, held):
                return True
            left[key] -= held * percent(amount) if "%" in amount else fund.size_of(order)
    return bool(fund.short) or min(left.values(), default=0) < 0


class QueueDesk(Desk):
    """`trial` is a copy of the fund with the day open. Nothing is dealt on it."""

    def __init__(self, draw):
        super().__init__(draw, wide=True)
        self.activity, self.is_suspended = max(self.activity, 0.6), False
        self.strictness = self.rng.choice([0.2, 0.6, 0.9])

    def orders(self, first, trial):
        rng = self.rng
        leaving = {trial.key_of(order) for order in trial.waiting if order["type"] not in INCOMING}
        for kind in self.kinds(trial):
            order = self.blank(kind, self.draw.between(first, trial.now.day), trial)
            classes = self.classes(order, trial) if order else []
            solvent = [
                key
                for key in trial.holders
                if key.share_class in classes and trial.held(key)
                if key not in leaving or rng.random() < 0.2
            ]
            if kind in INCOMING and classes:
                self.fill_incoming(order, rng.choice(classes))
            elif kind not in INCOMING and solvent:
                key = rng.choice(solvent)
                order |= {"amount": "25%"} if key in leaving else {}
                leaving.add(key)
                self.fill_outgoing(order, key, trial)
            else:
                continue
            if kind == "opening":
                self.move_in(order, trial)
            elif order["type"] in ("subscription", "redemption"):
                order |= self.through_a_broker(order, trial)
            yield order

    def move_in(self, opening, _trial):
        rng = self.rng
        if rng.random() < 0.7:
            cost = Fraction(opening["amount"]) * rng.choice([50, 80, 97, 100, 120]) / 100
            opening["mark"] = self.draw.money(cost)
            if rng.random() < 0.5:
                opening["marked_on"] = str(day_of(opening) - timedelta(rng.choice([0, 1, 45, 400])))

    def through_a_broker(self, order, trial):
        rng, fields = self.rng, {}
        if rng.random() < 0.25:
            highest = 100 * trial.agreed.highest_charge(order)
            fields["charge_rate"] = text(highest * rng.choice([0, Fraction(1, 2), 1]), 3) + "%"
        if order["type"] != "redemption" and rng.random() < 0.5:
            fields["distributor"] = rng.choice(DISTRIBUTORS)
        return fields

    def controls(self, first, trial):
        """Suspensions and plans dated from `first` to the trial's day."""
        rng, day = self.rng, trial.now.day
        if rng.random() < (0.6 if self.is_suspended else self.strictness / 8):
            self.is_suspended = not self.is_suspended
            reason = {"reason": "a market is closed"} if self.is_suspended else {}
            kind = "suspend" if self.is_suspended else "resume"
            yield self.draw.event(self.draw.between(first, day), kind, **reason)
        plan = self.draw.event(self.draw.between(first, day), "plan")
        is_posted = trial.agreed.on(day_of(plan))["settlement"] == "posted"
        if is_posted and rng.random() < 0.2 and (classes := self.classes(plan, trial)):
            plan |= {"investor": rng.choice(self.investors)} | of_class(rng.choice(classes))
            if rng.random() < 0.3:
                plan["until"] = str(day + timedelta(rng.choice([0, 30, 200])))
            yield plan | self.through_a_broker(plan, trial)

    def gate(self, day, due):
        if (
            any(order["type"] == "redemption" for order in due)
            and self.rng.random() < self.strictness
        ):
            part = self.rng.choice(["0.1%", "1%", "2.5%", "2.5%", "10%", "10%", "50%", "100%"])
            yield self.draw.event(day, "gate", amount=part)


class UnitDesk(QueueDesk):
    def move_in(self, opening, trial):
        name, amount = opening.get("class", ""), Fraction(opening.pop("amount"))
        places = trial.unit_places(name)
        units = amount / Fraction(trial.terms_today(name)["initial_price"])
        opening["units"] = text(min(max(units, 1), 10**10), places)
        opening.pop("loss_carried", None)
        if self.rng.random() < 0.6:
            opening["cost"] = self.draw.money(amount * self.rng.randint(50, 130) / 100)

    def size(self, order, key, trial):
        rng, held, places = self.rng, trial.held(key), trial.unit_places(key.share_class)
        units = rounded_down(held * rng.choice([100, 95, 90, 50, rng.randint(1, 99)]) / 100, places)
        for split in trial.splits_between(key.share_class, day_of(order), trial.now.day):
            units = rounded_down(units / split, places)
        sizes = [{"amount": rng.choice(["all", "all", "25%", "33.3%", "99.9%", "100%"])}]
        if 0 < units < 10**10:
            sizes.append({"units": text(units, places)})
        if worth := trial.worth(order, units):
            sizes.append({"amount": self.draw.money(worth)})
        return rng.choice(sizes)

    def receiver(self, order, key, trial):
        rng = self.rng
        if (others := self.classes_to_switch_to(order, key, trial)) and rng.random() < 0.6:
            return {"to": key.investor, "to_class": rng.choice(others)}
        sale = {"cost": self.draw.amount()} if rng.random() < 0.4 else {}
        return {"to": self.someone_else(key)} | sale
