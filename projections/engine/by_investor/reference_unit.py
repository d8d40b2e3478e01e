"""Defines a reference unit: one unit held from a class's first deal. Its net value is the price.

It is a stake like any other, and pays by the same formula, with no rounding.
"""

from decimal import Decimal

from attrs import define, evolve, field

from events.money import from_minor
from projections.engine.fees.arithmetic import UNROUNDED
from projections.engine.fees.clock_reading import ClockReading
from projections.engine.fees.clocks import Ticks
from projections.engine.fees.exact import ZERO, rounded
from projections.engine.fees.losses import after_result, still_carried
from projections.engine.fees.schedule import FeeSchedule
from projections.engine.fees.stake import Mark, Stake


@define
class ReferenceUnit:
    """Holds the unit's value before fees, and the stake by which it pays them."""

    gross: Decimal
    stake: Stake = field(eq=lambda stake: (stake.lots, stake.marks, stake.charged, stake.losses))
    now: ClockReading  # with a run of its own, for the daily base
    paying_price: Decimal = ZERO  # the published price, divided by any split since

    @classmethod
    def worth(
        cls, price: Decimal, mark: Mark | None, schedule: FeeSchedule, now: ClockReading
    ) -> "ReferenceUnit":
        """Returns a new unit that is worth that price, before the fee on any mark brought in."""
        unit = cls(price, Stake(schedule), now.restarted())
        unit.stake.add(price, price, unit.now, mark)
        return unit

    def under(self, schedule: FeeSchedule) -> "ReferenceUnit":
        """Returns a copy for a period that has that fee schedule."""
        losses = self.stake.losses if schedule.has_mark else {}
        return evolve(self, stake=evolve(self.stake, schedule=schedule, losses=losses))

    @property
    def per_share(self) -> Decimal:
        return self.gross / self.stake.shares

    @property
    def net(self) -> Decimal:
        fees = self.stake.fees(self.gross, self.now, UNROUNDED)
        net: Decimal = self.gross - fees.management_fee - fees.performance_fee
        return net

    def publish(self, places: int) -> int:
        """Rounds the net value to a price, and returns it as a count of its last decimal."""
        price = rounded(self.net * 10**places)
        self.paying_price = from_minor(price, places)
        return price

    def pay_fees(self, is_performance_day: bool, date_of_loss: Ticks) -> None:
        """Charges a fee day's fees. The lots start anew and, on a performance day, the marks."""
        stake, now = self.stake, self.now.restarted()
        fees = stake.fees(self.gross, self.now, UNROUNDED)
        self.gross -= fees.management_fee
        stake.charged += fees.management_fee
        if is_performance_day:
            self.gross -= fees.performance_fee
            if stake.schedule.has_mark:
                result = self.gross - stake.costs(now)
                losses = after_result(stake.losses, result, date_of_loss, UNROUNDED)
                stake.losses = still_carried(losses, now.clock, stake.schedule.memory)
            stake.marks, stake.charged = [(self.gross, now)], ZERO
        stake.shares, stake.lots, self.now = self.gross, [(self.gross, self.gross, now)], now

    def distribute(self, dividend: Decimal, date_of_loss: Ticks) -> None:
        """Lowers the net value by the dividend, without bringing the high-water mark nearer."""
        net = self.net
        gap = self.stake.below_mark(net, self.now)
        self._scale(1 - dividend / net)
        self.stake.carry(gap * dividend / net, date_of_loss)

    def split(self, new_for_one: Decimal) -> None:
        self._scale(1 / new_for_one)
        self.paying_price /= new_for_one

    def _scale(self, kept: Decimal) -> None:
        self.stake.scale(kept)
        self.gross *= kept
