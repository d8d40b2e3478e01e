"""Gives each priority class its claim on its group, and the junior class what is left."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

from attrs import evolve

from events.terms import Priority
from projections.engine.by_class.unit_class import Classes, UnitClass
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.exact import ZERO, rate_of, rounded, split_by


class Claim(NamedTuple):
    """Holds what a priority class is to get, and the figures that lead to it."""

    group: tuple[str, ...]  # its classes that have units
    group_return: Decimal  # since the marks
    own_return: Decimal  # the group's, held between the class's bounds
    amount: int


def groups_of(priorities: Mapping[str, Priority]) -> dict[str, list[str]]:
    """Returns the priority classes that name each junior class."""
    groups = defaultdict(list)
    for name, priority in sorted(priorities.items()):
        groups[priority.junior].append(name)
    return groups


def by_priority(
    held: Mapping[str, UnitClass], priorities: Mapping[str, Priority], now: ClockReading
) -> tuple[dict[str, UnitClass], dict[str, Claim]]:
    """Shares out each group's capital among its classes that have units, and returns the claims."""
    classes, claims = dict(held), dict[str, Claim]()
    for junior, names in groups_of({n: p for n, p in priorities.items() if n in held}).items():
        group = {name: held[name] for name in (*names, junior) if name in held}
        capital = sum(each.capital for each in group.values())
        claims |= {name: _claim(held[name], priorities[name], group, now) for name in names}
        parts = [claims[name].amount for name in names]
        if capital < sum(parts) or junior not in held:
            parts = split_by(capital, parts if any(parts) else [1] * len(parts))
        for name, part in zip((*names, junior), (*parts, capital - sum(parts)), strict=True):
            if name in held:
                classes[name] = evolve(held[name], capital=part)
    return classes, claims


def _return_of(group: Collection[UnitClass]) -> Decimal:
    worth = sum(each.capital + each.scale.times(each.units, each.paid) for each in group)
    at_marks = sum(each.scale.times(each.units, each.mark) for each in group)
    return worth / at_marks - 1 if at_marks else ZERO


def _claim(own: UnitClass, priority: Priority, group: Classes, now: ClockReading) -> Claim:
    group_return = own_return = _return_of(group.values())
    years = now.years - own.marked.years
    if priority.at_least:
        own_return = max(own_return, rate_of(priority.at_least) * years)
    if priority.at_most:
        own_return = min(own_return, rate_of(priority.at_most) * years)
    each = max(own.mark * (1 + own_return) - own.paid, ZERO)
    return Claim(tuple(group), group_return, own_return, rounded(own.scale.times(own.units, each)))
