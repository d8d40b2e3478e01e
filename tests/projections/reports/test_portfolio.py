"""The monthly report's net assets, largest holdings and composition."""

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

MIXED = [
    holding("2023-12-29", "Share", 1200, country="SI", sector="Energy", currency="EUR"),
    holding("2023-12-29", "Bond", 1000, "bond", country="SI", currency="USD"),
    holding("2023-12-29", "Forward", -20, "derivative", currency="USD"),
]


def fund(*events, launch="2022-12-31"):
    """Worth 1,000 at every month end of 2023, but 2,000 on 29 December, its last."""
    return Book(
        subscription(launch, 1000),
        *valuations([end for end in month_ends(launch, "2023-11-30") if str(end) > launch], 1000),
        event("2023-12-29", "valuation", 2000),
        *events,
        **NO_FEES,
    )


def december(*events, launch="2022-12-31", **options):
    return fund(*events, launch=launch).report("si-monthly", "2023-12-31", **options)


def test_net_assets_and_price_are_those_of_the_months_last_valuation_day():
    rows = december()
    assert (rows.value("net_assets"), rows.value("price")) == ("2000.00", "200.0000")
    assert rows.dates("net_assets") == rows.dates("price") == ("None", "2023-12-29")


def test_a_month_with_no_valuation_has_neither():
    rows = fund(*MIXED).report("si-monthly", "2024-01-31")
    for figure in ("net_assets", "price", "composition"):
        assert "2024-01 has no" in rows.why_empty(figure)


def test_the_ten_largest_holdings_add_lines_of_one_name():
    lines = [holding("2023-12-29", f"Share {n:02}", 10 * n) for n in range(1, 13)]
    rows = december(*lines, holding("2023-12-29", "Share 01", 110, "bond"))
    assert rows.by_name("holding")[:3] == [
        ("Share 01", "6.00"),
        ("Share 12", "6.00"),
        ("Share 11", "5.50"),
    ]
    assert rows.by_name("holding")[9:] == [("Share 04", "2.00")]


@pytest.mark.parametrize(
    ("listed", "share", "has_composition"),
    [
        ("2023-12-31", "25.00", True),
        ("2023-12-29", "25.00", True),
        ("2023-12-28", None, False),
        ("2023-11-30", "50.00", False),
        ("2023-10-31", "50.00", False),
        ("2023-09-30", None, False),
        ("2024-01-01", None, False),
    ],
)
def test_holdings_come_from_a_month_end_list_of_the_last_three_months(
    listed, share, has_composition
):
    rows = december(holding(listed, "Share", 500))
    assert rows.value("holding") == share
    assert str(rows.one("holding").end) == (listed if share else "2023-12-31")
    assert (rows.value("composition") is not None) == has_composition


def test_the_latest_month_end_list_is_used():
    dates = ["2023-11-30", "2023-12-29", "2023-12-30"]
    rows = december(*(holding(date, date, 500) for date in dates))
    assert rows.by_name("holding") == [("2023-12-30", "25.00")]


@pytest.mark.parametrize(("launch", "shown"), [("2023-02-28", 3), ("2023-03-01", 0)])
def test_holdings_wait_until_the_fund_is_ten_full_months_old(launch, shown):
    rows = december(*MIXED, launch=launch).all("holding")
    assert sum(row.value is not None for row in rows) == shown
    assert ("ten months old" in rows[0].note) == (not shown)


def test_prices_before_launch_count_towards_the_funds_age():
    rows = december(*MIXED, *prices({"2020-01-31": 100}), launch="2023-11-01")
    assert rows.value("holding", name="Share") == "60.00"


@pytest.mark.parametrize(
    ("group_by", "expected"),
    [
        (None, [("equity", "60.00"), ("bond", "50.00"), ("derivative", "-1.00")]),
        ("country", [("SI", "110.00"), ("(not stated)", "-1.00")]),
        ("sector", [("Energy", "60.00"), ("(not stated)", "49.00")]),
        ("currency", [("EUR", "60.00"), ("USD", "49.00")]),
    ],
)
def test_composition_is_in_shares_of_net_assets_and_never_rescaled(group_by, expected):
    assert december(*MIXED, group_by=group_by).by_name("composition") == expected


@pytest.mark.parametrize(("launch", "largest"), [("2023-06-30", "SI"), ("2023-07-01", "equity")])
def test_under_six_months_old_composition_is_by_asset_type(launch, largest):
    assert december(*MIXED, launch=launch, group_by="country").all("composition")[0].name == largest


def test_an_emptied_fund_has_no_shares_to_show():
    rows = december(*MIXED, event("2023-12-29", "redemption", "all", investor="A"))
    assert rows.value("net_assets") == "0.00"
    assert "no net assets" in rows.why_empty("holding")
    assert "no net assets" in rows.why_empty("composition")
