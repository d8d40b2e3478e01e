"""Share classes, switches, splits and the register of units."""

import pytest

from ledger import Refused
from tests.projections.engine.by_hand import FIFTH_OF_GAINS, NO_FEES, column
from tests.support import events, figures

TWO_CLASSES = NO_FEES | {
    "classes": {"A": {"management_fee": "12%", "initial_price": "1"}, "I": {}},
}
IN_BOTH = "2023-12-31 subscription ANNA 1000 class=A\n2023-12-31 subscription ANNA 1000 class=I\n"
REGISTER = ("opening", "issued", "redeemed", "adjusted", "closing")


def test_each_class_has_its_own_row_fee_and_price(worked):
    book = worked(IN_BOTH + "2024-01-31 valuation 2200", **TWO_CLASSES)
    assert column(book.balances(), "share_class") == "A I"
    assert column(book.balances(), "post_fee_nav") == "1089.00 1100.00"
    assert column(book.prices("2024-01"), "price") == "1.0890 110.0000"
    assert column(book.balances(share_class="I"), "units") == "10.0000"


def test_an_investors_own_terms_win_over_the_classs(worked):
    own = {"ANNA": {"management_fee": "6%"}}
    book = worked(IN_BOTH + "2024-01-31 valuation 2000", investors=own, **TWO_CLASSES)
    assert column(book.balances(), "management_fee") == "5.00 5.00"


def test_a_leftover_cent_goes_by_investor_and_then_class(worked):
    lines = "2023-12-31 subscription BORIS 1000 class=A\n2024-01-31 valuation 3000.01"
    book = worked(IN_BOTH + lines, **TWO_CLASSES)
    assert column(book.balances(), "gain") == "0.01 0.00 0.00"


def test_a_price_starts_with_its_classs_first_deal_and_grows_held_or_not(worked):
    book = worked(
        """
        2024-01-10 subscription ANNA 1000 class=A
        2024-01-11 valuation 1100
        2024-01-11 subscription BORIS 500 class=I
        2024-01-11 redemption BORIS all class=I
        2024-01-12 valuation 1210
        """,
        **TWO_CLASSES,
    )
    assert column(book.prices(share_class="I"), "price") == "100.0000 110.0000"


def test_a_price_from_before_the_launch_starts_a_class_that_deals_months_later(new_book):
    book = new_book(classes={"A": {}, "I": {}}, **NO_FEES)
    for lines in (
        "2023-12-01 price 250 class=I\n2023-12-31 subscription ANNA 1000 class=A",
        "2024-01-31 valuation 1000\n2024-02-29 valuation 1000\n2024-03-05 valuation 1000",
        "2024-03-31 valuation 1000\n2024-03-31 subscription BORIS 1000 class=I",
    ):
        book.post(events(lines))
    assert column(book.balances(), "units") == "10.0000 4.0000"


def test_an_order_with_no_class_needs_a_standard_class_that_has_had_a_holder(worked, new_book):
    lines = "2024-01-20 valuation 1000\n2024-01-20 subscription BORIS 100\n"
    added = {"2024-01-15": {"classes": {"A": {}}}}

    assert len(worked("2024-01-10 subscription ANNA 1000\n" + lines, added).balances()) == 2
    with pytest.raises(Refused, match="class"):
        new_book(**TWO_CLASSES).post(events("2024-01-10 subscription ANNA 1000 class=A\n" + lines))


def test_a_distribution_pays_its_own_class(worked):
    lines = "2024-01-05 distribution 5 class=I\n2024-01-31 valuation 1950"
    book = worked(IN_BOTH + lines, **TWO_CLASSES)
    assert column(book.balances(), "distributions") == "0.00 50.00"
    assert column(book.prices("2024-01"), "price") == "0.9900 95.0000"


def test_a_switch_charges_the_accrued_fee(worked):
    book = worked(
        """
        2024-01-10 subscription ANNA 1000 class=A
        2024-01-20 valuation 1100
        2024-01-20 transfer ANNA ANNA 50% class=A to_class=I
        """,
        classes={"A": {}, "I": {}},
        **FIFTH_OF_GAINS,
    )
    assert column(book.deals("2024-01-20"), "performance_fee") == "10.00 0.00"
    assert column(book.deals("2024-01-20"), "units") == "5.0000 5.4000"


def test_a_switch_loses_neither_the_mark_nor_the_age(worked):
    book = worked(
        """
        2023-12-31 subscription ANNA 1000 class=A
        2024-01-20 valuation 800
        2024-01-20 transfer ANNA ANNA 25% class=A to_class=I
        2024-01-31 valuation 1000
        2024-01-31 redemption ANNA all class=I
        """,
        classes={"A": {}, "I": {}},
        high_water_mark=True,
        exit_charge=[{"within_months": 1, "rate": "3%"}],
        **FIFTH_OF_GAINS,
    )
    assert column(book.balances("2024-01-20"), "loss_carried") == "0.00 50.00"
    assert column(book.balances(), "performance_fee") == "0.00 0.00"
    assert figures(book.deals()[-1], "charge", "cash") == ("0.00", "250.00")


def test_a_switch_is_no_way_round_an_exit_charge(new_book):
    lines = "2024-01-20 valuation 2000\n2024-01-20 transfer ANNA ANNA all class=A to_class=I"
    with pytest.raises(Refused, match="exit"):
        new_book(classes={"A": {"exit_charge": "3%"}, "I": {}}).post(events(IN_BOTH + lines))


def test_an_investor_who_pays_less_than_the_reference_unit_gains_units(worked):
    book = worked(
        """
        2023-12-31 subscription ANNA 990
        2024-01-31 valuation 990
        2024-01-31 subscription ANNA 198
        2024-01-31 redemption ANNA 99
        """,
        management_fee="12%",
        investors={"ANNA": NO_FEES},
    )
    (line,) = book.units("2024-01-01", "2024-01-31")
    assert figures(line, *REGISTER) == ("9.9000", "2.0000", "1.0000", "0.1000", "11.0000")


def test_a_split_adjusts_waiting_units_and_a_later_distribution(worked):
    book = worked(
        """
        2024-01-10 subscription ANNA 1000
        2024-01-11 redemption ANNA units=2
        2024-01-12 split 10
        2024-01-12 distribution 1
        2024-01-15 valuation 900
        """,
        **NO_FEES,
    )
    assert column(book.balances(), "distributions") == "100.00"
    assert column(book.prices(), "price") == "100.0000 9.0000"
    assert column(book.deals(), "amount") == "1000.00 180.00"
    (line,) = book.units("2024-01-11", "2024-01-31")
    assert figures(line, *REGISTER) == ("10.0000", "0.0000", "20.0000", "90.0000", "80.0000")


@pytest.mark.parametrize(("decimals", "price"), [(0, "133"), (2, "133.33"), (8, "133.33333333")])
def test_a_price_has_the_decimals_that_the_terms_give_it(worked, decimals, price):
    lines = "2024-01-10 subscription ANNA 300\n2024-01-11 valuation 400"
    assert str(worked(lines, price_decimals=decimals, **NO_FEES).prices()[-1].price) == price
