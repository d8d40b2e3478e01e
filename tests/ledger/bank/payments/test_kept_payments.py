"""A book with a register or `bank_accounts` remembers where it paid, and with which file."""

import io
import json
from xml.etree.ElementTree import fromstring

import pytest

from ledger import Ledger, Refused
from tests.ledger.bank.sample_bank import ACCOUNTS, IBANS, owed, said, texts
from tests.support import events

ELSEWHERE = IBANS["BROKER"]
DAY = "2024-03-14"

pytestmark = pytest.mark.parametrize("store", ["sqlite", "postgres", "pooled"], indirect=True)


@pytest.fixture
def registered(fund, accounts, feeledger):
    assert feeledger("people", fund.path, "--load", accounts).status == 0
    return fund


@pytest.fixture
def with_the_term(fund):
    fund.amend(start="2024-03-13", set={"bank_accounts": ["1001/0800"]})
    return fund


@pytest.fixture
def change(fund, feeledger):
    def run(who, iban):
        done = feeledger("people", fund.path, "--investor", who, "--set", f"iban={iban}")
        assert done.status == 0, done.err

    return run


def paid_to(run):
    return {payment.investor: payment.iban for payment in run.payments}


def owe_anna_more(book, day):
    book.post(events(f"2024-03-{day} adjustment 5 account=payouts investor=ANNA reason=more"))
    return f"2024-03-{day}"


def edit(book, kind, key, old, new):
    log = book._history.log
    with log.writing():
        record = log.personal.get(kind, [key])[key]
        assert old.encode() in record
        log.personal.put(kind, {key: record.replace(old.encode(), new.encode())})


def test_the_register_gives_the_accounts_and_each_order_remembers_its_own(registered):
    run = registered.pay(DAY)
    assert run.payer == IBANS["(fund)"]
    root = fromstring(run.files[0].content)
    assert texts(root, "CdtrAcct/Id/IBAN") == [IBANS["ANNA"], IBANS["BORIS"]]
    kept = json.loads(registered._history.log.personal.all("payment account")[run.payments[1].ref])
    assert (kept["iban"], kept["reference"]) == (IBANS["BORIS"], "1002")
    assert IBANS["BORIS"] not in repr(registered.log())
    assert registered.verify().ok


def test_a_dry_run_keeps_nothing_and_gives_no_file(registered):
    assert registered.pay(DAY, dry_run=True).files == ()
    assert registered._history.log.personal.kinds() == ["person"]


@pytest.mark.parametrize("kind", ["xml", "kpc", "csv", "xlsx"])
def test_again_gives_the_kept_bytes_whatever_the_register_now_says(registered, change, kind):
    run = registered.pay(DAY, kind=kind, pain_version=9, max_payments=1)
    change("ANNA", ELSEWHERE)
    again = registered.pay(again=run.batch)
    assert (again.files, again.payments, len(run.files)) == (run.files, run.payments, 2)
    assert f"goes to {IBANS['ANNA']}, but that payee's account is now {ELSEWHERE}" in said(again)


def test_again_says_which_kind_of_file_it_has(registered, tmp_path):
    run = registered.pay(DAY, kind="kpc")
    with pytest.raises(Refused, match=r"written as a \.kpc"):
        registered.pay(again=run.batch, output=tmp_path / "a.xml")
    assert f"--again {run.batch} -o batch-{run.batch}.kpc" in said(registered.pay(DAY))


@pytest.mark.parametrize("kind", ["payment file", "payment account"])
def test_what_was_edited_behind_the_book_s_back_is_found_and_not_given_out(registered, kind):
    run = registered.pay(DAY)
    key = run.files[0].id if kind == "payment file" else run.payments[0].ref
    edit(registered, kind, key, IBANS["ANNA"], ELSEWHERE)
    with pytest.raises(Refused, match="behind the book's back"):
        registered.pay(again=run.batch)
    assert key in registered.verify().findings[0].message


def test_an_edited_record_does_not_make_a_new_account_look_paid_to(registered, change):
    run = registered.pay(DAY)
    change("ANNA", ELSEWHERE)
    edit(registered, "payment account", run.payments[0].ref, IBANS["ANNA"], ELSEWHERE)
    assert registered.pay(owe_anna_more(registered, 15)).changed_accounts == ("ANNA",)


def test_nobody_is_paid_while_a_payee_s_row_is_not_vouched_for(registered):
    rows = registered._history.log.personal.all("person")
    (key,) = (key for key, row in rows.items() if IBANS["ANNA"].encode() in row)
    edit(registered, "person", key, IBANS["ANNA"], ELSEWHERE)
    with pytest.raises(Refused, match="ANNA was changed behind the book's back"):
        registered.pay(DAY)
    assert owed(registered)["payouts BORIS"] == (200, 0)


def test_a_changed_account_is_named_and_waits_to_be_accepted_once(registered, change):
    change("ANNA", ELSEWHERE)
    entry = registered.log()[-1]
    run = registered.pay(DAY)
    assert (list(paid_to(run)), run.changed_accounts) == (["BORIS"], ("ANNA",))
    who_and_when = f"{entry.posted_by} changed the account to {ELSEWHERE} on "
    assert f"{who_and_when}{entry.recorded_at.date()}" in said(run)
    run = registered.pay(DAY, accept_changes=True)
    assert paid_to(run) == {"ANNA": ELSEWHERE}
    assert who_and_when in said(run)
    assert paid_to(registered.pay(owe_anna_more(registered, 15))) == {"ANNA": ELSEWHERE}
    change("ANNA", IBANS["ANNA"])
    assert registered.pay(owe_anna_more(registered, 16)).left_out == ("ANNA",)


