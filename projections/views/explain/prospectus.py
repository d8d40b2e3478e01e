"""Says the terms back in plain words, for `init`, `amend`, `terms` and the form of the terms."""

import calendar
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import reduce

from events.fields import ratio
from events.messages import Arithmetic, Percent, joined, message, reworded
from events.money import plain
from events.problems import counted
from events.schemes import NO_BENCHMARK, Scheme, entry_rate
from events.terms import (
    MONTHS_IN,
    STANDARD_CLASS,
    Terms,
    initial_mark_of,
    isin_of,
    performance_length,
)

MOST_NAMED = 20

_HOW_OFTEN = {
    "daily": message("on every valuation day"),
    "monthly": message("on the last valuation day of each month"),
    "quarterly": message("on the last valuation day of each quarter"),
    "half_yearly": message("on the last valuation day of each half year"),
    "yearly": message("on the last valuation day of each year"),
}
_BASES = {
    "before_dealing": message(
        "A valuation is the net assets before that day's deals: it must leave out that day's "
        "subscriptions, still hold its redemptions, be net of fees already charged and of payouts "
        "still owed, and not be net of fees only accrued."
    ),
    "after_dealing": message(
        "A valuation is the net assets after that day's deals: it must include that day's "
        "subscriptions, be net of its redemptions and of fees charged earlier, and not be net of "
        "that day's fees or of fees only accrued."
    ),
    "total_assets": message(
        "A valuation is the custodian's total: it must include all cash, even what is owed to "
        "investors or the manager, be net of debts to anyone else, and not be net of any fee or "
        "payout that is still unpaid."
    ),
}
_DAY_COUNTS = {
    "actual/365": message("Each day counts as 1/365 of a year for the management fee."),
    "actual/360": message("Each day counts as 1/360 of a year for the management fee."),
    "actual/actual": message(
        "For the management fee a day is 1/365 of a year, or 1/366 in a leap year."
    ),
}
_MANAGEMENT_BASES = {
    "closing": message("the closing value", context="of"),
    "opening": message("the opening value", context="of"),
    "daily": message("each day's value"),
}


def in_words(terms: Terms) -> list[str]:
    """Returns the sentences about the fund, its standard scheme, its classes and its investors."""
    return [*_fund(terms), *_scheme(terms), *_classes(terms), *_investors(terms)]


def class_in_words(share_class: str) -> str:
    """Returns "class A", or "the standard class"."""
    return (
        message("class {name}", name=share_class) if share_class else message("the standard class")
    )


def any_of(parts: Iterable[str]) -> str:
    """Returns the parts with "or" between them."""
    return _chained(parts, lambda one, other: message("{one} or {other}", one=one, other=other))


def _chained(parts: Iterable[str], link: Callable[[str, str], str]) -> str:
    found = list(parts)
    return reduce(link, found) if found else ""


def follows_the_year(terms: Terms) -> bool:
    """Says whether any fee day or dealing day depends on the month with which the year ends."""
    lengths = (performance_length(terms), terms.subscription_days, terms.redemption_days)
    return any(MONTHS_IN[length] > 1 for length in lengths if length)


def _fund(terms: Terms) -> Iterator[str]:
    start = message(
        "Amounts are in {currency}, and a unit starts at {price}. Prices have {decimals}.",
        currency=terms.currency,
        price=Arithmetic(plain(terms.initial_price)),
        decimals=counted(terms.price_decimals, "decimal"),
    )
    yield joined([start, _mark(terms.initial_mark, terms)], " ")
    if terms.has_fixed_units:
        yield message(
            "This is a unit fund: each class pays the fees out of its price, and a holder's units "
            "change only by a deal or a split."
        )
    yield _BASES[terms.valuation_basis]
    yield message(
        "A move over {rate} between two valuations must be accepted.", rate=Percent(terms.max_move)
    )
    yield joined(_dealing(terms), " ")
    yield joined(_fee_days(terms), " ")
    if terms.settlement == "posted":
        yield message(
            "Money is owed until its cash is posted. A balance still open after {days} is pointed "
            "out.",
            days=counted(terms.settlement_days, "day"),
        )
    if accounts := ", ".join(terms.bank_accounts):
        yield message("Every bank line of {accounts} is kept and accounted for.", accounts=accounts)
    if rate := terms.error_threshold:
        yield message(
            "A price that was wrong by {rate} or more is a material error.", rate=Percent(rate)
        )
    if not terms.show_units:
        yield message("Statements and contract notes show no units and no unit price.")
    for name, paid in terms.distributors.items():
        yield message(
            "The manager pays the distributor {name} {entry} of the entry charges on their orders, "
            "and {trail} of the management fee on their stakes.",
            name=name,
            entry=Percent(paid.entry_share),
            trail=Percent(paid.trail),
        )
    if name := terms.risk_proxy or "":
        yield message("The index {name} fills in the risk class's missing history.", name=name)


