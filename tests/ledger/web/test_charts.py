import datetime as dt
from decimal import Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.output.axes import round_levels
from ledger.web.pages.charts import chart
from ledger.web.words.translation import page_language

ENGLISH = page_language(None, None, None)


def daily(*values):
    return [(dt.date(2024, 1, day), Decimal(value)) for day, value in enumerate(values, 1)]


def test_a_point_stands_at_its_share_of_the_time_and_of_the_height():
    drawn = chart(daily("100", "150", "110"), ENGLISH)
    assert drawn.lines == ["0.00,100.00 50.00,0.00 100.00,80.00"]
    assert drawn.levels[1] == ("80.00", "110")
    assert drawn.dates == [("0.00", "01 Jan"), ("50.00", "02 Jan"), ("100.00", "03 Jan")]


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        (("7000000", "24000000"), "5m 10m 15m 20m 25m"),
        (("1.001", "1.004"), "1.001 1.002 1.003 1.004"),
        (("100", "100"), "90 100 110"),
        (("0.00", "0.00"), "0.0 0.1"),
    ],
)
def test_levels_are_round_and_lose_no_digit(values, labels):
    with localcontext(prec=1):
        assert [text for _, text in chart(daily(*values), ENGLISH).levels] == labels.split()


@given(st.lists(st.decimals(0, 10**16, places=4), min_size=2, max_size=2).map(sorted))
def test_a_few_levels_cover_any_range(ends):
    levels = round_levels(*ends)
    assert levels[0] <= ends[0] <= ends[1] <= levels[-1]
    assert 2 <= len(levels) <= 6


def test_a_line_breaks_where_there_is_no_price_and_one_day_alone_is_a_dot():
    first, second, (gap, _), fourth, fifth = daily("0", "100", "1", "50", "100")
    assert chart([first, second, fourth, fifth], ENGLISH, [gap]).lines == [
        "0.00,100.00 25.00,0.00",
        "75.00,50.00 100.00,0.00",
    ]
    assert chart([first, second, fifth], ENGLISH, [gap]).lines[1] == "100.00,0.00 100.00,0.00"


def test_one_day_makes_no_line():
    assert chart(daily("100"), ENGLISH) is None
