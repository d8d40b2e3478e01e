"""Finds terms that are each valid alone, and cannot work together."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Any

from events.fields import ratio
from events.messages import Arithmetic, message, reworded
from events.money import from_minor, plain, with_places
from events.problems import Problem
from events.schemes import Band, EntryStep
from events.term_keys import Key, choice_name, dotted, key_name, setting
from events.terms import (
    FEE_PERIOD_TERMS,
    MONTHS_IN,
    PERFORMANCE_TERMS,
    STANDARD_CLASS,
    Terms,
    initial_prices,
    isin_of,
    performance_length,
)

# For each conflict that it finds, a check yields the key to look at, the cause and the remedy.
_Conflicts = Iterator[tuple[Key, str, str]]

NOT_WITH_FIXED_UNITS = {
    "valuation_basis": ("after_dealing", '"before_dealing" or "total_assets"'),
    "hurdle": ("soft", '"hard"'),
    "performance_fee_on": ("before_management_fee", '"after_management_fee"'),
}
_UNIT_FUND = setting("fees_by", "class")
_OTHER_LENGTH = message("Lengthen the one, or shorten the other")


def _tables(terms: Terms) -> Iterator[tuple[Key, dict[str, Any]]]:
    """Yields the key of the fund's, each class's and each investor's table, and what it states."""
    yield (), dict(terms)
    for kind in ("classes", "investors"):
        yield from (((kind, name), own.stated()) for name, own in getattr(terms, kind).items())


def _in_class(terms: Terms, name: str, term: str) -> Key:
    """Returns the key that gives a class its value of a term."""
    return ("classes", name, term) if name and term in terms.classes[name].stated() else (term,)


def _loss_memory_without_mark(terms: Terms) -> _Conflicts:
    for table, stated in _tables(terms):
        investor = table[1] if table[:1] == ("investors",) else ""
        among = table[1:] if table[:1] == ("classes",) else [STANDARD_CLASS, *terms.classes]
        marks = (terms.scheme_of(investor, name).high_water_mark for name in among)
        if isinstance(stated.get(term := "loss_memory_years"), int) and not any(marks):
            named = reworded(" of ".join([term, *table[1:]]), key_name(term))
            yield (
                (*table, term),
                message(
                    "{term} is set, but losses are carried only under a high-water mark", term=named
                ),
                message(
                    "Set {setting}, or remove {term}",
                    setting=setting("high_water_mark", True),
                    term=key_name(term),
                ),
            )


def _mismatched_periods(terms: Terms) -> _Conflicts:
    period, longer = performance_length(terms), key_name("performance_period")
    fees = {"length": choice_name("fee_period", terms.fee_period), "fees": key_name("fee_period")}
    if terms.fee_period == "daily" and period != "daily":
        yield (
            ("performance_period",),
            message("daily fee periods cannot have a longer {term}", term=longer),
            message(
                "For a management fee that accrues daily, set {period} and {base}",
                period=setting("fee_period", "monthly"),
                base=setting("management_fee_on", "daily"),
            ),
        )
    if MONTHS_IN[period] < MONTHS_IN[terms.fee_period]:
        cause = message(
            "a {own} {term} is shorter than the {length} {fees}, and a performance fee is charged "
            "only on a fee day",
            own=choice_name("fee_period", period),
            term=longer,
            **fees,
        )
        yield ("performance_period",), cause, _OTHER_LENGTH
    for term in ("subscription_days", "redemption_days"):
        if (days := getattr(terms, term)) and MONTHS_IN[days] < MONTHS_IN[terms.fee_period]:
            cause = message(
                "{own} {term} come more often than the {length} {fees}, and such orders deal only "
                "on a fee day",
                own=choice_name(term, days),
                term=key_name(term),
                **fees,
            )
            yield (term,), cause, _OTHER_LENGTH


def _missing_companions(terms: Terms) -> _Conflicts:
    causes = (
        terms.valuation_basis == "total_assets"
        and message(
            "a custodian's total holds money that is owed, so the book must keep what is owed"
        ),
        terms.bank_accounts
        and message(
            "the lines of {term} settle what is owed, so the book must keep what is owed",
            term=key_name("bank_accounts"),
        ),
        terms.subscriptions_need_cash
        and message(
            "under {term} an order waits for its cash, so cash must be posted",
            term=key_name("subscriptions_need_cash"),
        ),
    )
    for cause in causes:
        if cause and terms.settlement != "posted":
            yield (
                ("settlement",),
                cause,
                message("Set {setting}", setting=setting("settlement", "posted")),
            )
    if terms.cut_off is not None and terms.time_zone is None:
        yield (
            ("time_zone",),
            message("a {term} is a time in some zone", term=key_name("cut_off")),
            message('Set {term}, such as "Europe/Prague"', term=key_name("time_zone")),
        )


def _shared_isins(terms: Terms) -> _Conflicts:
    isins = {name: isin for name in terms.classes if (isin := isin_of(terms, name))}
    for name, isin in isins.items():
        if list(isins.values()).count(isin) > 1:
            cause = message("two classes have the ISIN {isin}", isin=isin)
            yield ("classes", name, "isin"), cause, message("Give each its own")


