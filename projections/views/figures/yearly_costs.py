"""Adds up what each stake paid in some fee periods, from the rows and the deals."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from attrs import frozen

from events.messages import message
from events.money import from_minor
from projections.engine import DealRecord, Holder, RowList, rounded_quotient, to_places
from projections.views.figures.rows import FEES, Column, Investor, Money, ShareClass

PAID = ("entry_charges", "exit_charges", *FEES)

_CHARGES = {"subscription": "entry_charges", "redemption": "exit_charges"}


@frozen
class Costs:
    """Holds what one stake paid in one financial year."""

    investor: Investor
    share_class: ShareClass
    average_value: Annotated[
        Decimal | None,
        Money(
            "The mean `post_fee_nav` of the year's fee days on which the stake held something.",
            message("Average value"),
        ),
    ]
    entry_charges: Annotated[
        Decimal, Money("The charges on its subscriptions.", message("Entry charges"))
    ]
    exit_charges: Annotated[
        Decimal, Money("The charges on its redemptions.", message("Exit charges"))
    ]
    management_fee: Annotated[Decimal, Money("The sum over the year's rows of `fees`.")]
    performance_fee: Annotated[Decimal, Money("The same, for the performance fee.")]
    rebates: Annotated[Decimal, Money("What the manager gave back.", message("Rebates"))]
    total: Annotated[Decimal, Money("The charges and fees, less the rebates.", message("Total"))]
    percent: Annotated[
        Decimal | None,
        Column("The total in percent of the average value, to two decimals.", message("Percent")),
    ]


def costs(fee_days: Iterable[RowList], deals: Iterable[DealRecord], places: int) -> list[Costs]:
    """Returns a line for each stake that has one of those rows or deals."""
    sums: dict[Holder, Counter[str]] = defaultdict(Counter)
    for block in (block for rows in fee_days for block in rows.blocks()):
        for holder, row in block.amounts().items():
            own = sums[holder]
            own["management_fee"] += row.management_fee
            own["performance_fee"] += row.performance_fee
            own["values"] += row.post_fee_nav
            own["days_held"] += row.post_fee_nav > 0
    for deal in deals:
        if deal.type == "rebate":
            sums[deal.investor, deal.share_class]["rebates"] += deal.amount
        elif deal.type in _CHARGES:
            sums[deal.investor, deal.share_class][_CHARGES[deal.type]] += deal.charge
    return [_line(holder, sums[holder], places) for holder in sorted(sums)]


def _line(holder: Holder, sums: Counter[str], places: int) -> Costs:
    total = sum(sums[name] for name in PAID) - sums["rebates"]
    average = sums["days_held"] and rounded_quotient(sums["values"], sums["days_held"])
    return Costs(
        investor=holder[0],
        share_class=holder[1],
        average_value=from_minor(average, places) if average else None,
        **{name: from_minor(sums[name], places) for name in (*PAID, "rebates")},
        total=from_minor(total, places),
        percent=to_places(Fraction(100 * total, average), 2) if average else None,
    )
