import io
import os
import zipfile
from xml.etree.ElementTree import parse

import pytest
from freezegun import freeze_time
from openpyxl import load_workbook

from events.problems import OutcomeUnknown
from ledger import Refused
from ledger.common.files import output_file
from tests.ledger.bank.sample_bank import ACCOUNTS, IBANS, iso_schema, owed, said, texts
from tests.support import events, read_csv


def amounts(run):
    return {payment.investor: float(payment.amount) for payment in run.payments}


def test_pay_orders_each_payout_and_writes_a_valid_file(fund, pay, tmp_path):
    run = pay()
    iso_schema().validate(str(tmp_path / "payments.xml"))
    root = parse(tmp_path / "payments.xml").getroot()
    assert texts(root, "InstdAmt") == ["100.00", "200.00"]
    assert texts(root, "CdtrAcct/Id/IBAN") == [IBANS["ANNA"], IBANS["BORIS"]]
    assert texts(root, "EndToEndId") == [e.ref for e in fund.log() if e.batch == run.batch]
    assert owed(fund) == {"fees": (30, 0), "payouts ANNA": (100, 100), "payouts BORIS": (200, 200)}
    assert owed(fund, "2024-03-13")["payouts ANNA"] == (100, 0)


def test_a_second_pay_finds_nothing_whatever_its_date(fund, pay, tmp_path):
    first, head = pay(), fund.position()
    for on in ("2024-03-12", "2024-03-14", "2024-04-01"):
        second = pay(on, "second.xml")
        assert (second.batch, second.payments) == (None, ())
        assert f"--again {first.batch}" in said(second)
    assert fund.position() == head
    assert not list(tmp_path.glob("*second*"))
    assert "from an earlier run" in said(pay())


def test_the_manager_is_paid_only_when_asked(pay):
    assert amounts(pay()) == {"ANNA": 100, "BORIS": 200}
    assert amounts(pay(fees=True)) == {"": 30}


def test_nobody_is_paid_before_it_is_due(pay):
    assert amounts(pay("2024-03-11")) == {}


@pytest.mark.parametrize("date", ["2024-03-13", "2024-03-14", "2024-03-20"])
def test_cash_that_pay_took_off_does_not_also_settle_its_order(fund, pay, date):
    fund.post(events(f"{date} cash_out 30 investor=ANNA ref=H"))
    assert amounts(pay())["ANNA"] == 70
    assert amounts(pay("2024-03-31")) == {}
    fund.post(events("2024-03-21 cash_out 30 investor=ANNA ref=H2 replaces=H"))
    assert amounts(pay("2024-03-31")) == {}


def test_cash_of_a_later_date_counts_as_paid_and_a_later_debt_does_not_count(fund, pay):
    fund.post(events("2024-03-18 cash_out 100 investor=ANNA"))
    fund.post(events("2024-03-20 valuation 2670\n2024-03-20 redemption ANNA 50"))
    assert amounts(pay("2024-03-14")) == {"BORIS": 200}


def test_cash_settles_the_order_that_it_names_or_else_the_oldest(fund, pay):
    first = pay().payments[0].ref
    fund.post(events("2024-03-15 valuation 2670\n2024-03-15 redemption ANNA 50"))
    run = pay("2024-03-15")
    fund.post(events("2024-03-16 cash_out 60 investor=ANNA"))
    assert owed(fund)["payouts ANNA"] == (90, 90)
    assert pay(again=run.batch).payments == run.payments
    fund.post(events(f"2024-03-17 cash_out 45 investor=ANNA settles={first}"))
    assert owed(fund)["payouts ANNA"] == (45, 45)
    assert owed(fund, "2024-03-16")["payouts ANNA"] == (90, 90)


def test_an_order_stays_instructed_after_its_month_has_closed(fund, pay):
    order = pay().payments[0].ref
    fund.post(events("2024-03-31 valuation 2670\n2024-04-30 valuation 2670"))
    fund.post(events("2024-05-02 valuation 2670\n2024-05-02 cash_out 40 investor=ANNA"))
    assert owed(fund)["payouts ANNA"] == (60, 60)
    assert amounts(pay("2024-05-03")) == {}
    fund.void(order, "the rest was rejected")
    assert amounts(pay("2024-05-03")) == {"ANNA": 60}


