"""Defines the row of a fund report."""

import datetime as dt
from decimal import Decimal

from attrs import frozen


@frozen
class Figure:
    """Holds one figure, with the dates that it used. Where it has no value, `note` says why."""

    figure: str
    period: str
    name: str
    start: dt.date | None
    end: dt.date | None
    value: Decimal | None
    unit: str
    note: str
