import inspect
import re

import pytest

from events.problems import Refused
from events.terms import TERMS
from events.validation import to_terms
from projections.views.explain import prospectus
from projections.views.explain.cautions import cautions
from projections.views.explain.prospectus import in_words
from tests.support import terms_of

BANDS = [{"above": "0", "rate": "1.5%"}, {"above": "1000000", "rate": "0.9%"}]
SCALE = [{"within_months": 12, "rate": "3%"}, {"within_months": 36, "rate": "1%"}]
MARK = {"high_water_mark": True}
DAILY = {"fee_period": "daily"}
PAID_FOR = {"settlement": "posted", "subscriptions_need_cash": True}
BY_AMOUNT = [{"at_least": "0", "rate": "3%"}, {"at_least": "500000", "rate": "2%"}]
UNITS = {"fees_by": "class"}
OWN_TIERS = {"performance_fee": [{"above": "0%", "rate": "20%"}]}
CORRIDOR = {"at_least": "6.9%", "at_most": "8.4%", "junior": "J"}
GROUP = UNITS | {"performance_fee": [], "performance_period": "yearly"}
ISIN = {"isin": "US0378331005"}


def terms(**changes):
    return to_terms(terms_of(**changes), "")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "10% of the gain between 15% and 25% a year, plus 20% of the gain above 25% a year"),
        ({}, "must leave out that day's subscriptions"),
        ({"performance_period": "half_yearly"}, "on the last valuation day of each half year"),
        (
            {"redemption_days": "quarterly"},
            "switches deal only on the last valuation day of each q",
        ),
        ({"subscription_days": "yearly"}, "The year ends with December"),
        (PAID_FOR, "waits until all of its cash"),
        ({"entry_charge": BY_AMOUNT}, "3% of the amount paid, or 2% on an order from 500,000,"),
        ({"minimum_first": "1000000"}, "first subscription must be at least 1,000,000"),
        ({"lock_up_months": 24}, "or switched for 24 months"),
        ({"lock_up_months": 24, "investors": {"A": {"lock_up_months": 0}}}, "A: There is no lock"),
        ({"initial_mark": "0.9"}, "accrued above 0.9"),
        ({"distributors": {"B": {"trail": "40%"}}}, "and 40% of the management fee"),
        ({"valuation_basis": "after_dealing"}, "must include that day's subscriptions"),
        ({"valuation_basis": "total_assets", "settlement": "posted"}, "must include all cash"),
        ({"settlement": "posted", "settlement_days": 3}, "still open after 3 days"),
        ({"error_threshold": "0.5%"}, "wrong by 0.5% or more"),
        ({"hurdle": "soft"}, "or 20% of the whole gain once it is above 25% a year"),
        ({"performance_fee": []}, "There is no performance fee."),
        ({"fee_period": "quarterly"}, "last valuation day of each quarter"),
        (
            {"performance_period": "yearly", "year_end_month": 6},
            "and is charged on the last valuation day of each year. The year ends with June",
        ),
        ({"day_count": "actual/360"}, "1/360 of a year"),
        ({"price_decimals": 5}, "Prices have 5 decimals"),
        ({"management_fee_on": "opening"}, "1% a year of the opening value"),
        ({"management_fee_on": "daily"}, "1% a year of each day's value"),
        ({"management_fee": BANDS}, "1.5% up to 1,000,000, then 0.9% above 1,000,000"),
        (MARK | {"loss_memory_years": 5}, "expire after 5 years"),
        (MARK | {"benchmark": "PX"}, "beyond the index PX. Under the high-water mark, shortfalls"),
        ({"only_on_gains": True}, "never takes more than the period has earned"),
        ({"entry_charge": "2%", "entry_charge_on": "invested"}, "2% of the amount invested"),
        ({"exit_charge": SCALE}, "3% within 12 months, 1% within 36 months, and nothing later"),
        ({"cut_off": "00:00", "time_zone": "Europe/Prague"}, "From 00:00 in Europe/Prague"),
        ({"redemption_notice_days": 30}, "A redemption first waits 30 calendar days"),
        ({"investors": {"A": {"entry_charge": "2%"}}}, "For A: Entry costs 2% of the amount paid"),
        (
            {"classes": {"I": {"initial_price": "1", "management_fee": "0%"}}},
            "Class I starts at 1. There is no management fee.",
        ),
        (
            {"benchmark": "PX", "classes": {"I": {"benchmark": "none"}}},
            "Class I starts at 100. The performance fee is",
        ),
        (
            {
                "classes": {"I": {"management_fee_on": "daily"}},
                "investors": {"A": {"management_fee": "2%"}},
            },
            "For A, in class I: The management fee is 2% a year of each day's value.",
        ),
        (UNITS, "This is a unit fund"),
        (UNITS, "Units have 4 decimals, and the fund keeps the money that buys no more."),
        (UNITS | {"unit_decimals": 0, "remainder": "investor"}, "whole, and the investor keeps"),
        (UNITS | {"price_rounding": "down"}, "The price is rounded down."),
        (UNITS | {"initial_price_until": "2025-03-31"}, "up to 2025-03-31 pay the initial price"),
        (UNITS | {"exit_charge": "1%", "charges_to": "fund"}, "exit charges go to the fund"),
        (UNITS | {"management_fee": BANDS}, "by the parts of the whole class"),
        (UNITS | {"distribution_tax": "15%"}, "Tax of 15% of a distribution is withheld."),
        (
            UNITS | {"gains_tax": "19%", "investors": {"A": {"gains_tax": "0%"}}},
            "19% of a redemption's gain is withheld. For A: No tax is withheld.",
        ),
        (
            GROUP | {"classes": {"P": {"priority": CORRIDOR}, "J": {}}},
            "but at least 6.9% and at most 8.4% a year, and class J takes what is left",
        ),
        (
            GROUP | {"classes": {"P": {"priority": {"junior": "J", "cumulative": True}}, "J": {}}},
            "performance period is made up later",
        ),
    ],
)
def test_the_scheme_is_said_back_in_plain_words(changes, said):
    assert said in " ".join(in_words(terms(**changes)))