def test_a_voided_payment_does_not_vouch_for_a_changed_account(registered, change):
    change("ANNA", ELSEWHERE)
    registered.pay(void=registered.pay(DAY, accept_changes=True).batch)
    assert registered.pay(DAY).left_out == ("ANNA",)


def test_an_account_that_was_changed_back_is_no_change(registered, change):
    change("ANNA", ELSEWHERE)
    change("ANNA", IBANS["ANNA"])
    assert registered.pay(DAY).left_out == ()


def test_a_file_that_overrides_the_register_waits_to_be_accepted(registered, pay, accounts):
    accounts.write_text(ACCOUNTS.replace(IBANS["ANNA"], ELSEWHERE), encoding="utf-8")
    run = pay()
    assert list(paid_to(run)) == ["BORIS"]
    assert f"accounts.csv overrides the register with the account {ELSEWHERE}" in said(run)
    assert paid_to(pay(accept_changes=True)) == {"ANNA": ELSEWHERE}


def test_with_the_term_alone_a_file_is_held_against_the_last_payment(with_the_term, pay, accounts):
    pay()
    accounts.write_text(ACCOUNTS.replace(IBANS["ANNA"], ELSEWHERE), encoding="utf-8")
    run = pay(owe_anna_more(with_the_term, 15))
    assert run.batch is None
    assert f"the account was {IBANS['ANNA']}, and is now {ELSEWHERE}" in said(run)


@pytest.mark.parametrize("name", ["a.xml", "a.kpc", "a.csv"])
def test_the_fund_pays_only_from_its_own_accounts(with_the_term, pay, accounts, name):
    accounts.write_text(ACCOUNTS.replace(IBANS["(fund)"], ELSEWHERE), encoding="utf-8")
    with pytest.raises(Refused, match=f"{ELSEWHERE}, which is not in the term `bank_accounts`"):
        pay(name=name, accept_changes=True)


def test_without_the_term_another_paying_account_gets_a_word(registered, change):
    word = "not the account that the fund had before"
    assert word not in said(registered.pay(DAY))
    change("(fund)", ELSEWHERE)
    assert word in said(registered.pay(owe_anna_more(registered, 15)))
    assert word not in said(registered.pay(owe_anna_more(registered, 16)))


def test_a_batch_from_before_the_register_is_not_remade_to_a_changed_account(
    fund, pay, accounts, feeledger, change
):
    run = pay()
    feeledger("people", fund.path, "--load", accounts)
    assert fund.pay(again=run.batch).files == run.files
    change("ANNA", ELSEWHERE)
    with pytest.raises(Refused, match="changed the account"):
        fund.pay(again=run.batch)


def test_again_says_that_forget_has_erased_the_file(registered, feeledger):
    registered.post(events("2024-03-12 adjustment 7 account=payouts investor=CYRIL reason=slip"))
    run = registered.pay(DAY)
    registered.post(events("2024-03-14 adjustment -7 account=payouts investor=CYRIL reason=slip"))
    registered.pay(void=run.batch)
    assert feeledger("forget", registered.path, "CYRIL", "--reason", "asked").status == 0
    with pytest.raises(Refused, match="`forget` has erased it"):
        registered.pay(again=run.batch)
    assert registered.verify().ok


def test_a_book_restored_without_its_people_pays_once_they_are_loaded(
    registered, accounts, feeledger, tmp_path
):
    run = registered.pay(DAY)
    day = owe_anna_more(registered, 15)
    feeledger("export", registered.path, "-o", tmp_path / "export.jsonl")
    feeledger("restore", tmp_path / "copy.db", tmp_path / "export.jsonl")
    with Ledger.open(tmp_path / "copy.db") as copy:
        with pytest.raises(Refused, match="no longer has the file"):
            copy.pay(again=run.batch)
        with pytest.raises(Refused, match="restored without"):
            copy.pay(day)
        feeledger("people", copy.path, "--load", accounts)
        assert paid_to(copy.pay(day)) == {"ANNA": IBANS["ANNA"]}


@pytest.mark.parametrize("row", ["", "ANNA,Sample One,\n"])
def test_an_account_that_the_register_lacks_waits_to_be_accepted_once(fund, pay, row):
    others = f"investor,name,iban\n(fund),F,{IBANS['(fund)']}\nBORIS,B,{IBANS['BORIS']}\n"
    fund.people(load=io.BytesIO((others + row).encode()))
    run = pay()
    assert (list(paid_to(run)), run.changed_accounts) == (["BORIS"], ("ANNA",))
    assert f"gives the account {IBANS['ANNA']}, and the register has none" in said(run)
    assert list(paid_to(pay(accept_changes=True))) == ["ANNA"]
    assert list(paid_to(pay(owe_anna_more(fund, 15)))) == ["ANNA"]
