"""The engine gives what a literal model of the rules gives, whatever the terms."""

import random

import pytest

from ledger import Refused
from tests.funds import random_amendable_terms, random_fixed_terms, random_fund, seeds
from tests.oracle import InvalidError, commissions, costs, model, units_register
from tests.properties.books import (
    assert_agrees,
    assert_owes,
    assert_same,
    attempt,
    either_format,
    send,
)
from tests.support import events, terms_of


@either_format(5, 8, dealing=3, units=4)
def test_every_row_deal_price_unit_and_debt_is_the_oracles(book_of, seed, wide):
    fund = random_fund(seed, wide=wide)
    book, expected = book_of(fund), fund.expected

    assert_agrees(book, expected)
    assert_owes(book, expected)
    days, terms = list(expected.rows), expected.agreed.versions[-1][1]
    for start, end in [(days[0], days[-1]), sorted(random.Random(seed).choices(days, k=2))]:
        assert_same(book.units(start, end), units_register(expected, start, end), terms)
    assert_same(book.commissions(), commissions(expected), terms)
    for year in {days[0].year, days[-1].year}:
        assert_same(book.costs(year), costs(expected, year), terms)
    assert book.verify().findings == ()


@either_format(1, 4, dealing=1)
def test_a_day_s_orders_may_be_dealt_a_few_at_a_time(book_of, seed, wide, monkeypatch):
    monkeypatch.setattr("projections.engine.by_investor.investor_pool.ORDERS_AT_ONCE", 1)
    fund = random_fund(seed, wide=wide)
    assert_agrees(book_of(fund), fund.expected)


@either_format(3, 3, dealing=2, units=2)
def test_a_fund_with_events_missing_is_refused_only_if_the_rules_give_no_figures(
    new_book, seed, wide
):
    fund, rng = random_fund(seed, most_days=9, wide=wide), random.Random(seed)
    missing = rng.sample(fund.events, rng.randint(1, 3))
    posted = [event for event in fund.events if event not in missing]
    book = new_book(**fund.terms)

    is_refused = isinstance(attempt(book, posted), Refused)

    try:
        expected = model(fund.terms, posted)
    except InvalidError:
        assert is_refused
        return
    if is_refused:  # an order may be more than its investor holds
        waiting = {order["type"] for order in expected.waiting}
        assert expected.short or waiting & {"redemption", "transfer"}
    else:
        assert_agrees(book, expected)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_waiting_redemption_that_a_fall_leaves_short_deals_as_all(new_book, seed):
    rng = random.Random(seed)
    terms = random_fixed_terms(rng) | random_amendable_terms(rng)
    terms |= {"management_fee": "2%", "investors": {}, "entry_charge": "1%"}
    *waiting, fall = events(f"""
        2020-12-31 subscription ANNA {rng.randint(100_000, 120_000)} ref=S1
        2020-12-31 subscription BORIS {rng.randint(100_000, 120_000)} ref=S2
        2021-12-31 redemption ANNA 90000 ref=R
        2021-12-31 valuation {rng.randint(1_000, 150_000)} basis=before_dealing ref=V
    """)
    book = new_book(**terms)
    send(book, waiting)

    receipt = send(book, [fall])

    expected = model(terms, [*waiting, fall])
    assert expected.short == ["R"]
    assert any("R was dealt as `all`" in notice for notice in receipt.notices)
    assert_agrees(book, expected)


def test_an_empty_fund_valued_below_its_first_subscriptions_is_refused(new_book):
    posted = events("""
        2024-01-10 subscription ANNA 100.00
        2024-01-10 redemption ANNA 10.00
        2024-01-10 valuation 50.00
        2024-01-20 subscription BORIS 100.00
        2024-02-29 valuation 200.00
    """)
    with pytest.raises(Refused, match="no holders on 2024-01-10"):
        new_book(valuation_basis="after_dealing").post(posted)


@pytest.mark.parametrize(
    ("period", "day", "above"),
    [("yearly", "12-31", "10%"), ("monthly", "06-30", "21%"), ("monthly", "04-30", "33.1%")],
)
@pytest.mark.parametrize(("value", "fee"), [("1100.00", "0.00"), ("1100.01", "20.00")])
def test_a_gain_that_only_equals_a_soft_hurdle_pays_nothing(
    new_book, period, day, above, value, fee
):
    tiers = [{"above": above, "rate": "20%"}]
    terms = terms_of(fee_period=period, hurdle="soft", management_fee="0%", performance_fee=tiers)
    posted = events(f"""
        2023-12-31 subscription ANNA 1000.00 ref=S
        2024-{day} valuation {value} ref=V
    """)
    book = new_book(**terms)

    book.post(posted)

    assert str(book.balances()[0].performance_fee) == fee
    assert_agrees(book, model(terms, posted))


def test_a_newcomer_who_deals_on_the_fee_day_keeps_the_mark_of_their_own_terms(book):
    book.amend(terms_of(investors={"BORIS": {"high_water_mark": True}}), "2024-01-10")
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2024-01-15 valuation 1000.00
            2024-01-15 subscription BORIS 1000.00
            2024-01-31 valuation 1800.00
            2024-01-31 subscription BORIS 10.00
            2024-02-29 valuation 1990.00
        """)
    )
    january, february = book.fees(investor="BORIS")
    assert (str(january.loss_carried), str(february.performance_fee)) == ("100.39", "0.00")
