import datetime as dt
import json
import os
import pickle
import select
import socket
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg
import pytest
from freezegun import freeze_time

from ledger import Ledger, OutcomeUnknown, Refused
from ledger.store.log.postgres import session
from tests.servers import PASSWORD
from tests.support import FIXTURES, events, terms_of
from tests.tampering import connected

LAUNCH = events("2023-12-31 subscription ANNA 1000\n2024-01-31 valuation 1000")
ORDER = events("2024-01-31 subscription BORIS 5 ref=S")
DAILY = FIXTURES / "daily"
FORGED = (
    "INSERT INTO log SELECT 4, 'S', '2001-01-01T00:00:00.000000Z', 'someone else', 2, '', '', 0, "
    """'', 0, '{"amount":"5.00","date":"2024-01-31","""
    """"investor":"B","ref":"S","type":"subscription"}',"""
    " 'any hash'"
)


@pytest.fixture
def store(server):
    return server.new_url


@pytest.fixture
def fund(book, feeledger):
    book.post(LAUNCH)
    assert feeledger("roles", book.path, "--poster", "anna", "--auditor", "depositary").status == 0
    return book


def as_login(login, book):
    return book.path.replace("keeper@", f"{login}@")


def test_the_login_and_the_time_are_the_server_s(fund, monkeypatch):
    monkeypatch.setenv("FEELEDGER_USER", "someone else")
    before = dt.datetime.now(dt.UTC)
    with freeze_time("2099-01-01"), Ledger.open(as_login("anna", fund)) as own:
        receipt = own.post(ORDER, events("2024-01-31 index 100 name=PX"))
    entry = fund.log()[-1]
    assert (entry.posted_by, entry.hash) == ("anna", receipt.hash)
    assert before <= entry.recorded_at <= dt.datetime.now(dt.UTC)


def test_a_poster_s_own_sql_cannot_choose_the_name_the_time_or_the_batch(fund):
    with connected(as_login("anna", fund)) as plain:
        schema = plain.execute("SHOW search_path").fetchone()[0]
        plain.execute("CREATE TEMPORARY TABLE log AS SELECT * FROM log WHERE seq = 1")
        plain.execute(FORGED.replace("INTO log", f"INTO {schema}.log"))
    *_, before, entry = fund.log()
    assert (entry.posted_by, entry.batch) == ("anna", 3)
    assert entry.recorded_at > before.recorded_at
    assert fund.verify().ok


@pytest.mark.parametrize(
    ("login", "sql"),
    [
        ("depositary", FORGED),
        ("depositary", "INSERT INTO formats VALUES (2)"),
        ("anna", "UPDATE log SET ref = 'x' WHERE seq = 1"),
        ("anna", "DELETE FROM log"),
        ("anna", "DELETE FROM formats"),
        ("anna", "TRUNCATE log"),
        ("anna", "DROP TABLE log"),
        ("anna", "ALTER TABLE log DISABLE TRIGGER log_only_append"),
        ("anna", "SET session_replication_role = replica"),
    ],
)
def test_the_server_holds_each_role_to_its_rights(fund, login, sql):
    with (
        connected(as_login(login, fund)) as plain,
        pytest.raises(psycopg.errors.InsufficientPrivilege),
    ):
        plain.execute(sql)


def test_an_auditor_reads_and_a_poster_neither_restores_nor_grants(fund, server, feeledger):
    with Ledger.open(as_login("depositary", fund)) as audited:
        assert audited.verify(audited.checkpoint()).ok
        with pytest.raises(Refused, match="may not do that"):
            audited.post(ORDER)
    restored = feeledger("restore", server.new_url("anna"), FIXTURES / "format-1" / "export.jsonl")
    assert (restored.status, "owner creates and restores" in restored.err) == (2, True)
    with pytest.raises(Refused, match="only its owner"):
        Ledger.roles(as_login("anna", fund), posters=["depositary"])


def test_roles_are_changed_listed_and_of_one_fund_alone(fund, new_book):
    with pytest.raises(Refused, match="no book here"):
        Ledger.open(as_login("anna", new_book()))
    roles = Ledger.roles(fund.path, auditors=["anna"], revoke=["depositary"])
    assert [(each.login, each.role, each.through) for each in roles] == [
        ("keeper", "owner", ""),
        ("guarded", "owner", "keeper"),
        ("anna", "auditor", ""),
    ]
    with pytest.raises(Refused, match="no book here"):
        Ledger.open(as_login("depositary", fund))


