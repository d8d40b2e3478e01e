"""Declares the rows that users get. Each field is a column of the output, with its meaning."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from attrs import frozen

from events.messages import message
from projections.engine import WaitsFor

RowStatus = Literal["final", "accrued"]
FEES = ("management_fee", "performance_fee")


class Column(NamedTuple):
    """Describes a field of a row, for the manual and for the heading on a page.

    Columns of one name share a label, so only one of them states it.
    """

    meaning: str
    label: str = ""


class Money(Column):
    """Describes a column that always has the currency's number of decimals."""


class Units(Column):
    """Describes a column of units, which have four decimals, or their class's `unit_decimals`."""


Date = Annotated[dt.date, Column("The valuation day.", message("Date"))]
Investor = Annotated[str, Column("The investor's id.", message("Investor"))]
ShareClass = Annotated[
    str, Column("The class; empty for the standard one.", message("Class", context="of units"))
]

# These are a stake's in `Row`, and the whole fund's in `Nav`.
_Status = Annotated[
    RowStatus, Column("`final` on a fee day, and `accrued` before it.", message("Status"))
]
_OpeningNav = Annotated[Decimal, Money("The value as the period began.", message("Opening NAV"))]
_Subscriptions = Annotated[
    Decimal, Money("What was invested, after any entry charge.", message("Subscriptions"))
]
_Redemptions = Annotated[
    Decimal, Money("What was redeemed, before any exit charge.", message("Redemptions"))
]
_Distributions = Annotated[Decimal, Money("What was distributed.", message("Distributions"))]
_Gain = Annotated[Decimal, Money("The period's gain or loss, before fees.", message("Gain"))]
_PreFeeNav = Annotated[Decimal, Money("The value before fees.", message("Pre-fee NAV"))]
_ManagementFee = Annotated[
    Decimal, Money("The period's management fee, charged or accrued.", message("Management fee"))
]
_PerformanceFee = Annotated[
    Decimal, Money("The period's performance fee, charged or accrued.", message("Performance fee"))
]
_PostFeeNav = Annotated[Decimal, Money("The value after fees.", message("Post-fee NAV"))]
_LossCarried = Annotated[
    Decimal, Money("The loss to make up before a performance fee is due.", message("Loss carried"))
]
_ManagementFeeAccrued = Annotated[
    Decimal | None,
    Money("All of the management fee not yet charged.", message("Management fee accrued")),
]
_PerformanceFeeAccrued = Annotated[
    Decimal | None,
    Money("All of the performance fee not yet charged.", message("Performance fee accrued")),
]
_ManagementFeeCharged = Annotated[
    Decimal | None,
    Money("The management fee that the period has charged.", message("Management fee charged")),
]
_PerformanceFeeCharged = Annotated[
    Decimal | None,
    Money("The performance fee that the period has charged.", message("Performance fee charged")),
]


@frozen
class Row:
    """Holds one stake's figures, from the start of the fee period to `date`.

    In a unit fund the two fees are what the stake bore, and nothing is accrued or charged.
    """

    date: Date
    investor: Investor
    status: _Status
    opening_nav: _OpeningNav
    subscriptions: _Subscriptions
    redemptions: _Redemptions
    distributions: _Distributions
    gain: _Gain
    pre_fee_nav: _PreFeeNav
    weight: Annotated[Decimal, Column("The stake's share of all `pre_fee_nav`.", message("Weight"))]
    management_fee: _ManagementFee
    performance_fee: _PerformanceFee
    post_fee_nav: _PostFeeNav
    loss_carried: _LossCarried
    units: Annotated[
        Decimal, Units("The units held, or `post_fee_nav` / the price.", message("Units"))
    ]
    management_fee_accrued: _ManagementFeeAccrued = Decimal(0)
    performance_fee_accrued: _PerformanceFeeAccrued = Decimal(0)
    share_class: ShareClass = ""
    management_fee_charged: _ManagementFeeCharged = None
    performance_fee_charged: _PerformanceFeeCharged = None


