import shlex
from decimal import Decimal

import pytest

from ledger import Refused
from tests.ledger.bank.sample_bank import owed, said
from tests.support import events, figures, terms_of

FREE = {"management_fee": "0%", "performance_fee": []}
POSTED = {"settlement": "posted", "valuation_basis": "total_assets", **FREE}
LAUNCH = """
    2024-01-31 cash_in 1000 investor=ANNA
    2024-01-31 cash_in 1000 investor=BORIS
    2024-01-31 subscription ANNA 1000 ref=S1
    2024-01-31 subscription BORIS 1000 ref=S2
"""


@pytest.fixture
def fund(new_book):
    book = new_book(**POSTED, error_threshold="0.5%")
    assert book.post(events(LAUNCH)).notices == ()
    return book


@pytest.mark.parametrize(
    "row",
    [
        "cash_in 5 investor=ANNA",
        "cash_out 5 investor=ANNA",
        "adjustment 5 account=fees reason=x",
        "payment_order 5 account=fees",
    ],
)
def test_cash_is_refused_where_money_moves_as_it_falls_due(book, row):
    with pytest.raises(Refused, match=r'row 1.*"on_dealing".*Amend'):
        book.post(events(f"2024-01-31 {row}"))


def test_cash_may_come_before_its_order_but_not_from_a_near_twin(fund):
    receipt = fund.post(events("2024-02-01 cash_in 5 investor=CYRIL"))
    assert "'CYRIL': no order names this investor" in said(receipt)
    for row in ("cash_in 5 investor=anna", "subscription Cyril 5", "cash_in 5 investor=cyril"):
        with pytest.raises(Refused, match="only in case"):
            fund.post(events(f"2024-02-02 {row}"))


def test_an_investor_known_only_by_cash_is_still_known_after_a_fee_day(fund):
    fund.post(events("2024-02-01 cash_in 5 investor=CYRIL\n2024-02-29 valuation 2005"))
    fund.post(events("2024-03-31 valuation 2005\n2024-04-02 valuation 2005"))
    with pytest.raises(Refused, match="only in case"):
        fund.post(events("2024-04-03 subscription Cyril 5"))


@pytest.mark.parametrize(
    ("paid", "why"),
    [("investor=ANNA settles=S1", "no payment_order"), ("investor=BORIS settles=P", "pays ANNA's")],
)
def test_settles_names_an_order_of_the_same_balance(fund, paid, why):
    fund.post(events("2024-02-01 payment_order 5 account=payouts investor=ANNA ref=P"))
    with pytest.raises(Refused, match=why):
        fund.post(events(f"2024-02-02 cash_out 5 {paid}"))


def test_a_balance_taken_below_zero_names_the_account_that_may_be_meant(fund):
    receipt = fund.post(
        events("2024-02-01 cash_in 50 investor=ANNA\n2024-02-02 cash_out 50 investor=ANNA")
    )
    assert "ANNA's payouts at -50.00" in said(receipt)
    assert "`subscriptions`, where ANNA is owed 50.00" in said(receipt)
    assert owed(fund) == {"payouts ANNA": (-50, 0), "subscriptions ANNA": (50, 0)}


def test_cash_with_no_ref_that_may_be_a_repeat_is_named_whether_skipped_or_added(fund):
    row = "2024-02-01 cash_in 5 investor=ANNA"
    fund.post(events(row))
    skipped = fund.post(events(f"{row}\n2024-02-01 cash_in 6 investor=ANNA ref=A"))
    assert (skipped.added, "real second cash_in" in said(skipped)) == (1, True)
    assert "counts as new, though it equals" in said(fund.post(events(f"{row} note=again")))
    assert fund.post(events("2024-02-01 cash_in 6 investor=ANNA ref=B")).notices == ()


def test_a_large_move_points_to_cash_that_is_not_posted(fund):
    with pytest.raises(Refused, match="cash that is not yet posted"):
        fund.post(events("2024-02-05 valuation 3000"))


def test_cash_that_leaves_on_its_dealing_day_is_not_below_zero(fund):
    day = """
        2024-02-05 valuation 1950
        2024-02-05 redemption ANNA 50
        2024-02-05 cash_out 50 investor=ANNA
    """
    assert fund.post(events(day)).notices == ()