def test_a_rejected_payment_is_voided_and_due_again(fund, pay):
    run = pay()
    fund.void(run.payments[0].ref, "the account is closed")
    with pytest.raises(Refused, match="is voided"):
        pay(again=run.batch)
    assert amounts(pay()) == {"ANNA": 100}


@pytest.mark.parametrize("kind", ["xml", "kpc", "csv", "xlsx"])
def test_again_writes_the_same_file_until_an_order_is_settled(fund, pay, tmp_path, kind):
    run, head = pay(name=f"a.{kind}"), fund.position()
    pay(None, f"b.{kind}", again=run.batch)
    assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()
    assert fund.position() == head
    fund.post(events("2024-03-15 cash_out 0.01 investor=BORIS"))
    with pytest.raises(Refused, match="is settled"):
        pay(None, f"c.{kind}", again=run.batch)
    assert not (tmp_path / f"c.{kind}").exists()


@pytest.mark.parametrize("batch", [0, 1, 2, 99, "x", "9" * 30])
def test_again_needs_a_batch_of_pay_s(pay, batch):
    with pytest.raises(Refused, match="no such batch"):
        pay(again=batch)


def test_a_book_with_no_term_and_no_register_keeps_nothing_and_stays_at_format_two(fund, pay):
    pay(max_payments=1)
    log = fund._history.log
    assert (log.format(), log.personal.kinds()) == (2, [])


def test_with_no_register_the_accounts_must_be_given(fund):
    with pytest.raises(Refused, match=r"no register of people.*--accounts"):
        fund.pay("2024-03-14")


def test_a_large_batch_is_split_into_files_with_ids_of_their_own(fund, pay, tmp_path):
    (tmp_path / "payments.xml").write_text("last week's")
    run = pay(fees=True, max_payments=2)
    paths = [tmp_path / f"payments-{n}-of-2.xml" for n in (1, 2)]
    roots = [parse(path).getroot() for path in paths]
    assert [texts(root, "InstdAmt") for root in roots] == [["30.00", "100.00"], ["200.00"]]
    assert [texts(root, "MsgId")[0][-3:] for root in roots] == ["-F1", "-F2"]
    assert texts(roots[1], "EndToEndId") == [f"{run.files[1].id}-3"]
    assert "payments.xml is from an earlier run" in said(run)
    fund.pay(accounts=tmp_path / "accounts.csv", output=(both := io.BytesIO()), again=run.batch)
    with zipfile.ZipFile(both) as archive:
        assert [archive.read(n) for n in archive.namelist()] == [p.read_bytes() for p in paths]
    assert "payments-2-of-2.xml is from an earlier run" in said(pay())


def test_a_batch_within_the_limit_is_one_file(pay, tmp_path):
    assert "-F1-" not in pay(max_payments=2).payments[0].ref
    assert (tmp_path / "payments.xml").exists()


@pytest.mark.parametrize("most", [0, -1, 1.5])
def test_a_file_holds_at_least_one_payment(pay, most):
    with pytest.raises(Refused, match="at least one payment"):
        pay(max_payments=most)


def test_voiding_a_batch_leaves_and_names_what_cash_has_settled(fund, pay):
    run = pay(fees=True)
    manager, anna, boris = (payment.ref for payment in run.payments)
    fund.post(events("2024-03-15 cash_out 1 investor=ANNA"))
    fund.void(manager, "a slip")
    assert [order.ref for order in fund.pay(void=run.batch, dry_run=True).voided] == [boris]
    assert owed(fund)["payouts BORIS"] == (200, 200)
    voiding = fund.pay(void=run.batch, reason="the file was rejected")
    assert [order.ref for order in voiding.voided] == [boris]
    assert f"part of them: {anna} (ANNA)" in said(voiding)
    assert f"Already voided: {manager} (the manager)" in said(voiding)
    assert fund.log()[-1].event.reason == "the file was rejected"
    assert fund.pay(void=run.batch).voided == ()
    assert amounts(pay()) == {"BORIS": 200}


def test_voiding_takes_only_a_batch_of_pay_s_and_pays_nothing(fund, pay):
    with pytest.raises(Refused, match="no such batch"):
        fund.pay(void=2)
    with pytest.raises(Refused, match="pays nothing"):
        pay(void=pay().batch)


