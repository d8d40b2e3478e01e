"""The auditor's zip file: what it holds, what it leaves out, and its script."""

import ast
import hashlib
import io
import json
import subprocess
import sys
import tomllib
import zipfile

import pytest
from freezegun import freeze_time
from openpyxl import load_workbook

from ledger import Ledger, Refused
from ledger.common.files import in_memory
from tests.ledger.audit.test_faulty_rows import append
from tests.ledger.bank import sample_bank as bank
from tests.ledger.documents.pdfs import pages, text_of
from tests.ledger.web import bank_fund, unit_fund
from tests.programs import program
from tests.support import events, terms_of
from tests.tampering import tamper

TERMS = bank_fund.TERMS | {"management_fee": "1.2%", "year_end_month": 2}


def packed(book, year=2024, **options):
    book.year_end(year, file := io.BytesIO(), **options)
    return file.getvalue()


def files_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def column(workbook, name):
    header, *rows = load_workbook(io.BytesIO(workbook)).active.iter_rows(6, values_only=True)
    return [row[header.index(name)] for row in rows]


def all_text(files):
    def text(name, content):
        if name.endswith(".xlsx"):
            return all_text(files_of(content))
        return text_of(content) if name.endswith(".pdf") else content.decode()

    return " ".join(text(*each) for each in files.items())


@pytest.fixture(scope="module")
def fund(tmp_path_factory):
    """Its year to January has a correction and an amendment. Its bank's lines come after."""
    with Ledger.create(tmp_path_factory.mktemp("year") / "fund.db", terms_of(**TERMS)) as book:
        bank_fund.launched(book)
        correction = events("2024-01-31 valuation 1100.00 ref=V2 replaces=V1 reason=mispriced")
        book.post(correction, restate="mispriced")
        book.post(bank_fund.statement())
        book.amend(start="2024-02-01", set={"exit_charge": "1%"})
        book.amend(start="2024-03-01", set={"exit_charge": "2%"})
        yield book


@pytest.fixture(scope="module")
def content(fund):
    return packed(fund)


@pytest.fixture(scope="module")
def files(content):
    return files_of(content)


def test_the_first_page_lists_each_tie_out_and_says_that_the_year_is_open(fund, files):
    assert next(iter(files)) == "00-summary.pdf"
    first = " ".join(pages(files["00-summary.pdf"])[0].extract_text().split())
    assert (first.count("Holds"), first.count("Does not hold")) == (6, 0)
    assert "This year is not closed" in first
    assert "3 bank lines are open" in first
    assert fund.position().hash in first.replace(" ", "")


def test_it_holds_the_years_terms_invoices_and_corrections(fund, files):
    assert [name for name in files if name.startswith(("terms/", "invoices/"))] == [
        *("terms/01-first.toml", "terms/02-2024-02-01.toml"),
        *("invoices/2023-03_2023-12.pdf", "invoices/2024-01.pdf"),
    ]
    amended = tomllib.loads(files["terms/02-2024-02-01.toml"].decode())
    assert (amended["exit_charge"], amended["bank_accounts"]) == ("1%", TERMS["bank_accounts"])
    assert column(files["corrections.xlsx"], "ref") == ["V1", "V2"]
    assert column(files["bank-proof.xlsx"], "closing_balance") == [5445]
    assert column(files["units.xlsx"], "investor") == ["ANNA", "BORIS"]
    assert files["checkpoint.json"].decode() == fund.checkpoint().to_json()


def test_names_and_accounts_stay_out_unless_they_are_asked_for(fund, files):
    personal = ["Vzor", "Примеров", "Sample Manager", "account charge", bank.IBANS["CYRIL"]]
    without, asked = all_text(files), all_text(files_of(packed(fund, people=True)))
    assert [each for each in personal if each in without] == []
    assert [each for each in personal if each in asked] == personal


