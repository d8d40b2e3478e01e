"""The rows that users get: frozen, with Decimal amounts. Their fields are the output's columns."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from attrs import frozen

Status = Literal["final", "accrued"]


@frozen
class Row:
    """One investor, from the period's start to `date`."""

    date: dt.date
    investor: str
    status: Status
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


@frozen
class Nav:
    """The fund's totals of the rows of one valuation day. `post_fee_nav` is its net assets."""

    date: dt.date
    status: Status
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
    price: Decimal


@frozen
class Deal:
    """A dealt order. A pending one has no date or results yet, and no amount if it is for `all`."""

    date: dt.date | None
    order_date: dt.date
    ref: str
    investor: str
    type: str
    amount: Decimal | Literal["all"]
    charge: Decimal | None = None
    management_fee: Decimal | None = None
    performance_fee: Decimal | None = None
    price: Decimal | None = None


@frozen
class UnitPrice:
    date: dt.date
    price: Decimal
