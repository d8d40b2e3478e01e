import sqlite3
from contextlib import closing

import pytest

from ledger import Refused
from projections.engine.fees import formula
from tests.support import FIXTURES, events
from tests.tampering import tamper


@pytest.fixture
def fund(book):
    book.post(FIXTURES / "daily" / "events.csv")
    return book


def found(book, checkpoint=None):
    return [(finding.check, finding.seq) for finding in book.verify(checkpoint).findings]


EDIT = "UPDATE log SET event = replace(event, '1441000', '1451000') WHERE seq = 9"


def test_an_honest_book_verifies_against_an_earlier_checkpoint(fund):
    checkpoint = fund.checkpoint()
    fund.post(events("2024-06-28 valuation 1400000 replaces=E08"), restate="typo")
    result = fund.verify(checkpoint)
    assert (result.ok, result.seq, result.valuation_days) == (True, 14, 7)


@pytest.mark.parametrize(
    "column",
    [
        "ref",
        "recorded_at",
        "posted_by",
        "batch",
        "source_file",
        "source_sha256",
        "source_row",
        "restatement",
        "accepted_move",
        "event",
        "hash",
    ],
)
def test_an_edit_to_any_column_is_located(fund, column):
    change = "+ 1" if column in ("batch", "source_row", "accepted_move") else "|| '1'"
    tamper(fund, f"UPDATE log SET {column} = {column} {change} WHERE seq = 6")
    assert found(fund)[0] == ("chain", 6)


@pytest.mark.parametrize(
    ("script", "seq", "said"),
    [
        ("DELETE FROM log WHERE seq = 5", 5, "event 5 was removed"),
        ("DELETE FROM log WHERE seq < 4", 1, "events 1 to 3 were removed"),
        (
            "UPDATE log SET seq = 99 WHERE seq = 4; UPDATE log SET seq = 4 WHERE seq = 5;"
            "UPDATE log SET seq = 5 WHERE seq = 99",
            *(4, "(E04) does not match its hash"),
        ),
        (
            "UPDATE log SET seq = -seq WHERE seq > 7; UPDATE log SET seq = 1 - seq WHERE seq < 0;"
            "INSERT INTO log SELECT 8, 'NEW', recorded_at, '', 2, '', '', 0, '', 0, event, hash "
            "FROM log WHERE seq = 7",
            *(8, "(NEW) does not match its hash"),
        ),
        (
            "INSERT INTO log SELECT 0, 'NEW', '', '', 2, '', '', 0, '', 0, event, hash "
            "FROM log WHERE seq = 7",
            0,
            "inserted",
        ),
    ],
)
def test_a_removed_inserted_or_reordered_row_is_located(fund, script, seq, said):
    tamper(fund, script)
    first = fund.verify().findings[0]
    assert (first.check, first.seq, said in first.message) == ("chain", seq, True)


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("", "log_no_delete is missing"),
        (
            "CREATE TRIGGER log_no_delete BEFORE DELETE ON log BEGIN SELECT 1; END",
            "log_no_delete is altered",
        ),
    ],
)
@pytest.mark.file_only
def test_a_missing_or_gutted_trigger_is_found_and_stops_posting(fund, script, said):
    with closing(sqlite3.connect(fund.path)) as connection:
        connection.executescript(f"DROP TRIGGER log_no_delete; {script}")
    assert [finding.message for finding in fund.verify().findings] == [f"the trigger {said}"]
    with pytest.raises(Refused, match=said):
        fund.post(events("2024-07-10 valuation 935000"))


@pytest.mark.parametrize(
    ("script", "rehash"), [("DELETE FROM log WHERE seq > 11", False), (EDIT, True)]
)
def test_only_a_checkpoint_shows_a_cut_tail_or_a_rewritten_chain(fund, script, rehash):
    checkpoint = fund.checkpoint()
    tamper(fund, script, rehash=rehash)
    assert found(fund) == []
    assert found(fund, checkpoint) == [("checkpoint", 13)]


