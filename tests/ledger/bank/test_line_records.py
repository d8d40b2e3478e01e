"""The log vouches for each line's party and message, and a command loads the lines once."""

import io

import pytest

from events.declaring import IndexKind
from ledger.bank.matching.bank_book import BankBook
from ledger.store.history import History
from tests.ledger.bank import test_bank_lines
from tests.ledger.bank.payments.test_kept_payments import edit
from tests.ledger.bank.sample_bank import IBANS, entry
from tests.ledger.bank.test_bank_lines import DAY, FIRST
from tests.support import events

fund, post, pay = test_bank_lines.fund, test_bank_lines.post, test_bank_lines.pay


def test_an_altered_party_is_found_and_matches_nobody(fund, post):
    post(entry(DAY, "5", "A", "BROKER"))
    assert fund.verify().ok
    edit(fund, "bank line", FIRST, IBANS["BROKER"], IBANS["ANNA"])
    (finding,) = fund.verify().findings
    assert f"bank line '{FIRST}' are not its statement's" in finding.message
    (line,) = fund.bank()
    assert (line.party_account, line.suggestion, "altered" in line.why_open) == ("", "", True)


def test_a_record_of_no_line_is_found(fund):
    with (log := fund._history.log).writing():
        log.personal.put("bank line", {"S1": b"{}"})
    assert [each.check for each in fund.verify().findings] == ["people"]


def test_the_hash_of_equal_texts_differs_so_that_none_can_be_guessed(fund, post):
    post(entry(DAY, "5", "", "BROKER"), entry(DAY, "5", "", "BROKER"))
    assert len({e.event.row_hash for e in fund.log() if e.type == "bank_line"}) == 2


@pytest.mark.parametrize("command", ["bank", "pay", "pay --void"])
def test_a_command_loads_the_lines_once(fund, post, pay, feeledger, monkeypatch, command):
    order = pay()[0].ref if command == "pay --void" else ""
    post(entry(DAY, "-7", "A", "BROKER"))
    loads, load = [], History.timeline_of
    monkeypatch.setattr(
        History, "timeline_of", lambda *a: loads.append(IndexKind.BANK in a[3]) or load(*a)
    )
    if command == "bank":
        assert "993.00" in feeledger("bank", fund.path).out  # the proof's closing balance
    else:
        assert fund.pay(void=order) if order else fund.pay(DAY, output=io.BytesIO()).payments
    assert sum(loads) == 1


def test_lines_that_name_nobody_are_not_each_compared_with_all(fund, post, monkeypatch):
    amounts = range(1, 201)
    fund.post(events("\n".join(f"{DAY} cash_in {n} investor=ANNA" for n in amounts)))
    looks, look = [], BankBook.settlement_days
    monkeypatch.setattr(BankBook, "settlement_days", lambda *a: looks.append(1) or look(*a))
    post(*(entry(DAY, str(n), f"R{n}") for n in amounts))
    assert {line.status for line in fund.bank()} == {"matched"}
    assert len(looks) < 10 * len(amounts)
