import io
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from beancount import loader

from ledger import Ledger, Refused
from tests.support import FIXTURES, events

BEAN_CHECK = Path(sys.executable).with_name("bean-check")


@pytest.fixture
def fund(book):
    book.post(FIXTURES / "daily" / "events.csv")
    book.post(events("2024-07-09 expense 5 audit note='Žofie\u2028\"said\" so'"))
    book.void("E12", "withdrawn")
    return book


def exported(book, *arguments, **options):
    book.export(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def test_a_restored_book_has_every_row_and_hash_of_the_original(fund, tmp_path):
    with Ledger.restore(tmp_path / "copy.db", io.BytesIO(exported(fund))) as copy:
        assert copy.log() == fund.log()
        assert copy.verify(fund.checkpoint()).ok
        assert copy.post(events("2024-07-10 valuation 935000")).seq == 16


def without_line(number):
    return lambda text: b"".join(
        line for at, line in enumerate(text.splitlines(True), 1) if at != number
    )


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda text: text.replace(b"1441000", b"1451000"), "row 9: event 9 .* does not match"),
        (without_line(4), "row 4: event 4 was removed"),
        (lambda text: text[:-40], "row 15: this is not a whole row"),
        (lambda text: text.replace(b'"format": 1', b'"format": 99'), "Upgrade"),
        (lambda text: text.replace(b'"seq": 3', b'"seq": "3"'), "row 3"),
        (lambda text: b"", "no events"),
    ],
)
def test_a_spoiled_export_restores_nothing(fund, tmp_path, spoil, said):
    before = set(tmp_path.iterdir())
    with pytest.raises(Refused, match=said):
        Ledger.restore(tmp_path / "copy.db", io.BytesIO(spoil(exported(fund))))
    assert set(tmp_path.iterdir()) == before


def test_restore_overwrites_no_book(fund):
    with pytest.raises(Refused, match="already exists"):
        Ledger.restore(fund.path, io.BytesIO(exported(fund, known_at=1)))


def bean_check(text, tmp_path):
    (tmp_path / "fund.beancount").write_bytes(text)
    command = [BEAN_CHECK, "--no-cache", tmp_path / "fund.beancount"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_bean_check_accepts_the_journal_and_would_notice_a_cent(fund, tmp_path):
    journal = exported(fund, "beancount")
    assert b"2024-06-29 balance Equity:Investors:ANNA -913069.89 ~ 0 CZK" in journal
    assert bean_check(journal, tmp_path).returncode == 0
    assert bean_check(journal.replace(b"-913069.89", b"-913069.88"), tmp_path).returncode == 1


def test_the_journal_s_fees_are_the_rows_fees(fund):
    entries, errors, _ = loader.load_string(exported(fund, "beancount", as_of="2024-06").decode())
    postings = [posting for entry in entries for posting in getattr(entry, "postings", ())]
    assert errors == []
    assert sum(p.units.number for p in postings if p.account == "Expenses:Fees:Performance") == (
        Decimal("5933.14") + Decimal("1405.22")
    )


def test_any_id_gets_an_account_of_its_own(new_book):
    book = new_book(name='The "Best"\nFund \\', currency="JPY", entry_charge="1%")
    ids = ['a"b', "a:b", "Жарко", "Živko", "X-1"]
    book.post(
        [
            {"date": "2024-01-31", "type": "subscription", "investor": i, "amount": 100, "ref": i}
            for i in ids
        ]
    )
    entries, errors, _ = loader.load_string(exported(book, "beancount").decode())
    assert errors == []
    assert sorted(
        entry.meta["investor"] for entry in entries if "investor" in entry.meta
    ) == sorted(ids)
