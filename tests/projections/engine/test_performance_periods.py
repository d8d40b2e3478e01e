"""A performance fee that is charged less often than the management fee, and over an index."""

import pytest

from ledger import Refused
from tests.projections.engine.by_hand import FIFTH_OF_GAINS, column
from tests.support import events, figures, terms_of

YEARLY = FIFTH_OF_GAINS | {"performance_period": "yearly"}
QUARTERLY = FIFTH_OF_GAINS | {"performance_period": "quarterly"}
OVER_BONDS = FIFTH_OF_GAINS | {"fee_period": "yearly", "benchmark": "BONDS"}
LAUNCH = "2023-12-31 subscription ANNA 1000\n"


def year_ends(*values_and_levels):
    """From a launch at a level of 100."""
    return f"{LAUNCH}2023-12-31 index 100 name=BONDS\n" + "".join(
        f"{year}-12-31 valuation {value}\n{year}-12-31 index {level} name=BONDS\n"
        for year, (value, level) in enumerate(values_and_levels, 2024)
    )


def test_a_fee_accrues_until_the_performance_day_and_is_given_back_after_a_fall(worked):
    book = worked(
        LAUNCH + "2024-01-31 valuation 1100\n2024-02-29 valuation 1050\n2024-03-31 valuation 1075",
        **QUARTERLY,
    )
    rows = book.fees("2024-01")
    assert column(rows, "performance_fee") == "20.00 -10.00 5.00"
    assert column(rows, "performance_fee_accrued") == "20.00 10.00 0.00"
    assert column(rows, "opening_nav") == "1000.00 1080.00 1040.00"
    assert column(book.prices("2024-01"), "price") == "108.0000 104.0000 106.0000"


@pytest.mark.parametrize(
    ("base", "accrued"),
    [("after_management_fee", "17.80 37.60"), ("before_management_fee", "20.00 42.20")],
)
def test_a_fee_before_the_management_fee_adds_back_what_fee_days_charged(worked, base, accrued):
    book = worked(
        LAUNCH + "2024-01-31 valuation 1100\n2024-02-29 valuation 1200",
        **YEARLY | {"management_fee": "12%", "performance_fee_on": base},
    )
    assert column(book.fees("2024-01"), "management_fee") == "11.00 12.00"
    assert column(book.fees("2024-01"), "performance_fee_accrued") == accrued


def test_a_redemption_pays_its_share_of_the_accrued_fee_for_good(worked):
    book = worked(
        LAUNCH
        + "2024-01-31 valuation 1100\n2024-01-31 redemption ANNA 540\n2024-03-31 valuation 500",
        **QUARTERLY,
    )
    assert column(book.deals("2024-01"), "performance_fee") == "10.00"
    assert column(book.fees("2024-01"), "performance_fee") == "20.00 -10.00"
    assert column(book.fees("2024-01"), "post_fee_nav") == "540.00 500.00"


def test_quarters_end_with_the_financial_year(worked):
    book = worked(
        LAUNCH + "2024-01-31 valuation 1100\n2024-02-29 valuation 1100\n2024-03-31 valuation 1090",
        year_end_month=11,
        **QUARTERLY,
    )
    assert column(book.fees("2024-01"), "performance_fee_accrued") == "20.00 0.00 2.00"


def test_marks_run_on_through_a_suspension_over_the_year_end(worked):
    book = worked(
        LAUNCH + "2024-11-30 valuation 1100\n2025-01-31 valuation 1200\n2025-12-31 valuation 1050",
        **YEARLY,
    )
    assert column(book.fees("2024-01"), "performance_fee_accrued") == "20.00 40.00 0.00"
    assert column(book.balances(), "post_fee_nav") == "1040.00"


def test_an_amended_performance_fee_waits_for_the_next_performance_period(worked):
    book = worked(
        LAUNCH + "2024-02-29 valuation 1100\n2024-03-31 valuation 1050\n2024-04-30 valuation 1140",
        {"2024-01-15": {"performance_fee": [{"above": "0%", "rate": "50%"}]}},
        **QUARTERLY,
    )
    assert column(book.fees("2024-01"), "performance_fee") == "20.00 -10.00 50.00"


def test_an_amended_performance_fee_waits_for_a_performance_day_that_was_missed(worked):
    book = worked(
        LAUNCH + "2024-02-29 valuation 1100\n2024-06-30 valuation 1100\n2024-07-31 valuation 1100",
        {"2024-04-01": {"performance_fee": [{"above": "0%", "rate": "50%"}]}},
        **QUARTERLY,
    )
    assert column(book.fees("2024-01"), "post_fee_nav") == "1080.00 1080.00 1090.00"


def test_a_loss_expires_with_the_performance_period_that_ends_its_memory(worked):
    book = worked(
        """
        2021-12-31 subscription ANNA 1000
        2022-12-31 valuation 900
        2023-11-30 valuation 950
        2023-12-31 valuation 950
        2024-12-31 valuation 1000
        """,
        high_water_mark=True,
        loss_memory_years=2,
        **YEARLY,
    )
    assert column(book.fees("2022-01"), "loss_carried") == "100.00 100.00 0.00 0.00"
    assert column(book.fees("2022-01"), "performance_fee") == "0.00 0.00 0.00 10.00"


