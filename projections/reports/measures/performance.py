"""Works out the measures that need only prices and distributions: returns and risk."""

import datetime as dt
from calendar import FRIDAY
from decimal import Decimal
from fractions import Fraction

from attrs import evolve

from events.fields import ratio
from events.messages import Message, Month, Percent, message, plural
from events.schemes import ExitCharge, entry_rate, entry_share
from projections.engine import months_later
from projections.reports.facts import Facts
from projections.reports.measures.own_charges import as_rate, charge_share
from projections.reports.series import returns
from projections.reports.series.measurement import Measurement, Unsupported
from projections.reports.series.returns import Formula
from projections.reports.series.risk import RISK_YEARS, RiskHistory, class_of
from projections.reports.series.samples import (
    MONTHLY,
    WEEKLY,
    Sample,
    frequency_of,
    volatility_frequency,
)
from projections.reports.series.windows import WEEKS_A_YEAR, Window
from projections.views.statements.money_weighted import exceeds_a_year


def total_return(formula: Formula, facts: Facts, window: Window) -> Measurement:
    """Returns the return over the whole period, by the given formula."""
    prices = facts.prices
    if window.name.endswith("W"):
        _need_weekly_prices(facts, window.end)
    span = prices.span(window)
    notes = tuple(prices.age_notes(window.start, window.end))
    return Measurement(
        formula(prices, span), prices.dates[span.first], prices.dates[span.last], notes
    )


def investor_return(facts: Facts, window: Window) -> Measurement:
    """Returns the return after charges of buying at the first price and selling at the last."""
    gross = total_return(returns.reinvesting_distributions, facts, window)
    assert gross.start is not None
    coming = facts.charges_on(gross.start)
    leaving = Percent(_exit_rate(facts.charges_on(gross.end).exit_charge, window, gross.start))
    stated = Percent(entry_rate(coming))  # of a scale, what the smallest order pays
    entry = entry_share(coming, stated)
    note = message("entry charge {entry}, exit charge {exit}", entry=stated, exit=leaving)
    if (paid := charge_share(facts.deals, "subscription")) is not None:
        entry = paid
        note = message(
            "entry charges {entry} of all that {investor} subscribed, exit charge {exit}",
            entry=as_rate(paid),
            investor=facts.options.investor or "",
            exit=leaving,
        )
    elif entry and coming.entry_charge_on == "invested":
        note = message(
            "entry charge {entry} of the amount invested, exit charge {exit}",
            entry=stated,
            exit=leaving,
        )
    value = returns.after_charges(gross.exact, entry, ratio(leaving))
    return evolve(gross, value=value, notes=(note, *gross.notes))


def per_annum(total: Measurement) -> Measurement:
    """Converts a total return to a yearly one."""
    assert total.start is not None
    days = (total.end - total.start).days
    note = plural("p.a. over {count} day", "p.a. over {count} days", days)
    return evolve(total, value=returns.yearly(total.exact, days), notes=(note, *total.notes))


def is_over_a_year(facts: Facts, window: Window) -> bool:
    """Says whether a period exceeds a year. For `inception`, the dates of the prices decide."""
    if window.start is not None:
        return window.months > 12
    dates = facts.prices.dates
    return bool(dates) and exceeds_a_year(dates[0], dates[-1])


def weekly_mean(facts: Facts, window: Window) -> Measurement:
    sample = _weeks(returns.adding_distributions, facts, window.end, window)
    return _measurement(sample.mean(), sample)


def friday_mean(facts: Facts, window: Window) -> Measurement:
    sample = _fridays(facts, window)
    return _measurement(sample.mean(), sample)


def friday_deviation(facts: Facts, window: Window) -> Measurement:
    sample = _fridays(facts, window)
    return _measurement(sample.deviation(), sample, None, message("not annualised"))