def test_the_same_state_gives_the_same_bytes_anywhere_and_on_any_day(
    files, content, tmp_path, monkeypatch
):
    with Ledger.restore(tmp_path / "copy.db", in_memory(files["log.jsonl"], "log")) as copy:
        seq = copy.position().seq
        copy.post(events("2024-03-05 subscription ANNA 5.00"))
        monkeypatch.setenv("LOGNAME", "someone")
        monkeypatch.setattr(zipfile, "sys", type("Windows", (), {"platform": "win32"}))
        with freeze_time("2031-05-06 07:08:09", tz_offset=9):
            assert packed(copy, known_at=seq) == content


def test_a_book_that_has_since_moved_to_a_newer_format_gives_the_same_bytes(book):
    book.post(events("2024-12-31 subscription ANNA 100.00"))
    seq, before = book.position().seq, packed(book)
    book.people("ANNA", set={"name": "Anna Vzorová"})
    assert packed(book, known_at=seq) == before


def test_exceptions_noted_errors_and_rows_set_aside_are_listed(new_book):
    book = new_book(minimum_first="500", error_threshold="1%", management_fee="0%")
    book.post(events("2023-11-30 subscription ANNA 1000.00"))
    book.post(events("2023-12-31 valuation 1000.00 ref=V"), close=True)
    book.post(events("2023-12-31 valuation 1001.00 replaces=V reason=typo"), let_stand="tiny")
    book.post(events("2024-01-10 subscription BORIS 5.00"), exception="a friend")
    book.post(events("2024-01-31 valuation 9000.00"), accept_move=True)
    append(book, "{")
    book.set_aside(book.position().seq, "half a row")
    earlier, later = (files_of(packed(book, year)) for year in (2023, 2024))
    assert column(earlier["exceptions.xlsx"], "type") == ["error_noted"]
    # The error is of 2023, but was noted after 2024 began.
    assert column(later["exceptions.xlsx"], "type") == ["error_noted", "exception", "valuation"]
    assert column(later["set-aside.xlsx"], "ref")[0] == "X"
    assert column(later["corrections.xlsx"], "ref") == []


def test_the_largest_fees_and_the_seeds_sample_come_with_formulas(new_book):
    book = new_book(management_fee="1.2%", performance_fee=[], year_end_month=1)
    orders = "\n".join(f"2023-12-31 subscription I{n} {n}000.00" for n in range(1, 31))
    book.post(events(f"{orders}\n2024-01-31 valuation 465000.00"), close=True)
    files = files_of(packed(book, seed="ours"))
    sheets = {
        name: load_workbook(io.BytesIO(content))["Formulas"]
        for name, content in files.items()
        if name.startswith("workings/")
    }
    whose = [sheet["A1"].value.split()[-1] for sheet in sheets.values()]

    def lot(investor):
        return hashlib.sha256(f"ours\n2024-01-31\n{investor}\n".encode()).digest()

    assert whose[:5] == ["I30", "I29", "I28", "I27", "I26"]
    assert whose[5:] == sorted(sorted((f"I{n}" for n in range(1, 26)), key=lot)[:10])
    assert all(any(cell.data_type == "f" for cell in sheet["B"]) for sheet in sheets.values())


def test_a_unit_funds_file_works_out_its_classes_fees_in_the_funds_language(new_book):
    book = new_book(**unit_fund.TERMS, language="mk")
    book.post(unit_fund.HISTORY, accept_move=True)
    files = files_of(packed(book))
    assert "Годината не е затворена." in text_of(files["00-summary.pdf"])
    assert set(column(files["classes.xlsx"], "class")) == {"П", "Ј", "Д"}
    for name in ("workings/largest-1.xlsx", "workings/sample-01.xlsx"):
        sheet = load_workbook(io.BytesIO(files[name])).worksheets[1]
        assert any(cell.data_type == "f" for cell in sheet["B"])


