"""Random terms of dealing, and of unit funds, laid over wide ones."""

from fractions import Fraction

from tests.funds.drawing import text

DEALING, UNITS = "dealing", "units"  # two kinds of fund that are wider still
DISTRIBUTORS = ["BANK", "BROKER"]

_LENGTHS = ["monthly", "quarterly", "half_yearly", "yearly"]
_STEP_EDGES = [1, 7, 1000, 100_000, 250_000, 1_563_678]
_HOLDERS_OWN = ("entry_charge", "exit_charge")
_NOT_FOR_UNITS = ("hurdle", "performance_fee_on")
_CORRIDORS = [
    {"at_least": "6.9%", "at_most": "8.4%"},
    {"at_least": "0%", "at_most": "60%"},
    {"at_least": "12%", "at_most": "12%"},
    {"at_least": "30%"},
    {"at_most": "4.72%"},
]


def kind_of(terms):
    if terms.get("fees_by") == "class":
        return UNITS
    return DEALING if "distributors" in terms else "day_count" in terms


def _only(scheme, *terms):
    return {term: scheme[term] for term in terms if term in scheme}


def _without(scheme, *terms):
    return {term: value for term, value in scheme.items() if term not in terms}


def _with_entry_scale(rng, scheme):
    if "entry_charge" not in scheme or rng.random() < 0.5:
        return scheme
    edges = [0, *sorted(rng.sample(_STEP_EDGES, rng.randint(1, 3)))]
    rates = ["0%", "1%", "3.25%", "5%"]
    return scheme | {
        "entry_charge": [{"at_least": str(e), "rate": rng.choice(rates)} for e in edges]
    }


def _with_dealing(rng, terms):
    terms = _without(_with_entry_scale(rng, terms), "subscription_days", "redemption_days")
    shortest = _LENGTHS.index(terms["fee_period"]) if terms["fee_period"] != "daily" else 0
    for term, chance in (("subscription_days", 0.2), ("redemption_days", 0.4)):
        if rng.random() < chance:
            terms[term] = rng.choice(_LENGTHS[shortest : shortest + rng.choice([1, 2, 2, 3])])
    shares = ["0%", "33.3%", "80%", "100%"]
    return terms | {
        "subscriptions_need_cash": terms.get("settlement") == "posted" and rng.random() < 0.6,
        "classes": {name: _with_entry_scale(rng, own) for name, own in terms["classes"].items()},
        "distributors": {
            name: {"entry_share": rng.choice(shares), "trail": rng.choice(shares)}
            for name in DISTRIBUTORS
        },
    }


def _drawn(rng, chance, **choices):
    return {term: rng.choice(each) for term, each in choices.items() if rng.random() < chance}


def _taxes(rng, chance):
    return _drawn(rng, chance, gains_tax=["0%", "19%", "50%"], distribution_tax=["0%", "15%"])


def _for_units(rng, scheme, chance):
    charges = _drawn(rng, chance, charges_to=["fund", "fund", "manager"])
    return _without(scheme, *_NOT_FOR_UNITS) | _taxes(rng, chance) | charges


def _with_units(rng, terms):
    terms = _for_units(rng, terms, 0.6)
    if terms["valuation_basis"] == "after_dealing":
        terms["valuation_basis"] = "before_dealing"
    return terms | {
        "fees_by": "class",
        "classes": {name: _for_units(rng, own, 0.3) for name, own in terms["classes"].items()},
        "investors": {
            name: _only(own, *_HOLDERS_OWN) | _taxes(rng, 0.5)
            for name, own in terms["investors"].items()
        },
    }


def _lifelong(rng, kind, initial_price, launch, chance):
    """Terms of the fund, or of a class, that no amendment changes."""
    terms = {}
    if rng.random() < 0.3:
        terms["initial_mark"] = text(Fraction(initial_price) * rng.randint(70, 115) / 100, 4)
    if kind == UNITS and rng.random() < chance:
        terms["unit_decimals"] = rng.choice([0, 0, 2, 4, 8])
        terms["remainder"] = rng.choice(["fund", "investor"])
        terms["price_rounding"] = rng.choice(["nearest", "down"])
        if rng.random() < 0.25:
            terms["initial_price_until"] = str(launch.replace(day=28, month=12))
    return terms


def _lifelong_of(scheme):
    kept = ("initial_mark", "unit_decimals", "remainder", "price_rounding", "initial_price_until")
    return _only(scheme, *kept)


def _with_priority(rng, terms, junior):
    classes = {
        name: _without(own, "priority") | {"performance_fee": []}
        for name, own in terms["classes"].items()
    }
    for name in sorted(classes.keys() - {junior}):
        corridor = rng.choice(_CORRIDORS) | {"junior": junior, "cumulative": rng.random() < 0.5}
        classes[name]["priority"] = corridor
    return terms | {"classes": classes}


def widened(rng, terms, kind, launch):
    """The first terms of a fund of that kind."""
    if "performance_period" in terms and rng.random() < 0.3:
        terms = terms | {"performance_period": "half_yearly"}
    if terms["fee_period"] == "yearly" and rng.random() < 0.7:
        terms = terms | {"fee_period": "half_yearly"}
    if rng.random() < 0.5:
        terms = terms | {"settlement": "posted"}
    terms = _with_dealing(rng, terms)
    terms |= _lifelong(rng, kind, terms["initial_price"], launch, 0.8)
    for own in terms["classes"].values():
        price = own.get("initial_price", terms["initial_price"])
        own |= _lifelong(rng, kind, price, launch, 0.4)
    if terms["classes"]:  # a mark is of one price, and the classes have several
        terms.pop("initial_mark", None)
    if kind == DEALING:
        return terms
    terms = _with_units(rng, terms)
    if terms["classes"] and terms["fee_period"] != "daily" and rng.random() < 0.5:
        terms.setdefault("performance_period", terms["fee_period"])
        return _with_priority(rng, terms, rng.choice(list(terms["classes"])))
    return terms


def widened_again(rng, amended, terms):
    """Makes a wide amendment of `terms` one of their kind."""
    amended = _with_dealing(rng, amended | _lifelong_of(terms))
    for name, own in terms["classes"].items():
        amended["classes"][name] = amended["classes"][name] | _lifelong_of(own)
    if kind_of(terms) == DEALING:
        return amended
    amended = _with_units(rng, amended)
    for own in terms["classes"].values():
        if "priority" in own:
            return _with_priority(rng, amended, own["priority"]["junior"])
    return amended
