"""Who holds what between two fee days.

Most investors do nothing in a period, so they stay a plain balance. An Account is opened only for
one who deals or has terms of their own.
"""

from bisect import bisect_left
from collections.abc import Mapping
from copy import copy
from itertools import repeat
from typing import NamedTuple

from attrs import define, evolve

from projections.engine.clocks import Period, Ticks
from projections.engine.editions import Edition
from projections.engine.exact import BITS, Fine, divided, nearest, rounded, split
from projections.engine.formula import assess
from projections.engine.losses import Losses, after_fee_day, total
from projections.engine.stake import Account


@define
class Worth:
    """One holding's value, the fees accrued on it, and what they leave."""

    gross: int
    management: int
    performance: int
    net: int


class Assessment(NamedTuple):
    """Every holder's value and (management, performance) fees, in investor id order."""

    investors: list[str]
    gross: list[int]
    fees: list[tuple[int, int]]


class Register:
    def __init__(
        self,
        edition: Edition,
        since: Ticks,
        balances: Mapping[str, int],
        losses: Mapping[str, Losses],
    ) -> None:
        """`balances` (in id order) and `losses` are what the last fee day left. Neither changes."""
        self.edition = edition
        self.since = since
        self.opening = balances
        self.opening_losses = losses
        self.value = sum(balances.values())
        self.shares: Fine = self.value << BITS
        self.accounts: dict[str, Account] = {}
        for investor in edition.own.keys() & balances.keys():
            self.open(investor)

    def account_of(self, investor: str) -> Account:
        """The investor's account, to look at."""
        return self.accounts.get(investor) or Account.holding(
            self.opening.get(investor, 0),
            self.since,
            self.edition.rates_of(investor),
            self.opening_losses.get(investor, ()),
        )

    def open(self, investor: str) -> Account:
        """The investor's account, to change."""
        if (account := self.accounts.get(investor)) is None:
            account = self.accounts[investor] = self.account_of(investor)
        return account

    def trial_copy(self) -> "Register":
        trial = copy(self)
        trial.accounts = {
            investor: evolve(account, lots=list(account.lots))
            for investor, account in self.accounts.items()
        }
        return trial

    def holders(self) -> list[str]:
        """In id order."""
        gone = {investor for investor, account in self.accounts.items() if not account.lots}
        listed = [*self.opening, *(name for name in self.accounts if name not in self.opening)]
        return sorted([name for name in listed if name not in gone] if gone else listed)

    def can_be_worth(self, value: int) -> bool:
        """Holders need assets, and assets need holders."""
        return value > 0 if self.shares else value == 0

    def worth(self, account: Account, now: Ticks) -> Worth:
        if not account.lots:
            return Worth(0, 0, 0, 0)
        gross = nearest(self.value * account.shares, self.shares)
        management, performance = account.fees(gross, now)
        return Worth(gross, management, performance, gross - management - performance)

    def pay_in(self, account: Account, amount: int, now: Ticks) -> None:
        if amount:
            shares = amount * self.shares // self.value if self.value else amount << BITS
            account.add(shares, amount << BITS, now)
            self.shares += shares
            self.value += amount

    def pay_out(self, account: Account, amount: int, worth: Worth) -> tuple[int, int]:
        """Pays `amount`, at most the net worth, and charges the same share of both fees."""
        management, performance = worth.management, worth.performance
        if amount < (net := worth.net):
            management = divided(management * amount, net)
            performance = performance and divided(performance * amount, net)
        out = amount + management + performance
        self.shares -= account.shares
        account.shrink(out, worth.gross)
        self.shares += account.shares
        self.value -= out
        if not self.value:
            self._drop_dust()
        return management, performance

    def _drop_dust(self) -> None:
        """Once the last minor unit has left, holdings worth less than half of one go too."""
        for investor in self.holders():
            self.open(investor).shrink(0, 0)
        self.shares = 0

    def assess(self, now: Ticks) -> Assessment:
        investors, opening = self.holders(), self.opening
        # An untouched balance is its own shares and its own cost.
        is_as_opened = investors == list(opening)
        balances = opening.values() if is_as_opened else map(opening.get, investors, repeat(0))
        shares = [balance << BITS for balance in balances]
        accounts: list[Account | None] = [None] * len(investors)
        for investor, opened in self.accounts.items():
            if opened.lots:
                position = bisect_left(investors, investor)
                shares[position], accounts[position] = opened.shares, opened
        values = split(self.value, shares)

        tariff = self.edition.standard.at_age(now - self.since if opening else 0)
        carried = self.opening_losses
        losses = map(total, map(carried.get, investors, repeat(()))) if carried else repeat(0)
        fees = [
            assess(gross, cost, loss, tariff) if account is None else account.fees(gross, now)
            for gross, cost, loss, account in zip(values, shares, losses, accounts, strict=False)
        ]
        return Assessment(investors, values, fees)

    def after_fees(self, charged: Assessment, period: Period) -> "Register":
        """The register on a fee day once its fees are paid: each net amount is a new start."""
        balances = {
            investor: net
            for investor, gross, (management, performance) in zip(*charged, strict=True)
            if (net := gross - management - performance)
        }
        scheme, losses = self.edition.standard.scheme, {}
        marked = [name for name, account in self.accounts.items() if account.rates.has_mark]
        for investor in balances if scheme.high_water_mark else balances.keys() & marked:
            if account := self.accounts.get(investor):
                carried = account.losses_after_fees(balances[investor], period)
            else:
                result = (balances[investor] - self.opening[investor]) << BITS
                earlier = self.opening_losses.get(investor, ())
                carried = after_fee_day(earlier, result, period, scheme)
            if carried:
                losses[investor] = carried
        return Register(self.edition, period.end, balances, losses)

    def settled(self) -> tuple[Mapping[str, int], Mapping[str, Losses]]:
        """Balances and losses after a fee day's deals, when a share is worth exactly one unit."""
        if not self.accounts:
            return self.opening, self.opening_losses
        balances, losses = dict(self.opening), dict(self.opening_losses)
        for investor, account in self.accounts.items():
            balances[investor], losses[investor] = rounded(account.shares), account.losses
            if not account.lots:
                del balances[investor]
            if not account.losses:
                del losses[investor]
        if any(investor not in self.opening for investor in self.accounts):
            balances = {investor: balances[investor] for investor in sorted(balances)}
        return balances, losses
