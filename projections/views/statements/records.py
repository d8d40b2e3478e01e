"""Defines the records that a statement is made of."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from attrs import frozen

from projections.engine import DealRecord, Working
from projections.views.figures.gains import Parcel
from projections.views.figures.rows import Deal, PendingDeal, UnitsHeld
from projections.views.statements.money_weighted import Return


class Balance(NamedTuple):
    """Holds a stake's value on a valuation day, after fees, of which `accrued` is not charged."""

    date: dt.date
    value: int = 0
    accrued: int = 0
    is_provisional: bool = False


class FeeAccount(NamedTuple):
    """Shows how a fee's accrual came about: accrued_before + arisen - charged = accrued_after."""

    accrued_before: int
    arisen: int
    charged: int
    accrued_after: int


class StatementPeriod(NamedTuple):
    """Sums up a fee period to `date`, or the part of it that the statement covers."""

    date: dt.date
    opening: int
    dealt: int  # invested, less redeemed and distributed
    gain: int
    management_fee: int
    performance_fee: int
    closing: int
    is_provisional: bool

    def joined(self, later: "StatementPeriod") -> "StatementPeriod":
        return later._replace(
            opening=self.opening,
            dealt=self.dealt + later.dealt,
            gain=self.gain + later.gain,
            management_fee=self.management_fee + later.management_fee,
            performance_fee=self.performance_fee + later.performance_fee,
        )


class Point(NamedTuple):
    """Holds a point of the chart."""

    date: dt.date
    value: int
    paid_in: int  # the opening value and all money paid in since, less all paid out


class PricedDeal(NamedTuple):
    """Holds a deal as the engine recorded it, and as its row with the price and units."""

    dealt: DealRecord
    row: Deal
    kind: str  # its type, except that a transfer to oneself is `switch_out` and `switch_in`


@frozen
class Statement:
    """Holds the statement of one stake. Whole numbers are minor units."""

    investor: str
    share_class: str
    start: dt.date
    opening: Balance | None  # None: the investor held nothing before `start`
    closing: Balance
    changes: dict[str, int]  # signed, so that opening + changes = closing
    deals: list[PricedDeal]
    fees: dict[str, FeeAccount]
    periods: list[StatementPeriod]
    total: StatementPeriod
    is_by_month: bool
    price: Decimal | None  # None: the class has no units
    units: UnitsHeld | None  # None: too little to come to any
    loss_carried: int
    working: Working | None
    later_fee: PricedDeal | None  # it paid a performance fee after the one worked through
    money_weighted: Return | None
    points: list[Point]
    parcels: list[Parcel]  # those still held, in a unit fund

    @property
    def is_held(self) -> bool:
        """Says whether anything is left at the end, if only units with a price of zero."""
        return bool(self.closing.value or self.parcels)


@frozen
class InvestorStatements:
    """Holds all that one investor is told."""

    stakes: list[Statement]  # by class
    pending: list[PendingDeal]  # whose `type` tells a switch from a transfer
    owed: dict[str, int] | None  # by account, on the closing day. None: the book keeps no accounts