def volatility(facts: Facts, window: Window) -> Measurement:
    if (years := window.months // 12) == RISK_YEARS:
        sample = facts.risk.sample_on(window.end)
    else:
        frequency = volatility_frequency(facts.prices, window.end)
        most = years * frequency.per_year or None
        sample = facts.sampler.draw(
            returns.adding_distributions, frequency, window.end, most, whole=True
        )
    return _measurement(sample.volatility(), sample, window)


def measured_class(facts: Facts, window: Window) -> Measurement:
    """Returns the risk class that the volatility falls in, which may not be in force yet."""
    measured = volatility(facts, window)
    return evolve(measured, value=Decimal(class_of(measured.exact)))


def risk_class(facts: Facts, window: Window) -> Measurement:
    """Returns the risk class in force."""
    return _in_force(facts, facts.risk, window)


def filled_volatility(facts: Facts, window: Window) -> Measurement:
    """Returns the volatility with the `risk_proxy` index before the first price (CESR/10-673)."""
    sample = facts.filled_risk.sample_on(window.end)
    return _measurement(sample.volatility(), sample, window, *_proxy_notes(facts, sample))


def filled_risk_class(facts: Facts, window: Window) -> Measurement:
    """Returns the class in force or, under five years of history, the measured one if higher.

    Otherwise a few calm weeks could set a low class that then stands for months.
    """
    in_force = _in_force(facts, facts.filled_risk, window)
    sample = facts.filled_risk.sample_on(window.end)
    proxy = _proxy_notes(facts, sample)
    if sample.count == RISK_YEARS * sample.frequency.per_year:
        return evolve(in_force, notes=(*in_force.notes, *proxy))
    held, measured = int(in_force.value), class_of(sample.volatility())
    note = message(
        "provisional, as the history is under five years: the higher of the class in force, "
        "{held}, and the measured one, {measured}",
        held=held,
        measured=measured,
    )
    return _measurement(Decimal(max(held, measured)), sample, window, note, *proxy)


def closing_price(facts: Facts, window: Window) -> Measurement:
    """Returns the month's last published price."""
    row = facts.published[facts.prices.fresh_on(window.end)]
    if row.date < window.end.replace(day=1):
        raise Unsupported(
            message(
                "{month} has no price: the last is of {day}", month=Month(window.end), day=row.date
            )
        )
    return Measurement(row.price, None, row.date)


def _exit_rate(charge: ExitCharge, window: Window, bought: dt.date) -> str:
    """Returns the exit charge's rate after holding for the period.

    A scale's step goes by the period's length, so that a weekend at one end cannot change it.
    """
    if isinstance(charge, str):
        return charge
    for step in charge:
        ends = months_later(window.start or bought, step.within_months)
        if window.months < step.within_months if window.months else window.end < ends:
            return step.rate
    return "0%"


def _in_force(facts: Facts, record: RiskHistory, window: Window) -> Measurement:
    """Returns the risk class as the last reference day left it."""
    facts.prices.fresh_on(window.end)
    frequency = volatility_frequency(facts.prices, window.end)
    if not (last := record.review_on(window.end)):
        if 0 in (amounts := facts.prices.amounts[:-1]):
            facts.prices.above_zero(amounts.index(0))
        needed = frequency.returns(frequency.fewest_for_a_class)
        raise Unsupported(message("no reference day has had {returns} yet", returns=needed))
    note = message("in force since {since}, reviewed {day}", since=last.since, day=last.day)
    measurement = _measurement(Decimal(last.risk_class), last.sample, window)
    return evolve(measurement, notes=(note, *measurement.notes))


def _proxy_notes(facts: Facts, sample: Sample) -> list[Message]:
    name, first = facts.terms.risk_proxy, facts.prices.inception
    if name and sample.start < first:
        return [message("the index {name} stands in before {day}", name=name, day=first)]
    if name and sample.count < RISK_YEARS * sample.frequency.per_year:
        return [message("the index {name} has too few levels up to {day}", name=name, day=first)]
    return []


def _need_weekly_prices(facts: Facts, day: dt.date) -> None:
    if frequency_of(facts.prices, day) is MONTHLY:
        raise Unsupported(
            message(
                "there are no weekly returns, as the median gap between prices exceeds seven days"
            )
        )


def _weeks(formula: Formula, facts: Facts, end: dt.date, window: Window) -> Sample:
    _need_weekly_prices(facts, window.end)
    weeks = window.months // 12 * WEEKS_A_YEAR or None
    return facts.sampler.draw(formula, WEEKLY, end, weeks, whole=True)


def _fridays(facts: Facts, window: Window) -> Sample:
    friday = window.end - dt.timedelta(days=(window.end.weekday() - FRIDAY) % 7)
    return _weeks(returns.ignoring_distributions, facts, friday, window)


def _measurement(
    value: Fraction | Decimal, sample: Sample, window: Window | None = None, *further: Message
) -> Measurement:
    """Returns a value with the dates of its sample, and notes on how that was taken."""
    frequency = sample.frequency
    notes = [frequency.steps(sample.count)]
    if window and sample.count < (full := window.months // 12 * frequency.per_year):
        notes[0] = message("only {steps} of {all}", steps=notes[0], all=full)
    if frequency is MONTHLY:
        notes.append(
            message("from month-end returns, as the median gap between prices exceeds seven days")
        )
    if idle := sample.without_new_price:
        steps = frequency.steps(idle)
        notes.append(message("{steps} with no new price counted as no change", steps=steps))
    return Measurement(value, sample.start, sample.end, (*notes, *further))
