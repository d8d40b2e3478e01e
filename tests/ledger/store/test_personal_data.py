"""Personal data is kept beside the log, and written in the log's own transactions."""

from contextlib import closing

import pytest

from ledger import Ledger, Refused
from ledger.store.log.event_log import Log
from tests.support import terms_of
from tests.tampering import connected

RECORDS = {f"key {number}": b"\x00\xff%d" % number for number in range(700)}


def opened(path):
    return closing(Log.open(path, read_only=False))


def test_a_book_without_any_gives_none_and_keeps_its_format(book):
    with opened(book.path) as log:
        with log.writing():
            log.personal.put("kind", {})
            log.personal.erase("kind", ["a"])
        assert (log.personal.all("kind"), log.personal.get("kind", ["a"])) == ({}, {})
        assert log.format() < 3


def test_records_are_put_replaced_and_erased_by_kind_and_key(book):
    with opened(book.path) as log:
        with log.writing():
            log.personal.put("kind", RECORDS)
            log.personal.put("other", {"key 1": b"kept"})
            log.personal.put("kind", {"key 0": b"new"})
            log.personal.erase("kind", list(RECORDS)[1:-1])
        log.personal.compact()
        assert log.personal.all("kind") == {"key 0": b"new", "key 699": b"\x00\xff699"}
        assert log.personal.get("other", RECORDS) == {"key 1": b"kept"}
        assert log.format() == 3


def test_a_write_that_is_rolled_back_keeps_no_record(book):
    with opened(book.path) as log:
        with log.writing(keep=False):
            log.personal.put("kind", RECORDS)
        assert log.personal.all("kind") == {}
        assert log.format() < 3


@pytest.mark.file_only
@pytest.mark.parametrize("first", ["roles", "a write of the owner's"])
def test_only_its_owner_brings_an_earlier_release_s_fund_up_to_date(server, first):
    def put(login):
        with opened(path(login)) as log, log.writing():
            log.personal.put("kind", {login: b"text"})

    def path(login):
        with Ledger.open(url.replace("keeper@", f"{login}@")) as book:
            return book.path

    Ledger.create(url := server.new_url(), terms_of()).close()
    Ledger.roles(url, posters=["anna"], auditors=["depositary"])
    with connected(path("keeper")) as plain:
        plain.execute("DROP TABLE personal")
    with pytest.raises(Refused, match=r"only its owner, keeper.*feeledger roles"):
        put("anna")
    Ledger.roles(url) if first == "roles" else put("keeper")
    put("anna")
    with pytest.raises(Refused, match="this login may not do that"):
        put("depositary")
    with opened(path("depositary")) as log:
        assert log.personal.get("kind", ["anna"]) == {"anna": b"text"}
