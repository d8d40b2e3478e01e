"""What an investor paid and a distributor earned, and how the new dealing is told."""

import io
import sqlite3

import pytest

from ledger import Refused
from tests.ledger.documents.pdfs import statement, text_of
from tests.ledger.web.support import Page, serving
from tests.support import events, figures

TERMS = {
    "management_fee": "12%",
    "performance_fee": [{"above": "0%", "rate": "20%"}],
    "performance_period": "quarterly",
    "year_end_month": 3,
    "settlement": "posted",
    "entry_charge": [{"at_least": "0", "rate": "3%"}, {"at_least": "10000", "rate": "2%"}],
    "exit_charge": "1%",
    "distributors": {"BANK": {"trail": "50%"}, "BROKER": {"entry_share": "80%", "trail": "25%"}},
}
# ANNA holds 9,800, and then 9,702 and 1,000 more. In March that grows to 11,000, which pays 110 and
# a fifth of 10,890 - 10,800, so 18. BORIS's 9,702 grows to 9,972.16, and pays 99.72 and 174.49. The
# gate lets a tenth of 10,872 + 9,697.95 through, which is 2,057.00.
EVENTS = """
    2024-01-31 subscription ANNA 10000 distributor=BROKER ref=S1
    2024-01-31 cash_in 10000 investor=ANNA
    2024-01-31 opening BORIS 9800 mark=9000 ref=O1
    2024-02-01 plan investor=ANNA charge_rate=0% distributor=BANK ref=PLAN
    2024-02-10 cash_in 1000 investor=ANNA
    2024-02-29 valuation 19600
    2024-03-31 valuation 20972.16
    2024-03-31 redemption ANNA 4000 ref=R1
    2024-03-31 gate amount=10% ref=GATE
    2024-03-31 rebate 5 investor=ANNA
    """


@pytest.fixture
def fund(new_book):
    book = new_book(**TERMS)
    book.post(events(EVENTS))
    return book


def test_a_distributor_gets_its_share_of_the_charges_and_of_the_fee_of_its_stakes(fund):
    columns = "date", "distributor", "entry_charges", "management_fee", "commission"
    assert [figures(line, *columns) for line in fund.commissions()] == [
        ("2024-01-31", "BROKER", "200.00", "0.00", "160.00"),
        ("2024-02-29", "BANK", "0.00", "98.00", "49.00"),
        ("2024-03-31", "BANK", "0.00", "110.00", "55.00"),
    ]
    assert fund.commissions("2024-03") == fund.commissions()[2:]
    assert fund.commissions(distributor="BROKER") == fund.commissions()[:1]
    with pytest.raises(Refused, match="Name one of BANK, BROKER"):
        fund.commissions(distributor="NOBODY")


def test_a_year_s_costs_are_its_charges_and_fees_less_rebates(fund):
    (anna,) = fund.costs(2024, "ANNA")
    paid = "entry_charges", "exit_charges", "management_fee", "performance_fee", "rebates"
    assert figures(anna, *paid) == ("200.00", "20.57", "208.00", "18.00", "5.00")
    # She held 9,800, 10,702 and 8,820.
    assert figures(anna, "total", "average_value", "percent") == ("441.57", "9774.00", "4.52")


def test_april_belongs_to_the_next_financial_year_and_has_no_average_before_its_fee_day(fund):
    fund.post(events("2024-04-10 valuation 18517.95"))
    (anna,) = fund.costs(2025)
    assert figures(anna, "exit_charges", "average_value", "percent") == ("19.43", "None", "None")
    assert str(fund.costs(2024)[0].exit_charges) == "20.57"


