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


def said(book, investor="ANNA", **which):
    return {step.step: (str(step.value), step.working) for step in book.explain(investor, **which)}


def test_a_daily_fee_shows_the_value_of_each_day_and_the_blend_of_its_bands(new_book):
    bands = [{"above": "0", "rate": "2%"}, {"above": "36000", "rate": "1%"}]
    book = new_book(management_fee=bands, management_fee_on="daily", day_count="actual/360")
    book.post(
        events("""
            2024-01-04 subscription ANNA 36000
            2024-01-05 valuation 39600
            2024-01-08 valuation 45000
        """)
    )
    steps = said(book)
    weekend = "39,600.00 x 3/360, the stake's value from 2024-01-05 to 2024-01-07 x years"
    assert steps["days_1"] == ("330.00", weekend)
    assert (steps["days_2"][0], steps["daily_values"][0]) == ("125.00", "455.00")
    assert steps["yearly_rate"][1].startswith("(36,000.00 x 2% + 9,000.00 x 1%) / 45,000.00")
    assert steps["management_fee_accrued"] == ("8.19", "455.00 x 1.8%, rounded")


def test_a_benchmark_names_its_level_and_a_loss_the_period_that_it_dates_from(new_book):
    book = new_book(
        benchmark="BONDS",
        fee_period="yearly",
        management_fee="0%",
        high_water_mark=True,
        loss_memory_years=5,
    )
    book.post(
        events("""
            2022-12-31 subscription ANNA 1000
            2022-12-31 index 100 name=BONDS
            2023-12-31 index 110 name=BONDS
            2023-12-31 valuation 1050
            2024-06-28 index 121 name=BONDS ref=JUNE
            2024-06-30 valuation 1200
        """)
    )
    steps = {step.step: step for step in book.explain("ANNA")}
    level, mark, loss = steps["benchmark"], steps["mark_1"], steps["loss_to_recover"]
    assert (level.working, level.refs) == ("the level of BONDS on 2024-06-28", ("JUNE",))
    assert (mark.value, mark.working.split(", ")[0]) == (1155, "1,050.00 x 121 / 110")
    assert loss.working.endswith("mark: 50.00 since 2023-01-01")


def test_a_fee_that_stays_accrued_is_worked_out_again_after_the_fee_days_deals(new_book):
    fifth = [{"above": "0%", "rate": "20%"}]
    book = new_book(management_fee="0%", performance_fee=fifth, performance_period="yearly")
    book.post(
        events("""
            2023-12-31 subscription ANNA 1000
            2024-01-31 valuation 1100
            2024-01-31 redemption ANNA 25%
        """)
    )
    steps = said(book)
    assert "25% x net 1,080.00, rounded" in steps["redemption"][1]
    assert steps["closing_gross"][1].startswith("gross 1,100.00 - 270.00 - 5.00, ")
    assert (steps["closing_mark_1"][0], steps["closing_tier_a"][0]) == ("750.00", "15.00")
    assert steps["performance_fee"] == ("20.00", "15.00 accrued + 5.00 charged on deals")


def test_a_deal_says_its_units_its_charge_and_its_other_side(new_book):
    classes = {"A": {"entry_charge": "25%", "entry_charge_on": "invested"}, "I": {}}
    book = new_book(management_fee="0%", classes=classes)
    book.post(
        events("""
            2024-01-10 subscription ANNA 1250 class=A
            2024-01-10 transfer ANNA ANNA units=4 class=A to_class=I
        """)
    )
    left, joined = said(book, share_class="A"), said(book, share_class="I")
    assert left["subscription"][1].endswith("the charge is 1,250.00 x 25% / (1 + 25%), rounded")
    assert "from ANNA (A) to ANNA (I); a switch keeps" in left["transfer_out"][1]
    assert "4 units x the price 100.0000" in left["transfer_out"][1]
    assert joined["transfer_in"][0] == "400.00"
