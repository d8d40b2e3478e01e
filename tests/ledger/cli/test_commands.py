import os
import pty
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest
import typer

from ledger import Ledger
from ledger.cli import app
from tests.support import FIXTURES, ROOT, events

COMMANDS = sorted(typer.main.get_command(app).commands)
DAILY = FIXTURES / "daily"


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, check=False, **{"capture_output": True, "text": True} | options)


MAIN = "from ledger.cli import main; main()"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_a_method_and_docs(name, feeledger):
    assert f"  feeledger {name}" in feeledger(name, "--help").out
    assert callable(getattr(Ledger, name.replace("-", "_")))
    assert f"`{name} " in (ROOT / "docs" / "commands.md").read_text()


def test_results_go_to_standard_output_and_notices_to_standard_error(book, feeledger, tmp_path):
    lines = (DAILY / "events.csv").read_text().splitlines()
    (tmp_path / "june.csv").write_text("\n".join(lines[:9]))
    outcome = feeledger("post", book.path, tmp_path / "june.csv")
    assert outcome.out.startswith(
        "Added 8 rows; skipped 0 duplicates.\nOrders: 4 dealt, 0 pending."
    )
    assert outcome.err.startswith("Note: No weekday is left in 2024-06.")
    closed = feeledger("close", book.path, "2024-06").out
    assert "2024-06 2024-06-28 1,108.68 7,338.36 103.8328" in " ".join(closed.split())


def test_a_refusal_exits_2_and_names_file_row_field_and_value(book, feeledger, tmp_path):
    (file := tmp_path / "day.csv").write_text(
        "date,type,investor,amount\n2024-01-31,subscription,A,-5\n"
    )
    outcome = feeledger("post", book.path, file)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"Refused: {file}, row 2, amount '-5': ")


@pytest.mark.parametrize(
    "arguments",
    [
        ["balances", "--as-of", "2024-13"],
        ["fees", "--format", "csv", "--from", "2024-07", "--to", "2024-06"],
        ["fees", "--format", "csv", "--investor", "NOBODY"],
        ["report", "cz"],
        ["post", "-", "--set", "type"],
        ["export", "--as-of", "2024-06"],
        ["prices", "-o", "prices.pdf"],
        ["prices", "-o", "prices.xlsx", "--format", "csv"],
        ["prices", "-o", "/nowhere/prices.csv"],
    ],
)
def test_a_bad_argument_is_refused_before_any_output(book, feeledger, arguments):
    outcome = feeledger(arguments[0], book.path, *arguments[1:])
    assert (outcome.status, outcome.out, outcome.err[:9]) == (2, "", "Refused: ")


def test_a_restatement_is_summarised_when_refused_tried_and_made(book, feeledger, tmp_path):
    book.post(DAILY / "events.csv")
    (file := tmp_path / "fix.csv").write_text(
        "date,type,amount,replaces\n2024-07-09,valuation,1400000,E10"
    )
    attempts = [[], ["--restate", "typo", "--dry-run"], ["--restate", "typo"]]
    outcomes = [feeledger("post", book.path, file, *flags) for flags in attempts]
    outcomes.append(feeledger("diff", book.path, "--known-at", 13))
    assert [outcome.status for outcome in outcomes] == [2, 0, 0, 0]
    summary = outcomes[0].out[outcomes[0].out.index("Deals whose cash") :]
    assert "530,483.69" in summary
    assert all(summary in outcome.out for outcome in outcomes)


def test_standard_input_can_be_posted(book):
    done = python(MAIN, "post", book.path, "-", input=(DAILY / "events.csv").read_text())
    assert (done.returncode, book.log()[-1].source_file) == (0, "<stdin>")


