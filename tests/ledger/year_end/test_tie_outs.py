"""Each tie-out holds in a true book, and fails when one of its two ways goes wrong."""

from collections import Counter
from decimal import Decimal

import pytest
from attrs import evolve

from ledger import Refused
from ledger.common.files import in_memory
from ledger.store.snapshot import BookSnapshot
from ledger.year_end import tie_outs
from projections.views.figures.unit_register import UnitRegister
from tests.funds import random_fund
from tests.ledger.bank import sample_bank as bank
from tests.ledger.web import bank_fund, unit_fund
from tests.properties.books import either_format, send
from tests.support import events

ACCOUNT = f"Bank account {bank.IBANS['(fund)']}"


def failing(book, year=2024):
    return [each.subject for each in book.year_end(year).tie_outs if not each.holds]


@pytest.fixture
def units(new_book):
    (book := new_book(**unit_fund.TERMS)).post(unit_fund.HISTORY, accept_move=True)
    assert failing(book) == []
    return book


@pytest.fixture
def plain(new_book):
    """10,100 less 1% buys in. The month's fees are 0.1% of 11,000, and 20% of 10,989 - 9,999."""
    book = new_book(
        **{"management_fee": "1.2%", "performance_fee": [{"above": "0%", "rate": "20%"}]},
        **{"entry_charge": "1%", "year_end_month": 1, "settlement": "posted"},
    )
    book.post(events("2023-12-31 subscription ANNA 10100.00\n2024-01-31 valuation 11000.00"))
    book.close("2024-01")
    return book


def test_a_year_ends_in_the_terms_month_and_its_figures_are_those_worked_by_hand(plain):
    found = plain.year_end(2024)
    assert (str(found.first), str(found.last), found.is_closed) == (
        "2023-02-01",
        "2024-01-31",
        True,
    )
    assert {t.subject: (str(t.figure), str(t.other_figure)) for t in found.tie_outs} == {
        "Management fee": ("11.00", "11.00"),
        "Performance fee": ("198.00", "198.00"),
        "Entry and exit charges, less rebates": ("101.00", "101.00"),
        "Net assets": ("10791.00", "10791.00"),
        "Owed to the manager": ("310.00", "310.00"),
    }
    assert (found.ok, found.notices) == (True, ())


def test_a_year_that_is_not_closed_says_so_and_one_with_no_valuation_is_refused(plain):
    plain.post(events("2024-02-15 valuation 11000.00"))
    found = plain.year_end(2025)
    assert (found.is_closed, found.ok) == (False, True)
    assert "not closed. Its figures stop at 2024-02-15" in found.notices[0]
    for year in (2023, 2026, "last"):
        with pytest.raises(Refused, match="Write the year in which the financial year ends"):
            plain.year_end(year)


@either_format(2, 4, dealing=2, units=6)
def test_every_tie_out_holds_in_every_year_of_a_random_fund(new_book, seed, wide):
    fund = random_fund(seed, wide=wide)
    book = new_book(**fund.terms)
    send(book, [event for batch in fund.batches for event in batch])
    last_month = book.terms().year_end_month
    for year in {each.date.year + (each.date.month > last_month) for each in book.nav()}:
        assert failing(book, year) == []


def spoil(monkeypatch, owner, name, change):
    true = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **more: change(true(*given, **more)))


@pytest.mark.parametrize(
    ("kind", "subjects"),
    [
        ("management_fee", ["Management fee", "Net assets"]),
        ("performance_fee", ["Performance fee", "Net assets"]),
        ("exit_charge", ["Entry and exit charges, less rebates"]),
    ],
)
@pytest.mark.parametrize(("fund", "cents"), [("plain", 1), ("units", 10)])
def test_an_invoice_for_too_much_fails(request, monkeypatch, fund, cents, kind, subjects):
    book = request.getfixturevalue(fund)

    def more(invoice):
        return evolve(invoice, due={**invoice.due, "more": Counter({kind: cents})})

    spoil(monkeypatch, tie_outs, "invoice_for", more)
    assert failing(book) == subjects


def test_an_investors_fee_that_is_a_cent_out_fails(plain, monkeypatch):
    def more(rows):
        return [evolve(row, management_fee=row.management_fee + Decimal("0.01")) for row in rows]

    spoil(monkeypatch, BookSnapshot, "fees", more)
    assert failing(plain) == ["Management fee"]


def test_a_lost_deal_fails(plain, monkeypatch):
    monkeypatch.setattr(BookSnapshot, "deal_days", lambda *_: ())
    assert failing(plain) == ["Entry and exit charges, less rebates", "Net assets"]


def test_a_lost_balance_fails(plain, monkeypatch):
    monkeypatch.setattr(tie_outs, "owed_on", lambda *_: [])
    assert failing(plain) == ["Owed to the manager"]


def test_units_that_no_deal_explains_fail(units, monkeypatch):
    spoil(monkeypatch, BookSnapshot, "deals", lambda deals: [d for d in deals if d.ref != "7"])
    (failed,) = (each for each in units.year_end(2024).tie_outs if not each.holds)
    assert (failed.subject, failed.difference) == ("Units · Class П", 40)
    assert failed.source.startswith("At the start")


def test_a_holder_who_is_missing_from_the_register_fails(units, monkeypatch):
    spoil(
        monkeypatch, UnitRegister, "lines", lambda all_: [n for n in all_ if n.investor != "ГОРАН"]
    )
    failed = {each.source for each in units.year_end(2024).tie_outs if not each.holds}
    assert failed == {"Sum of the holders' units"}


def test_a_statement_that_was_never_posted_fails_the_banks_proof(new_book):
    book = bank_fund.launched(new_book(**bank_fund.TERMS))
    assert "No statement gives balances" in " ".join(book.year_end(2024).notices)
    book.post(bank_fund.statement())
    found = book.year_end(2024)
    assert (found.ok, found.tie_outs[-1].figure) == (True, Decimal("5445.00"))
    assert "3 bank lines are open." in found.notices
    assert "cover only 2024-02-02 to 2024-02-07" in " ".join(found.notices)
    later = bank.statement(bank.entry("2024-03-04", "-15.00", "B9"), opening="5400.00")
    book.post(in_memory(later, "march.xml"))
    assert failing(book) == [ACCOUNT]
    assert book.year_end(2024).tie_outs[-1].difference == 45
