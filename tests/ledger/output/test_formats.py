import datetime as dt
import json
import sys

import pytest
from openpyxl import load_workbook

from tests.support import FIXTURES, events

HOSTILE = ["=1+1", "@SUM(A1)", "+1", "-1", "[bold]x[/bold]", "<r>x</r>", "http://example.invalid"]
LISTINGS = [
    *(["status"], ["balances"], ["fees"], ["deals"], ["prices"], ["nav"], ["log"]),
    *(["explain", "SAMPLE-01"], ["diff", "--known-at", "1687"], ["checkpoint"], ["verify"]),
    *(["report", method] for method in ("sk", "mk", "si-kd", "si-monthly")),
]


@pytest.fixture
def fund(book):
    book.post(FIXTURES / "daily" / "events.csv")
    return book.path


def subscriptions(ids, amount):
    return [
        {"date": "2024-01-31", "type": "subscription", "investor": i, "amount": amount} for i in ids
    ]


def test_csv_and_json_carry_the_same_plain_figures_and_no_totals(fund, feeledger):
    as_csv = feeledger("balances", fund, "--format", "csv").rows
    assert json.loads(feeledger("balances", fund, "--format", "json").out) == as_csv
    assert [(row["investor"], row["post_fee_nav"]) for row in as_csv] == [
        ("ANNA", "930066.27"),
        ("BORIS", "0.00"),
    ]


def test_commas_and_quotes_survive_csv(book, feeledger):
    book.post(subscriptions(['"a', "b,c", 'd"'], 1))
    rows = feeledger("balances", book.path, "--format", "csv").rows
    assert [row["investor"] for row in rows] == ['"a', "b,c", 'd"']


def test_an_empty_result_is_still_well_formed(book, feeledger):
    assert feeledger("prices", book.path, "--format", "csv").out == "date,price,class\n"
    assert json.loads(feeledger("prices", book.path, "--format", "json").out) == []
    assert "no price" in feeledger("prices", book.path).out


def test_a_table_has_grouped_digits_and_totals(fund, feeledger):
    total = feeledger("fees", fund).out.splitlines()[-1]
    assert total.split() == ["Total", "57,306.36", "1,108.68", "7,338.36"]


@pytest.mark.parametrize("command", LISTINGS, ids=" ".join)
def test_every_reading_command_fits_100_columns_and_makes_a_workbook(
    demo_book, feeledger, tmp_path, command
):
    name, *rest = command
    table = feeledger(name, demo_book, *rest)
    assert table.status == 0
    assert max(map(len, table.out.splitlines())) <= 100
    assert feeledger(name, demo_book, *rest, "--format", "xlsx", "-o", tmp_path / "out").status == 0
    with (tmp_path / "out").open("rb") as file:
        assert load_workbook(file).active["B3"].value == 2693


def test_a_table_cuts_no_figure_however_large(book, feeledger):
    book.post(subscriptions(["Дългое име " * 11, "漢字" * 40], "9999999999999999.99"))
    for command in ("balances", "fees", "deals", "log"):
        out = feeledger(command, book.path).out
        assert "9,999,999,999,999,999.99" in out
        assert max(map(len, out.splitlines())) <= 100


def test_a_workbook_has_real_cells_a_frozen_header_and_its_provenance(fund, feeledger, tmp_path):
    feeledger("balances", fund, "--as-of", "2024-06-28", "-o", tmp_path / "june.xlsx")
    sheet = load_workbook(tmp_path / "june.xlsx").active
    assert sheet["A1"].value.startswith("Test Fund: Balances")
    assert (sheet["B2"].value.date(), sheet["B3"].value, sheet.freeze_panes) == (
        dt.date(2024, 6, 28),
        13,
        "A7",
    )
    assert (sheet["A7"].value.date(), sheet["A7"].number_format) == (
        dt.date(2024, 6, 28),
        "yyyy-mm-dd",
    )
    assert (sheet["M6"].value, sheet["M7"].value, sheet["M7"].number_format) == (
        "post_fee_nav",
        913069.89,
        "#,##0.00",
    )
    assert sheet.column_dimensions["D"].width >= len("1,000,000.00")


def test_a_number_too_long_for_excel_keeps_its_digits_as_text(book, feeledger, tmp_path):
    book.post(subscriptions(["ANNA"], "1234567890123456.78"))
    feeledger("balances", book.path, "-o", tmp_path / "large.xlsx")
    assert load_workbook(tmp_path / "large.xlsx").active["M7"].value == "1234567890123456.78"


