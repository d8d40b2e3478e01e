"""Published price histories, against figures from a separate exact model."""

import csv
import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest

from tests.projections.reports.books import Book, event

SHARED = Path(__file__).resolve().parents[4] / "shared"
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_agrees(book, expected):
    report = cache(book.report)
    assert expected
    for want in expected:
        rows = report(want["method"], want["as_of"])
        row = rows.one(want["figure"], want["period"] or None, want.get("name", ""))
        assert row.value == (Decimal(want["value"]) if want["value"] else None), want


@pytest.mark.parametrize(
    "name",
    ["bond-fund-prices", "equity-fund-prices", "money-fund-prices", "etf-closes-and-dividends"],
)
def test_a_book_of_published_prices_gives_every_price_based_figure(name):
    with (SHARED / "real" / f"{name}.csv").open(newline="") as file:
        lines = list(csv.reader(file))
    if name.startswith("etf"):
        events = [event(line[0][:10], "price", line[4]) for line in lines[1:]]
        paying = [line for line in lines[1:] if Decimal(line[7])]
        events += [event(line[0][:10], "distribution", line[7]) for line in paying]
    else:
        events = [event(line[0], "price", line[1]) for line in lines]
    expected = read(SHARED / "cases" / "expected-reports.csv")
    assert_agrees(Book(*events), [row for row in expected if row["file"] == f"{name}.csv"])


def test_a_full_book_gives_costs_turnover_and_portfolio():
    case = SHARED / "cases" / "real-returns"
    rows = read(case / "events.csv") + read(case / "portfolio.csv")
    events = [{field: value for field, value in row.items() if value} for row in rows]
    book = Book(*events, **tomllib.loads((case / "terms.toml").read_text()))
    assert_agrees(book, read(case / "expected-reports.csv"))
