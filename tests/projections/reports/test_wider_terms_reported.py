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
