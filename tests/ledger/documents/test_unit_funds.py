"""A unit fund's documents and reports. The figures are worked by hand."""

import io
from decimal import Decimal

import pytest

from ledger import Ledger
from tests.ledger.documents.pdfs import factsheet, invoice, statement, text_of
from tests.support import SHARED, events, needs_shared

PRIORITY = {
    "performance_period": "yearly",
    "classes": {"P": {"priority": {"at_least": "6%", "at_most": "8%", "junior": "J"}}, "J": {}},
}


@pytest.fixture
def fund(new_book):
    def make(rows, **terms):
        plain = {
            "fees_by": "class",
            "management_fee": "0%",
            "performance_fee": [],
            "max_move": "50%",
        }
        book = new_book(**plain | terms)
        book.post(events(rows))
        return book

    return make


def notes(book, folder):
    return {path.stem: text_of(path) for path in book.contract_notes(folder / "notes")}


def has(text, *expected):
    assert [each for each in expected if each not in text] == []


TAXED = """
    2024-01-31 subscription ANNA 3000
    2024-01-31 subscription BORIS 7000
    2024-02-29 valuation 12000
    2024-02-29 subscription ANNA 1200
    2024-03-31 valuation 16500
    2024-03-31 redemption ANNA units=35
    2024-04-10 distribution 10
    2024-04-30 valuation 10500
"""


def test_a_statement_gives_parcels_gains_and_tax_and_no_mark(fund):
    book = fund(TAXED, gains_tax="19%", distribution_tax="10%")
    # 30 units at 100 and 5 of the 10 at 120 leave at 150: a gain of 1,650, and 313.50 of tax.
    has(
        text := text_of(statement(book, "ANNA")),
        "Redemptions, after any charge and tax -4,936.50 Distributions, after tax -45.00",
        "Tax withheld -318.50 Gain or loss before fees +1,800.00",
        "Closing value on 30 Apr 2024 700.00",
        "29 Feb 2024 2 5.0000 600.00 700.00",
        "31 Mar 2024 31 Jan 2024 2 30.0000 3,000.00 4,500.00 1,500.00",
        "Total 35.0000 3,600.00 5,250.00 1,650.00",
        "under the fund's own terms",
        "The class paid the fees",
    )
    assert "mark" not in text


def test_a_redemption_s_note_leads_from_its_parcels_to_what_is_paid(fund, tmp_path):
    book = fund(TAXED, gains_tax="19%", exit_charge="2%", charges_to="fund")
    has(
        notes(book, tmp_path)["ANNA.2024-03-31.redemption"],
        "5,250.00 less the exit charge 105.00 less the tax withheld 293.55",
        "Net amount to pay out 4,851.45",
        "Total 35.0000 3,600.00 5,145.00 1,545.00",
        "The charge stays in the fund.",
    )


@pytest.mark.parametrize(("places", "units"), [(0, "33"), (2, "33.33"), (8, "33.33333333")])
def test_units_have_their_class_s_decimals(fund, places, units):
    terms = {"unit_decimals": places, "remainder": "fund", "initial_price": "30"}
    book = fund("2024-01-31 subscription ANNA 1000", **terms)
    assert f"UNITS {units} at a unit price" in text_of(statement(book, "ANNA"))


@pytest.mark.parametrize(
    ("remainder", "sentence"),
    [
        ("fund", "Of the amount, {} buys no further unit, and stays in the fund."),
        ("investor", "The remainder, {}, buys no further unit. It is not invested"),
    ],
)
def test_a_note_says_who_keeps_the_remainder(fund, tmp_path, remainder, sentence):
    book = fund(
        """
        2024-01-31 subscription ANNA 1050 class=A
        2024-01-31 subscription BORIS 1000 class=A
        2024-02-29 valuation 2100
        2024-02-29 transfer BORIS BORIS units=2 class=A to_class=B
        """,
        unit_decimals=0,
        remainder=remainder,
        classes={"A": {}, "B": {}},
    )
    written = notes(book, tmp_path)
    has(written["ANNA.2024-01-31.subscription"], sentence.format("50.00"))
    # Two units at 105 buy two at 100.
    has(written["BORIS.2024-02-29.transfer_in"], sentence.format("10.00"))
    has(written["BORIS.2024-02-29.transfer_out"], "Bought Units Cost 31 Jan 2024 2 200.00")
    is_refunded = remainder == "investor"
    assert ("no money moves" not in written["BORIS.2024-02-29.transfer_in"]) == is_refunded
    assert ("remainder to you: 10.00" in text_of(statement(book, "BORIS"))) == is_refunded


def test_a_note_says_why_its_amount_is_not_the_units_times_the_day_s_price(fund, tmp_path):
    book = fund(
        """
        2024-01-31 subscription ANNA 30000
        2024-02-29 valuation 31000
        2024-02-29 subscription BORIS 1000
        2024-03-31 valuation 32000
        2024-03-31 redemption ANNA all
        """,
        initial_price_until="2024-02-29",
        price_decimals=2,
    )
    written = notes(book, tmp_path)
    has(written["BORIS.2024-02-29.subscription"], "The day's own price was 103.33.")
    # 300 of 310 units take their part of 32,000, and not 300 x 103.23.
    has(written["ANNA.2024-03-31.redemption"], "30,967.74", "your units' part of its net assets")


