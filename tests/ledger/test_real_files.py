"""Files as funds and data vendors published them post with flags alone."""

import csv
import datetime as dt
from decimal import Decimal
from pathlib import Path

import pytest

from ledger import Ledger, ReadOptions

REAL = Path(__file__).parents[3] / "shared" / "real"
# A published valuation is already net of fees.
NO_FEES = {"management_fee": "0%", "performance_fee": []}

pytestmark = pytest.mark.skipif(not REAL.is_dir(), reason="../shared/real is absent")


@pytest.fixture
def new_book(tmp_path):
    def create(currency):
        terms = {"name": "Real", "currency": currency, "valuation_basis": "before_dealing"}
        return Ledger.create(tmp_path / "fund.db", terms=terms | NO_FEES)

    return create


def lines_of(name, separator=","):
    with (REAL / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def post(book, name, **flags):
    """The events that the file adds to the book."""
    before = len(list(book.log()))
    book.post(REAL / name, options=ReadOptions(**flags))
    return [entry.event for entry in book.log()][before:]


def dated_amounts(events):
    return [(event.date.isoformat(), event.amount) for event in events]


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("bond-fund-prices.csv", "date,amount,-"),
        ("equity-fund-prices.csv", "date,amount,-"),
        ("money-fund-prices.csv", "date,amount"),
    ],
)
def test_prices_without_a_header_post_digit_for_digit(new_book, name, columns):
    with new_book("RUB") as book:
        events = post(book, name, columns=columns, set={"type": "price"})
    assert dated_amounts(events) == [(line[0], Decimal(line[1])) for line in lines_of(name)]


def test_closes_and_dividends_post_from_one_file(new_book):
    name = "etf-closes-and-dividends.csv"
    with new_book("USD") as book:
        closes = post(
            book,
            name,
            map={"date": "Datetime", "amount": "Close"},
            set={"type": "price", "series": "market"},
        )
        dividends = post(
            book,
            name,
            map={"date": "Datetime", "amount": "Dividends"},
            set={"type": "distribution"},
            skip_zero=True,
        )
    lines = lines_of(name)[1:]
    assert dated_amounts(closes) == [(line[0][:10], Decimal(line[4])) for line in lines]
    paid = [(line[0][:10], Decimal(line[7])) for line in lines if line[7] != "0.0"]
    assert paid and dated_amounts(dividends) == paid


def test_a_custodians_positions_add_up_to_its_own_total(new_book):
    with new_book("EUR") as book:
        holdings = post(
            book,
            "custodian-positions.csv",
            map={"amount": "Market Value (EUR)"},
            set={"type": "holding", "date": "2026-02-12", "asset_type": "fund"},
            skip_zero=True,
        )
    assert len(holdings) == 11
    assert holdings[-1].amount == Decimal("-91782.00")  # "Total payables ..." is a position
    # The custodian adds before it rounds.
    assert abs(sum(each.amount for each in holdings) - Decimal("6229648.60")) <= Decimal("0.05")


def test_the_ten_largest_holdings_agree_with_the_issuers_weights(new_book):
    lines = [line for line in lines_of("etf-holdings.csv")[10:] if len(line) > 5]
    net_assets = sum(Decimal(line[4].replace(",", "")) for line in lines)
    day = dt.date(2022, 12, 30)
    with new_book("USD") as book:
        launch = {"date": "2021-12-31", "type": "subscription", "investor": "ALL"}
        valuation = {"date": day, "type": "valuation"}
        book.post([row | {"amount": net_assets} for row in (launch, valuation)])
        holdings = post(
            book,
            "etf-holdings.csv",
            map={"amount": "Market Value", "asset_type": "Asset Class", "country": "Location"},
            set={"type": "holding", "date": "2022-12-30"},
            translate={
                "Cash": "deposit",
                "Cash Collateral and Margins": "deposit",
                "Futures": "derivative",
            },
        )
        report = book.report("si-monthly", as_of="2022-12")
    assert len(holdings) == len(lines) == 508
    largest = {row.name: row.value for row in report if row.figure == "holding"}
    weights = {line[1]: Decimal(line[5]) for line in lines[:10]}
    assert largest.keys() == weights.keys()
    assert all(abs(largest[name] - weights[name]) <= Decimal("0.02") for name in weights)
