"""Reports under the terms of real prospectuses."""

import pytest

from projections.reports import ReportOptions, findings
from tests.projections.reports.books import (
    NO_FEES,
    Book,
    day,
    event,
    every,
    month_ends,
    prices,
    subscription,
    valuations,
)

ENDS = month_ends("2019-12-31", "2023-12-31")
SCALE = [{"within_months": 12, "rate": "3%"}, {"within_months": 36, "rate": "1%"}]


def flat(**terms):
    return Book(*prices(dict.fromkeys(ENDS, 100)), **terms)


@pytest.mark.parametrize(("base", "expected"), [("paid", "-5.00"), ("invested", "-4.76")])
def test_an_entry_charge_is_a_share_of_what_is_paid_or_of_what_is_invested(base, expected):
    rows = flat(entry_charge="5%", entry_charge_on=base).report("sk")
    assert rows.value("investor_return", "1Y") == expected


def test_an_exit_scale_gives_each_period_its_own_step():
    rows = flat(exit_charge=SCALE).report("sk")
    periods = ("6M", "1Y", "3Y", "inception")
    assert [rows.value("investor_return", p) for p in periods] == ["-3.00", "-1.00", "0.00", "0.00"]


@pytest.mark.parametrize("series", ["nav", "market"])
@pytest.mark.parametrize("method", ["sk", "mk", "si-kd", "si-monthly"])
def test_splits_change_no_return_and_no_volatility(method, series):
    days = every(7, "2020-01-03", "2023-12-31")
    splits = {days[100]: 4, days[180]: "0.5"}

    def book(is_split):
        def per_unit(when, amount):
            units = 1 if not is_split or when < days[100] else 4 if when < days[180] else 2
            return amount / units

        return Book(
            *prices({d: per_unit(d, 100 + n % 7 + n) for n, d in enumerate(days)}, series=series),
            *(event(days[n], "distribution", per_unit(days[n], 3)) for n in (90, 100, 170, 190)),
            *(event(when, "split", units) for when, units in splits.items() if is_split),
        )

    split, whole = (
        book(each).report(method, "2023-12-31", series=series) for each in (True, False)
    )
    assert split.one("return", "1Y").value > 0
    assert [row for row in split if row.figure != "price"] == [
        row for row in whole if row.figure != "price"
    ]


def test_a_chart_is_in_todays_units_and_ignores_a_later_split():
    book = Book(
        *prices({"2023-01-31": 100, "2023-02-28": 11, "2023-03-31": 6}),
        event("2023-02-28", "split", 10),
        event("2023-03-01", "split", 2),
    )
    found = findings(book.timeline, book.days, None, day("2023-02-28"), ReportOptions())
    assert ([each.price for each in found.prices], found.is_split) == ([10, 11], True)


def in_crowns(*rates):
    return Book(
        subscription("2022-12-31", 1_000_000),
        *valuations(["2023-06-30", "2023-12-31"], 1_000_000),
        *(event(when, "index", rate, name="EUR") for when, rate in rates),
        currency="CZK",
        **NO_FEES,
    )


def test_the_slovenian_methods_add_euros_where_an_index_prices_them():
    book = in_crowns(("2023-06-30", 20), ("2023-12-29", 24), ("2024-01-02", 99))
    for method in ("si-monthly", "si-kd"):
        row = book.report(method).one("net_assets_eur")
        assert (str(row.value), row.unit) == ("41666.67", "EUR")
    assert book.report("si-kd").value("average_net_assets_eur") == "45833.33"


def test_no_euros_without_a_recent_rate_and_no_row_without_any():
    rows = in_crowns(("2023-06-30", 20)).report("si-monthly")
    assert "no level on 2023-12-31" in rows.why_empty("net_assets_eur")
    assert in_crowns().report("si-monthly").all("net_assets_eur") == []


def a_year(*further, value=1_100_000, **terms):
    return Book(
        subscription("2022-12-31", 1_000_000),
        event("2023-12-31", "valuation", value),
        *further,
        **NO_FEES | {"fee_period": "yearly"} | terms,
    )


def test_a_split_after_launch_changes_the_price_and_not_the_return():
    rows = a_year(event("2023-06-01", "split", 4)).report("si-monthly")
    assert (rows.value("price"), rows.value("return", "1Y")) == ("27.5000", "10.00")


@pytest.mark.parametrize(
    ("decimals", "price", "total"), [(0, "112", "12.00000"), (7, "112.3456780", "12.34568")]
)
def test_returns_come_from_the_price_as_published(decimals, price, total):
    book = a_year(value="1123456.78", price_decimals=decimals)
    assert book.report("si-monthly").value("price") == price
    assert book.report("mk").value("return", "1Y") == total


def test_under_bands_the_price_bears_the_first_rate_and_the_ter_what_was_paid():
    bands = [{"above": "0", "rate": "2%"}, {"above": "100000", "rate": "1%"}]
    rows = a_year(management_fee=bands).report("si-kd")
    assert (rows.value("return", "1Y"), rows.value("ter_cost")) == ("7.80", "12000.00")


def test_a_rebate_is_no_subscription_and_does_not_lower_the_ter():
    rows = a_year(
        event("2023-12-31", "rebate", 11_000, investor="A"),
        event("2023-06-30", "trade", 110_000, side="buy", name="Alpha"),
        management_fee="1%",
    ).report("si-kd")
    assert (rows.value("ter"), rows.value("ptr")) == ("1.00", "10.00")
    assert rows.one("ter_cost").note == "before rebates of 11,000.00"


def test_money_that_is_owed_is_no_part_of_net_assets():
    cash = event("2022-12-31", "cash_in", 1_000_000, investor="A")
    waiting = event("2023-12-30", "cash_in", 500_000, investor="B")
    book = a_year(
        cash, waiting, value=1_600_000, settlement="posted", valuation_basis="total_assets"
    )
    rows = book.report("si-monthly")
    assert (rows.value("net_assets"), rows.value("return", "1Y")) == ("1100000.00", "10.00")


def yearly_fee(**terms):
    """It gains 10% in 2022 and 10% in January 2023, and pays a fifth of that each December."""
    return Book(
        subscription("2021-12-31", 1_000_000),
        *valuations(month_ends("2022-01-01", "2022-12-31"), 1_100_000),
        *valuations(month_ends("2023-01-01", "2023-06-30"), 1_188_000),
        management_fee="0%",
        performance_fee=[{"above": "0%", "rate": "20%"}],
        performance_period="yearly",
        **terms,
    )


def test_a_yearly_performance_fee_counts_as_it_accrues_and_says_what_is_not_charged():
    # The 20,000 charged in December had accrued before the twelve months began.
    note = yearly_fee().report("si-kd").one("ter_with_performance_fee").note
    assert "fee of 21,600.00; 21,600.00 is accrued on 2023-06-30 and not yet charged" in note
    note = yearly_fee().report("si-kd", "2022-12-31").one("ter_with_performance_fee").note
    assert "fee of 20,000.00" in note
    assert "accrued" not in note


def test_a_document_has_the_fees_in_force_and_not_those_that_wait_for_their_period():
    changes = {"management_fee": "1%", "performance_fee": [], "entry_charge": "2%"}
    book = yearly_fee(amended={"2023-03-15": changes})

    def terms(as_of):
        found = findings(book.timeline, book.days, None, day(as_of), ReportOptions()).terms
        return found.management_fee, len(found.performance_fee), found.entry_charge

    assert [terms("2023-03-31"), terms("2023-04-30")] == [("0%", 1, "2%"), ("1%", 1, "2%")]
