import json

import pytest
import typer

import ledger
from ledger.cli import app
from tests.support import FIXTURES, events

DAILY = FIXTURES / "daily"


@pytest.fixture
def answer(feeledger):
    def run(*arguments):
        outcome = feeledger(*arguments, "--format", "json")
        return outcome.status, json.loads(outcome.out)

    return run


def test_every_writing_command_takes_format():
    commands = typer.main.get_command(app).commands
    for name in {"init", "post", "close", "amend", "void", "restore", "pay", "settle"} & {
        *commands
    }:
        assert any("--format" in parameter.opts for parameter in commands[name].params), name


def test_a_receipt_is_one_json_object(answer, feeledger, tmp_path, store):
    path = store()
    assert answer("init", path, "--terms", DAILY / "terms.toml")[1]["seq"] == 1
    status, tried = answer("post", path, DAILY / "events.csv", "--dry-run")
    assert (status, tried["outcome"], tried["seq"], len(tried["events"])) == (0, "tried", 1, 12)
    status, done = answer("post", path, DAILY / "events.csv")
    assert (status, done["outcome"], done["added"], done["seq"]) == (0, "done", 12, 13)
    assert done["closed"][-1]["performance_fee"] == "7338.36"
    feeledger("export", path, "-o", tmp_path / "log.jsonl")
    assert answer("restore", store(), tmp_path / "log.jsonl")[1]["hash"] == done["hash"]


def test_a_refusal_has_every_problem_as_data(book, answer, tmp_path):
    (file := tmp_path / "day.csv").write_text(
        "date,type,investor,amount\n" + "2024-01-31,subscription,A,-5\n" * 60
    )
    status, refused = answer("post", book.path, file)
    assert (status, refused["outcome"], len(refused["problems"])) == (2, "refused", 60)
    first = refused["problems"][0]
    assert (first["file"], first["row"], first["field"]) == (str(file), 2, "amount")


def test_an_unapproved_restatement_says_who_is_affected(book, answer, tmp_path):
    book.post(DAILY / "events.csv")
    (file := tmp_path / "fix.csv").write_text(
        "date,type,amount,replaces\n2024-07-09,valuation,1400000,E10"
    )
    status, refused = answer("post", book.path, file)
    assert status == 2
    assert "530483.69" in [change["before"] for change in refused["restatement"]["changes"]]


def test_notices_are_in_the_answer(book, answer, tmp_path):
    (file := tmp_path / "june.csv").write_text(
        "\n".join((DAILY / "events.csv").read_text().splitlines()[:9])
    )
    assert answer("post", book.path, file)[1]["notices"][0].startswith("No weekday is left")


@pytest.mark.file_only
def test_the_log_filters_by_restatement_and_poster(book, feeledger, monkeypatch):
    book.post(events("2023-12-31 subscription A 1000\n2024-01-31 valuation 1010 ref=V"))
    monkeypatch.setenv("FEELEDGER_USER", "Night Shift")
    book.post(events("2024-01-31 valuation 1020 replaces=V"), restate="typo")
    book.post(events("2024-02-01 valuation 1020"))

    def listed(*flags):
        return [row["seq"] for row in feeledger("log", book.path, *flags, "--format", "csv").rows]

    assert listed("--restatements") == ["4"]
    assert listed("--posted-by", "night shift") == ["4", "5"]
    assert listed("--posted-by", "nobody", "--restatements") == []


def test_the_type_of_every_result_can_be_imported(book):
    receipt = book.post(DAILY / "events.csv")
    diff = book.diff(2)
    results = [receipt, receipt.closed[0], diff, book.status(), book.position(), book.terms()]
    results += [book.checkpoint(), book.verify(), book.explain("ANNA")[0], book.report("sk")[0]]
    results += [getattr(book, name)()[0] for name in ("fees", "deals", "prices", "nav", "log")]
    for result in results:
        assert getattr(ledger, type(result).__name__) is type(result)
