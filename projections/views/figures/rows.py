"""The rows that users get: frozen, with Decimal amounts. Their fields are the output's columns."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from attrs import frozen

RowStatus = Literal["final", "accrued"]
FEES = ("management_fee", "performance_fee")


@frozen
class Row:
    """One stake, from the period's start to `date`. Its fees are those charged and accrued."""

    date: dt.date
    investor: str
    status: RowStatus
    opening_nav: Decimal
    subscriptions: Decimal
    redemptions: Decimal
    distributions: Decimal
    gain: Decimal
    pre_fee_nav: Decimal
    weight: Decimal
    management_fee: Decimal
    performance_fee: Decimal
    post_fee_nav: Decimal
    loss_carried: Decimal
    units: Decimal
    management_fee_accrued: Decimal = Decimal(0)
    performance_fee_accrued: Decimal = Decimal(0)
    share_class: str = ""


@frozen
class Nav:
    """The fund's totals of the rows of one valuation day. `post_fee_nav` is its net assets."""

    date: dt.date
    status: RowStatus
    investors: int
    opening_nav: Decimal
    subscriptions: Decimal
    redemptions: Decimal
    distributions: Decimal
    gain: Decimal
    pre_fee_nav: Decimal
    management_fee: Decimal
    performance_fee: Decimal
    post_fee_nav: Decimal
    loss_carried: Decimal
    price: Decimal | None  # None: the totals are of several classes
    management_fee_accrued: Decimal = Decimal(0)
    performance_fee_accrued: Decimal = Decimal(0)


@frozen
class Deal:
    """A dealt order. A pending one has no date or results yet, and says what was asked for."""

    date: dt.date | None
    order_date: dt.date
    ref: str
    investor: str
    type: str
    amount: Decimal | str | None  # while pending, also `all`, a percentage, or None beside units
    charge: Decimal | None = None
    management_fee: Decimal | None = None
    performance_fee: Decimal | None = None
    price: Decimal | None = None
    units: Decimal | None = None
    cash: Decimal | None = None  # what the investor pays or gets
    share_class: str = ""


@frozen
class UnitPrice:
    date: dt.date
    price: Decimal
    share_class: str = ""


@frozen
class UnitsHeld:
    """One stake in the unit register."""

    investor: str
    share_class: str
    opening: Decimal
    issued: Decimal
    redeemed: Decimal
    adjusted: Decimal
    closing: Decimal