@pytest.mark.parametrize(
    ("grants", "through"),
    [
        ("GRANT INSERT ON log TO desk; GRANT desk TO cyril", "desk"),
        ("GRANT DELETE ON personal TO desk; GRANT desk TO cyril", "desk"),
        ("GRANT INSERT ON log TO desk; GRANT desk TO cyril; ALTER ROLE cyril NOINHERIT", "desk"),
        ("GRANT INSERT ON log TO PUBLIC", "PUBLIC"),
        ("GRANT pg_write_all_data TO cyril", "pg_write_all_data"),
    ],
)
def test_an_inherited_right_is_listed_and_is_not_said_to_be_gone(book, grants, through):
    with connected(as_login("admin", book)) as admin:
        admin.execute(f"CREATE ROLE desk; CREATE ROLE cyril LOGIN; {grants}")
        try:
            listed = {each.login: (each.role, each.through) for each in Ledger.roles(book.path)}
            assert listed["cyril"] == ("poster", through)
            for less in ("auditors", "revoke"):
                with pytest.raises(Refused, match=f"would still be poster of .*through {through}"):
                    Ledger.roles(book.path, **{less: "cyril"})
        finally:
            admin.execute("DROP OWNED BY desk, cyril; DROP ROLE desk, cyril")


def with_setting(book, setting):
    return Ledger.open(f"{book.path}&options=-c{setting}%3D300")


def test_a_statement_that_the_server_cuts_short_names_the_setting(book):
    with (
        book._history.log.writing(),
        with_setting(book, "statement_timeout") as waiting,
        pytest.raises(Refused, match=r"nothing was written.*raise statement_timeout"),
    ):
        waiting.post(LAUNCH)
    assert book.position().seq == 1


def test_a_post_that_thinks_too_long_for_the_server_names_the_setting(book):
    setting = "idle_in_transaction_session_timeout"
    with with_setting(book, setting) as slow:
        with pytest.raises(Refused, match=f"raise {setting}"), slow._history.log.writing():
            time.sleep(0.6)
        assert slow.post(LAUNCH).added == 2


@pytest.mark.parametrize(
    ("wanted", "said"),
    [
        ({"posters": "admin"}, "superuser"),
        ({"auditors": "keeper"}, "no role limits an owner"),
        ({"revoke": "nobody at all"}, "no such login"),
        ({"posters": "anna", "auditors": "anna"}, "named twice"),
    ],
)
def test_a_role_that_would_not_hold_is_refused(book, wanted, said):
    with pytest.raises(Refused, match=said):
        Ledger.roles(book.path, **wanted)


@pytest.mark.parametrize(
    ("sql", "said"),
    [
        ("DROP TRIGGER log_no_change ON log", "the trigger log_no_change is missing"),
        ("ALTER TABLE log DISABLE TRIGGER log_only_append", "log_only_append is altered"),
        (
            "CREATE OR REPLACE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql "
            "AS 'BEGIN RETURN NEW; END'",
            "log_only_append is altered",
        ),
        ("CREATE RULE quiet AS ON INSERT TO log DO INSTEAD NOTHING", "rule quiet is not ours"),
    ],
)
def test_an_altered_guard_is_found_and_stops_posting(book, sql, said):
    with connected(book.path) as plain:
        plain.execute(sql)
    assert said in book.verify().findings[0].message
    with pytest.raises(Refused, match=said):
        book.post(LAUNCH)


def test_a_writer_holds_up_its_own_fund_s_writers_and_nobody_else(book, new_book, monkeypatch):
    monkeypatch.setattr(session, "QUEUE_SECONDS", 0.05)
    with book._history.log.writing(), Ledger.open(book.path) as second:
        assert new_book().post(LAUNCH).added == 2
        assert second.status().seq == 1
        with pytest.raises(Refused, match="locked by another program"):
            second.post(LAUNCH)


