import random
from fractions import Fraction

import pytest

from projections.engine.exact import ONE, divided, fine, rounded, split


def by_largest_remainder(value, shares):
    total = sum(shares)
    parts = [value * share // total for share in shares]
    ranked = sorted(range(len(shares)), key=lambda at: (-(value * shares[at] % total), at))
    for at in ranked[: value - sum(parts)]:
        parts[at] += 1
    return parts


def test_a_leftover_unit_goes_to_the_earliest_of_equal_remainders():
    assert split(100, [ONE, ONE, ONE]) == [34, 33, 33]
    assert split(2, [ONE, 3 * ONE]) == [1, 1]
    assert split(2, [3 * ONE, ONE]) == [2, 0]


@pytest.mark.parametrize("holders", [1, 2, 7, 5000])
@pytest.mark.parametrize("sizes", [1, 3, 10**9])
def test_the_split_is_that_of_exact_arithmetic(holders, sizes):
    chance = random.Random(holders + sizes)
    shares = [chance.randint(1, sizes) for _ in range(holders)]
    total = sum(shares)
    noisy = [fine(Fraction(share, 3)) for share in shares]  # a third cannot be held exactly
    for value in (1, total, total + 1, 2 * total - 1, chance.randrange(10**18)):
        assert split(value, noisy) == by_largest_remainder(value, shares)


def test_half_a_unit_rounds_up_though_its_rate_cannot_be_held_exactly():
    assert rounded(156_367_800 * fine(Fraction(1, 1200))) == 130_307
    assert rounded(156_367_799 * fine(Fraction(1, 1200))) == 130_306


def test_a_quotient_rounds_half_away_from_zero():
    assert [divided(n, 2) for n in (-3, -1, 0, 1, 3)] == [-2, -1, 0, 1, 2]
