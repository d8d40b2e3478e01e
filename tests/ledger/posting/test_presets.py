"""The presets, and the worked example: a million, in a portfolio that goes 100, 130, 104, 130."""

from decimal import Decimal
from random import Random

import pytest

from ledger import Ledger, Refused, preset, worked_example
from tests.funds.prospectuses import random_terms
from tests.support import terms_of

A_FIFTH = {
    "management_fee": "0%",
    "performance_fee": [{"above": "0%", "rate": "20%"}],
    "performance_period": "yearly",
}


def column(years, name):
    return [round(getattr(year, name)) for year in years]


@pytest.mark.parametrize("kind", ["czech", "retail", "priority"])
def test_a_preset_makes_a_book(kind, tmp_path):
    with Ledger.create(tmp_path / "a.db", preset(kind, "Sample Fund")) as book:
        assert (book.terms().name, book.terms().has_fixed_units) == ("Sample Fund", kind != "czech")


def test_changing_a_preset_does_not_change_the_next():
    preset("priority", "A")["classes"].clear()
    assert list(preset("priority", "B")["classes"]) == ["PIA", "VIA"]


def test_an_unknown_preset_is_refused_with_the_known_ones():
    with pytest.raises(Refused, match="czech, retail, priority"):
        preset("hedge", "Sample Fund")


@pytest.mark.parametrize("fees_by", ["investor", "class"])
@pytest.mark.parametrize("year_end_month", [12, 2])
@pytest.mark.parametrize(("has_mark", "on_recovery"), [(False, 49_600), (True, 0)])
def test_the_recovery_pays_a_fee_only_without_a_mark(
    fees_by, year_end_month, has_mark, on_recovery
):
    # 1,300,000 less 60,000 falls to 992,000, and recovers 248,000.
    terms = terms_of(**A_FIFTH, high_water_mark=has_mark, fees_by=fees_by)
    years = worked_example(terms | {"year_end_month": year_end_month})
    assert column(years, "performance_fee") == [60_000, 0, on_recovery]
    assert column(years, "closing_value") == [1_240_000, 992_000, 1_240_000 - on_recovery]
    assert [year.months[-1][2] for year in years] == [1_300_000, 1_040_000, 1_300_000]


def test_the_first_month_is_the_czech_method_s():
    # 1,025,000 pays 854.17. The tiers of the 24,145.83 that is left are a month of 15% and of 25%.
    (rise, *_) = worked_example(preset("czech", "Sample Fund"))
    lower, upper = (10**6 * (Decimal(each) ** (Decimal(1) / 12) - 1) for each in ("1.15", "1.25"))
    fee = (upper - lower) / 10 + (Decimal("24145.83") - upper) / 5
    assert rise.months[1][1] == Decimal("1024145.83") - round(fee, 2)


def test_the_junior_class_takes_what_the_corridor_leaves():
    years = worked_example(preset("priority", "Sample Fund") | {"management_fee": "0%"})
    values = {(each.share_class, place % 3): each.closing_value for place, each in enumerate(years)}
    assert (values["PIA", 0], values["VIA", 0]) == (1_080_000, 1_520_000)
    assert (values["PIA", 1], values["VIA", 1]) == (1_144_800, 935_200)


def test_an_entry_charge_is_paid_in_the_first_year():
    years = worked_example(preset("retail", "Sample Fund") | {"management_fee": "0%"})
    assert column(years, "entry_charge") == [20_000, 0, 0]
    assert column(years, "closing_value") == [1_274_000, 1_019_200, 1_274_000]


@pytest.mark.parametrize("kind", ["czech", "retail", "priority"])
def test_terms_that_leave_nothing_have_no_example(kind):
    with pytest.raises(Refused, match="leave the sample investor with nothing"):
        worked_example(preset(kind, "Sample Fund") | {"entry_charge": "99.9999999%"})


@pytest.mark.parametrize("seed", range(12))
def test_any_terms_have_an_example_whose_years_add_up(seed):
    value = 0
    for year in worked_example(random_terms(Random(seed), wide=True)):
        costs = year.entry_charge + year.management_fee + year.performance_fee
        value = (year.paid_in or value) + year.gain - costs
        assert value == year.closing_value
