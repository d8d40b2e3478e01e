"""Histories with holes: a fund that stood empty, and prices that are rare or end early."""

import datetime as dt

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
    valuations,
)


def emptied(*spells, is_valued_meanwhile=False):
    """A fund valued daily over 2022 and 2023, with no holder for each (first day, days)."""
    rows, vacant = [subscription("2021-12-31", 1000)], []
    for first, days in spells:
        back = day(first) + dt.timedelta(days)
        rows += [event(first, "redemption", "all", investor="A"), subscription(back, 1000)]
        vacant += every(1, first, back)[1:]
    held = [each for each in every(1, "2022-01-01", "2023-12-31") if each not in vacant]
    return Book(
        *rows, *valuations(held, 1000), *valuations(vacant * is_valued_meanwhile, 0), **NO_FEES
    )


@pytest.mark.parametrize("method", ["sk", "mk", "si-kd", "si-monthly"])
@pytest.mark.parametrize("is_valued_meanwhile", [False, True])
def test_no_return_spans_over_45_days_without_holders(method, is_valued_meanwhile):
    short, long = (
        emptied(("2023-03-01", days), is_valued_meanwhile=is_valued_meanwhile) for days in (45, 46)
    )
    assert short.report(method).one("return", "1Y").value == 0
    assert "no holders" in long.report(method).why_empty("return", "1Y")


def test_spells_without_holders_add_up_and_leave_later_periods_alone():
    rows = emptied(("2023-02-01", 23), ("2023-04-01", 23)).report("sk")
    for figure in ("return", "return_pa", "investor_return"):
        assert "no holders" in rows.why_empty(figure, "inception")
    assert emptied(("2022-02-01", 200)).report("sk").value("return", "1Y") == "0.00"


def test_weeks_without_holders_do_not_pass_for_calm_ones():
    rows = emptied(("2022-02-06", 203), is_valued_meanwhile=True).report("mk")
    assert "no holders" in rows.why_empty("volatility", "2Y")
    assert "no holders" in rows.why_empty("weekly_mean", "inception")
    assert rows.dates("volatility", "5Y") == ("2022-08-28", "2023-12-31")


@pytest.mark.parametrize(
    ("period", "last_price", "is_given"),
    [
        ("1M", "2024-06-16", True),  # 14 days short of 31
        ("1M", "2024-06-15", False),
        ("3M", "2024-06-12", True),  # 18 days short of 92, which is under a fifth
        ("3M", "2024-06-11", False),
        ("1Y", "2024-05-17", True),
    ],
)
def test_a_returns_prices_span_about_its_period(period, last_price, is_given):
    book = Book(*prices(dict.fromkeys(every(1, "2023-01-01", last_price), 100)))
    row = book.report("sk", "2024-06-30").one("return", period)
    assert (row.value is not None, "too different" in row.note) == (is_given, not is_given)


def test_a_stale_first_price_does_not_stretch_a_month_into_two():
    days = every(1, "2023-01-01", "2024-05-01") + every(1, "2024-06-10", "2024-06-30")
    rows = Book(*prices(dict.fromkeys(days, 100))).report("mk")
    assert "too different" in rows.why_empty("return", "1M")


@pytest.mark.parametrize(("gap", "is_given"), [(35, True), (36, False), (91, False)])
def test_prices_over_35_days_apart_give_no_volatility_and_no_class(gap, is_given):
    days = every(gap, "2015-01-01", "2023-12-31")
    book = Book(*prices({each: 100 + n % 2 for n, each in enumerate(days)}))
    mk, si = book.report("mk"), book.report("si-monthly", month_ends(days[-1], "2024-01-31")[0])
    rows = [
        *(mk.one("volatility", "inception"), mk.one("measured_class"), mk.one("risk_class")),
        *(si.one("volatility"), si.one("risk_class")),
    ]
    assert {(row.value is not None, "35 days" in row.note) for row in rows} == {
        (is_given, not is_given)
    }
