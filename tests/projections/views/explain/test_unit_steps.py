"""A unit fund's explanation can be redone by hand, and ends with the figures of the listings."""

import random
import re
from fractions import Fraction

import pytest

from events.messages import parts_of
from ledger import Refused
from ledger.documents.workings.step_names import step_name
from tests.funds import UNITS, random_fund, seeds_of
from tests.properties.books import send
from tests.properties.test_explain_and_export import ARITHMETIC, calculate
from tests.support import events

TERMS = {
    **{"fees_by": "class", "management_fee": "1.2%", "performance_period": "quarterly"},
    **{"performance_fee": [{"above": "0%", "rate": "20%"}], "high_water_mark": True},
}
TWO_MONTHS = """
    2023-12-31 subscription ANNA 1000000.00 ref=S1
    2024-01-31 valuation 1200000.00
    2024-01-31 subscription BORIS 1159040.00
    2024-02-29 valuation 2357840.00 ref=V2
    2024-02-29 redemption ANNA 50% ref=R1
"""
LEADING_SUM = re.compile(rf"({ARITHMETIC.pattern}?)(, rounded)?( down)?(: .*| \([a-z].*)?")
UNITS_GIVEN = re.compile(r"; ([^;]*), rounded (down|up), gives (\S+) units")
AT_A_PRICE = re.compile(r"; (\S+) units x (?:the price )?([\d,.]+?)(?: a unit)?, rounded")


def shown(steps):
    return [(step.step, str(step.value)) for step in steps]


def test_a_class_goes_through_the_eight_steps(new_book):
    book = new_book(**TERMS)
    book.post(events(TWO_MONTHS), close=True)
    steps = book.explain()
    assert shown(steps) == [
        *[("valuation", "2357840.00"), ("capital", "2357840.00"), ("accrual_1", "2357.84")],
        *[("management_fee_accrued", "2357.84"), ("capital_after_management_fee", "2355482.16")],
        *[("unit_value", "117.774108"), ("mark", "100.0000"), ("unit_gain", "17.774108")],
        *[("threshold_a", "0.0000"), ("tier_a", "3.5548216"), ("fee_before_offset", "71096.43")],
        *[("offset", "31808.00"), ("performance_fee_accrued", "39288.43")],
        *[("net_assets", "2316193.73"), ("price", "115.8097"), ("units_redeemed", "5000.0000")],
        *[("locked_in", "9822.11"), ("closing_units", "15000.0000")],
        *[("closing_net_assets", "1737145.23"), ("closing_offset", "23856.00")],
        *[("management_fee_charged", "2357.84"), ("locked_in_charged", "9822.11")],
    ]
    refs = {step.step: step.refs for step in steps}
    assert (refs["valuation"], refs["units_redeemed"]) == (("V2",), ("R1",))
    assert re.findall(r"\(step (\d)\)", " ".join(s.working for s in steps)) == [*"124578"]


def test_a_holder_s_units_go_from_deal_to_deal_with_their_charge_parcels_and_tax(new_book):
    book = new_book(
        **TERMS | {"management_fee": "0%", "performance_fee": [], "fee_period": "quarterly"},
        **{"unit_decimals": 0, "remainder": "investor", "entry_charge": "2%"},
        **{"exit_charge": "1%", "gains_tax": "19%", "distribution_tax": "15%"},
    )
    lines = """
        2024-01-10 subscription ANNA 1050.00
        2024-01-20 split 2 ref=SPLIT
        2024-01-25 distribution 5
        2024-01-31 valuation 1100.00
        2024-01-31 redemption ANNA 500.00
    """
    book.post(events(lines), accept_move=True)
    steps = book.explain("ANNA")
    steps = steps[[step.step for step in steps].index("opening_units") :]
    assert shown(steps[:-5]) == [
        *[("opening_units", "0"), ("opening_nav", "0.00"), ("subscription", "1000.00")],
        *[("charge", "21.00"), ("remainder", "29.00"), ("units", "10"), ("split", "20")],
        *[("distribution", "100.00"), ("tax", "15.00"), ("redemption", "550.00")],
        *[("charge", "5.50"), ("parcel", "510.50"), ("tax", "6.46"), ("units", "10")],
    ]
    assert "the charge is 1,050.00 x 2%, rounded" in steps[2].working
    assert steps[6].refs == ("SPLIT",)