def _dealing(terms: Terms) -> Iterator[str]:
    yield message(
        "Orders deal at the first fee day on or after their date."
        if terms.dealing == "fee_day"
        else "Orders deal at the first valuation on or after their date."
    )
    if terms.cut_off is not None:
        time, zone = f"{terms.cut_off:%H:%M}", str(terms.time_zone)
        yield message(
            "From {time} in {zone}, an order counts as the next day's.", time=time, zone=zone
        )
    if period := terms.subscription_days:
        yield message("Subscriptions deal only {when}.", when=_HOW_OFTEN[period])
    if period := terms.redemption_days:
        yield message("Redemptions and switches deal only {when}.", when=_HOW_OFTEN[period])
    if days := terms.subscription_notice_days:
        yield message(
            "A subscription first waits {days} of notice.", days=counted(days, "calendar day")
        )
    if days := terms.redemption_notice_days:
        yield message(
            "A redemption first waits {days} of notice.", days=counted(days, "calendar day")
        )
    if terms.subscriptions_need_cash:
        yield message("A subscription waits until all of its cash has been posted.")


def _mark(mark: Decimal | None, scheme: Scheme) -> str:
    if mark is None:
        return ""
    return message(
        "The first price is less the performance fee that has accrued above {price}."
        if scheme.performance_fee
        else "Its return so far is measured from {price}.",
        price=Arithmetic(plain(mark)),
    )


def _fee_days(terms: Terms) -> Iterator[str]:
    longer = performance_length(terms)
    if longer == terms.fee_period:
        yield message("Fees are charged {when}.", when=_HOW_OFTEN[longer])
    else:
        yield message("The management fee is charged {when}.", when=_HOW_OFTEN[terms.fee_period])
        yield message(
            "The performance fee accrues, and is charged {when}."
            if any(terms.stated_values(lambda own: own.performance_fee))
            else "A performance period ends {when}.",
            when=_HOW_OFTEN[longer],
        )
    if follows_the_year(terms):
        month = terms.year_end_month
        said = message("The year ends with month {month}.", month=month)
        yield reworded(f"The year ends with {calendar.month_name[month]}.", said)
    if terms.day_count in _DAY_COUNTS:
        yield _DAY_COUNTS[terms.day_count]


def _classes(terms: Terms) -> Iterator[str]:
    for name in terms.classes:
        own, isin = terms.scheme_of(share_class=name), isin_of(terms, name)
        title, price = f"{name} ({isin})" if isin else name, Arithmetic(plain(own.initial_price))
        start = message("Class {name} starts at {price}.", name=title, price=price)
        differs = _differences(own, terms) or message("It has the terms above.")
        mark = initial_mark_of(terms, name)
        yield joined([start, _mark(mark, own), differs], " ")


def _investors(terms: Terms) -> Iterator[str]:
    for investor in sorted(terms.investors)[:MOST_NAMED]:
        classes_by_words = defaultdict(list)
        for name in (STANDARD_CLASS, *terms.classes):
            words = _differences(terms.scheme_of(investor, name), terms.scheme_of(share_class=name))
            classes_by_words[words or message("the same terms as everyone.")].append(
                class_in_words(name)
            )
        for words, classes in classes_by_words.items():
            where = message("{investor}, in {classes}", investor=investor, classes=any_of(classes))
            whom = where if len(classes_by_words) > 1 else investor
            yield message("For {whom}: {terms}", whom=whom, terms=words)
    if (more := len(terms.investors) - MOST_NAMED) > 0:
        yield message("{more} more investors have terms of their own.", more=more)


