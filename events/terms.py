"""A fund's terms: what its prospectus says about fees, dealing and the unit price."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, StrictBool, model_validator

from events.fields import Charge, Frozen, Id, Percentage, PerUnit, Rate, Text, ratio

Basis = Literal["before_dealing", "after_dealing"]
FeePeriod = Literal["monthly", "quarterly", "yearly", "daily"]

FIXED_AT_LAUNCH = ("currency", "fee_period", "valuation_basis", "initial_price")
_LONGEST_MEMORY = 100


class Tier(Frozen):
    """The part of a gain above the yearly return `above` pays `rate`."""

    above: Percentage
    rate: Rate


def _rising(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    for lower, upper in pairwise(tiers):
        if ratio(upper.above) <= ratio(lower.above):
            raise ValueError(
                f"the thresholds are out of order: {upper.above} follows {lower.above}"
                ". List the tiers from the lowest threshold up, each threshold once"
            )
    return tiers


def _memory(value: object) -> int | Literal["never"]:
    if value == "never":
        return "never"
    if type(value) is not int or not 1 <= value <= _LONGEST_MEMORY:
        raise ValueError(
            f"a loss is remembered for 1 to {_LONGEST_MEMORY} whole years"
            '. Give a number, or "never" for losses that never expire'
        )
    return value


def _publishable(price: Decimal) -> Decimal:
    if price < Decimal("0.0001"):
        raise ValueError("prices are published to four decimals. Start at 0.0001 or more")
    return price


Tiers = Annotated[tuple[Tier, ...], AfterValidator(_rising)]
Memory = Annotated[int | Literal["never"], PlainValidator(_memory)]
ManagementBase = Literal["closing", "opening"]
PerformanceBase = Literal["after_management_fee", "before_management_fee"]
Hurdle = Literal["hard", "soft"]


class Scheme(Frozen):
    """The terms that decide what one investor pays."""

    management_fee: Rate = "1%"
    performance_fee: Tiers = Field(
        default_factory=lambda: (Tier(above="15%", rate="10%"), Tier(above="25%", rate="20%"))
    )
    management_fee_on: ManagementBase = "closing"
    performance_fee_on: PerformanceBase = "after_management_fee"
    hurdle: Hurdle = "hard"
    high_water_mark: StrictBool = False
    loss_memory_years: Memory = "never"
    entry_charge: Charge = "0%"
    exit_charge: Charge = "0%"


class OwnTerms(Frozen):
    """Where one investor's scheme departs from the fund's."""

    management_fee: Rate | None = None
    performance_fee: Tiers | None = None
    management_fee_on: ManagementBase | None = None
    performance_fee_on: PerformanceBase | None = None
    hurdle: Hurdle | None = None
    high_water_mark: StrictBool | None = None
    loss_memory_years: Memory | None = None
    entry_charge: Charge | None = None
    exit_charge: Charge | None = None

    def stated(self) -> dict[str, object]:
        return {term: value for term, value in self if value is not None}

    def over(self, standard: Scheme) -> Scheme:
        return standard.model_copy(update=self.stated())


class Terms(Scheme):
    """The standard scheme, and everything else that a fund states about itself."""

    name: Text
    currency: Text
    minor_unit: int = Field(ge=0, le=4, strict=True)
    valuation_basis: Basis
    fee_period: FeePeriod = "monthly"
    dealing: Literal["every_valuation", "fee_day"] = "every_valuation"
    initial_price: Annotated[PerUnit, AfterValidator(_publishable)] = Decimal(100)
    max_move: Percentage = "20%"
    locale: Text | None = None
    investors: dict[Id, OwnTerms] = Field(default_factory=dict)

    def scheme_of(self, investor: str) -> Scheme:
        own = self.investors.get(investor)
        return self if own is None else own.over(self)

    @model_validator(mode="after")
    def _memory_needs_a_mark(self) -> Self:
        stated = {"": (self.loss_memory_years, self.high_water_mark)} | {
            f" of {investor}": (own.loss_memory_years, own.over(self).high_water_mark)
            for investor, own in self.investors.items()
        }
        for whose, (memory, has_mark) in stated.items():
            if isinstance(memory, int) and not has_mark:
                raise ValueError(
                    f"loss_memory_years{whose} is set, but losses are carried only under a "
                    "high-water mark. Set high_water_mark = true, or remove loss_memory_years"
                )
        return self
