"""Random corrections to a fund."""

from datetime import timedelta
from fractions import Fraction

from tests.funds.drawing import of_class, text
from tests.funds.prospectuses import INVESTORS, amendment
from tests.funds.statutes import DEALING, UNITS, kind_of
from tests.oracle import INCOMING, ORDERS, PLACES, Fund, day_of, is_in_money


def random_correction(rng, terms, live, ref):
    """A late event, a replacement, a void or an amendment. The book may have to refuse it."""
    places = PLACES[terms["currency"]]
    live = sorted(live, key=lambda event: (event["date"], event["ref"]))
    target = rng.choice(rng.choice([live, live[-4:]]))
    day = day_of(target) + timedelta(rng.choice([0, 0, -1, 1, 2, rng.randint(-40, 40)]))
    orders = [event for event in live if event["type"] in ORDERS and is_in_money(event)]
    values = [event for event in live if event["type"] == "valuation"]

    def near(amount, part=1):
        moved = Fraction(amount) * part * Fraction(rng.randint(950, 1080), 1000)
        return text(max(moved, Fraction(1, 10**places)), places)

    def late(kind, **fields):
        return {"date": str(day), "type": kind, "ref": ref} | fields

    if kind_of(terms) in (DEALING, UNITS) and orders and values and rng.random() < 0.3:
        order = rng.choice(orders)
        return rng.choice(
            [
                late("gate", date=rng.choice(values)["date"], amount=rng.choice(["1%", "20%"])),
                late("suspend", reason="a market is closed"),
                late("resume"),
                late("plan", investor=order["investor"]) | of_class(order.get("class")),
                late("cash_in", investor=order["investor"], amount=order["amount"]),
                late("split", amount="2") | of_class(order.get("class")),
            ]
        )
    kind = rng.choice(["replace"] * 4 + ["void", "order", "valuation"] * 2 + ["terms", "other"] * 2)
    if kind == "replace" and target["type"] != "terms":
        changes = [{"date": str(day)}, {"note": "checked"}]
        if target.get("amount", "all")[0].isdigit() and is_in_money(target):
            changes += [{"amount": near(target["amount"])}] * 3
        if target["type"] in INCOMING:
            changes.append({"investor": rng.choice(INVESTORS)})
        for field in sorted({"mark", "cost"} & target.keys()):
            changes += [{field: near(target[field])}] * 4
        if target["type"] == "opening" and "amount" in target:
            changes += [{"loss_carried": near(target["amount"], Fraction(1, 7))}] * 4
        return target | rng.choice(changes) | {"ref": ref, "replaces": target["ref"]}
    if kind == "void":
        return late("void", date=target["date"], target=target["ref"], reason="sent in error")
    if kind == "order" and orders:
        order, kind = rng.choice(orders), rng.choice(["subscription", "redemption"])
        amount = near(order["amount"], Fraction(1, 20))
        if kind == "redemption" and rng.random() < 0.3:
            amount = "all"
        return late(kind, investor=order["investor"], amount=amount) | of_class(order.get("class"))
    if kind == "valuation" and values:
        nearest = min(values, key=lambda event: abs(day_of(event) - day))
        return late("valuation", amount=near(nearest["amount"]))
    if kind == "terms":
        earlier = [e["terms"] for e in live if e["type"] == "terms" and day_of(e) < day]
        return amendment(rng, [terms, *earlier][-1], day)
    return rng.choice(
        [
            late("close"),
            late("close", date=str(Fund(terms).period(day).last)),
            late("distribution", amount="0.0125") | of_class(target.get("class")),
            late("price", date=live[0]["date"], amount="250.5") | of_class(target.get("class")),
            late("expense", amount=near(100), category="audit"),
        ]
    )