def test_a_server_killed_in_mid_post_keeps_none_of_it(book, server):
    book.post(LAUNCH)
    log, orders = book._history.log, [ORDER[0] | {"ref": f"S{n}"} for n in range(500)]
    append = log.append

    def append_then_kill(entries):
        append(entries)
        server.kill()

    log.append = append_then_kill
    try:
        with pytest.raises(Refused, match="nothing was written"):
            book.post(orders)
    finally:
        server.start()
    log.append = append
    assert (book.verify().ok, book.position().seq) == (True, 3)
    assert book.post(orders).added == 500


@contextmanager
def cut_at_the_commit(server, *, delivered):
    """A relay's port. It drops the connection just before the server gets COMMIT, or just after."""

    def relay():
        client, upstream = (
            listener.accept()[0],
            socket.create_connection(("127.0.0.1", server.port)),
        )
        with client, upstream:
            while sender := select.select([client, upstream], [], [], 60)[0][0]:
                if b"COMMIT\0" in (data := sender.recv(65536)) and sender is client:
                    if delivered:
                        upstream.sendall(data)
                        upstream.recv(65536)
                    return
                if not data:
                    return
                (upstream if sender is client else client).sendall(data)

    with closing(socket.create_server(("127.0.0.1", 0))) as listener:
        threading.Thread(target=relay, daemon=True).start()
        yield listener.getsockname()[1]


@pytest.mark.parametrize("delivered", [True, False])
def test_a_connection_lost_at_the_commit_says_so_and_posting_again_is_safe(
    book, server, feeledger, delivered
):
    with cut_at_the_commit(server, delivered=delivered) as port:
        url = book.path.replace(f":{server.port}/", f":{port}/")
        lost = feeledger("post", url, DAILY / "events.csv", "--format", "json")
    assert (lost.status, json.loads(lost.out)["outcome"]) == (3, "unknown")
    assert "outcome is unknown" in lost.err
    assert "again is safe" in lost.err
    assert book.post(DAILY / "events.csv").added == (0 if delivered else 12)
    assert (book.verify().ok, book.position().seq) == (True, 13)


def test_an_unknown_outcome_is_no_refusal():
    assert not issubclass(OutcomeUnknown, Refused)


@pytest.mark.parametrize("form", ["guarded:{}@HOST?fund=F", "guarded@HOST?password={}&fund=F"])
def test_a_password_lets_in_and_is_never_shown(server, feeledger, tmp_path, form):
    fund = server.new_url().partition("fund=")[2]
    url = "postgresql://" + form.replace("HOST", f"127.0.0.1:{server.port}/funds")[:-1] + fund
    right, wrong = url.format(PASSWORD), url.format(f"{PASSWORD}x")
    (june := tmp_path / "june.csv").write_text(
        "\n".join((DAILY / "events.csv").read_text().splitlines()[:9])
    )
    outcomes = [
        feeledger("init", right, "--terms", DAILY / "terms.toml"),
        feeledger("post", right, june),
        feeledger("export", right),
        feeledger("verify", right, "--format", "csv"),
        feeledger("init", right, "--terms", DAILY / "terms.toml"),
        feeledger("status", wrong),
        feeledger("status", right, right),
        feeledger("post", june, right),
        feeledger("post", right, right),
        feeledger("status", right.replace("postgresql:", "postgresql+psycopg:")),
        feeledger("status", url.format(f"a@{PASSWORD}")),
        feeledger("status", url.format(f"{PASSWORD}/&@")),
    ]
    assert [outcome.status for outcome in outcomes] == [0] * 4 + [2] * 8, outcomes
    assert "feeledger close 'postgresql://guarded@" in outcomes[1].err
    with Ledger.open(right) as book, Ledger.open(pickle.loads(pickle.dumps(book.path))) as again:
        said = f"{outcomes} {book.path!r} {again.path}"
    assert PASSWORD not in said
    caches = list(Path(os.environ["XDG_CACHE_HOME"]).rglob(f"*{fund}-*"))
    assert caches
    assert PASSWORD not in str(caches)


@pytest.mark.parametrize(
    ("fund", "said"), [("", "names no fund"), ("a%20b", "cannot be"), ("x" * 51, "cannot be")]
)
def test_a_url_must_name_one_fund(server, fund, said):
    with pytest.raises(Refused, match=said):
        Ledger.create(server.url(fund=fund), terms_of())
