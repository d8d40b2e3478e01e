"""What holds for every method: refusals, honest empty figures, and one replay."""

import decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from events.messages import Message, parts_of
from events.problems import Refused
from projections.reports import METHODS, ReportOptions, findings
from tests.projections.reports.books import (
    Book,
    day,
    event,
    every,
    holding,
    month_ends,
    prices,
    subscription,
    valuations,
)

REQUESTS = [
    *((method, {}) for method in METHODS),
    ("sk", {"calendar": True, "weeks": True, "years": (300,)}),
    ("mk", {"history": True}),
]


def full(last="2024-06-30"):
    days = every(7, "2020-01-12", last)
    return [
        subscription("2020-01-05", 100_000),
        *(event(each, "valuation", 100_000 + 731 * (n % 11)) for n, each in enumerate(days)),
        *(event(each, "distribution", "0.37") for each in days[20::26]),
        *(event(each, "expense", "12.34", category="audit") for each in days[::5]),
        *(event(each, "trade", "987.65", side="buy", name="Share") for each in days[::5]),
        *(holding(end, "Target", "54321.09", ter="0.7%") for end in month_ends(days[0], last)),
    ]


@pytest.mark.parametrize(
    ("method", "request_", "message"),
    [
        ("cz", {}, "Use one of sk, mk, si-kd, si-monthly"),
        ("sk", {"series": "bid"}, "Use nav"),
        ("sk", {"years": (0,)}, "whole years"),
        ("sk", {"years": (301,)}, "whole years"),
        ("sk", {"years": "10"}, "whole years"),
        ("si-monthly", {"group_by": "colour"}, "asset_type, sector, country, currency"),
        ("mk", {"years": (10,)}, "--years: mk has no such option.*method sk"),
        ("mk", {"calendar": True}, "--calendar"),
        ("si-kd", {"weeks": True}, "--weeks"),
        ("sk", {"publish": True}, "--publish.*method mk"),
        ("si-monthly", {"history": True}, "--history"),
        ("si-kd", {"group_by": "sector"}, "--group-by.*method si-monthly"),
        ("mk", {"quarter": "2024Q5"}, "Write it as 2024Q1"),
        ("mk", {"quarter": "0000Q1"}, "Write it as 2024Q1"),
        ("sk", {"quarter": "2024Q1"}, "--quarter.*method mk"),
        ("mk", {"start": day("2024-01-01")}, "--from.*Add --history"),
        ("mk", {"start": day("2024-01-01"), "quarter": "2024Q1"}, "its own first day"),
        ("mk", {"quarter": "2024Q2", "as_of": "2024-03-31"}, "before the first day"),
        ("sk", {"as_of": "0001-01-01"}, "Correct the year"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused_with_the_remedy(method, request_, message):
    with pytest.raises(Refused, match=message):
        Book().report(method, **request_)


@pytest.mark.parametrize(("method", "options"), REQUESTS)
@pytest.mark.parametrize("as_of", [None, "1900-01-01", "2199-12-31"])
@pytest.mark.parametrize("series", ["nav", "market"])
def test_an_empty_book_gives_empty_figures_with_reasons(method, options, as_of, series):
    rows = Book().report(method, as_of, series=series, **options)
    assert rows
    assert all(row.value is None and row.note for row in rows)
    assert all(can_be_translated(row.note) for row in rows)


def can_be_translated(note):
    return all(isinstance(part, Message) for part in parts_of(note))


def test_a_series_with_no_prices_gives_no_date_to_report_on():
    rows = Book(*full()).report("si-monthly", series="market")
    assert {(row.value, row.end, row.note) for row in rows} == {
        (None, None, "the book has no market price, so the report has no date")
    }


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    gaps=st.lists(st.sampled_from([1, 3, 7, 8, 30, 46, 92, 400]), max_size=12),
    launch=st.integers(0, 12),
    as_of=st.none() | st.dates(day("2019-12-01"), day("2022-12-31")),
)
def test_any_pattern_of_dates_gives_a_value_with_its_date_or_a_reason(gaps, launch, as_of):
    calendar = every(1, "2020-01-31", "2033-12-31")
    days = [calendar[sum(gaps[:n])] for n in range(len(gaps) + 1)]
    book = Book(
        *prices(dict.fromkeys(days[:launch], 100)),
        *(subscription(each, 1000) for each in days[launch : launch + 1]),
        *valuations(days[launch + 1 :], 1010),
        *(holding(each, "Target", 500, ter="1%") for each in days),
        event(days[0], "trade", 1, side="buy", name="Target"),
    )
    for method, options in REQUESTS:
        for row in book.report(method, as_of, **options):
            assert row.value is not None or row.note
            assert can_be_translated(row.note)
            assert (row.start or row.end) <= row.end <= (as_of or days[-1])


@pytest.mark.parametrize(("method", "options"), REQUESTS)
def test_nothing_dated_later_changes_a_report(method, options):
    then = Book(*full("2023-12-31")).report(method, **options)
    assert Book(*full()).report(method, "2023-12-31", **options) == then


@pytest.mark.parametrize("method", METHODS)
def test_the_callers_decimal_context_changes_nothing(method):
    book = Book(*full())
    expected = book.report(method)
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        assert book.report(method) == expected


@pytest.mark.parametrize(
    ("method", "days_totalled"), [("sk", 0), ("mk", 0), ("si-kd", 54), ("si-monthly", 13)]
)
@pytest.mark.parametrize("as_of", [None, "2024-06-30"])
def test_a_report_totals_only_the_days_it_needs(method, days_totalled, as_of):
    book = Book(*full())
    book.report(method, as_of)
    assert book.viewed["totals"] == days_totalled


@pytest.mark.parametrize("method", METHODS)
def test_the_default_date_follows_an_order_that_refills_an_emptied_fund(method):
    book = Book(
        *full("2022-01-31"),
        event("2022-01-30", "redemption", "all", investor="A"),
        subscription("2022-09-30", 5000),
        subscription("2022-12-31", 5000),
    )
    assert book.report(method) == book.report(method, "2022-09-30")


def factsheet(book, as_of=None):
    return findings(book.timeline, book.days, None, as_of and day(as_of), ReportOptions())


def test_the_factsheet_has_the_monthly_report_costs_and_36_months_of_prices():
    book = Book(*full())
    sheet = factsheet(book, "2024-06-15")
    assert sheet.end == day("2024-05-31")
    costs = book.report("si-kd", "2024-05-31")
    assert sheet.figures == [
        *book.report("si-monthly", "2024-05-31"),
        *book.report("sk", "2024-05-31").all("return_pa")[:2],
        *(costs.one(figure) for figure in ("ter", "ter_with_performance_fee", "ptr")),
    ]
    assert [row.date for row in sheet.prices] == every(7, "2021-05-30", "2024-05-26")


def test_a_younger_funds_chart_starts_at_inception():
    assert factsheet(Book(*full()), "2022-12-31").prices[0].date == day("2020-01-05")
