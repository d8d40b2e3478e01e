"""Rows that someone's own SQL appended: rightly chained, but not what a post would add."""

import hashlib
import io
import json
import sqlite3
from pathlib import Path

import pytest

from events import stored
from events.validation import to_terms
from ledger import Ledger, Refused
from tests.support import events, terms_of
from tests.tampering import as_stored, connected

HISTORY = """
    2024-01-31 cash_in 1000 investor=ANNA ref=C
    2024-01-31 subscription ANNA 1000 ref=S
    2024-02-29 valuation 1010 ref=FEB
    2024-03-05 valuation 1020 ref=MAR
    2024-03-05 expense 1 audit ref=E
"""
NEXT = events("2024-03-06 valuation 1021 ref=NEXT")
BAD = 8  # after the terms, the history and a void


def row(kind, date="2024-03-05", **fields):
    fields = {"date": date, "ref": "X", "type": kind, **fields}
    return json.dumps(fields, sort_keys=True, separators=(",", ":"))


def terms_row(**changes):
    terms = stored.encode(to_terms(terms_of(settlement="posted"), ""))
    return row("terms", terms=json.loads(terms) | changes)


STOPPING = {
    "no JSON": "{",
    "no such type": row("gift"),
    "an unreadable void": row("void", target="S"),
    "unreadable terms": row("terms", terms={}),
    "a cut-off in no zone": terms_row(cut_off="12:00:00"),
    "a unit fund's term": terms_row(gains_tax="10%"),
    "a junior that is no class": terms_row(
        fees_by="class", classes={"A": {"priority": {"at_least": "5%", "junior": "Z"}}}
    ),
    "no such day": row("subscription", "2024-13-45", amount="1.00", investor="B"),
    "a second valuation": row("valuation", amount="5.00"),
    "no such class": row("subscription", amount="1.00", investor="B", **{"class": "Z"}),
    "a void of the terms": row("void", target="terms", reason="r"),
    "a void that others rest on": row("void", target="S", reason="r"),
}
SILENT = {
    "half a heller": row("cash_out", amount="0.005", account="fees"),
    "half a heller, and final": row("subscription", "2024-02-29", amount="500.005", investor="B"),
    "a void of nothing": row("void", target="NOTHING", reason="r"),
    "a void of a void": row("void", target="UNDO", reason="r"),
    "a second void": row("void", target="E", reason="r"),
    "a void that the index misses": row("void", target="MAR", reason="r").replace('t":"', 't": "'),
    "another's ref": row("valuation", amount="5.00", ref="MAR"),
    "no investor": row("cash_out", amount="1.00", account="payouts"),
    "no such order": row("cash_out", amount="1.00", account="fees", settles="S"),
    "no such line": row("cash_in", amount="1.00", investor="ANNA", bank_line="L"),
    "setting the terms aside": row("set_aside", seq=1, reason="r"),
}


def append(book, *texts, ref="X"):
    """Appends rows in one transaction. A server puts in the login, the time and the hash."""
    with connected(book.path) as plain:
        plain.execute("BEGIN")
        marks = ", ".join(["?" if isinstance(book.path, Path) else "%s"] * 12)
        last = "SELECT seq, recorded_at, batch, hash FROM log ORDER BY seq DESC LIMIT 1"
        head, time, batch, previous = plain.execute(last).fetchone()
        for number, text in enumerate(texts):
            own = ref + "2" * number
            columns = [head + 1 + number, own, time, "keeper", batch + 1, "", "", 0, "", 0, text]
            previous = hashlib.sha256(
                "\n".join(map(str, [previous, *columns])).encode()
            ).hexdigest()
            plain.execute(f"INSERT INTO log VALUES ({marks})", [*columns, previous])
        plain.execute("COMMIT")


@pytest.fixture
def fund(new_book):
    book = new_book(settlement="posted")
    book.post(events(HISTORY))
    book.post({"date": "2024-03-05", "type": "void", "target": "E", "reason": "r", "ref": "UNDO"})
    return book


def figures(book):
    return book.fees(), book.balances(), book.owed()


def named(book, **options):
    return [finding.seq for finding in book.verify(**options).findings]


@pytest.mark.parametrize("fault", STOPPING)
def test_each_command_that_a_row_stops_names_it_and_the_way_out(fund, fault):
    figures(fund)
    append(fund, STOPPING[fault])
    for command in (fund.balances, lambda: fund.post(NEXT), lambda: fund.void("MAR", "typo")):
        with pytest.raises(Refused, match=rf"event {BAD} \('X'\).*set-aside BOOK {BAD} --reason"):
            command()


@pytest.mark.parametrize("fault", STOPPING | SILENT)
def test_verify_names_the_row_and_once_set_aside_it_counts_for_nothing(fund, fault):
    before, checkpoint = figures(fund), fund.checkpoint()
    append(fund, (STOPPING | SILENT)[fault])
    if fault in SILENT:
        figures(fund)  # the cache now holds the row's effect
    (finding,) = fund.verify().findings
    assert (finding.seq, f"set-aside BOOK {BAD}" in finding.message) == (BAD, True)

    assert fund.set_aside(BAD, "a script").seq == BAD + 1
    assert figures(fund) == before
    assert fund.post(NEXT).added == 1
    result = fund.verify(checkpoint)
    assert (result.findings, result.set_aside) == ((), (BAD,))
    assert [(e.ref, e.withdrawn_by) for e in fund.log()][BAD - 1] == ("X", f"SET-ASIDE-{BAD}")


