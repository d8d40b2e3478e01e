import random
from decimal import Decimal

import pytest

from projections.engine.fees.exact import apportion, exactly, rounded, rounded_quotient


@exactly
def split(value, shares, scale=1):
    held = [Decimal(share) / scale for share in shares]
    per_share = value / sum(held)
    return apportion(value, [each * per_share for each in held])


def by_largest_remainder(value, shares):
    total = sum(shares)
    parts = [value * share // total for share in shares]
    ranked = sorted(range(len(shares)), key=lambda at: (-(value * shares[at] % total), at))
    for at in ranked[: value - sum(parts)]:
        parts[at] += 1
    return parts


def test_a_leftover_unit_goes_to_the_earliest_of_equal_remainders():
    assert split(100, [1, 1, 1]) == [34, 33, 33]
    assert split(2, [1, 3]) == [1, 1]
    assert split(2, [3, 1]) == [2, 0]


@pytest.mark.parametrize("holders", [1, 2, 7, 5000])
@pytest.mark.parametrize("sizes", [1, 3, 10**9])
def test_the_split_is_that_of_exact_arithmetic(holders, sizes):
    chance = random.Random(holders + sizes)
    shares = [chance.randint(1, sizes) for _ in range(holders)]
    total = sum(shares)
    for value in (1, total, total + 1, 2 * total - 1, chance.randrange(10**18)):
        # A third cannot be held exactly.
        assert split(value, shares, scale=3) == by_largest_remainder(value, shares)


@exactly
def test_half_a_unit_rounds_up_though_its_rate_cannot_be_held_exactly():
    assert rounded(156_367_800 * (Decimal(1) / 1200)) == 130_307
    assert rounded(156_367_799 * (Decimal(1) / 1200)) == 130_306


def test_a_quotient_rounds_half_away_from_zero():
    assert [rounded_quotient(n, 2) for n in (-3, -1, 0, 1, 3)] == [-2, -1, 0, 1, 2]
