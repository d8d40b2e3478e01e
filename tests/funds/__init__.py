"""Seeded random funds."""

from tests.funds.crowds import random_crowd
from tests.funds.drawing import text
from tests.funds.growing import RICHEST_SEEDS, random_fund, seeds, seeds_of
from tests.funds.prospectuses import (
    INVESTORS,
    random_amendable_terms,
    random_fixed_terms,
    random_scheme,
)
from tests.funds.second_thoughts import random_correction
from tests.funds.statutes import DEALING, UNITS

__all__ = [
    "DEALING",
    "INVESTORS",
    "RICHEST_SEEDS",
    "UNITS",
    "random_amendable_terms",
    "random_correction",
    "random_crowd",
    "random_fixed_terms",
    "random_fund",
    "random_scheme",
    "seeds",
    "seeds_of",
    "text",
]
