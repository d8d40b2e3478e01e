"""One holding between two fee days: its lots and the losses that it carries."""

from attrs import define

from projections.fee import TierWorking, assess
from projections.fixed import BITS, Fine
from projections.losses import Losses, after_fee_day, total
from projections.periods import Period, Ticks
from projections.rates import Lot, Rates


@define
class Account:
    rates: Rates
    lots: list[Lot]
    losses: Losses = ()

    @classmethod
    def holding(cls, balance: int, since: Ticks, rates: Rates, losses: Losses) -> "Account":
        """A balance as a fee day leaves it: one lot, whose shares and cost are that amount."""
        lots = [Lot(balance << BITS, balance << BITS, since)] if balance else []
        return cls(rates, lots, losses if rates.scheme.high_water_mark else ())

    @property
    def shares(self) -> Fine:
        return sum([lot.shares for lot in self.lots])

    @property
    def cost(self) -> Fine:
        return sum([lot.cost for lot in self.lots])

    def fees(
        self, gross: int, now: Ticks, working: list[TierWorking] | None = None
    ) -> tuple[int, int]:
        if not self.lots:
            return 0, 0
        tariff = self.rates.for_lots(self.lots, now)
        return assess(gross, self.cost, total(self.losses), tariff, working)

    def add(self, lot: Lot) -> None:
        # Lots of one age are one lot, so an account has at most one for each day.
        if self.lots and self.lots[-1].start == lot.start:
            same_age = self.lots.pop()
            lot = Lot(same_age.shares + lot.shares, same_age.cost + lot.cost, lot.start)
        self.lots.append(lot)

    def carry(self, loss: Fine, period: Period) -> None:
        if loss > 0 and self.rates.scheme.high_water_mark:
            self.losses += ((loss, period.start),)

    def shrink(self, out: int, gross: int) -> None:
        """Scales everything by 1 - out / gross, so what stays is charged as it would have been."""
        if (kept := gross - out) == 0:
            self.lots, self.losses = [], ()
            return
        self.lots = [
            Lot(shares * kept // gross, cost * kept // gross, start)
            for shares, cost, start in self.lots
        ]
        if self.losses:
            self.losses = tuple((loss * kept // gross, since) for loss, since in self.losses)

    def below_mark(self, net: int) -> Fine:
        return max(0, self.cost + total(self.losses) - (net << BITS))

    def losses_after_fees(self, net: int, period: Period) -> Losses:
        return after_fee_day(self.losses, (net << BITS) - self.cost, period, self.rates.scheme)
