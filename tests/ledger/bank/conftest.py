import pytest

from tests.ledger.bank.sample_bank import ACCOUNTS
from tests.support import events


@pytest.fixture
def accounts(tmp_path):
    (tmp_path / "accounts.csv").write_text(ACCOUNTS, encoding="utf-8")
    return tmp_path / "accounts.csv"


@pytest.fixture
def fund(new_book):
    """On 12 March it owes ANNA 100, BORIS 200 and the manager 30. Nothing earns or costs."""
    book = new_book(settlement="posted", management_fee="0%", performance_fee=[], entry_charge="1%")
    book.post(
        events("""
            2024-02-29 cash_in 1000 investor=ANNA ref=C1
            2024-02-29 cash_in 2000 investor=BORIS ref=C2
            2024-02-29 subscription ANNA 1000 ref=S1
            2024-02-29 subscription BORIS 2000 ref=S2
            2024-03-12 valuation 2970 ref=V1
            2024-03-12 redemption ANNA 100 ref=R1
            2024-03-12 redemption BORIS 200 ref=R2
        """)
    )
    return book


@pytest.fixture
def pay(fund, accounts, tmp_path):
    def run(on="2024-03-14", name="payments.xml", **options):
        return fund.pay(on, accounts=accounts, output=tmp_path / name, **options)

    return run
