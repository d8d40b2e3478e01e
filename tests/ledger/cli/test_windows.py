"""What Windows does differently, as far as another system can be made to do it."""

import codecs
import getpass
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ledger.common import files, system
from tests.support import events


@pytest.fixture
def windows(monkeypatch):
    for module in (system, files):
        monkeypatch.setattr(module, "is_windows", lambda: True)


def test_a_reason_is_not_expanded(book):
    book.post(events("2024-01-31 subscription ANNA 5 ref=S\n2024-01-31 subscription BORIS 5"))
    # Click asks `os.name` once, before it reads any argument.
    code = """
import os, sys, types, typer.core
from ledger.cli import main
for name in ("typer.core", "click.core", "typer._click.core"):
    if module := sys.modules.get(name):
        module.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
main()"""
    command = [sys.executable, "-c", code, "void", book.path, "S", "--reason", "*.db"]
    subprocess.run(command, cwd=book.path.parent, check=True, capture_output=True)
    assert book.log()[-1].event.reason == "*.db"


def test_files_to_post_are_expanded(book, feeledger, tmp_path, windows):
    for name in ("a[1]-x", "a[1]-y"):
        (tmp_path / f"{name}.csv").write_text(
            f"date,type,investor,amount\n2024-01-31,subscription,{name[-1] * 4},5"
        )
    assert feeledger("post", book.path, tmp_path / "a[1]*.csv").out.startswith("Added 2 rows")
    assert "b*.csv" in feeledger("post", book.path, tmp_path / "b*.csv").err


@pytest.mark.parametrize(
    ("path", "typed"),
    [
        (r"C:\Fondy\účet.db", r"C:\Fondy\účet.db"),
        (r"C:\Our funds\a.db", r'"C:\Our funds\a.db"'),
        (r"R&D\a.db", r'"R&D\a.db"'),
    ],
)
def test_a_suggested_command_is_quoted_for_the_shell(windows, path, typed):
    assert system.quoted(path) == typed


@pytest.mark.parametrize("error", [ImportError, KeyError, OSError])
def test_an_account_with_no_name_can_post(monkeypatch, error):
    def nameless():
        raise error

    monkeypatch.delenv("FEELEDGER_USER", raising=False)
    monkeypatch.setattr(getpass, "getuser", nameless)
    assert system.user_name() == "unknown"


def test_output_onto_an_open_workbook_says_to_close_it(
    book, feeledger, tmp_path, windows, monkeypatch
):
    def in_use(*_):
        raise PermissionError(13, "Access is denied")

    (workbook := tmp_path / "fees.xlsx").write_text("open in Excel")
    monkeypatch.setattr(Path, "replace", in_use)
    outcome = feeledger("fees", book.path, "-o", workbook)
    assert (outcome.status, "open in Excel or another program" in outcome.err) == (2, True)
    assert workbook.read_text() == "open in Excel"


def test_csv_for_excel_starts_with_a_byte_order_mark(book, feeledger, tmp_path):
    book.post(events("2024-01-31 subscription Žofie 5"))
    assert feeledger("balances", book.path, "--bom", "-o", tmp_path / "out.csv").status == 0
    plain = feeledger("balances", book.path, "--format", "csv").out.encode()
    assert (tmp_path / "out.csv").read_bytes() == codecs.BOM_UTF8 + plain
    assert feeledger("balances", book.path, "--bom", "--format", "json").status == 2


def test_a_workbook_that_cannot_be_packed_is_refused(book, feeledger, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr("xlsxwriter.packager.Packager._create_package", full)
    outcome = feeledger("fees", book.path, "-o", tmp_path / "fees.xlsx")
    assert (outcome.status, "no space left" in outcome.err) == (2, True)
    assert not list(tmp_path.glob("*fees*"))
