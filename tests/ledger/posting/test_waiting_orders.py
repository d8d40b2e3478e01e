"""What a post does with orders that wait, for a valuation, a fee day or their own date."""

import datetime as dt

import pytest

from ledger import Refused
from tests.support import events

JULY = "2024-07-01 valuation 2200"


@pytest.fixture
def monthly(new_book):
    """Orders deal on the fee day, and CYRIL's 200 waits for it."""
    book = new_book(dealing="fee_day", valuation_basis="after_dealing")
    book.post(events("2024-05-31 subscription ANNA 2000\n2024-06-20 subscription CYRIL 200"))
    return book


@pytest.mark.parametrize("value", [2000, 2060, 1950])
def test_a_later_valuation_does_not_deal_orders_on_a_value_that_left_them_out(monthly, value):
    monthly.post(events(f"2024-06-27 valuation {value} ref=V"))
    with pytest.raises(Refused, match=r"\+200.00 deal on 2024-06-27.*`replaces` V.*close 2024-06"):
        monthly.post(events(JULY))
    mended = f"2024-06-27 valuation {value} basis=before_dealing replaces=V\n{JULY}"
    assert monthly.post(events(mended)).dealt == 1


def test_a_value_that_holds_the_orders_needs_no_close(monthly):
    monthly.post(events("2024-06-27 valuation 2200"))
    receipt = monthly.post(events(JULY))
    assert str(receipt.closed[0].price) == "99.9167"
    assert "seems not" not in " ".join(receipt.notices)


def test_a_close_by_name_takes_a_doubtful_value_with_a_word(monthly):
    monthly.post(events("2024-06-27 valuation 2000"))
    assert "seems not to hold them" in monthly.close("2024-06").notices[0]


def test_a_history_in_one_file_names_a_value_that_left_its_orders_out(monthly):
    receipt = monthly.post(events(f"2024-06-27 valuation 2000\n{JULY}"))
    assert "seems not to hold them" in receipt.notices[0]


LAUNCH = "2024-05-31 subscription ANNA 1000\n2024-05-31 subscription BORIS 1000\n"


@pytest.mark.parametrize(
    ("terms", "later"),
    [
        ({}, "2024-06-05 valuation 1900"),
        ({}, "2024-06-05 valuation 1900\n2024-06-06 subscription BORIS 50"),
        ({"dealing": "fee_day"}, "2024-06-05 valuation 1700\n2024-06-06 valuation 1500"),
        ({"dealing": "fee_day"}, "2024-06-05 valuation 1700\n2024-06-30 valuation 1500"),
    ],
)
def test_a_history_that_was_accepted_day_by_day_loads_as_one_file(new_book, terms, later):
    history = events(f"{LAUNCH}2024-06-03 redemption BORIS 990 ref=R\n{later}")
    by_day, at_once = new_book(**terms), new_book(**terms)
    for row in history:
        by_day.post([row])
    receipt = at_once.post(history)
    assert (at_once.deals(), at_once.balances()) == (by_day.deals(), by_day.balances())
    assert "as `all`" in receipt.notices[0]


@pytest.mark.parametrize(
    "order", ["2024-06-03 redemption BORIS 9900", "2024-06-05 redemption BORIS 990"]
)
def test_a_history_is_refused_for_an_order_that_was_short_on_its_own_day(book, order):
    with pytest.raises(Refused, match=r"BORIS has only 949\.87"):
        book.post(events(f"{LAUNCH}{order}\n2024-06-05 valuation 1900"))


EMPTYING = (
    "2024-06-30 valuation 2000\n2024-06-30 redemption ANNA all\n2024-06-30 redemption BORIS all"
)
TODAY = dt.datetime.now(dt.UTC).date()
FAR_AHEAD = f"{TODAY.year + 18}-06-28 subscription CYRIL 100 ref=FAR"


@pytest.mark.parametrize(("first", "second"), [(EMPTYING, FAR_AHEAD), (FAR_AHEAD, EMPTYING)])
def test_an_order_dated_far_ahead_does_not_deal_at_once_in_an_emptied_fund(book, first, second):
    book.post(events(LAUNCH + first))
    with pytest.raises(Refused, match="FAR would deal at once"):
        book.post(events(second))


def test_a_launch_may_be_posted_a_week_ahead_but_not_years(book):
    with pytest.raises(Refused, match="Check the year"):
        book.post(events(FAR_AHEAD))
    day = TODAY + dt.timedelta(days=7)
    assert book.post(events(f"{day} subscription ANNA 100")).dealt == 1


@pytest.mark.parametrize(("paid", "overdue"), [(500, None), (620, "BORIS is owed 120.00")])
@pytest.mark.parametrize("day", ["2024-06-20", "2024-06-30"])
def test_money_that_waits_for_its_order_is_not_overdue(new_book, day, paid, overdue):
    book = new_book(settlement="posted", dealing="fee_day")
    history = f"""
        2024-05-31 subscription ANNA 1000
        2024-05-31 cash_in 1000 investor=ANNA
        2024-06-03 subscription BORIS 500
        2024-06-03 cash_in {paid} investor=BORIS
    """
    book.post(events(history))
    notices = book.post(events(f"{day} valuation 1000")).notices
    named = [notice for notice in notices if notice.startswith("Open for over 7 days")]
    assert [overdue in notice for notice in named] == ([True] if overdue else [])
