"""Entry and exit charges, orders in units, notice, and transfers that keep the mark."""

import pytest

from ledger import Refused
from tests.projections.engine.by_hand import FIFTH_OF_GAINS, NO_FEES, column
from tests.support import events, figures

SCALE = [{"within_months": 12, "rate": "3%"}, {"within_months": 36, "rate": "1%"}]
NOON = {"cut_off": "12:00", "time_zone": "Europe/Prague"}
LAUNCH = "2024-01-10 subscription ANNA 1000\n"


def test_the_published_check_of_a_charge_on_the_amount_invested(worked):
    book = worked(
        "2024-03-04 subscription ANNA 100000", entry_charge="1.2%", entry_charge_on="invested"
    )
    assert figures(book.deals()[0], "charge", "units", "cash") == (
        "1185.77",
        "988.1423",
        "100000.00",
    )


def test_a_subscription_that_its_charge_takes_whole_still_has_a_row(worked):
    lines = "2024-01-10 subscription ANNA 1000\n2024-01-10 subscription BORIS 0.01"
    assert column(worked(lines, entry_charge="50%").balances(), "subscriptions") == "500.00 0.00"


def test_an_exit_scale_takes_the_oldest_parcel_first(worked):
    book = worked(
        """
        2024-01-31 opening ANNA 1000 held_since=2023-02-28
        2024-01-31 subscription ANNA 1000
        2024-02-28 valuation 2000
        2024-02-28 redemption ANNA 75%
        """,
        exit_charge=SCALE,
        **NO_FEES,
    )
    assert figures(book.deals()[-1], "charge", "cash") == ("25.00", "1475.00")  # 10 + 15


@pytest.mark.parametrize(("day", "charge"), [("02-28", "30.00"), ("02-29", "0.00")])
def test_a_step_ends_on_the_same_day_number_or_the_months_last(worked, day, charge):
    book = worked(
        f"""
        2024-01-31 subscription ANNA 1000
        2024-{day} valuation 1000
        2024-{day} redemption ANNA all
        """,
        exit_charge=[{"within_months": 1, "rate": "3%"}],
        **NO_FEES,
    )
    assert str(book.deals()[-1].charge) == charge


def test_parcels_grow_with_the_stake(worked):
    book = worked(
        LAUNCH
        + """
        2025-01-10 valuation 2000
        2025-01-10 subscription ANNA 1000
        2025-02-10 valuation 6000
        2025-02-10 redemption ANNA 5000
        """,
        exit_charge=SCALE,
        **NO_FEES,
    )
    assert str(book.deals()[-1].charge) == "70.00"  # 1% of 4,000 and 3% of 1,000


def test_what_was_held_before_an_exit_scale_leaves_free(worked):
    book = worked(
        LAUNCH
        + """
        2024-01-20 valuation 1000
        2024-01-20 subscription ANNA 500
        2024-01-25 valuation 1500
        2024-01-25 redemption ANNA all
        """,
        {"2024-01-15": {"exit_charge": SCALE}},
        **NO_FEES,
    )
    assert str(book.deals()[-1].charge) == "15.00"


@pytest.mark.parametrize(("kept", "charge"), [("", "15.00"), ("crystallise=false", "5.00")])
def test_a_transfer_starts_a_new_parcel_unless_it_keeps_the_mark(worked, kept, charge):
    book = worked(
        LAUNCH
        + f"""
        2025-01-10 valuation 1000
        2025-01-10 transfer ANNA BORIS 500 {kept}
        2025-01-20 valuation 1000
        2025-01-20 redemption BORIS all
        """,
        exit_charge=SCALE,
        **NO_FEES,
    )
    assert column(book.deals("2025-01"), "charge") == f"0.00 0.00 {charge}"


@pytest.mark.parametrize(
    ("size", "amount"),
    [("units=2.5", "270.00"), ("25%", "270.00"), ("units=10", "1080.00"), ("100%", "1080.00")],
)
def test_units_and_percentages_are_of_the_value_after_fees(worked, size, amount):
    lines = f"2024-01-20 valuation 1100\n2024-01-20 redemption ANNA {size}"
    assert str(worked(LAUNCH + lines, **FIFTH_OF_GAINS).deals()[-1].amount) == amount


def test_a_few_more_units_than_are_left_mean_all_and_many_more_are_refused(new_book):
    book = new_book(**NO_FEES)
    book.post(events("2024-01-10 subscription ANNA 1000"))
    valued = "2024-01-20 valuation 1000\n"

    with pytest.raises(Refused, match="cannot meet a redemption of 100 units"):
        book.post(events(valued + "2024-01-20 redemption ANNA units=100"))
    receipt = book.post(events(valued + "2024-01-20 redemption ANNA units=10.02 ref=R"))

    assert column(book.deals("2024-01-20"), "amount") == "1000.00"
    assert any("R was dealt as `all`" in notice for notice in receipt.notices)


