"""The reference unit: one unit held since launch on the standard terms. Its value is the price.

It is an ordinary account whose minor unit is 10**-30, so it pays by the same formula as every
investor, and that formula's rounding is too small to see.
"""

from decimal import Decimal

from attrs import define

from events.money import to_minor
from projections.engine.clocks import Period, Ticks
from projections.engine.exact import divided
from projections.engine.losses import Losses
from projections.engine.stake import Account
from projections.engine.tariff import Rates

PRICE_PLACES = 4
UNIT_PLACES = 30

_PRICE_STEP = 10 ** (UNIT_PLACES - PRICE_PLACES)
_NOISE = 10 ** (UNIT_PLACES - 20)


@define
class Unit:
    gross: int
    account: Account

    @classmethod
    def worth(cls, value: int, since: Ticks, rates: Rates, losses: Losses = ()) -> "Unit":
        return cls(value, Account.holding(value, since, rates, losses))

    def net(self, now: Ticks) -> int:
        return self.gross - sum(self.account.fees(self.gross, now))

    def price(self, now: Ticks) -> int:
        """The published price, in ten-thousandths."""
        return divided(self.net(now) + _NOISE, _PRICE_STEP)

    def grow(self, value: int, previous_value: int) -> None:
        if previous_value:
            self.gross = divided(self.gross * value, previous_value)

    def after_fees(self, period: Period) -> tuple[int, Losses]:
        net = self.net(period.end)
        return net, self.account.losses_after_fees(net, period)

    def distribute(self, dividend: Decimal, now: Ticks, period: Period) -> None:
        net = self.net(now)
        out = divided(self.gross * to_minor(dividend, UNIT_PLACES), net)
        gap = self.account.below_mark(net)
        self.account.shrink(out, self.gross)
        self.account.carry(gap * out // self.gross, period)
        self.gross -= out
