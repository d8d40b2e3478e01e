"""A sample of the seeds. `python -m tests.ledger.bank.simulation` runs as many as it is given."""

import os

import pytest

from ledger.bank.matching.bank_book import BankBook
from projections.views.cash.dues import Dues
from tests.ledger.bank.simulation.weeks import Weeks

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="processes are forked")


@pytest.mark.parametrize(
    ("store", "seed"),
    [*(("sqlite", seed) for seed in range(1, 4)), ("postgres", 4), ("pooled", 5)],
    indirect=["store"],
)
def test_everyone_is_paid_what_is_due_at_the_true_prices(store, seed, tmp_path):
    Weeks(seed, store(), tmp_path).run()


@pytest.mark.parametrize(
    ("owner", "name", "broken", "finding"),
    [
        (Dues, "instructed", lambda *_: 0, "paid too much"),
        (BankBook, "claimable", lambda *_: 0, "the price of"),
    ],
    ids=["pay forgets its orders", "no line claims cash by hand"],
)
def test_a_broken_rule_is_found(store, tmp_path_factory, monkeypatch, owner, name, broken, finding):
    monkeypatch.setattr(owner, name, broken)
    with pytest.raises(AssertionError, match=finding):
        for seed in range(1, 20):
            Weeks(seed, store(), tmp_path_factory.mktemp("weeks")).run()
