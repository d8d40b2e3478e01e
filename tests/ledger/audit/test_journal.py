"""The journal of a book that keeps what is owed, has classes, or accrues a yearly fee."""

from decimal import Decimal

from tests.journals import trial_balance
from tests.support import FIXTURES, events

FREE = {"management_fee": "0%", "performance_fee": []}
POSTED = {"settlement": "posted", "valuation_basis": "total_assets"}


def test_the_assets_are_the_custodian_s_total_and_the_liabilities_what_is_owed(new_book):
    book = new_book(**POSTED, entry_charge="1%")
    book.post(FIXTURES / "cash/events.csv")
    sums = trial_balance(book)
    assert sums["Assets:Fund"] == Decimal("1489550.00")
    assert {account: str(sums[account]) for account in sums if account.startswith("Liab")} == {
        "Liabilities:Fees": "-19119.70",
        "Liabilities:Payouts:BORIS": "-207885.17",
    }
    assert trial_balance(book, "2024-01-30") == {
        "Assets:Fund": 1000000,
        "Liabilities:Subscriptions:ANNA": -1000000,
    }
    assert trial_balance(book, "2024-03-20")["Assets:Fund"] == Decimal("1489550.00")


def test_a_write_off_is_income_and_a_debt_brought_in_is_not(new_book):
    book = new_book(**POSTED, **FREE)
    rows = """
        2024-01-31 cash_in 1000 investor=ANNA
        2024-01-31 subscription ANNA 1000
        2024-02-01 adjustment 30 account=fees reason=unpaid
        2024-02-02 valuation 1030
        2024-02-03 adjustment -10 account=fees reason=waived
        2024-02-05 valuation 1030
        2024-02-06 distribution 1.01
    """
    book.post(events(rows))
    assert trial_balance(book) == {
        "Assets:Fund": 1030,
        "Liabilities:Fees": -20,
        "Liabilities:Payouts:ANNA": Decimal("-10.10"),
        "Income:WriteOffs": -10,
        "Equity:Allocated:Gains": 10,
        "Equity:Investors:ANNA": Decimal("-999.90"),
    }


def test_a_yearly_fee_is_a_liability_until_it_is_charged_or_lost(new_book):
    tiers = [{"above": "0%", "rate": "10%"}]
    book = new_book(management_fee="0%", performance_fee=tiers, performance_period="yearly")
    rows = """
        2024-09-30 subscription ANNA 1000
        2024-10-31 valuation 1100
        2024-11-30 valuation 1050
        2024-12-31 valuation 1080
    """
    book.post(events(rows))
    for month, accrued, cost in (("10", -10, 10), ("11", -5, 5), ("12", None, 8)):
        sums = trial_balance(book, f"2024-{month}")
        assert sums.get("Liabilities:AccruedFees") == accrued
        assert sums["Expenses:Fees:Performance"] == cost


def test_each_class_of_an_investor_has_an_account_under_theirs(new_book):
    book = new_book(**FREE)
    book.post(events("2024-01-31 subscription ANNA 100"))
    book.amend(start="2024-02-01", set={"classes.A.initial_price": "1"})
    book.post(events("2024-02-29 valuation 100\n2024-02-29 subscription ANNA 50 class=A"))
    assert trial_balance(book) == {
        "Assets:Fund": 150,
        "Equity:Investors:ANNA": -100,
        "Equity:Investors:ANNA:A": -50,
    }