def _differences(own: Terms, standard: Terms) -> str:
    """Returns the sentences about `own` that are not true of `standard`."""
    usual = set(_scheme(standard))
    lines = [line for line in _scheme(own) if line not in usual]
    if standard.lock_up_months and not own.lock_up_months:
        lines.append(message("There is no lock-up."))
    return joined(lines, " ")


def _scheme(scheme: Terms) -> Iterator[str]:
    """Yields one sentence for each subject, even an absent fee, so that schemes can be compared."""
    yield _management_fee(scheme)
    if scheme.performance_fee:
        yield joined(_performance_fee(scheme), " ")
        yield _losses(scheme)
    else:
        yield message("There is no performance fee.")
    yield _charges(scheme)
    yield from _limits(scheme)
    if scheme.has_fixed_units:
        yield from _units(scheme)
        yield from _priority(scheme)


def _both(parts: Iterable[str | None]) -> str:
    return _chained(
        filter(None, parts), lambda one, other: message("{one} and {other}", one=one, other=other)
    )


def _units(scheme: Terms) -> Iterator[str]:
    places = scheme.unit_decimals
    yield message(
        "{units}, and the investor keeps the money that buys no more."
        if scheme.remainder == "investor"
        else "{units}, and the fund keeps the money that buys no more.",
        units=message(
            "Units have {decimals}" if places else "Units are whole",
            decimals=counted(places, "decimal"),
        ),
    )
    is_down = scheme.price_rounding == "down"
    yield message(
        "The price is rounded down." if is_down else "The price is rounded to the nearest."
    )
    if day := scheme.initial_price_until:
        yield message("Subscriptions that deal up to {day} pay the initial price.", day=day)
    if scheme.entry_charge != "0%" or scheme.exit_charge != "0%":
        yield message(
            "Entry and exit charges go to the fund."
            if scheme.charges_to == "fund"
            else "Entry and exit charges go to the manager."
        )
    gains, paid = Percent(scheme.gains_tax), Percent(scheme.distribution_tax)
    taxes = _both(
        [
            message("{rate} of a redemption's gain", rate=gains) if ratio(gains) else "",
            message("{rate} of a distribution", rate=paid) if ratio(paid) else "",
        ]
    )
    yield message("Tax of {taxes} is withheld." if taxes else "No tax is withheld.", taxes=taxes)


def _priority(scheme: Terms) -> Iterator[str]:
    if not (priority := scheme.priority):
        return
    low, high = priority.at_least, priority.at_most
    bounds = _both(
        [
            low and message("at least {rate}", rate=Percent(low)),
            high and message("at most {rate}", rate=Percent(high)),
        ]
    )
    yield message(
        "It earns its group's return{bounds}, and class {junior} takes what is left, or bears the "
        "cost.",
        bounds=bounds and message(", but {bounds} a year", bounds=bounds),
        junior=priority.junior,
    )
    yield message(
        "What the group cannot pay in one performance period is made up later."
        if priority.cumulative
        else "What the group cannot pay in one performance period is not made up later."
    )


def _limits(scheme: Terms) -> Iterator[str]:
    if (least := scheme.minimum_first) is not None:
        yield message("A first subscription must be at least {amount}.", amount=least)
    if (least := scheme.minimum_further) is not None:
        yield message("A later subscription must be at least {amount}.", amount=least)
    if (least := scheme.minimum_holding) is not None:
        yield message(
            "A redemption or a transfer must leave nothing, or at least {amount}.", amount=least
        )
    if months := scheme.lock_up_months:
        yield message(
            "What is bought cannot be redeemed or switched for {months}.",
            months=counted(months, "month"),
        )


