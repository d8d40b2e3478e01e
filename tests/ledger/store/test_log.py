import hashlib
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from ledger import Ledger, Refused
from ledger.store.log import sqlite_file
from tests.support import FIXTURES, events, terms_of


@pytest.fixture
def connection(book):
    book.post(FIXTURES / "daily" / "events.csv")
    with closing(sqlite3.connect(book.path, isolation_level=None)) as plain:
        yield plain


def copy_of(seq, as_seq, ref):
    columns = f"{as_seq}, {ref}, '', '', 0, '', '', 0, '', 0, event, hash"
    return f"INTO log SELECT {columns} FROM log WHERE seq = {seq}"


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE log SET event = '{}' WHERE seq = 2",
        "DELETE FROM log WHERE seq = 13",
        "DELETE FROM log",
        f"REPLACE {copy_of(2, 2, 'hash')}",
        f"REPLACE {copy_of(2, 14, 'ref')}",
        f"INSERT {copy_of(2, 15, 'hash')}",
        f"INSERT {copy_of(2, 0, 'hash')}",
    ],
)
def test_the_log_can_only_be_appended_to(connection, sql):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        connection.execute(sql)


def test_each_event_records_who_posted_it_and_from_where(book, monkeypatch):
    monkeypatch.setenv("FEELEDGER_USER", "back\noffice")
    source = FIXTURES / "daily" / "events.csv"
    book.post(source)
    entry = book.log()[-1]
    assert (entry.posted_by, entry.batch, entry.source_file, entry.source_row) == (
        "back office",
        2,
        "events.csv",
        13,
    )
    assert entry.source_sha256 == hashlib.sha256(source.read_bytes()).hexdigest()


def test_a_book_stays_one_file_even_if_another_tool_turned_on_wal(book, connection):
    connection.execute("PRAGMA journal_mode = WAL")
    connection.close()
    book.post(events("2024-07-10 valuation 935000"))
    assert {path.suffix for path in book.path.parent.iterdir()} == {".db", ".cache"}


def test_a_newer_format_is_refused(book, connection):
    connection.execute("PRAGMA user_version = 4")
    with pytest.raises(Refused, match=r"format 4.*Upgrade"):
        Ledger.open(book.path)


def test_a_mistyped_path_creates_nothing(tmp_path):
    with pytest.raises(Refused, match="no book here"):
        Ledger.open(tmp_path / "fnud.db")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("content", [b"", b"date,type,amount\n" * 100, None])
def test_a_foreign_file_is_neither_opened_nor_overwritten(tmp_path, content):
    path = tmp_path / "other.db"
    if content is None:
        with closing(sqlite3.connect(path)) as other:
            other.executescript("CREATE TABLE log (seq); PRAGMA user_version = 1")
    else:
        path.write_bytes(content)
    before = path.read_bytes()
    with pytest.raises(Refused, match="not a feeledger book"):
        Ledger.open(path)
    with pytest.raises(Refused, match="already exists"):
        Ledger.create(path, terms_of())
    assert path.read_bytes() == before


def test_a_failed_init_leaves_no_file(tmp_path):
    with pytest.raises(Refused, match="percent sign"):
        Ledger.create(tmp_path / "fund.db", terms_of(management_fee=1))
    with pytest.raises(Refused, match="folder exists"):
        Ledger.create(tmp_path / "nowhere" / "fund.db", terms_of())
    assert list(tmp_path.iterdir()) == []


def test_a_path_may_hold_any_character(tmp_path):
    with Ledger.create(tmp_path / "fond č. 1 #2?%41.db", terms_of()) as book:
        book.post(FIXTURES / "daily" / "events.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        book.path.name,
        f"{book.path.name}.cache",
    ]


def test_a_locked_book_says_so_and_then_works_again(book, connection, monkeypatch):
    monkeypatch.setattr(sqlite_file, "LOCK_WAIT_SECONDS", 0.05)
    day = events("2024-07-10 valuation 935000")
    with Ledger.open(book.path) as impatient:
        connection.execute("BEGIN IMMEDIATE")
        assert len(impatient.balances()) == 2
        with pytest.raises(Refused, match="locked by another program"):
            impatient.post(day)
        connection.execute("ROLLBACK")
        assert impatient.post(day).added == 1


def test_a_reader_midway_through_its_rows_blocks_no_post(book, connection, monkeypatch):
    monkeypatch.setattr(sqlite_file, "LOCK_WAIT_SECONDS", 0.05)
    entries = book.iter_log()
    next(entries)
    with Ledger.open(book.path) as writer:
        writer.post(events("2024-07-10 valuation 935000"))
    assert [entry.seq for entry in entries] == list(range(2, 14))


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\office\funds\a b.db"), "file:////office/funds/a%20b.db"),
        (PureWindowsPath(r"C:\funds\#1.db"), "file:///C:/funds/%231.db"),
        (PurePosixPath("/funds/č?.db"), "file:///funds/%C4%8D%3F.db"),
    ],
)
def test_a_path_reaches_sqlite_with_no_host(path, uri):
    assert sqlite_file.sqlite_uri(path, "ro") == f"{uri}?mode=ro"


def test_sqlite_opens_a_path_that_starts_as_a_share_does(book):
    with Ledger.open(f"/{book.path}") as shared:
        assert shared.position() == book.position()


def test_an_old_sqlite_is_not_called_a_damaged_book(book, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 36, 0))
    with pytest.raises(Refused, match=r"needs 3\.37.*not at fault"):
        Ledger.open(book.path)


def test_a_commit_asks_the_drive_itself_to_flush(book):
    book.post(events("2024-01-31 subscription ANNA 5"))
    assert book._history.log._rows("PRAGMA fullfsync") == [(1,)]
