"""`explain` in each language: people get their own words, and scripts keep their keys."""

import csv
import io

import pytest
from openpyxl import load_workbook

from events.messages import parts_of
from ledger.documents.workings.step_names import step_name
from tests.funds import random_fund
from tests.properties.books import send
from tests.support import events

MONTH = "2024-01-31 subscription ANNA 1200000.00\n2024-02-29 valuation 1260000.00"


@pytest.fixture
def czech(new_book):
    book = new_book(language="cs")
    book.post(events(MONTH))
    return book


def rows(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


@pytest.mark.parametrize(
    ("language", "threshold", "valuation"),
    [
        ("cs", "Práh zhodnocení A", "1 260 000,00"),
        ("sk", "Prah zhodnotenia A", "1 260 000,00"),
        ("sl", "Prag A", "1.260.000,00"),
        ("mk", "Праг A", "1.260.000,00"),
    ],
)
def test_the_table_is_wholly_in_the_language(czech, feeledger, language, threshold, valuation):
    shown = " ".join(feeledger("explain", czech.path, "ANNA", "--language", language).out.split())
    assert threshold in shown
    assert valuation in shown
    assert not [word for word in ("_", "Step", "Value", " the ", "known", ".00 ") if word in shown]


def test_scripts_get_english_unless_they_ask_and_always_the_same_keys(czech, feeledger):
    command = ("explain", czech.path, "ANNA", "--format", "csv")
    english, slovak = rows(feeledger(*command)), rows(feeledger(*command, "--language", "sk"))
    assert english[0]["working"] == "post_fee_nav on the last fee day"
    assert english == rows(feeledger(*command, "--language", "en"))
    assert "po poplatkoch" in slovak[0]["working"]
    assert [row | {"working": ""} for row in slovak] == [row | {"working": ""} for row in english]


def test_a_workbook_ends_with_the_steps_in_the_language(czech):
    czech.explain("ANNA", output=(file := io.BytesIO()), language="cs")
    workbook = load_workbook(file)
    assert workbook.worksheets[0]["B6"].value == "step"
    assert workbook.active is workbook.worksheets[-1]
    values = {row[0]: row[1] for row in workbook.active.values}
    assert (values["Krok"], values["Ocenění"]) == ("Hodnota", 1260000)


@pytest.mark.parametrize("seed", range(4))
def test_every_step_has_a_title_that_can_be_translated(new_book, seed):
    fund = random_fund(seed, wide=True)
    send(book := new_book(**fund.terms), fund.events)
    steps = {
        step.step
        for row in book.fees()[-30:]
        for step in book.explain(row.investor, row.date, share_class=row.share_class)
    }
    assert steps
    assert [step for step in steps if type(parts_of(step_name(step))[0]) is str] == []