def test_a_rebate_beyond_the_fees_is_named_when_it_deals(fund):
    assert fund.post(events("2024-02-01 rebate 7 investor=ANNA ref=B")).notices == ()
    receipt = fund.post(events("2024-02-05 valuation 2000"))
    assert "B leaves the manager's fees at -7.00" in said(receipt)
    assert fund.post(events("2024-02-06 valuation 2000")).notices == ()


def test_a_valuation_names_what_has_been_open_too_long_and_its_effect(fund):
    fund.post(events("2024-02-01 valuation 2000\n2024-02-01 redemption ANNA 100"))
    assert fund.post(events("2024-02-08 valuation 2000")).notices == ()
    notice = said(fund.post(events("2024-02-09 valuation 1900")))
    assert "ANNA is owed 100.00 in payouts since 2024-02-01" in notice
    assert "the value would be 100.00 higher" in notice


def test_a_day_with_deals_names_each_subscription_that_has_no_cash(fund):
    fund.post(events("2024-02-01 valuation 2000\n2024-02-01 subscription CYRIL 300 ref=OLD"))
    fund.post(
        events("2024-02-29 valuation 2000\n2024-03-31 valuation 2000\n2024-04-01 valuation 2000")
    )
    quiet = said(
        fund.post(events("2024-04-02 valuation 2000\n2024-04-09 subscription ANNA 9 ref=NEW"))
    )
    assert "the value would be 300.00 lower" in quiet
    assert "No cash is posted" not in quiet
    day = """
        2024-04-03 valuation 2040
        2024-04-03 cash_in 40 investor=CYRIL
        2024-04-03 subscription CYRIL 40 ref=PAID
    """
    notice = said(fund.post(events(day)))
    assert "NEW, ANNA's of 2024-04-09, 9.00; OLD, CYRIL's of 2024-02-01, 300.00." in notice
    assert "PAID" not in notice


def test_a_subscription_that_was_paid_for_is_not_named_for_a_waiting_one_of_its_size(fund):
    paid = """
        2024-02-01 valuation 2300
        2024-02-01 cash_in 300 investor=CYRIL
        2024-02-01 subscription CYRIL 300 ref=PAID
    """
    fund.post(events(paid))
    fund.post(events("2024-03-04 subscription CYRIL 100 ref=SMALL"))
    fund.post(events("2024-03-05 subscription CYRIL 200 ref=LARGE"))

    notice = said(fund.post(events("2024-02-29 valuation 2300")))

    assert ": SMALL, CYRIL's of 2024-03-04, 100.00; LARGE, CYRIL's of 2024-03-05, 200.00." in notice


def test_an_unpaid_subscription_is_named_beside_its_investor_s_gated_redemption(fund):
    day = """
        2024-02-01 valuation 2000
        2024-02-01 subscription ANNA 300 ref=UNPAID
        2024-02-01 redemption ANNA 50%
        2024-02-01 gate 10%
    """
    assert ": UNPAID, ANNA's of 2024-02-01, 300.00." in said(fund.post(events(day)))


def test_writing_off_a_subscription_says_who_pays_and_what_to_do_instead(fund):
    fund.post(events("2024-02-01 valuation 2000\n2024-02-01 subscription CYRIL 300"))
    row = "2024-02-20 adjustment 300 account=subscriptions investor=CYRIL reason=unpaid"
    notice = said(fund.post(events(row)))
    assert "makes the other holders pay" in notice
    assert "void the subscription" in notice


@pytest.fixture
def corrected(fund):
    """ANNA left, and was paid, at 110 a unit. It should have been 105."""
    days = """
        2024-02-05 valuation 2200 ref=V
        2024-02-05 redemption ANNA all
        2024-02-06 cash_out 1100 investor=ANNA
        2024-02-07 valuation 1000
    """
    fund.post(events(days))
    return fund.position().seq, fund.post(
        events("2024-02-05 valuation 2100 ref=V2 replaces=V"), restate="a bond was mispriced"
    )


def test_a_restatement_leaves_a_debt_whose_settling_moves_no_value(fund, corrected):
    assert "ANNA owes 50.00 in payouts (-50.00 by this post)" in said(corrected[1])
    assert "material on 2024-02-05 (+4.7619%); 2024-02-07 (-4.7619%)" in said(corrected[1])
    assert owed(fund) == {"payouts ANNA": (-50, 0)}
    fund.settle("2024-02-08")
    fund.post(events("2024-02-09 valuation 1050"))
    assert [price.price for price in fund.prices("2024-02-05")] == [105, 105, 105]


