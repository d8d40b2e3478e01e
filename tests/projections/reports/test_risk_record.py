"""What moves the risk class besides prices: a proxy, a material change and a new frequency."""

import statistics
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

import pytest

from tests.projections.reports.books import Book, day, event, every, month_ends, prices

SUNDAYS = every(7, "2018-01-07", "2023-12-31")


def levels(by_date, name="PROXY"):
    return [event(each, "index", level, name=name) for each, level in by_date.items()]


def swinging(days, low, high):
    return {each: high if n % 2 else low for n, each in enumerate(days)}


def volatility_of(returns, per_year):
    yearly = 100 * statistics.stdev(returns) * Decimal(per_year).sqrt()
    return yearly.quantize(Decimal("0.01"), ROUND_HALF_UP)


def returns_of(by_date):
    amounts = list(map(Decimal, by_date.values()))
    return [later / earlier - 1 for earlier, later in pairwise(amounts)]


def calm_and_then_wild(*events, **terms):
    """Flat for 17 weeks, and then 3.5% up and down each week."""
    quoted = dict.fromkeys(SUNDAYS[-30:-13], 100) | swinging(SUNDAYS[-13:], 100, "103.5")
    return Book(*prices(quoted), *events, **terms)


def test_a_young_fund_with_16_percent_volatility_is_not_published_as_class_one():
    book = calm_and_then_wild()
    rows = book.report("si-monthly")
    assert 16 <= rows.one("volatility").value < 17
    assert rows.value("risk_class") == "6"
    assert "provisional" in rows.one("risk_class").note
    assert book.report("mk").value("risk_class") == "1"  # Article 8 waits four months


def test_a_short_history_keeps_a_higher_class_in_force():
    # One week of +8% in n gives 8% x sqrt(52 / n), which falls below 15% from n = 15.
    days = every(7, "2023-01-01", "2023-04-30")
    rows = Book(*prices(dict.fromkeys(days, 108) | {days[0]: 100})).report("si-monthly")
    assert (rows.value("volatility"), rows.value("risk_class")) == ("13.99", "6")


def test_five_whole_years_give_a_class_that_is_not_provisional():
    rows = Book(*prices(swinging(SUNDAYS, 100, 101))).report("si-monthly")
    assert rows.value("risk_class") == "4"
    assert "provisional" not in rows.one("risk_class").note


def test_a_proxys_returns_stand_in_before_the_first_price():
    index = swinging(SUNDAYS, 5000, 5150)
    own = dict.fromkeys(SUNDAYS[-5:], 100)
    others = [*levels(swinging(SUNDAYS, 1, 2), "OTHER"), event(SUNDAYS[-9], "distribution", 50)]
    book = Book(*prices(own), *levels(index), *others, risk_proxy="PROXY")
    rows = book.report("si-monthly")
    assert rows.one("volatility").value == volatility_of(
        returns_of(index)[-260:-4] + [Decimal(0)] * 4, 52
    )
    assert rows.value("risk_class") == "6"
    assert "PROXY stands in before 2023-12-03" in rows.one("risk_class").note
    assert "provisional" not in rows.one("risk_class").note
    assert rows.value("return", "1Y") is None
    assert book.report("mk").value("volatility", "5Y") == "0.00000"


def test_a_monthly_proxy_is_sampled_at_month_ends():
    index = swinging(month_ends("2018-01-31", "2023-10-31"), 100, 104)
    own = dict.fromkeys(every(1, "2023-10-31", "2023-12-31"), 7)
    rows = Book(*prices(own), *levels(index), risk_proxy="PROXY").report("si-monthly")
    assert rows.one("volatility").value == volatility_of(
        returns_of(index)[-58:] + [Decimal(0)] * 2, 12
    )


@pytest.mark.parametrize("days", [[], SUNDAYS[:100], SUNDAYS[::13], SUNDAYS[-20:]])
def test_a_proxy_that_cannot_fill_the_history_says_so(days):
    book = calm_and_then_wild(*levels(dict.fromkeys(days, 9)), risk_proxy="PROXY")
    row = book.report("si-monthly").one("risk_class")
    assert row.value == 6
    assert "provisional" in row.note
    assert "PROXY has too few levels" in row.note


@pytest.mark.parametrize(("changed", "takes_effect"), [("12-08", "12-14"), ("12-14", "12-14")])
def test_a_material_change_makes_the_next_measured_class_the_class_in_force(changed, takes_effect):
    book = calm_and_then_wild(event(f"2023-{changed}", "reclassify", reason="New policy"))
    assert book.report("mk", "2023-12-13").value("risk_class") == "1"
    then = book.report("mk", f"2023-{takes_effect}")
    assert then.value("risk_class") == then.value("measured_class") == "5"
    later = book.report("mk", "2023-12-31")
    assert (later.value("measured_class"), later.value("risk_class")) == ("6", "5")


def test_a_change_of_frequency_moves_the_class_only_by_migration():
    # Flat at every month end, and from 2023 also priced daily, 4% higher every other week.
    quoted = dict.fromkeys(month_ends("2020-12-31", "2022-12-31"), 100)
    for each in every(1, "2023-01-01", "2023-08-31"):
        quoted[each] = 104 if each.day in range(4, 11) or each.day in range(18, 25) else 100
    rows = Book(*prices(quoted)).report("mk", history=True, start=day("2022-12-01"))
    classes = rows.by_name("risk_class")
    # Daily gaps are the majority from 25 January, so that month's end is the first weekly one.
    assert [name for name, _ in classes][-30:-27] == ["2022-12-31", "2023-01-31", "2023-02-07"]
    assert "1" not in dict(rows.by_name("measured_class")[1:]).values()
    assert [value for _, value in classes[:16]] == ["1"] * 16
    assert classes[16][1] != "1"


@pytest.mark.parametrize(
    ("last_price", "as_of", "last_day"),
    [
        ("2024-12-31", None, "2024-03-31"),
        ("2024-03-28", None, "2024-03-31"),
        ("2024-02-15", None, "2024-02-14"),
        ("2024-12-31", "2024-03-28", "2024-03-21"),
    ],
)
def test_a_quarter_has_its_own_reference_days_as_far_as_they_have_come(last_price, as_of, last_day):
    book = Book(*prices(swinging(every(1, "2023-01-01", last_price), 100, 101)))
    rows = book.report("mk", as_of, quarter="2024q1")
    assert (rows[0].name, rows[-1].name) == ("2024-01-07", last_day)
    assert rows == book.report("mk", last_day, history=True, start=day("2024-01-01"))


def test_a_quarter_before_the_first_price_or_after_the_last_is_empty():
    for quarter in ("2020Q1", "2030Q1"):
        rows = calm_and_then_wild().report("mk", quarter=quarter)
        assert all(row.value is None and "no reference day" in row.note for row in rows)