def test_a_loss_outlives_a_missed_performance_day_and_still_spares_the_recovery(worked):
    book = worked(
        """
        2021-12-31 subscription ANNA 1000
        2022-12-31 valuation 900
        2023-11-30 valuation 1000
        2024-01-31 valuation 1000
        2024-12-31 valuation 1000
        """,
        high_water_mark=True,
        loss_memory_years=2,
        **YEARLY,
    )
    assert column(book.fees("2024-01"), "loss_carried") == "100.00 0.00"
    assert column(book.fees("2024-01"), "post_fee_nav") == "1000.00 1000.00"
    assert column(book.prices("2024-01"), "price") == "100.0000 100.0000"


def test_the_performance_fee_gives_way_so_that_both_never_exceed_the_stake(worked):
    greedy = {
        "management_fee": "50%",
        "performance_fee": [{"above": "0%", "rate": "100%"}],
        "performance_fee_on": "before_management_fee",
    }
    book = worked(
        LAUNCH + "2024-12-31 valuation 4000", fee_period="yearly", investors={"ANNA": greedy}
    )
    assert figures(book.balances()[0], "management_fee", "performance_fee") == ("2000.00",) * 2


def test_the_published_check_of_a_fee_over_an_index(worked):
    book = worked(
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
    assert column(book.balances(), "performance_fee") == "1025.00"
    assert column(book.balances(), "performance_fee_accrued") == "0.00"


def test_a_threshold_is_a_spread_over_the_index(worked):
    tiers = [{"above": "2%", "rate": "20%"}]
    book = worked(year_ends((1172, 110)), **OVER_BONDS | {"performance_fee": tiers})
    assert column(book.balances(), "performance_fee") == "10.00"  # a fifth of 1172 - 1100 - 22


def test_underperformance_is_carried_as_a_fixed_amount(worked):
    book = worked(year_ends((1050, 110), (1255, 121)), high_water_mark=True, **OVER_BONDS)
    assert column(book.fees("2024-01"), "loss_carried") == "50.00 0.00"
    assert column(book.balances(), "performance_fee") == "10.00"  # a fifth of 1255 - 1155 - 50


@pytest.mark.parametrize(
    ("value", "only_on_gains", "fee"),
    [(900, False, "20.00"), (900, True, "0.00"), (1010, True, "10.00"), (1100, True, "60.00")],
)
def test_only_on_gains_keeps_the_fee_from_taking_a_stake_below_its_cost(
    worked, value, only_on_gains, fee
):
    book = worked(year_ends((value, 80)), only_on_gains=only_on_gains, **OVER_BONDS)
    assert column(book.balances(), "performance_fee") == fee


def test_each_mark_keeps_the_level_of_its_own_day(worked):
    book = worked(
        year_ends((2400, 121))
        + """
        2024-06-23 index 110 name=BONDS
        2024-06-30 valuation 1000
        2024-06-30 subscription ANNA 1000
        """,
        **OVER_BONDS,
    )
    assert column(book.balances(), "performance_fee") == "18.00"  # a fifth of 2400 - 1210 - 1100


def test_a_day_whose_last_level_is_eight_days_old_is_refused(new_book):
    with pytest.raises(Refused, match="BONDS"):
        new_book(**OVER_BONDS).post(events(LAUNCH + "2023-12-23 index 100 name=BONDS"))


def test_a_benchmark_agreed_for_the_future_restates_nothing_and_a_corrected_level_does(new_book):
    book = new_book(**OVER_BONDS | {"benchmark": "none"})
    book.post(events(year_ends((1100, 105)).replace("105 name=BONDS", "105 name=BONDS ref=L")))

    assert book.amend(terms_of(**OVER_BONDS), "2025-01-01").restatement is None

    book.post(events("2025-06-30 index 110 name=BONDS\n2025-06-30 valuation 1200"))
    book.post(events("2025-07-03 valuation 1200"))
    with pytest.raises(Refused, match="restatement"):
        book.post(events("2024-12-31 index 104 name=BONDS replaces=L"))


def test_a_benchmark_brought_in_by_amendment_needs_a_level_for_each_live_mark(worked):
    lines = year_ends((900, 100), (1100, 110)).replace("2023-12-31 index 100 name=BONDS", "")
    terms = FIFTH_OF_GAINS | {"fee_period": "yearly", "high_water_mark": True}

    book = worked(lines, {"2025-01-01": {"benchmark": "BONDS"}}, **terms)

    assert column(book.balances(), "performance_fee") == "2.00"  # the loss stays: 1100 - 990 - 100
    with pytest.raises(Refused, match="BONDS"):
        worked(lines, {"2024-01-01": {"benchmark": "BONDS"}}, **terms)