@pytest.mark.parametrize("fees_by", ["investor", "class"])
@pytest.mark.parametrize("paid", ["400", "1000"])
def test_a_subscription_is_called_paid_in_only_once_it_is(fund, fees_by, paid):
    rows = f"""
        2024-01-31 subscription ANNA 1000
        2024-01-31 cash_in investor=ANNA amount={paid} account=subscriptions
    """
    text = text_of(statement(fund(rows, fees_by=fees_by, settlement="posted"), "ANNA"))
    assert ("Subscriptions paid in" in text) == (paid == "1000")
    assert ("Subscriptions dealt +1,000.00" in text) == (paid == "400")


def test_an_invoice_has_no_charge_that_stayed_and_the_fee_of_the_day_that_emptied_the_fund(fund):
    book = fund(
        """
        2024-03-31 subscription ANNA 10000
        2024-04-15 valuation 10000
        2024-04-15 redemption ANNA all
        """,
        management_fee="12%",
        entry_charge="2%",
        exit_charge="1%",
        charges_to="fund",
    )
    assert book.invoice("2024-03", io.BytesIO()) == 0
    has(text_of(invoice(book, "2024-03")), "Charges of 200.00 stayed in the fund")
    # With no class left to keep it, the exit charge is the manager's.
    has(text_of(invoice(book, "2024-04")), "Management fee 50.00", "Exit charges 99.50")


@needs_shared
@pytest.mark.parametrize(("case", "year"), [("retail", "2016"), ("priority", "2019")])
def test_an_invoice_ties_to_the_classes_and_to_what_is_owed(tmp_path, case, year):
    folder = SHARED / "cases" / case
    with Ledger.create(tmp_path / "fund.db", folder / "terms.toml") as book:
        book.post(folder / "events.csv")
        text, days = text_of(invoice(book, year)), book.classes(f"{year}-01", f"{year}-12")
        (owed,) = (each for each in book.owed(f"{year}-12-31") if each.account == "fees")
    has(
        text,
        f"Management fee {sum(day.management_fee_charged for day in days):,}",
        f"Performance fee {sum(day.performance_fee_charged for day in days):,}",
        f"Still owed on 31 Dec {year} {owed.owed:,}",
    )


def test_a_factsheet_gives_the_priority_the_taxes_and_whole_units(fund):
    rows = "2024-01-31 subscription ANNA 8000 class=P\n2024-01-31 subscription DANA 2000 class=J"
    book = fund(rows, **PRIORITY, unit_decimals=0, remainder="investor", gains_tax="19%")
    has(
        text_of(factsheet(book, share_class="P")),
        "at least 6% a year at most 8% a year as far as the capital of class J allows",
        "Whole units only the remainder is the investor's Tax withheld from gains 19%",
    )
    has(text := text_of(factsheet(book, share_class="J")), "Gets what is left after P")
    assert "standard terms" not in text


def test_units_with_a_price_of_zero_still_get_their_statement_and_reports(fund):
    ends = ("02-29", "03-31", "04-30", "05-31")
    book = fund(
        "2024-01-31 subscription ANNA 8000 class=P\n2024-01-31 subscription DANA 2000 class=J\n"
        + "\n".join(f"2024-{day} valuation 7000" for day in ends),
        **PRIORITY,
    )
    has(text_of(statement(book, "DANA", start="2024-04")), "UNITS 20.0000 at a unit price of 0.0")
    has(text_of(statement(book, "DANA")), "RETURN PER UNIT -100.00%")
    figures = {(f.figure, f.period): f for f in book.report("mk", share_class="J")}
    assert figures["return", "inception"].value == -100
    for key in (("return", "1M"), ("risk_class", "5Y")):
        assert figures[key].value is None
        assert figures[key].note.endswith("is zero")
    assert factsheet(book, share_class="J")


def test_a_class_has_no_return_over_a_time_without_units(fund):
    book = fund(
        """
        2024-01-31 subscription ANNA 1000 class=A
        2024-01-31 subscription BORIS 1000 class=B
        2024-02-29 valuation 2200
        2024-02-29 redemption BORIS all class=B
        2024-03-31 valuation 1100
        2024-04-30 valuation 1100
        2024-04-30 subscription CYRIL 1100 class=B
        2024-05-31 valuation 2420
        """,
        classes={"A": {}, "B": {}},
    )
    returns = {f.period: f for f in book.report("mk", share_class="B") if f.figure == "return"}
    assert returns["1M"].value == Decimal(10)
    assert returns["inception"].note == "this class had no holders for over 45 days of the period"
    has(text_of(statement(book, "BORIS", as_of="2024-03")), "UNITS 0.0000 on 31 Mar 2024")
