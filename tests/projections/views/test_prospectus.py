import pytest

from events.validation import to_terms
from projections.views.prospectus import cautions, in_words
from tests.support import terms_of


def terms(**changes):
    return to_terms(terms_of(**changes), "")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "10% of the gain between 15% and 25% a year, plus 20% of the gain above 25% a year"),
        ({"hurdle": "soft"}, "or 20% of the whole gain once it is above 25% a year"),
        ({"performance_fee": []}, "There is no performance fee."),
        ({"fee_period": "quarterly"}, "last valuation day of each quarter"),
        ({"management_fee_on": "opening"}, "1% a year of the opening value"),
        ({"high_water_mark": True, "loss_memory_years": 5}, "expire after 5 years"),
        ({"investors": {"A": {"entry_charge": "2%"}}}, "For A: Entry costs 2% and exit 0%."),
    ],
)
def test_the_scheme_is_said_back_in_plain_words(changes, said):
    assert said in " ".join(in_words(terms(**changes)))


@pytest.mark.parametrize(
    ("changes", "pointed_out"),
    [
        ({}, ["an investor pays a performance fee on the recovery"]),
        ({"fee_period": "daily"}, ["on the recovery", "crystallises daily"]),
        ({"fee_period": "daily", "high_water_mark": True}, []),
        ({"performance_fee": []}, []),
        ({"high_water_mark": True, "loss_memory_years": 5}, ["Once a loss has expired"]),
        ({"high_water_mark": True, "investors": {"A": {"high_water_mark": False}}}, ["A pays"]),
    ],
)
def test_charging_on_a_recovery_is_pointed_out(changes, pointed_out):
    for caution, expected in zip(cautions(terms(**changes)), pointed_out, strict=True):
        assert expected in caution
