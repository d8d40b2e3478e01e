"""The commands of docs/files.md run, and post what the samples hold."""

from collections import Counter
from decimal import Decimal

from ledger import Ledger
from tests.test_docs import run_page


def totals(path):
    sums = Counter()
    with Ledger.open(path, read_only=True) as book:
        for entry in list(book.log())[1:]:
            sums[entry.event.type] += entry.event.amount
    return sums


def test_the_documented_commands_post_the_samples(feeledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page("docs/files.md", feeledger, tmp_path)
    assert totals("czk.db") == {
        "subscription": 1_500_000,
        "valuation": 1_545_000,
        "redemption": Decimal("20000.50"),
    }
    assert totals("eur.db") == {
        "price": Decimal("401.395") + Decimal("111.849998474121096"),
        "distribution": Decimal("0.614"),
        "holding": Decimal("2527625.00") + Decimal("2506750.55"),
        "expense": 1250 + 2400 + Decimal("1250.10") + Decimal("0.30"),
    }
