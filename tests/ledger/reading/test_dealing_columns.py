"""The columns and types of dealing, from Excel and in files from before they were read."""

import datetime as dt

import pytest
import xlsxwriter

from events.stored import stated
from ledger import Refused

TERMS = {"entry_charge": "3%", "settlement": "posted", "performance_period": "yearly"}
BROKER = {"distributors": {"BROKER": {"entry_share": "80%"}}}


def read(book, file):
    return [
        {name: str(value) for name, value in stated(each).items() if name not in ("ref", "date")}
        for each in book.post(file, dry_run=True).events
    ]


def saved(tmp_path, text):
    (file := tmp_path / "day.csv").write_text(text, encoding="utf-8")
    return file


def test_a_czech_workbook_gives_its_rates_dates_and_types(new_book, tmp_path):
    with xlsxwriter.Workbook(file := tmp_path / "pokyny.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        day, rate = (workbook.add_format({"num_format": each}) for each in ("d.m.yyyy", "0.0%"))
        headings = "Datum|Typ|Podílník|Částka|Sazba poplatku|Zprostředkovatel|Výchozí hodnota"
        sheet.write_row(0, 0, [*headings.split("|"), "Datum výchozí hodnoty", "Platí do", "reason"])
        june, new_year = dt.date(2024, 6, 30), dt.date(2024, 1, 1)
        rows = [
            [june, "opening", "ANNA", 1200, None, None, 1000.5, new_year],
            [june, "Úpis", "BORIS", 500, (0.015,), "BROKER"],
            [june, "Pravidelná investice", "BORIS", None, 0, None, None, None, june],
            [dt.date(2024, 7, 31), "Omezení odkupů", None, (0.1,)],
            [dt.date(2024, 8, 1), "Pozastavení obchodování", *[None] * 7, "povodeň"],
            [dt.date(2024, 8, 9), "Obnovení obchodování"],
        ]
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                value, style = (cell[0], rate) if type(cell) is tuple else (cell, None)
                sheet.write(row, column, value, day if type(cell) is dt.date else style)
    marked = {"mark": "1000.50", "marked_on": "2024-01-01"}
    brokered = {"charge_rate": "1.5%", "distributor": "BROKER"}
    assert read(new_book(**TERMS, **BROKER, locale="cs"), file) == [
        {"type": "opening", "investor": "ANNA", "amount": "1200.00", **marked},
        {"type": "subscription", "investor": "BORIS", "amount": "500.00", **brokered},
        {"type": "plan", "investor": "BORIS", "charge_rate": "0%", "until": "2024-06-30"},
        {"type": "gate", "amount": "10%"},
        {"type": "suspend", "reason": "povodeň"},
        {"type": "resume"},
    ]


def test_a_rate_with_no_percent_sign_needs_one_in_its_heading(new_book, tmp_path):
    book, text = new_book(**TERMS), "date;type;investor;amount;{}\n2024-06-30;vklad;ANNA;500;1,5\n"
    with pytest.raises(Refused, match="a fraction or a percentage"):
        book.post(saved(tmp_path, text.format("charge_rate")))
    assert read(book, saved(tmp_path, text.format("Charge rate (%)")))[0]["charge_rate"] == "1.5%"


@pytest.mark.parametrize(
    ("kind", "heading", "cell"),
    [
        ("opening", "mark", "x"),
        ("opening", "Mark", "0"),
        ("opening", "mark", "1.2345"),
        ("opening", "marks", "12"),
        ("opening", "marked_on", "last week"),
        ("subscription", "mark", "12"),
        ("subscription", "distributor", "Sample Bank"),
        ("subscription", "charge rates", "3%"),
        ("subscription", "charge_rate", "15.00"),
        ("subscription", "until", "soon"),
    ],
)
def test_a_column_that_meant_something_else_is_still_skipped(
    new_book, tmp_path, kind, heading, cell
):
    text = f"date,type,investor,amount,{heading}\n2023-12-31,{kind},ANNA,500,{cell}\n"
    plain = {"type": kind, "investor": "ANNA", "amount": "500.00"}
    assert read(new_book(**TERMS), saved(tmp_path, text)) == [plain]


def test_a_row_posted_without_its_mark_is_not_posted_twice_and_is_named(new_book, tmp_path):
    book, text = (
        new_book(**TERMS),
        "date,type,investor,amount,{}\n2024-06-30,opening,ANNA,500,400\n",
    )
    book.post(saved(tmp_path, text.format("cost then")))
    receipt = book.post(saved(tmp_path, text.format("mark")))
    assert (receipt.added, receipt.duplicates) == (0, 1)
    assert "the book has this row without its mark" in receipt.notices[0]
