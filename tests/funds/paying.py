"""Random cash: early, late, in parts, too much, instructed first, or written off."""

from fractions import Fraction

from tests.funds.drawing import text
from tests.oracle import day_of


class Cashier:
    def __init__(self, draw, fund):
        self.draw, self.rng, self.fund = draw, draw.rng, fund
        self.promptness = self.rng.choice([0.1, 0.5, 0.9])

    def cash(self, first, last, orders):
        """Cash events dated from `first` to `last`, on which day these orders deal."""
        events = [
            self.event(first, last, "cash_in", investor=order["investor"], amount=order["amount"])
            for order in orders
            if order["type"] == "subscription" and self.rng.random() < self.promptness
        ]
        for balance in self.fund.accounts.owed(last):
            if balance["owed"] and self.rng.random() < self.promptness:
                events += self.settle(balance, first, last)
        events = [e for e in events if self.fund.agreed.on(day_of(e))["settlement"] == "posted"]
        refs = {event["ref"] for event in events}
        events = [event for event in events if event.get("settles", event["ref"]) in refs]
        self.fund.accounts.cash += events
        return events

    def event(self, first, last, kind, **fields):
        return self.draw.event(self.draw.between(first, last), kind, **fields)

    def settle(self, balance, first, last):
        rng, owed = self.rng, balance["owed"]
        whose = {name: balance[name] for name in ("account", "investor") if balance[name]}
        part = rng.choice([1, 1, 1, 1, Fraction(1, 2), Fraction(11, 10)])
        paid = whose | {"amount": self.draw.money(abs(owed) * part)}
        if rng.random() < 0.1:
            amount = text(-owed, self.draw.places)
            return [self.event(first, last, "adjustment", amount=amount, reason="waived", **whose)]
        if owed < 0:
            return [self.event(first, last, "cash_in", **paid)]
        if balance["instructed"] or rng.random() < 0.6:
            return [self.event(first, last, "cash_out", **paid)]
        order = self.event(first, last, "payment_order", amount=self.draw.money(owed), **whose)
        if rng.random() < 0.5:
            return [order]
        settles = {"settles": order["ref"]} if part <= 1 and rng.random() < 0.5 else {}
        return [order, self.event(day_of(order), last, "cash_out", **paid, **settles)]
