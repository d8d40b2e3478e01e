import os
import shutil

import pytest

from ledger import Ledger
from ledger.web.books.reader import PageLedger
from ledger.web.books.recent_results import RecentResults
from tests.ledger.web.support import JANUARY, Page, tamper
from tests.support import events

EDIT = "UPDATE log SET event = replace(event, '1000.00', '9000.00') WHERE seq = 2"


@pytest.mark.parametrize(
    "host", ["fund.example", "localhost.example", "127.0.0.1.example:80", "localhost:80@x", ""]
)
def test_a_foreign_host_learns_nothing(host, viewer):
    response = viewer.get("/api/balances", headers={"Host": host})
    assert response.status_code == 400
    assert response.text == "This viewer answers only to 127.0.0.1 and localhost.\n"


def test_a_tunnel_may_use_another_port(viewer):
    assert viewer.get("/", headers={"Host": "localhost:9"}).status_code == 200


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"])
def test_nothing_but_get_and_head_is_answered(method, viewer):
    for path in ("/", "/api/log"):
        response = viewer.request(method, path)
        assert (response.status_code, response.headers["allow"]) == (405, "GET, HEAD")


def test_head_gives_the_length_and_no_body(viewer):
    head, got = viewer.head("/api/log"), viewer.get("/api/log")
    assert (head.status_code, head.content) == (200, b"")
    assert int(head.headers["content-length"]) == len(got.content)


@pytest.mark.parametrize("path", ["/", "/api/log?format=csv", "/style.css", "/none", "/?as_of="])
def test_every_response_forbids_scripts_storing_and_referrers(path, viewer):
    headers = viewer.get(path).headers
    assert headers["content-security-policy"].startswith("default-src 'none'; style-src 'self';")
    assert "frame-ancestors 'none'" in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"
    assert headers["cache-control"] == "no-store"
    assert headers["referrer-policy"] == "no-referrer"
    assert "access-control-allow-origin" not in headers


def test_an_unknown_address_is_never_made_a_link(viewer):
    response = viewer.get(viewer.base_url.copy_with(raw_path=b"//elsewhere/?as_of=2024-01"))
    assert response.status_code == 404
    assert "elsewhere" not in response.text


def test_looking_leaves_the_book_as_it_was(own_fund, viewer_of):
    before, viewer = own_fund.path.read_bytes(), viewer_of(own_fund.path)
    for path in ("/", "/investors", "/log", "/verify", "/api/checkpoint"):
        assert viewer.get(path).status_code == 200
    assert own_fund.path.read_bytes() == before


def test_a_post_made_while_a_page_is_built_neither_waits_nor_changes_it(
    own_fund, viewer_of, monkeypatch
):
    status = Ledger.status

    def posting_meanwhile(self, **state):
        with Ledger.open(own_fund.path) as writer:
            writer.post(events("2024-02-16 valuation 4900.00"))
        return status(self, **state)

    monkeypatch.setattr("ledger.store.log.sqlite_file.LOCK_WAIT_SECONDS", 0)
    monkeypatch.setattr(Ledger, "status", posting_meanwhile)
    viewer = viewer_of(own_fund.path)
    assert "2024-02-16" not in Page(viewer.get("/")).text
    assert "on 2024-02-16" in Page(viewer.get("/")).text


@pytest.fixture
def warm(own_fund, viewer_of):
    """A viewer that remembers the fund's page."""
    viewer = viewer_of(own_fund.path)
    assert "Chain intact" in Page(viewer.get("/")).text
    return viewer


@pytest.mark.parametrize(
    ("sql", "broken_at"), [(EDIT, 2), ("DELETE FROM log WHERE seq = 3", 4)], ids=["edit", "delete"]
)
def test_tampering_shows_on_the_next_load_though_the_files_time_is_put_back(
    sql, broken_at, warm, own_fund
):
    was = own_fund.path.stat()
    tamper(own_fund.path, sql)
    os.utime(own_fund.path, ns=(was.st_atime_ns, was.st_mtime_ns))
    page = Page(warm.get("/"), 409)
    assert f"the hash chain is broken at event {broken_at}" in page.text
    assert warm.get("/api/status").status_code == 409
    assert "Failed" in Page(warm.get(page.link("See what verification finds"))).text


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
        lambda path: path.write_bytes(b"not a book" * 500),
        lambda path: path.unlink(),
        lambda path: tamper(path, "DELETE FROM log"),
        lambda path: tamper(path, "DROP TABLE log"),
        lambda path: tamper(path, "UPDATE log SET event = CAST(x'ff' AS TEXT) WHERE seq = 2"),
    ],
    ids=["cut short", "overwritten", "gone", "emptied", "no table", "not text"],
)
def test_a_damaged_book_gives_a_clear_page(damage, own_fund, viewer_of):
    viewer = viewer_of(own_fund.path)
    damage(own_fund.path)
    for path in ("/", "/log", "/investor?investor=ANNA", "/factsheet.pdf"):
        assert "The book cannot be read" in Page(viewer.get(path), 409).text
    verdict = viewer.get("/verify").text
    assert "Failed" in verdict or "The book cannot be read" in verdict


def test_another_book_put_in_its_place_is_not_shown_from_memory(warm, own_fund, book):
    book.post(JANUARY[:1])
    shutil.copy(book.path, own_fund.path)
    assert "Net assets 1,000.00" in Page(warm.get("/")).text


def test_searching_sorting_and_paging_replay_nothing(own_fund, viewer_of, monkeypatch):
    calls, stakes = [], PageLedger.balance_columns
    monkeypatch.setattr(
        PageLedger, "balance_columns", lambda *a, **k: calls.append(k) or stakes(*a, **k)
    )
    viewer = viewer_of(own_fund.path)
    for query in ("", "search=an", "sort=gain&order=desc", "page=1&known_at=9"):
        assert "ANNA" in Page(viewer.get(f"/investors?{query}")).text
    assert len(calls) == 1


@pytest.mark.parametrize("bound", [{"most_results": 2}, {"most_rows": 5}])
def test_the_memo_forgets_what_was_used_longest_ago(bound):
    results, computed = RecentResults(**bound), []
    for key in "abacab":
        results.get(key, lambda key=key: computed.append(key) or [key, key])
    assert computed == ["a", "b", "c", "b"]