def test_rows_that_do_not_fit_a_sheet_go_on_in_the_next(fund, feeledger, tmp_path, monkeypatch):
    monkeypatch.setattr("ledger.output.workbook._ROWS_PER_SHEET", 3)
    feeledger("prices", fund, "-o", tmp_path / "prices.xlsx")
    assert [sheet.max_row - 6 for sheet in load_workbook(tmp_path / "prices.xlsx")] == [3, 3, 1]


def test_users_text_is_never_a_formula_a_link_or_markup(book, feeledger, tmp_path):
    book.post(subscriptions(HOSTILE, 1))
    feeledger("balances", book.path, "-o", tmp_path / "out.xlsx")
    cells = load_workbook(tmp_path / "out.xlsx").active["B"][6:]
    assert [(c.value.strip(), c.data_type, c.hyperlink) for c in cells] == [
        (i, "s", None) for i in sorted(HOSTILE)
    ]
    as_csv = [row["investor"] for row in feeledger("balances", book.path, "--format", "csv").rows]
    assert as_csv == ["'+1", "'-1", "<r>x</r>", "'=1+1", "'@SUM(A1)", *sorted(HOSTILE)[5:]]
    assert "[bold]x[/bold]" in feeledger("balances", book.path).out


@pytest.mark.parametrize("how", ["table", "csv", "json"])
def test_users_text_cannot_drive_the_terminal(new_book, feeledger, how):
    trick = "a\x1b[2J\x9b\u202e\rb"
    book = new_book(name=trick)
    book.post(events("2024-01-31 subscription ANNA 5")[0] | {"note": trick})
    for command in ("status", "log"):
        outcome = feeledger(command, book.path, "--format", how)
        assert outcome.status == 0
        assert outcome.out.replace("\n", "").isprintable()
    assert feeledger("explain", book.path, trick).err.strip().isprintable()


def test_output_never_overwrites_a_book_or_leaves_half_a_file(fund, feeledger, tmp_path):
    before = fund.read_bytes()
    for command in ("fees", "export", "checkpoint"):
        assert feeledger(command, fund, "-o", fund).status == 2
    assert fund.read_bytes() == before
    (earlier := tmp_path / "fees.csv").write_text("last month's")
    assert feeledger("fees", fund, "--investor", "NOBODY", "-o", earlier).status == 2
    assert earlier.read_text() == "last month's"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("command", LISTINGS, ids=" ".join)
def test_a_table_is_never_broken_in_two(demo_book, feeledger, command):
    lines = feeledger(command[0], demo_book, *command[1:]).out.splitlines()
    rules = {line for line in lines if line.startswith("--")}
    assert len(rules) <= 1 or command[0] == "diff"  # which has several tables


def test_a_table_that_is_too_wide_names_the_columns_that_it_leaves_out(fund, feeledger):
    table, note = feeledger("balances", fund).out.split("Left out to fit: ")
    assert "930,066.27" in table
    assert ("Weight" in note, "Weight" in table, "Post-fee" in note) == (True, False, False)


@pytest.fixture
def screen(feeledger, monkeypatch):
    def shown(columns, *arguments):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True, raising=False)
        monkeypatch.setenv("COLUMNS", str(columns))
        return feeledger(*arguments).out

    return shown


@pytest.mark.parametrize("command", ["balances", "fees", "deals", "nav", "units", "log", "status"])
def test_a_table_fits_a_narrow_terminal(fund, screen, command):
    assert max(map(len, screen(80, command, fund).splitlines())) < 80


def test_a_wide_terminal_loses_no_column_and_a_file_is_the_same_anywhere(fund, screen, tmp_path):
    assert "Left out" not in screen(120, "balances", fund)
    for columns in (80, 120):
        screen(columns, "balances", fund, "-o", tmp_path / f"{columns}.txt")
    assert (tmp_path / "80.txt").read_text() == (tmp_path / "120.txt").read_text()


@pytest.mark.parametrize("command", ["balances", "fees", "nav"])
def test_an_accrued_fee_has_a_column_only_where_it_outlasts_a_period(new_book, screen, command):
    def headings(**terms):
        book = new_book(**terms)
        book.post(events("2023-12-31 subscription A 1000\n2024-01-31 valuation 1100"))
        return screen(200, command, book.path).split("\n\n")[1].split("---")[0]

    assert "accrued" in headings(performance_period="yearly")
    assert "accrued" not in headings()


def test_units_of_different_classes_are_not_added_up(new_book, screen):
    book = new_book(classes={"A": {"initial_price": "1"}, "B": {"initial_price": "100"}})
    book.post(
        events("2024-01-31 subscription X 500 class=A\n2024-01-31 subscription X 700 class=B")
    )
    assert screen(200, "balances", book.path).split()[-1] == "1,200.00"
