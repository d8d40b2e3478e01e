"""Finds terms that are each valid alone, and cannot work together."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from operator import attrgetter

from events.fields import ratio
from events.money import from_minor, plain, with_places
from events.terms import (
    FEE_PERIOD_TERMS,
    MONTHS_IN,
    PERFORMANCE_TERMS,
    STANDARD_CLASS,
    TERMS,
    Terms,
    initial_prices,
    isin_of,
    performance_length,
)

# Each check yields the cause and the remedy of each conflict between terms that it finds.
_Conflicts = Iterator[tuple[str, str]]


def _loss_memory_without_mark(terms: Terms) -> _Conflicts:
    classes = [STANDARD_CLASS, *terms.classes]
    tables = [
        ("", dict(terms), "", classes),
        *((f" of {name}", own.stated(), "", [name]) for name, own in terms.classes.items()),
        *((f" of {name}", own.stated(), name, classes) for name, own in terms.investors.items()),
    ]
    for whose, stated, investor, among in tables:
        marks = (terms.scheme_of(investor, name).high_water_mark for name in among)
        if isinstance(stated.get("loss_memory_years"), int) and not any(marks):
            yield (
                f"loss_memory_years{whose} is set, but losses are carried only under a "
                "high-water mark",
                "Set high_water_mark = true, or remove loss_memory_years",
            )


def _mismatched_periods(terms: Terms) -> _Conflicts:
    period = performance_length(terms)
    if terms.fee_period == "daily" and period != "daily":
        yield (
            "daily fee periods cannot have a longer performance_period",
            'For a management fee that accrues daily, set fee_period = "monthly" and '
            'management_fee_on = "daily"',
        )
    if MONTHS_IN[period] < MONTHS_IN[terms.fee_period]:
        yield (
            f"a {period} performance_period is shorter than the {terms.fee_period} "
            "fee_period, and a performance fee is charged only on a fee day",
            "Lengthen the one, or shorten the other",
        )
    for term in ("subscription_days", "redemption_days"):
        if (days := getattr(terms, term)) and MONTHS_IN[days] < MONTHS_IN[terms.fee_period]:
            yield (
                f"{days} {term} come more often than the {terms.fee_period} fee_period, and "
                "such orders deal only on a fee day",
                "Lengthen the one, or shorten the other",
            )


def _missing_companions(terms: Terms) -> _Conflicts:
    if terms.valuation_basis == "total_assets" and terms.settlement != "posted":
        yield (
            "a custodian's total holds money that is owed, so the book must keep what is owed",
            'Set settlement = "posted"',
        )
    if terms.bank_accounts and terms.settlement != "posted":
        yield (
            "the lines of bank_accounts settle what is owed, so the book must keep what is owed",
            'Set settlement = "posted"',
        )
    if terms.subscriptions_need_cash and terms.settlement != "posted":
        yield (
            "under subscriptions_need_cash an order waits for its cash, so cash must be posted",
            'Set settlement = "posted"',
        )
    if terms.cut_off is not None and terms.time_zone is None:
        yield "a cut_off is a time in some zone", 'Set time_zone, such as "Europe/Prague"'


def _shared_isins(terms: Terms) -> _Conflicts:
    isins = [isin for name in terms.classes if (isin := isin_of(terms, name))]
    for shared in (isin for isin in isins if isins.count(isin) > 1):
        yield f"two classes have the ISIN {shared}", "Give each its own"


def _too_many_decimals(terms: Terms) -> _Conflicts:
    least = from_minor(1, terms.price_decimals)
    for price in initial_prices(terms).values():
        if price < least:
            yield (
                f"an initial_price of {plain(price)} cannot be published to "
                f"{terms.price_decimals} decimals",
                f"Start at {plain(least)} or more, or raise price_decimals",
            )
    for what, amount in _amounts_of_money(terms):
        if with_places(amount, terms.minor_unit) is None:
            yield (
                f"{what} {plain(amount)}, and {terms.currency} has {terms.minor_unit} decimals",
                "Write the amount with no separator between thousands",
            )


def _amounts_of_money(terms: Terms) -> Iterator[tuple[str, Decimal]]:
    """Yields each amount of money that the terms state, after the words that lead up to it."""
    for fee in terms.stated_values(lambda own: own.management_fee):
        for band in fee if isinstance(fee, tuple) else ():
            yield "a band of the management_fee starts at", band.above
    for charge in terms.stated_values(lambda own: own.entry_charge):
        for step in charge if isinstance(charge, tuple) else ():
            yield "a step of the entry_charge starts at", step.at_least
    for term in ("minimum_first", "minimum_further", "minimum_holding"):
        yield from ((f"{term} is", amount) for amount in terms.stated_values(attrgetter(term)))


def _terms_of_the_other_kind(terms: Terms) -> _Conflicts:
    tables = [terms, *terms.classes.values()]
    if not terms.has_fixed_units:
        for name in (name for name, term in TERMS.items() if term.needs_fixed_units):
            default = Terms.model_fields[name].default
            stated = (getattr(table, name, None) for table in (*tables, *terms.investors.values()))
            if any(value not in (None, default) for value in stated):
                yield (
                    f'{name} is a term of a unit fund, and these terms have fees_by = "investor"',
                    f'Set fees_by = "class" if the classes pay the fees, or remove {name}',
                )
        return
    for name, (refused, instead) in _NOT_WITH_FIXED_UNITS.items():
        if any(getattr(table, name, None) == refused for table in tables):
            yield f'{name} = "{refused}" cannot go with fees_by = "class"', f"Use {instead}"
    for investor, own in terms.investors.items():
        for name in sorted(own.stated().keys() & {*FEE_PERIOD_TERMS, *PERFORMANCE_TERMS}):
            yield (
                f'{investor} has their own {name}, but with fees_by = "class" the class pays the '
                "fees",
                "Give them a class of their own, or post a rebate",
            )


_NOT_WITH_FIXED_UNITS = {
    "valuation_basis": ("after_dealing", '"before_dealing" or "total_assets"'),
    "hurdle": ("soft", '"hard"'),
    "performance_fee_on": ("before_management_fee", '"after_management_fee"'),
}


def _whole_units_without_remainder(terms: Terms) -> _Conflicts:
    for name in terms.classes or [STANDARD_CLASS]:
        scheme = terms.scheme_of(share_class=name)
        if scheme.unit_decimals == 0 and scheme.remainder is None:
            yield (
                f"with unit_decimals = 0{f' in class {name}' if name else ''}, a subscription "
                "leaves money that buys no whole unit",
                'Say who keeps it: remainder = "fund" or remainder = "investor"',
            )


def _faulty_priorities(terms: Terms) -> _Conflicts:
    if terms.priority:
        yield "priority is a term of one class", "State it under [classes.NAME]"
    schemes = {name: terms.scheme_of(share_class=name) for name in terms.classes}
    for name, scheme in schemes.items():
        if not (priority := scheme.priority):
            continue
        if priority.junior not in schemes or schemes[priority.junior].priority:
            yield (
                f"the priority of class {name} names the junior {priority.junior}, which is not "
                "a class without a priority",
                f"Add a table [classes.{priority.junior}] that has none, or name another class",
            )
        if ratio(priority.at_least or "0%") > ratio(priority.at_most or priority.at_least or "0%"):
            yield f"the priority of class {name} has at_least above at_most", "Swap them"
        if terms.performance_period is None:
            yield (
                f"the priority of class {name} needs a performance_period, over which it is earned",
                'Set performance_period, such as "yearly"',
            )
        for member in (name, priority.junior):
            if schemes[member].performance_fee:
                yield (
                    f"class {member} has a performance_fee, which cannot go with the priority of "
                    f"class {name}",
                    "Set performance_fee = [] for it",
                )


_CHECKS = (
    _terms_of_the_other_kind,
    _whole_units_without_remainder,
    _faulty_priorities,
    _loss_memory_without_mark,
    _mismatched_periods,
    _missing_companions,
    _shared_isins,
    _too_many_decimals,
)


def first_conflict(terms: Terms) -> tuple[str, str] | None:
    """Returns the cause and the remedy of the first conflict, if there is any."""
    return next(chain.from_iterable(check(terms) for check in _CHECKS), None)
