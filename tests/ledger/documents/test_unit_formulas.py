"""A unit fund's workbook, recomputed by IronCalc, against the book."""

import random
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from tests.funds import UNITS, random_fund, seeds_of
from tests.properties.books import send
from tests.support import events

ironcalc = pytest.importorskip("ironcalc")

ROW = ("management_fee", "performance_fee", "post_fee_nav")
BANDS = [{"above": "0", "rate": "2%"}, {"above": "170000", "rate": "1%"}]
TIERS = [{"above": "0%", "rate": "10%"}, {"above": "25%", "rate": "20%"}]
IN_A_GROUP = {"performance_fee": [], "performance_period": "yearly", "day_count": "actual/365"}


@pytest.fixture
def recomputed(tmp_path):
    """Each formula of the first sheet as (label, result, what the book wrote there)."""

    def run(book, *asked, valuation=None, **named):
        book.explain(*asked, output=(path := tmp_path / "working.xlsx"), language="en", **named)
        written = load_workbook(path, data_only=True).worksheets[1]
        sheet = (workbook := load_workbook(path)).worksheets[1]
        for label, cell, *_ in sheet.iter_rows():
            if valuation and label.value == "Valuation":
                cell.value = valuation
        workbook.save(path)  # which drops every stored result
        (model := ironcalc.load_from_xlsx(str(path))).evaluate()
        return [
            (row[0].value, model.get_cell_value(1, c.row, c.column), written[c.coordinate].value)
            for row in sheet.iter_rows()
            for c in row
            if c.data_type == "f"
        ]

    return run


def results(cells):
    """The price, and then the row's two fees and value."""
    price = [result for label, result, _ in cells if label == "Price"]
    return [Decimal(str(each)) for each in (*price, *(result for _, result, _ in cells[-3:]))]


def booked(book):
    (row,), (own,) = book.balances(investor="ANNA"), book.classes(share_class="A")[-1:]
    return [own.price, *(getattr(row, column) for column in ROW)]


def history(valuation):
    return events(f"""
        2023-12-31 index 100 name=INDEX
        2023-12-31 subscription ANNA 200000.00 class=A
        2023-12-31 subscription BORIS 130000.00 class=B
        2023-12-31 subscription CYRIL 70000.00 class=C
        2024-01-31 index 101 name=INDEX
        2024-01-31 valuation 392000.00
        2024-02-09 index 100.5 name=INDEX
        2024-02-09 valuation 448000.00
        2024-02-09 subscription ANNA 49000.00 class=A
        2024-02-15 distribution 1.5 class=A
        2024-02-20 index 102 name=INDEX
        2024-02-20 valuation {valuation}
    """)


def group(junior, **others):
    corridor = {"at_least": "6%", "at_most": "8%", "junior": junior}
    classes = {name: {"priority": corridor} for name in "ABC"} | {junior: {}}
    return IN_A_GROUP | {"classes": classes} | others


@pytest.mark.parametrize("valuation", [591234.56, 301234.57])
@pytest.mark.parametrize(
    "terms",
    [
        {"performance_fee": TIERS, "high_water_mark": True, "price_rounding": "down"},
        {"management_fee_on": "daily", "day_count": "actual/365", "management_fee": BANDS},
        {"management_fee_on": "opening", "benchmark": "INDEX", "only_on_gains": True},
        {"valuation_basis": "total_assets", "settlement": "posted", "fee_period": "quarterly"},
        group("C"),
        group("A"),
    ],
    ids=["tiers", "daily", "index", "total", "priority", "junior"],
)
def test_another_valuation_gives_what_a_book_with_it_gives(new_book, recomputed, terms, valuation):
    terms = {"fees_by": "class", "classes": {name: {} for name in "ABC"}} | terms
    one, other = new_book(**terms), new_book(**terms)
    one.post(history("470000.00"), accept_move=True)
    other.post(history(valuation), accept_move=True)
    assert results(recomputed(one, "ANNA")) == booked(one) != booked(other)
    assert results(recomputed(one, "ANNA", valuation=valuation)) == booked(other)


@pytest.mark.parametrize("seed", seeds_of(UNITS, 4))
def test_every_formula_of_a_random_fund_gives_the_book_s_figure(new_book, recomputed, seed):
    fund = random_fund(seed, wide=UNITS)
    send(book := new_book(**fund.terms), fund.events)
    rows = [row for rows in fund.expected.rows.values() for row in rows]
    for number, row in enumerate(random.Random(seed).sample(rows, min(len(rows), 6))):
        investor = row["investor"] if number or not row["units"] else None
        cells = recomputed(book, investor, row["date"], share_class=row["share_class"])
        # A spreadsheet has 15 digits, of which the formulas need a few beyond the cents.
        if max((abs(written) for *_, written in cells), default=0) < 10**10:
            for label, result, written in cells:
                assert result == pytest.approx(written, rel=1e-13, abs=2e-5), label
            if investor:
                assert [Decimal(str(c[1])) for c in cells[-3:]] == [row[name] for name in ROW]


def test_a_fee_borne_that_is_just_under_a_half_is_not_taken_for_one(new_book, recomputed):
    book = new_book(fees_by="class", management_fee="1.2%", performance_fee=[])
    lines = """
        2023-12-31 subscription ANNA 300.00
        2023-12-31 subscription BORIS 300.00
        2024-01-31 valuation 650.00
    """
    book.post(events(lines))
    # Six units bear 0.65, so ANNA's three bear 3 x 0.108333333333.
    assert recomputed(book, "ANNA")[-3] == ("Management fee", 0.32, 0.32)
