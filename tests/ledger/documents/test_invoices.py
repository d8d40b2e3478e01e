"""The manager's invoice. Every figure is worked by hand, or is the method's example."""

import datetime as dt
import io
import random
from decimal import Decimal
from fractions import Fraction

import pytest
from openpyxl import load_workbook

from ledger import Ledger, Refused
from tests.funds import random_fund, seeds
from tests.ledger.documents.pdfs import invoice, monthly, text_of
from tests.properties.books import send
from tests.support import events

# Nothing moves the pool in February. 1.2% a year is 0.1% a month.
WITH_CLASSES = events("""
    2023-12-31 subscription ANNA 100000.00 class=A
    2023-12-31 subscription BORIS 200000.00 class=I
    2024-01-31 valuation 327800.00
    2024-02-05 cash_out 2000.00 account=fees
    2024-02-29 valuation 327450.00
    2024-02-29 redemption ANNA 10000.00 class=A
    2024-02-29 rebate 50.00 investor=BORIS class=I
""")


@pytest.fixture
def classes(new_book):
    book = new_book(
        settlement="posted",
        performance_period="yearly",
        management_fee="1.2%",
        performance_fee=[],
        classes={
            "A": {"entry_charge": "2%", "exit_charge": "1%"},
            "I": {"performance_fee": [{"above": "0%", "rate": "10%"}]},
        },
    )
    book.post(WITH_CLASSES)
    return book


def cells(workbook):
    rows = load_workbook(io.BytesIO(workbook)).active.iter_rows(values_only=True)
    return [tuple(cell for cell in row if cell is not None) for row in rows]


def test_fees_and_charges_are_billed_by_class_and_accrued_fees_stand_apart(classes):
    # The pool of 298,000 gained 10%: ANNA has 107,800 and BORIS 220,000.
    text = text_of(invoice(classes, "2024-01"))
    assert "Management fee 327.80 Performance fee 0.00 Fell due in the period 327.80" in text
    assert "Class A 107.80 0.00 0.00 0.00 0.00 107.80" in text
    assert "Owed at the start 2,000.00 Fell due in the period 327.80" in text
    assert "Still owed on 31 Jan 2024 2,327.80" in text
    assert "Class I 0.00 1,978.00 1,978.00" in text  # 10% of 220,000 - 220 - 200,000


def test_rebates_and_payments_come_off_what_is_owed(classes):
    # 0.1% of 327,450 is 327.45; the exit charge is 100.00.
    rows = cells(invoice(classes, "2024-02", format="xlsx"))
    for line in (
        *(("Management fee", 327.45), ("Exit charges", 100), ("Rebates", -50)),
        *(("Owed at the start", 2327.8), ("Fell due in the period", 377.45)),
        *(("Paid to the manager", -2000), ("Still owed on 29\xa0Feb\xa02024", 705.25)),
    ):
        assert line in rows


def test_the_invoices_of_months_add_up_to_those_of_their_quarter_and_year(new_book):
    book = monthly(new_book)

    def due(period):
        return book.invoice(period, io.BytesIO(), format="xlsx")

    fees = sum(row.management_fee + row.performance_fee for row in book.fees("2024-01", "2024-03"))
    assert due("2024-01") + due("2024-02..2024-03") == due("2024-Q1") == fees
    assert due("2024") == due("2024-Q1") + due("2024-q2")


def test_a_distribution_s_fees_fall_due_on_its_ex_date_and_only_then(new_book):
    book = new_book(fee_period="quarterly", management_fee="12%", performance_fee=[])
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000.00
            2024-01-31 valuation 1000.00
            2024-02-10 distribution 10
            2024-03-31 valuation 900.00
        """)
    )
    # 1,000 x 3% x 31/91 = 10.22 had accrued, and 10 a unit of 98.9780 is a tenth of the holding.
    due = [book.invoice(f"2024-0{n}", io.BytesIO(), format="xlsx") for n in (1, 2, 3)]
    assert due == [0, Decimal("1.03"), Decimal("27.00")]


def test_without_cash_accounts_nothing_is_left_owing(new_book):
    text = text_of(invoice(monthly(new_book), "2024-01"))
    assert "Counted as paid when it fell due -" in text
    assert "Still owed on 31 Jan 2024 0.00" in text


def test_an_open_period_is_marked(book):
    book.post(events("2023-12-31 subscription ANNA 1000.00\n2024-01-15 valuation 1000.00"))
    text = text_of(invoice(book, "2024-01"))
    assert "more may yet fall due" in text
    assert "not yet due amounts in CZK Management fee 0.40" in text  # 1,000 x 1% / 12 x 15/31


@pytest.mark.parametrize(
    ("period", "name", "cause"),
    [
        ("June", "a.pdf", "no period"),
        ("2024-Q5", "a.pdf", "no period"),
        ("2019", "a.pdf", "no figures"),
        ("2025-01", "a.xlsx", "no figures"),
        ("2024-01", "a.csv", "a PDF or a workbook"),
    ],
)
def test_an_invoice_of_nothing_is_refused(new_book, tmp_path, period, name, cause):
    with pytest.raises(Refused, match=cause):
        monthly(new_book).invoice(period, tmp_path / name)
    assert not (tmp_path / name).exists()


def test_the_command_says_what_fell_due(classes, feeledger, tmp_path):
    done = feeledger("invoice", classes.path, "2024-01", "-o", tmp_path / "a.xlsx")
    assert "327.80 fell due" in done.out
    assert ("Management fee", 327.8) in cells((tmp_path / "a.xlsx").read_bytes())


@pytest.mark.parametrize("seed", seeds(6))
def test_random_funds_are_billed_what_the_second_model_charged(tmp_path, seed):
    sample, rng = random_fund(seed), random.Random(seed)
    model, days = sample.expected, list(sample.expected.rows)
    # Every fee of a period's row was charged, but for those still accrued at the very end.
    rows = [row for day in {*model.fee_days, days[-1]} for row in model.rows[day]]
    due = sum(row["management_fee"] + row["performance_fee"] for row in rows)
    due -= sum(
        r["management_fee_accrued"] + r["performance_fee_accrued"] for r in model.rows[days[-1]]
    )
    due += sum(d["charge"] - d["amount"] * (d["type"] == "rebate") for d in model.deals)
    cut = days[0] + dt.timedelta(rng.randrange((days[-1] - days[0]).days + 1))
    with Ledger.create(tmp_path / "fund.db", sample.terms) as book:
        send(book, sample.events)
        for first, last in ((days[0], cut), (cut + dt.timedelta(1), days[-1])):
            if first <= last:
                file = io.BytesIO()
                due -= Fraction(
                    book.invoice(f"{first}..{last}", file, format="xlsx", language="en")
                )
                (still,) = [
                    row[1] for row in cells(file.getvalue()) if "Still owed" in str(row[:1])
                ]
                owed = [
                    row["owed"] for row in model.accounts.owed(last) if row["account"] == "fees"
                ]
                assert float(still) == float(sum(owed))
    assert due == 0


@pytest.mark.parametrize(
    ("asked", "named"),
    [("2024-02..2024-02", "2024-02"), ("2024-01..2024-02", "2024-01 \N{EN DASH} 2024-02")],
)
def test_the_billing_period_is_spelled_for_a_reader(classes, asked, named, tmp_path):
    classes.invoice(asked, path := tmp_path / "invoice.xlsx")
    assert (f"Billing period: {named}",) in cells(path.read_bytes())
