"""A unit fund's prices, deals and priority classes, worked by hand."""

from tests.projections.engine.by_hand import FIFTH_OF_GAINS, NO_FEES, column
from tests.support import events, figures

PLAIN = NO_FEES | {"fees_by": "class"}
WHOLE = PLAIN | {"unit_decimals": 0, "remainder": "investor"}
MARKED = FIFTH_OF_GAINS | {"fees_by": "class", "high_water_mark": True}
YEARLY = {"performance_period": "yearly"}
CORRIDOR = {"at_least": "6.9%", "at_most": "8.4%", "junior": "J"}
GROUP = PLAIN | YEARLY | {"initial_price": "1", "classes": {"P": {"priority": CORRIDOR}, "J": {}}}
LAUNCH = """
    2022-12-31 subscription ANNA 80000000 class=P
    2022-12-31 subscription BORIS 20000000 class=J
"""


def group_with(**priority):
    return {"classes": {"P": {"priority": CORRIDOR | priority}, "J": {}}}


def prices_on(book, day):
    return {own.share_class: str(own.price) for own in book.classes(day, day)}


def test_a_price_that_only_recovers_earns_no_fee_even_from_new_money(worked):
    lines = """
        2023-12-31 subscription ANNA 1000000
        2024-01-31 valuation 800000
        2024-01-31 subscription BORIS 800000
        2024-02-29 valuation 2000000
        """
    classes = worked(lines, **MARKED).classes()
    assert column(classes, "price") == "100.0000 80.0000 100.0000"
    assert column(classes, "performance_fee_charged") == "0.00 0.00 0.00"


def test_new_money_leaves_the_accrued_fee_and_the_price_as_they_were(worked):
    lines = """
        2023-12-31 subscription ANNA 1000000
        2024-01-31 valuation 1200000
        2024-01-31 subscription BORIS 1160000
        2024-02-29 valuation 2360000
        """
    book = worked(lines, **MARKED | YEARLY)
    assert [figures(own, "price", "performance_fee_accrued") for own in book.classes()[1:]] == [
        ("116.0000", "40000.00")
    ] * 2
    assert column(book.balances(), "units") == "10000.0000 10000.0000"


def test_redeemed_units_lock_in_their_part_of_the_fee_which_a_fall_does_not_undo(worked):
    lines = """
        2023-12-31 subscription ANNA 1000000
        2024-01-15 valuation 1200000
        2024-01-15 redemption ANNA 25%
        2024-01-31 valuation 685000
        """
    columns = "price", "performance_fee_accrued", "performance_fee_charged"
    assert [figures(own, *columns) for own in worked(lines, **MARKED | YEARLY).classes()[1:]] == [
        ("116.0000", "40000.00", "0.00"),
        ("90.0000", "0.00", "10000.00"),
    ]


def test_the_junior_class_pays_for_the_priority_class_s_floor(worked):
    book = worked(LAUNCH + "2023-12-31 valuation 102000000", **GROUP)
    assert prices_on(book, "2023-12-31") == {"P": "1.0690", "J": "0.8240"}


def test_the_junior_class_gets_what_is_above_the_ceiling(worked):
    book = worked(LAUNCH + "2023-12-31 valuation 110000000", **GROUP)
    assert prices_on(book, "2023-12-31") == {"P": "1.0840", "J": "1.1640"}


def test_only_a_cumulative_class_has_its_shortfall_made_up(worked):
    lines = LAUNCH + "2023-12-31 valuation 80000000\n2024-12-31 valuation 100000000"
    books = (worked(lines, **GROUP | group_with(cumulative=each)) for each in (False, True))
    # 1 x 1.084, and 1.069 x 1.084.
    assert [prices_on(book, "2024-12-31")["P"] for book in books] == ["1.0840", "1.1588"]


def test_an_amended_priority_waits_for_the_next_performance_period(worked):
    lines = LAUNCH + "2023-12-31 valuation 102000000\n2024-12-31 valuation 102000000"
    book = worked(lines, {"2023-07-01": group_with(at_least="1%")}, **GROUP)
    assert column(book.classes(share_class="P"), "price") == "1.0000 1.0690 1.0797"


