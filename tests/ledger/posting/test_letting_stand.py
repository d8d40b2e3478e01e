"""An error under the tolerance is noted. With no fees, 10,000.00 is a price of 100."""

import pytest

from ledger import Refused
from tests.support import events, figures

HISTORY = events("""
    2023-12-31 subscription ANNA 10000.00
    2024-01-31 valuation 10040.00 ref=V1
    2024-01-31 redemption ANNA 1004.00
    2024-02-29 valuation 9000.00 ref=V2
""")
FIX = events("2024-01-31 valuation 10000.00 ref=V1b replaces=V1")


@pytest.fixture
def fund(new_book):
    def make(threshold="0.5%"):
        book = new_book(management_fee="0%", performance_fee=[], error_threshold=threshold)
        book.post(HISTORY)
        return book

    return make


def noted(book):
    errors = book.diff(prices=True, noted=True)
    return [figures(each, "date", "before", "after", "error", "material") for each in errors]


def test_a_noted_error_moves_no_figure_and_its_prices_are_listed(fund):
    book = fund()
    before, seq = book.fees(), book.position().seq
    (event,) = book.post(FIX, let_stand="a late coupon").events
    assert figures(event, "type", "other_ref", "amount") == ("error_noted", "V1", "10000.00")
    assert (book.fees(), book.diff(seq).changes) == (before, ())
    # 1,004.00 would have taken 10.04 of the 100 units, so 9,000.00 is a price of 100.0445.
    assert noted(book) == [
        ("2024-01-31", "100.4000", "100.0000", "0.4000", "False"),
        ("2024-02-29", "100.0000", "100.0445", "-0.0445", "False"),
    ]
    assert book.post(FIX, let_stand="once more").duplicates == 1
    assert not book.verify().findings


@pytest.mark.parametrize(
    ("threshold", "cause"), [("0.4%", r"material on 2024-01-31 \(\+0.4000%"), (None, "no error_th")]
)
def test_an_error_stands_only_under_a_threshold(fund, threshold, cause):
    book = fund(threshold)
    with pytest.raises(Refused, match=cause):
        book.post(FIX, let_stand="small")
    with pytest.raises(Refused, match="--restate") as refused:
        book.post(FIX)
    assert "--let-stand" not in str(refused.value)


def test_the_refusal_of_a_restatement_offers_it(fund):
    with pytest.raises(Refused, match=r"--restate.*--let-stand"):
        fund().post(FIX)


def test_errors_that_are_small_alone_may_be_material_together(fund):
    book = fund()
    book.post(FIX, let_stand="small")
    with pytest.raises(Refused, match="material on 2024-02-29"):
        book.post(events("2024-02-29 valuation 9043.00 replaces=V2"), let_stand="0.48%")


@pytest.mark.parametrize(
    "row",
    [
        "2024-03-31 valuation 9000.00",
        "2024-02-28 valuation 9000.00 replaces=V2",
        "2024-03-01 subscription ANNA 1.00",
    ],
)
def test_it_takes_only_valuations_that_replace_their_own_days(fund, row):
    with pytest.raises(Refused, match="row 2: --let-stand takes only"):
        fund().post([*FIX, *events(row)], let_stand="small")


@pytest.mark.parametrize("flags", [{"close": True}, {"restate": "both"}])
def test_it_does_not_go_with_a_flag_that_moves_figures(fund, flags):
    with pytest.raises(Refused, match="--let-stand"):
        fund().post(FIX, let_stand="small", **flags)


def test_a_later_note_or_a_correction_takes_the_place_of_a_note(fund):
    book = fund()
    book.post(FIX, let_stand="small")
    book.post(events("2024-01-31 valuation 10020.00 replaces=V1"), let_stand="smaller")
    assert noted(book)[0][2] == "100.2000"
    book.post(FIX, restate="the depositary insists")
    assert noted(book) == []


def test_the_command_line_notes_and_lists(fund, feeledger, tmp_path):
    book, file = fund().path, tmp_path / "fix.csv"
    file.write_text("date,type,amount,replaces\n2024-01-31,valuation,10000.00,V1\n")
    assert "--prices --noted" in feeledger("post", book, file, "--let-stand", "small").err
    listed = feeledger("diff", book, "--prices", "--noted", "--format", "csv").rows
    assert (listed[0]["error"], listed[0]["deals"]) == ("0.4000", "1")
    assert feeledger("diff", book, "--prices").status == 2
