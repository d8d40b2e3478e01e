"""Works out returns between two prices, as exact fractions of one."""

from collections.abc import Callable
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction

from events.messages import message
from projections.reports.series.measurement import WORKING_DIGITS, Unsupported, without_noise
from projections.reports.series.prices import Prices, Span
from projections.reports.series.windows import DAYS_A_YEAR

Formula = Callable[[Prices, Span], Fraction]

# A price has at most 34 digits, so this leaves the working digits after the point of any ratio.
_POWERS = Context(prec=2 * WORKING_DIGITS, rounding=ROUND_HALF_EVEN, traps=[])


def ignoring_distributions(prices: Prices, span: Span) -> Fraction:
    """Returns P_end / P_start - 1, which ignores distributions."""
    return _over_first(prices.amounts[span.last], prices, span)


def adding_distributions(prices: Prices, span: Span) -> Fraction:
    """Returns (P_end + D) / P_start - 1, where D is the distributions."""
    return _over_first(prices.amounts[span.last] + prices.paid_between(span), prices, span)


def reinvesting_distributions(prices: Prices, span: Span) -> Fraction:
    """Returns P_end / P_start x the product of C / (C - D), less 1.

    This reinvests each distribution D. C is the last price before it.
    """
    growth = 1 + ignoring_distributions(prices, span)
    for position in range(span.first, span.last):
        if paid := prices.paid_after[position]:
            if paid >= (before := prices.amounts[position]):
                raise Unsupported(
                    message(
                        "the distribution that follows the price of {day} is not less than "
                        "that price",
                        day=prices.dates[position],
                    )
                )
            growth *= Fraction(before, before - paid)
    return growth - 1


def after_charges(total: Fraction, entry_charge: Fraction, exit_charge: Fraction) -> Fraction:
    return (1 - entry_charge) * (1 + total) * (1 - exit_charge) - 1


def yearly(total: Fraction, days: int) -> Fraction:
    """Returns (1 + total) ** (365 / days) - 1."""
    growth = _POWERS.divide(*(1 + total).as_integer_ratio())
    return without_noise(Fraction(_POWERS.power(growth, _POWERS.divide(DAYS_A_YEAR, days)))) - 1


def _over_first(amount: int, prices: Prices, span: Span) -> Fraction:
    start = prices.above_zero(span.first)
    return Fraction(amount - start, start)
