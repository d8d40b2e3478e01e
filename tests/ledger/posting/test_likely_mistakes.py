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


def test_a_level_with_a_digit_lost_is_pointed_out(fund):
    assert fund.post(events("2023-12-01 index 120 name=X")).notices == ()
    (notice,) = fund.post(events("2023-12-04 index 12 name=X")).notices
    assert "X moves by more than max_move: from 120 to 12 on 2023-12-04." in notice
    assert fund.post(events("2023-12-05 index 12.1 name=X")).notices == ()


def test_an_index_that_the_terms_do_not_name_is_pointed_out_once(fund):
    levels = "2023-12-01 index 1 name=Y\n2023-12-04 index 9 name=Y\n2023-12-01 index 25 name=EUR"
    (notice,) = fund.post(events(levels)).notices
    assert "name 'Y': the terms name no such index" in notice


@pytest.mark.parametrize("later", ["", "2024-01-03 valuation 800"])
@pytest.mark.parametrize(("dividend", "said"), [("20", []), ("25", ["25.00%"])])
def test_a_dividend_over_max_move_is_pointed_out_waiting_or_paid(book, later, dividend, said):
    rows = f"2023-12-31 subscription ANNA 1000\n2024-01-02 distribution {dividend}\n{later}"
    notices = book.post(events(rows)).notices
    assert [notice.split("pays out ")[1].split()[0] for notice in notices] == said


@pytest.mark.parametrize(
    ("deal", "valuation", "said"),
    [
        ("redemption ANNA 50", "2024-01-03 valuation 1001", "+51.00"),
        ("subscription ANNA 50", "2024-01-03 valuation 999", "-51.00"),
        ("redemption ANNA 50", "2024-01-03 valuation 960", ""),
        ("redemption ANNA 20", "2024-01-03 valuation 1000", ""),
        ("redemption ANNA 50", "2024-01-10 valuation 1000", ""),
    ],
)
def test_a_valuation_that_leaves_out_the_last_deals_is_pointed_out(new_book, deal, valuation, said):
    book = new_book(management_fee="0%")
    book.post(
        events(f"2023-12-31 subscription ANNA 1000\n2024-01-02 valuation 1000\n2024-01-02 {deal}")
    )
    assert [said in notice for notice in book.post(events(valuation)).notices] == [True] * bool(
        said
    )
    assert book.post(events("2024-01-20 valuation 1000")).notices == ()


@pytest.mark.parametrize(("second", "count"), [("50%", 1), ("all", 0)])
def test_two_heirs_of_a_half_each_are_pointed_out_and_a_rounded_cent_is_not(book, second, count):
    # A day's fee on 1,200.00 rounds to 0.03, and on each half to 0.02.
    receipt = book.post(
        events(f"""
        2023-12-31 subscription ANNA 1200
        2024-01-01 valuation 1200
        2024-01-01 transfer ANNA B 50% ref=T1 crystallise=false
        2024-01-01 transfer ANNA C {second} ref=T2 crystallise=false
    """)
    )
    assert [n.split(",")[0] for n in receipt.notices] == ["T2 takes 50% of what T1 leaves"] * count
    assert book.post(events("2024-01-01 subscription D 5")).added == 1
    assert book.post(events("2024-01-02 valuation 1205")).notices == ()