@pytest.mark.parametrize(
    ("changes", "pointed_out"),
    [
        ({}, ["an investor pays a performance fee on the recovery"]),
        ({"fee_period": "daily"}, ["on the recovery", "crystallises daily", "under 182.50 CZK"]),
        (MARK | {"fee_period": "daily", "management_fee": "0%"}, []),
        (MARK | {"fee_period": "daily", "currency": "JPY"}, ["under 18,250 JPY"]),
        ({"performance_fee": []}, []),
        (MARK | {"loss_memory_years": 5}, ["Once a loss has expired"]),
        (
            MARK | {"loss_memory_years": 1, "fee_period": "yearly"},
            ["expired", "day that it arises"],
        ),
        (MARK | {"investors": {"A": {"high_water_mark": False}}}, ["mark, A pays"]),
        (MARK | {"classes": {"I": {"high_water_mark": False}}}, ["a holder of class I pays"]),
        (MARK | {"benchmark": "PX"}, ["beyond one performance period", "fee on a loss"]),
        (MARK | {"benchmark": "PX", "only_on_gains": True}, ["beyond one performance period"]),
        (MARK | {"only_on_gains": True}, ["beyond one performance period"]),
        (MARK | {"initial_price": "1"}, []),
        (MARK | {"initial_price": "1", "price_decimals": 2}, ["steps of 1.00%"]),
        (MARK | {"classes": {"I": {"initial_price": "0.05"}}}, ["steps of 0.20%"]),
        (MARK | {"year_end_month": 6}, ["moves no fee day"]),
        (MARK | {"year_end_month": 6, "redemption_days": "half_yearly"}, []),
        (MARK | DAILY | {"redemption_days": "monthly"}, ["round to nothing", "last calendar day"]),
        (MARK | PAID_FOR, []),
        (MARK | PAID_FOR | {"valuation_basis": "after_dealing"}, ["basis before_dealing"]),
        ({"benchmark": "PX", "performance_fee": []}, ["decides no fee"]),
        (UNITS, ["high-water mark, the fund pays", "default tiers, the fund pays"]),
        (UNITS | MARK | OWN_TIERS | DAILY, []),
        (UNITS | MARK | {"classes": {"I": OWN_TIERS}}, ["tiers, the standard class pays"]),
        (GROUP | {"classes": {"P": {"priority": CORRIDOR}, "J": {}}}, []),
        (
            GROUP | {"classes": {"P": {"priority": CORRIDOR}, "J": {"management_fee": "0%"}}},
            ["bears its classes' fees together"],
        ),
    ],
)
def test_what_might_surprise_is_pointed_out(changes, pointed_out):
    for caution, expected in zip(cautions(terms(**changes)), pointed_out, strict=True):
        assert expected in caution


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"fee_period": "yearly", "performance_period": "monthly"}, "is shorter than"),
        ({"fee_period": "daily", "performance_period": "yearly"}, "daily fee periods cannot"),
        ({"valuation_basis": "total_assets"}, 'settlement = "posted"'),
        ({"cut_off": "12:00"}, "Set time_zone"),
        ({"classes": {"I": {"loss_memory_years": 5}}}, "of I is set"),
        ({"initial_price": "0.4", "price_decimals": 0}, "cannot be published to 0 decimals"),
        ({"classes": {"I": {"initial_price": "0.00001"}}}, "Start at 0.0001 or more"),
        ({"management_fee": [BANDS[0], {"above": "1.005", "rate": "1%"}]}, "CZK has 2 decimals"),
        ({"management_fee": BANDS[1:]}, "cover the whole stake"),
        ({"exit_charge": SCALE[::-1]}, "out of order"),
        ({"classes": {"A": ISIN, "B": ISIN}}, "two classes have the ISIN"),
        ({"classes": {"I": {"day_count": "actual/365"}}}, "a class cannot have its own"),
        ({"investors": {"A": {"initial_price": "1"}}}, "an investor cannot have its own"),
    ],
)
def test_a_senseless_mix_is_refused_with_the_reason(changes, reason):
    with pytest.raises(Refused, match=reason):
        terms(**changes)


def test_a_new_term_needs_its_sentence():
    source = inspect.getsource(prospectus)
    # These decide no figure, or are read through a helper and tested above.
    not_named = {"name", "minor_unit", "locale", "language", "isin", "performance_period"}
    not_named |= {"subscription_notice_days", "redemption_notice_days", "fees_by"}
    assert {term for term in TERMS if not re.search(rf"\.{term}\b", source)} <= not_named
