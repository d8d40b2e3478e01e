"""Dealing days, suspension, paid-for orders, savings plans and gates, worked by hand."""

import decimal

import pytest

from ledger import Refused
from tests.projections.engine.by_hand import NO_FEES, column
from tests.support import events, figures

LAUNCH = "2024-01-10 subscription ANNA 6000\n2024-01-10 subscription BORIS 4000\n"
POSTED = NO_FEES | {"settlement": "posted"}
PAID_FOR = POSTED | {"subscriptions_need_cash": True}
PAID = "2024-01-10 cash_in 6000 investor=ANNA\n2024-01-10 cash_in 4000 investor=BORIS\n"


def later(book, *columns):
    """Those columns of the deals after the launch."""
    return [figures(deal, *columns) for deal in book.deals("2024-01-11")]


def waiting(book, *columns):
    return [figures(deal, *columns) for deal in book.deals(pending=True)]


def test_a_redemption_waits_for_the_quarter_and_a_subscription_does_not(worked):
    lines = """
        2024-01-20 redemption ANNA 100
        2024-01-20 subscription BORIS 100
        2024-01-31 valuation 10000
        2024-03-15 valuation 10100
        """
    book = worked(LAUNCH + lines, redemption_days="quarterly", **NO_FEES)
    assert later(book, "date", "type") == [("2024-01-31", "subscription")]
    assert waiting(book, "waits_for", "expected") == [("dealing_day", "2024-03-31")]
    book.post(events("2024-03-28 valuation 10100"), close=True)
    assert later(book, "date", "type")[1:] == [("2024-03-28", "redemption")]


def test_half_years_count_from_the_end_of_the_financial_year(worked):
    book = worked(
        LAUNCH + "2024-04-05 subscription ANNA 100\n2024-04-30 valuation 10000",
        subscription_days="half_yearly",
        year_end_month=3,
        **NO_FEES,
    )
    assert waiting(book, "expected") == [("2024-09-30",)]


def test_a_suspension_holds_orders_until_the_day_of_the_resume_but_no_transfer(worked):
    lines = """
        2024-01-15 suspend reason=unpriced
        2024-01-12 redemption ANNA 100
        2024-01-12 transfer ANNA BORIS 50
        2024-01-15 valuation 10000
        """
    book = worked(LAUNCH + lines, **NO_FEES)
    assert later(book, "type") == [("transfer_out",), ("transfer_in",)]
    assert waiting(book, "waits_for", "expected") == [("resume", "None")]
    assert str(book.status().suspended_from) == "2024-01-15"
    book.post(events("2024-01-22 resume\n2024-01-22 valuation 10000"))
    assert later(book, "date", "type")[2:] == [("2024-01-22", "redemption")]
    assert [book.status(day).suspended_from is None for day in ("2024-01-21", None)] == [
        False,
        True,
    ]


def test_a_smaller_order_deals_ahead_of_one_that_its_cash_does_not_cover(worked):
    lines = """
        2024-01-11 subscription ANNA 500
        2024-01-12 subscription ANNA 300
        2024-01-15 cash_in 499.99 investor=ANNA
        2024-01-15 valuation 10000
        """
    book = worked(LAUNCH + PAID + lines, **PAID_FOR)
    assert later(book, "amount") == [("300.00",)]
    assert waiting(book, "amount", "waits_for") == [("500.00", "cash")]


def test_the_cash_that_completes_the_first_order_launches_the_fund(worked):
    lines = """
        2024-01-10 subscription ANNA 1000
        2024-01-12 cash_in 400 investor=ANNA
        2024-01-17 cash_in 600 investor=ANNA
        """
    assert column(worked(lines, **PAID_FOR).deals(), "date") == "2024-01-17"


def test_a_plan_invests_what_no_waiting_subscription_needs_until_it_ends(worked):
    lines = """
        2024-01-11 plan investor=ANNA until=2024-01-25 ref=P
        2024-01-12 cash_in 700 investor=ANNA
        2024-01-14 subscription ANNA 450
        2024-01-15 valuation 10000
        2024-01-26 cash_in 80 investor=ANNA
        2024-01-26 valuation 10250
        """
    amended = {"2024-01-11": {"subscription_notice_days": 5}}
    book = worked(LAUNCH + PAID + lines, amended, **POSTED)
    assert later(book, "date", "amount") == [("2024-01-15", "250.00"), ("2024-01-26", "450.00")]
    assert book.deals("2024-01-11")[0].ref == "P/2024-01-15"


