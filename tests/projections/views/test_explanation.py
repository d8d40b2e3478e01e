from decimal import Decimal

import pytest

from ledger import Refused
from tests.support import FIXTURES, events


def values(steps):
    return {step.step: step.value for step in steps}


def test_the_worked_example_is_explained_step_by_step(book):
    book.post(events("2023-12-31 subscription ANNA 1000000\n2024-01-31 valuation 1030000 ref=V1"))
    steps = book.explain("ANNA")
    a, b = (1_000_000 * (Decimal(rate) ** (Decimal(1) / 12) - 1) for rate in ("1.15", "1.25"))
    gain = Decimal("29141.67")
    assert values(steps) == {
        "opening_nav": 1_000_000,
        "valuation": 1_030_000,
        "share": 1,
        "gross": 1_030_000,
        "lot_1": 1_000_000,
        "management_fee_due": Decimal("858.33"),
        "absolute_return": gain,
        "relative_return": Decimal("2.914167"),
        "threshold_a": round(a, 6),
        "threshold_b": round(b, 6),
        "tier_a": round((b - a) / 10, 6),
        "tier_b": round((gain - b) / 5, 6),
        "performance_fee_due": Decimal("2779.92"),
        "net": Decimal("1026361.75"),
        "pre_fee_nav": 1_030_000,
        "weight": 1,
        "management_fee": Decimal("858.33"),
        "performance_fee": Decimal("2779.92"),
        "post_fee_nav": Decimal("1026361.75"),
    }
    assert {step.step: step.refs for step in steps}["valuation"] == ("V1",)


def test_each_lot_and_each_fee_charged_on_a_deal_names_its_ref(book):
    book.post(FIXTURES / "daily" / "events.csv")
    steps = {step.step: step for step in book.explain("ANNA", "2024-06")}
    assert (steps["lot_2"].refs, steps["lot_2"].value) == (("E07",), 75000)
    assert "1/36 of a year" in steps["lot_2"].working  # 20 to 30 June
    assert steps["management_fee"].refs == ("E04",)
    assert steps["management_fee"].working == "723.35 due on the fee day + 95.06 charged on deals"


def test_an_investor_who_has_left_is_explained_by_their_deal(book):
    book.post(FIXTURES / "daily" / "events.csv")
    explained = values(book.explain("BORIS"))
    assert (explained["redemption"], explained["post_fee_nav"]) == (Decimal("530483.69"), 0)


@pytest.mark.parametrize(
    ("investor", "cause"), [("NOBODY", "no live order names"), ("CYRIL", "neither held nor dealt")]
)
def test_there_must_be_something_to_explain(book, investor, cause):
    book.post(FIXTURES / "daily" / "events.csv")
    with pytest.raises(Refused, match=cause):
        book.explain(investor)
