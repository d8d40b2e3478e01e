"""With the default terms and every deal on a fee day, the engine is the published formula."""

import calendar
import random
from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction

import pytest

from tests.funds import seeds
from tests.support import events, figures

CENT = Decimal("0.01")


@pytest.fixture(autouse=True)
def many_digits():
    with localcontext(prec=60):
        yield


def cents(amount):
    return amount.quantize(CENT, ROUND_HALF_UP)


def monthly_rate(yearly):
    return Decimal(yearly) ** (Decimal(1) / 12) - 1


def by_the_method(opening, gross):
    """The band that the month's return falls in, both fees, and what is left."""
    rate_a, rate_b = monthly_rate("1.15"), monthly_rate("1.25")
    management = cents(gross / 1200)
    relative_return = (gross - management) / opening - 1
    absolute_return = gross - management - opening
    a, b = opening * rate_a, opening * rate_b
    if relative_return >= rate_b:
        band, performance = 2, (b - a) / 10 + (absolute_return - b) / 5
    elif relative_return >= rate_a:
        band, performance = 1, (absolute_return - a) / 10
    else:
        band, performance = 0, Decimal(0)
    return band, management, cents(performance), gross - management - cents(performance)


def month_end(number):
    year, month = 2000 + number // 12, number % 12 + 1
    return f"{year}-{month:02}-{calendar.monthrange(year, month)[1]}"


def one_month(book, opening, gross):
    book.post(
        events(f"""
            2023-12-31 subscription ANNA {opening}
            2024-01-31 valuation {gross}
        """),
        accept_move=True,
    )
    (row,) = book.balances()
    return row


def test_a_million_that_grows_by_three_percent_pays_the_worked_fees(book):
    row = one_month(book, "1000000.00", "1030000.00")
    fees = figures(row, "management_fee", "performance_fee", "post_fee_nav")
    assert fees == ("858.33", "2779.92", "1026361.75")


@pytest.mark.parametrize(
    ("gross", "fee"), [("1563678.00", "1303.07"), ("1563677.99", "1303.06"), ("6.00", "0.01")]
)
def test_a_fee_of_exactly_half_a_cent_rounds_up(book, gross, fee):
    assert str(one_month(book, gross, gross).management_fee) == fee


@pytest.mark.parametrize(("yearly", "band_above"), [("1.15", 1), ("1.25", 2)])
def test_the_fee_follows_the_formula_cent_by_cent_across_a_threshold(book, yearly, band_above):
    opening = Decimal("1234567.89")
    at_threshold = cents(opening * (1 + monthly_rate(yearly)) * 1200 / 1199)
    grosses = [at_threshold + step * CENT for step in range(-12, 13)]
    # Each month she redeems her whole gain, so that the next starts from the same amount.
    lines, expected = [f"{month_end(0)} subscription ANNA {opening}"], []
    for month, gross in enumerate(grosses, 1):
        band, management, performance, net = by_the_method(opening, gross)
        expected.append((band, management, performance))
        lines += [
            f"{month_end(month)} valuation {gross}",
            f"{month_end(month)} redemption ANNA {net - opening}",
        ]

    book.post(events("\n".join(lines)))

    assert {band for band, _, _ in expected} == {band_above - 1, band_above}
    charged = [(row.management_fee, row.performance_fee) for row in book.fees()[1:]]
    assert charged == [(management, performance) for _, management, performance in expected]


def in_proportion(value, holdings):
    whole = Fraction(sum(holdings.values()))
    exact = {
        name: Fraction(value) * 100 * Fraction(held) / whole for name, held in holdings.items()
    }
    left_over = int(value * 100) - sum(int(part) for part in exact.values())
    lucky = sorted(exact, key=lambda name: (-(exact[name] % 1), name))[:left_over]
    return {name: (int(part) + (name in lucky)) * CENT for name, part in exact.items()}


@pytest.mark.parametrize("seed", seeds(4))
def test_investors_who_deal_on_fee_days_pay_by_the_formula_in_all_three_bands(new_book, seed):
    rng = random.Random(seed)
    held = {name: rng.randint(10**5, 10 ** rng.randint(6, 14)) * CENT for name in "ABCD"}
    lines = [f"{month_end(0)} subscription {name} {amount}" for name, amount in held.items()]
    expected, bands = [], set()
    for month in range(1, 19):
        low, high = [(-500, 120), (130, 190), (200, 900)][month % 3]
        value = cents(sum(held.values()) * (10_000 + rng.randint(low, high)) / 10_000)
        for name, gross in in_proportion(value, held).items():
            band, management, performance, net = by_the_method(held[name], gross)
            bands.add(band)
            if flow := cents(net * rng.choice([0, 0, rng.randint(-40, 60)]) / 100):
                kind = "subscription" if flow > 0 else "redemption"
                lines.append(f"{month_end(month)} {kind} {name} {abs(flow)}")
            expected.append((name, gross + flow, management, performance, net + flow))
            held[name], value = net + flow, value + flow
        lines.append(f"{month_end(month)} valuation {value}")
    book = new_book(valuation_basis="after_dealing")

    book.post(events("\n".join(lines)))

    assert bands == {0, 1, 2}
    assert expected == [
        (row.investor, row.pre_fee_nav, row.management_fee, row.performance_fee, row.post_fee_nav)
        for row in book.fees(month_end(1))
    ]


@pytest.mark.parametrize("different_amounts", [3, 5000])
def test_thousands_of_investors_share_the_leftover_cents_by_largest_remainder(
    book, different_amounts
):
    rng = random.Random(different_amounts)
    amounts = [rng.randint(10**4, 10**9) * CENT for _ in range(different_amounts)]
    held = {f"I{number:04}": rng.choice(amounts) for number in range(5000)}
    value = cents(sum(held.values()) * Decimal("1.0312345"))
    lines = [f"2023-12-31 subscription {name} {amount}" for name, amount in held.items()]

    book.post(events("\n".join([*lines, f"2024-01-31 valuation {value}"])))

    assert {row.investor: row.pre_fee_nav for row in book.balances()} == in_proportion(value, held)
