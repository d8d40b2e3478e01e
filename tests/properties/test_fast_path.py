"""Floats only propose: no figure depends on whether they were asked."""

import math

import pytest

from projections.engine.columnar import stake_table
from projections.engine.fees.stake import Stake
from tests.funds import random_crowd, random_fund
from tests.oracle import model
from tests.properties.books import assert_agrees, either_format, figures_of, send
from tests.support import events


@pytest.fixture
def estimate_from(monkeypatch):
    """Sets the number of stakes from which floats are asked."""
    return lambda stakes: monkeypatch.setattr(stake_table, "FEWEST_TO_ESTIMATE", stakes)


@either_format(3, 5, dealing=2)
def test_floats_decide_no_tie_half_or_threshold_against_the_oracle(
    book_of, estimate_from, seed, wide
):
    fund = random_fund(seed, wide=wide)
    estimate_from(0)

    assert_agrees(book_of(fund), fund.expected)


@either_format(1, 3)
def test_stakes_that_lie_in_columns_have_the_oracles_figures(new_book, seed, wide):
    terms, posted = random_crowd(seed, wide, holders=24)
    book = new_book(**terms)

    send(book, posted)

    assert_agrees(book, model(terms, posted))


@either_format(1, 2)
def test_a_crowd_has_the_same_figures_by_either_path(new_book, estimate_from, seed, wide):
    terms, posted = random_crowd(seed, wide)

    def figures(fewest):
        estimate_from(fewest)
        book = new_book(**terms)
        send(book, posted)
        open_days = [nav.date for nav in book.nav() if nav.status == "accrued"]
        return figures_of(book), [book.balances(day) for day in open_days]

    assert figures(0) == figures(math.inf)


@pytest.mark.parametrize("percent", [7, 13, 29])
def test_floats_take_no_gain_that_only_equals_a_soft_hurdle_over_it(new_book, percent):
    tiers = [{"above": f"{percent}%", "rate": "20%"}]
    book = new_book(fee_period="yearly", hurdle="soft", management_fee="0%", performance_fee=tiers)
    lines = [f"2023-12-31 subscription N{n} {100 * n}" for n in range(1, 41)]

    book.post(
        events("\n".join([*lines, f"2024-12-31 valuation {820 * (100 + percent)}"])),
        accept_move=True,
    )

    assert [row.performance_fee for row in book.balances()] == [0] * 40


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"management_fee_on": "daily", "day_count": "actual/365", "performance_period": "yearly"},
        {"benchmark": "BONDS", "high_water_mark": True, "only_on_gains": True, "hurdle": "soft"},
        {"management_fee": [{"above": "0", "rate": "2%"}, {"above": "5000", "rate": "1%"}]},
    ],
    ids=["default", "daily", "benchmark", "bands"],
)
def test_floats_settle_nearly_every_stake(new_book, monkeypatch, terms):
    book, worked_exactly, fees = new_book(**terms), [], Stake.fees
    lines = [f"2023-12-31 subscription N{n} {1000 + 37 * n}.{n % 97:02}" for n in range(300)]
    lines += ["2023-12-31 index 100 name=BONDS"] * ("benchmark" in terms)
    book.post(events("\n".join(lines)))
    monkeypatch.setattr(Stake, "fees", lambda *given: worked_exactly.append(1) or fees(*given))

    lines = ["2024-01-31 valuation 2034567.89"]
    book.post(
        events("\n".join(lines + ["2024-01-31 index 101 name=BONDS"] * ("benchmark" in terms)))
    )

    assert all(row.performance_fee for row in book.balances())
    assert 0 < len(worked_exactly) < 60  # the reference unit's
