"""States how the amounts of a stake's row follow from one another."""

from typing import Generic, NamedTuple, TypeVar

from projections.engine.fees.arithmetic import Number

Amount = TypeVar("Amount")  # one stake's, or a column of every stake's


class RowParts(NamedTuple, Generic[Amount]):
    """Holds the amounts of a row that a replay finds. `with_gain` works out the other two."""

    opening_nav: Amount
    subscriptions: Amount
    redemptions: Amount
    distributions: Amount
    management_fee: Amount
    performance_fee: Amount
    post_fee_nav: Amount
    loss_carried: Amount
    management_fee_accrued: Amount
    performance_fee_accrued: Amount
    management_fee_charged: Amount
    performance_fee_charged: Amount


class RowAmounts(NamedTuple):
    """Holds the money columns of one row, or of a sum of rows, in minor units."""

    opening_nav: int
    subscriptions: int
    redemptions: int
    distributions: int
    gain: int
    pre_fee_nav: int
    management_fee: int
    performance_fee: int
    post_fee_nav: int
    loss_carried: int
    management_fee_accrued: int
    performance_fee_accrued: int
    management_fee_charged: int
    performance_fee_charged: int


# These are figures of whoever pays the fees, and so no holder in a unit fund has them.
OF_THE_PAYER = RowAmounts._fields[-4:]


def with_gain(row: RowParts[Number]) -> RowAmounts:
    """Adds `pre_fee_nav`, and the `gain` that leads to it from the opening value and the deals."""
    pre_fee_nav = row.post_fee_nav + row.management_fee + row.performance_fee
    gain = pre_fee_nav - row.opening_nav - row.subscriptions + row.redemptions + row.distributions
    return RowAmounts(gain=gain, pre_fee_nav=pre_fee_nav, **row._asdict())
