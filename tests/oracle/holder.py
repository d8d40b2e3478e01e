"""What a stake or a reference unit remembers, and the two fees that it pays."""

import copy
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from tests.oracle.arithmetic import ZERO, percent, power


@dataclass
class Lot:
    shares: Fraction
    cost: Fraction
    start: Fraction  # by the day count


@dataclass
class Mark:
    cost: Fraction
    start: Fraction  # on the period clock
    day: date


@dataclass
class Loss:
    amount: Fraction
    since: Fraction


@dataclass
class Stretch:
    """Calendar days on the daily base, under one `management_fee`."""

    value_years: Fraction  # the sum of each day's value x its length
    management_fee: str | list


@dataclass
class Holder:
    """A stake, or a reference unit."""

    scheme: dict
    is_unit: bool = False
    lots: list = field(default_factory=list)
    marks: list = field(default_factory=list)
    losses: list = field(default_factory=list)
    stretches: list = field(default_factory=list)
    parcels: list = field(default_factory=list)
    management_charged: Fraction = ZERO  # by fee days, since the last performance day

    @property
    def shares(self):
        return sum(lot.shares for lot in self.lots)

    @property
    def carried(self):
        return sum(loss.amount for loss in self.losses) if self.scheme["high_water_mark"] else ZERO

    def indexed(self, mark, now):
        name = self.scheme["benchmark"]
        if name == "none":
            return mark.cost
        return mark.cost * now.levels.on(name, now.day) / now.levels.on(name, mark.day)

    def cost(self, now):
        return sum(self.indexed(mark, now) for mark in self.marks)

    def gap(self, net, now):
        return self.cost(now) + self.carried - net

    def threshold(self, above, now):
        return sum(
            self.indexed(mark, now) * (power(1 + above, now.clock - mark.start) - 1)
            for mark in self.marks
        )

    def yearly_rate(self, management_fee, gross):
        if isinstance(management_fee, str):
            return percent(management_fee)
        if self.is_unit or not gross:
            return percent(management_fee[0]["rate"])
        yearly, rest = ZERO, gross
        for band in reversed(management_fee):
            part = max(rest - Fraction(band["above"]), 0)
            yearly += part * percent(band["rate"])
            rest -= part
        return yearly / gross

    def management_fee(self, gross, now):
        base = self.scheme["management_fee_on"]
        if base == "daily":
            return sum(
                self.yearly_rate(days.management_fee, gross) * days.value_years
                for days in self.stretches
            )
        yearly = self.yearly_rate(self.scheme["management_fee"], gross)
        if base == "opening":
            return yearly * sum(lot.cost * (now.counted - lot.start) for lot in self.lots)
        mean_age = sum(lot.shares * (now.counted - lot.start) for lot in self.lots) / self.shares
        return gross * yearly * mean_age

    def performance_fee(self, gross, management, now):
        scheme = self.scheme
        gain = gross - self.cost(now) - self.carried
        if scheme["performance_fee_on"] == "after_management_fee":
            gain -= management
        else:
            gain += self.management_charged
        tiers = scheme["performance_fee"]
        thresholds = [self.threshold(percent(tier["above"]), now) for tier in tiers]
        fee = ZERO
        for k, tier in enumerate(tiers):
            if gain <= thresholds[k]:
                continue
            if scheme["hurdle"] == "soft":
                fee = percent(tier["rate"]) * gain
            else:
                top = min(gain, thresholds[k + 1]) if k + 1 < len(tiers) else gain
                fee += percent(tier["rate"]) * (top - thresholds[k])
        if scheme["only_on_gains"]:
            fee = min(fee, max(gross - management - sum(mark.cost for mark in self.marks), ZERO))
        return fee

    def fees(self, gross, now, round_):
        management = min(round_(self.management_fee(gross, now)), gross)
        performance = round_(self.performance_fee(gross, management, now))
        return management, min(performance, gross - management)

    def add(self, shares, cost, now, mark=None):
        self.lots.append(Lot(shares, cost, now.counted))
        self.marks.append(mark or Mark(cost, now.clock, now.day))

    def count(self, value_years, management_fee):
        if not self.stretches or self.stretches[-1].management_fee != management_fee:
            self.stretches.append(Stretch(ZERO, management_fee))
        self.stretches[-1].value_years += value_years

    def scale(self, factor):
        for lot in self.lots:
            lot.shares *= factor
            lot.cost *= factor
        for mark in self.marks:
            mark.cost *= factor
        for loss in self.losses:
            loss.amount *= factor
        for days in self.stretches:
            days.value_years *= factor
        self.management_charged *= factor

    def hand_over(self, fraction, receiver):
        """That part of everything but the parcels goes to the receiver as it is."""
        moved = copy.deepcopy(self)
        moved.scale(fraction)
        self.scale(1 - fraction)
        receiver.lots += moved.lots
        receiver.marks += moved.marks
        receiver.stretches += moved.stretches
        receiver.management_charged += moved.management_charged
        receiver.losses = sorted(receiver.losses + moved.losses, key=lambda loss: loss.since)

    def carry(self, loss, performance_period):
        if self.scheme["high_water_mark"] and loss > 0:
            self.losses.append(Loss(loss, performance_period.start))

    def start_lots_again(self, left, management, now):
        """What every fee day leaves."""
        self.lots = [Lot(left, left, now.counted)]
        self.stretches = []
        self.management_charged += management

    def start_marks_again(self, net, now, performance_period):
        """What a performance day leaves: the losses brought up to date, and one mark."""
        result = net - self.cost(now)
        self.carry(-result, performance_period)
        for loss in self.losses:
            paid_off = min(loss.amount, max(result, 0))
            loss.amount -= paid_off
            result -= paid_off
        memory = self.scheme["loss_memory_years"]
        self.losses = [
            loss
            for loss in self.losses
            if self.scheme["high_water_mark"] and loss.amount
            if memory == "never" or now.clock - loss.since < memory
        ]
        self.marks = [Mark(net, now.clock, now.day)]
        self.management_charged = ZERO
