"""What a statement says."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from attrs import frozen

from events.schemes import Scheme
from projections.engine.orders import Dealt
from projections.views.fee_working import WorkedTier
from projections.views.rows import Deal
from projections.views.statements.money_weighted import Return


class Balance(NamedTuple):
    """An investor's value on a valuation day, after fees. `accrued` of those is not yet charged."""

    date: dt.date
    value: int = 0
    accrued: int = 0
    is_provisional: bool = False


class Stretch(NamedTuple):
    """A fee period, or the part of it that the statement covers, up to `date`."""

    date: dt.date
    opening: int
    dealt: int  # invested, less redeemed and distributed
    gain: int
    management_fee: int
    performance_fee: int
    closing: int
    is_provisional: bool

    def joined(self, later: "Stretch") -> "Stretch":
        return later._replace(
            opening=self.opening,
            dealt=self.dealt + later.dealt,
            gain=self.gain + later.gain,
            management_fee=self.management_fee + later.management_fee,
            performance_fee=self.performance_fee + later.performance_fee,
        )


class Point(NamedTuple):
    date: dt.date
    value: int
    paid_in: int  # the opening value and all money paid in since, less all paid out


class PricedDeal(NamedTuple):
    dealt: Dealt
    price: int


@frozen
class FeeWorking:
    """The part of the fee formula's working that is the investor's own."""

    date: dt.date
    is_provisional: bool
    scheme: Scheme
    gross: Decimal
    management_fee: Decimal
    cost: Decimal
    lots: tuple[tuple[dt.date | None, Decimal, Fraction], ...]  # since, cost, age in years
    losses: Decimal
    gain: Decimal
    tiers: tuple[WorkedTier, ...]
    fee: Decimal
    charged_with_deals: int  # earlier in the same period


@frozen
class Statement:
    """Whole numbers are minor units, and prices ten-thousandths."""

    investor: str
    start: dt.date
    opening: Balance | None  # None: the investor held nothing before `start`
    closing: Balance
    changes: dict[str, int]  # signed, so that opening + changes = closing
    deals: list[PricedDeal]
    pending: list[Deal]
    stretches: list[Stretch]
    total: Stretch
    is_by_month: bool
    price: int
    units: Decimal
    loss_carried: int
    working: FeeWorking | None
    later_fee: Dealt | None  # a deal that paid a performance fee after the one worked through
    money_weighted: Return | None
    points: list[Point]
