"""Defines what a replay gives: a valuation day, and what a fee day carries forward.

Nothing here depends on how the stakes are kept or charged. Amounts are in minor units, and a
price is a count of its last decimal.
"""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Protocol

from attrs import field, frozen

from events.model import Index, Valuation
from events.terms import Basis
from projections.engine.columnar.day_rows import DayRows
from projections.engine.columnar.holder_index import HolderList
from projections.engine.dealing.cash import Accounts, Balances, Movement
from projections.engine.dealing.gates import GateResult
from projections.engine.dealing.orders import DealRecord, Order
from projections.engine.dealing.queue import QueueState
from projections.engine.fees.clocks import Period
from projections.engine.fees.stake import FeeAmounts, Holder, Parcels
from projections.engine.fees.terms_history import TermsInForce
from projections.engine.row import RowAmounts


class CarriedStakes(Protocol):
    """Stands for the stakes as a fee day left them. Only the pool that made it knows more."""

    @property
    def holders(self) -> HolderList: ...

    @property
    def begun_classes(self) -> Collection[str]: ...

    @property
    def is_bulky(self) -> bool:
        """Says that they take much room, and that a replay from an earlier day is cheaper."""


@frozen
class CarriedForward:
    """Holds all that later days need to know of a fee day and everything before it."""

    day: dt.date
    period_end: dt.date
    # No event dated after this can change it, whether that event is added or withdrawn.
    horizon: dt.date = field(eq=False)
    launch: dt.date
    value: int
    performance_version: int  # of the terms, for the performance period that is open
    stakes: CarriedStakes
    owed: Balances
    waiting: tuple[Order, ...]  # the orders that were due, or what is left of them


class DayStakes(Protocol):
    """Answers questions about the stakes at the end of a day, in either kind of fund."""

    def rows(self) -> DayRows:
        """Returns each stake's figures, from the period's start to this day."""

    def totals(self) -> Mapping[str | None, RowAmounts]:
        """Returns the same figures for each class, and under None for the whole fund."""

    def count_investors(self, share_class: str | None) -> int:
        """Counts the investors who hold something in one class, or in any."""

    def net_of(self, investor: str, share_class: str) -> int:
        """Returns what a redemption of `all` would pay. It may be a minor unit off the row."""

    def parcels_of(self, investor: str, share_class: str) -> Parcels:
        """Returns since when each part of a stake has been held, and what it is worth.

        A fund keeps them at least where it has an exit scale or a lock-up.
        """

    def charged_by_class(self) -> Mapping[str, FeeAmounts]:
        """Returns the fees that the day itself charged, without those on deals."""

    def accrued_by_class(self) -> Mapping[str, FeeAmounts]:
        """Returns the fees that have arisen and are not yet charged."""

    def faulty_rows(self, last_fee_day: CarriedForward | None) -> Iterator[tuple[Holder, str]]:
        """Yields each row that breaks a rule which all rows must keep, and says which."""


@frozen
class Day:
    """Describes one valuation day, after its deals.

    `stakes`, `accounts` and `period_deals` move on with the replay, so read them before asking
    for the next day.
    """

    date: dt.date
    period: Period
    launch: dt.date
    terms: TermsInForce  # those that the period's fees follow
    valuation: Valuation | None  # None: the fund was empty, and needed none
    basis: Basis  # of the valuation
    indexes: Mapping[str, Index]  # that gave the benchmarks their levels
    previous_value: int  # after the previous day's deals and any distribution since
    value_before: int  # before the day's fees and deals
    value_after: int
    certain_fees: int  # of a unit fund: those within `previous_value`, which no longer move
    prices: Mapping[str, int]  # in class order; in a unit fund, of those that had or got units
    deals: list[DealRecord]  # with the distributions that went ex since the previous day
    empty_deals: Sequence[DealRecord]  # of the orders that came to no units, in a unit fund
    period_deals: list[DealRecord]
    queue: QueueState
    held_back: list[Order]  # their day had come, but a gate, their cash or a price stopped them
    gate: GateResult | None
    stakes: DayStakes
    fees_charged: FeeAmounts  # by the day itself, without those on deals
    is_performance_day: bool
    carried: CarriedForward | None  # None: it is no fee day
    movements: list[Movement]  # of what is owed, since the previous day
    accounts: Accounts
    owed_before: Mapping[str, int]  # by account, before the day's fees and deals
    is_last: bool = False  # of this replay

    @property
    def is_fee_day(self) -> bool:
        return self.carried is not None

    @property
    def places(self) -> int:
        """Returns the decimals of an amount."""
        return self.terms.version.terms.minor_unit

    @property
    def price_places(self) -> int:
        return self.terms.version.terms.price_decimals
