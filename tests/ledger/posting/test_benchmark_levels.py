import pytest

from tests.support import events


@pytest.fixture
def fund(new_book):
    book = new_book(benchmark="X", performance_period="yearly")
    launch = "2023-11-30 subscription ANNA 1000\n2023-11-30 index 100 name=X"
    assert book.post(events(launch)).notices == ()
    return book


def about_levels(receipt):
    return [notice for notice in receipt.notices if "level" in notice]


def test_a_deal_on_an_earlier_day_s_level_is_pointed_out_once(fund):
    assert not about_levels(fund.post(events("2023-12-04 valuation 1010")))
    (notice,) = about_levels(fund.post(events("2023-12-04 redemption ANNA 50%")))
    assert "X on 2023-12-04, from 2023-11-30" in notice
    assert not about_levels(fund.post(events("2023-12-05 valuation 505")))


def test_a_performance_day_on_an_earlier_day_s_level_is_pointed_out(fund):
    fund.post(events("2023-12-28 index 101 name=X\n2023-12-29 valuation 1100"))
    (notice,) = about_levels(fund.close("2023-12"))
    assert "X on 2023-12-29, from 2023-12-28" in notice


def test_friday_s_level_serves_a_weekend(fund):
    receipt = fund.post(events("2023-12-29 index 101 name=X\n2023-12-31 valuation 1100"))
    assert receipt.closed
    assert not about_levels(receipt)
