import datetime as dt
import shutil
from pathlib import Path

import pytest
from attrs import evolve

from ledger.store import cache, history
from tests.support import FIXTURES, events, read_csv

JUNE = [
    row["post_fee_nav"]
    for row in read_csv((FIXTURES / "monthly" / "expected-fees.csv").read_text())[-2:]
]


@pytest.fixture
def fund(new_book):
    book = new_book(valuation_basis="after_dealing")
    book.post(FIXTURES / "monthly" / "events.csv")
    return book


def cache_of(book):
    return Path(f"{book.path}.cache")


def latest(book):
    return [str(row.post_fee_nav) for row in book.balances()]


def events_read_by(work, monkeypatch):
    read, decode = [], history.from_stored
    monkeypatch.setattr(history, "from_stored", lambda texts: read.extend(texts) or decode(texts))
    work()
    return len(read)


def test_a_cached_book_reads_only_the_last_period(fund, monkeypatch):
    assert events_read_by(fund.balances, monkeypatch) == 2
    cache_of(fund).unlink()
    assert events_read_by(fund.balances, monkeypatch) == 14
    assert (
        events_read_by(lambda: fund.post(events("2024-07-01 valuation 1526000")), monkeypatch) == 2
    )


def test_another_engine_s_snapshots_are_not_used(fund, monkeypatch):
    monkeypatch.setattr(cache, "engine_version", lambda: "next")
    assert events_read_by(fund.balances, monkeypatch) == 14


def garbled(path):
    path.write_bytes(path.read_bytes().replace(b"108198389", b"108198380"))


def as_a_folder(path):
    path.unlink()
    path.mkdir()


@pytest.mark.parametrize(
    "spoil",
    [
        Path.unlink,
        garbled,
        as_a_folder,
        lambda path: path.write_bytes(b"junk" * 999),
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
    ],
)
def test_a_spoiled_cache_costs_only_time(fund, spoil):
    spoil(cache_of(fund))
    assert latest(fund) == latest(fund) == JUNE
    assert fund.verify().ok
    assert fund.post(events("2024-07-01 valuation 1526000")).added == 1


def test_a_garbled_snapshot_is_replaced(fund, monkeypatch):
    garbled(cache_of(fund))
    fund.balances()
    assert events_read_by(fund.balances, monkeypatch) == 2


def test_another_book_s_cache_is_not_used(fund, new_book):
    other = new_book(valuation_basis="after_dealing", management_fee="2%")
    other.post(FIXTURES / "monthly" / "events.csv")
    shutil.copy(cache_of(other), cache_of(fund))
    assert latest(fund) == JUNE != latest(other)


def test_a_book_that_lies_where_the_cache_would_is_left_alone(fund, book):
    shutil.copy(book.path, cache_of(fund))
    assert latest(fund) == JUNE
    assert cache_of(fund).read_bytes() == book.path.read_bytes()


def test_a_cache_that_missed_a_correction_is_not_used(fund):
    stale = cache_of(fund).read_bytes()
    fund.void("E09", "bounced")
    expected = latest(fund)
    cache_of(fund).write_bytes(stale)
    assert latest(fund) == expected != JUNE
    assert fund.verify().ok


def test_the_cache_is_no_more_readable_than_the_book(fund):
    cache_of(fund).unlink()
    fund.path.chmod(0o600)
    fund.balances()
    assert cache_of(fund).stat().st_mode & 0o777 == 0o600


def test_verify_trusts_no_cache_and_reports_one_that_disagrees(fund):
    store = fund._history.cache
    may = next(store.before(dt.date(2024, 6, 1)))
    forged = may._replace(carried=evolve(may.carried, balances={"ANNA": 1, "BORIS": 149258870}))
    cache_of(fund).unlink()
    store.save([forged], dt.date.min, dt.date.max)
    assert latest(fund) != JUNE
    assert [str(row.post_fee_nav) for row in fund.balances(known_at=13)] != latest(fund)
    findings = fund.verify().findings
    assert {finding.check for finding in findings} == {"cache"}
    assert "on 2024-05-31; delete" in findings[-1].message


def test_a_withdrawn_event_makes_no_sound_cache_look_wrong(fund):
    fund.post(events("2024-07-05 valuation 1526000 ref=V"))
    fund.void("V", "wrong")
    fund.post(events("2024-07-31 valuation 1526000"))
    assert fund.verify().ok


def test_a_cut_off_does_not_hide_the_last_fee_day(new_book):
    book = new_book(cut_off="12:00", time_zone="Europe/Prague")
    book.post(events("2023-12-31 subscription ANNA 1200.00\n2024-01-31 valuation 1200.00"))
    assert [str(row.post_fee_nav) for row in book.balances()] == ["1199.00"]