def _too_many_decimals(terms: Terms) -> _Conflicts:
    least = from_minor(1, terms.price_decimals)
    for name, price in initial_prices(terms).items():
        if price < least:
            yield (
                _in_class(terms, name, "initial_price"),
                message(
                    "an {term} of {price} cannot be published to {places} decimals",
                    term=key_name("initial_price"),
                    price=Arithmetic(plain(price)),
                    places=terms.price_decimals,
                ),
                message(
                    "Start at {least} or more, or raise {term}",
                    least=least,
                    term=key_name("price_decimals"),
                ),
            )
    for table, stated in _tables(terms):
        for term, what, amount in _amounts_of_money(stated):
            if with_places(amount, terms.minor_unit) is None:
                cause = (
                    f"{what} {plain(amount)}, and {terms.currency} has {terms.minor_unit} decimals"
                )
                said = message("the fund's currency has {places} decimals", places=terms.minor_unit)
                remedy = message("Write the amount with no separator between thousands")
                yield (*table, term), reworded(cause, said), remedy


def _amounts_of_money(stated: dict[str, Any]) -> Iterator[tuple[str, str, Decimal]]:
    """Yields each amount of money in a table, after its term and the words that lead up to it."""
    for term, value in stated.items():
        for step in value if isinstance(value, tuple) else ():
            if isinstance(step, Band):
                yield term, f"a band of the {term} starts at", step.above
            elif isinstance(step, EntryStep):
                yield term, f"a step of the {term} starts at", step.at_least
        if term.startswith("minimum_") and value is not None:
            yield term, f"{term} is", value


def _terms_of_the_other_kind(terms: Terms) -> _Conflicts:
    for table, stated in _tables(terms):
        for name, value in stated.items():
            key, term = (*table, name), key_name(name)
            if not terms.can_have(name) and value not in (None, Terms.model_fields[name].default):
                yield (
                    key,
                    message(
                        "{term} is a term of a unit fund, and these terms have {setting}",
                        term=term,
                        setting=setting("fees_by", "investor"),
                    ),
                    message(
                        "Set {setting} if the classes pay the fees, or remove {term}",
                        setting=_UNIT_FUND,
                        term=term,
                    ),
                )
            if not terms.has_fixed_units:
                continue
            if table[:1] == ("investors",) and name in (*FEE_PERIOD_TERMS, *PERFORMANCE_TERMS):
                yield (
                    key,
                    message(
                        "{investor} has their own {term}, but with {setting} the class pays the "
                        "fees",
                        investor=table[1],
                        term=term,
                        setting=_UNIT_FUND,
                    ),
                    message("Give them a class of their own, or post a rebate"),
                )
            elif name in NOT_WITH_FIXED_UNITS and value == NOT_WITH_FIXED_UNITS[name][0]:
                yield (
                    key,
                    message(
                        "{setting} cannot go with {other}",
                        setting=setting(name, value),
                        other=_UNIT_FUND,
                    ),
                    reworded(f"Use {NOT_WITH_FIXED_UNITS[name][1]}", message("Choose another")),
                )


def _whole_units_without_remainder(terms: Terms) -> _Conflicts:
    for name in terms.classes or [STANDARD_CLASS]:
        scheme = terms.scheme_of(share_class=name)
        if scheme.unit_decimals == 0 and scheme.remainder is None:
            cause = message("a subscription leaves money that buys no whole unit")
            where = f" in class {name}" if name else ""
            yield (
                _in_class(terms, name, "unit_decimals"),
                reworded(f"with unit_decimals = 0{where}, {cause}", cause),
                message(
                    "Say who keeps it: {one} or {other}",
                    one=setting("remainder", "fund"),
                    other=setting("remainder", "investor"),
                ),
            )


def _faulty_priorities(terms: Terms) -> _Conflicts:
    if terms.priority:
        yield ("priority",), "priority is a term of one class", "State it under [classes.NAME]"
    schemes = {name: terms.scheme_of(share_class=name) for name in terms.classes}
    for name, scheme in schemes.items():
        if not (priority := scheme.priority):
            continue
        key, junior = ("classes", name, "priority"), priority.junior
        if junior not in schemes or schemes[junior].priority:
            yield (
                key,
                message(
                    "the priority of class {name} names the junior {junior}, which is not "
                    "a class without a priority",
                    name=name,
                    junior=junior,
                ),
                reworded(
                    f"Add a table [classes.{junior}] that has none, or name another class",
                    message("Choose another"),
                ),
            )
        if ratio(priority.at_least or "0%") > ratio(priority.at_most or priority.at_least or "0%"):
            said = message("the least return is above the greatest")
            cause = reworded(f"the priority of class {name} has at_least above at_most", said)
            yield key, cause, message("Swap them")
        if terms.performance_period is None:
            term = key_name("performance_period")
            yield (
                ("performance_period",),
                message(
                    "the priority of class {name} needs a {term}, over which it is earned",
                    name=name,
                    term=term,
                ),
                reworded('Set performance_period, such as "yearly"', message("Fill it in")),
            )
        for member in (name, junior):
            if schemes[member].performance_fee:
                yield (
                    _in_class(terms, member, "performance_fee"),
                    message(
                        "class {member} has a {term}, which cannot go with the priority of class "
                        "{name}",
                        member=member,
                        term=key_name("performance_fee"),
                        name=name,
                    ),
                    reworded("Set performance_fee = [] for it", message("Remove it")),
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


def first_conflict(terms: Terms) -> Problem | None:
    """Returns the first conflict, if there is any."""
    for key, cause, remedy in chain.from_iterable(check(terms) for check in _CHECKS):
        return Problem(cause, remedy, field=dotted(key))
    return None
