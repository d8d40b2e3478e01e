"""Contract notes, read back out of their PDFs. The figures are worked by hand."""

import io

import pytest

from ledger import Refused
from tests.ledger.documents.pdfs import pages, text_of
from tests.support import events


@pytest.fixture
def dealt(new_book):
    book = new_book(
        management_fee="12%",
        performance_fee=[],
        entry_charge="2%",
        exit_charge="1%",
        cut_off="12:00",
        time_zone="Europe/Prague",
        classes={"A": {"isin": "US0378331005"}, "B": {}},
    )
    book.post(
        events("""
            2024-03-31 subscription ANNA 10000.00 class=A ref=S-1 time=09:30
            2024-04-14 redemption ANNA units=49 class=A ref=R-1 time=13:05
            2024-04-15 valuation 9800.00
            2024-04-30 valuation 4900.00
            2024-04-30 transfer ANNA BORIS 10% class=A ref=TO-BORIS
            2024-04-30 transfer ANNA ANNA 1000.00 class=A to_class=B
        """)
    )
    return book


def notes(book, folder, **options):
    head = io.BytesIO(b'administrator = "Sample Admin"\nmanager = "Sample Manager"')
    return {path.stem: path for path in book.contract_notes(folder, letterhead=head, **options)}


def test_a_note_has_all_that_the_directive_lists(dealt, tmp_path):
    names = io.BytesIO(b"investor,name\nANNA,Sample One\n")
    (note,) = notes(
        dealt, tmp_path / "out", start="2024-04", end="2024-04-15", names=names
    ).values()
    assert len(pages(note)) == 1
    # Half a month at 12% is 49.00 of 9,800.00, so the price is 99.5 and half the holding leaves.
    for expected in (
        *("Test Fund Class A · ISIN US0378331005", "Sample One"),
        "Management company Sample Manager Kind of order Redemption Reference R-1",
        "Order received 14 Apr 2024, 13:05 (Europe/Prague) Instruction Units: 49",
        "Method of payment In money, from the fund's account",
        "Dealing day 15 Apr 2024 Reference value date 15 Apr 2024",
        *("UNITS 49.0000", "99.5000"),
        "Gross amount redeemed 4,875.50 less the exit charge 48.76 Net amount to pay out 4,826.74",
        "Management fee 24.50 Performance fee 0.00 Exit charge, as above 48.76",
        "Fees and charges in all 73.26 The management and performance fees had accrued",
    ):
        assert expected in text_of(note)


def test_each_side_of_a_transfer_has_a_note_that_hides_the_other(dealt, tmp_path):
    written = notes(dealt, tmp_path / "out", start="2024-04-30")
    assert len(written) == 4
    boris = text_of(written.pop("BORIS.2024-04-30.transfer_in"))
    assert "Value of the units 485.10" in boris  # a tenth of 4,900.00 less 1%
    assert "ANNA" not in boris
    assert "10%" not in boris
    annas = " ".join(map(text_of, written.values()))
    assert "BORIS" not in annas
    assert all(f"order {kind}" in annas for kind in ("Transfer out", "Switch out", "Switch in"))


def test_a_note_has_one_name_however_it_is_asked_for(dealt, tmp_path):
    everyone = notes(dealt, tmp_path / "all", start="2024-04-30")
    ((name, path),) = notes(dealt, tmp_path / "one", investor="ANNA", share_class="B").items()
    assert path.read_bytes() == everyone[name].read_bytes()


def test_a_deal_whose_price_may_yet_change_says_so(book, tmp_path):
    book.post(events("2024-01-10 subscription ANNA 100.00"))
    (note,) = notes(book, tmp_path / "out").values()
    assert "The fee period is still open" in text_of(note)


def test_the_command_says_what_is_missing(dealt, feeledger, tmp_path):
    done = feeledger("contract-notes", dealt.path, "--to", "2024-03", "-o", tmp_path / "out")
    assert "Wrote 1 contract note" in done.out
    assert "must name the management company" in done.err
    done = feeledger("contract-notes", dealt.path, "--from", "2024-06", "-o", tmp_path / "none")
    assert "Nothing dealt" in done.out
    assert not (tmp_path / "none").exists()
    with pytest.raises(Refused, match="must be a folder"):
        dealt.contract_notes(tmp_path / "one.pdf")


def test_a_note_does_not_say_that_a_subscription_has_been_paid(dealt, tmp_path):
    (note,) = notes(dealt, tmp_path / "out", end="2024-03-31").values()
    assert "Gross amount subscribed 10,000.00" in text_of(note)
    assert "paid in" not in text_of(note)