@frozen
class Nav:
    """Holds the totals of one valuation day's rows. `post_fee_nav` is the fund's net assets."""

    date: Date
    status: _Status
    investors: Annotated[int, Column("How many investors hold a stake.", message("Investors"))]
    opening_nav: _OpeningNav
    subscriptions: _Subscriptions
    redemptions: _Redemptions
    distributions: _Distributions
    gain: _Gain
    pre_fee_nav: _PreFeeNav
    management_fee: _ManagementFee
    performance_fee: _PerformanceFee
    post_fee_nav: _PostFeeNav
    loss_carried: _LossCarried
    price: Annotated[Decimal | None, Column("The unit price; empty for several classes together.")]
    management_fee_accrued: _ManagementFeeAccrued = Decimal(0)
    performance_fee_accrued: _PerformanceFeeAccrued = Decimal(0)
    management_fee_charged: _ManagementFeeCharged = None
    performance_fee_charged: _PerformanceFeeCharged = None


@frozen
class Deal:
    """Holds a dealt order. A pending one has no date or results, and says what was asked for."""

    date: Annotated[dt.date | None, Column("The day on which it dealt; empty while pending.")]
    order_date: Annotated[dt.date, Column("The order's own date.", message("Order date"))]
    ref: Annotated[str, Column("The order's ref in the log.", message("Ref"))]
    investor: Investor
    type: Annotated[
        str,
        Column(
            "Its type. A transfer is two deals: `transfer_out`, `transfer_in`.", message("Type")
        ),
    ]
    amount: Annotated[
        Decimal | str | None,
        Money(
            "The value before any charge. While pending, it may be `all`, a percentage, or empty.",
            message("Amount"),
        ),
    ]
    charge: Annotated[Decimal | None, Money("The entry or exit charge.", message("Charge"))] = None
    management_fee: Annotated[Decimal | None, Money("The management fee charged with it.")] = None
    performance_fee: Annotated[Decimal | None, Money("The performance fee charged with it.")] = None
    price: Annotated[Decimal | None, Column("The unit price at which it dealt.")] = None
    units: Annotated[Decimal | None, Units("The units that it issued, redeemed or moved.")] = None
    cash: Annotated[Decimal | None, Money("What the investor pays or gets.", message("Cash"))] = (
        None
    )
    share_class: ShareClass = ""
    tax: Annotated[Decimal | None, Money("The tax withheld from it.", message("Tax"))] = None


@frozen
class PendingDeal(Deal):
    """Holds an order that still waits, or the part of it that a gate has held back."""

    waits_for: Annotated[
        WaitsFor | None,
        Column(
            "What a pending order waits for: a `valuation`, the end of its `notice`, its "
            "`dealing_day`, its `cash`, a `resume`, a `price` above zero, or the next dealing "
            "day after a `gate`.",
            message("Waits for"),
        ),
    ] = None
    expected: Annotated[
        dt.date | None,
        Column("The first day on which a pending order could deal.", message("Expected")),
    ] = None


@frozen
class UnitPrice:
    """Holds the price of one unit of a class on one day."""

    date: Annotated[dt.date, Column("The valuation day, or a day before the launch.")]
    price: Annotated[Decimal, Column("The published price of one unit.", message("Price"))]
    share_class: ShareClass = ""


@frozen
class UnitsHeld:
    """Holds one stake's line in the unit register."""

    investor: Investor
    share_class: ShareClass
    opening: Annotated[Decimal, Units("Units held before the first day.", message("Opening units"))]
    issued: Annotated[Decimal, Units("Units issued or transferred in.", message("Issued"))]
    redeemed: Annotated[Decimal, Units("Units redeemed or transferred out.", message("Redeemed"))]
    adjusted: Annotated[
        Decimal,
        Units("The change from splits, and from fees unlike the price's.", message("Adjusted")),
    ]
    closing: Annotated[Decimal, Units("Units held after the last day.", message("Closing units"))]