def test_an_order_waits_while_its_class_s_price_is_zero(worked):
    lines = f"""{LAUNCH}
        2023-12-31 valuation 80000000
        2023-12-31 subscription CYRIL 1000 class=J
        """
    book = worked(lines, **GROUP)
    assert prices_on(book, "2023-12-31") == {"P": "1.0000", "J": "0.0000"}
    assert [(d.investor, d.waits_for) for d in book.deals(pending=True)] == [("CYRIL", "price")]

    # The claim of 80,000,000 x 1.084 leaves the junior class 10,000,000.
    deal = worked(lines + "2024-12-31 valuation 96720000", **GROUP).deals()[-1]
    assert figures(deal, "date", "price", "units") == ("2024-12-31", "0.5000", "2000.0000")


def test_tax_is_withheld_from_a_gain_and_never_paid_back_on_a_loss(worked):
    lines = """
        2024-01-10 subscription ANNA 3000
        2024-01-20 valuation 5000
        2024-01-20 subscription BORIS 1000
        2024-01-20 redemption ANNA all
        2024-01-31 valuation 900
        2024-01-31 redemption BORIS all
        """
    book = worked(lines, **PLAIN, gains_tax="19%", settlement="posted")
    assert column([deal for deal in book.deals() if deal.type == "redemption"], "tax") == (
        "380.00 0.00"
    )
    owed = {(each.account, each.investor): str(each.owed) for each in book.owed()}
    assert (owed["payouts", "ANNA"], owed["tax", ""]) == ("4620.00", "380.00")


def test_a_split_multiplies_each_parcel_and_divides_the_mark(worked):
    lines = """
        2023-12-31 subscription ANNA 1000
        2024-01-31 valuation 800
        2024-01-31 subscription ANNA 400
        2024-02-10 split 4
        2024-02-29 valuation 1800
        """
    book = worked(lines, **MARKED)
    assert [figures(each, "units", "cost") for each in book.parcels()] == [
        ("40.0000", "1000.00"),
        ("20.0000", "400.00"),
    ]
    # A unit is worth 30, against a mark of 20 and a loss of 5.
    assert figures(book.classes()[-1], "price", "performance_fee_charged") == ("29.0000", "60.00")
    assert column(book.units(), "adjusted") == "45.0000"


def test_subscriptions_pay_the_initial_price_until_its_last_day_and_redemptions_never_get_it(
    worked,
):
    lines = """
        2024-01-10 subscription ANNA 1000
        2024-01-20 valuation 1100
        2024-01-20 redemption ANNA units=5
        2024-01-20 subscription BORIS 500
        2024-01-21 valuation 1050
        2024-01-21 subscription CYRIL 210
        """
    deals = worked(lines, **PLAIN, initial_price_until="2024-01-20").deals()[1:]
    assert column(deals, "price") == "110.0000 100.0000 105.0000"
    assert column(deals, "units") == "5.0000 5.0000 2.0000"


def test_whole_units_leave_a_remainder_to_the_investor_or_to_the_fund(new_book):
    books = [new_book(**WHOLE | {"remainder": who}) for who in ("investor", "fund")]
    for book in books:
        book.post(events("2024-01-10 subscription ANNA 1099"))
    assert [figures(book.deals()[0], "units", "amount") for book in books] == [
        ("10", "1000.00"),
        ("10", "1099.00"),
    ]


def test_the_remainder_of_a_switch_is_owed_as_a_payout_and_its_parcel_keeps_its_cost(new_book):
    lines = """
        2024-01-10 subscription ANNA 2000 class=A
        2024-01-20 valuation 2200
        2024-01-20 transfer ANNA ANNA units=10 class=A to_class=B
        """
    classes = {"A": {}, "B": {"initial_price": "300"}}
    book = new_book(**WHOLE, classes=classes, settlement="posted", gains_tax="19%")
    book.post(events(lines))
    assert [figures(deal, "amount", "units", "tax") for deal in book.deals()[1:]] == [
        ("1100.00", "10", "0.00"),
        ("900.00", "3", "0.00"),
    ]
    assert [str(each.owed) for each in book.owed() if each.account == "payouts"] == ["200.00"]
    (parcel,) = book.parcels(share_class="B")
    assert figures(parcel, "bought", "units", "cost") == ("2024-01-10", "3", "1000.00")


