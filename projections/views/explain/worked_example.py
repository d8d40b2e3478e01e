"""Replays a sample investor's money under some terms, through a rise, a fall and a recovery."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from attrs import frozen

from events.fields import FIRST_DAY
from events.messages import message
from events.model import Index, Subscription, TermsEvent, Valuation
from events.money import from_minor
from events.problems import Problem, Refused
from events.terms import STANDARD_CLASS, Terms, initial_prices
from projections.engine import (
    InconsistentEvents,
    LiveEvents,
    RowAmounts,
    month_end,
    months_later,
    replay,
    rounded_quotient,
)

_INVESTOR = "SAMPLE"
_LEAST_AMOUNT, _GREATEST_AMOUNT = 10**6, 10**12
_NOTHING_LEFT = Problem(
    message("these terms leave the sample investor with nothing"), message("Check the rates")
)
_STAGES = (message("A rise of 30%"), message("A fall of 20%"), message("A recovery of 25%"))
# The portfolio's level before fees, at the launch and at each month's end.
_LEVELS = [
    1200,
    *(12 * a + (b - a) * n for a, b in pairwise((100, 130, 104, 130)) for n in range(1, 13)),
]
# Without these, the money goes in on the first day and at the initial price.
_LEFT_OUT = (
    *("investors", "dealing", "subscription_days", "subscription_notice_days", "cut_off"),
    *("subscriptions_need_cash", "initial_mark"),
)


@frozen
class ExampleYear:
    """Holds one year of the sample investor in one class. `stage` says what the portfolio did."""

    share_class: str
    stage: str
    paid_in: Decimal
    entry_charge: Decimal
    gain: Decimal
    management_fee: Decimal
    performance_fee: Decimal
    closing_value: Decimal
    # At each month's end: the day, the value, and the amount paid in as the portfolio moved it.
    months: tuple[tuple[dt.date, Decimal, Decimal], ...]


def example_years(terms: Terms) -> list[ExampleYear]:
    """Returns three years for each class, each of which gets the same amount on the first day."""
    fields, places = Terms.model_fields, terms.minor_unit
    defaults = {name: fields[name].get_default(call_default_factory=True) for name in _LEFT_OUT}
    classes = {k: own.model_copy(update={"initial_mark": None}) for k, own in terms.classes.items()}
    terms = terms.model_copy(update=defaults | {"classes": classes})
    hundred_units = 100 * int(max(initial_prices(terms).values()))
    paid = min(max(_LEAST_AMOUNT, hundred_units), _GREATEST_AMOUNT) * 10**places
    days, years = list(_days(terms, from_minor(paid, places))), []
    for name in terms.classes or [STANDARD_CLASS]:
        months = [
            (day.date, day.rows[name].post_fee_nav, rounded_quotient(paid * level, _LEVELS[0]))
            for day, level in zip(days, _LEVELS, strict=True)
        ]
        for year, stage in enumerate(_STAGES):
            span = slice(12 * year + bool(year), 12 * year + 13)
            rows = [day.rows[name] for day in days[span] if day.is_fee_day]
            amounts = (
                0 if year else paid,
                0 if year else days[0].charges[name],
                sum(row.gain for row in rows),
                sum(row.management_fee for row in rows),
                sum(row.performance_fee for row in rows),
                rows[-1].post_fee_nav,
            )
            shown = [(d, from_minor(a, places), from_minor(b, places)) for d, a, b in months[span]]
            paid_in, charge, gain, management, performance, value = (
                from_minor(each, places) for each in amounts
            )
            years.append(
                ExampleYear(
                    name, stage, paid_in, charge, gain, management, performance, value, tuple(shown)
                )
            )
    return years


@frozen
class _Day:
    """Holds a valuation day's rows and entry charges, by class."""

    date: dt.date
    is_fee_day: bool
    rows: dict[str, RowAmounts]
    charges: dict[str, int]


def _days(terms: Terms, amount: Decimal) -> Iterator[_Day]:
    """Yields the launch and each month's end. A valuation moves what the last day's fees left."""
    launch, events = month_end(dt.date(2020, terms.year_end_month, 1)), LiveEvents()
    events.add(TermsEvent(date=FIRST_DAY, ref="terms", terms=terms))
    for number, name in enumerate(terms.classes or [None]):
        order = {"investor": _INVESTOR, "amount": amount, "share_class": name}
        events.add(Subscription.model_validate(order | {"date": launch, "ref": f"S{number}"}))
    benchmarks, start, value = set(terms.stated_values(lambda own: own.benchmark)), None, 0
    for month, level in enumerate(_LEVELS):
        date = month_end(months_later(launch, month))
        for number, index in enumerate(benchmarks):
            events.add(Index(date=date, ref=f"I{month}-{number}", name=index, amount=Decimal(100)))
        if month:
            moved = from_minor(
                rounded_quotient(value * level, _LEVELS[month - 1]), terms.minor_unit
            )
            events.add(Valuation(date=date, ref=f"V{month}", amount=moved, basis="before_dealing"))
        try:
            *_, day = replay(events.timeline(), start)
        except InconsistentEvents as error:
            raise Refused(_NOTHING_LEFT) from error
        value, start = day.value_after, day.carried or start
        rows = {holder[1]: row for holder, row in day.stakes.rows().select().amounts().items()}
        if len(rows) < len(terms.classes or [STANDARD_CLASS]):
            raise Refused(_NOTHING_LEFT)
        yield _Day(
            date, day.is_fee_day, rows, {deal.share_class: deal.charge for deal in day.deals}
        )
