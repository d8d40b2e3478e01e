"""Random funds with many holders, few of whom deal. Most hold equal amounts."""

import random
from datetime import date, timedelta
from fractions import Fraction

from tests.funds.drawing import of_class, text
from tests.funds.prospectuses import INDEXES, INVESTORS, amendment, random_terms
from tests.oracle import PLACES, STANDARD, Fund

# Any investor's order is then met on its day, whatever the value.
_PROMPT = {
    "valuation_basis": "before_dealing",
    "dealing": "every_valuation",
    "subscription_notice_days": 0,
    "redemption_notice_days": 0,
}
# Floats are trusted with a fund of up to 2**48 minor units.
_TOTALS = [10**4, 10**7, 10**10, 10**13, 2**46, 2**47, 2**48, 10**15]


def random_crowd(seed, wide, holders=120):
    """Terms and events."""
    rng = random.Random(seed)
    terms = random_terms(rng, wide) | _PROMPT | {"initial_price": "1000"}
    terms |= {"price_decimals": 8} if wide else {}
    fund, places = Fund(terms), PLACES[terms["currency"]]
    classes = list(terms.get("classes") or [STANDARD])
    names = [*INVESTORS, *(f"N{number}" for number in range(holders))]
    stakes = {(name, rng.choice(classes)): rng.choice([1, 1, 1, 2, 3]) for name in names}
    # A twelfth of 1% of an odd multiple of 600 is a whole number and a half.
    parts, day, events = sum(stakes.values()), date(1999, 12, 31), []
    part = rng.choice(_TOTALS) // parts // 1200 * 1200 + 600
    levels = dict.fromkeys(INDEXES if wide else (), Fraction(100))

    def add(kind, amount, stake=None, **fields):
        if not isinstance(amount, str):
            amount = text(Fraction(amount, 10**places), places)
        whose = {"investor": stake[0]} | of_class(stake[1]) if stake else {}
        event = {"date": str(day), "type": kind, "ref": f"E{len(events):04}", "amount": amount}
        events.append(event | whose | fields)

    def add_levels():
        for name in levels:
            levels[name] *= Fraction(rng.choice([100, 100, rng.randint(90, 112)]), 100)
            add("index", text(levels[name], 18), name=name)

    def add_orders():
        for stake in rng.sample(sorted(stakes), len(stakes) // rng.choice([6, 15, 40, 1000])):
            share = rng.choice(["50%", "33.3%"]) if wide else max(part // 50, 1)
            if (kind := rng.choice(["subscription", "redemption", "transfer"])) == "subscription":
                add(kind, rng.choice([part, rng.randint(100, part)]), stake)
            elif kind == "redemption":
                add(kind, "all", stake)
                del stakes[stake]
            else:
                heir = {"to": f"HEIR{rng.randint(1, 9)}"}
                keeps_mark = wide and stake[0] not in INVESTORS and rng.random() < 0.5
                add(kind, share, stake, **heir, **{"crystallise": False} if keeps_mark else {})
                del stakes[stake]

    add_levels()
    for stake, count in stakes.items():
        add("subscription", count * part, stake)
    for number in range(10):
        last = fund.period(day + timedelta(1)).last
        day = rng.choice([last, last, day + timedelta(rng.randint(1, 70))])
        if number == 4 and rng.random() < 0.4:
            events.append(amendment(rng, terms, day - timedelta(rng.randint(0, 5))))
            events[-1]["terms"] |= _PROMPT
        add_levels()
        part = part * rng.choice([100, rng.randint(85, 130)]) // 120_000 * 1200 + 600
        add("valuation", part * parts + rng.choice([0, 0, 1, rng.randint(1, parts)]))
        if number > 1:
            add_orders()
    return terms, events
