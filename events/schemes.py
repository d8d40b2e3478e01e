"""The terms that decide what one stake pays. A class or an investor may have its own of each."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PlainValidator, StrictBool, TypeAdapter

from events.fields import Charge, Frozen, Id, Money, Percentage, Rate, ratio
from events.problems import InvalidValue

NO_BENCHMARK = "none"

_LONGEST_MEMORY = 100


class Tier(Frozen):
    """The part of a gain above the yearly return `above` pays `rate`."""

    above: Percentage
    rate: Rate


class Band(Frozen):
    """The part of a stake above the amount `above` pays the yearly `rate`."""

    above: Money
    rate: Rate


class ExitStep(Frozen):
    """Money that leaves within so many months of coming in pays `rate`."""

    within_months: int = Field(ge=1, le=1200, strict=True)
    rate: Charge


def _check_rising(edges: Sequence[Any], size: Callable[[Any], Any], what: str) -> None:
    for lower, upper in pairwise(edges):
        if size(upper) <= size(lower):
            raise InvalidValue(
                f"the thresholds are out of order: {upper} follows {lower}",
                f"List the {what} from the lowest threshold up, each threshold once",
            )


def _tiers(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    _check_rising([tier.above for tier in tiers], ratio, "tiers")
    return tiers


def _bands(bands: tuple[Band, ...]) -> tuple[Band, ...]:
    if not bands or bands[0].above:
        raise InvalidValue("the bands must cover the whole stake", 'Start the first at above = "0"')
    _check_rising([band.above for band in bands], lambda amount: amount, "bands")
    return bands


def _steps(steps: tuple[ExitStep, ...]) -> tuple[ExitStep, ...]:
    if not steps:
        raise InvalidValue("this scale has no steps", 'Write "0%" for no exit charge')
    _check_rising([step.within_months for step in steps], int, "steps")
    return steps


def _one_rate_or(rate: Any, scale: Any) -> PlainValidator:
    """Unlike a union, it reports the faults of only the form that was meant."""
    adapter = cache(lambda is_scale: TypeAdapter(scale if is_scale else rate))
    return PlainValidator(
        lambda value: adapter(isinstance(value, list | tuple)).validate_python(value)
    )


def _memory(value: object) -> int | Literal["never"]:
    if value == "never":
        return "never"
    if type(value) is not int or not 1 <= value <= _LONGEST_MEMORY:
        raise InvalidValue(
            f"a loss is remembered for 1 to {_LONGEST_MEMORY} whole years",
            'Give a number, or "never" for losses that never expire',
        )
    return value


Tiers = Annotated[tuple[Tier, ...], AfterValidator(_tiers)]
Bands = Annotated[tuple[Band, ...], AfterValidator(_bands)]
ExitScale = Annotated[tuple[ExitStep, ...], AfterValidator(_steps)]
ManagementFee = Annotated[str | tuple[Band, ...], _one_rate_or(Rate, Bands)]
ExitCharge = Annotated[str | tuple[ExitStep, ...], _one_rate_or(Charge, ExitScale)]
Memory = Annotated[int | Literal["never"], PlainValidator(_memory)]
ManagementBase = Literal["closing", "opening", "daily"]
PerformanceBase = Literal["after_management_fee", "before_management_fee"]
Hurdle = Literal["hard", "soft"]
EntryBase = Literal["paid", "invested"]


class Scheme(Frozen):
    management_fee: ManagementFee = "1%"
    performance_fee: Tiers = Field(
        default_factory=lambda: (Tier(above="15%", rate="10%"), Tier(above="25%", rate="20%"))
    )
    management_fee_on: ManagementBase = "closing"
    performance_fee_on: PerformanceBase = "after_management_fee"
    hurdle: Hurdle = "hard"
    high_water_mark: StrictBool = False
    loss_memory_years: Memory = "never"
    entry_charge: Charge = "0%"
    exit_charge: ExitCharge = "0%"
    benchmark: Id = NO_BENCHMARK
    only_on_gains: StrictBool = False
    entry_charge_on: EntryBase = "paid"


def entry_share(scheme: Scheme) -> Fraction:
    """The part of the amount paid that the entry charge takes."""
    rate = ratio(scheme.entry_charge)
    return rate / (1 + rate) if scheme.entry_charge_on == "invested" else rate


class OwnTerms(Frozen):
    """Where one investor's scheme, or a class's, departs from the fund's."""

    management_fee: ManagementFee | None = None
    performance_fee: Tiers | None = None
    management_fee_on: ManagementBase | None = None
    performance_fee_on: PerformanceBase | None = None
    hurdle: Hurdle | None = None
    high_water_mark: StrictBool | None = None
    loss_memory_years: Memory | None = None
    entry_charge: Charge | None = None
    exit_charge: ExitCharge | None = None
    benchmark: Id | None = None
    only_on_gains: StrictBool | None = None
    entry_charge_on: EntryBase | None = None

    def stated(self) -> dict[str, object]:
        return {term: value for term, value in self if value is not None}


# An amendment of these waits for the next performance period. Charges apply from its own date,
# and the management fee from the next fee period.
PERFORMANCE_TERMS = (
    "performance_fee",
    "performance_fee_on",
    "hurdle",
    "high_water_mark",
    "loss_memory_years",
    "benchmark",
    "only_on_gains",
)
MANAGEMENT_TERMS = ("management_fee", "management_fee_on")
