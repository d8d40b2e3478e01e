"""What the log promises, wherever it is kept."""

import hashlib
import io
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

from ledger import Ledger, Refused
from ledger.store.log.event_log import Log
from ledger.store.log.verified_books import was_verified
from tests.support import FIXTURES, events, terms_of
from tests.tampering import as_stored, connected, tamper

LAUNCH = events("2023-12-31 subscription ANNA 1000\n2024-01-31 valuation 1000")
OF_FORMAT_TWO = events("2024-01-31 index 101.5 name=PX")


def export_of(book):
    book.export(file := io.BytesIO())
    return file.getvalue()


def test_each_hash_covers_the_one_before_and_every_stored_column(book):
    book.post(LAUNCH[0] | {"note": 'tab\t, \\N, "quoted", \0, %s, ? and ž'}, LAUNCH[1])
    previous = "0" * 64
    with connected(book.path) as plain:
        for *columns, stored in plain.execute("SELECT * FROM log ORDER BY seq").fetchall():
            lines = "\n".join([previous, *map(str, columns)])
            assert stored == hashlib.sha256(lines.encode()).hexdigest()
            previous = stored
    assert (columns[0], book.position().hash) == (3, previous)
    assert book.log()[1].event.note == 'tab\t, \\N, "quoted", \0, %s, ? and ž'


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE log SET event = '{}' WHERE seq = 2",
        "DELETE FROM log WHERE seq = 3",
        "INSERT INTO log SELECT 9, 'R', '', '', 0, '', '', 0, '', 0, event, hash FROM log LIMIT 1",
    ],
)
def test_even_its_owner_can_only_append(book, sql):
    book.post(LAUNCH)
    with connected(book.path) as plain, pytest.raises(Exception, match="append-only"):
        plain.execute(sql)


def test_a_book_moves_in_and_out_with_every_byte_and_its_checkpoint(store, tmp_path):
    released = FIXTURES / "format-1"
    with Ledger.restore(store(), released / "export.jsonl") as moved:
        assert moved.verify(released / "checkpoint.json").ok
        assert export_of(moved) == (released / "export.jsonl").read_bytes()
        with Ledger.open(shutil.copy(released / "fund.db", tmp_path)) as original:
            assert moved.fees() == original.fees()
        moved.post(OF_FORMAT_TWO[0] | {"date": "2030-01-01"})
        with Ledger.restore(tmp_path / "back.db", io.BytesIO(export_of(moved))) as back:
            assert export_of(back) == export_of(moved)
            assert back.verify(moved.checkpoint()).ok


def test_a_failed_restore_leaves_no_book_and_none_is_ever_overwritten(book, store):
    place, export = store(), export_of(book)
    with pytest.raises(Refused, match="not a whole row"):
        Ledger.restore(place, io.BytesIO(export + b"{"))
    with pytest.raises(Refused, match="no book here"):
        Ledger.open(place)
    with pytest.raises(Refused, match="already exists"):
        Ledger.create(book.path, terms_of(name="Another"))
    assert export_of(book) == export


def test_the_format_moves_with_the_post_that_needs_it_and_not_with_a_dry_run(book):
    book.post(LAUNCH)
    book.post(OF_FORMAT_TWO, dry_run=True)
    assert book._history.log.format() == 1
    book.post(OF_FORMAT_TWO)
    assert book._history.log.format() == 2


def test_the_fingerprint_is_kept_by_reading_and_changed_by_an_edit(book):
    book.post(LAUNCH)
    log = book._history.log
    left = log.database.fingerprint()
    assert was_verified(log.path, left)
    book.verify()
    assert log.database.fingerprint() == left is not None
    tamper(book, "UPDATE log SET posted_by = 'x' WHERE seq = 2")
    assert log.database.fingerprint() != left


def test_rows_come_as_plain_tuples(book):
    book.post(LAUNCH)
    assert book._history.log.columns(["seq", "batch"], 2, 9) == [(2, 2), (3, 2)]


def test_racing_writers_queue_and_cannot_overdraw_an_account(book):
    book.post(LAUNCH)
    together = Barrier(6)

    def redeem(number):
        with Ledger.open(book.path) as own:
            together.wait()
            try:
                return own.post(events(f"2024-01-31 redemption ANNA 300 ref=R{number}")).added
            except Refused as refused:
                return "ANNA has only 99.17" in str(refused) and "overdrawn"

    with ThreadPoolExecutor(6) as racers:
        outcomes = list(racers.map(redeem, range(6)))
    assert sorted(outcomes, key=str) == [1, 1, 1, *["overdrawn"] * 3]
    assert book.verify().ok


def test_the_viewer_shows_the_book(book):
    from tests.ledger.web.support import serving

    book.post(LAUNCH)
    with serving(book.path) as viewer:
        assert "999.17" in viewer.get("/").text
        assert viewer.get("/api/verify").status_code == 200


MONTHS = "\n".join(f"2024-{month:02}-28 valuation 1000" for month in range(2, 6))
NEXT_DAY = events("2024-06-03 valuation 1000")


@pytest.mark.parametrize(
    ("script", "seq"),
    [
        ("UPDATE log SET posted_by = 'someone else' WHERE seq = 3", 3),
        ("DELETE FROM log WHERE seq = 3", 3),
        (
            "INSERT INTO log VALUES (0, 'R', '', '', 0, '', '', 0, '', 0, '{}', '')",
            0,
        ),
    ],
)
def test_nothing_is_added_to_a_chain_that_is_broken_far_back(book, script, seq):
    book.post(LAUNCH, events(MONTHS))
    tamper(book, script)
    before = as_stored(book)
    with pytest.raises(Refused, match=f"the hash chain is broken at event {seq}"):
        book.post(NEXT_DAY)
    assert as_stored(book) == before


def test_the_whole_chain_is_checked_only_when_someone_may_have_changed_it(book, monkeypatch):
    book.post(LAUNCH, events(MONTHS))
    checked, check = [], Log.checked_events
    monkeypatch.setattr(Log, "checked_events", lambda *a: checked.append(a[1:]) or check(*a))
    log = book._history.log
    log.check_chain()
    assert checked == []

    with monkeypatch.context() as colleague, Ledger.open(book.path) as theirs:
        colleague.setenv("FEELEDGER_HOME", os.environ["FEELEDGER_HOME"] + "-colleague")
        theirs.post(NEXT_DAY)
    checked.clear()
    log.check_chain()
    log.check_chain()
    # A server chains each row itself, and lets nobody change an earlier one unnoticed.
    assert checked == ([(1, 8)] if isinstance(book.path, Path) else [])