def test_the_receipt_diff_and_status_show_the_balance_that_a_restatement_left(fund, corrected):
    seq, receipt = corrected
    for found in (receipt.restatement, fund.diff(seq)):
        assert [
            figures(change, "date", "investor", "figure", "before", "after")
            for change in found.changes
            if change.is_balance
        ] == [("2024-02-07", "ANNA", "owed_payouts", "0.00", "-50.00")]
    columns = "open_balances", "owed_by_fund", "owed_to_fund"
    assert figures(fund.status(), *columns) == ("1", "0.00", "50.00")
    assert figures(fund.status("2024-02-05"), *columns) == ("1", "1050.00", "0.00")


def test_diff_prices_lists_each_wrong_price_with_its_deals(fund, corrected, feeledger):
    shown = feeledger("diff", fund.path, "--known-at", corrected[0], "--prices", "--format", "csv")
    assert shown.out == (
        "date,class,before,after,error,material,deals\n"
        "2024-02-05,,110.0000,105.0000,4.7619,true,1\n"
        "2024-02-07,,100.0000,105.0000,-4.7619,true,0\n"
    )


@pytest.mark.parametrize(
    ("wrong", "threshold", "material"),
    [("10050.00", "0.5%", True), ("10049.99", "0.5%", False), ("10050.00", None, None)],
)
def test_an_error_is_material_once_it_reaches_the_threshold(new_book, wrong, threshold, material):
    book = new_book(**FREE, error_threshold=threshold)
    book.post(events(f"2024-01-31 subscription ANNA 10000\n2024-02-05 valuation {wrong} ref=V"))
    seq = book.position().seq
    book.post(events("2024-02-05 valuation 10000 replaces=V"))
    (found,) = book.diff(seq, prices=True)
    assert (found.after, found.material) == (100, material)
    assert found.error == (Decimal(wrong) - 10000) / 100


@pytest.fixture
def converted(new_book):
    """It charged 1% of 1,000 for February, and keeps what is owed from March."""
    book = new_book(management_fee="12%", performance_fee=[])
    days = """
        2024-01-31 subscription ANNA 1000
        2024-02-29 valuation 1000 ref=V
        2024-02-29 redemption ANNA 100 ref=R
        2024-03-01 subscription BORIS 70 ref=WAITS
    """
    book.post(events(days))
    return book, book.amend(start="2024-03-04", set={"settlement": "posted"})


def test_turning_posted_on_lists_the_waiting_orders_and_the_last_fees(converted):
    book, receipt = converted
    assert "charged 10.00 on 2024-02-29" in said(receipt)
    assert "WAITS, BORIS's 70.00 of 2024-03-01" in said(receipt)
    assert owed(book) == {}
    with pytest.raises(Refused, match="cannot stop"):
        book.amend(terms_of(), "2024-04-01")


def test_restating_what_counts_as_paid_gives_the_adjustments_to_post(converted):
    book, _ = converted
    rows = "2024-02-29 valuation 1100 replaces=V\n2024-02-29 redemption ANNA 90 replaces=R"
    notice = said(book.post(events(rows), restate="slips"))
    assert "account fees, amount 1.00, dated 2024-03-04" in notice
    assert "account payouts, investor ANNA, amount -10.00" in notice
    assert owed(book) == {}


def test_an_order_for_more_than_is_due_is_named_but_not_one_that_was_carried_out(fund):
    fund.post(events("2024-02-01 valuation 2000\n2024-02-01 redemption ANNA 100"))
    order = "2024-02-02 payment_order {} account=payouts investor=ANNA ref=P"
    too_much = fund.post(events(order.format(101)), dry_run=True)
    assert "this orders more than is due: ANNA is owed 100.00" in too_much.notices[0]
    paid = events("2024-02-02 cash_out 100 investor=ANNA settles=P")
    assert fund.post(events(order.format(100)), paid).notices == ()


def test_the_notice_of_a_material_error_gives_the_command_that_lists_it(new_book, feeledger):
    book = new_book(error_threshold="0.5%")
    book.post(events("2023-12-31 subscription A 100\n2024-01-31 valuation 110 ref=V"))
    receipt = book.post(events("2024-01-31 valuation 100 replaces=V"), restate="wrong")
    _, *arguments = shlex.split(said(receipt).split("`")[1])
    assert [row["material"] for row in feeledger(*arguments, "--format", "csv").rows] == ["true"]
