"""Returns, their periods, and the Slovak rules of presentation."""

import pytest

from tests.projections.reports.books import (
    NO_FEES,
    Book,
    day,
    event,
    every,
    month_ends,
    prices,
    subscription,
)


def daily(first, last):
    return prices({each: 100 + n for n, each in enumerate(every(1, first, last))})


def paying(*distributions):
    quoted = {"2023-06-30": 100, "2023-12-14": 110, "2023-12-15": 99, "2024-06-30": 108}
    return Book(*prices(quoted), *(event(on, "distribution", paid) for on, paid in distributions))


@pytest.mark.parametrize(
    ("method", "expected"),
    [("si-kd", "8.00"), ("mk", "19.00000"), ("sk", "20.00"), ("si-monthly", "20.00")],
)
def test_each_method_ignores_adds_or_reinvests_a_distribution(method, expected):
    # 108 / 100; (108 + 11) / 100; 108 / 100 x 110 / (110 - 11).
    assert paying(("2023-12-15", 11)).report(method).value("return", "1Y") == expected


@pytest.mark.parametrize(
    ("ex_date", "expected"),
    [("2023-06-30", 8), ("2023-07-01", 9), ("2024-06-30", 9), ("2024-07-01", 8)],
)
def test_a_distribution_counts_after_the_first_price_and_up_to_the_last(ex_date, expected):
    rows = paying((ex_date, 1)).report("mk", "2024-07-05")
    assert rows.one("return", "inception").value == expected


def test_distributions_between_the_same_two_prices_are_reinvested_as_one():
    book = Book(
        *prices({"2024-01-31": 100, "2024-02-29": 90}),
        event("2024-02-10", "distribution", 5),
        event("2024-02-20", "distribution", 5),
    )
    assert book.report("sk").value("return", "inception") == "0.00"


def test_a_distribution_of_the_whole_price_cannot_be_reinvested():
    rows = paying(("2023-12-15", 110)).report("sk")
    assert "not less than that price" in rows.why_empty("return", "1Y")


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        ("100.005", "0.01"),
        ("100.004999999999999999", "0.00"),
        ("99.995", "-0.01"),
        (99.996, "0.00"),
    ],
)
def test_a_half_rounds_up_and_zero_has_no_sign(price, expected):
    book = Book(*prices({"2024-01-31": 100, "2024-02-29": price}))
    assert book.report("sk").value("return", "inception") == expected


def test_publishing_rounds_the_exact_figure_not_the_five_decimals():
    book = Book(*prices({"2024-01-31": 100, "2024-02-29": "101.004996"}))
    assert book.report("mk").value("return", "1M") == "1.00500"
    assert book.report("mk", publish=True).value("return", "1M") == "1.00"


@pytest.mark.parametrize(
    ("method", "as_of", "period", "start"),
    [
        ("sk", "2024-02-29", "1M", "2024-01-29"),
        ("sk", "2024-02-29", "1Y", "2023-02-28"),
        ("sk", "2025-02-28", "1Y", "2024-02-28"),
        ("sk", "2024-03-31", "1M", "2024-02-29"),
        ("sk", "2024-02-29", "YTD", "2023-12-31"),
        ("mk", "2024-02-29", "1M", "2024-01-31"),
        ("mk", "2024-02-28", "1M", "2024-01-28"),
        ("mk", "2025-02-28", "1Y", "2024-02-29"),
        ("mk", "2024-03-06", "1W", "2024-02-28"),
        ("si-kd", "2024-02-29", "6M", "2023-08-31"),
        ("si-monthly", "2025-02-28", "1Y", "2024-02-29"),
    ],
)
def test_periods_around_29_february(method, as_of, period, start):
    rows = Book(*daily("2023-01-01", "2025-03-31")).report(method, as_of)
    assert rows.dates("return", period) == (start, as_of)


@pytest.mark.parametrize("method", ["si-kd", "si-monthly"])
def test_the_slovenian_methods_report_on_the_last_month_that_has_ended(method):
    rows = Book(*daily("2023-01-01", "2024-03-31")).report(method, "2024-03-30")
    assert rows.dates("return", "1Y") == ("2023-02-28", "2024-02-29")


def test_a_price_stands_for_45_days_at_the_end_of_a_period():
    book = Book(*prices({"2023-01-01": 100, "2024-01-01": 110}))
    rows = book.report("sk", "2024-02-15")
    assert rows.value("return", "inception") == "10.00"
    assert rows.dates("return", "inception") == ("2023-01-01", "2024-01-01")
    assert "45 days old" in rows.one("return", "inception").note
    assert "over 45 days old" in book.report("sk", "2024-02-16").why_empty("return", "inception")


def test_a_price_stands_for_45_days_at_the_start_of_a_period():
    book = Book(*prices({"2023-01-01": 100, "2024-02-15": 110}))
    assert book.report("sk", "2024-02-15").value("return", "1Y") == "10.00"
    assert "2023-01-01, is over 45" in book.report("sk", "2024-02-16").why_empty("return", "1Y")


def test_a_return_whose_ends_use_one_price_is_empty():
    rows = Book(*daily("2023-01-01", "2024-01-31")).report("mk", "2024-02-07")
    assert "both ends" in rows.why_empty("return", "1W")


