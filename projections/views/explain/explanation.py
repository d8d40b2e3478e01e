"""Explains a stake's or a class's figures on one day, as steps to redo on a calculator."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

from projections.engine import Day, exactly
from projections.views.figures.balances import each_row
from projections.views.figures.rows import Row


@frozen
class Step:
    """Holds one line of an explanation: a figure, how it came about, and the events behind it."""

    date: dt.date
    step: str
    value: Decimal
    working: str
    refs: tuple[str, ...] = ()
    share_class: str = ""


def subjects(day: Day, investor: str | None, share_class: str | None) -> list[Row | str]:
    """Returns the investor's rows or, with no investor, the names of a unit fund's classes."""
    if investor:
        return list(each_row(day.stakes.rows().select(investor, share_class)))
    charged = day.stakes.charged_by_class()
    names = (name for name, fees in charged.items() if name in day.prices or any(fees))
    return [name for name in names if share_class in (None, name)]


@exactly
def explain(day: Day, investor: str | None, share_class: str | None = None) -> list[Step]:
    """Returns the steps of each stake or class in turn, or none if the day has no such figures."""
    # Every command loads `Step`, and only this one needs the wording.
    from projections.views.explain.stake_explanation import StakeExplanation
    from projections.views.explain.unit_steps.class_explanation import ClassExplanation
    from projections.views.explain.unit_steps.holder_explanation import HolderExplanation

    steps = []
    for each in subjects(day, investor, share_class):
        name = each if isinstance(each, str) else each.share_class
        if isinstance(each, str):
            lines = [*ClassExplanation(day, name).steps()]
        elif day.terms.version.terms.has_fixed_units:
            lines = [*ClassExplanation(day, name).steps(), *HolderExplanation(day, each).steps()]
        else:
            lines = [*StakeExplanation(day, each, day.stakes.rows()).steps()]
        steps += [Step(day.date, *fields, name) for fields in lines]
    return steps