def test_a_price_that_a_close_could_change_is_named(fund, pay):
    warning = "close could still change the price of 2024-03-12, and with it what is due to ANNA, B"
    assert warning in said(pay(dry_run=True))
    fund.post(events("2024-03-13 valuation 2670\n2024-03-13 redemption BORIS 5"))
    assert "2024-03-13, and with it what is due to BORIS." in said(pay(dry_run=True))
    assert "close" not in said(pay("2024-03-12", dry_run=True))
    fund.post(events("2024-03-31 close"))
    assert "close" not in said(pay(dry_run=True))


def test_an_abo_order_pays_czech_accounts_and_names_the_others(pay, accounts, tmp_path):
    accounts.write_text(
        "investor,name,iban,reference\n"
        "(fund),Vzorový fond s dlouhým názvem,CZ9708000000000000001001,\n"
        "(manager),Sample Manager,CZ9455000000001011038930,smlouva č. 7|Б\n"
        "ANNA,Anna Sample,CZ6508000000192000145399,VS0012 SS34 KS558\n"
        "BORIS,Boris Sample,SK3112000000198742637541,\n",
        encoding="utf-8",
    )
    with freeze_time("2030-01-02"):
        run = pay(name="a.kpc", fees=True)
    assert (tmp_path / "a.kpc").read_bytes().decode("cp1250").split("\r\n") == [
        "UHL1020130VZOROVÝ FOND S DLOUH0000000000001999",
        "1 1501 001000 0800",
        "2 1001 13000 140324",
        "1011038930 3000 0 55000000 0 AV:smlouva č. 7 B",
        f"19-2000145399 10000 12 08000558 34 AV:{run.payments[1].ref}",
        "3 +",
        "5 +",
        "",
    ]
    assert "Left out BORIS's payouts of 200.00: an ABO order pays only CZK" in said(run)
    assert amounts(pay()) == {"BORIS": 200}


def test_an_abo_order_needs_a_czech_payer(pay, accounts):
    accounts.write_text(ACCOUNTS.replace(IBANS["(fund)"], "SK3112000000198742637541"), "utf-8")
    with pytest.raises(Refused, match="only CZK between Czech accounts"):
        pay(name="a.kpc")


def test_a_payee_abroad_is_left_out_until_the_bank_has_all_it_needs(pay, accounts):
    rows = f"investor,name,iban,bic,town,country\n(fund),Sample Fund,{IBANS['(fund)']},,,\n"
    accounts.write_text(rows + "ANNA,Anna Sample,GB29NWBK60161331926819,,,\n")
    run = pay()
    assert (run.batch, run.left_out) == (None, ("ANNA", "BORIS"))
    assert "ANNA's payouts of 100.00: a payment outside the EEA needs a `town`" in said(run)
    accounts.write_text(rows + "ANNA,Anna Sample,GB29NWBK60161331926819,NWBKGB2L,London,GB\n")
    assert amounts(run := pay()) == {"ANNA": 100}
    assert "`(fund)` lacks a `town`" in said(run)


def test_a_list_has_what_someone_would_key_into_the_bank(fund, pay, tmp_path):
    run = pay(name="list.csv")
    pay(name="list.xlsx", again=run.batch)
    rows = read_csv((tmp_path / "list.csv").read_text("utf-8-sig"))
    assert [(row["name"], row["iban"], row["amount"], row["reference"]) for row in rows] == [
        ("Anna Vzorová", IBANS["ANNA"], "100.00", "0000001001"),
        ("Борис Примеров", IBANS["BORIS"], "200.00", "1002"),
    ]
    cells = {cell for row in load_workbook(tmp_path / "list.xlsx").active.values for cell in row}
    assert {IBANS["ANNA"], 100, "0000001001"} <= cells


@pytest.mark.parametrize(
    ("iban", "why"), [("", "no IBAN"), (IBANS["ANNA"][:-1] + "9", "IBAN is not valid")]
)
def test_a_payee_with_no_valid_iban_is_left_out_and_named(pay, accounts, iban, why):
    accounts.write_text(ACCOUNTS.replace(IBANS["ANNA"], iban), encoding="utf-8")
    run = pay()
    assert amounts(run) == {"BORIS": 200}
    assert "Left out ANNA's payouts of 100.00" in said(run)
    assert why in said(run)