def test_yearly_rates_stand_beside_periods_over_a_year_and_no_others():
    rows = Book(*daily("2021-01-01", "2024-06-30")).report("sk", calendar=True, years=(1, 2))
    for figure in ("return_pa", "investor_return_pa"):
        assert rows.periods(figure) == ["2Y", "3Y", "5Y", "inception"]
        assert {row.unit for row in rows.all(figure)} == {"% p.a."}
    assert "first is of 2021-01-01" in rows.why_empty("return_pa", "5Y")


@pytest.mark.parametrize(("last", "periods"), [("2024-03-01", 0), ("2024-03-02", 1)])
def test_a_leap_year_since_inception_is_not_over_a_year(last, periods):
    rows = Book(*daily("2023-03-01", last)).report("sk")
    assert len(rows.all("return_pa", "inception")) == periods


def test_a_yearly_rate_of_exactly_a_half_rounds_up():
    # 730 days, and 1.10005 squared is 1.2101100025.
    book = Book(*prices({"2021-01-01": 100, "2023-01-01": "121.01100025"}))
    assert book.report("sk").value("return_pa", "inception") == "10.01"


def test_the_investor_pays_both_standard_charges():
    quoted = prices({"2021-01-01": 100, "2023-01-01": 150})
    own = {"A": {"entry_charge": "0%"}}
    rows = Book(*quoted, entry_charge="4%", exit_charge="2%", investors=own).report("sk")
    assert rows.value("investor_return", "inception") == "41.12"  # 0.96 x 1.5 x 0.98
    assert rows.value("investor_return_pa", "inception") == "18.79"  # its square root


def test_the_investor_pays_the_entry_charge_of_the_start_and_the_exit_charge_of_the_end():
    book = Book(
        *prices({"2021-01-01": 100, "2023-01-01": 150}),
        entry_charge="4%",
        amended={"2022-01-01": {"entry_charge": "9%", "exit_charge": "2%"}, "2023-01-02": {}},
    )
    assert book.report("sk").value("investor_return", "inception") == "41.12"


def test_further_years_come_once_and_in_order():
    book = Book(*prices({"2014-06-30": 100, "2024-06-30": 200}))
    rows = book.report("sk", years=(10, 3, 10))
    assert rows.periods("return") == ["1M", "3M", "6M", "YTD", "1Y", "3Y", "5Y", "10Y", "inception"]
    assert rows.value("return", "10Y") == "100.00"
    assert rows.value("return_pa", "10Y") == "7.17"  # 2 ** (365 / 3653)


def test_calendar_periods_are_those_that_have_ended():
    ends = month_ends("2022-11-30", "2024-01-31")
    book = Book(*prices({end: 99 + n for n, end in enumerate(ends)} | {"2024-02-15": 500}))
    rows = book.report("sk", calendar=True)
    months = [f"2023-{month:02}" for month in range(1, 13)]
    assert rows.periods("return")[8:] == ["2022", "2023", "2022-12", *months, "2024-01"]
    assert rows.value("return", "2022") is None
    assert rows.value("return", "2023") == "12.00"
    assert rows.value("return", "2023-11") == "0.91"  # 111 / 110


def test_periods_can_be_counted_in_weeks():
    rows = Book(*daily("2019-01-01", "2024-06-30")).report("sk", weeks=True, years=(2,))
    weeks = {"1M": 4, "3M": 13, "6M": 26, "1Y": 52, "2Y": 104, "3Y": 156, "5Y": 260}
    for period, count in weeks.items():
        assert (day("2024-06-30") - rows.one("return", period).start).days == 7 * count
    assert rows.dates("return", "YTD") == ("2023-12-31", "2024-06-30")


@pytest.mark.parametrize(("last", "is_young"), [("2024-03-14", True), ("2024-03-15", False)])
def test_a_fund_under_a_year_old_is_for_client_reports_only(last, is_young):
    rows = Book(*daily("2023-03-15", last)).report("sk")
    assert {"client reports only" in row.note for row in rows} == {is_young}
    assert rows.value("return", "6M") is not None
    assert (rows.value("return", "1Y") is None) == is_young
    assert {row.end for row in rows} == {day(last)}


def test_an_older_fund_shows_no_short_period_without_a_long_one():
    book = Book(*daily("2023-01-01", "2024-06-30"), event("2023-08-01", "distribution", 9999))
    rows = book.report("sk")
    assert "not less than" in rows.why_empty("return", "1Y")
    for period in ("1M", "3M", "6M", "YTD"):
        assert "only beside" in rows.why_empty("return", period)


def test_history_before_launch_chains_into_the_books_own_price():
    book = Book(
        *prices({"2023-06-30": 40, "2023-12-29": 50}),
        subscription("2024-01-02", 1000),
        event("2024-06-30", "valuation", 1200),
        **NO_FEES,
    )
    assert book.report("sk").value("return", "1Y") == "50.00"  # 50 x 1.2 / 40


def test_an_investment_company_reports_its_exchange_prices():
    book = Book(
        *prices({"2023-06-30": 100, "2024-06-30": 110, "2024-07-31": 120}),
        *prices({"2023-06-30": 80, "2024-06-30": 100}, series="market"),
    )
    assert book.report("si-kd", "2024-06-30").value("return", "1Y") == "10.00"
    assert book.report("si-kd", series="market").value("return", "1Y") == "25.00"
    assert book.report("si-monthly", series="market").value("price") == "100"
