"""Day counts, the daily base and bands."""

from decimal import Decimal

import pytest

from ledger import Ledger
from tests.projections.engine.by_hand import column
from tests.support import SHARED, needs_shared, read_csv

BANDS = [{"above": "0", "rate": "0.20%"}, {"above": "200000000", "rate": "0.07%"}]
# 1% a year of 36,000 is 1.00 a day.
DAILY = {"management_fee_on": "daily", "day_count": "actual/360", "performance_fee": []}


@pytest.mark.parametrize(
    ("day_count", "fee"),
    [("actual/365", "1383.56"), ("actual/360", "1402.78"), ("actual/actual", "1379.78")],
)
def test_the_published_check_of_a_day_of_a_banded_fee_of_505000_a_year(worked, day_count, fee):
    book = worked(
        "2024-03-04 subscription ANNA 350000000\n2024-03-05 valuation 350000000",
        management_fee=BANDS,
        day_count=day_count,
    )
    assert column(book.balances(), "management_fee_accrued") == fee


def test_the_reference_unit_pays_the_first_band(worked):
    book = worked(
        "2023-12-31 subscription ANNA 350000000\n2024-12-31 valuation 350000000",
        management_fee=BANDS,
        fee_period="yearly",
    )
    assert column(book.balances(), "management_fee") == "505000.00"
    assert column(book.prices("2024-01"), "price") == "99.8000"


def test_a_fee_day_is_charged_to_the_end_of_its_period(worked):
    book = worked(
        """
        2024-02-29 subscription ANNA 36000
        2024-03-28 valuation 36000
        2024-04-02 valuation 36000
        """,
        day_count="actual/360",
    )
    assert column(book.nav("2024-03"), "management_fee") == "31.00 2.00"


def test_actual_actual_gives_each_day_the_length_of_its_own_year(worked):
    book = worked(
        "2023-12-21 subscription ANNA 13359000\n2024-01-05 valuation 13359000",
        fee_period="yearly",
        year_end_month=6,
        day_count="actual/actual",
    )
    assert column(book.balances(), "management_fee") == "5485.00"  # 10 x 366 + 5 x 365


def test_a_day_count_leaves_the_thresholds_on_the_period_clock(worked):
    book = worked(
        "2023-12-31 subscription ANNA 1000\n2024-12-31 valuation 1200",
        management_fee="0%",
        day_count="actual/360",
    )
    assert column(book.balances(), "performance_fee") == "5.00"


def test_a_weekend_pays_on_fridays_value_and_new_money_from_the_next_day(worked):
    book = worked(
        """
        2024-03-07 subscription ANNA 36000
        2024-03-08 valuation 72000
        2024-03-08 subscription BORIS 36000
        2024-03-11 valuation 216000
        """,
        **DAILY,
    )
    assert column(book.balances("2024-03-08"), "management_fee") == "2.00 0.00"
    assert column(book.balances(), "management_fee") == "10.00 4.00"  # 2 + 2 + 2 + 4; 1 + 1 + 2


def test_the_days_after_a_fee_day_count_its_value_before_dealing(worked):
    book = worked(
        """
        2024-02-29 subscription ANNA 36000
        2024-03-28 valuation 72000
        2024-03-28 subscription BORIS 36000
        2024-03-31 close
        """,
        **DAILY,
    )
    assert column(book.balances(), "management_fee") == "35.00 0.00"  # 27 x 1 + 4 x 2


def test_a_redemption_scales_the_days_already_counted(worked):
    book = worked(
        """
        2024-03-31 subscription ANNA 36000
        2024-04-10 valuation 36000
        2024-04-10 redemption ANNA 50%
        2024-04-20 valuation 18000
        """,
        **DAILY,
    )
    assert column(book.deals("2024-04"), "management_fee") == "5.00"
    assert column(book.balances(), "management_fee_accrued") == "10.00"


@pytest.mark.parametrize(("base", "fee"), [("daily", "40.00"), ("closing", "30.00")])
def test_only_on_the_daily_base_does_an_amended_rate_apply_from_its_own_day(worked, base, fee):
    book = worked(
        "2024-03-31 subscription ANNA 36000\n2024-04-30 valuation 36000",
        {"2024-04-21": {"management_fee": "2%"}},
        **DAILY | {"management_fee_on": base},
    )
    assert column(book.balances(), "management_fee") == fee


def test_bands_are_blended_at_the_present_value_for_all_the_days(worked):
    book = worked(
        "2024-03-31 subscription ANNA 36000\n2024-04-30 valuation 72000",
        management_fee=[{"above": "0", "rate": "3%"}, {"above": "36000", "rate": "1%"}],
        **DAILY,
    )
    assert column(book.balances(), "management_fee") == "62.00"  # 2% on 29 x 100 + 200


@needs_shared
def test_the_published_check_of_a_real_pension_fund(tmp_path):
    case = SHARED / "cases" / "pension-fund"
    with Ledger.create(tmp_path / "fund.db", case / "terms.toml") as book:
        book.post(case / "events.csv")
        for published in read_csv((case / "published.csv").read_text()):
            (day,) = book.nav(published["date"], published["date"])
            assert day.price == Decimal(published["price"])
            assert abs(day.management_fee - Decimal(published["management_fee"])) <= 1
