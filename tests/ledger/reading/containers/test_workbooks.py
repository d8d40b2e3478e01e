import datetime as dt
import io

import openpyxl
import pytest

from tests.ledger.reading.support import (
    HOLDINGS,
    edited,
    events,
    notices,
    ods,
    ods_cell,
    ods_row,
    reading,
    refusal,
    values,
    xlsx,
)

DAY = dt.date(2024, 1, 31)
HEADER = ["date", "type", "investor", "amount", "ref"]
ORDER = [DAY, "subscription", (7, "000"), 1234.1 + 0.2, 20240001]
AS_CSV = "date,type,investor,amount,ref\n2024-01-31,subscription,007,1234.30,20240001\n"
SHEET = "xl/worksheets/sheet1.xml"


def order(**cells):
    return xlsx([HEADER, [cells.get(name, cell) for name, cell in zip(HEADER, ORDER, strict=True)]])


@pytest.mark.parametrize("from_1904", [False, True])
def test_xlsx_gives_the_same_events_as_csv(from_1904):
    assert events(xlsx([HEADER, ORDER], date_1904=from_1904)) == events(AS_CSV)


@pytest.mark.parametrize(
    "shown", ["#,##0.00\\ [$€-1]", '#,##0.00 "EUR"', "[$USD] 0.00", "$#,##0.00", "0\\ \\E\\U\\R"]
)
def test_an_amount_shown_in_another_currency_is_refused(shown):
    assert "not the fund's currency" in refusal(order(amount=(300, shown)))


@pytest.mark.parametrize(
    "shown", ['#,##0.00\\ "Kč"', "#,##0.00\\ [$Kč-405]", "[$-409]0.00;[RED]-0.00", "General"]
)
def test_an_amount_shown_in_the_fund_s_currency_or_in_none_is_read(shown):
    assert events(order(amount=(1234.3, shown))) == events(AS_CSV)


def test_an_ods_amount_in_another_currency_is_refused():
    amount = ods_cell("currency", "300 €", 'office:currency="EUR" office:value="300"')
    row = ods_row(["2024-01-31", "subscription", "007", amount, "R"])
    assert "shown in EUR" in refusal(ods(ods_row(HEADER), row))


def test_ods_gives_the_same_events_as_csv():
    cells = [
        ods_cell("date", "31.01.24", 'office:date-value="2024-01-31"'),
        "subscription",
        ods_cell("float", "007", 'office:value="7"'),
        ods_cell("currency", "1 234,30 Kč", 'office:value="1234.3"'),
        ods_cell("float", "20240001", 'office:value="20240001"'),
        '<table:table-cell table:number-columns-repeated="16379"/>',
    ]
    blank = ['<table:table-cell table:number-columns-repeated="16384"/>']
    content = ods(ods_row(blank, 2), HEADER, ods_row(blank, 3), cells, ods_row(blank, 1_048_569))
    assert events(content) == events(AS_CSV)
    assert reading(content).rows[0][0] == 7


def test_xls_gives_the_same_events_as_csv(sample):
    assert events(sample("two-sheets.xls"), sheet="costs") == events(
        "date,type,amount,category,ref\n"
        "2023-05-30,expense,1250.10,audit,00041\n"
        "2023-05-31,expense,0.30,payments,00042\n"
    )


def test_rows_are_numbered_as_the_sheet_shows_them():
    content = xlsx([[], ["", "Orders"], [], ["", *HEADER], ["", *ORDER]])
    assert [number for number, _ in reading(content).rows] == [5]


@pytest.mark.parametrize(
    "date", [dt.datetime.fromisoformat("2024-01-31 23:59"), 20240131, "31.1.2024"]
)
def test_a_date_cell_may_have_a_time_or_be_text(date):
    assert values("date", order(date=date)) == ["2024-01-31"]


