"""Seeded random funds."""

from tests.funds.crowds import random_crowd
from tests.funds.drawing import text
from tests.funds.growing import RICHEST_SEEDS, random_fund, seeds, wide_seeds
from tests.funds.prospectuses import (
    INVESTORS,
    random_amendable_terms,
    random_fixed_terms,
    random_scheme,
)
from tests.funds.second_thoughts import random_correction

__all__ = [
    "INVESTORS",
    "RICHEST_SEEDS",
    "random_amendable_terms",
    "random_correction",
    "random_crowd",
    "random_fixed_terms",
    "random_fund",
    "random_scheme",
    "seeds",
    "text",
    "wide_seeds",
]
