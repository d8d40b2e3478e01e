import os
import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from attrs import evolve

from ledger import Refused
from ledger.store import history, signing
from ledger.store.cache.view_cache import STATE
from projections.engine.columnar.columns import column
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


QUERIES = {
    "prices": lambda book: book.prices(),
    "nav": lambda book: book.nav(),
    "nav of fee days": lambda book: book.nav(fee_days=True),
    "fees": lambda book: book.fees(investor="ANNA"),
    "deals": lambda book: book.deals(investor="BORIS"),
}


@pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)
def test_a_listing_asked_for_again_reads_no_event(fund, query, monkeypatch):
    first, again = query(fund), []
    assert events_read_by(lambda: again.extend(query(fund)), monkeypatch) == 0
    assert again == first != []


def test_the_post_that_ends_a_month_stores_its_views(new_book, monkeypatch):
    book = new_book()
    book.post(events("2024-01-31 subscription ANNA 1000\n2024-02-29 valuation 1010"))
    assert events_read_by(lambda: (book.nav(end="2024-02"), book.fees()[:1]), monkeypatch) == 0


def test_an_old_day_reads_only_its_own_month_however_the_log_is_ordered(fund, monkeypatch):
    in_april = fund.log("2024-04", "2024-04")
    closes_april = fund.log("2024-05", "2024-05")
    read = events_read_by(lambda: fund.balances("2024-04"), monkeypatch)
    assert len(in_april) <= read <= len(in_april) + len(closes_april)


def test_an_earlier_state_starts_from_what_still_holds(fund, monkeypatch):
    before, seq = fund.balances(), fund.position().seq
    fund.post(events("2024-06-28 subscription ANNA 5"), restate="late")
    assert events_read_by(lambda: fund.balances(known_at=seq), monkeypatch) < 6
    assert fund.balances(known_at=seq) == before != fund.balances()


def test_an_investor_whose_balance_has_gone_is_still_known(new_book):
    book = new_book()
    launch = "2024-01-31 subscription ANNA 1000\n2024-01-31 subscription BORIS 0.01"
    falls = [events(f"2024-0{month}-28 valuation 300") for month in range(2, 6)]
    book.post(events(launch), *falls, accept_move=True)
    assert book.balances(investor="BORIS") == book.fees("2024-05", investor="BORIS") == []
    with pytest.raises(Refused, match="no live order names this investor"):
        book.fees(investor="CYRIL")


def test_what_other_code_stored_is_not_used(fund, monkeypatch):
    monkeypatch.setattr(signing, "code_version", lambda: b"next")
    assert events_read_by(fund.balances, monkeypatch) == 14


def test_what_another_user_stored_is_neither_used_nor_dropped(fund, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("FEELEDGER_HOME", str(tmp_path / "colleague"))
        assert events_read_by(fund.balances, patch) == 14
    assert events_read_by(fund.balances, monkeypatch) == 2


def edit(path, sql, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        assert connection.execute(sql, values).rowcount


def garbled(path):
    edit(path, "UPDATE parts SET content = substr(content, 2) WHERE name = 'state'")


def swapped(path):
    """Each part is sound, but stands in another month's place."""
    earliest = "SELECT seal, content FROM parts WHERE name = 'state' ORDER BY rowid LIMIT 1"
    edit(path, f"UPDATE parts SET (seal, content) = ({earliest}) WHERE name = 'state'")


class Planted:
    def __reduce__(self):
        return pytest.fail, ("an unsealed part was unpacked",)


def planted(path):
    edit(path, "UPDATE parts SET content = ?", pickle.dumps(Planted()))


def as_a_folder(path):
    path.unlink()
    path.mkdir()


@pytest.mark.parametrize(
    "spoil",
    [
        Path.unlink,
        garbled,
        swapped,
        planted,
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


def test_a_garbled_state_is_replaced(fund, monkeypatch):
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


@pytest.mark.skipif(os.name != "posix", reason="Windows gives a file its folder's permissions")
def test_the_cache_follows_the_book_s_permissions(fund):
    for mode in (0o664, 0o600, 0o640):
        fund.path.chmod(mode)
        fund.prices()
        assert cache_of(fund).stat().st_mode & 0o777 == mode


def forged_state(state):
    columns = evolve(state.stakes.columns, balances=column([1, state.value - 1]))
    return evolve(state, stakes=evolve(state.stakes, columns=columns))


def forged_prices(days):
    return [(date, day._replace(prices={"": 1})) for date, day in days]


def forged_rows(days):
    days[0][1]._columns.opening_nav[:] += 1
    return days


@pytest.mark.parametrize(
    ("name", "forge"),
    [
        (STATE, forged_state),
        ("prices", forged_prices),
        ("fee rows", forged_rows),
        ("totals", lambda _: []),
    ],
)
def test_verify_trusts_no_cache_and_reports_one_that_disagrees(fund, name, forge):
    fund.nav(), fund.fees()
    head = fund.position()
    view_cache = fund._history.view_cache(head)
    may = view_cache.closed[-2]
    state, forged = view_cache.read(may, STATE), forge(view_cache.read(may, name))
    edit(cache_of(fund), "DELETE FROM parts WHERE key = ? AND name = ?", may.key, name)
    assert fund.verify().ok
    view_cache.read(may, name)
    view_cache.put(state, {name: forged})
    view_cache.save(head.seq, head.hash)
    [finding] = fund.verify().findings
    assert finding.check == "cache"
    assert "on 2024-05-31; delete" in finding.message


def test_a_withdrawn_event_makes_no_sound_cache_look_wrong(fund):
    fund.post(events("2024-07-05 valuation 1526000 ref=V"))
    fund.void("V", "wrong")
    fund.post(events("2024-07-31 valuation 1526000"))
    assert fund.verify().ok


def test_a_cut_off_does_not_hide_the_last_fee_day(new_book):
    book = new_book(cut_off="12:00", time_zone="Europe/Prague")
    book.post(events("2023-12-31 subscription ANNA 1200.00\n2024-01-31 valuation 1200.00"))
    assert [str(row.post_fee_nav) for row in book.balances()] == ["1199.00"]


def test_verify_checks_the_names_on_an_open_month_s_daily_rows(new_book):
    book = new_book(fee_period="daily")
    launch = "2024-01-30 subscription ANNA 1000\n2024-01-31 valuation 1000"
    book.post(events(f"{launch}\n2024-02-01 valuation 1000\n2024-02-01 subscription BORIS 5"))
    book.fees()
    assert book.verify().ok
    view_cache = book._history.view_cache(head := book.position())
    rows = view_cache.read(view_cache.open, "fee rows")
    rows[-1][1]._holders.index.investors[1] = "CYRIL"
    view_cache._saved.discard((view_cache.open.key, "fee rows"))
    view_cache.put(None, {"fee rows": rows})
    view_cache.save(head.seq, head.hash)
    (finding,) = book.verify().findings
    assert "in the open period" in finding.message