def test_the_yearly_document_leads_from_the_mark_to_the_fee(fund, feeledger, tmp_path):
    assert "2 investors" in feeledger("costs", fund.path, 2024, "-o", tmp_path / "out").out
    text = text_of(tmp_path / "out" / "BORIS.costs-2024.pdf")
    assert "31 Mar 2024 9,872.44 31 Dec 2023 9,000.00 0.00 872.44 0.00 872.44 20% 174.49" in text
    assert "1 Apr 2023 to 31 Mar 2024" in text
    assert "provisional" not in text
    assert "ANNA" not in text
    fund.costs(2024, "BORIS", as_of="2024-02", output=(early := io.BytesIO()))
    assert "differs from this by 140.40" in text_of(early.getvalue())
    assert "provisional" in text_of(early.getvalue())


def test_a_file_of_a_table_s_kind_gets_the_listing(fund, feeledger, tmp_path):
    feeledger("costs", fund.path, 2024, "ANNA", "-o", tmp_path / "anna.csv")
    assert (tmp_path / "anna.csv").read_text().splitlines() == [
        "investor,class,average_value,entry_charges,exit_charges,management_fee,performance_fee,"
        "rebates,total,percent",
        "ANNA,,9774.00,200.00,20.57,208.00,18.00,5.00,441.57,4.52",
    ]
    assert [bool(feeledger("costs", fund.path, year).err) for year in (2024, 2025)] == [False, True]
    assert "not a year" in feeledger("costs", fund.path, "24").err


def test_fees_shows_what_was_charged_only_where_that_differs(fund, feeledger, book):
    assert "charged" in feeledger("fees", fund.path).out
    book.post(events("2024-01-10 subscription ANNA 1000\n2024-01-31 valuation 1100"))
    assert "charged" not in feeledger("fees", book.path).out


def test_reconcile_compares_what_was_charged(fund):
    theirs = {"date": "2024-03-31", "investor": "BORIS", "performance_fee_charged": "174.50"}
    found = [each for each in fund.reconcile([theirs]) if each.investor == "BORIS"]
    assert [figures(each, "figure", "difference") for each in found] == [
        ("performance_fee_charged", "0.01")
    ]


@pytest.mark.parametrize(
    ("investor", "month", "said", "refs"),
    [
        ("ANNA", "2024-01", "the entry scale's step of 2% from 10,000", ("S1",)),
        ("BORIS", "2024-01", "from the mark 9,000.00 of 2023-12-31", ("O1",)),
        ("ANNA", "2024-02", "the savings plan took 1,000.00", ("PLAN",)),
        ("ANNA", "2024-02", "its own rate of charge, 0%", ("PLAN",)),
        ("ANNA", "2024-03", "10% x net assets of 20,569.95 = 2,057.00", ("R1", "GATE")),
        ("ANNA", "2024-03", "2,057.00 / 4,000.00, rounded down, dealt; 1,943.00", ("R1", "GATE")),
    ],
)
def test_explain_says_what_decided_a_deal(fund, investor, month, said, refs):
    assert [step.refs for step in fund.explain(investor, month) if said in step.working] == [refs]


def test_each_part_of_a_gated_order_and_each_deal_of_a_plan_has_its_note(fund, tmp_path):
    fund.post(events("2024-04-10 valuation 18517.95"))
    notes = {path.name: text_of(path) for path in fund.contract_notes(tmp_path, investor="ANNA")}
    assert "Savings plan" in notes["ANNA.2024-02-29.subscription.pdf"]
    assert "Still waiting 1,943.00 CZK" in notes["ANNA.2024-03-31.redemption.pdf"]
    assert "held back by a gate 31 Mar 2024" in notes["ANNA.2024-04-10.redemption.pdf"]
    assert "Still waiting" not in notes["ANNA.2024-04-10.redemption.pdf"]


def test_a_statement_says_what_an_order_waits_for(fund):
    assert "1,943.00 CZK the next dealing day, after a gate" in text_of(statement(fund, "ANNA"))