def test_an_investor_who_has_not_paid_is_not_paid(fund, pay):
    fund.void("C2", "it bounced")
    run = pay()
    assert amounts(run) == {"ANNA": 100}
    assert "BORIS's payouts of 200.00: they have not paid 2,000.00" in said(run)


def test_a_distribution_waits_for_a_valuation(fund, pay):
    pay()
    fund.settle("2024-03-14")
    fund.post(events("2024-03-15 distribution 10 ref=D"))
    assert owed(fund)["payouts ANNA"] == (89, 0)
    assert "D waits for a valuation" in said(run := pay("2024-03-16"))
    assert (amounts(run), fund.settle("2024-03-16").added) == ({}, 0)
    fund.post(events("2024-03-18 valuation 2403"))
    assert amounts(pay("2024-03-16")) == {"ANNA": 89, "BORIS": 178}


def test_an_order_by_hand_for_more_than_is_owed_is_named(fund):
    row = "2024-03-14 payment_order {} account=payouts investor=ANNA"
    assert "ANNA is owed 100.00" in said(fund.post(events(row.format("100.01")), dry_run=True))
    assert fund.post(events(row.format("100.00"))).notices == ()


def test_an_order_that_a_correction_left_too_large_is_named(fund, pay):
    pay()
    receipt = fund.post(events("2024-03-12 redemption ANNA 90 replaces=R1"), restate="a slip")
    for result in (receipt, pay()):
        assert "told to pay 10.00 more than ANNA's payouts" in said(result)


@pytest.mark.parametrize(
    ("name", "why"),
    [("no/folder.xml", "cannot write"), ("a.pdf", "no kind of"), ("accounts.csv", "accounts file")],
)
def test_a_file_that_cannot_be_made_stops_the_orders(fund, pay, name, why):
    with pytest.raises(Refused, match=why):
        pay(name=name)
    assert owed(fund)["payouts ANNA"] == (100, 0)


def test_a_file_that_fails_after_the_orders_can_be_had_again(fund, accounts, pay):
    class FullDisk(io.BytesIO):
        def write(self, content):
            raise OSError("no space left")

    with pytest.raises(OutcomeUnknown, match=r"as batch 3.*feeledger pay .* --again 3"):
        fund.pay("2024-03-14", accounts=accounts, output=FullDisk())
    assert amounts(pay(again=3)) == {"ANNA": 100, "BORIS": 200}


def test_a_dry_run_orders_nothing_and_writes_no_file(fund, pay, tmp_path):
    assert amounts(pay(dry_run=True)) == {"ANNA": 100, "BORIS": 200}
    assert owed(fund)["payouts ANNA"] == (100, 0)
    assert not list(tmp_path.glob("*payments*"))


def test_a_book_that_keeps_no_cash_refuses_to_pay_or_settle(book, accounts, tmp_path):
    with pytest.raises(Refused, match="on_dealing"):
        book.pay("2024-03-14", accounts=accounts, output=tmp_path / "a.xml")
    with pytest.raises(Refused, match="on_dealing"):
        book.settle("2024-03-14")
    assert book.owed() == []


def test_settle_clears_what_was_due_and_leaves_money_that_waits(fund, pay):
    order = pay().payments[0].ref
    fund.post(
        events("""
            2024-03-12 subscription CYRIL 500
            2024-03-13 cash_in 70 investor=ANNA
        """)
    )
    receipt = fund.settle("2024-03-15")
    assert [(e.type, e.account, e.investor, e.amount) for e in receipt.events] == [
        ("cash_out", "fees", None, 35),
        ("cash_out", "payouts", "ANNA", 100),
        ("cash_out", "payouts", "BORIS", 200),
        ("cash_in", "subscriptions", "CYRIL", 500),
    ]
    assert receipt.events[1].settles == order
    assert owed(fund) == {"subscriptions ANNA": (70, 0)}
    assert fund.settle("2024-03-15").added == fund.settle("2024-03-13").added == 0


def test_settle_takes_only_the_balances_asked_for(fund):
    fund.settle("2024-03-15", investor="ANNA")
    fund.settle("2024-03-15", account="fees")
    assert owed(fund) == {"payouts BORIS": (200, 0)}
    with pytest.raises(Refused, match="no live order names"):
        fund.settle("2024-03-15", investor="ANA")


