"""Under a high-water mark with no expiry, a gain pays a performance fee only once."""

import random
from datetime import date, timedelta
from fractions import Fraction

import pytest

from tests.funds import random_fixed_terms, random_scheme, seeds, text
from tests.oracle import PLACES, Fund, Key, percent
from tests.properties.books import exact, send
from tests.support import events


def swinging_fund(rng, terms):
    """STAYER never deals again, while the fund falls and recovers and others come and go."""
    fund, day, places = Fund(terms), date(1980, 12, 31), PLACES[terms["currency"]]
    posted = events(f"{day} subscription STAYER {rng.randint(10**4, 10**9)} ref=S")
    fund.waiting = list(posted)
    fund.live(day, None, is_fee_day=True)
    for number in range(24):
        day = fund.period(day + timedelta(1)).last
        value = text(fund.value * rng.randint(82, 126) / 100, places)
        lines = f"{day} valuation {value} basis=before_dealing ref=V{number}"
        if rng.random() < 0.4:
            holds = Key("OTHER") in fund.holders
            order = "redemption OTHER all" if holds else "subscription OTHER 9999"
            lines += f"\n{day} {order} ref=O{number}"
        valuation, *fund.waiting = events(lines)
        posted += [valuation, *fund.waiting]
        fund.live(day, valuation, is_fee_day=True)
    return posted


@pytest.mark.parametrize("seed", seeds(6))
def test_an_investor_who_stays_put_pays_only_on_value_above_their_best_so_far(new_book, seed):
    rng = random.Random(seed)
    terms = random_fixed_terms(rng) | random_scheme(rng, 1)
    terms |= {
        "high_water_mark": True,
        "loss_memory_years": "never",
        "management_fee": rng.choice(["0%", "1%", "2%"]),
        "performance_fee": terms["performance_fee"] or [{"above": "0%", "rate": "20%"}],
    }
    book = new_book(**terms)
    send(book, swinging_fund(rng, terms))
    top_rate = max(percent(tier["rate"]) for tier in terms["performance_fee"])
    half_a_unit = Fraction(1, 2 * 10 ** PLACES[terms["currency"]])

    first, *rows = (exact(row, terms) for row in book.fees(investor="STAYER"))

    best = first["post_fee_nav"]
    for row in rows:
        measured = row["pre_fee_nav"]
        if terms["performance_fee_on"] == "after_management_fee":
            measured -= row["management_fee"]
        assert row["performance_fee"] <= top_rate * max(0, measured - best) + half_a_unit
        best = max(best, row["post_fee_nav"])
        assert row["loss_carried"] == best - row["post_fee_nav"]


@pytest.mark.parametrize(("mark", "fee_on_recovery"), [(True, "0.00"), (False, "20.00")])
def test_only_the_mark_spares_a_recovery(new_book, mark, fee_on_recovery):
    book = new_book(
        high_water_mark=mark, management_fee="0%", performance_fee=[{"above": "0%", "rate": "20%"}]
    )
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2024-01-31 valuation 900.00
            2024-02-29 valuation 1000.00
        """)
    )
    assert str(book.balances()[0].performance_fee) == fee_on_recovery
