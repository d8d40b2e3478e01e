"""Statements posted to a book that has no `bank_accounts`, and so keeps no lines."""

import pytest

from ledger import Refused
from tests.ledger.bank.sample_bank import ACCOUNTS, IBANS, detail, entry, owed, said, statement
from tests.support import SHARED, events, needs_shared

DAY = "2024-03-15"


@pytest.fixture
def post(fund, accounts, tmp_path):
    def run(*entries, name="bank.xml", **options):
        (tmp_path / name).write_bytes(statement(*entries))
        return fund.post(tmp_path / name, accounts=accounts, **options)

    return run


def posted(receipt):
    return [f"{e.type} {e.account} {e.investor or '-'} {e.amount:.0f}" for e in receipt.events]


def test_an_order_s_ref_decides_and_otherwise_reference_and_iban_must_agree(fund, pay, post):
    order = pay().payments[0].ref
    receipt = post(
        entry(DAY, "-100", "A", "CYRIL", order=order, symbol="1002"),
        entry(DAY, "11", "B", "BROKER", symbol="VS:0001002"),
        entry(DAY, "12", "C", "CYRIL", order="/VS1001/SS/KS"),
        entry(DAY, "13", "D", "CYRIL", text="invoice 1001 of March"),
        entry(DAY, "-30", "E", "(manager)"),
    )
    assert posted(receipt) == [
        "cash_out payouts ANNA 100",
        "cash_in subscriptions BORIS 11",
        "cash_in subscriptions CYRIL 13",
        "cash_out fees - 30",
    ]
    assert receipt.events[0].settles == order
    assert "payouts ANNA" not in owed(fund)
    for words in ("went to another account", "not theirs", "it points at ANNA, CYRIL"):
        assert words in said(receipt)


def test_an_iban_that_two_investors_have_names_neither(post, accounts):
    accounts.write_text(ACCOUNTS.replace(IBANS["CYRIL"], IBANS["ANNA"]), encoding="utf-8")
    assert "points at ANNA, CYRIL" in said(post(entry(DAY, "5", "A", "ANNA")))


def test_the_other_account_is_taken_only_where_it_alone_fits(fund, post):
    fund.post(events("2024-03-15 cash_out 110 investor=ANNA"))
    receipt = post(
        entry("2024-03-16", "10", "B", "ANNA"),
        entry("2024-03-17", "40", "C", "ANNA"),
        entry("2024-03-18", "-40", "D", "ANNA"),
        entry("2024-03-19", "40", "E", "BORIS"),
        entry("2024-03-20", "-40", "F", "BORIS"),
    )
    assert [event.account for event in receipt.events] == [
        *("payouts", "subscriptions", "subscriptions", "subscriptions", "payouts")
    ]


def test_a_return_or_reversal_goes_to_the_account_of_what_it_undoes(fund, pay, post):
    order = pay().payments[0].ref
    post(entry(DAY, "-100", "A", order=order), entry(DAY, "-200", "B", "BORIS"))
    post(entry(DAY, "7", "C", "BORIS"))
    receipt = post(
        entry("2024-03-16", "100", "D", order=order),
        entry("2024-03-16", "200", "E", "BORIS", returned=True),
        entry("2024-03-16", "-7", "C", reversal=True),
    )
    assert posted(receipt) == [
        "cash_in payouts ANNA 100",
        "cash_in payouts BORIS 200",
        "cash_out subscriptions BORIS 7",
    ]
    assert [payment.amount for payment in pay("2024-03-17").payments] == [100, 200]


def test_a_batch_is_split_and_overlapping_statements_add_nothing_twice(fund, pay, post):
    parts = [detail(-payment.amount, order=payment.ref) for payment in pay().payments]
    batch, later = entry(DAY, "-300", "A", details=parts), entry("2024-03-16", "5", "A", "ANNA")
    assert post(batch).added == 2
    again = post(batch, later)
    assert (again.added, again.duplicates) == (1, 2)
    assert owed(fund) == {"fees": (30, 0), "subscriptions ANNA": (5, 0)}


def test_an_entry_is_skipped_even_if_it_would_be_matched_otherwise_today(fund, post, accounts):
    ref = post(entry(DAY, "5", "A", "ANNA")).events[0].ref
    accounts.write_text(ACCOUNTS.replace("ANNA,", "DORA,"), encoding="utf-8")
    assert post(entry(DAY, "5", "A", "ANNA")).duplicates == 1
    fund.void(ref, "it was not hers")
    assert "withdrawn" in said(again := post(entry(DAY, "5", "A", "ANNA")))
    assert again.added == 0


def test_what_cannot_be_posted_is_listed_with_its_total(post):
    post(entry(DAY, "1", "Z", "ANNA"))
    receipt = post(
        entry(DAY, "-500", "A", "BROKER", name="Sample Broker"),
        entry(DAY, "20", "", "BROKER"),
        entry(DAY, "1", "Y", "ANNA"),
        entry(DAY, "9", "B", "ANNA", status="PDNG"),
    )
    assert receipt.added == 0
    for words in ("Sample Broker", "is posted already", "keeps no bank lines", "has not booked"):
        assert words in said(receipt)
    assert "3 items, with a total of -479.00" in said(receipt)


