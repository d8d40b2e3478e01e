"""Defines an order as the engine keeps it, and the record of a deal."""

import datetime as dt
import sys
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from attrs import define, field

from events.model import OrderEvent, Redemption, Transfer
from events.terms import STANDARD_CLASS
from projections.engine.dealing.parcels import UnitParcels
from projections.engine.fees.stake import Parcels, StakeValue

DealType = Literal[
    "subscription", "redemption", "transfer_in", "transfer_out", "opening", "rebate", "distribution"
]
INCOMING = frozenset({"subscription", "transfer_in", "opening", "rebate"})


class GateSums(NamedTuple):
    """Holds the figures by which a gate sized one part of an order, in minor units."""

    ref: str
    rate: str
    net_assets: int
    limit: int
    asked: int  # by all of the day's redemptions
    counted: int  # for this one: an amount, or in a unit fund its units


class OrderDetails(NamedTuple):
    """Holds the fields that most orders leave out, so that those can share one empty copy."""

    share_class: str = STANDARD_CLASS
    to: str = ""
    to_class: str = STANDARD_CLASS
    crystallise: bool = True
    units: Decimal | None = None
    part: str = ""  # such as "25%"
    time: dt.time | None = None
    loss_carried: Decimal | None = None
    held_since: dt.date | None = None
    mark: Decimal | None = None
    marked_on: dt.date | None = None
    cost: Decimal | None = None
    charge_rate: str | None = None
    distributor: str | None = None
    plan: str = ""  # the ref of the savings plan that made the order
    # For an order that a gate has parted.
    part_number: int = 0  # how many parts of it have dealt before
    gated_on: dt.date | None = None  # the last day on which a gate held some of it back
    rest: "Order | None" = None  # on the part that deals: what still waits
    gate: GateSums | None = None  # on that part too


NO_DETAILS = OrderDetails()
_AS_IN_THE_EVENT = (
    *("units", "time", "charge_rate", "distributor"),
    *("loss_carried", "held_since", "mark", "marked_on", "cost"),
)


@lru_cache(maxsize=4096)
def order_details(share_class: str | None, time: dt.time | None) -> OrderDetails:
    """Returns the shared details of an order that gives no more than a class and a time."""
    if share_class is None and time is None:
        return NO_DETAILS
    return OrderDetails(share_class or STANDARD_CLASS, time=time)


class Order(NamedTuple):
    """Holds an order in a fifth of its event's memory. Orders sort by their fields' order."""

    earliest: dt.date  # its date, unless a cut-off or notice makes it wait
    date: dt.date
    is_outgoing: bool
    ref: str
    type: Literal["subscription", "redemption", "transfer", "opening", "rebate"]
    investor: str
    amount: Decimal | None  # None: `all`, unless it gives units or a part
    details: OrderDetails = NO_DETAILS

    @classmethod
    def of(cls, event: OrderEvent) -> "Order":
        share_class = event.share_class or STANDARD_CLASS
        fields = vars(event)
        stated = {name: fields[name] for name in _AS_IN_THE_EVENT if fields.get(name) is not None}
        details = OrderDetails(share_class, **stated)
        if is_outgoing := isinstance(event, Redemption | Transfer):
            is_part = isinstance(event.amount, str) and event.amount.endswith("%")
            details = details._replace(part=str(event.amount)) if is_part else details
        if isinstance(event, Transfer):
            details = details._replace(
                to=event.to,
                to_class=event.to_class or share_class,
                crystallise=event.crystallise is not False,
            )
        return cls(
            *(event.date, event.date, is_outgoing, event.ref, event.type),
            sys.intern(event.investor),
            event.amount if isinstance(event.amount, Decimal) else None,
            NO_DETAILS if details == NO_DETAILS else details,
        )

    @property
    def share_class(self) -> str:
        return self.details.share_class

    @property
    def to(self) -> str:
        return self.details.to

    @property
    def classes(self) -> tuple[str, ...]:
        """Returns the classes that the order touches."""
        details = self.details
        return (details.share_class, details.to_class) if details.to else (details.share_class,)

    @property
    def is_switch(self) -> bool:
        return self.details.to == self.investor

    @property
    def units_date(self) -> dt.date:
        """Returns the day whose units the order counts. A split after it adjusts them."""
        return self.details.gated_on or self.date

    def with_details(self, **changed: Any) -> "Order":
        return self._replace(details=self.details._replace(**changed))

    def only(self, *, amount: Decimal | None = None, units: Decimal | None = None) -> "Order":
        """Returns the same order for that amount, or for those units."""
        return self._replace(amount=amount).with_details(units=units, part="")

    @property
    def asked(self) -> str:
        """Says in words what an order that gives no amount asks for."""
        units = self.details.units
        return f"{units:,f} units" if units else self.details.part or "all"


class UnitDeal(NamedTuple):
    """Holds what a deal has besides in a unit fund. Each figure counts its last decimal."""

    number: int  # of units
    places: int  # of units
    price: int  # at which it dealt
    tax: int = 0
    kept: int = 0  # its charge, if that stays in the fund
    refund: int = 0  # what a switch owes the investor, as it buys no further unit
    taken: UnitParcels = ()
    untaken: int = 0  # of a subscription's money, as it buys no further unit


@define
class DealRecord:
    """Records one deal on one stake, in minor units. `amount` is before any charge."""

    date: dt.date
    order_date: dt.date
    ref: str
    investor: str
    share_class: str
    type: DealType
    amount: int
    charge: int = 0
    management: int = 0
    performance: int = 0
    details: OrderDetails = NO_DETAILS  # of its order
    units: UnitDeal | None = None
    worth: StakeValue | None = None  # of the whole stake, just before money left it
    fell_short: bool = False
    # Those that it took. They are kept only under an exit scale or a lock-up, and are no figure.
    parcels: Parcels = field(default=(), eq=False)
    # Where a transfer charges nothing: by how much it changed the two sides' accrued fees.
    accrual_change: int | None = None
    # To explain it by: an order that gave no amount; its units, or a dividend, and their price.
    asked: str = field(default="", eq=False)
    priced: tuple[Decimal, Decimal] | None = field(default=None, eq=False)
    wanted: Decimal | None = field(default=None, eq=False)  # the amount for which units are sold

    @property
    def flow(self) -> int:
        """Returns what the stake gained by it, fees aside."""
        return self.amount - self.charge if self.type in INCOMING else -self.amount

    @property
    def by_units(self) -> UnitDeal:
        """Returns `units`, for code that serves unit funds alone."""
        assert self.units is not None
        return self.units

    @property
    def is_between_holders(self) -> bool:
        """Says that it is half of a transfer which stays within its class."""
        return bool(self.details.to) and self.details.to_class == self.details.share_class

    @property
    def tax(self) -> int:
        return self.units.tax if self.units else 0

    @property
    def offered(self) -> int:
        """Returns the amount, with any money that bought no further unit."""
        return self.amount + self.units.untaken + self.units.refund if self.units else self.amount

    @property
    def charge_to_manager(self) -> int:
        return self.charge - self.units.kept if self.units else self.charge

    @property
    def cash(self) -> int:
        """Returns what the investor received by it, in money or value, or gave if negative."""
        return -self.amount if self.type in INCOMING else self.amount - self.charge - self.tax