def test_a_gate_deals_each_redemption_in_proportion_and_rounds_down(worked):
    lines = """
        2024-01-12 redemption ANNA 2000 ref=A
        2024-01-12 redemption BORIS all ref=B
        2024-01-15 gate amount=10%
        2024-01-15 valuation 10000
        """
    book = worked(LAUNCH + lines, **NO_FEES)
    # The limit is 1,000, of 6,000 asked: 333.333 and 666.666.
    assert later(book, "ref", "amount") == [("A", "333.33"), ("B", "666.66")]
    assert waiting(book, "order_date", "amount", "waits_for") == [
        ("2024-01-12", "1666.67", "gate"),
        ("2024-01-12", "all", "gate"),
    ]
    book.post(events("2024-01-16 valuation 9000.01"))
    assert later(book, "ref", "amount")[2:] == [("A", "1666.67"), ("B", "3333.34")]


def test_a_stake_s_redemptions_count_at_a_gate_for_no_more_than_it_holds(worked):
    lines = """
        2024-01-12 redemption BORIS 3000 ref=A
        2024-01-13 redemption BORIS 50% ref=B
        2024-01-15 gate amount=20%
        2024-01-15 valuation 10000
        """
    book = worked(LAUNCH + lines, **NO_FEES)
    # They count for 3,000 and the other 1,000, and the limit is half of that.
    assert later(book, "amount") == [("1500.00",), ("500.00",)]
    assert waiting(book, "amount") == [("1500.00",), ("500.00",)]


def test_a_gate_that_is_not_exceeded_holds_nothing_back(worked):
    lines = (
        "2024-01-15 redemption ANNA 1000\n2024-01-15 gate amount=10%\n2024-01-15 valuation 10000"
    )
    book = worked(LAUNCH + lines, **NO_FEES)
    assert (later(book, "amount"), waiting(book)) == ([("1000.00",)], [])


def test_voiding_a_gated_order_voids_all_of_its_parts(worked):
    lines = """
        2024-01-15 redemption ANNA 2000 ref=A
        2024-01-15 gate amount=10%
        2024-01-15 valuation 10000
        """
    book = worked(LAUNCH + lines, **NO_FEES)
    book.void("A", "withdrawn")
    assert (later(book), waiting(book)) == ([], [])


@pytest.mark.parametrize(
    ("terms", "lines", "reason"),
    [
        ({}, "2024-01-14 gate amount=5%\n2024-01-15 valuation 10000", "which has no valuation"),
        ({}, "2024-01-14 plan investor=ANNA", 'settlement = "on_dealing"'),
        (
            {},
            "2024-01-15 gate amount=5%\n2024-01-15 redemption ANNA 900\n"
            "2024-01-15 valuation 9500 basis=after_dealing",
            "is after dealing, but the gate",
        ),
        (
            {"entry_charge": "2%"},
            "2024-01-15 subscription ANNA 50 charge_rate=2.5%",
            "above the highest entry_charge",
        ),
        (
            {"distributors": {"BROKER": {}}},
            "2024-01-15 subscription ANNA 50 distributor=BANK",
            "no distributor BANK",
        ),
    ],
)
def test_an_event_that_the_book_cannot_take_is_refused(new_book, terms, lines, reason):
    with pytest.raises(Refused, match=reason):
        new_book(**NO_FEES | terms).post(events(LAUNCH + lines))


def test_the_caller_s_decimal_context_does_not_reach_a_gated_order_in_units(new_book):
    book = new_book(management_fee="0%", performance_fee=[])
    posted = events("""
        2023-12-31 subscription ANNA 1000.00
        2024-01-31 valuation 1010.00
        2024-01-31 redemption ANNA units=3.3333
        2024-01-31 gate 10%
    """)

    with decimal.localcontext(decimal.Context(1, traps=[decimal.Inexact])):
        book.post(posted)

    assert str(book.deals()[-1].amount) == "101.00"