def _management_fee(scheme: Terms) -> str:
    fee, base = scheme.management_fee, _MANAGEMENT_BASES[scheme.management_fee_on]
    if isinstance(fee, str):
        said = message(
            "The management fee is {rate} a year of {base}.", rate=Percent(fee), base=base
        )
        return said if ratio(fee) else message("There is no management fee.")
    parts = [
        message("{rate} up to {amount}", rate=Percent(band.rate), amount=higher.above)
        if higher
        else band.in_words()
        for band, higher in zip(fee, [*fee[1:], None], strict=True)
    ]
    return message(
        "The management fee is a yearly rate of {base}, by the parts of {whole}: {bands}.",
        base=base,
        whole=message(
            "the whole class" if scheme.has_fixed_units else "what one investor holds in a class"
        ),
        bands=_chained(
            parts, lambda one, other: message("{one}, then {other}", one=one, other=other)
        ),
    )


def _performance_fee(scheme: Terms) -> Iterator[str]:
    tiers, parts = scheme.performance_fee, []
    for tier, higher in zip(tiers, [*tiers[1:], None], strict=True):
        rate, low = Percent(tier.rate), Percent(tier.above)
        if scheme.hurdle == "soft":
            part = message(
                "{rate} of the whole gain once it is above {low} a year", rate=rate, low=low
            )
        elif higher:
            part = message(
                "{rate} of the gain between {low} and {high} a year",
                rate=rate,
                low=low,
                high=Percent(higher.above),
            )
        elif ratio(low):
            part = message("{rate} of the gain above {low} a year", rate=rate, low=low)
        else:
            part = message("{rate} of the gain", rate=rate)
        parts.append(part)

    def link(one: str, other: str) -> str:
        is_soft = scheme.hurdle == "soft"
        return message(
            "{one}, or {other}" if is_soft else "{one}, plus {other}", one=one, other=other
        )

    yield message(
        "The performance fee is {tiers}, measured after the management fee."
        if scheme.performance_fee_on == "after_management_fee"
        else "The performance fee is {tiers}, measured before the management fee.",
        tiers=_chained(parts, link),
    )
    if scheme.has_fixed_units:
        yield message("It is measured on the unit price, whenever a holder bought.")
    if scheme.benchmark != NO_BENCHMARK:
        yield message("The gain is what is earned beyond the index {name}.", name=scheme.benchmark)
    if scheme.only_on_gains:
        yield message("The fee never takes more than the period has earned in money.")


def _losses(scheme: Scheme) -> str:
    if not scheme.high_water_mark:
        return message("There is no high-water mark.")
    years, is_indexed = scheme.loss_memory_years, scheme.benchmark != NO_BENCHMARK
    return message(
        "Under the high-water mark, {what} must be recovered first, {end}.",
        what=message(
            "shortfalls against the index" if is_indexed else "losses", context="to recover"
        ),
        end=message("and never expire")
        if years == "never"
        else message("but expire after {years}", years=counted(years, "year")),
    )


def _charges(scheme: Scheme) -> str:
    charge, exit_charge = scheme.entry_charge, scheme.exit_charge
    if charge == exit_charge == "0%":
        return message("There is no entry or exit charge.")
    first = Percent(entry_rate(scheme))
    larger = [
        message(
            "or {rate} on an order from {amount},", rate=Percent(step.rate), amount=step.at_least
        )
        for step in (() if isinstance(charge, str) else charge[1:])
    ]
    is_on_paid = scheme.entry_charge_on == "paid"
    base = message(
        "{rate} of the amount paid," if is_on_paid else "{rate} of the amount invested,", rate=first
    )
    entry = first if charge == "0%" else joined([base, *larger], " ")
    if isinstance(exit_charge, str):
        return message(
            "Entry costs {entry} and exit {exit}.", entry=entry, exit=Percent(exit_charge)
        )
    return message(
        "Entry costs {entry} and exit {exit}, and nothing later. The oldest money leaves first.",
        entry=entry,
        exit=joined((step.in_words() for step in exit_charge), ", "),
    )