def test_the_sqlite_export_takes_a_gated_order_s_parts_and_a_plan_s_refs(fund, tmp_path):
    fund.post(events("2024-04-10 valuation 18517.95"))
    fund.export(tmp_path / "out.sqlite", "sqlite")
    database = sqlite3.connect(tmp_path / "out.sqlite")
    amounts = database.execute("SELECT amount FROM deals WHERE ref = 'R1' ORDER BY date")
    assert amounts.fetchall() == [("2057.00",), ("1943.00",)]
    assert database.execute("PRAGMA foreign_key_check").fetchall() == []
    database.close()


def test_the_pages_show_them_and_a_plan_s_deal_leads_to_its_plan(fund):
    fund.post(events("2024-04-01 suspend reason=unpriced"))
    with serving(fund.path) as viewer:
        assert Page(viewer.get("/costs")).column("costs", "Total")[0] == "441.57"
        one = Page(viewer.get("/costs?search=anna&year=", follow_redirects=True))
        assert "441.57" in text_of(viewer.get(one.link("Costs and charges (PDF)")).content)
        earned = Page(viewer.get("/commissions?distributor=", follow_redirects=True))
        assert earned.column("commissions", "Commission")[:3] == ["55.00", "49.00", "160.00"]
        waiting = Page(viewer.get("/deals?pending=true"))
        assert waiting.column("deals", "Waits for") == ["dealing to resume"]
        assert "suspended from" in viewer.get("/").text
        plan = Page(viewer.get("/deals")).link("PLAN/2024-02-29")
        assert "savings plan" in viewer.get(plan).text


@pytest.mark.parametrize(("charges_to", "earned"), [("manager", ["160.00"]), ("fund", [])])
def test_a_charge_that_stays_in_a_unit_fund_costs_the_investor_and_earns_nobody(
    new_book, charges_to, earned
):
    book = new_book(**TERMS | {"management_fee": "0%"}, fees_by="class", charges_to=charges_to)
    book.post(events("2024-01-31 subscription ANNA 10000 distributor=BROKER"), close=True)
    assert [str(line.commission) for line in book.commissions()] == earned
    assert str(book.costs(2024)[0].entry_charges) == "200.00"


def test_a_unit_fund_s_document_leads_from_the_class_s_mark_to_its_fee(new_book):
    book = new_book(**TERMS | {"management_fee": "0%"}, fees_by="class")
    book.post(events("2024-01-31 subscription ANNA 10000\n2024-03-31 valuation 10780"))
    # 98 units go from 100 to 110, and the class pays a fifth of that.
    (anna,) = book.costs(2024, "ANNA", output=(file := io.BytesIO()))
    assert str(anna.performance_fee) == "196.00"
    text = text_of(file.getvalue())
    assert "31 Mar 2024 110.0000 31 Jan 2024 100.0000 0.0000 0.0000 20% 2.0000" in text
    assert "Those shown are the part that your units bore" in text


def test_what_half_a_year_s_rows_were_charged_is_what_its_invoice_asks(new_book):
    fees = {name: TERMS[name] for name in ("management_fee", "performance_fee")}
    book = new_book(**fees, performance_period="half_yearly")
    lines = """
        2024-04-30 subscription ANNA 1000
        2024-05-31 valuation 1100
        2024-06-30 valuation 1100
        2024-07-31 valuation 1200
        """
    book.post(events(lines))
    # Twice 11, and a fifth of 89. July's performance fee is only accrued.
    assert [str(book.invoice(f"2024-H{n}", io.BytesIO())) for n in (1, 2)] == ["39.80", "12.00"]
    rows = book.fees(end="2024-06")
    assert (
        str(sum(row.management_fee_charged + row.performance_fee_charged for row in rows))
        == "39.80"
    )


def test_rebates_above_the_fees_make_the_costs_negative(new_book):
    book = new_book(management_fee="0%", performance_fee=[])
    book.post(
        events("2024-12-31 subscription ANNA 990\n2024-12-31 rebate 10 investor=ANNA"), close=True
    )
    book.costs(2024, "ANNA", output=(file := io.BytesIO()))
    assert "-1.00%" in text_of(file.getvalue()).replace("\N{MINUS SIGN}", "-")
