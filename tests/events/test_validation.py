from decimal import Decimal

import pytest

from events.problems import Problem, Refused
from events.term_keys import changes
from events.validation import to_event, to_terms
from tests.support import terms_of

ORDER = {"date": "2024-01-31", "type": "subscription", "investor": "ANNA", "amount": "10"}


def problem_of(attempt):
    with pytest.raises(Refused) as refusal:
        attempt()
    (problem,) = refusal.value.problems
    assert problem.remedy
    return problem


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"amount": 10.5}, "amount", "float"),
        ({"amount": True}, "amount", "not a number"),
        ({"amount": "10.005"}, "amount", "2 decimals"),
        ({"amount": "-10"}, "amount", "above zero"),
        ({"amount": "0"}, "amount", "above zero"),
        ({"amount": "all"}, "amount", "not a number"),
        ({"amount": "1e5"}, "amount", "not a number"),
        ({"amount": Decimal("NaN")}, "amount", "finite"),
        ({"amount": Decimal("1e999999")}, "amount", "16 whole digits"),
        ({"amount": Decimal("1e-999999")}, "amount", "2 decimals"),
        ({"date": "2023-02-29"}, "date", "no such day"),
        ({"date": 20240131}, "date", "not a date"),
        ({"date": "0224-01-31"}, "date", "1900 to 2199"),
        ({"investor": 7}, "investor", "must be text"),
        ({"investor": "AN\u200bNA"}, "investor", "invisible"),
        ({"ref": "A\nB"}, "ref", "control character"),
        ({"type": "subscribtion"}, "type", "no such type"),
        ({"type": "terms"}, "type", "not posted"),
        ({"basis": "after_dealing"}, "basis", "does not belong in a subscription"),
        ({"type": "transfer", "to": "ANNA"}, "to", "two different investors"),
        ({"type": "transfer"}, "to", "missing"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_cause(change, field, cause):
    problem = problem_of(lambda: to_event(ORDER | change, 2, "day.csv", 7))
    assert (problem.file, problem.row, problem.field) == ("day.csv", 7, field)
    assert cause in problem.cause


def test_an_investor_id_is_trimmed_and_composed():
    assert to_event(ORDER | {"investor": " Z\u030cofie "}, 2, "", 1).investor == "Žofie"


def tiers(*pairs):
    return {"performance_fee": [{"above": above, "rate": rate} for above, rate in pairs]}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"management_fee": 1}, "percent sign"),
        ({"management_fee": "0.01"}, "percent sign"),
        ({"management_fee": "-1%"}, "negative"),
        ({"management_fee": "101%"}, "over 100%"),
        ({"exit_charge": "100%"}, "leave nothing"),
        (tiers(("25%", "10%"), ("15%", "20%")), "15% follows 25%"),
        (tiers(("15%", "10%"), ("15%", "20%")), "out of order"),
        (tiers(("15%", "110%")), "performance_fee.1.rate"),
        ({"performance_fee": "20%"}, "list of tiers"),
        ({"loss_memory_years": 5}, "only under a high-water mark"),
        ({"loss_memory_years": 0, "high_water_mark": True}, "whole years"),
        ({"investors": {"ANNA": {"loss_memory_years": 5}}}, "of ANNA"),
        ({"investors": {"ANNA": {"currency": "EUR"}}}, "investors.ANNA.currency"),
        ({"managment_fee": "1%"}, "perhaps to management_fee"),
        ({"currency": "KČS"}, "no such currency"),
        ({"minor_unit": 3}, "the currency sets"),
        ({"locale": "czech"}, "no such locale"),
        ({"fee_period": "weekly"}, "'monthly', 'quarterly', 'half_yearly', 'yearly' or 'daily'"),
        ({"high_water_mark": "no"}, "true or false"),
    ],
)
def test_senseless_terms_are_refused_with_the_reason(change, said):
    assert said in str(problem_of(lambda: to_terms(terms_of(**change), "terms.toml")))


def test_the_valuation_basis_is_never_guessed():
    problem = problem_of(lambda: to_terms({"name": "Fund", "currency": "CZK"}, "terms.toml"))
    assert problem.field == "valuation_basis"


@pytest.mark.parametrize(
    ("currency", "places"), [("CZK", 2), ("jpy", 0), ("KWD", 3), ("HUF", 2), ("IQD", 3)]
)
def test_the_currency_sets_the_minor_unit_by_iso_4217(currency, places):
    assert to_terms(terms_of(currency=currency), "").minor_unit == places


def test_an_investor_without_a_mark_may_be_in_a_fund_whose_losses_expire():
    own = {"ANNA": {"high_water_mark": False}}
    terms = to_terms(terms_of(high_water_mark=True, loss_memory_years=3, investors=own), "")
    assert not terms.scheme_of("ANNA").high_water_mark


def test_a_refusal_lists_fifty_problems_and_counts_the_rest():
    lines = str(Refused(*(Problem("bad", row=row) for row in range(1, 61)))).split("\n")
    assert lines[49:] == ["row 50: bad.", "... and 10 more; only the first 50 are listed."]


def test_a_change_of_the_kind_of_fund_names_no_term_that_keeps_its_default():
    before, after = (to_terms(terms_of(fees_by=kind), "") for kind in ("investor", "class"))
    assert changes(before, after) == {("fees_by",): ("investor", "class")}
