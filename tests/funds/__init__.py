"""Seeded random funds."""

from tests.funds.format_1 import (
    INVESTORS,
    random_amendable_terms,
    random_fixed_terms,
    random_fund,
    random_scheme,
    seeds,
    text,
)
from tests.funds.second_thoughts import random_correction

__all__ = [
    "INVESTORS",
    "random_amendable_terms",
    "random_correction",
    "random_fixed_terms",
    "random_fund",
    "random_scheme",
    "seeds",
    "text",
]
