"""The oracle gives the worked cases, the published checks, and figures worked by hand."""

import tomllib
from datetime import date
from fractions import Fraction

import pytest

from tests.oracle import InvalidError, model, units_register
from tests.support import SHARED, events, needs_shared, read_csv, terms_of

CASES = SHARED / "cases"
FIFTH_OF_GAINS = [{"above": "0%", "rate": "20%"}]
NO_FEES = {"management_fee": "0%", "performance_fee": []}


def table(case, name):
    return read_csv((CASES / case / f"{name}.csv").read_text())


def model_of_case(case):
    posted = [{name: cell for name, cell in row.items() if cell} for row in table(case, "events")]
    return model(tomllib.loads((CASES / case / "terms.toml").read_text()), posted)


def modelled(lines, amended=None, **terms):
    """`amended` gives, by date, the terms that differ from the first ones."""
    posted = [{"ref": f"E{number:02}"} | event for number, event in enumerate(events(lines))]
    for day, changes in (amended or {}).items():
        posted.append({"type": "terms", "date": day, "terms": terms_of(**terms | changes)})
    return model(terms_of(**terms), posted)


def column(rows, name):
    return [row[name] for row in rows]


def fees(fund, name):
    return [row[name] for day in fund.fee_days for row in fund.rows[day]]


def amounts(text):
    return [Fraction(word) for word in text.split()]


