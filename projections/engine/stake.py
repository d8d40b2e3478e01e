"""One holding between two fee days: its lots and the losses that it carries."""

from attrs import define

from projections.engine.clocks import Period, Ticks
from projections.engine.exact import BITS, Fine
from projections.engine.formula import TierWorking, assess
from projections.engine.losses import Losses, after_fee_day, total
from projections.engine.tariff import Lot, Rates


@define
class Account:
    """`shares` and `cost` are the sums of its lots'. Shares are internal."""

    rates: Rates
    lots: list[Lot]
    shares: Fine
    cost: Fine
    losses: Losses

    @classmethod
    def holding(cls, balance: int, since: Ticks, rates: Rates, losses: Losses) -> "Account":
        """A balance as a fee day leaves it: one lot, whose shares and cost are that amount."""
        amount = balance << BITS
        lots = [(amount, amount, since)] if balance else []
        return cls(rates, lots, amount, amount, losses)

    def fees(
        self, gross: int, now: Ticks, working: list[TierWorking] | None = None
    ) -> tuple[int, int]:
        if len(lots := self.lots) == 1:
            tariff = self.rates.at_age(now - lots[0][2])
        elif lots:
            tariff = self.rates.blended(lots, self.shares, self.cost, now)
        else:
            return 0, 0
        return assess(gross, self.cost, total(self.losses) if self.losses else 0, tariff, working)

    def add(self, shares: Fine, cost: Fine, now: Ticks) -> None:
        self.shares += shares
        self.cost += cost
        # Lots of one age are one lot, so an account has at most one for each day.
        if self.lots and self.lots[-1][2] == now:
            earlier_shares, earlier_cost, _ = self.lots.pop()
            shares, cost = shares + earlier_shares, cost + earlier_cost
        self.lots.append((shares, cost, now))

    def carry(self, loss: Fine, period: Period) -> None:
        if loss > 0 and self.rates.has_mark:
            self.losses += ((loss, period.start),)

    def shrink(self, out: int, gross: int) -> None:
        """Scales everything by 1 - out / gross, so what stays is charged as it would have been."""
        kept, lots, losses = gross - out, self.lots, self.losses
        self.lots, self.shares, self.cost, self.losses = [], 0, 0, ()
        if kept:
            for shares, cost, start in lots:
                self.add(shares * kept // gross, cost * kept // gross, start)
            if losses:
                self.losses = tuple((loss * kept // gross, since) for loss, since in losses)

    def below_mark(self, net: int) -> Fine:
        return max(0, self.cost + total(self.losses) - (net << BITS))

    def losses_after_fees(self, net: int, period: Period) -> Losses:
        return after_fee_day(self.losses, (net << BITS) - self.cost, period, self.rates.scheme)
