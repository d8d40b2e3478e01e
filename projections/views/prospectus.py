"""Says the terms back in plain words, and points out what an investor might not expect."""

from collections.abc import Iterator

from events.fields import ratio
from events.money import plain
from events.schemes import Scheme
from events.terms import Terms

_MOST_INVESTORS_NAMED = 20
_PERIODS = {"monthly": "month", "quarterly": "quarter", "yearly": "year"}


def in_words(terms: Terms) -> list[str]:
    included = "include" if terms.valuation_basis == "after_dealing" else "leave out"
    dealing = "fee day" if terms.dealing == "fee_day" else "valuation"
    charged = "on every valuation day"
    if terms.fee_period != "daily":
        charged = f"on the last valuation day of each {_PERIODS[terms.fee_period]}"
    lines = [
        f"Amounts are in {terms.currency}, and a unit starts at {plain(terms.initial_price)}.",
        f"Valuations {included} that day's deals. A move over {terms.max_move} must be accepted.",
        f"Orders deal at the first {dealing} on or after their date. Fees are charged {charged}.",
        *_scheme(terms),
    ]
    standard = set(_scheme(terms))
    for investor in sorted(terms.investors)[:_MOST_INVESTORS_NAMED]:
        own = [line for line in _scheme(terms.scheme_of(investor)) if line not in standard]
        lines.append(f"For {investor}: {' '.join(own) or 'the standard terms.'}")
    if (more := len(terms.investors) - _MOST_INVESTORS_NAMED) > 0:
        lines.append(f"{more:,} more investors have terms of their own.")
    return lines


def _scheme(scheme: Scheme) -> Iterator[str]:
    if ratio(str(scheme.management_fee)):
        yield (
            f"The management fee is {scheme.management_fee} a year of the "
            f"{scheme.management_fee_on} value."
        )
    else:
        yield "There is no management fee."
    yield from _performance_fee(scheme)
    if ratio(scheme.entry_charge) or ratio(str(scheme.exit_charge)):
        yield f"Entry costs {scheme.entry_charge} and exit {scheme.exit_charge}."
    else:
        yield "There is no entry or exit charge."


def _performance_fee(scheme: Scheme) -> Iterator[str]:
    if not (tiers := scheme.performance_fee):
        yield "There is no performance fee."
        return
    bands = []
    for tier, higher in zip(tiers, [*tiers[1:], None], strict=True):
        if scheme.hurdle == "soft":
            bands.append(f"{tier.rate} of the whole gain once it is above {tier.above} a year")
        elif higher:
            bands.append(f"{tier.rate} of the gain between {tier.above} and {higher.above} a year")
        elif ratio(tier.above):
            bands.append(f"{tier.rate} of the gain above {tier.above} a year")
        else:
            bands.append(f"{tier.rate} of the gain")
    joined = (", or " if scheme.hurdle == "soft" else ", plus ").join(bands)
    when = scheme.performance_fee_on.removesuffix("_management_fee")
    yield f"The performance fee is {joined}, measured {when} the management fee."
    if not scheme.high_water_mark:
        yield "There is no high-water mark."
    elif (years := scheme.loss_memory_years) == "never":
        yield "Under the high-water mark, losses must be recovered first, and never expire."
    else:
        span = "1 year" if years == 1 else f"{years} years"
        yield f"Under the high-water mark, losses must be recovered first, but expire after {span}."


def cautions(terms: Terms) -> list[str]:
    schemes = {"": terms, **{name: terms.scheme_of(name) for name in sorted(terms.investors)}}
    charging = {
        name: scheme
        for name, scheme in schemes.items()
        if any(ratio(tier.rate) for tier in scheme.performance_fee)
    }
    found = []
    if unmarked := [name for name, scheme in charging.items() if not scheme.high_water_mark]:
        found.append(
            f"With no high-water mark, {_who(unmarked)} pays a performance fee on the recovery of "
            "a loss. Set high_water_mark = true if the prospectus has one."
        )
        if terms.fee_period == "daily":
            found.append(
                "The performance fee crystallises daily with no high-water mark: every good day "
                "is charged and no bad day is refunded, even in a fund that goes nowhere."
            )
    if expiring := [name for name, each in charging.items() if each.loss_memory_years != "never"]:
        found.append(
            f"Once a loss has expired, {_who(expiring)} pays a performance fee on its recovery."
        )
    return found


def _who(names: list[str]) -> str:
    if "" in names:
        return "an investor"
    return names[0] if len(names) == 1 else f"each of {', '.join(names[:_MOST_INVESTORS_NAMED])}"