def test_the_command_signs_and_exits_with_1_where_a_tie_out_fails(new_book, feeledger, tmp_path):
    book, key, output = bank_fund.launched(new_book(**TERMS)), tmp_path / "key", tmp_path / "a.zip"
    book.post(bank_fund.statement())
    later = bank.statement(bank.entry("2024-02-20", "-15.00", "B9"), opening="5400.00")
    book.post(in_memory(later, "later.xml"))
    subprocess.run([program("ssh-keygen"), "-qt", "ed25519", "-N", "", "-f", key], check=True)
    outcome = feeledger("year-end", book.path, 2024, "-o", output, "--sign", key)
    assert (outcome.status, outcome.out.count("DIFFERS by 45.00")) == (1, 1)
    zipfile.ZipFile(output).extractall(tmp_path)
    assert text_of(tmp_path / "00-summary.pdf").count("Does not hold") == 1
    (tmp_path / "allowed").write_text(f"anna {key.with_suffix('.pub').read_text()}")
    checked = book.verify(tmp_path / "checkpoint.json", signers=tmp_path / "allowed")
    assert checked.signed_by == "anna"


def test_a_book_that_fails_verification_gets_no_file(book, tmp_path):
    book.post(events("2024-12-31 subscription ANNA 100.00"))
    tamper(book, "UPDATE log SET recorded_at = '2001' WHERE seq = 2", rehash=True)
    with pytest.raises(Refused):
        book.year_end(2024, tmp_path / "year.zip")
    assert list(tmp_path.glob("*year.zip*")) == []


def run_script(folder, files, lines, *arguments):
    """Runs it from another folder, with no packages, and with Windows' usual encoding."""
    for name in ("check_log.py", "checkpoint.json"):
        (folder / name).write_bytes(files[name])
    (folder / "log.jsonl").write_bytes(b"".join(lines))
    command = [sys.executable, "-S", "-X", "utf8=0", folder / "check_log.py", *arguments]
    plain = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "cp1252"}
    return subprocess.run(command, capture_output=True, text=True, env=plain)


def rechained(lines):
    previous = "0" * 64
    for row in map(json.loads, lines):
        columns = [str(value) for name, value in row.items() if name not in ("format", "hash")]
        previous = hashlib.sha256("\n".join([previous, *columns]).encode()).hexdigest()
        yield json.dumps(row | {"hash": previous}).encode() + b"\n"


def altered(lines):
    return [line.replace(b"1100.00", b"1900.00") for line in lines]


FORGERIES = {
    "an amount altered": (altered, "was altered"),
    "a row removed": (lambda lines: lines[:3] + lines[4:], "line 4 was altered"),
    "the start cut": (lambda lines: lines[1:], "line 1 was altered"),
    "the end cut": (lambda lines: lines[:-1], "and the checkpoint"),
    "cut within a row": (lambda lines: [*lines[:-1], lines[-1][:50]], "was altered"),
    "emptied": (lambda lines: [], "has 0 events"),
    "reordered": (lambda lines: [lines[0], lines[2], lines[1], *lines[3:]], "line 2 was altered"),
    "a row repeated": (lambda lines: [*lines, lines[-1]], "was altered"),
    "a second value": (lambda lines: [b'{"event": "x", ' + lines[0][1:], *lines[1:]], "line 1"),
    "altered and hashed again": (lambda lines: rechained(altered(lines)), "was rewritten"),
}


@pytest.mark.parametrize(("forge", "said"), FORGERIES.values(), ids=FORGERIES)
def test_the_script_fails_on_a_forged_log(files, tmp_path, forge, said):
    done = run_script(tmp_path, files, forge(files["log.jsonl"].splitlines(keepends=True)))
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("FAILED")
    assert said in done.stderr


def test_the_script_passes_the_true_log_and_checks_an_earlier_checkpoint(fund, files, tmp_path):
    ast.parse(files["check_log.py"].decode("ascii"), feature_version=(3, 8))
    lines, kept = [files["log.jsonl"].replace(b"\n", b"\r\n")], tmp_path / "kept.json"
    kept.write_text(fund.checkpoint(1).to_json(), encoding="utf-16")  # as PowerShell saves it
    done = run_script(tmp_path, files, lines, kept)
    assert (done.returncode, fund.position().hash in done.stdout) == (0, True)
    kept.write_text(json.dumps({"seq": 1, "hash": "f" * 64}))
    assert "not have the checkpoint of event 1" in run_script(tmp_path, files, lines, kept).stderr
