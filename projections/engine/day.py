"""What a replay hands out: one valuation day, and the state that a fee day carries forward."""

import datetime as dt
from collections.abc import Mapping

from attrs import field, frozen

from events.model import Index, Valuation
from events.terms import STANDARD_CLASS
from projections.engine.by_investor.reference_unit import ReferenceUnit
from projections.engine.by_investor.register import Register, ValueColumns
from projections.engine.columnar.columns import total
from projections.engine.columnar.holder_index import HolderIndex
from projections.engine.columnar.stake_columns import StakeColumns
from projections.engine.dealing.cash import Accounts, Balances, Movement
from projections.engine.dealing.orders import DealRecord
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import Period
from projections.engine.fees.exact import exactly


@frozen
class CarriedForward:
    """All that the future needs to know of a fee day and everything before it."""

    day: dt.date
    # No event dated after this can change it, whether that event is added or withdrawn.
    horizon: dt.date = field(eq=False)
    launch: dt.date
    roll: HolderIndex = field(eq=False)  # it may have grown since: `settled` has its first slots
    value: int
    settled: StakeColumns
    closing: ValueColumns  # after the day's fees and deals
    performance_version: int  # the one that the marks run under
    units: Mapping[str, ReferenceUnit]  # by class
    owed: Balances


@frozen
class Day:
    """A valuation day, after its deals. Amounts are minor units, and prices their last decimal.

    `register`, `accounts` and `period_deals` are the replay's own, so read them before asking for
    the next day.
    """

    date: dt.date
    period: Period
    now: ClockReading
    launch: dt.date
    valuation: Valuation | None
    indexes: Mapping[str, Index]  # that gave the benchmarks their levels
    previous_value: int  # after the previous day's deals and any distribution since
    value_before: int
    value_after: int
    prices: Mapping[str, int]  # of each class that has begun, in class order
    deals: list[DealRecord]  # with the distributions that went ex since the previous day
    period_deals: list[DealRecord]
    opening: ValueColumns  # what the last fee day left
    register: Register  # on a fee day, as it stood before the fees
    charged: ValueColumns | None  # a fee day's values before its fees, and the fees that it charged
    is_performance_day: bool
    carried: CarriedForward | None
    movements: list[Movement]  # since the previous day, in the order of their happening
    accounts: Accounts
    owed_before: Mapping[str, int]  # by account, before the day's fees and deals
    dealt_to: dt.date  # orders whose earliest day is after this are still pending
    is_last: bool = False

    @property
    def is_fee_day(self) -> bool:
        return self.carried is not None

    @property
    def fees_charged(self) -> tuple[int, int]:
        """A fee day's own management and performance fees, without those on deals."""
        charged = self.charged
        return (total(charged.management), total(charged.performance)) if charged else (0, 0)

    @property
    def places(self) -> int:
        return self.register.version.terms.minor_unit

    @property
    def price_places(self) -> int:
        return self.register.version.terms.price_decimals

    def closing(self) -> ValueColumns:
        """Every stake's value and accrued fees, at the end of the day."""
        return self.carried.closing if self.carried else self.register.assess(self.now)

    @exactly
    def net_of(self, investor: str, share_class: str = STANDARD_CLASS) -> int:
        """What `all` would pay now. It skips the fund-wide split, so may be a unit off the row."""
        if (slot := self.register.roll.slot(investor, share_class)) is None:
            return 0
        if self.carried is None:
            return self.register.worth(self.register.at(slot), self.now).net
        closing = self.carried.closing
        return int(closing.gross[slot] - closing.performance[slot])
