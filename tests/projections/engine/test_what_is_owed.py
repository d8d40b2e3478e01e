"""The three accounts, the custodian's total, and corrections that leave a debt."""

import pytest

from ledger import Refused
from tests.projections.engine.by_hand import FIFTH_OF_GAINS, NO_FEES, column
from tests.support import events, figures

POSTED = {"settlement": "posted"}
TOTAL = POSTED | FIFTH_OF_GAINS | {"valuation_basis": "total_assets"}
PAID_IN = "2023-12-31 subscription ANNA 1000\n2023-12-31 cash_in 1000 investor=ANNA\n"


def owed(book, as_of=None):
    return {row.account: str(row.owed) for row in book.owed(as_of=as_of)}


def test_cash_is_refused_where_money_moves_on_dealing(book):
    with pytest.raises(Refused, match="settlement"):
        book.post(events(PAID_IN))


def test_deals_charges_and_fees_fall_due_and_accrued_fees_do_not(worked):
    book = worked(
        """
        2024-01-10 subscription ANNA 1250
        2024-01-20 valuation 1100
        2024-01-20 redemption ANNA 540
        """,
        entry_charge="20%",
        exit_charge="10%",
        **POSTED | FIFTH_OF_GAINS,
    )
    assert owed(book) == {"fees": "314.00", "payouts": "486.00", "subscriptions": "-1250.00"}


def test_an_opening_and_a_transfer_owe_nothing_but_the_fees_charged(worked):
    book = worked(
        """
        2024-01-10 opening ANNA 1000
        2024-01-20 valuation 1100
        2024-01-20 transfer ANNA BORIS all
        """,
        **POSTED | FIFTH_OF_GAINS,
    )
    assert owed(book) == {"fees": "20.00"}


def test_a_distribution_and_its_fee_are_owed_from_the_ex_date(worked):
    book = worked(PAID_IN + "2024-01-10 valuation 1100\n2024-01-15 distribution 10.8", **TOTAL)
    assert owed(book, "2024-01-14") == {}
    assert owed(book, "2024-01-15") == {"fees": "2.00", "payouts": "108.00"}


def test_a_rebate_is_invested_free_of_charge_out_of_the_fees(worked):
    book = worked(
        PAID_IN + "2024-01-31 valuation 1100\n2024-01-31 rebate 15 investor=BORIS",
        investors={"BORIS": {"entry_charge": "5%"}},
        **TOTAL,
    )
    assert column(book.balances(), "post_fee_nav") == "1080.00 15.00"
    assert owed(book) == {"fees": "5.00"}


def test_a_valuation_after_dealing_includes_a_rebate(worked):
    book = worked(
        """
        2024-01-10 subscription ANNA 1000
        2024-01-20 valuation 1015
        2024-01-20 rebate 15 investor=ANNA
        """,
        valuation_basis="after_dealing",
    )
    assert column(book.balances(), "gain") == "0.00"


def test_an_unpaid_redemption_unpaid_fees_and_early_money_are_no_gain(worked):
    book = worked(
        PAID_IN
        + """
        2024-01-31 valuation 1100
        2024-01-31 redemption ANNA 500
        2024-02-29 cash_in 300 investor=BORIS
        2024-02-29 valuation 1400
        """,
        **TOTAL,
    )
    assert figures(book.balances()[0], "gain", "post_fee_nav") == ("0.00", "580.00")


def test_a_subscription_that_is_paid_late_is_no_loss(worked):
    lines = (
        "2024-01-10 valuation 1000\n2024-01-10 subscription BORIS 500\n2024-01-31 valuation 1000"
    )
    assert column(worked(PAID_IN + lines, **TOTAL).balances(), "post_fee_nav") == "1000.00 500.00"


def test_under_the_other_bases_what_is_owed_moves_no_figure(worked):
    lines = "2024-01-10 cash_in 300 investor=BORIS\n2024-01-31 valuation 1000"
    assert column(worked(PAID_IN + lines, **POSTED).balances(), "gain") == "0.00"


def test_only_what_falls_due_once_cash_is_posted_is_owed(worked):
    book = worked(
        """
        2024-01-10 subscription ANNA 1000
        2024-01-20 valuation 1000
        2024-01-20 redemption ANNA 300
        2024-01-21 payment_order 300 investor=ANNA account=payouts
        2024-01-22 cash_out 100 investor=ANNA
        2024-01-25 valuation 900
        """,
        {"2024-01-15": POSTED | {"valuation_basis": "total_assets"}},
        **NO_FEES,
    )
    (balance,) = book.owed()
    assert figures(balance, "owed", "instructed", "since") == ("200.00", "200.00", "2024-01-20")
    assert column(book.balances(), "gain") == "0.00"


def test_interest_left_in_an_emptied_fund_must_be_cleared_by_an_adjustment(worked):
    book = worked(PAID_IN + "2024-01-10 valuation 1000\n2024-01-10 redemption ANNA all", **TOTAL)
    interest = "2024-01-20 valuation 1003\n"

    with pytest.raises(Refused, match="adjustment"):
        book.post(events(interest))
    book.post(
        events(interest + "2024-01-20 adjustment 3 account=payouts investor=ANNA reason=interest")
    )

    assert owed(book) == {"payouts": "1003.00"}


def test_an_order_into_an_emptied_fund_waits_for_a_total(worked):
    book = worked(
        PAID_IN
        + """
        2024-01-10 valuation 1000
        2024-01-10 redemption ANNA all
        2024-01-20 subscription BORIS 500
        """,
        **TOTAL,
    )
    assert column(book.deals(pending=True), "investor") == "BORIS"


def test_a_correction_leaves_the_cash_and_opens_a_debt_whose_settling_earns_no_fee(worked):
    book = worked(
        PAID_IN
        + """
        2023-12-31 opening BORIS 1000
        2024-01-31 valuation 2200 ref=WRONG
        2024-01-31 redemption ANNA all
        2024-02-01 cash_out 1080 investor=ANNA
        2024-02-01 cash_out 40 account=fees
        """,
        **TOTAL,
    )

    book.post(events("2024-01-31 valuation 2100 replaces=WRONG reason=mispriced"), restate="wrong")
    assert owed(book) == {"fees": "-20.00", "payouts": "-40.00"}

    book.post(
        events("""
            2024-02-20 cash_in 40 investor=ANNA account=payouts
            2024-02-20 cash_in 20 account=fees
            2024-02-29 valuation 1040
        """)
    )
    assert owed(book) == {}
    assert figures(book.balances()[0], "gain", "performance_fee") == ("0.00", "0.00")


def test_a_write_off_is_the_holders_gain_and_bears_fees(worked):
    book = worked(
        PAID_IN
        + """
        2024-01-31 valuation 1100
        2024-02-10 adjustment -20 account=fees reason=waived
        2024-02-29 valuation 1100
        """,
        **TOTAL,
    )
    assert figures(book.balances()[0], "gain", "performance_fee") == ("20.00", "4.00")


def test_a_late_cash_event_that_changes_figures_is_a_restatement(worked):
    book = worked(PAID_IN + "2024-01-31 valuation 1100", **TOTAL)
    late = events("2024-01-30 cash_in 100 investor=BORIS")

    with pytest.raises(Refused, match="restate"):
        book.post(late)
    book.post(late, restate="it was overlooked")

    assert column(book.balances(), "performance_fee") == "0.00"
