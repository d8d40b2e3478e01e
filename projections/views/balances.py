"""Each investor's row on a valuation day, from the period's start to that day."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from attrs import define

from events.money import from_minor
from projections.engine.day import Day
from projections.engine.dealing import INCOMING
from projections.engine.exact import divided, rounded
from projections.engine.losses import Losses, total
from projections.engine.reference_unit import PRICE_PLACES
from projections.views.rows import Nav, Row, Status

WEIGHT_PLACES = 10
UNITS_PLACES = 4


class Line(NamedTuple):
    """The money columns of a row, in minor units."""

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


@define
class _Movements:
    subscriptions: int = 0
    redemptions: int = 0
    distributions: int = 0
    management: int = 0
    performance: int = 0


_STILL = _Movements()


def _line(opening: int, moved: _Movements, fees: tuple[int, int], post: int, loss: int) -> Line:
    management, performance = moved.management + fees[0], moved.performance + fees[1]
    pre_fee = post + management + performance
    paid_in, paid_out, distributed = moved.subscriptions, moved.redemptions, moved.distributions
    gain = pre_fee - opening - paid_in + paid_out + distributed
    return Line(
        opening, paid_in, paid_out, distributed, gain, pre_fee, management, performance, post, loss
    )


def units_of(value: int, price: int, places: int) -> Decimal:
    scale = 10 ** (PRICE_PLACES + UNITS_PLACES - places)
    return from_minor(divided(value * scale, price), UNITS_PLACES)


class Positions:
    """The rows of one day. They stay true when the replay moves on."""

    def __init__(self, day: Day) -> None:
        self.date, self.places, self.price = day.date, day.places, day.price
        self.status: Status = "final" if day.is_fee_day else "accrued"
        self._opening = day.register.opening
        assessment = day.charged or day.register.assess(day.clock)
        self._fees = dict(zip(assessment.investors, assessment.fees, strict=True))
        if day.carried:
            self._post, losses = day.carried.balances, day.carried.losses
        else:
            self._post = {
                investor: gross - management - performance
                for investor, gross, (management, performance) in zip(*assessment, strict=True)
            }
            losses = _losses_so_far(day)
        self._losses = {investor: rounded(total(each)) for investor, each in losses.items()}
        self._moved: dict[str, _Movements] = defaultdict(_Movements)
        self._all_moved = _Movements()
        for deal in day.period_deals:
            if deal.amount or deal.management:
                for moved in (self._moved[deal.investor], self._all_moved):
                    if deal.type in INCOMING:
                        moved.subscriptions += deal.flow
                    elif deal.type == "distribution":
                        moved.distributions += deal.amount
                    else:
                        moved.redemptions += deal.amount
                    moved.management += deal.management
                    moved.performance += deal.performance

    def __contains__(self, investor: str) -> bool:
        return investor in self._opening or investor in self._moved

    def investors(self) -> list[str]:
        """Everyone who held or dealt in the period, in id order."""
        return sorted([*self._opening, *(n for n in self._moved if n not in self._opening)])

    def line(self, investor: str) -> Line:
        return _line(
            self._opening.get(investor, 0),
            self._moved.get(investor, _STILL),
            self._fees.get(investor, (0, 0)),
            self._post.get(investor, 0),
            self._losses.get(investor, 0),
        )

    def totals(self) -> Line:
        fees = self._fees.values()
        return _line(
            sum(self._opening.values()),
            self._all_moved,
            (sum([fee for fee, _ in fees]), sum([fee for _, fee in fees])),
            sum(self._post.values()),
            sum(self._losses.values()),
        )

    def rows(self, investor: str | None = None) -> Iterator[Row]:
        if investor is not None and investor not in self:
            return
        places, whole = self.places, self.totals().pre_fee_nav
        zero = from_minor(0, places)
        for name in self.investors() if investor is None else [investor]:
            line = self.line(name)
            money = [from_minor(amount, places) if amount else zero for amount in line]
            weight = divided(line.pre_fee_nav * 10**WEIGHT_PLACES, whole) if whole else 0
            opening, paid_in, paid_out, paid, gain, pre, management, performance, post, loss = money
            yield Row(
                *(self.date, name, self.status, opening, paid_in, paid_out, paid, gain, pre),
                *(from_minor(weight, WEIGHT_PLACES), management, performance, post, loss),
                units_of(line.post_fee_nav, self.price, places),
            )

    def nav(self) -> Nav:
        totals = self.totals()._asdict()
        return Nav(
            date=self.date,
            status=self.status,
            investors=len(self._post),
            price=from_minor(self.price, PRICE_PLACES),
            **{column: from_minor(amount, self.places) for column, amount in totals.items()},
        )


def _losses_so_far(day: Day) -> dict[str, Losses]:
    opened = {investor: account.losses for investor, account in day.register.accounts.items()}
    return {**day.register.opening_losses, **opened}
