"""The measures that need nothing but prices and distributions."""

import datetime as dt
from bisect import bisect_right
from decimal import Decimal

from attrs import evolve

from events.fields import ratio
from events.problems import counted
from projections.reports import returns
from projections.reports.facts import Facts
from projections.reports.measurement import Reading, Unsupported
from projections.reports.returns import Formula
from projections.reports.risk import RISK_YEARS, class_of
from projections.reports.samples import MONTHLY, WEEKLY, Sample
from projections.reports.windows import WEEKS_A_YEAR, Window, same_day_number

_FRIDAY = 4
_SPARSE = "the median gap between prices exceeds seven days"


def total_return(formula: Formula, facts: Facts, window: Window) -> Reading:
    prices = facts.prices
    if window.name.endswith("W"):
        _need_weekly_prices(facts, window.end)
    span = prices.span(window)
    notes = tuple(prices.age_notes(window.start, window.end))
    return Reading(formula(prices, span), prices.dates[span.first], prices.dates[span.last], notes)


def investor_return(facts: Facts, window: Window) -> Reading:
    """What someone made who came in at the first price and left at the last."""
    gross = total_return(returns.reinvesting, facts, window)
    assert gross.start is not None
    terms_on = facts.timeline.agreement.on
    entry, leaving = terms_on(gross.start).terms.entry_charge, terms_on(gross.end).terms.exit_charge
    return evolve(
        gross,
        value=returns.after_charges(gross.exact, ratio(entry), ratio(str(leaving))),
        notes=(f"entry charge {entry}, exit charge {leaving}", *gross.notes),
    )


def per_annum(total: Reading) -> Reading:
    assert total.start is not None
    days = (total.end - total.start).days
    notes = (f"p.a. over {days} days", *total.notes)
    return evolve(total, value=returns.yearly(total.exact, days), notes=notes)


def is_over_a_year(facts: Facts, window: Window) -> bool:
    """A fixed period goes by its name, and `inception` by the two prices that it would use."""
    if window.start is not None:
        return window.months > 12
    dates = facts.prices.dates
    return bool(dates) and dates[0] < same_day_number(dates[-1], 12)


def weekly_mean(facts: Facts, window: Window) -> Reading:
    sample = _weeks(returns.adding, facts, window.end, window)
    return Reading(sample.mean(), sample.start, sample.end, _described(sample))


def friday_mean(facts: Facts, window: Window) -> Reading:
    sample = _fridays(facts, window)
    return Reading(sample.mean(), sample.start, sample.end, _described(sample))


def friday_deviation(facts: Facts, window: Window) -> Reading:
    sample = _fridays(facts, window)
    notes = (*_described(sample), "not annualised")
    return Reading(sample.deviation(), sample.start, sample.end, notes)


def volatility(facts: Facts, window: Window) -> Reading:
    cadence, years = facts.sampler.cadence_on(window.end), window.months // 12
    most = years * cadence.per_year or None
    if cadence is MONTHLY:
        most = most or RISK_YEARS * cadence.per_year
    whole = 0 < years < RISK_YEARS
    sample = facts.sampler.draw(returns.adding, cadence, window.end, most, whole=whole)
    return Reading(sample.volatility(), sample.start, sample.end, _described(sample, window))


def measured_class(facts: Facts, window: Window) -> Reading:
    measured = volatility(facts, window)
    return evolve(measured, value=Decimal(class_of(measured.exact)))


def risk_class(facts: Facts, window: Window) -> Reading:
    """The class in force, as the last reference day left it."""
    facts.prices.fresh_on(window.end)
    cadence = facts.sampler.cadence_on(window.end)
    standings = facts.standings(cadence)
    if not (passed := bisect_right(standings, window.end, key=lambda standing: standing.day)):
        needed = counted(cadence.fewest_for_a_class, cadence.returns)
        raise Unsupported(f"no reference day has had {needed} yet")
    last = standings[passed - 1]
    notes = (f"in force since {last.since}, reviewed {last.day}", *_described(last.sample, window))
    return Reading(Decimal(last.risk_class), last.sample.start, last.sample.end, notes)


def closing_price(facts: Facts, window: Window) -> Reading:
    prices = facts.prices
    row = prices.rows[prices.fresh_on(window.end)]
    if row.date < window.end.replace(day=1):
        raise Unsupported(f"{window.end:%Y-%m} has no price: the last is of {row.date}")
    return Reading(row.price, None, row.date)


def _need_weekly_prices(facts: Facts, day: dt.date) -> None:
    if facts.prices.is_monthly_on(day):
        raise Unsupported(f"there are no weekly returns, as {_SPARSE}")


def _weeks(formula: Formula, facts: Facts, end: dt.date, window: Window) -> Sample:
    _need_weekly_prices(facts, window.end)
    weeks = window.months // 12 * WEEKS_A_YEAR or None
    return facts.sampler.draw(formula, WEEKLY, end, weeks, whole=True)


def _fridays(facts: Facts, window: Window) -> Sample:
    friday = window.end - dt.timedelta(days=(window.end.weekday() - _FRIDAY) % 7)
    return _weeks(returns.ignoring, facts, friday, window)


def _described(sample: Sample, window: Window | None = None) -> tuple[str, ...]:
    cadence = sample.cadence
    notes = [counted(sample.count, cadence.step)]
    if window and sample.count < (full := window.months // 12 * cadence.per_year):
        notes[0] = f"only {notes[0]} of {full}"
    if cadence is MONTHLY:
        notes.append(f"from month-end returns, as {_SPARSE}")
    if idle := sample.without_new_price:
        notes.append(f"{counted(idle, cadence.step)} with no new price counted as no change")
    return tuple(notes)