def test_an_order_that_comes_to_no_units_deals_nothing_and_does_not_wait(new_book):
    book = new_book(**WHOLE, classes={"A": {}, "B": {"initial_price": "300"}})
    lines = """
        2024-01-10 subscription ANNA 1000 class=A
        2024-01-20 valuation 1000
        2024-01-20 subscription BORIS 99 class=A
        2024-01-20 redemption ANNA 5% class=A
        2024-01-20 transfer ANNA ANNA units=2 class=A to_class=B
        """
    book.post(events(lines))
    assert (len(book.deals()), book.deals(pending=True)) == (1, [])
    assert figures(book.classes()[-1], "units", "net_assets") == ("10", "1000.00")


def test_the_rounding_of_the_price_does_not_fall_on_the_last_holders(worked):
    lines = """
        2024-01-10 subscription ANNA 950000
        2024-01-10 subscription BORIS 50000
        2024-01-20 valuation 1006000
        2024-01-20 redemption ANNA all
        """
    book = worked(lines, **PLAIN, initial_price="1", price_decimals=2)
    assert figures(book.deals()[-1], "price", "amount") == ("1.01", "955700.00")
    assert column(book.classes()[-1:], "net_assets") == "50300.00"


def test_a_charge_that_stays_in_the_fund_is_split_among_all_classes(worked):
    lines = """
        2024-01-10 subscription ANNA 3000 class=A
        2024-01-20 valuation 3000
        2024-01-20 subscription BORIS 1040 class=B
        """
    charged = {"entry_charge": "4%", "entry_charge_on": "invested", "charges_to": "fund"}
    book = worked(lines, **PLAIN, classes={"A": {}, "B": charged})
    assert column(book.classes("2024-01-20"), "net_assets") == "3030.00 1010.00"


def test_a_holder_bears_the_management_fee_of_the_days_on_which_they_held_units(worked):
    lines = """
        2023-12-31 subscription ANNA 365000
        2024-01-11 valuation 365000
        2024-01-11 subscription BORIS 364890
        2024-01-31 valuation 729890
        """
    terms = {"management_fee": "1%", "day_count": "actual/365", "initial_price": "365"}
    book = worked(lines, **PLAIN | terms)
    # 11 days cost 110.00, and the next 20 days 399.94, which the two bear alike.
    assert column(book.balances(), "management_fee") == "309.97 199.97"


def test_an_opening_whose_price_rounds_to_zero_deals_once_and_does_not_wait(worked):
    terms = MARKED | {"initial_price": "1", "initial_mark": "0.5", "price_decimals": 0}

    book = worked("2024-01-10 opening ANNA units=1000", **terms, price_rounding="down")

    assert column(book.deals(), "price") == "0"  # 1 less a fee of 0.1
    assert book.deals(pending=True) == []


def test_units_that_were_worth_nothing_can_be_valued(new_book):
    book = new_book(**PLAIN, initial_price="0.001")
    book.post(events("2024-01-10 opening ANNA units=1"))

    book.post(events("2024-01-11 valuation 0.01"))

    assert column(book.classes(), "net_assets") == "0.00 0.01"


def test_a_carried_loss_of_half_a_cent_rounds_up_after_a_split_too(worked):
    lines = """
        2023-12-31 subscription ANNA 100
        2023-12-31 subscription BORIS 900
        2024-01-31 valuation 999.75
        2024-02-01 split 3
        2024-02-02 valuation 999.75
    """
    assert column(worked(lines, **MARKED).balances(), "loss_carried") == "0.03 0.23"


def test_a_price_that_is_rounded_up_never_pays_out_more_than_the_class_has(worked):
    lines = """
        2024-01-31 subscription ANNA 800
        2024-01-31 subscription BORIS 200
        2024-02-29 valuation 600
        2024-02-29 redemption ANNA all
    """
    book = worked(lines, **PLAIN, initial_price="1", price_decimals=0)

    assert figures(book.deals()[-1], "price", "amount") == ("1", "480.00")
    assert column(book.classes(), "net_assets") == "1000.00 120.00"
    assert book.verify().findings == ()