def test_settle_leaves_an_order_that_the_bank_has_yet_to_carry_out(fund, pay):
    pay("2024-03-20")
    assert fund.settle("2024-03-15", account="payouts").added == 0


def test_a_later_payment_of_a_later_debt_is_not_taken_for_an_overpayment(fund):
    fund.settle("2024-03-13")
    fund.post(events("2024-03-20 valuation 2670\n2024-03-20 redemption ANNA 50"))
    fund.settle("2024-03-21")
    assert fund.settle("2024-03-15").added == 0


def test_the_commands_say_what_the_methods_do(fund, accounts, feeledger, tmp_path):
    paying = ("pay", fund.path, "--accounts", accounts, "-o", tmp_path / "a.xml")
    assert "has no name" in feeledger(*paying[:4], "--on", "2024-03-14").err
    assert f"leaves the account {IBANS['(fund)']}" in feeledger(*paying, "--on", "2024-03-14").out
    assert "Voided 2 payment orders of batch 3, 300.00" in feeledger(*paying[:2], "--void", 3).out
    assert "2 payments, 300.00 in all" in feeledger(*paying, "--on", "2024-03-14").out
    assert "nothing to pay" in feeledger(*paying, "--on", "2024-03-14").out
    assert [feeledger(*paying, *on).status for on in ([], ["--on", "2024-03"])] == [2, 2]
    assert feeledger("owed", fund.path, "--investor", "ANNA", "--format", "csv").out == (
        "date,account,investor,owed,instructed,since\n"
        "2024-03-14,payouts,ANNA,100.00,100.00,2024-03-12\n"
    )
    assert "Added 3 rows" in feeledger("settle", fund.path, "--on", "2024-03-15").out
    assert "Nothing is owed" in feeledger("owed", fund.path).out
    listed = feeledger("owed", fund.path, "--all", "--investor", "ANNA", "--format", "csv").rows
    assert [(row["type"], row["amount"], row["owed"]) for row in listed] == [
        ("cash_in", "1000.00", "1000.00"),
        ("subscription", "-1000.00", "0.00"),
        ("redemption", "100.00", "100.00"),
        ("cash_out", "-100.00", "0.00"),
    ]


@pytest.mark.parametrize(
    "transfers",
    [
        "2024-06-10 transfer CYRIL ANNA all",
        "2024-06-10 transfer CYRIL DANA all\n2024-06-11 transfer DANA ANNA all",
    ],
)
def test_a_holding_that_was_never_paid_for_is_not_paid_out_after_a_transfer(
    new_book, accounts, transfers
):
    book = new_book(settlement="posted", management_fee="0%")
    history = f"""
        2024-05-31 subscription CYRIL 1000
        2024-05-31 subscription BORIS 1000
        2024-05-31 cash_in 1000 investor=BORIS
        2024-06-10 valuation 2000
        2024-06-11 valuation 2000
        {transfers}
        2024-07-31 valuation 2000
        2024-07-31 redemption ANNA all
        2024-07-31 redemption BORIS 100
    """
    book.post(events(history))
    run = book.pay("2024-08-01", accounts=accounts)
    assert ([each.investor for each in run.payments], run.left_out) == (["BORIS"], ("ANNA",))
    assert "came from CYRIL, who has not paid 1,000.00" in " ".join(run.notices)
    book.post(events("2024-08-01 cash_in 1000 investor=CYRIL"))
    assert str(book.pay("2024-08-02", accounts=accounts).total) == "1000.00"


def test_with_nothing_else_to_pay_the_managers_fees_are_named(new_book, accounts):
    book = new_book(settlement="posted", management_fee="12%")
    book.post(events("2024-05-31 subscription ANNA 1000\n2024-06-30 valuation 1000"))
    notices = book.pay("2024-07-01", accounts=accounts).notices
    assert "The manager is owed 10.00, which --fees pays." in notices


def test_a_killed_commands_draft_is_removed_and_a_running_ones_is_not(fund, accounts, tmp_path):
    output, left = tmp_path / "bank.xml", tmp_path / ".bank.xml.0123456789ab.draft"
    with output_file(output) as running:
        left.write_text("half a file")
        os.utime(left, (0, 0))
        fund.pay("2024-03-14", accounts=accounts, output=output)
        assert [str(each) for each in tmp_path.glob("*.draft")] == [running.name]
    assert not list(tmp_path.glob("*.draft"))
