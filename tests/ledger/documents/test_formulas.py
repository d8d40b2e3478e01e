"""The explanation's workbook, recomputed by IronCalc, against the book and the second model."""

import io
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from ledger import Ledger
from tests.funds import random_fund, seeds
from tests.properties.books import send
from tests.support import events

ironcalc = pytest.importorskip("ironcalc")

COLUMNS = ("management_fee", "performance_fee", "post_fee_nav")


@pytest.fixture
def recomputed(tmp_path):
    """Each stake's two fees and value, after changing the cells named as (label, column)."""

    def run(book, investor, as_of=None, changes=()):
        book.explain(investor, as_of, output=(path := tmp_path / "working.xlsx"))
        workbook, ends = load_workbook(path), {}
        for number, sheet in enumerate(workbook.worksheets[1:], 1):
            rows = {row[0].value: row for row in sheet.iter_rows()}
            for (label, column), value in dict(changes).items():
                rows[label][column].value = value
            ends[number] = sheet.max_row if "Valuation" in rows else None
        workbook.save(path)  # which drops every stored result
        (model := ironcalc.load_from_xlsx(str(path))).evaluate()
        return [
            end and [Decimal(str(model.get_cell_value(number, end - n, 2))) for n in (2, 1, 0)]
            for number, end in ends.items()
        ]

    return run


def booked(book, investor, as_of=None):
    rows = book.balances(as_of, investor=investor)
    return [[getattr(row, column) for column in COLUMNS] for row in rows]


def test_the_method_s_example_follows_from_a_changed_valuation(book, recomputed):
    book.post(events("2023-12-31 subscription ANNA 1000000.00\n2024-01-31 valuation 990000.00"))
    (found,) = recomputed(book, "ANNA", changes={("Valuation", 1): 1030000})
    assert found == [Decimal("858.33"), Decimal("2779.92"), Decimal("1026361.75")]
    (found,) = recomputed(book, "ANNA", changes={("Valuation", 1): 1563678})
    assert found[0] == Decimal("1303.07")  # exactly 1,303.065


def history(valuation):
    return events(f"""
        2023-12-31 index 100 name=INDEX
        2023-12-31 subscription ANNA 100000.00
        2023-12-31 subscription BORIS 300000.00
        2024-01-31 index 101 name=INDEX
        2024-01-31 valuation 392000.00
        2024-02-09 index 100.5 name=INDEX
        2024-02-09 valuation 448000.00
        2024-02-09 subscription ANNA 49000.00
        2024-02-20 index 102 name=INDEX
        2024-02-20 valuation {valuation}
        2024-02-20 subscription ANNA 7000.00
    """)


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"valuation_basis": "after_dealing", "hurdle": "soft", "management_fee_on": "opening"},
        {"management_fee_on": "daily", "day_count": "actual/365", "high_water_mark": True},
        {"valuation_basis": "total_assets", "settlement": "posted", "fee_period": "quarterly"},
        {
            **{"performance_period": "yearly", "benchmark": "INDEX", "only_on_gains": True},
            "performance_fee_on": "before_management_fee",
            "management_fee": [{"above": "0", "rate": "2%"}, {"above": "170000", "rate": "1%"}],
        },
    ],
    ids=str,
)
def test_another_valuation_gives_what_a_book_with_it_gives(new_book, recomputed, terms):
    one, other = new_book(**terms), new_book(**terms)
    one.post(history("470000.00"), accept_move=True)
    other.post(history("591234.56"), accept_move=True)
    assert recomputed(one, "ANNA") == booked(one, "ANNA") != booked(other, "ANNA")
    assert recomputed(one, "ANNA", changes={("Valuation", 1): 591234.56}) == booked(other, "ANNA")


def test_other_rates_give_what_a_book_with_them_gives(new_book, recomputed):
    tiers = [{"above": "15%", "rate": "12.5%"}, {"above": "40%", "rate": "20%"}]
    one, other = (
        new_book(fee_period="quarterly", **terms)
        for terms in ({}, {"management_fee": "1.75%", "performance_fee": tiers})
    )
    for book in (one, other):
        book.post(history("560000.00"))
    changes = {("Yearly rate", 1): 0.0175, ("1", 2): 0.125, ("2", 3): 0.4}
    assert recomputed(one, "ANNA", changes=changes) == booked(other, "ANNA") != booked(one, "ANNA")


@pytest.mark.parametrize("sample", ["demo_book", "classes_book"])
def test_the_sample_funds_recompute(request, recomputed, sample):
    with Ledger.open(request.getfixturevalue(sample), read_only=True) as book:
        for day in ("2025-06", "2025-08-22", "2025-12"):
            assert recomputed(book, "SAMPLE-01", day) == booked(book, "SAMPLE-01", day)


@pytest.mark.parametrize("seed", seeds(6))
def test_random_funds_recompute_to_the_second_model_s_rows(tmp_path, recomputed, seed):
    sample = random_fund(seed)
    with Ledger.create(tmp_path / "fund.db", sample.terms) as book:
        send(book, sample.events)
        for day, rows in list(sample.expected.rows.items())[::-4][:4]:
            own = [row for row in rows if row["investor"] == rows[-1]["investor"]]
            found = recomputed(book, own[0]["investor"], day) if own else []
            for row, figures in zip(own, found, strict=True):
                # A spreadsheet has 15 digits, of which the formulas need a few beyond the cents.
                if figures and max(map(abs, figures)) < 10**10:
                    assert figures == [row[column] for column in COLUMNS]


def test_the_steps_come_first_and_users_text_is_no_formula(new_book, feeledger, tmp_path):
    book = new_book(name="=1+1", language="cs")
    book.post(events("2024-01-10 subscription ANNA 100.00\n2024-01-31 valuation 100.00"))
    assert feeledger("explain", book.path, "ANNA", "-o", tmp_path / "a.xlsx").status == 0
    steps, formulas, _ = (workbook := load_workbook(tmp_path / "a.xlsx")).worksheets
    assert (workbook.active, steps["B6"].value, formulas.title) == (steps, "step", "Vzorce")
    assert (formulas["A1"].value, formulas["A1"].data_type) == ("=1+1 · ANNA", "s")
    book.explain("ANNA", output=(again := io.BytesIO()))
    assert again.getvalue() == (tmp_path / "a.xlsx").read_bytes()
