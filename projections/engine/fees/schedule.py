"""Turns the fee terms into numbers, and those into the formula's inputs."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from events.money import to_minor
from events.schemes import NO_BENCHMARK, Band
from events.terms import Terms
from projections.engine.fees.arithmetic import IN_MINOR_UNITS, Arithmetic, Number
from projections.engine.fees.clock_reading import ClockReading, CountedDays
from projections.engine.fees.clocks import YEAR
from projections.engine.fees.exact import INFINITY, ONE, rate_of
from projections.engine.fees.formula import Inputs, part_between, whole_if_between

_NEVER = 10**6  # years


class YearlyRate:
    """Holds the management fee's yearly rate, which is one rate or a list of bands."""

    def __init__(self, stated: str | Sequence[Band], places: int) -> None:
        self.stated = stated
        if isinstance(stated, str):
            edges, self._percentages = [0], [stated]
        else:
            edges = [to_minor(band.above, places) for band in stated]
            self._percentages = [band.rate for band in stated]
        self._rates = [rate_of(rate) for rate in self._percentages]
        self._edges, self.bands = [*map(Decimal, edges), INFINITY], len(edges)

    def parts(self, gross: int) -> list[tuple[Decimal, str]]:
        """Returns the part of a stake that lies in each band, with the band's rate as stated."""
        return [
            (part_between(gross, *edges, IN_MINOR_UNITS), rate)
            for edges, rate in zip(pairwise(self._edges), self._percentages, strict=True)
        ]

    def at(self, gross: Number, arithmetic: Arithmetic) -> Number:
        """Returns the blended rate. Each band's applies to the part of the stake within it."""
        if self.bands == 1:
            return arithmetic.number(self._rates[0])
        size, edges = arithmetic.max(gross, 1), [arithmetic.number(edge) for edge in self._edges]
        return (
            sum(
                arithmetic.number(rate)
                * part_between(size, edges[band], edges[band + 1], arithmetic)
                for band, rate in enumerate(self._rates)
            )
            / size
        )


class FeeSchedule:
    """Holds the fee terms that one stake pays by, in one period."""

    def __init__(self, scheme: Terms, yearly_rates: Sequence[YearlyRate]) -> None:
        """Takes a yearly rate for each version of the terms on the daily base, and else one."""
        self.scheme, self.yearly_rates = scheme, yearly_rates
        self.base = scheme.management_fee_on
        self.hurdles = [rate_of(tier.above) for tier in scheme.performance_fee]
        self.rates = [rate_of(tier.rate) for tier in scheme.performance_fee]
        self.benchmark = "" if scheme.benchmark == NO_BENCHMARK else scheme.benchmark
        self.has_mark = scheme.high_water_mark
        self.memory = _NEVER if scheme.loss_memory_years == "never" else scheme.loss_memory_years
        self._deducted = int(scheme.performance_fee_on == "after_management_fee")
        self._part_of = whole_if_between if scheme.hurdle == "soft" else part_between
        self._only_on_gains = scheme.only_on_gains

    def level(self, reading: ClockReading) -> Decimal:
        """Returns the benchmark's level, or 1 if there is no benchmark."""
        return reading.level(self.benchmark) if self.benchmark else ONE

    def management_fee_of(self, days: CountedDays) -> Decimal:
        """Returns what a class accrues over those days, not rounded."""
        rate: Decimal = self.yearly_rates[days.version].at(days.per_share, IN_MINOR_UNITS)
        return days.per_share * rate * days.length / YEAR

    def inputs(
        self,
        gross: Number,
        weight: Number,
        yearly_rate: Number,
        age: Number,
        charged: Number,
        invested: Number,
        costs: Number,
        losses: Number,
        thresholds: Sequence[Number],
        rates: Sequence[Number],
    ) -> Inputs:
        """Chooses the formula's inputs by the terms.

        `weight` is the lots' costs or shares, and `invested` is the marks' costs before any
        benchmark moves them.
        """
        return Inputs(
            gross,
            gross if self.base == "closing" else weight,
            yearly_rate,
            age,
            self._deducted,
            0 if self._deducted else charged,
            costs,
            losses,
            thresholds,
            rates,
            self._part_of,
            invested if self._only_on_gains else 0,
        )
