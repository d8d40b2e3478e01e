"""Points out what the terms allow, but a fund or its investors might not expect."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from events.fields import ratio
from events.messages import Arithmetic, Percent, message, reworded
from events.money import from_minor, plain
from events.problems import counted
from events.schemes import NO_BENCHMARK, Scheme
from events.term_keys import choice_name, key_name, setting
from events.terms import STANDARD_CLASS, Terms, initial_prices, performance_length
from projections.views.explain.prospectus import (
    MOST_NAMED,
    any_of,
    class_in_words,
    follows_the_year,
)

_STEPS_IN_A_PRICE = 10_000  # returns are published to 0.01%


def cautions(terms: Terms) -> list[str]:
    """Returns the warnings that `init`, `amend` and `terms` give about these terms."""
    return [
        *_on_performance(terms),
        *(_of_a_unit_fund(terms) if terms.has_fixed_units else _daily_fee(terms)),
        *_coarse_prices(terms),
        *_on_dealing(terms),
        *_without_effect(terms),
    ]


def _schemes(terms: Terms) -> Iterator[tuple[str, str, Scheme]]:
    """Yields each investor and class with their scheme. The empty id stands for everyone else."""
    for investor in ("", *sorted(terms.investors)):
        for name in (STANDARD_CLASS, *terms.classes):
            yield investor, name, terms.scheme_of(investor, name)


def _who_pays(terms: Terms, is_affected: Callable[[Scheme], bool]) -> str:
    """Names who pays a performance fee and is affected, in the fewest words. Empty for nobody."""
    found = [
        (investor, name)
        for investor, name, scheme in _schemes(terms)
        if any(ratio(tier.rate) for tier in scheme.performance_fee) and is_affected(scheme)
    ]
    classes = [name for investor, name in found if not investor]
    if len(classes) > len(terms.classes):
        return message("the fund" if terms.has_fixed_units else "an investor", context="pays")
    if terms.has_fixed_units:
        return any_of(map(class_in_words, classes[:MOST_NAMED]))
    names: list[str] = [
        message("a holder of class {name}" if name else "a holder of the standard class", name=name)
        for name in classes
    ]
    names += dict.fromkeys(investor for investor, name in found if name not in classes)
    return any_of(names[:MOST_NAMED])


def _on_performance(terms: Terms) -> Iterator[str]:
    if who := _who_pays(terms, lambda scheme: not scheme.high_water_mark):
        yield message(
            "With no high-water mark, {who} pays a performance fee on the recovery of "
            "a loss. Set {setting} if the prospectus has one.",
            who=who,
            setting=setting("high_water_mark", True),
        )
        if terms.fee_period == "daily":
            yield message(
                "The performance fee crystallises daily with no high-water mark: every good day "
                "is charged and no bad day is refunded, even in a fund that goes nowhere."
            )
    if who := _who_pays(terms, lambda s: s.high_water_mark and s.loss_memory_years != "never"):
        yield message(
            "Once a loss has expired, {who} pays a performance fee on its recovery.", who=who
        )
    is_yearly = performance_length(terms) == "yearly"
    if is_yearly and _who_pays(terms, lambda s: s.high_water_mark and s.loss_memory_years == 1):
        yield message(
            "A loss dates from the start of its year, so with {term} = 1 it expires on "
            "the day that it arises. Give 2 to carry it through the next year.",
            term=key_name("loss_memory_years"),
        )
    if who := _who_pays(terms, lambda s: s.benchmark != NO_BENCHMARK):
        yield message(
            "Neither a benchmark nor {term} protects the amount invested beyond one "
            "performance period: where the fund fell less than its index, {who} pays a "
            "performance fee on the recovery, even under a high-water mark.",
            who=who,
            term=key_name("only_on_gains"),
        )
    elif _who_pays(terms, lambda scheme: scheme.only_on_gains):
        yield message(
            "{term} does not protect the amount invested beyond one performance period.",
            term=key_name("only_on_gains"),
        )
    if who := _who_pays(terms, lambda s: s.benchmark != NO_BENCHMARK and not s.only_on_gains):
        yield message(
            "Where the index falls further than the fund, {who} pays a performance fee on a "
            "loss. Set {setting} if the prospectus forbids that.",
            who=who,
            setting=setting("only_on_gains", True),
        )


def _of_a_unit_fund(terms: Terms) -> Iterator[str]:
    default = Terms.model_fields["performance_fee"].get_default(call_default_factory=True)
    if who := _who_pays(terms, lambda scheme: scheme.performance_fee == default):
        yield message(
            "With the default tiers, {who} pays a performance fee that the prospectus may not "
            "have. State its own tiers, or {nothing} for none.",
            who=who,
            nothing=reworded("performance_fee = []", message("empty fields")),
        )
    schemes = {name: terms.scheme_of(share_class=name) for name in terms.classes}
    for name, own in schemes.items():
        if own.priority and own.management_fee != schemes[own.priority.junior].management_fee:
            yield message(
                "Classes {name} and {junior} have different management fees, but a "
                "priority group bears its classes' fees together.",
                name=name,
                junior=own.priority.junior,
            )


def _coarse_prices(terms: Terms) -> Iterator[str]:
    lowest, decimals = min(initial_prices(terms).values()), terms.price_decimals
    if (steps := Fraction(lowest) * 10**decimals) < _STEPS_IN_A_PRICE:
        step = plain(from_minor(math.ceil(10_000 / steps), 2))
        yield message(
            "A price of {price} with {decimals} moves in steps of "
            "{step}, which is too few digits to carry a return. Raise {places} or "
            "{start} before launch, unless the prospectus fixes them.",
            price=Arithmetic(plain(lowest)),
            decimals=counted(decimals, "decimal"),
            step=Percent(f"{step}%"),
            places=key_name("price_decimals"),
            start=key_name("initial_price"),
        )


def _daily_fee(terms: Terms) -> Iterator[str]:
    fees = (scheme.management_fee for _, _, scheme in _schemes(terms))
    rates = [ratio(fee if isinstance(fee, str) else fee[0].rate) for fee in fees]
    if terms.fee_period == "daily" and any(rates):
        days = 360 if terms.day_count == "actual/360" else 365
        least = from_minor(math.ceil(days / min(filter(None, rates)) / 2), terms.minor_unit)
        yield message(
            "Each day's management fee is rounded, so on a stake under {least} "
            "{currency} it can round to nothing. To accrue it daily and round it once a "
            "month, set {period} and {base}.",
            least=least,
            currency=terms.currency,
            period=setting("fee_period", "monthly"),
            base=setting("management_fee_on", "daily"),
        )


def _on_dealing(terms: Terms) -> Iterator[str]:
    if terms.fee_period == "daily" and (terms.subscription_days or terms.redemption_days):
        yield message(
            "With daily fee periods, a dealing day is the last calendar day of its period. Post a "
            "valuation for that day even on a weekend, or the orders wait for the next period."
        )
    if terms.subscriptions_need_cash and terms.valuation_basis == "after_dealing":
        yield message(
            "A valuation after dealing is refused on a day when a subscription waits for its cash, "
            "as only the book knows what deals. Give that day's with the basis {basis}.",
            basis=choice_name("valuation_basis", "before_dealing"),
        )


def _without_effect(terms: Terms) -> Iterator[str]:
    """Names each term that is set but decides nothing, as it was probably meant to."""
    if terms.year_end_month != 12 and not follows_the_year(terms):
        yield message(
            "{term} moves no fee day, as no period is longer than a month. For a "
            "performance fee that is charged once a year, set {setting}.",
            term=key_name("year_end_month"),
            setting=setting("performance_period", "yearly"),
        )
    indexed = [s for _, _, s in _schemes(terms) if s.benchmark != NO_BENCHMARK]
    if indexed and not any(scheme.performance_fee for scheme in indexed):
        yield message(
            "The benchmark decides no fee, as nobody who has it pays a performance fee. Every "
            "valuation still needs its level."
        )