def test_the_command_only_appends_and_verify_goes_on_saying_so(fund, feeledger):
    append(fund, "{")
    fund.export(before := io.BytesIO())
    assert feeledger("set-aside", fund.path, BAD, "--reason", "a script failed").status == 0
    assert fund.set_aside(BAD, "again").seq == fund.position().seq == BAD + 1
    fund.export(after := io.BytesIO())
    assert after.getvalue().startswith(before.getvalue().replace(b'"format": 2', b'"format": 3'))
    done = feeledger("verify", fund.path)
    assert (done.status, f"not counted: event {BAD}." in " ".join(done.out.split())) == (0, True)
    said = " ".join(done.err.split())
    assert f"Event {BAD} ('X'), which 'keeper' added, was set aside by" in said
    assert "a script failed" in said


def test_such_a_book_can_be_moved_exported_and_viewed(fund, store, tmp_path):
    from tests.ledger.web.support import serving

    append(fund, "{")
    with serving(fund.path) as viewer:
        for page in ("/", "/log?investor=ANNA"):
            assert f"set-aside BOOK {BAD}" in viewer.get(page).text, page
    fund.set_aside(BAD, "a script failed")
    fund.export(exported := io.BytesIO())
    with Ledger.restore(store(), io.BytesIO(exported.getvalue())) as moved:
        assert (moved.verify(fund.checkpoint()).ok, moved.verify().set_aside) == (True, (BAD,))
    fund.export(tmp_path / "fund.sqlite", "sqlite")
    assert sqlite3.connect(tmp_path / "fund.sqlite").execute(
        "SELECT count(*) FROM log"
    ).fetchone() == (9,)
    with serving(fund.path) as viewer:
        for page in ("/", "/log", "/log?investor=ANNA", "/api/log"):
            assert viewer.get(page).status_code == 200, page
        assert "a script failed" in viewer.get("/verify").text
    with pytest.raises(Refused, match=f"before it, or from event {BAD + 1} on"):
        fund.balances(known_at=BAD)


def test_the_faulty_row_is_found_among_sound_ones(fund):
    sound = row("expense", amount="1.00", category="audit")
    append(fund, sound, row("valuation", "2024-02-29", amount="5.00", ref="X2"))
    for number in range(5):
        append(fund, sound.replace('"X"', f'"L{number}"'), ref=f"L{number}")
    assert named(fund) == [BAD + 1]


def test_two_faulty_rows_are_set_aside_in_turn(fund):
    append(fund, STOPPING["a second valuation"], "{")
    for seq in (BAD + 1, BAD):
        assert named(fund) == [seq]
        fund.set_aside(seq, "a script")
    assert named(fund) == []


@pytest.mark.parametrize(("seq", "reason"), [(1, "r"), (3, "r"), (99, "r"), (BAD, " ")])
def test_a_sound_row_is_not_set_aside_and_nothing_without_a_reason(fund, seq, reason):
    append(fund, "{")
    before = as_stored(fund)
    with pytest.raises(Refused, match=f"first names event {BAD}|no reason"):
        fund.set_aside(seq, reason)
    assert as_stored(fund) == before


def test_a_sound_row_that_sql_set_aside_is_listed_and_can_be_brought_back(fund):
    before = figures(fund)
    append(fund, row("set_aside", seq=5, reason="r", ref="SET-ASIDE-5"), ref="SET-ASIDE-5")
    assert (fund.verify().set_aside, figures(fund) == before) == ((5,), False)
    fund.set_aside(BAD, "not the owner's")
    assert (fund.verify().set_aside, figures(fund)) == ((BAD,), before)


def test_a_checkpoint_that_counted_the_row_holds_and_the_change_is_listed(fund):
    append(fund, SILENT["half a heller, and final"])
    checkpoint = fund.checkpoint()
    fund.set_aside(BAD, "a script")
    result = fund.verify(checkpoint)
    assert (result.ok, [each.reason for each in result.restatements]) == (True, ["a script"])


def test_a_void_of_nothing_does_not_swallow_a_later_post(fund):
    append(fund, row("void", target="NEXT", reason="r"))
    with pytest.raises(Refused, match=f"set-aside BOOK {BAD}"):
        fund.post(NEXT)


def test_terms_in_another_currency_are_the_faulty_row(fund):
    terms = json.loads(fund._history.log.entry(1).event)["terms"]
    append(fund, row("terms", terms=terms | {"currency": "JPY", "minor_unit": 0}))
    assert named(fund) == [BAD]


@pytest.mark.file_only
@pytest.mark.parametrize("fault", ["half a heller", "a void of nothing", "no such line"])
def test_workers_find_the_same(fund, fault):
    append(fund, SILENT[fault])
    assert named(fund, jobs=2) == [BAD]


def test_on_a_server_only_the_owner_sets_a_row_aside(server):
    with Ledger.create(server.new_url(), terms_of()) as book:
        Ledger.roles(book.path, posters="anna")
        with Ledger.open(book.path.replace("keeper@", "anna@")) as posters:
            append(posters, "{")
            with pytest.raises(Refused, match="only its owner, keeper"):
                posters.set_aside(2, "mine")
        book.set_aside(2, "hers")
        assert "which 'anna' added, was set aside by 'keeper'" in book.verify().notices[0]
