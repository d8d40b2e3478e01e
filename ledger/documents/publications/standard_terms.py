"""Lists the fees, charges and dealing terms of a fund or a class for its factsheet."""

from collections.abc import Callable, Iterator
from itertools import zip_longest

from events.messages import Message, Percent, joined, message, plural
from events.schemes import NO_BENCHMARK
from events.terms import Terms, performance_length

_MOST_LINES = 4
_HOW_OFTEN = {
    "monthly": message("once a month"),
    "quarterly": message("once a quarter"),
    "half_yearly": message("twice a year"),
    "yearly": message("once a year"),
}


def standard_terms(terms: Terms, say: Callable[[Message], str]) -> Iterator[tuple[str, str]]:
    """Yields each row's label and text. A long scale is cut to its first and last steps."""
    for label, lines in _labelled_lines(terms):
        if len(lines) > _MOST_LINES:
            between = plural("{count} further step", "{count} further steps", len(lines) - 2)
            lines = [lines[0], between, lines[-1]]
        yield say(label), "\n".join(map(say, lines))


def _labelled_lines(terms: Terms) -> Iterator[tuple[Message, list[Message]]]:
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