def test_a_checkpoint_shows_an_engine_that_now_computes_other_figures(fund, monkeypatch):
    checkpoint = fund.checkpoint()
    monkeypatch.setattr(formula, "compounded", lambda yearly, age: 0)
    first = fund.verify(checkpoint).findings[0]
    assert (first.check, "other final figures" in first.message) == ("checkpoint", True)


def test_figures_are_not_read_from_a_broken_chain(fund):
    true_fees = fund.fees()
    tamper(fund, EDIT)
    assert fund.fees() == true_fees  # stored before the edit
    fund._history.log.database.cache_path.unlink()
    for read in (fund.fees, fund.checkpoint, fund.log):
        with pytest.raises(Refused, match="broken at event 9"):
            read()


@pytest.mark.file_only
def test_a_row_that_is_not_text_is_located(fund):
    tamper(fund, "UPDATE log SET event = CAST(x'ff' AS TEXT) WHERE seq = 7")
    assert found(fund)[0] == ("chain", 7)


@pytest.mark.file_only
def test_verify_writes_nothing_and_exits_1_on_a_finding(fund, feeledger, tmp_path):
    kept = tmp_path / "kept.json"
    feeledger("checkpoint", fund.path, "-o", kept)
    (tmp_path / f"{fund.path.name}.cache").unlink()
    fund.path.chmod(0o444)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert feeledger("verify", fund.path, "--checkpoint", kept).status == 0
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    fund.path.chmod(0o644)
    tamper(fund, EDIT)
    outcome = feeledger("verify", fund.path, "--format", "csv")
    assert (outcome.status, outcome.rows[0]["seq"]) == (1, "9")


@pytest.mark.parametrize(
    "content", ["", "[]", '{"seq": 13}', '{"seq": "x", "hash": "", "digest": ""}']
)
def test_a_file_that_is_no_checkpoint_is_refused(fund, tmp_path, content):
    (tmp_path / "kept.json").write_text(content)
    with pytest.raises(Refused, match="not a checkpoint"):
        fund.verify(tmp_path / "kept.json")


def test_a_checkpoint_lists_the_posts_that_changed_its_figures_and_no_others(
    book, feeledger, tmp_path
):
    book.post(
        events("""
        2023-12-31 subscription ANNA 1000
        2024-01-31 valuation 1010 ref=JAN
        2024-02-29 valuation 1020 ref=FEB
        2024-03-05 valuation 1020 ref=MAR""")
    )
    kept = tmp_path / "kept.json"
    kept.write_text(book.checkpoint().to_json())
    book.post(events("2024-03-06 valuation 1021\n2024-01-15 expense 1 audit"))
    book.post(events("2024-03-05 valuation 1019 replaces=MAR"), restate="an open period")
    book.post(events("2024-02-29 valuation 1030 ref=FEB2 replaces=FEB"), restate="a bond")
    book.post(events("2024-02-29 valuation 1020 replaces=FEB2"), restate="and back")
    book.void("JAN", "never valued")
    result = book.verify(kept)
    assert result.ok
    assert [(post.seq, str(post.changed_from), post.reason) for post in result.restatements] == [
        (9, "2024-02-29", "a bond"),
        (10, "2024-02-29", "and back"),
        (11, "2024-01-31", "never valued"),
    ]
    assert "a bond" in feeledger("verify", book.path, "--checkpoint", kept).out
    as_csv = feeledger("verify", book.path, "--checkpoint", kept, "--format", "csv")
    assert (as_csv.status, as_csv.rows, "a bond" in as_csv.err) == (0, [], True)


def test_a_change_to_checkpointed_figures_is_listed_though_it_has_no_reason(book):
    book.post(events("2023-12-31 subscription ANNA 1000\n2024-01-31 valuation 1010"))
    checkpoint = book.checkpoint()
    book.post(events("2024-01-31 subscription BORIS 5\n2024-01-31 subscription CYRIL 5"))
    (post,) = book.verify(checkpoint).restatements
    assert (post.first_seq, post.seq, post.reason) == (4, 5, "")
