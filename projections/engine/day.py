"""What a replay hands out: one valuation day, and the state that a fee day carries forward."""

import datetime as dt
from collections.abc import Mapping

from attrs import field, frozen

from events.model import Valuation
from projections.engine.clocks import Period, Ticks
from projections.engine.dealing import Dealt
from projections.engine.losses import Losses
from projections.engine.register import Assessment, Register


@frozen
class CarriedForward:
    """All that the future needs to know of a fee day and everything before it."""

    day: dt.date
    # No event dated after this can change it, whether that event is added or withdrawn.
    horizon: dt.date = field(eq=False)
    launch: dt.date
    balances: Mapping[str, int]
    losses: Mapping[str, Losses]
    former_investors: frozenset[str]
    unit: int
    unit_losses: Losses


@frozen
class Day:
    """A valuation day, after its deals. Amounts are minor units, the price ten-thousandths.

    `register` and `period_deals` are the replay's own, so read them before asking for the next day.
    """

    date: dt.date
    period: Period
    clock: Ticks
    launch: dt.date
    valuation: Valuation | None
    previous_value: int  # after the previous day's deals and any distribution since
    value_before: int
    value_after: int
    price: int
    deals: list[Dealt]  # with the distributions that went ex since the previous day
    period_deals: list[Dealt]
    register: Register  # on a fee day, as it stood before the fees
    charged: Assessment | None
    carried: CarriedForward | None
    dealt_to: dt.date  # orders dated after this are still pending
    is_last: bool = False

    @property
    def is_fee_day(self) -> bool:
        return self.carried is not None

    def net_of(self, investor: str) -> int:
        """What `all` would pay now. It skips the fund-wide split, so may be a unit off the row."""
        if self.carried:
            return self.carried.balances.get(investor, 0)
        return self.register.worth(self.register.account_of(investor), self.clock).net

    @property
    def places(self) -> int:
        return self.register.edition.terms.minor_unit
