"""Whole funds whose results come from a separate exact-arithmetic model."""

from decimal import Decimal

import pytest

from tests.support import FIXTURES, SHARED, needs_shared, read_csv

CASES = [
    FIXTURES / "cash",
    FIXTURES / "daily",
    FIXTURES / "monthly",
    *(
        pytest.param(SHARED / "cases" / name, marks=needs_shared)
        for name in (
            *("real-returns", "published-prices", "settling", "wider-terms"),
            *("small-units", "unit-edges", "priority", "retail"),
        )
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_every_figure_agrees_with_the_independent_results(case, feeledger, tmp_path):
    book = tmp_path / "fund.db"
    assert feeledger("init", book, "--terms", case / "terms.toml").status == 0
    assert feeledger("post", book, case / "events.csv").status == 0
    listings = [path for path in case.glob("expected-*.csv") if "reports" not in path.name]
    assert listings
    for listing in listings:
        command, expected = listing.stem.removeprefix("expected-"), read_csv(listing.read_text())
        asks = [[]]
        if command in ("balances", "owed"):
            asks = [["--as-of", day] for day in sorted({row["date"] for row in expected})]
        got = [
            row for ask in asks for row in feeledger(command, book, *ask, "--format", "csv").rows
        ]
        assert [{column: row[column] for column in expected[0]} for row in got] == expected


@needs_shared
def test_a_real_pension_fund_gets_its_own_prices_and_nearly_its_accrued_fee(feeledger, tmp_path):
    case, book = SHARED / "cases" / "pension-units", tmp_path / "fund.db"
    assert feeledger("init", book, "--terms", case / "terms.toml").status == 0
    assert feeledger("post", book, case / "events.csv").status == 0
    ours = {row["date"]: row for row in feeledger("classes", book, "--format", "csv").rows}
    for theirs in read_csv((case / "published.csv").read_text()):
        own = ours[theirs["date"]]
        assert own["price"] == theirs["price"]
        assert abs(Decimal(own["management_fee_accrued"]) - Decimal(theirs["management_fee"])) <= 1
