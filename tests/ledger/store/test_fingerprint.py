import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from ledger import Ledger
from ledger.store.log.verified_books import was_verified
from tests.support import events

DAY = events("2023-12-31 subscription ANNA 1000")


@pytest.fixture
def log(book):
    book.post(DAY)
    return book._history.log


def tamper(path):
    with closing(sqlite3.connect(path)) as other:
        other.executescript("DROP TRIGGER log_no_update; UPDATE log SET posted_by = 'x'")


def test_reading_and_a_repeated_post_leave_the_fingerprint_that_the_commit_left(book, log):
    left = log.database.fingerprint()
    assert was_verified(log.path, left)
    book.verify()
    with Ledger.open(book.path) as again:
        again.post(DAY)
        assert again._history.log.database.fingerprint() == left is not None


def test_any_change_to_the_file_changes_the_fingerprint(log, tmp_path):
    seen = [log.database.fingerprint()]
    tamper(log.path)
    seen.append(log.database.fingerprint())
    shutil.copy(log.path, tmp_path / "copy").replace(log.path)
    assert len({*seen, log.database.fingerprint()}) == 3


def test_a_commit_just_after_ours_is_not_taken_for_ours(book, log, monkeypatch):
    from ledger.store.log import file_state

    counter = file_state._change_counter
    with monkeypatch.context() as patch, log.writing():
        patch.setattr(file_state, "_change_counter", lambda *a: tamper(a[0]) or counter(*a))
    assert (fingerprint := log.database.fingerprint())
    assert not was_verified(log.path, fingerprint)


def test_a_write_ahead_log_hides_changes_so_there_is_no_fingerprint(log):
    with closing(sqlite3.connect(log.path)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        assert log.database.fingerprint() is None


def test_taking_the_fingerprint_keeps_the_write_lock(log):
    code = f"import sqlite3; sqlite3.connect({str(log.path)!r}, 0).execute('BEGIN IMMEDIATE')"
    with log.writing():
        assert log.database.fingerprint()
        other = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert b"locked" in other.stderr
