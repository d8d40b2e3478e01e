"""The oracle gives the shared cases. The examples that use `worked` check it by hand."""

import tomllib
from datetime import date
from fractions import Fraction

import pytest

from tests.oracle import model
from tests.support import SHARED, needs_shared, read_csv

CASES = SHARED / "cases"


def table(case, name):
    return read_csv((CASES / case / f"{name}.csv").read_text())


def model_of_case(case):
    posted = [{name: cell for name, cell in row.items() if cell} for row in table(case, "events")]
    return model(tomllib.loads((CASES / case / "terms.toml").read_text()), posted)


@needs_shared
@pytest.mark.parametrize(
    "case",
    [
        *("monthly", "daily", "wider-terms", "real-returns", "cash", "settling", "benchmark"),
        *("classes", "gated", "small-units", "unit-edges", "priority", "retail"),
    ],
)
def test_the_oracle_gives_the_worked_cases(case):
    fund = model_of_case(case)

    def days(name):
        return sorted({date.fromisoformat(row["date"]) for row in table(case, f"expected-{name}")})

    tables = {
        "deals": fund.deals,
        "fees": [row for day in fund.fee_days for row in fund.rows[day]],
        "balances": [row for day in days("balances") for row in fund.rows[day]],
        "prices": fund.price_list(),
    }
    if fund.terms["settlement"] == "posted":
        tables["owed"] = [row for day in days("owed") for row in fund.accounts.owed(day)]
    if fund.terms["fees_by"] == "class":
        tables |= {"classes": fund.class_rows, "gains": fund.gains}
    for name, ours in tables.items():
        for theirs, row in zip(table(case, f"expected-{name}"), ours, strict=True):
            for heading, cell in theirs.items():
                figure = row["share_class" if heading == "class" else heading]
                if isinstance(figure, Fraction | int):
                    assert Fraction(cell) == figure, (name, heading, theirs, float(figure))
                else:
                    assert cell == str(figure or ""), (name, heading, theirs)


@needs_shared
@pytest.mark.parametrize("case", ["pension-fund", "pension-units"])
def test_the_oracle_gives_a_real_pension_funds_prices_and_fees(case):
    fund = model_of_case(case)
    for published in table(case, "published"):
        day = date.fromisoformat(published["date"])
        assert fund.prices[day] == {"": Fraction(published["price"])}
        assert abs(fund.rows[day][0]["management_fee"] - Fraction(published["management_fee"])) <= 1
