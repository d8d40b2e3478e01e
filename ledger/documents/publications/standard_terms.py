"""Lists the fees, charges and dealing terms of a fund or a class for its factsheet."""

from collections.abc import Callable, Iterator
from itertools import chain, zip_longest

from events.fields import ratio
from events.messages import Message, Percent, joined, message, plural
from events.schemes import NO_BENCHMARK
from events.terms import Terms, performance_length

_Rows = Iterator[tuple[Message, list[Message]]]

_MOST_LINES = 4
_HOW_OFTEN = {
    "monthly": message("once a month"),
    "quarterly": message("once a quarter"),
    "half_yearly": message("twice a year"),
    "yearly": message("once a year"),
}


def standard_terms(
    terms: Terms, share_class: str | None, say: Callable[[Message], str]
) -> Iterator[tuple[str, str]]:
    """Yields each row's label and text. A long scale is cut to its first and last steps."""
    for label, lines in chain(_priority(terms, share_class), _labelled_lines(terms), _units(terms)):
        if len(lines) > _MOST_LINES:
            between = plural("{count} further step", "{count} further steps", len(lines) - 2)
            lines = [lines[0], between, lines[-1]]
        yield say(label), "\n".join(map(say, lines))


def _priority(terms: Terms, share_class: str | None) -> _Rows:
    """Yields what a priority class is promised, or which classes come before a junior one."""
    if own := terms.priority:
        low, high = own.at_least, own.at_most
        lines = [message("at least {rate} a year", rate=Percent(low))] if low else []
        lines += [message("at most {rate} a year", rate=Percent(high))] if high else []
        lines += [message("a shortfall is carried forward")] if own.cumulative else []
        limit = message("as far as the capital of class {name} allows", name=own.junior)
        yield message("Priority return"), [*lines, limit]
    stated = {name: terms.scheme_of(share_class=name).priority for name in terms.classes}
    if seniors := [name for name, each in stated.items() if each and each.junior == share_class]:
        yield message("Gets what is left after"), [_untranslated(", ".join(seniors))]


def _units(terms: Terms) -> _Rows:
    """Yields the terms that only a unit fund can have, where they differ from the defaults."""
    if terms.charges_to == "fund":
        yield message("Charges stay in the fund"), [message("yes")]
    if not terms.unit_decimals:
        remainder = message("the remainder stays in the fund")
        if terms.remainder == "investor":
            remainder = message("the remainder is the investor's")
        yield message("Whole units only"), [remainder]
    taxes = {
        message("Tax withheld from gains"): terms.gains_tax,
        message("Tax withheld from distributions"): terms.distribution_tax,
    }
    yield from ((name, [joined([Percent(rate)])]) for name, rate in taxes.items() if ratio(rate))


def _labelled_lines(terms: Terms) -> _Rows:
    yield message("Management fee"), list(_bands(terms))
    yield message("Performance fee"), list(_tiers(terms)) or [message("none", context="fee")]
    if terms.performance_fee:
        if (period := performance_length(terms)) != terms.fee_period:
            yield message("Performance fee charged"), [_HOW_OFTEN[period]]
        if terms.benchmark != NO_BENCHMARK:
            yield message("Gain measured against"), [_untranslated(terms.benchmark)]
        if terms.only_on_gains:
            yield message("Only if the value has risen"), [message("yes")]
        yield message("High-water mark"), [_mark(terms)]
    yield message("Entry charge"), list(_entry_steps(terms))
    yield message("Exit charge"), _exit_steps(terms)
    if terms.subscription_days:
        yield message("Subscriptions deal"), [_HOW_OFTEN[terms.subscription_days]]
    if terms.redemption_days:
        yield message("Redemptions deal"), [_HOW_OFTEN[terms.redemption_days]]
    if amount := terms.minimum_first:
        least = message("{amount} {currency}", amount=amount, currency=terms.currency)
        yield message("Least first subscription"), [least]
    if terms.lock_up_months:
        yield message("Months of lock-up"), [_untranslated(str(terms.lock_up_months))]


def _entry_steps(terms: Terms) -> Iterator[Message]:
    if isinstance(charge := terms.entry_charge, str):
        rate, larger = Percent(charge), []
    else:
        rate, larger = Percent(charge[0].rate), [step.in_words() for step in charge[1:]]
    is_on_invested = terms.entry_charge_on == "invested"
    yield message("{rate} of the amount invested", rate=rate) if is_on_invested else joined([rate])
    yield from larger


def _untranslated(text: str) -> Message:
    return joined([text])


def _bands(terms: Terms) -> Iterator[Message]:
    if isinstance(fee := terms.management_fee, str):
        yield message("{rate} a year", rate=Percent(fee))
        return
    for band in fee:
        rate = Percent(band.rate)
        if band.above:
            yield message("{rate} a year of the part above {amount}", rate=rate, amount=band.above)
        else:
            yield message("{rate} a year", rate=rate)


def _tiers(terms: Terms) -> Iterator[Message]:
    tiers = terms.performance_fee
    for tier, higher in zip_longest(tiers, tiers[1:]):
        rate, low = Percent(tier.rate), Percent(tier.above)
        if terms.hurdle == "soft":
            yield message("{rate} of the whole gain once above {low} a year", rate=rate, low=low)
        elif higher:
            high = Percent(higher.above)
            yield message("{rate} of the gain from {low} to {high}", rate=rate, low=low, high=high)
        else:
            yield message("{rate} of the gain above {low} a year", rate=rate, low=low)


def _mark(terms: Terms) -> Message:
    if not terms.high_water_mark:
        return message("no")
    if (years := terms.loss_memory_years) == "never":
        return message("yes")
    return plural(
        "yes, losses count for {count} year", "yes, losses count for {count} years", years
    )


def _exit_steps(terms: Terms) -> list[Message]:
    if isinstance(charge := terms.exit_charge, str):
        return [_untranslated(Percent(charge))]
    return [step.in_words() for step in charge]
