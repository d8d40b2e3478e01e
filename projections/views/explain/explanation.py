"""Explains one investor's figures on one day, as steps that can be redone on a calculator."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

from projections.engine import Day, exactly
from projections.views.figures.balances import each_row


@frozen
class Step:
    """Holds one line of an explanation: a figure, how it came about, and the events behind it."""

    date: dt.date
    step: str
    value: Decimal
    working: str
    refs: tuple[str, ...] = ()
    share_class: str = ""


@exactly
def explain(day: Day, investor: str, share_class: str | None = None) -> list[Step]:
    """Returns the steps of each stake in turn, or none if the investor has no row on that day."""
    # Every command loads `Step`, and only this one needs the wording.
    from projections.views.explain.stake_explanation import StakeExplanation

    day_rows = day.stakes.rows()
    return [
        Step(day.date, *fields, row.share_class)
        for row in each_row(day_rows.select(investor, share_class))
        for fields in StakeExplanation(day, row, day_rows).steps()
    ]