def test_a_closed_pipe_ends_quietly(demo_book):
    reader, writer = os.pipe()
    os.close(reader)
    done = python(
        MAIN, "log", demo_book, capture_output=False, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
def test_a_post_whose_receipt_cannot_be_printed_is_not_called_refused(book):
    with Path("/dev/full").open("w") as full:
        options = {"capture_output": False, "stdout": full, "stderr": subprocess.PIPE}
        done = python(MAIN, "post", book.path, DAILY / "events.csv", **options)
    assert (done.returncode, book.position().seq) == (0, 13)
    assert "The book was written" in done.stderr


def test_closed_standard_streams_do_not_fail_a_verification(book):
    code = "from ledger.__main__ import run; run()"
    assert python(code, "verify", book.path, preexec_fn=lambda: os.close(1)).returncode == 0


@pytest.mark.parametrize("command", [["status"], ["init", "--terms", DAILY / "terms.toml"]])
def test_a_name_too_long_for_the_disk_is_refused(feeledger, tmp_path, command):
    assert feeledger(command[0], tmp_path / ("x" * 300), *command[1:]).status == 2


def test_long_work_shows_a_bar_only_on_a_terminal(book):
    book.post(DAILY / "events.csv")
    impatient = f"from ledger.cli import terminal; terminal.QUIET_SECONDS = 0; {MAIN}"
    assert python(impatient, "checkpoint", book.path).stderr == ""
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    options = {"stdout": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    done = python(impatient, "checkpoint", book.path, capture_output=False, **options)
    assert done.stdout == book.checkpoint().to_json()
    assert b"Replaying" in os.read(screen, 65536)
    os.close(screen), os.close(terminal)


def test_the_demo_can_be_run_again_and_keeps_what_was_tried(feeledger, tmp_path):
    first = feeledger("demo", tmp_path)
    suggested = [
        line.split()[1:] for line in first.out.splitlines() if line.startswith("  feeledger")
    ]
    tried = [feeledger(*arguments).status for arguments in suggested if arguments[0] != "serve"]
    assert tried == [0] * max(len(tried), 5)
    assert "to 2026-01-02" in " ".join(feeledger("demo", tmp_path).out.split())


def test_the_demo_s_unit_fund_invests_what_its_bank_statement_shows(feeledger, demo_book):
    book = demo_book.parent / "units" / "fund.db"
    lines = feeledger("bank", book, "--format", "csv").rows
    parcels = feeledger("parcels", book, "--investor", "SAMPLE-02", "--format", "csv").rows
    assert [line["status"] for line in lines] == ["matched"] * 7
    assert [parcel["cost"] for parcel in parcels] == ["100.00"] * 3


@pytest.mark.parametrize("command", ["balances", "deals", "classes", "gains", "parcels"])
def test_a_unit_fund_s_table_keeps_its_units_in_100_columns(command, feeledger, demo_book):
    lines = feeledger(command, demo_book.parent / "units" / "fund.db").out.splitlines()
    heading = next(above for above, line in pairwise(lines) if line.startswith("--"))
    assert "Units" in heading
    assert max(map(len, lines)) <= 100


def test_the_demo_leaves_another_fund_s_book_alone(feeledger, tmp_path):
    feeledger("init", tmp_path / "fund.db", "--terms", DAILY / "terms.toml")
    assert feeledger("demo", tmp_path).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["fund.db"]


def test_a_quick_command_loads_no_heavy_library(book):
    code = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {MAIN}"
    loaded = set(python(code, "status", book.path).stdout.split())
    assert "pydantic" in loaded
    assert not loaded & {
        "babel",
        "rich.console",
        "distributed",
        "psycopg",
        "python_calamine",
        "xlsxwriter",
        "typst",
        "matplotlib",
        "fastapi",
        "sqlite_utils",
    }


def test_a_shadowing_events_package_is_named(tmp_path):
    (tmp_path / "events.py").touch()
    assert (
        f"shadowed by another, at {tmp_path / 'events.py'}"
        in python("import ledger", cwd=tmp_path).stderr
    )


def test_a_long_explanation_is_given_once_for_a_run_of_rows(book, feeledger, tmp_path):
    (file := tmp_path / "day.csv").write_text(
        "date,type,amount\n2024-01-30,cena,1\n2024-01-31,cena,2\n"
    )
    _, first, second = feeledger("post", book.path, file).err.splitlines()
    assert "--translate" in first
    assert second.endswith("row 3, type 'cena': as above.")


def test_an_order_without_an_amount_is_told_how_to_give_units(book, feeledger, tmp_path):
    (file := tmp_path / "day.csv").write_text(
        "date,type,investor,amount,Pieces\n2024-01-31,redemption,A,,5\n"
    )
    assert "--map units=HEADING" in feeledger("post", book.path, file).err


def test_an_amendment_repeats_no_caution_of_the_terms_before_it(book, feeledger):
    def notes(start, setting):
        return feeledger("amend", book.path, "--from", start, "--set", setting).err

    assert "only_on_gains" in notes("2024-01-01", "benchmark=X")
    assert notes("2024-02-01", "max_move=10%") == (
        "Note: The amendment changes max_move from 20% to 10%.\n"
    )


def test_long_refs_go_under_an_explanation_and_short_ones_beside_it(new_book, feeledger):
    def valuation_line(ref):
        (book := new_book()).post(
            events(f"2023-12-31 subscription A 100 ref=S\n2024-01-31 valuation 101 ref={ref}")
        )
        lines = feeledger("explain", book.path, "A").out.splitlines()
        return next(line for line in lines if line.startswith("valuation")), lines

    assert valuation_line("V-1")[0].endswith("V-1")
    line, lines = valuation_line(ref := "V" * 27)
    assert f"{line.split()[-1]} {ref}" in lines


@pytest.mark.parametrize(
    ("command", "name", "proper"),
    [
        (["statement", "A"], "out.xlsx", ".pdf"),
        (["export"], "out.xlsx", "plain text"),
        (["terms"], "out.PDF", "plain text"),
    ],
)
def test_no_file_is_written_under_another_format_s_extension(
    book, feeledger, tmp_path, command, name, proper
):
    book.post(events("2023-12-31 subscription A 100"))
    (folder := tmp_path / "out").mkdir()
    outcome = feeledger(command[0], book.path, *command[1:], "-o", folder / name)
    assert (outcome.status, list(folder.iterdir())) == (2, [])
    assert proper in outcome.err.split("its format")[1]


def test_a_checkpoint_named_xlsx_is_a_workbook(book, feeledger, tmp_path):
    assert feeledger("checkpoint", book.path, "-o", tmp_path / "c.xlsx").status == 0
    assert (tmp_path / "c.xlsx").read_bytes().startswith(b"PK")