@needs_shared
@pytest.mark.parametrize(
    "case",
    ["monthly", "daily", "wider-terms", "real-returns", "cash", "settling", "benchmark", "classes"],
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
    for name, ours in tables.items():
        for theirs, row in zip(table(case, f"expected-{name}"), ours, strict=True):
            for heading, cell in theirs.items():
                figure = row["share_class" if heading == "class" else heading]
                if isinstance(figure, Fraction | int):
                    assert Fraction(cell) == figure, (name, heading, theirs, float(figure))
                else:
                    assert cell == str(figure), (name, heading, theirs)


@needs_shared
def test_the_oracle_gives_a_real_pension_funds_prices_and_fees():
    fund = model_of_case("pension-fund")
    for published in table("pension-fund", "published"):
        day = date.fromisoformat(published["date"])
        assert fund.prices[day] == {"": Fraction(published["price"])}
        assert abs(fund.rows[day][0]["management_fee"] - Fraction(published["management_fee"])) <= 1


def test_a_fee_over_an_index_is_the_published_one():
    fund = modelled(
        """
        2023-06-30 index 200 name=BONDS
        2023-06-30 subscription ANNA 100000
        2024-06-30 index 220 name=BONDS
        2024-06-30 valuation 115000
        """,
        management_fee="0%",
        performance_fee=[{"above": "0%", "rate": "20.5%"}],
        performance_period="yearly",
        year_end_month=6,
        benchmark="BONDS",
    )
    assert fees(fund, "performance_fee") == [0, 1025]
    assert fees(fund, "performance_fee_accrued") == [0, 0]


@pytest.mark.parametrize(
    ("day_count", "fee"),
    [("actual/365", "1383.56"), ("actual/360", "1402.78"), ("actual/actual", "1379.78")],
)
def test_a_day_of_a_banded_fee_is_its_share_of_505000_a_year(day_count, fee):
    fund = modelled(
        "2024-03-04 subscription ANNA 350000000\n2024-03-05 valuation 350000000",
        management_fee=[{"above": "0", "rate": "0.20%"}, {"above": "200000000", "rate": "0.07%"}],
        day_count=day_count,
    )
    assert fund.rows[date(2024, 3, 5)][0]["management_fee"] == Fraction(fee)


def test_a_charge_on_the_amount_invested_is_the_published_one():
    fund = modelled(
        "2024-03-04 subscription ANNA 100000", entry_charge="1.2%", entry_charge_on="invested"
    )
    (deal,) = fund.deals
    assert [deal["charge"], deal["units"], deal["cash"]] == amounts("1185.77 988.1423 100000")


def test_an_amended_daily_rate_applies_from_its_own_day():
    fund = modelled(
        "2024-03-31 subscription ANNA 36000\n2024-04-30 valuation 36000",
        {"2024-04-21": {"management_fee": "2%"}},
        management_fee_on="daily",
        day_count="actual/360",
    )
    assert fees(fund, "management_fee") == [0, 20 * 1 + 10 * 2]


def test_an_amended_performance_fee_waits_for_the_next_performance_period():
    fund = modelled(
        """
        2023-12-31 subscription ANNA 1000
        2024-02-29 valuation 1100
        2024-03-31 valuation 1050
        2024-04-30 valuation 1140
        """,
        {"2024-01-15": {"performance_fee": [{"above": "0%", "rate": "50%"}]}},
        management_fee="0%",
        performance_fee=FIFTH_OF_GAINS,
        performance_period="quarterly",
    )
    assert fees(fund, "performance_fee") == [0, 20, -10, 50]


def test_marks_run_on_through_a_suspension_over_the_year_end():
    fund = modelled(
        """
        2022-12-31 subscription ANNA 1000
        2023-11-30 valuation 1100
        2024-01-31 valuation 1200
        2024-12-31 valuation 1050
        """,
        management_fee="0%",
        performance_fee=FIFTH_OF_GAINS,
        performance_period="yearly",
    )
    assert fees(fund, "performance_fee_accrued") == [0, 20, 40, 0]
    assert fees(fund, "post_fee_nav")[-1] == 1040


def test_a_loss_expires_with_the_performance_period_that_ends_its_memory():
    fund = modelled(
        """
        2020-12-31 subscription ANNA 1000
        2021-12-31 valuation 900
        2022-11-30 valuation 950
        2022-12-31 valuation 950
        2023-12-31 valuation 1000
        """,
        management_fee="0%",
        performance_fee=FIFTH_OF_GAINS,
        performance_period="yearly",
        high_water_mark=True,
        loss_memory_years=2,
    )
    assert fees(fund, "loss_carried") == [0, 100, 100, 0, 0]
    assert fees(fund, "performance_fee") == [0, 0, 0, 0, 10]


def test_an_exit_scale_takes_the_oldest_parcel_first():
    fund = modelled(
        """
        2024-01-31 opening ANNA 1000 held_since=2023-02-28
        2024-01-31 subscription ANNA 1000
        2024-02-28 valuation 2000
        2024-02-28 redemption ANNA 75%
        """,
        exit_charge=[{"within_months": 12, "rate": "3%"}, {"within_months": 36, "rate": "1%"}],
        **NO_FEES,
    )
    assert fund.deals[-1]["charge"] == 10 + 15


def test_what_was_held_before_an_exit_scale_leaves_free():
    fund = modelled(
        """
        2024-01-10 subscription ANNA 1000
        2024-01-20 valuation 1000
        2024-01-20 subscription ANNA 500
        2024-01-25 valuation 1500
        2024-01-25 redemption ANNA all
        """,
        {"2024-01-15": {"exit_charge": [{"within_months": 12, "rate": "3%"}]}},
        **NO_FEES,
    )
    assert fund.deals[-1]["charge"] == 15


def test_a_split_adjusts_waiting_units_and_a_later_distribution():
    fund = modelled(
        """
        2024-01-10 subscription ANNA 1000
        2024-01-11 redemption ANNA units=2
        2024-01-12 split 10
        2024-01-12 distribution 1
        2024-01-15 valuation 900
        """,
        **NO_FEES,
    )
    assert column(fund.payments, "amount") == [100]
    assert column(fund.price_list(), "price") == [100, 9]
    assert column(fund.deals, "amount") == [1000, 180]
    (line,) = units_register(fund, date(2024, 1, 11), date(2024, 1, 31))
    assert list(line.values()) == ["ANNA", "", 10, 0, 20, 90, 80]


def test_only_what_falls_due_once_cash_is_posted_is_owed():
    fund = modelled(
        """
        2024-01-10 subscription ANNA 1000
        2024-01-20 valuation 1000
        2024-01-20 redemption ANNA 300
        2024-01-21 payment_order 300 investor=ANNA account=payouts
        2024-01-22 cash_out 100 investor=ANNA
        2024-01-25 valuation 900
        """,
        {"2024-01-15": {"settlement": "posted", "valuation_basis": "total_assets"}},
        **NO_FEES,
    )
    (owed,) = fund.accounts.owed(date(2024, 1, 25))
    assert list(owed.values())[1:] == ["payouts", "ANNA", 200, 200, date(2024, 1, 20)]
    assert fund.rows[date(2024, 1, 25)][0]["gain"] == 0


def test_a_level_more_than_seven_days_old_gives_no_figures():
    launch = "2024-01-10 subscription ANNA 1000"
    assert modelled(f"2024-01-03 index 1 name=X\n{launch}", benchmark="X").deals
    with pytest.raises(InvalidError, match="no level"):
        modelled(f"2024-01-02 index 1 name=X\n{launch}", benchmark="X")
