import shlex

import pytest

from ledger import Refused
from tests.support import events, figures

LAUNCH = "2024-05-31 subscription ANNA 1200\n"


def test_the_period_s_last_weekday_brings_a_reminder_to_close(book):
    assert book.post(events(LAUNCH + "2024-06-27 valuation 1200")).notices == ()
    (notice,) = book.post(events("2024-06-28 valuation 1200")).notices
    assert notice.endswith(f"feeledger close {shlex.quote(str(book.path))} 2024-06")


def test_posting_with_close_makes_the_day_final_and_can_be_repeated(book):
    day = events(LAUNCH + "2024-06-28 valuation 1200")
    receipt = book.post(day, close=True)
    assert (receipt.added, receipt.notices) == (3, ())
    assert figures(book.balances()[0], "status", "management_fee") == ("final", "1.00")
    book.post(events("2024-07-01 valuation 1199"))
    assert book.post(day, close=True).added == 0
    assert book.status().open_period == "2024-07"


def test_a_later_valuation_closes_the_period_and_shows_the_changed_price(book):
    book.post(events(LAUNCH + "2024-06-15 valuation 1200"))
    (notice,) = book.post(events("2024-07-01 valuation 1199")).notices
    assert notice.startswith("A later valuation closes 2024-06")
    assert "from 99.9583 to 99.9167" in notice


@pytest.mark.parametrize(
    "closing",
    [
        lambda book, **how: book.close("2024-06", **how),
        lambda book, **how: book.post(events("2024-07-01 valuation 1199"), **how),
    ],
)
def test_closing_is_a_restatement_when_it_changes_what_all_paid(book, closing):
    book.post(
        events(f"""{LAUNCH}
        2024-05-31 subscription BORIS 1200
        2024-06-15 valuation 2400
        2024-06-15 redemption BORIS all ref=R1
    """)
    )
    with pytest.raises(Refused, match="cash amount of R1"):
        closing(book)
    (change,) = closing(book, restate="closed late").restatement.changes
    assert figures(change, "before", "after") == ("1199.50", "1199.00")


def test_a_valuation_in_a_closed_period_is_a_restatement(book):
    book.post(events(LAUNCH + "2024-06-27 valuation 1200"), close=True)
    with pytest.raises(Refused, match="final fees of 2024-06-27"):
        book.post(events("2024-06-28 valuation 1200"))
    receipt = book.post(events("2024-06-28 valuation 1320"), restate="closed too early")
    (impact,) = receipt.restatement.impacts
    assert str(impact.management_fee_change) == "0.10"


def test_a_voided_close_reopens_the_period_which_can_be_closed_again(book):
    book.post(events(LAUNCH + "2024-06-27 valuation 1200"), close=True)
    book.void("close-2024-06", "too early")
    assert book.balances()[0].status == "accrued"
    assert [event.ref for event in book.close("2024-06").events] == ["close-2024-06.2"]


@pytest.mark.parametrize(
    "closing",
    [
        lambda book: book.close("2024-05"),
        lambda book: book.post([], close=True),
        lambda book: book.post(events("2024-05-31 close")),
    ],
)
def test_a_quarter_is_closed_only_in_its_last_month(new_book, closing):
    book = new_book(fee_period="quarterly")
    book.post(events("2024-04-30 subscription ANNA 1200\n2024-05-31 valuation 1200"))
    with pytest.raises(Refused, match="last month of"):
        closing(book)
    assert book.close("2024-06").closed[0].period == "2024-Q2"


@pytest.mark.parametrize(
    ("month", "said"),
    [("2024-07", "no valuation"), ("2020-06", "no valuation"), ("June", "not a date")],
)
def test_a_mistyped_month_is_refused(book, month, said):
    book.post(events(LAUNCH + "2024-06-27 valuation 1200"))
    with pytest.raises(Refused, match=said):
        book.close(month)


@pytest.mark.parametrize(
    ("day", "days_to_come"),
    [("2024-03-01", "30 days"), ("2024-03-28", "3 days"), ("2024-03-29", "")],
)
def test_a_close_before_the_last_weekday_says_what_time_its_fees_cover(book, day, days_to_come):
    book.post(events(f"2024-02-29 subscription ANNA 1000\n{day} valuation 1000"))
    said = [each for each in book.close("2024-03").notices if "closes early" in each]
    assert [f"the {days_to_come} still to come" in each for each in said] == [True] * bool(
        days_to_come
    )
