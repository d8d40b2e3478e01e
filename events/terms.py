"""A fund's terms: what its prospectus says about fees, dealing, cash and the unit price."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from events.fields import Frozen, Id, Percentage, PerUnit, Text, TimeOfDay
from events.money import from_minor, plain, with_places
from events.problems import InvalidValue
from events.schemes import OwnTerms, Scheme

Basis = Literal["before_dealing", "after_dealing", "total_assets"]
FeePeriod = Literal["monthly", "quarterly", "yearly", "daily"]
DayCount = Literal["periods", "actual/365", "actual/360", "actual/actual"]
Language = Literal["en", "cs", "sk", "sl", "mk"]

STANDARD_CLASS = ""
MONTHS_IN: dict[FeePeriod, int] = {"daily": 0, "monthly": 1, "quarterly": 3, "yearly": 12}

_FIXED_AT_LAUNCH = (
    *("currency", "fee_period", "valuation_basis", "initial_price"),
    *("performance_period", "year_end_month", "day_count", "price_decimals"),
)


def _isin(code: str) -> str:
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", code := code.upper()):
        raise InvalidValue(
            "an ISIN is two letters, nine letters or digits, and a digit", "Correct it"
        )
    digits = map(int, reversed("".join(str(int(sign, 36)) for sign in code)))
    if sum(sum(divmod(digit * (1 + place % 2), 10)) for place, digit in enumerate(digits)) % 10:
        raise InvalidValue("this ISIN's check digit does not fit", "Look for a slip in it")
    return code


Isin = Annotated[Id, AfterValidator(_isin)]
Days = Annotated[int, Field(ge=0, le=1100, strict=True)]


class ClassTerms(OwnTerms):
    initial_price: PerUnit | None = None
    isin: Isin | None = None


class _FormatOneTerms(Frozen):
    name: Text
    currency: Text
    minor_unit: int = Field(ge=0, le=4, strict=True)
    valuation_basis: Basis
    fee_period: FeePeriod = "monthly"
    dealing: Literal["every_valuation", "fee_day"] = "every_valuation"
    initial_price: PerUnit = Decimal(100)
    max_move: Percentage = "20%"
    locale: Text | None = None
    investors: dict[Id, OwnTerms] = Field(default_factory=dict)


class Terms(_FormatOneTerms, Scheme):
    """The standard scheme, and everything else that a fund states about itself.

    Each default here is what a book does without the term, so none may ever change.
    """

    settlement: Literal["on_dealing", "posted"] = "on_dealing"
    settlement_days: Days = 7
    error_threshold: Percentage | None = None
    performance_period: FeePeriod | None = None  # None: the fee period
    year_end_month: int = Field(default=12, ge=1, le=12, strict=True)
    day_count: DayCount = "periods"
    price_decimals: int = Field(default=4, ge=0, le=8, strict=True)
    cut_off: TimeOfDay | None = None
    time_zone: Text | None = None
    subscription_notice_days: Days = 0
    redemption_notice_days: Days = 0
    classes: dict[Id, ClassTerms] = Field(default_factory=dict)
    isin: Isin | None = None
    risk_proxy: Id | None = None
    language: Language = "en"

    def scheme_of(self, investor: str = "", share_class: str = STANDARD_CLASS) -> Self:
        """The fund's terms, overlaid by the class's, and then by the investor's own."""
        overlays = filter(None, [self.classes.get(share_class), self.investors.get(investor)])
        stated = {term: value for own in overlays for term, value in own.stated().items()}
        return self.model_copy(update=stated) if stated else self

    def fixed_terms_changed_by(self, amended: "Terms") -> Iterator[str]:
        """Those that the launch settles. The basis may only become the custodian's total."""
        for term in _FIXED_AT_LAUNCH:
            was, now = getattr(self, term), getattr(amended, term)
            if term == "performance_period":
                was, now = was or self.fee_period, now or self.fee_period
            if was != now and now != "total_assets":
                yield term

    @model_validator(mode="after")
    def _make_sense_together(self) -> Self:
        if fault := next(chain(self._senseless_mixes(), self._senseless_amounts()), None):
            raise InvalidValue(*fault)
        return self

    def _senseless_mixes(self) -> Iterator[tuple[str, str]]:
        classes = [STANDARD_CLASS, *self.classes]
        stated = [
            ("", self.loss_memory_years, "", classes),
            *((f" of {n}", own.loss_memory_years, "", [n]) for n, own in self.classes.items()),
            *((f" of {n}", own.loss_memory_years, n, classes) for n, own in self.investors.items()),
        ]
        for whose, memory, investor, among in stated:
            marks = (self.scheme_of(investor, name).high_water_mark for name in among)
            if isinstance(memory, int) and not any(marks):
                yield (
                    f"loss_memory_years{whose} is set, but losses are carried only under a "
                    "high-water mark",
                    "Set high_water_mark = true, or remove loss_memory_years",
                )
        if (period := performance_length(self)) != self.fee_period:
            if self.fee_period == "daily":
                yield (
                    "daily fee periods cannot have a longer performance_period",
                    'For a management fee that accrues daily, set fee_period = "monthly" and '
                    'management_fee_on = "daily"',
                )
            if MONTHS_IN[period] < MONTHS_IN[self.fee_period]:
                yield (
                    f"a {period} performance_period is shorter than the {self.fee_period} "
                    "fee_period, and a performance fee is charged only on a fee day",
                    "Lengthen the one, or shorten the other",
                )
        if self.valuation_basis == "total_assets" and self.settlement != "posted":
            yield (
                "a custodian's total holds money that is owed, so the book must keep what is owed",
                'Set settlement = "posted"',
            )
        if self.cut_off is not None and self.time_zone is None:
            yield "a cut_off is a time in some zone", 'Set time_zone, such as "Europe/Prague"'
        isins = [own.isin for own in self.classes.values() if own.isin]
        for shared in (isin for isin in isins if isins.count(isin) > 1):
            yield f"two classes have the ISIN {shared}", "Give each its own"

    def _senseless_amounts(self) -> Iterator[tuple[str, str]]:
        least = from_minor(1, self.price_decimals)
        for price in (self.initial_price, *(own.initial_price for own in self.classes.values())):
            if price and price < least:
                yield (
                    f"an initial_price of {plain(price)} cannot be published to "
                    f"{self.price_decimals} decimals",
                    f"Start at {plain(least)} or more, or raise price_decimals",
                )
        schemes: list[Scheme | OwnTerms] = [self, *self.classes.values(), *self.investors.values()]
        for fee in (scheme.management_fee for scheme in schemes):
            for band in fee if isinstance(fee, tuple) else ():
                if with_places(band.above, self.minor_unit) is None:
                    yield (
                        f"a band of the management_fee starts at {plain(band.above)}, and "
                        f"{self.currency} has {self.minor_unit} decimals",
                        "Write the amount with no separator between thousands",
                    )


def performance_length(terms: Terms) -> FeePeriod:
    return terms.performance_period or terms.fee_period


def isin_of(terms: Terms, share_class: str) -> str | None:
    """A class is a security of its own, so it never takes the fund's number."""
    return terms.classes.get(share_class, ClassTerms()).isin if share_class else terms.isin


_EARLIER = {*_FormatOneTerms.model_fields, *Scheme.model_fields}
# Stored only where they differ from their defaults, so that a book which needs none stays format 1.
FORMAT_TWO_TERMS = (
    *("benchmark", "only_on_gains", "entry_charge_on"),
    *(term for term in Terms.model_fields if term not in _EARLIER),
)
