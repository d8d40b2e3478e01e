"""Says the terms back in plain English, for `init`, `amend` and `terms`."""

import calendar
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from events.fields import ratio
from events.money import grouped, plain
from events.problems import counted
from events.schemes import NO_BENCHMARK, Scheme
from events.terms import MONTHS_IN, STANDARD_CLASS, FeePeriod, Terms, isin_of, performance_length

MOST_NAMED = 20

_PERIODS = {
    "monthly": "month",
    "quarterly": "quarter",
    "half_yearly": "half year",
    "yearly": "year",
}
_BASES = {
    "before_dealing": (
        "A valuation is the net assets before that day's deals: it must leave out that day's "
        "subscriptions, still hold its redemptions, be net of fees already charged and of payouts "
        "still owed, and not be net of fees only accrued."
    ),
    "after_dealing": (
        "A valuation is the net assets after that day's deals: it must include that day's "
        "subscriptions, be net of its redemptions and of fees charged earlier, and not be net of "
        "that day's fees or of fees only accrued."
    ),
    "total_assets": (
        "A valuation is the custodian's total: it must include all cash, even what is owed to "
        "investors or the manager, be net of debts to anyone else, and not be net of any fee or "
        "payout that is still unpaid."
    ),
}
_DAY_COUNTS = {
    "actual/365": "Each day counts as 1/365 of a year for the management fee.",
    "actual/360": "Each day counts as 1/360 of a year for the management fee.",
    "actual/actual": "For the management fee a day is 1/365 of a year, or 1/366 in a leap year.",
}
_MANAGEMENT_BASES = {
    "closing": "the closing value",
    "opening": "the opening value",
    "daily": "each day's value",
}


def in_words(terms: Terms) -> list[str]:
    """Returns the sentences about the fund, its standard scheme, its classes and its investors."""
    return [*_fund(terms), *_scheme(terms), *_classes(terms), *_investors(terms)]


def class_in_words(share_class: str) -> str:
    """Returns "class A", or "the standard class"."""
    return f"class {share_class}" if share_class else "the standard class"


def follows_the_year(terms: Terms) -> bool:
    """Says whether any fee day or dealing day depends on the month with which the year ends."""
    lengths = (performance_length(terms), terms.subscription_days, terms.redemption_days)
    return any(MONTHS_IN[length] > 1 for length in lengths if length)


def _fund(terms: Terms) -> Iterator[str]:
    yield (
        f"Amounts are in {terms.currency}, and a unit starts at {plain(terms.initial_price)}. "
        f"Prices have {counted(terms.price_decimals, 'decimal')}."
        f"{_mark(terms.initial_mark, terms)}"
    )
    if terms.has_fixed_units:
        yield (
            "This is a unit fund: each class pays the fees out of its price, and a holder's units "
            "change only by a deal or a split."
        )
    yield _BASES[terms.valuation_basis]
    yield f"A move over {terms.max_move} between two valuations must be accepted."
    yield " ".join(_dealing(terms))
    yield " ".join(_fee_days(terms))
    if terms.settlement == "posted":
        yield (
            "Money is owed until its cash is posted. A balance still open after "
            f"{counted(terms.settlement_days, 'day')} is pointed out."
        )
    if terms.bank_accounts:
        yield f"Every bank line of {', '.join(terms.bank_accounts)} is kept and accounted for."
    if terms.error_threshold:
        yield f"A price that was wrong by {terms.error_threshold} or more is a material error."
    if not terms.show_units:
        yield "Statements and contract notes show no units and no unit price."
    for name, paid in terms.distributors.items():
        yield (
            f"The manager pays the distributor {name} {paid.entry_share} of the entry charges on "
            f"their orders, and {paid.trail} of the management fee on their stakes."
        )
    if terms.risk_proxy:
        yield f"The index {terms.risk_proxy} fills in the risk class's missing history."


