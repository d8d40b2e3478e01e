import datetime as dt
import subprocess
import sys
from functools import partial
from io import BytesIO

import pytest
from freezegun import freeze_time

from ledger import Ledger, Refused
from tests.support import FIXTURES, events, terms_of

CORRECTION = events("2024-06-28 valuation 1400000 ref=E08b replaces=E08")

READING_COMMANDS = [
    *(["status"], ["balances"], ["fees"], ["deals"], ["deals", "--pending"], ["prices"], ["nav"]),
    *(["log"], ["explain", "ANNA"], ["report", "sk"], ["checkpoint"], ["verify"]),
]


@pytest.fixture
def fund(tmp_path):
    with freeze_time("2024-07-01 08:00"):
        book = Ledger.create(tmp_path / "fund.db", terms_of())
    with book, freeze_time("2024-07-10 17:00"):
        book.post(FIXTURES / "daily" / "events.csv")
        yield book


@pytest.mark.parametrize("how", ["table", "csv", "json"])
def test_what_was_printed_prints_again_identically_after_a_correction(fund, feeledger, how):
    def printed(*more):
        return [
            feeledger(name, fund.path, *rest, "--format", how, *more)
            for name, *rest in READING_COMMANDS
        ]

    before = printed()
    assert {outcome.status for outcome in before} == {0}
    with freeze_time("2024-08-05"):
        fund.post(CORRECTION, restate="typo")
    assert printed() != before
    assert printed("--known-at", 13) == printed("--known-at", "2024-07-31") == before


@pytest.mark.parametrize(
    ("known_at", "seq"),
    [
        ("2024-07-10T16:59:59.999999Z", 1),
        ("2024-07-10T17:00:00Z", 13),
        ("2024-07-10 17:00", 13),
        ("2024-07-10T18:30+02:00", 1),
        ("2024-07-10", 13),
        (dt.date(2024, 7, 9), 1),
        (dt.datetime(2024, 7, 10, 17, tzinfo=dt.UTC), 13),
        ("5", 5),
    ],
)
def test_a_time_means_what_had_been_recorded_by_then(fund, known_at, seq):
    assert fund.position(known_at).seq == seq


@pytest.mark.parametrize(
    ("known_at", "said"),
    [
        (14, "1 to 13"),
        (0, "1 to 13"),
        (-1, "neither"),
        ("2024-06-30", "did not exist"),
        ("soon", "neither"),
    ],
)
def test_a_point_outside_the_log_is_refused(fund, known_at, said):
    with pytest.raises(Refused, match=said):
        fund.balances(known_at=known_at)


def test_a_clock_that_goes_backwards_cannot_change_what_was_known(fund):
    then = fund.fees(known_at="2024-07-10T17:00:00Z")
    with freeze_time("2024-07-10 09:00"):
        fund.post(CORRECTION, restate="typo")
    assert fund.position().recorded_at == dt.datetime(2024, 7, 10, 17, 0, 0, 1, dt.UTC)
    assert fund.fees(known_at="2024-07-10T17:00:00Z") == then != fund.fees()
    assert fund.verify().ok


def test_a_whole_program_may_run_under_a_frozen_clock(tmp_path):
    code = f"""
from freezegun import freeze_time
with freeze_time("2024-07-10"):
    from ledger import Ledger
    Ledger.create("fund.db", {terms_of()}).post({str(FIXTURES / "daily" / "events.csv")!r})
with Ledger.open("fund.db") as book:
    book.post({CORRECTION}, restate="typo")
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    with Ledger.open(tmp_path / "fund.db") as book:
        assert (book.verify().ok, book.position("2024-07-10").seq) == (True, 13)


def test_a_day_is_accrued_as_known_then_and_final_as_known_now(book):
    seq = book.post(events("2024-05-31 subscription ANNA 1200\n2024-06-15 valuation 1200")).seq
    book.close("2024-06")
    assert [str(book.balances("2024-06", at)[0].management_fee) for at in (seq, None)] == [
        "0.50",
        "1.00",
    ]


def test_an_impossible_point_inside_a_batch_is_named_as_such(book):
    book.post(events("2024-01-31 valuation 5\n2024-01-02 subscription ANNA 5"))
    for read in (book.balances, book.fees, book.diff, book.verify, partial(book.export, BytesIO())):
        with pytest.raises(Refused, match="middle of a batch"):
            read(known_at=2)