def test_a_number_cell_is_not_read_through_the_style_of_text():
    content = xlsx([["date", "type", "amount"], [DAY, "price", 1.234], [DAY, "price", "2,50"]])
    assert values("amount", content) == ["1.234", "2.5"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"date": 45322}, "day number"),
        ({"amount": 10.005}, "has 2 decimals"),
        ({"amount": (0.5, "0%")}, "not a number"),
        ({"amount": DAY}, "not a number"),
        ({"amount": True}, "not a number"),
        ({"amount": 12345678901234.56}, "keeps 15 digits"),
        ({"amount": "=1+1"}, "no saved result"),
        ({"ref": 1234567890123456}, "keeps 15 digits"),
        ({"ref": 2024.1}, "spelling is lost"),
        ({"investor": DAY}, "stored as a date"),
    ],
)
def test_a_cell_that_may_not_hold_what_was_typed_is_refused(cells, cause):
    assert cause in refusal(order(**cells))


def test_a_formula_counts_by_its_saved_result():
    assert values("amount", edited(order(amount="=1+1"), SHEET, b"f><v>0<", b"f><v>2<")) == ["2.00"]


@pytest.mark.parametrize(("ref", "cause"), [("#N/A", "shows an error"), ("=A1", "no saved result")])
def test_a_failed_cell_is_not_taken_for_a_blank(ref, cause):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["date", "type", "ref"])
    book.active.append([DAY, "close", ref])
    book.save(stream)
    assert f"row 2, ref '{ref[0]}" in refusal(stream.getvalue())
    assert cause in refusal(stream.getvalue())
    assert values("type", stream.getvalue(), map={"ref": "-"}) == ["close"]


def test_an_error_cell_is_refused_in_xls_and_ods_too(sample):
    found = reading(sample("two-sheets.xls"), sheet="2")
    assert [(problem.row, problem.field) for problem in found.problems] == [(3, "ter")]
    assert found.rows[0][1]["ter"] == "0.85%"
    error = ods_cell("string", "#NV", 'office:string-value="" calcext:value-type="error"')
    assert "shows an error" in refusal(ods(["date", "type", "ref"], ["2024-01-31", "close", error]))


@pytest.mark.parametrize("heading", ["ter", "TER (%)"])
@pytest.mark.parametrize(
    "cell", [(0.0085, "0.00%"), (0.0085, "0.0 %"), (0.85, '0.00"%"'), "0,85 %"]
)
def test_a_rate_is_what_the_cell_shows(heading, cell):
    content = xlsx([["name", "amount", heading], ["A", 5, cell]])
    assert values("ter", content, set=HOLDINGS) == ["0.85%"]


def test_a_rate_in_ods_is_what_the_cell_shows():
    rate = ods_cell("percentage", "0,85 %", 'office:value="0.0085"')
    assert values("ter", ods(["name", "amount", "ter"], ["A", "5", rate]), set=HOLDINGS) == [
        "0.85%"
    ]


def test_a_bare_number_is_no_rate():
    content = xlsx([["name", "amount", "ter"], ["A", 5, 0.0085]])
    assert "fraction or a percentage" in refusal(content, set=HOLDINGS)


def test_the_one_sheet_that_holds_the_table_is_found():
    content = xlsx([["Notes"], ["Read me"]], [], [HEADER, ORDER])
    assert events(content) == events(AS_CSV)
    assert "read the sheet 'Sheet3', and skipped 'Sheet1'" in notices(content)


def test_several_sheets_that_could_hold_the_table_need_the_flag():
    content = xlsx([HEADER, ORDER], [["date", "type"], [DAY, "close"]])
    assert "'Sheet1', 'Sheet2'. Choose one, as in --sheet" in refusal(content)
    assert values("type", content, sheet="Sheet2") == ["close"]
    assert "no such sheet" in refusal(content, sheet="Orders")


def test_a_damaged_workbook_is_refused(sample):
    assert "damaged" in refusal(order()[:-100])
    assert "damaged" in refusal(edited(order(), SHEET, b"</sheetData>", b""))
    assert "damaged" in refusal(sample("two-sheets.xls")[:2000])
