"""A book written by a release opens, whole, in every later one."""

import io
import shutil

import pytest

from events.model import EVENT_TYPES
from ledger import Ledger
from ledger.store.log.schema import FORMAT_VERSION
from tests.support import FIXTURES, events, read_csv


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def released(request, tmp_path):
    return shutil.copytree(FIXTURES / f"format-{request.param}", tmp_path / "released")


def test_it_verifies_against_its_checkpoint_and_is_left_unchanged(released):
    before = (released / "fund.db").read_bytes()
    with Ledger.open(released / "fund.db") as book:
        assert book.verify(released / "checkpoint.json").findings == ()
        book.export(export := io.BytesIO())
    assert export.getvalue() == (released / "export.jsonl").read_bytes()
    assert (released / "fund.db").read_bytes() == before


def test_the_current_format_s_book_has_every_type_of_event():
    with Ledger.open(FIXTURES / f"format-{FORMAT_VERSION}" / "fund.db", read_only=True) as book:
        assert {entry.type for entry in book.log()} == set(EVENT_TYPES)


def test_it_gives_its_expected_figures(released, feeledger):
    def listed(command, *flags):
        """The columns that its release had."""
        rows = feeledger(command, released / "fund.db", *flags, "--format", "csv").rows
        return [{column: row[column] for column in expected(command)[0]} for row in rows]

    def expected(command):
        return read_csv((released / f"expected-{command}.csv").read_text())

    days = sorted({row["date"] for row in expected("prices")})
    assert listed("prices", "--from", days[0]) == expected("prices")
    assert listed("deals") == expected("deals")
    assert [row for day in days for row in listed("balances", "--as-of", day)] == expected(
        "balances"
    )


def test_its_export_restores_and_it_takes_new_events(released):
    # This order was posted with no ref, so it is known only if refs are still derived alike.
    known = events("""2024-01-12 subscription ŽOFIE 250000 note='a "sample" note'""")
    with Ledger.restore(released / "copy.db", released / "export.jsonl") as copy:
        assert copy.verify(released / "checkpoint.json").ok
    with Ledger.open(released / "fund.db") as book:
        receipt = book.post(known, events("2024-03-12 valuation 1090000"))
        assert (receipt.added, receipt.duplicates, receipt.dealt) == (1, 1, 1)
        assert book.verify(released / "checkpoint.json").ok