def test_units_that_reach_the_stakes_own_leave_nothing_behind(worked):
    book = worked(
        LAUNCH + "2024-01-20 valuation 1000\n2024-01-20 redemption ANNA units=0.3333",
        initial_price="3000",
        **NO_FEES,
    )
    assert str(book.deals()[-1].amount) == "1000.00"  # 0.3333 x 3,000 is only 999.90


@pytest.mark.parametrize("size", ["units=1", "10%"])
def test_a_valuation_after_dealing_cannot_include_units_or_a_percentage(new_book, size):
    posted = events(LAUNCH + f"2024-01-20 valuation 900\n2024-01-20 redemption ANNA {size}")
    with pytest.raises(Refused, match="before_dealing"):
        new_book(valuation_basis="after_dealing").post(posted)


@pytest.mark.parametrize(
    ("order", "day"),
    [
        ("subscription ANNA 10", 11),
        ("subscription ANNA 10 time=11:59", 11),
        ("subscription ANNA 10 time=12:00", 12),
        ("redemption ANNA 10", 13),
        ("redemption ANNA 10 time=12:00", 14),
        ("transfer ANNA BORIS 10 time=12:00", 11),
        ("rebate 10 investor=ANNA time=12:00", 11),
    ],
)
def test_an_order_waits_for_its_notice_and_a_day_more_from_the_cut_off(worked, order, day):
    daily = "".join(f"2024-01-{each} valuation 1000\n" for each in range(11, 15))
    book = worked(f"{LAUNCH}{daily}2024-01-11 {order}", redemption_notice_days=2, **NOON)
    assert book.deals()[-1].date.day == day


def test_notice_is_by_the_terms_of_the_orders_own_date(worked):
    book = worked(
        LAUNCH
        + """
        2024-01-14 redemption ANNA 10 ref=EARLY
        2024-01-15 redemption ANNA 10 ref=LATE
        2024-01-20 valuation 1000
        """,
        {"2024-01-15": {"redemption_notice_days": 30}},
    )
    assert column(book.deals(pending=True), "ref") == "LATE"


def test_under_a_cut_off_an_order_at_a_price_already_known_is_a_restatement(worked):
    book = worked(LAUNCH + "2024-01-11 valuation 1100", **NOON)
    with pytest.raises(Refused, match="restate"):
        book.post(events("2024-01-11 subscription BORIS 100 time=11:00"))
    assert book.post(events("2024-01-11 subscription BORIS 100 time=12:00")).added == 1


@pytest.mark.parametrize(("kept", "fees"), [("", "0.00 10.00"), ("crystallise=false", "0.00 0.00")])
def test_an_heir_keeps_the_high_water_mark(worked, kept, fees):
    book = worked(
        LAUNCH
        + f"""
        2024-01-31 valuation 900
        2024-01-31 transfer ANNA BORIS 50% {kept}
        2024-02-29 valuation 1000
        """,
        high_water_mark=True,
        **FIFTH_OF_GAINS,
    )
    assert column(book.balances(), "performance_fee") == fees


def test_a_transfer_that_keeps_the_mark_moves_the_accrued_fee_and_charges_nothing(worked):
    book = worked(
        LAUNCH + "2024-01-20 valuation 1100\n2024-01-20 transfer ANNA BORIS 270 crystallise=false",
        **FIFTH_OF_GAINS,
    )
    assert column(book.deals("2024-01-20"), "performance_fee") == "0.00 0.00"
    assert column(book.balances(), "performance_fee_accrued") == "15.00 5.00"
    assert column(book.balances(), "post_fee_nav") == "810.00 270.00"


def test_an_heir_who_leaves_on_a_fee_day_leaves_no_fraction_of_a_share_behind(worked):
    book = worked(
        """
        2023-12-31 subscription ANNA 1.00
        2024-01-31 valuation 1.50
        2024-01-31 transfer ANNA BORIS 0.20 crystallise=false
        2024-01-31 redemption BORIS all
        2024-02-29 valuation 1290.00
        """,
        performance_period="yearly",
        **FIFTH_OF_GAINS,
    )
    # BORIS took 0.21 for shares worth 0.2143, and ANNA is left with all of the fund.
    assert column(book.nav("2024-02"), "pre_fee_nav") == "1289.91"  # less 0.09 accrued in January
    assert book.verify().findings == ()


def test_the_mark_cannot_be_kept_under_other_fee_terms(new_book):
    lines = "2024-01-20 valuation 1000\n2024-01-20 transfer ANNA BORIS 100 crystallise=false"
    with pytest.raises(Refused, match="terms"):
        new_book(investors={"BORIS": {"management_fee": "2%"}}).post(events(LAUNCH + lines))
