"""Random terms. Those that are `wide` go beyond format 1."""

from tests.funds.statutes import DEALING, UNITS, kind_of, widened_again
from tests.oracle import percent

# Code-point order differs here from numeric, case-blind and alphabetical order.
INVESTORS = ["10", "9", "ANNA", "ZOE", "boris", "ČENĚK"]
CLASSES = ["A", "I", "a"]
INDEXES = ["BONDS", "SHARES"]

_CHOICES = {
    "management_fee": ["0%", "0.5%", "1%", "1.2%", "2%", "1.75%", "12%", "60%"],
    "management_fee_on": ["closing", "opening"],
    "performance_fee_on": ["after_management_fee", "before_management_fee"],
    "hurdle": ["hard", "soft"],
    "high_water_mark": [True, True, False],
    "entry_charge": ["0%", "0.5%", "2%", "3.25%", "50%"],
    "exit_charge": ["0%", "0.5%", "1%", "50%"],
}
_WIDE_CHOICES = _CHOICES | {
    "management_fee_on": ["closing", "opening", "daily", "daily"],
    "benchmark": ["none", *INDEXES],
    "only_on_gains": [True, False],
    "entry_charge_on": ["paid", "invested"],
}
# 1.21, 1.331 and 1.4641 have rational roots, so part of a year can meet them exactly.
_THRESHOLDS = ["0%", "4.5%", "10%", "15%", "21%", "25%", "33.1%", "46.41%"]
_RATES = ["0%", "5%", "10%", "12.5%", "20%", "50%", "100%"]
_BAND_EDGES = [1, 7, 1000, 100_000, 250_000, 1_563_678, 10**11]
_PRICES = ["100", "100", "1", "1000", "12.345678"]
_PERIODS = ["monthly", "quarterly", "yearly"]
_FIXED = (
    *("name", "currency", "valuation_basis", "fee_period", "initial_price", "time_zone"),
    *("performance_period", "year_end_month", "day_count", "price_decimals", "settlement"),
)


def is_wide(terms):
    return "day_count" in terms


def random_scheme(rng, chance, wide=False):
    choices = _WIDE_CHOICES if wide else _CHOICES
    scheme = {term: rng.choice(each) for term, each in choices.items() if rng.random() < chance}
    if rng.random() < chance:
        above = sorted(rng.sample(_THRESHOLDS, rng.choice([0, 1, 1, 2, 3])), key=percent)
        scheme["performance_fee"] = [{"above": each, "rate": rng.choice(_RATES)} for each in above]
    if scheme.get("high_water_mark") and rng.random() < 0.5:
        scheme["loss_memory_years"] = rng.choice([1, 1, 2, 3, "never"])
    elif scheme.get("high_water_mark") is False:
        scheme["loss_memory_years"] = "never"
    if wide and "management_fee" in scheme and rng.random() < 0.4:
        scheme["management_fee"] = [
            {"above": str(edge), "rate": rng.choice(choices["management_fee"])}
            for edge in [0, *sorted(rng.sample(_BAND_EDGES, rng.randint(1, 3)))]
        ]
    if wide and "exit_charge" in scheme and rng.random() < 0.6:
        scheme["exit_charge"] = [
            {"within_months": months, "rate": rng.choice(["0.5%", "1%", "3%", "50%"])}
            for months in sorted(rng.sample([1, 2, 3, 6, 12, 36], rng.randint(1, 3)))
        ]
    return scheme


def random_amendable_terms(rng, wide=False):
    own = rng.sample(INVESTORS, rng.choice([0, 0, 1, 3]))
    terms = random_scheme(rng, rng.choice([0.6 * wide, 0.4, 0.8, 1]), wide) | {
        "dealing": rng.choice(["every_valuation"] * 3 + ["fee_day"]),
        "investors": {investor: random_scheme(rng, 0.4, wide) for investor in own},
    }
    if wide and rng.random() < 0.4:
        terms["cut_off"] = rng.choice(["12:00", "16:30"])
    for kind in ("subscription", "redemption") if wide else ():
        terms[f"{kind}_notice_days"] = rng.choice([0, 0, 0, 1, 3, 30])
    return terms


def random_fixed_terms(rng, wide=False):
    terms = {
        "name": "Random Fund",
        "currency": rng.choice(["JPY", "CZK", "KWD"]),
        "valuation_basis": rng.choice(["before_dealing", "after_dealing"]),
        "fee_period": rng.choice(["monthly", "monthly", "quarterly", "yearly", "daily"]),
        "initial_price": rng.choice(_PRICES),
    }
    if not wide:
        return terms
    if rng.random() < 0.6:
        terms["fee_period"] = period = rng.choice(["monthly", "monthly", "quarterly"])
        terms["performance_period"] = rng.choice(_PERIODS[_PERIODS.index(period) + 1 :])
    if rng.random() < 0.5:
        terms["settlement"] = "posted"
        terms["valuation_basis"] = rng.choice([terms["valuation_basis"], "total_assets"])
    return terms | {
        "year_end_month": rng.choice([12, 12, 6, 2, rng.randint(1, 12)]),
        "day_count": rng.choice(["periods", "actual/365", "actual/360", "actual/actual"]),
        "price_decimals": rng.choice([4, 4, 0, 2, 5, 8]),
        "time_zone": "Europe/Prague",
    }


def _class_scheme(rng):
    scheme = random_scheme(rng, 0.4, wide=True)
    if rng.random() < 0.7:  # a switch needs the same one on both sides
        scheme.pop("exit_charge", None)
    return scheme


def _new_class(rng):
    price = {"initial_price": rng.choice(_PRICES)} if rng.random() < 0.7 else {}
    return _class_scheme(rng) | price


def random_terms(rng, wide=False):
    terms = random_fixed_terms(rng, wide) | random_amendable_terms(rng, wide)
    if wide:
        names = rng.sample(CLASSES, rng.choice([0, 0, 2, 3]))
        terms["classes"] = {name: _new_class(rng) for name in names}
        if rng.random() < 0.25:  # short enough for losses to expire in a fund's short life
            terms |= {"high_water_mark": True, "loss_memory_years": 1}
    return terms


def amendment(rng, terms, day):
    """It follows `terms`, those in force until that day."""
    wide = is_wide(terms)
    amended = {term: terms[term] for term in _FIXED if term in terms}
    amended |= random_amendable_terms(rng, wide)
    if wide:
        if rng.random() < 0.4:  # a small one, under which carried losses and parcels live on
            amended = terms | random_scheme(rng, 0.25, wide)
        amended["classes"] = classes = dict(terms["classes"])
        for name in CLASSES:
            if name not in classes and rng.random() < 0.2:
                classes[name] = _new_class(rng)
            elif name in classes and rng.random() < 0.4:
                price = {k: v for k, v in classes[name].items() if k == "initial_price"}
                classes[name] = _class_scheme(rng) | price
        if rng.random() < 0.25:
            amended["settlement"] = "posted"
            amended["valuation_basis"] = rng.choice([terms["valuation_basis"], "total_assets"])
    if kind_of(terms) in (DEALING, UNITS):
        amended = widened_again(rng, amended, terms)
    return {"type": "terms", "date": str(day), "ref": f"terms-{day}", "terms": amended}
