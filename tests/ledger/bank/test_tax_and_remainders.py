"""A unit fund pays the tax that it withholds, and sends remainders back. Worked by hand."""

import datetime as dt
import io

import pytest
from schwifty import IBAN

from ledger import Refused
from ledger.web.books.reader import PageLedger
from tests.ledger.bank.sample_bank import ACCOUNTS, IBANS, entry, owed, said, statement
from tests.support import events

TAX_OFFICE = str(IBAN.generate("CZ", "0710", "1007"))
PEOPLE = f"{ACCOUNTS}(tax),Sample Tax Office,{TAX_OFFICE},,7001\n"
TERMS = {
    "fees_by": "class",
    "settlement": "posted",
    "management_fee": "0%",
    "performance_fee": [],
    "gains_tax": "19%",
    "unit_decimals": 0,
    "remainder": "investor",
    "bank_accounts": [IBANS["(fund)"]],
}
# ANNA buys 10 units and leaves 30. Five of them then fetch 550, a gain of 50 and a tax of 9.50.
HISTORY = """
    2024-02-29 cash_in 1030 investor=ANNA ref=C1
    2024-02-29 subscription ANNA 1030 ref=S1
    2024-03-12 valuation 1100 ref=V1
    2024-03-12 redemption ANNA units=5 ref=R1
"""
LINE = "LINE-20240315-1"


@pytest.fixture
def fund(new_book):
    book = new_book(**TERMS)
    book.post(events(HISTORY))
    book.people(load=io.BytesIO(PEOPLE.encode()))
    return book


def pay(book, on="2024-03-14", **options):
    return book.pay(on, output=io.BytesIO(), **options)


def paid(run):
    return [(each.account, each.iban, str(each.amount)) for each in run.payments]


def post_lines(book, *entries):
    return book.post(io.BytesIO(statement(*entries)))


def test_tax_is_paid_to_the_tax_office_only_when_asked_for_and_only_once(fund):
    first = pay(fund)
    assert paid(first) == [("payouts", IBANS["ANNA"], "540.50")]
    assert "Tax of 9.50 is withheld, which --tax pays" in said(first)
    run = pay(fund, tax=True, fees=True)
    assert paid(run) == [("tax", TAX_OFFICE, "9.50")]
    assert "payee's account is now" not in said(pay(fund, None, again=run.batch))
    assert pay(fund, tax=True).payments == ()


def test_tax_with_no_account_is_left_out_and_never_goes_to_the_manager(new_book):
    book = new_book(**TERMS)
    book.post(events(HISTORY))
    book.people(load=io.BytesIO(ACCOUNTS.encode()))
    run = pay(book, tax=True)
    assert (run.left_out, len(run.payments)) == (("(tax)",), 1)
    assert "Left out the withheld tax of 9.50" in said(run)


@pytest.mark.parametrize("is_ordered", [True, False])
def test_a_debit_to_the_tax_office_settles_the_tax_and_its_return_opens_it(fund, is_ordered):
    if is_ordered:
        pay(fund, tax=True)
    post_lines(fund, debit := entry("2024-03-15", "-9.50", "A", TAX_OFFICE))
    assert "tax" not in owed(fund)
    post_lines(fund, debit, entry("2024-03-18", "9.50", "B", TAX_OFFICE, returned=True))
    assert owed(fund)["tax"] == (9.5, 0)


def test_a_debit_over_what_was_withheld_stays_open_and_a_part_is_matched_as_tax(fund):
    post_lines(fund, entry("2024-03-15", "-109.50", "A", TAX_OFFICE))
    assert fund.bank()[0].why_open == "it is more than the tax office is owed"
    fund.match(LINE, tax=True, amount="9.50")
    fund.match(LINE, own=True)
    assert "tax" not in owed(fund)


def test_where_no_tax_is_withheld_a_line_to_the_tax_office_is_nobody_s(new_book):
    book = new_book(settlement="posted", bank_accounts=TERMS["bank_accounts"])
    book.people(load=io.BytesIO(PEOPLE.encode()))
    post_lines(book, entry("2024-03-15", "5.00", "A", TAX_OFFICE))
    assert book.bank()[0].status == "open"
    with pytest.raises(Refused, match="withholds no tax"):
        book.match(LINE, tax=True)


def test_settling_the_tax_leaves_the_rest_and_its_line_then_claims_that_cash(fund):
    fund.settle("2024-03-14", account="tax")
    post_lines(fund, entry("2024-03-15", "-9.50", "A", TAX_OFFICE))
    assert owed(fund) == {"payouts ANNA": (540.5, 0), "subscriptions ANNA": (30, 0)}


def test_withheld_tax_does_not_keep_the_manager_from_being_forgotten(fund):
    run = pay(fund, tax=True)
    fund.forget("(manager)", "left")
    assert pay(fund, None, again=run.batch).files == run.files


def test_a_remainder_is_sent_back_once_and_without_money_that_came_since(fund):
    fund.post(events("2024-03-13 cash_in 500 investor=ANNA"))
    assert paid(pay(fund, remainders=True))[1:] == [("subscriptions", IBANS["ANNA"], "30.00")]
    assert pay(fund, remainders=True).payments == ()
    post_lines(fund, entry("2024-03-15", "-30.00", "A", "ANNA"))
    assert owed(fund)["subscriptions ANNA"] == (500, 0)
    assert pay(fund, "2024-03-20", remainders=True).payments == ()


@pytest.mark.parametrize("taker", ["subscription ANNA 200", "plan investor=ANNA"])
def test_a_remainder_that_an_order_or_a_plan_will_take_is_not_sent_back(fund, taker):
    fund.post(events(f"2024-03-13 {taker}"))
    assert [each.account for each in pay(fund, remainders=True).payments] == ["payouts"]


def test_a_remainder_is_never_overdue_and_does_not_age_the_next_subscription(fund):
    assert "Remainders of 30.00" in said(fund.settle("2024-03-12"))
    assert "Open for" not in said(fund.post(events("2024-04-10 valuation 550")))
    fund.post(events("2024-04-30 valuation 550\n2024-04-30 subscription ANNA 225"))
    assert "Open for" not in said(fund.post(events("2024-05-02 valuation 770")))
    late = said(fund.post(events("2024-05-10 valuation 770")))
    assert "ANNA owes 190.00 in subscriptions since 2024-04-30" in late


def test_money_that_came_early_for_an_order_is_not_overdue_by_its_remainder(fund):
    fund.settle("2024-03-12")
    fund.post(events("2024-03-13 cash_in 225 investor=ANNA\n2024-03-13 subscription ANNA 225"))
    assert "Open for" not in said(fund.post(events("2024-03-28 valuation 550")))


def test_today_has_the_tax_and_the_remainders(fund):
    with PageLedger.open(fund.path) as reader:
        agenda = reader.cash_agenda(None, dt.date(2024, 3, 14), None)
    assert (str(agenda.tax.amount), str(agenda.remainders.amount)) == ("9.50", "30.00")
    assert (agenda.overdue, agenda.unpaid.payments, agenda.left_out.payments) == ([], 0, 0)