def test_a_fund_whose_investors_pay_their_own_fees_needs_an_investor(book):
    book.post(events(TWO_MONTHS), accept_move=True)
    with pytest.raises(Refused, match="Name an investor"):
        book.explain()


def test_a_class_is_explained_only_on_a_day_when_it_has_figures(new_book, feeledger):
    book = new_book(**TERMS, classes={"A": {}, "B": {}})
    book.post(events("2024-01-10 subscription ANNA 1000.00 class=A"))
    assert "Class A on 2024-01-10" in feeledger("explain", book.path, "--class", "A").out
    with pytest.raises(Refused, match="no price to explain on 2024-01-10"):
        book.explain(share_class="B")


def check_step(step):
    """Works the sum that a step starts with, and those within a deal."""
    value, working = Fraction(step.value), step.working.replace("the fund's ", "")
    last_place = Fraction(10) ** step.value.as_tuple().exponent
    if found := LEADING_SUM.fullmatch(working):
        redone = calculate(found[1])
        if re.search("at least zero|if anything|if positive", working):
            redone = max(redone, 0)
        if not re.search("has expired|at most the capital", working) or redone < value:
            # Amounts for one unit are quoted to twelve decimals, and multiplied by the units.
            largest = max(abs(calculate(each)) for each in re.findall(r"\d[\d,.]*", found[1]))
            is_cut = found[3] or re.search("add up|by their claims", working)
            leeway = last_place * (1 if is_cut else Fraction(1, 2)) if found[2] or is_cut else 0
            leeway += last_place if step.step == "weight" or "accrual" in step.step else 0
            assert abs(redone - value) <= leeway + (3 + largest) * Fraction(1, 10**10), step
    for sum_, way, units in UNITS_GIVEN.findall(working):
        short = (calculate(sum_) - calculate(units)) * (1 if way == "down" else -1)
        assert 0 <= short < Fraction(1, 10 ** len(units.partition(".")[2])), step
    for units, price in AT_A_PRICE.findall(working):
        assert abs(calculate(units) * calculate(price) - value) <= last_place * 51 / 100, step


@pytest.mark.parametrize("seed", seeds_of(UNITS, 4))
def test_each_step_follows_from_its_own_numbers_and_ends_with_the_listings(new_book, seed):
    fund = random_fund(seed, wide=UNITS)
    send(book := new_book(**fund.terms), fund.events)
    rows, sample = [r for rows in fund.expected.rows.values() for r in rows], random.Random(seed)
    for row in sample.sample(rows, min(len(rows), 25)):
        steps = book.explain(row["investor"], row["date"], share_class=row["share_class"])
        for step in steps:
            check_step(step)
            assert type(parts_of(step_name(step.step))[0]) is not str
        last = ["pre_fee_nav", "weight", "management_fee", "performance_fee", "post_fee_nav"]
        assert [(s.step, s.value) for s in steps[-5:]] == [(name, row[name]) for name in last]
        held = [s.value for s in steps if s.step in ("opening_units", "split", "units")]
        assert held[-1] == row["units"]
    for own in sample.sample(classes := book.classes(), min(len(classes), 25)):
        steps = book.explain(as_of=own.date, share_class=own.share_class)
        for step in steps:
            check_step(step)
        values = {step.step.removeprefix("closing_"): step.value for step in steps}
        charged = values.get("performance_fee_charged", 0) + values.get("locked_in_charged", 0)
        assert (values.get("price"), values.get("net_assets", 0)) == (own.price, own.net_assets)
        assert values.get("management_fee_charged", 0) == own.management_fee_charged
        assert charged == own.performance_fee_charged