def _dealing(terms: Terms) -> Iterator[str]:
    day = "fee day" if terms.dealing == "fee_day" else "valuation"
    yield f"Orders deal at the first {day} on or after their date."
    if (cut_off := terms.cut_off) is not None:
        yield f"From {cut_off:%H:%M} in {terms.time_zone}, an order counts as the next day's."
    if terms.subscription_days:
        yield f"Subscriptions deal only {_how_often(terms.subscription_days)}."
    if terms.redemption_days:
        yield f"Redemptions and switches deal only {_how_often(terms.redemption_days)}."
    for order in ("subscription", "redemption"):
        if days := getattr(terms, f"{order}_notice_days"):
            yield f"A {order} first waits {counted(days, 'calendar day')} of notice."
    if terms.subscriptions_need_cash:
        yield "A subscription waits until all of its cash has been posted."


def _mark(mark: Decimal | None, scheme: Scheme) -> str:
    if mark is None:
        return ""
    if not scheme.performance_fee:
        return f" Its return so far is measured from {plain(mark)}."
    return f" The first price is less the performance fee that has accrued above {plain(mark)}."


def _fee_days(terms: Terms) -> Iterator[str]:
    longer = performance_length(terms)
    if longer == terms.fee_period:
        yield f"Fees are charged {_how_often(longer)}."
    else:
        yield f"The management fee is charged {_how_often(terms.fee_period)}."
        yield f"The performance fee accrues, and is charged {_how_often(longer)}."
    if follows_the_year(terms):
        yield f"The year ends with {calendar.month_name[terms.year_end_month]}."
    if terms.day_count in _DAY_COUNTS:
        yield _DAY_COUNTS[terms.day_count]


def _how_often(period: FeePeriod) -> str:
    if period == "daily":
        return "on every valuation day"
    return f"on the last valuation day of each {_PERIODS[period]}"


def _classes(terms: Terms) -> Iterator[str]:
    for name in terms.classes:
        own, isin = terms.scheme_of(share_class=name), isin_of(terms, name)
        title = f"Class {name} ({isin})" if isin else f"Class {name}"
        differs = _differences(own, terms) or "It has the terms above."
        stated = terms.classes[name].stated()
        mark = stated.get("initial_mark") if "initial_price" in stated else own.initial_mark
        yield f"{title} starts at {plain(own.initial_price)}.{_mark(mark, own)} {differs}"


def _investors(terms: Terms) -> Iterator[str]:
    for investor in sorted(terms.investors)[:MOST_NAMED]:
        classes_by_words = defaultdict(list)
        for name in (STANDARD_CLASS, *terms.classes):
            words = _differences(terms.scheme_of(investor, name), terms.scheme_of(share_class=name))
            classes_by_words[words].append(class_in_words(name))
        for words, classes in classes_by_words.items():
            where = f", in {' or '.join(classes)}" if len(classes_by_words) > 1 else ""
            yield f"For {investor}{where}: {words or 'the same terms as everyone.'}"
    if (more := len(terms.investors) - MOST_NAMED) > 0:
        yield f"{more:,} more investors have terms of their own."


def _differences(own: Terms, standard: Terms) -> str:
    """Returns the sentences about `own` that are not true of `standard`."""
    usual = set(_scheme(standard))
    lines = [line for line in _scheme(own) if line not in usual]
    if standard.lock_up_months and not own.lock_up_months:
        lines.append("There is no lock-up.")
    return " ".join(lines)


def _scheme(scheme: Terms) -> Iterator[str]:
    """Yields one sentence for each subject, even an absent fee, so that schemes can be compared."""
    yield _management_fee(scheme)
    if scheme.performance_fee:
        yield _performance_fee(scheme)
        yield _losses(scheme)
    else:
        yield "There is no performance fee."
    yield _charges(scheme)
    yield from _limits(scheme)
    if scheme.has_fixed_units:
        yield from _units(scheme)
        yield from _priority(scheme)


def _units(scheme: Terms) -> Iterator[str]:
    places, until = scheme.unit_decimals, scheme.initial_price_until
    units = f"Units have {counted(places, 'decimal')}" if places else "Units are whole"
    yield f"{units}, and the {scheme.remainder or 'fund'} keeps the money that buys no more."
    yield f"The price is rounded {'down' if scheme.price_rounding == 'down' else 'to the nearest'}."
    if until:
        yield f"Subscriptions that deal up to {until} pay the initial price."
    if scheme.entry_charge != "0%" or scheme.exit_charge != "0%":
        yield f"Entry and exit charges go to the {scheme.charges_to}."
    rates = {"a redemption's gain": scheme.gains_tax, "a distribution": scheme.distribution_tax}
    taxes = " and ".join(f"{rate} of {what}" for what, rate in rates.items() if ratio(rate))
    yield f"Tax of {taxes} is withheld." if taxes else "No tax is withheld."


