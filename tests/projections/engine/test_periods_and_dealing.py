"""The fee clock and dealing. With 12% a year, a month's management fee is 1% of the value."""

import datetime as dt

import pytest

from ledger import Refused
from tests.support import events, figures

LAUNCH = "2023-12-31 subscription ANNA 3100.00 ref=S1\n"


@pytest.fixture
def fund(new_book):
    def make(text, **terms):
        book = new_book(**{"management_fee": "12%", "performance_fee": []} | terms)
        book.post(events(text))
        return book

    return make


def latest(book, *columns):
    return [figures(row, *columns) for row in book.balances()]


def test_the_method_s_worked_example(book):
    book.post(events("2023-12-31 subscription ANNA 1000000\n2024-01-31 valuation 1030000"))
    assert latest(book, "management_fee", "performance_fee", "post_fee_nav", "weight", "units") == [
        ("858.33", "2779.92", "1026361.75", "1.0000000000", "9999.9976")
    ]


def test_fees_accrue_by_the_day_until_the_period_closes(fund):
    book = fund(LAUNCH + "2024-01-10 valuation 3100")
    assert latest(book, "status", "management_fee") == [("accrued", "10.00")]


@pytest.mark.parametrize("closer", ["2024-01-10 close", "2024-02-01 valuation 3069"])
def test_the_last_valuation_of_a_closed_period_pays_for_all_of_it(fund, closer):
    book = fund(f"{LAUNCH}2024-01-10 valuation 3100\n{closer}")
    assert figures(book.fees()[-1], "date", "status", "management_fee") == (
        "2024-01-10",
        "final",
        "31.00",
    )


@pytest.mark.parametrize(
    ("fee_period", "day", "fee"),
    [
        ("quarterly", "2024-03-31", "93.00"),
        ("quarterly", "2024-01-13", "13.29"),  # 13 / 91 of 93.00
        ("yearly", "2024-12-31", "372.00"),
        ("yearly", "2024-03-01", "62.00"),  # 61 / 366 of 372.00
        ("daily", "2024-03-13", "74.40"),  # 73 / 365 of 372.00
    ],
)
def test_each_fee_period_has_its_own_clock(fund, fee_period, day, fee):
    book = fund(f"{LAUNCH}{day} valuation 3100", fee_period=fee_period)
    assert latest(book, "management_fee") == [(fee,)]


def test_after_a_suspension_the_next_fee_day_charges_for_the_whole_time(fund):
    book = fund(LAUNCH)
    receipt = book.post(events("2024-03-31 valuation 3100"))
    assert latest(book, "management_fee") == [("93.00",)]
    assert "No period between 2023-12 and 2024-03 has a valuation" in receipt.notices[0]


def test_an_order_waits_for_the_first_valuation_on_or_after_its_date(fund):
    book = fund(LAUNCH + "2024-01-06 subscription BORIS 500 ref=S2")
    assert [figures(d, "date", "ref") for d in book.deals(pending=True)] == [("None", "S2")]
    book.post(events("2024-01-08 valuation 3100"))
    assert book.deals(pending=True) == []
    assert figures(book.deals()[-1], "date", "order_date") == ("2024-01-08", "2024-01-06")
    assert [deal.ref for deal in book.deals(pending=True, as_of="2024-01-07")] == ["S2"]


def test_under_fee_day_dealing_an_order_waits_for_the_fee_day(fund):
    orders = "2024-01-06 subscription BORIS 500 ref=S2\n2024-01-08 valuation 3100"
    book = fund(LAUNCH + orders, dealing="fee_day")
    assert book.status().pending_orders == 1
    book.post(events("2024-01-31 valuation 3100"))
    assert book.deals()[-1].date == dt.date(2024, 1, 31)


def test_a_day_s_orders_deal_by_date_then_subscriptions_first_then_ref(fund):
    book = fund(f"""{LAUNCH}
        2024-01-08 valuation 3100
        2024-01-08 redemption ANNA 1 ref=A
        2024-01-08 subscription ANNA 1 ref=b
        2024-01-08 subscription ANNA 1 ref=C
        2024-01-07 redemption ANNA 1 ref=Z
    """)
    assert [deal.ref for deal in book.deals("2024-01")] == ["Z", "C", "b", "A"]


def test_new_money_shares_in_no_earlier_gain_and_pays_only_for_its_own_time(fund):
    book = fund(f"""{LAUNCH}
        2024-01-21 valuation 3410
        2024-01-21 subscription BORIS 3100
        2024-01-31 valuation 6510
    """)
    assert latest(book, "gain", "management_fee") == [("310.00", "34.10"), ("0.00", "10.00")]


