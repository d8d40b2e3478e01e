"""What a script passes that a file never could."""

import datetime as dt
from decimal import Decimal

import pytest

from ledger import Refused, Subscription
from tests.support import events

AFTERNOON = dt.datetime.fromisoformat("2024-01-02T15:00:00.5")
ORDERS = [
    lambda date: Subscription(date=date, investor="B", amount=Decimal(10)),
    lambda date: {"date": date, "type": "subscription", "investor": "B", "amount": 10},
]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("moment", "day", "time", "pending"),
    [
        (AFTERNOON, 2, dt.time(15), 1),
        (dt.datetime(2024, 1, 2, 11, 30, tzinfo=dt.UTC), 2, dt.time(12, 30), 1),
        (dt.datetime(2024, 1, 1, 23, 30, tzinfo=dt.UTC), 2, dt.time(0, 30), 0),
        (dt.datetime.fromisoformat("2024-01-02"), 2, None, 0),
    ],
)
def test_an_order_dated_by_a_datetime_meets_the_cut_off(
    new_book, order, moment, day, time, pending
):
    book = new_book(cut_off="12:00", time_zone="Europe/Prague")
    book.post(events("2023-12-31 subscription A 100"))
    receipt = book.post(order(moment), events("2024-01-02 valuation 100"))
    posted = receipt.events[0]
    assert (posted.date, posted.time, receipt.pending) == (dt.date(2024, 1, day), time, pending)


@pytest.mark.parametrize("order", ORDERS)
def test_without_a_cut_off_a_datetime_is_its_day(book, order):
    assert book.post(order(AFTERNOON)).events[0].time is None
    assert book.post(order(AFTERNOON.date())).duplicates == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda book: book.balances(investor=1003),
        lambda book: book.void(1003, "a slip"),
        lambda book: book.prices(share_class=1003),
    ],
)
def test_a_number_in_place_of_an_id_is_refused(book, call):
    with pytest.raises(Refused, match="'1003'"):
        call(book)