def _priority(scheme: Terms) -> Iterator[str]:
    if not (priority := scheme.priority):
        return
    bounds = {"at least": priority.at_least, "at most": priority.at_most}
    corridor = " and ".join(f"{bound} {rate}" for bound, rate in bounds.items() if rate)
    yield (
        f"It earns its group's return{f', but {corridor} a year' * bool(corridor)}, and class "
        f"{priority.junior} takes what is left, or bears the cost."
    )
    yield (
        "What the group cannot pay in one performance period is "
        f"{'made up later' if priority.cumulative else 'not made up later'}."
    )


def _limits(scheme: Terms) -> Iterator[str]:
    if scheme.minimum_first is not None:
        yield f"A first subscription must be at least {grouped(scheme.minimum_first)}."
    if scheme.minimum_further is not None:
        yield f"A later subscription must be at least {grouped(scheme.minimum_further)}."
    if (least := scheme.minimum_holding) is not None:
        yield f"A redemption or a transfer must leave nothing, or at least {grouped(least)}."
    if months := scheme.lock_up_months:
        yield f"What is bought cannot be redeemed or switched for {counted(months, 'month')}."


def _management_fee(scheme: Terms) -> str:
    fee, base = scheme.management_fee, _MANAGEMENT_BASES[scheme.management_fee_on]
    if isinstance(fee, str):
        said = f"The management fee is {fee} a year of {base}."
        return said if ratio(fee) else "There is no management fee."
    parts = [
        f"{band.rate} up to {grouped(higher.above)}"
        if higher
        else f"{band.rate} above {grouped(band.above)}"
        for band, higher in zip(fee, [*fee[1:], None], strict=True)
    ]
    whole = "the whole class" if scheme.has_fixed_units else "what one investor holds in a class"
    return (
        f"The management fee is a yearly rate of {base}, by the parts of {whole}: "
        f"{', then '.join(parts)}."
    )


def _performance_fee(scheme: Terms) -> str:
    tiers, bands = scheme.performance_fee, []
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
    words = f"The performance fee is {joined}, measured {when} the management fee."
    if scheme.has_fixed_units:
        words += " It is measured on the unit price, whenever a holder bought."
    if scheme.benchmark != NO_BENCHMARK:
        words += f" The gain is what is earned beyond the index {scheme.benchmark}."
    if scheme.only_on_gains:
        words += " The fee never takes more than the period has earned in money."
    return words


def _losses(scheme: Scheme) -> str:
    if not scheme.high_water_mark:
        return "There is no high-water mark."
    what = "losses" if scheme.benchmark == NO_BENCHMARK else "shortfalls against the index"
    years = scheme.loss_memory_years
    end = "and never expire" if years == "never" else f"but expire after {counted(years, 'year')}"
    return f"Under the high-water mark, {what} must be recovered first, {end}."


def _charges(scheme: Scheme) -> str:
    entry, exit_charge = scheme.entry_charge, scheme.exit_charge
    if not isinstance(entry, str):
        larger = (
            f"or {step.rate} on an order from {grouped(step.at_least)}," for step in entry[1:]
        )
        entry = " ".join([f"{entry[0].rate} of the amount {scheme.entry_charge_on},", *larger])
    elif ratio(entry):
        entry += f" of the amount {scheme.entry_charge_on},"
    elif exit_charge == "0%":
        return "There is no entry or exit charge."
    if isinstance(exit_charge, str):
        return f"Entry costs {entry} and exit {exit_charge}."
    steps = (step.in_words() for step in exit_charge)
    return (
        f"Entry costs {entry} and exit {', '.join(steps)}, and nothing later. "
        "The oldest money leaves first."
    )
