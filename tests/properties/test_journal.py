"""Under any terms, the journal balances and says what the second model says."""

from decimal import localcontext

from tests.funds import random_fund
from tests.journals import trial_balance
from tests.properties.books import either_format


def under(sums, *parents):
    return sum(amount for account, amount in sums.items() if account.startswith(parents))


@either_format(0, 5, dealing=1, units=2)
def test_under_any_terms_the_result_is_all_allocated_and_the_debts_are_the_model_s(
    book_of, seed, wide
):
    fund = random_fund(seed, wide=wide)
    book = book_of(fund)
    last = max(fund.expected.rows)
    with localcontext(prec=60):
        sums = trial_balance(book, last)
        assert under(sums, "Income", "Equity:Allocated:Gains") == 0
        assert under(sums, "Expenses:Fees:Man", "Equity:Allocated:Man") == 0
        assert under(sums, "Expenses:Fees:Perf", "Equity:Allocated:Perf") == 0
        owed = fund.expected.accounts.owed(last)
        for account in ("subscriptions", "payouts", "fees", "tax"):
            expected = sum(row["owed"] for row in owed if row["account"] == account)
            assert -under(sums, f"Liabilities:{account.capitalize()}") == expected
