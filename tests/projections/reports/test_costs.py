"""Average net assets, the total expense ratio and portfolio turnover."""

import pytest

from tests.projections.reports.books import (
    NO_FEES,
    Book,
    event,
    holding,
    month_ends,
    prices,
    subscription,
    valuations,
)

YEAR = month_ends("2023-01-31", "2023-12-31")
STEADY = [subscription("2022-12-31", 100_000), *valuations(YEAR, 100_000)]


def expense(date, amount, category="audit"):
    return event(date, "expense", amount, category=category)


def trade(date, amount, side="buy"):
    return event(date, "trade", amount, side=side, name="Sample share")


def test_ter_is_the_management_fee_and_listed_expenses_over_average_net_assets():
    counted = ["clearing", "payments", "audit", "notices"]
    counted += ["depositary", "custody", "legal", "target_fund_charges"]
    rows = Book(
        *STEADY,
        *(expense("2023-12-31", 100, category) for category in counted),
        *(expense("2023-06-30", 5000, category) for category in ("transaction", "interest", "tax")),
        expense("2022-12-31", 7000),
        expense("2024-01-01", 7000),
        management_fee="1.2%",
    ).report("si-kd")
    assert rows.value("average_net_assets") == "99900.00"
    assert rows.by_name("ter_cost") == [
        ("management_fee", "1200.00"),
        *((category, "100.00") for category in counted),
    ]
    assert rows.value("ter") == "2.00"  # 2,000 / 99,900
    assert rows.dates("ter") == ("2022-12-31", "2023-12-31")


def test_the_performance_fee_stands_beside_the_ter():
    rows = Book(
        *STEADY[:-1],
        event("2023-12-31", "valuation", 115_000),
        management_fee="0%",
        performance_fee=[{"above": "0%", "rate": "20%"}],
    ).report("si-kd")
    assert rows.value("ter") == "0.00"
    assert "no expenses" in rows.one("ter").note
    assert rows.value("ter_with_performance_fee") == "2.97"  # 3,000 / 101,000


@pytest.mark.parametrize("fee_period", ["monthly", "quarterly", "yearly", "daily"])
def test_the_management_fee_is_twelve_months_worth_whatever_the_fee_period(fee_period):
    book = Book(
        subscription("2021-12-31", 365_000),
        *valuations(month_ends("2022-01-31", "2023-12-31"), 365_000),
        management_fee="1.2%",
        fee_period=fee_period,
    )
    # By 28 February a quarter has run 59 days of 90, and a year 59 of 365, in both years.
    assert book.report("si-kd", "2023-02-28").value("ter_cost") == "4380.00"


def test_a_fee_charged_on_a_redemption_counts_once():
    book = Book(
        subscription("2021-12-31", 365_000),
        subscription("2021-12-31", 365_000, "B"),
        *valuations(month_ends("2022-01-31", "2022-06-30"), 730_000),
        event("2022-06-30", "redemption", "all", investor="B"),
        *valuations(month_ends("2022-07-31", "2023-03-31"), 365_000),
        management_fee="1%",
        fee_period="yearly",
    )
    # 10.00 a day each: A for 365 days, and B for the 91 from April to June.
    assert book.report("si-kd").value("ter_cost") == "4560.00"


def test_fees_charged_after_a_suspension_count_when_charged_and_say_so():
    book = Book(
        subscription("2022-09-30", 100_000), *valuations(YEAR, 100_000), management_fee="1.2%"
    )
    rows = book.report("si-kd")
    assert rows.value("ter_cost") == "1500.00"
    assert "fees run from 2022-09-30" in rows.one("ter").note


def test_a_target_funds_costs_run_from_its_list_to_the_next_within_the_twelve_months():
    rows = Book(
        *STEADY,
        holding("2022-10-31", "Target", 900_000, "fund", ter="1%"),
        holding("2022-11-30", "Target", 36_500, "fund", ter="1%"),  # 31 days at 1.00
        holding("2023-01-31", "Cash", 36_500, "deposit"),
        holding("2023-12-21", "Target", 36_500, "fund", ter="2%"),  # 10 days at 2.00
        holding("2024-01-31", "Target", 900_000, "fund", ter="1%"),
        **NO_FEES,
    ).report("si-kd")
    assert rows.value("ter_cost", name="target_funds") == "51.00"
    assert rows.value("ter") == "0.05"


def test_under_twelve_months_old_ter_is_a_scaled_estimate_and_there_is_no_turnover():
    rows = Book(
        subscription("2023-10-19", 100_000),
        *valuations(YEAR[-3:], 100_000),
        expense("2023-10-19", 200),
        trade("2023-11-01", 5000),
        **NO_FEES,
    ).report("si-kd")
    for figure in ("ter", "ter_with_performance_fee"):
        assert rows.value(figure) == "1.00"  # 0.2% x 365 / 73
        assert "estimate" in rows.one(figure).note
    assert rows.value("ter_cost", name="audit") == "200.00"
    assert "needs twelve months" in rows.why_empty("ptr")


@pytest.mark.parametrize(("launch", "is_young"), [("2022-12-31", False), ("2023-01-01", True)])
def test_twelve_months_run_from_month_end_to_month_end(launch, is_young):
    events = [subscription(launch, 100_000), *STEADY[1:], trade("2023-05-05", 1)]
    rows = Book(*events).report("si-kd")
    assert ("estimate" in rows.one("ter").note) == is_young
    assert (rows.value("ptr") is None) == is_young


def test_turnover_takes_off_only_the_money_that_entered_or_left_the_fund():
    rows = Book(
        event("2022-12-31", "opening", 100_000, investor="A"),
        *valuations(YEAR, 100_000),
        event("2023-03-31", "transfer", 30_000, investor="A", to="B"),
        subscription("2023-06-30", 10_000),
        event("2023-06-30", "redemption", 9500, investor="B"),
        event("2023-09-15", "distribution", 1),
        trade("2022-12-31", 70_000),
        trade("2023-01-01", 3000),
        trade("2023-12-31", 4000, "sell"),
        entry_charge="5%",
        exit_charge="2%",
        **NO_FEES,
    ).report("si-kd")
    assert rows.value("ptr") == "-12.00"  # (7,000 - 9,500 - 9,500) / 100,000


def test_turnover_is_empty_without_any_trade_and_zero_in_a_quiet_year():
    assert "no trades" in Book(*STEADY, trade("2024-01-01", 1)).report("si-kd").why_empty("ptr")
    assert Book(*STEADY, trade("2022-12-31", 1)).report("si-kd").value("ptr") == "0.00"


@pytest.mark.parametrize(
    ("events", "as_of", "reason"),
    [
        (STEADY, "2024-02-29", "over 45 days earlier"),
        (STEADY, "2022-12-31", "no costs have run yet"),
        (STEADY, "2022-11-30", "no valuation day"),
        (prices({"2023-12-31": 100}), "2023-12-31", "no valuation day"),
    ],
)
def test_ter_is_empty_without_current_net_assets(events, as_of, reason):
    assert reason in Book(*events).report("si-kd", as_of).why_empty("ter")


def test_amounts_have_the_currencys_own_decimals():
    row = Book(*STEADY, currency="JPY", **NO_FEES).report("si-kd").one("average_net_assets")
    assert (str(row.value), row.unit) == ("100000", "JPY")
