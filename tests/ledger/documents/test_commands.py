"""The two commands and the demo: where they write, and that a document can be made again."""

import os
import subprocess
import sys

import pytest

from ledger import Ledger
from tests.ledger.documents.pdfs import factsheet, invoice, metadata, monthly, statement, text_of
from tests.support import ROOT, events

COMMANDS = [["factsheet"], ["statement", "ANNA"]]


@pytest.fixture
def no_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_the_flags_in_the_metadata_give_the_same_bytes_later_and_elsewhere(
    new_book, tmp_path, command
):
    book = monthly(new_book)
    book.balances()  # the first document starts from the cache, and the second cannot
    pdf = statement(book, "ANNA", start="2024-06") if command[1:] else factsheet(book)
    flags = metadata(pdf).subject.split()
    correction = events("2024-01-31 valuation 1550000.00 replaces=E03 reason=typo")
    book.post(correction, restate="typo")
    (settings := tmp_path / "matplotlibrc").write_text(
        "path.sketch: 1, 100, 2\nsavefig.bbox: tight"
    )
    again = python(
        *("-m", "ledger", command[0], book.path, *command[1:], *flags, "-o", "-"),
        TZ="Asia/Tokyo",
        LC_ALL="C",
        SOURCE_DATE_EPOCH="86400",
        MATPLOTLIBRC=str(settings),
    )
    assert again == pdf


@pytest.mark.parametrize("command", COMMANDS)
def test_a_document_never_overwrites_a_book(new_book, feeledger, command):
    path = monthly(new_book).path
    before = path.read_bytes()
    done = feeledger(command[0], path, *command[1:], "-o", path)
    assert (done.status, path.read_bytes()) == (2, before)
    assert "never overwrites" in done.err


@pytest.mark.parametrize("output", ["one.pdf", "-"])
def test_everyones_statements_need_a_folder(new_book, feeledger, tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    done = feeledger("statement", monthly(new_book).path, "-o", output)
    assert (done.status, done.out) == (2, "")
    assert "Give a folder, or name one investor" in done.err


def test_one_statement_into_a_folder_is_named_after_its_investor(new_book, feeledger, tmp_path):
    done = feeledger("statement", monthly(new_book).path, "ANNA", "-o", tmp_path)
    assert done.out == f"Wrote 1 statement to {tmp_path / 'ANNA.pdf'}\n"
    assert "Closing value on 28 Jun 2024 1,106,238.51" in text_of(tmp_path / "ANNA.pdf")


@pytest.mark.parametrize("command", ["factsheet", "statement"])
def test_without_the_extra_a_command_says_how_to_install_it(
    book, feeledger, tmp_path, no_extra, command
):
    done = feeledger(command, book.path, "-o", tmp_path / "out")
    assert done.status == 2
    assert "pip install '.[documents]'" in done.err
    assert not (tmp_path / "out").exists()


def test_the_demo_writes_one_of_each_and_overwrites_neither(feeledger, tmp_path):
    done = feeledger("demo", tmp_path)
    assert "Sample Growth Fund" in text_of(tmp_path / "factsheet.pdf")
    assert "Sample Investor 1 Sample Street 1" in text_of(tmp_path / "statement.pdf")
    assert f"Wrote {tmp_path / 'statement.pdf'}" in done.out
    (tmp_path / "factsheet.pdf").write_bytes(b"mine")
    assert feeledger("demo", tmp_path).status == 0
    assert (tmp_path / "factsheet.pdf").read_bytes() == b"mine"


def test_without_the_extra_the_demo_still_succeeds(feeledger, tmp_path, no_extra):
    done = feeledger("demo", tmp_path)
    assert (done.status, list(tmp_path.glob("*.pdf"))) == (0, [])
    assert "pip install '.[documents]'" in done.out


def test_help_loads_none_of_the_documents_libraries():
    script = """
import contextlib, sys
from ledger.cli import main
with contextlib.suppress(SystemExit):
    main(["statement", "--help"])
print({"typst", "matplotlib", "babel", "pyxirr"} & sys.modules.keys())
"""
    assert python("-c", script).splitlines()[-1] == b"set()"


def test_the_second_sample_fund_has_cash_classes_and_a_yearly_fee(classes_book):
    with Ledger.open(classes_book, read_only=True) as book:
        assert not book.verify().findings
        assert {row.share_class for row in book.balances()} == {"A", "I"}
        accrued = {nav.date.month: nav.performance_fee_accrued for nav in book.nav("2025-06")}
        assert (accrued[6], accrued[12] > 0) == (0, True)
        assert "Paid to the manager" in text_of(invoice(book, "2025-12"))