def test_a_redemption_pays_its_share_of_the_accrued_fees_at_once(fund):
    book = fund(LAUNCH + "2024-01-10 valuation 3100\n2024-01-10 redemption ANNA 1545")
    assert figures(book.deals()[-1], "amount", "management_fee") == ("1545.00", "5.00")
    assert latest(book, "management_fee", "post_fee_nav") == [("10.00", "1545.00")]


def test_a_valuation_after_dealing_is_not_taken_for_a_gain(fund):
    book = fund(
        f"{LAUNCH}2024-01-31 valuation 4000\n"
        "2024-01-31 subscription BORIS 1000\n2024-01-31 redemption ANNA 100",
        valuation_basis="after_dealing",
    )
    assert latest(book, "gain", "post_fee_nav") == [("0.00", "2969.00"), ("0.00", "1000.00")]


def test_a_redemption_of_all_needs_a_valuation_before_dealing(fund):
    book = fund(LAUNCH, valuation_basis="after_dealing")
    with pytest.raises(Refused, match=r"nobody knows that amount.*before_dealing"):
        book.post(events("2024-01-31 valuation 0\n2024-01-31 redemption ANNA all"))


def test_a_waiting_order_that_falls_short_takes_all_and_blocks_no_valuation(fund):
    book = fund(LAUNCH + "2024-01-30 redemption ANNA 3000 ref=R1")
    receipt = book.post(events("2024-01-31 valuation 2900"))
    assert str(book.deals()[-1].amount) == "2871.00"
    assert "R1 was dealt as `all`" in receipt.notices[0]


def test_an_order_that_falls_short_needs_a_valuation_before_dealing_too(fund):
    orders = "2023-12-31 subscription BORIS 3100\n2024-01-30 redemption ANNA 3050"
    book = fund(LAUNCH + orders, valuation_basis="after_dealing")
    with pytest.raises(Refused, match=r"ANNA has only 2,871\.00.*before_dealing"):
        book.post(events("2024-01-31 valuation 2750"))
    book.post(events("2024-01-31 valuation 5800 basis=before_dealing"))
    assert latest(book, "post_fee_nav") == [("0.00",), ("2871.00",)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-01-31 valuation 100", "no holders"),
        (LAUNCH + "2023-12-31 valuation 3100", "no holders"),
        (LAUNCH + "2024-01-31 valuation 0", "has holders"),
        (
            """2023-12-10 subscription ANNA 100
            2023-12-10 redemption ANNA 10
            2023-12-10 valuation 50 basis=after_dealing
            2023-12-20 subscription BORIS 100
            2024-01-31 valuation 200""",
            "no holders",
        ),
    ],
)
def test_assets_need_holders_and_holders_need_assets(fund, text, cause):
    with pytest.raises(Refused, match=cause):
        fund(text)


def test_an_emptied_fund_takes_new_money_without_a_valuation(fund):
    book = fund(f"""{LAUNCH}
        2024-01-10 valuation 3100
        2024-01-10 redemption ANNA all
        2024-01-21 subscription BORIS 3100
        2024-01-21 close
    """)
    # BORIS's day is January's last valuation day, so ANNA left on an ordinary one.
    assert latest(book, "date", "status", "redemptions", "post_fee_nav") == [
        ("2024-01-21", "final", "3090.00", "0.00"),
        ("2024-01-21", "final", "0.00", "3100.00"),
    ]


def test_the_unit_starts_at_the_last_price_published_before_launch(fund):
    book = fund(f"2023-12-01 price 7\n2023-12-29 price 8.123456\n{LAUNCH}2024-01-31 valuation 3410")
    # 8.123456 x 1.1 x 0.99 = 8.84644358
    assert [str(row.price) for row in book.prices()] == ["7", "8.123456", "8.1235", "8.8464"]


def test_the_fund_s_own_price_cannot_be_posted_after_launch(fund):
    with pytest.raises(Refused, match="after the launch on 2023-12-31"):
        fund(LAUNCH + "2024-01-05 price 101")


def test_a_currency_without_decimals_has_whole_fees(fund):
    book = fund("2023-12-31 subscription ANNA 1050\n2024-01-31 valuation 1050", currency="JPY")
    assert latest(book, "management_fee", "post_fee_nav") == [("11", "1039")]