@pytest.mark.parametrize(
    ("date", "added"), [("2024-03-08", 0), ("2024-04-04", 0), ("2024-04-05", 1)]
)
def test_cash_posted_by_hand_is_not_posted_again_within_twenty_days(fund, post, date, added):
    fund.post(events(f"{DAY} cash_in 50 investor=ANNA"))
    assert post(entry(date, "50", "A", "ANNA")).added == added


@pytest.mark.parametrize(("date", "is_named"), [("2024-04-05", True), ("2024-04-06", False)])
def test_cash_by_hand_that_a_statement_has_brought_is_named(fund, post, date, is_named):
    post(entry("2024-03-29", "50", "A", "ANNA"))
    fund.post(events("2024-03-31 valuation 2670\n2024-04-02 valuation 2670"))
    receipt = fund.post(events(f"{date} cash_in 50 investor=ANNA ref=H"))
    assert ("If they are one payment, void H" in said(receipt)) == is_named


def test_each_event_by_hand_matches_once_however_often_the_statement_comes(fund, post):
    fund.post(events(f"{DAY} cash_in 50 investor=ANNA ref=H"))
    two = entry("2024-03-13", "50", "A", "ANNA"), entry(DAY, "50", "B", "ANNA")
    assert [str(event.date) for event in post(*two).events] == ["2024-03-13"]
    assert "equals H" in said(again := post(*two))
    assert again.added == 0


def test_an_order_that_settle_recorded_is_not_paid_again_by_a_late_statement(fund, pay, post):
    order = pay().payments[0].ref
    fund.settle(DAY)
    assert post(entry("2024-04-15", "-100", "A", order=order)).added == 0
    assert owed(fund) == {}


def test_a_voided_order_that_the_bank_paid_after_all_is_named(fund, pay, post):
    order = pay().payments[0].ref
    fund.void(order, "it seemed rejected")
    pay()
    receipt = post(entry(DAY, "-100", "A", order=order))
    assert f"{order} is voided" in said(receipt)
    assert owed(fund)["payouts ANNA"] == (0, 100)


def test_a_statement_and_the_day_s_file_go_in_together(fund, accounts, tmp_path, feeledger):
    entries = entry(DAY, "50", "A", "CYRIL"), entry(DAY, "-100", "B", "ANNA")
    (tmp_path / "bank.xml").write_bytes(statement(*entries))
    (tmp_path / "day.csv").write_text(
        f"date,type,investor,amount\n{DAY},subscription,CYRIL,50\n{DAY},cash_out,ANNA,100\n"
    )
    files = tmp_path / "bank.xml", tmp_path / "day.csv"
    assert "add --accounts" in feeledger("post", fund.path, *files).err
    assert "Added 3 rows" in feeledger("post", fund.path, *files, "--accounts", accounts).out


def test_names_and_ibans_never_reach_the_log(fund, pay, post):
    pay(fees=True)
    post(
        entry(DAY, "5", IBANS["ANNA"], "ANNA", name="Anna Vzorová", text="from Anna Vzorová"),
        entry(DAY, "6", "Vzorek-1", "CYRIL", name="Cyril Vzorek"),
        name=f"{IBANS['(fund)']}_2024-03.xml",
    )
    assert fund.log()[-1].investor == "CYRIL"
    stored = fund.path.read_bytes()
    for private in (*IBANS.values(), "Vzor", "Примеров", "Sample Manager"):
        assert private.encode() not in stored


def test_another_account_s_statement_is_refused(post, accounts):
    accounts.write_text(ACCOUNTS.replace(IBANS["(fund)"], IBANS["BROKER"]), encoding="utf-8")
    with pytest.raises(Refused, match="none of the fund's own"):
        post(entry(DAY, "5", "A", "ANNA"))


@needs_shared
def test_the_real_sample_is_listed_since_it_matches_nobody(new_book, accounts):
    accounts.write_text(ACCOUNTS.replace(IBANS["(fund)"], "NL26VAYB8060476890"), encoding="utf-8")
    book = new_book(settlement="posted", currency="EUR")
    receipt = book.post(SHARED / "real/bank/camt053.v2.multi.statement.xml", accounts=accounts)
    assert receipt.added == 0
    assert "2 items, with a total of 1.85" in said(receipt)


def test_a_book_that_keeps_no_cash_refuses_a_statement(book, accounts, tmp_path):
    (tmp_path / "bank.xml").write_bytes(statement(entry(DAY, "5", "A", "ANNA")))
    with pytest.raises(Refused, match="on_dealing"):
        book.post(tmp_path / "bank.xml", accounts=accounts)
