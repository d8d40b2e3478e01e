"""Declares the terms that decide what one stake pays. Together they are called its scheme."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PlainValidator, StrictBool, TypeAdapter

from events.declaring import Amended, Choice, Declared, Since, Term
from events.fields import Charge, Id, Money, Percentage, Rate, ratio
from events.messages import Message, Percent, message, plural, reworded
from events.problems import InvalidValue

NO_BENCHMARK = "none"

_LONGEST_MEMORY = 100
_RATE = message("Rate")
_FROM_ZERO = message("Start the first step at 0")


class Tier(Declared):
    """Says that the part of a gain above the yearly return `above` pays `rate`."""

    above: Annotated[Percentage, Since(1, label=message("Above a yearly return of"))]
    rate: Annotated[Rate, Since(1, label=_RATE)]

    def in_words(self) -> Message:
        return message("{rate} above {level}", rate=Percent(self.rate), level=Percent(self.above))


class Band(Declared):
    """Says that the part of a stake above the amount `above` pays the yearly `rate`."""

    above: Annotated[Money, Since(2, label=message("On the part above"))]
    rate: Annotated[Rate, Since(2, label=message("Yearly rate"))]

    def in_words(self) -> Message:
        return message("{rate} above {level}", rate=Percent(self.rate), level=self.above)


class ExitStep(Declared):
    """Says that money which leaves within so many months of coming in pays `rate`."""

    within_months: Annotated[int, Since(2, label=message("Within months"))] = Field(
        ge=1, le=1200, strict=True
    )
    rate: Annotated[Charge, Since(2, label=_RATE)]

    def in_words(self) -> Message:
        return plural(
            "{rate} within {count} month",
            "{rate} within {count} months",
            self.within_months,
            rate=Percent(self.rate),
        )


class EntryStep(Declared):
    """Says that the whole of an order of at least that amount pays `rate`."""

    at_least: Annotated[Money, Since(3, label=message("On an order from"))]
    rate: Annotated[Charge, Since(3, label=_RATE)]

    def in_words(self) -> Message:
        return message("{rate} from {level}", rate=Percent(self.rate), level=self.at_least)


def _check_rising(edges: Sequence[Any], size: Callable[[Any], Any], what: str) -> None:
    for lower, upper in pairwise(edges):
        if size(upper) <= size(lower):
            raise InvalidValue(
                message(
                    "the thresholds are out of order: {upper} follows {lower}",
                    upper=str(upper),
                    lower=str(lower),
                ),
                reworded(
                    f"List the {what} from the lowest threshold up, each threshold once",
                    message("Start with the lowest, and give each once"),
                ),
            )


def _tiers(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    _check_rising([tier.above for tier in tiers], ratio, "tiers")
    return tiers


def _bands(bands: tuple[Band, ...]) -> tuple[Band, ...]:
    if not bands or bands[0].above:
        raise InvalidValue(
            message("the bands must cover the whole stake"),
            reworded('Start the first at above = "0"', _FROM_ZERO),
        )
    _check_rising([band.above for band in bands], lambda amount: amount, "bands")
    return bands


def _steps(steps: tuple[ExitStep, ...]) -> tuple[ExitStep, ...]:
    if not steps:
        raise InvalidValue("this scale has no steps", 'Write "0%" for no exit charge')
    _check_rising([step.within_months for step in steps], int, "steps")
    return steps


def _entry_steps(steps: tuple[EntryStep, ...]) -> tuple[EntryStep, ...]:
    if not steps or steps[0].at_least:
        raise InvalidValue(
            message("the scale must cover every amount"),
            reworded('Start it at at_least = "0"', _FROM_ZERO),
        )
    _check_rising([step.at_least for step in steps], lambda amount: amount, "steps")
    return steps


def _one_rate_or(rate: Any, scale: Any) -> PlainValidator:
    """Accepts one rate or a list. Unlike a union, it reports faults of only the form given."""
    adapter = cache(lambda is_scale: TypeAdapter(scale if is_scale else rate))
    return PlainValidator(
        lambda value: adapter(isinstance(value, list | tuple)).validate_python(value)
    )


def _loss_memory(value: object) -> int | Literal["never"]:
    if value == "never":
        return "never"
    if type(value) is not int or not 1 <= value <= _LONGEST_MEMORY:
        raise InvalidValue(
            message("a loss is remembered for 1 to {most} whole years", most=_LONGEST_MEMORY),
            message('Give a number, or "never" for losses that never expire'),
        )
    return value


Tiers = Annotated[tuple[Tier, ...], AfterValidator(_tiers)]
Bands = Annotated[tuple[Band, ...], AfterValidator(_bands)]
ExitScale = Annotated[tuple[ExitStep, ...], AfterValidator(_steps)]
EntryScale = Annotated[tuple[EntryStep, ...], AfterValidator(_entry_steps)]
EntryCharge = Annotated[str | tuple[EntryStep, ...], _one_rate_or(Charge, EntryScale)]
ManagementFee = Annotated[str | tuple[Band, ...], _one_rate_or(Rate, Bands)]
ExitCharge = Annotated[str | tuple[ExitStep, ...], _one_rate_or(Charge, ExitScale)]
LossMemory = Annotated[int | Literal["never"], PlainValidator(_loss_memory)]


class Scheme(Declared):
    """Holds the terms that decide the fees and charges of one stake."""

    management_fee: Annotated[
        ManagementFee,
        Term(
            format=1,
            label=message("Management fee"),
            meaning="The yearly rate of the management fee. It can also be a list of bands, each "
            "with the rate for the part of a stake above an amount.",
            amended=Amended.NEXT_FEE_PERIOD,
            own="investor",
            list_of=("bands", '[{ above = "0", rate = "1.5%" }]'),
        ),
    ] = "1%"
    performance_fee: Annotated[
        Tiers,
        Term(
            format=1,
            label=message("Performance fee"),
            meaning="The tiers of the performance fee, lowest first. Each takes its `rate` of the "
            "gain `above` a yearly return.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            own="investor",
            list_of=("tiers", '[{ above = "15%", rate = "10%" }], or []'),
        ),
    ] = Field(
        default_factory=lambda: (Tier(above="15%", rate="10%"), Tier(above="25%", rate="20%"))
    )
    management_fee_on: Annotated[
        Literal["closing", "opening", "daily"],
        Term(
            format=1,
            label=message("Management fee on"),
            meaning="The value that the management fee is a percentage of.",
            amended=Amended.NEXT_FEE_PERIOD,
            own="investor",
            choices={
                "closing": Choice(1, message("the closing value"), "the value at the period's end"),
                "opening": Choice(
                    1,
                    message("the opening value"),
                    "the value at its start, with new money at its cost",
                ),
                "daily": Choice(2, message("daily"), "the value on each calendar day"),
            },
        ),
    ] = "closing"
    performance_fee_on: Annotated[
        Literal["after_management_fee", "before_management_fee"],
        Term(
            format=1,
            label=message("Performance fee on"),
            meaning="Whether the gain is measured after or before the management fee is taken off.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            matters_with="performance_fee",
            own="investor",
            choices={
                "after_management_fee": Choice(1, message("the gain after the management fee")),
                "before_management_fee": Choice(1, message("the gain before the management fee")),
            },
        ),
    ] = "after_management_fee"
    hurdle: Annotated[
        Literal["hard", "soft"],
        Term(
            format=1,
            label=message("Hurdle"),
            meaning="How much of the gain pays the fee once it passes a tier's threshold.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            matters_with="performance_fee",
            own="investor",
            choices={
                "hard": Choice(1, message("hard"), "only the part above the threshold"),
                "soft": Choice(1, message("soft"), "all of it, at the highest tier reached"),
            },
        ),
    ] = "hard"
    high_water_mark: Annotated[
        StrictBool,
        Term(
            format=1,
            label=message("High-water mark"),
            meaning="With `true`, a loss after fees is carried forward, and must be recovered "
            "before a performance fee is paid again.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            matters_with="performance_fee",
            own="investor",
        ),
    ] = False
    loss_memory_years: Annotated[
        LossMemory,
        Term(
            format=1,
            label=message("Years for which losses are carried"),
            meaning="The number of years, from 1 to 100, after which a carried loss is dropped. "
            "They count from the start of the performance period that made the loss.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            matters_with="high_water_mark",
            own="investor",
            choices={
                "never": Choice(1, message("never", context="losses expire"), "no loss is dropped"),
            },
        ),
    ] = "never"
    entry_charge: Annotated[
        EntryCharge,
        Term(
            format=1,
            label=message("Entry charge"),
            meaning="The rate that is taken from money paid in. It can also be a list of steps by "
            "amount, and the whole order then pays the rate of the last step that it reaches.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
            list_of=("steps", '[{ at_least = "0", rate = "3%" }]'),
        ),
    ] = "0%"
    exit_charge: Annotated[
        ExitCharge,
        Term(
            format=1,
            label=message("Exit charge"),
            meaning="The rate that is taken from money paid out. It can also be a list of steps by "
            "months held, and the oldest money then leaves first.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
            list_of=("steps", '[{ within_months = 12, rate = "3%" }]'),
        ),
    ] = "0%"
    benchmark: Annotated[
        Id,
        Term(
            format=2,
            label=message("Benchmark"),
            meaning="The name of an index whose levels you post. Only what is earned beyond that "
            "index then counts as a gain.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            matters_with="performance_fee",
            own="investor",
        ),
    ] = NO_BENCHMARK
    only_on_gains: Annotated[
        StrictBool,
        Term(
            format=2,
            label=message("Only on gains"),
            meaning="With `true`, the performance fee never takes more than the performance period "
            "earned in money.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            matters_with="performance_fee",
            own="investor",
        ),
    ] = False
    entry_charge_on: Annotated[
        Literal["paid", "invested"],
        Term(
            format=2,
            label=message("Entry charge on"),
            meaning="The amount that the entry charge is a percentage of.",
            amended=Amended.FROM_ITS_DATE,
            matters_with="entry_charge",
            own="investor",
            choices={
                "paid": Choice(2, message("the amount paid"), "all that the investor pays"),
                "invested": Choice(2, message("the amount invested"), "what is left to invest"),
            },
        ),
    ] = "paid"


def entry_rate(scheme: Scheme, amount: Decimal = Decimal(0)) -> str:
    """Returns the rate of the entry charge on an order of that amount, or on the smallest."""
    if isinstance(stated := scheme.entry_charge, str):
        return stated
    return [step.rate for step in stated if step.at_least <= amount][-1]


def entry_share(scheme: Scheme, rate: str) -> Fraction:
    """Returns the part of the amount paid that an entry charge at that rate takes."""
    part = ratio(rate)
    return part / (1 + part) if scheme.entry_charge_on == "invested" else part


def highest_rate(charge: str | Sequence[EntryStep | ExitStep]) -> str:
    """Returns a charge's one rate, or the highest of its scale."""
    return charge if isinstance(charge, str) else max((step.rate for step in charge), key=ratio)
