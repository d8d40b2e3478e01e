"""Declares a fund's terms: what its prospectus says about fees, dealing, cash and the unit price.

To add a term, add a field to `Terms`, or to `Scheme` if it decides what a stake pays. The stored
form, `amend`, `status`, the pages and the manual's table follow from its `Term`.
"""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeVar, cast

from pydantic import AfterValidator, Field, StrictBool, create_model

from events.declaring import Amended, Choice, Declared, Since, Term, types_in
from events.fields import Day, Id, Money, Percentage, PerUnit, Rate, Text, TimeOfDay
from events.messages import message
from events.problems import InvalidValue
from events.schemes import Scheme

_Value = TypeVar("_Value")

STANDARD_CLASS = ""

Basis = Literal["before_dealing", "after_dealing", "total_assets"]
BASES = {
    "before_dealing": Choice(1, message("before dealing"), "net assets without that day's deals"),
    "after_dealing": Choice(
        1, message("after dealing"), "net assets with that day's deals, but none of its fees"
    ),
    "total_assets": Choice(
        2,
        message("the custodian's total"),
        "the custodian's total, before what is owed to investors and the manager; this needs "
        '`settlement = "posted"`',
    ),
}

DealingPeriod = Literal["monthly", "quarterly", "half_yearly", "yearly"]
FeePeriod = Literal[DealingPeriod, "daily"]
_LONGER_THAN_A_DAY = {
    "monthly": Choice(1, message("monthly")),
    "quarterly": Choice(1, message("quarterly")),
    "half_yearly": Choice(3, message("half-yearly")),
    "yearly": Choice(1, message("yearly")),
}
_PERIODS = {**_LONGER_THAN_A_DAY, "daily": Choice(1, message("daily"))}
MONTHS_IN = {"daily": 0, "monthly": 1, "quarterly": 3, "half_yearly": 6, "yearly": 12}

Language = Literal["en", "cs", "sk", "sl", "mk"]


def _isin(code: str) -> str:
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", code := code.upper()):
        raise InvalidValue(
            message("an ISIN is two letters, nine letters or digits, and a digit"),
            message("Correct it"),
        )
    digits = map(int, reversed("".join(str(int(sign, 36)) for sign in code)))
    if sum(sum(divmod(digit * (1 + place % 2), 10)) for place, digit in enumerate(digits)) % 10:
        raise InvalidValue(
            message("this ISIN's check digit does not fit"), message("Look for a slip in it")
        )
    return code


def _bank_account(text: str) -> str:
    """Returns an account without spaces, and refuses an IBAN whose check digits do not fit."""
    account = "".join(text.split()).upper()
    if not re.fullmatch(r"[A-Z0-9/-]{4,40}", account) or not re.search(r"[0-9]", account):
        raise InvalidValue(
            message("this is no bank account"),
            message('Write an IBAN, or a number such as "19-123/0800"'),
        )
    if re.fullmatch(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{11,}", account):
        digits = "".join(str(int(sign, 36)) for sign in account[4:] + account[:4])
        if int(digits) % 97 != 1:
            raise InvalidValue(
                message("this IBAN's check digits do not fit"), message("Look for a typo in it")
            )
    return account


BankAccount = Annotated[Id, AfterValidator(_bank_account)]
Isin = Annotated[Id, AfterValidator(_isin)]
Days = Annotated[int, Field(ge=0, le=1100, strict=True)]
Months = Annotated[int, Field(ge=0, le=1200, strict=True)]


class _TableOfTerms(Declared):
    """Holds the terms of one table, such as a class's. A term that it leaves out is None."""

    def stated(self) -> dict[str, Any]:
        """Returns the terms that this table states, by name."""
        return {term: value for term, value in self if value is not None}


class Distributor(_TableOfTerms):
    """Says which parts of the entry charges and of the management fee a distributor gets."""

    entry_share: Annotated[Rate, Since(3, label=message("Part of the entry charges"))] = "0%"
    trail: Annotated[Rate, Since(3, label=message("Part of the management fee"))] = "0%"


class Priority(_TableOfTerms):
    """Promises a class a yearly return between two bounds, at the cost of its junior class."""

    at_least: Annotated[Percentage | None, Since(3, label=message("Least yearly return"))] = None
    at_most: Annotated[Percentage | None, Since(3, label=message("Greatest yearly return"))] = None
    junior: Annotated[Id, Since(3, label=message("Class that takes the rest"))]
    cumulative: Annotated[StrictBool, Since(3, label=message("A shortfall is made up later"))] = (
        False
    )


class Terms(Scheme):
    """Holds the fund's standard scheme, and everything else that it states about itself.

    Each default is what a book does without the term, so no default may ever change.
    """

    name: Annotated[
        Text,
        Term(
            format=1,
            label=message("Name"),
            meaning="The fund's name, as documents and pages show it.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ]
    currency: Annotated[
        Text,
        Term(
            format=1,
            label=message("Currency"),
            meaning="The ISO 4217 code of the fund's currency. It sets the decimals of money: none "
            "for JPY, two for CZK, three for KWD.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            if_missing=message('Give an ISO 4217 code, such as "CZK"'),
        ),
    ]
    minor_unit: Annotated[
        int,
        Term(
            format=1,
            label=message("Decimals of money"),
            meaning="The number of decimals that the currency has.",
            amended=Amended.FROM_ITS_DATE,
            is_computed=True,
        ),
    ] = Field(ge=0, le=4, strict=True)
    valuation_basis: Annotated[
        Basis,
        Term(
            format=1,
            label=message("Valuation basis"),
            meaning="What the valuations that you post include.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            choices=BASES,
            if_missing='Write "before_dealing" if a valuation leaves out that day\'s deals, or '
            '"after_dealing" if it includes them, or "total_assets" for a custodian\'s total; '
            "a wrong guess would turn deposits into gains",
        ),
    ]
    fee_period: Annotated[
        FeePeriod,
        Term(
            format=1,
            label=message("Fee period"),
            meaning="How often fees are charged. The last valuation day of each period is its fee "
            "day.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            choices=_PERIODS,
        ),
    ] = "monthly"
    dealing: Annotated[
        Literal["every_valuation", "fee_day"],
        Term(
            format=1,
            label=message("Dealing"),
            meaning="The days on which orders deal.",
            amended=Amended.NEXT_FEE_PERIOD,
            choices={
                "every_valuation": Choice(
                    1, message("at every valuation"), "each day that has a valuation"
                ),
                "fee_day": Choice(1, message("on the fee day"), "fee days only"),
            },
        ),
    ] = "every_valuation"
    initial_price: Annotated[
        PerUnit,
        Term(
            format=1,
            label=message("Initial price"),
            meaning="The price of one unit at launch.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            own="class",
        ),
    ] = Decimal(100)
    max_move: Annotated[
        Percentage,
        Term(
            format=1,
            label=message("Largest move without a check"),
            meaning="The largest move between two valuations that is posted without "
            "`--accept-move`. It catches typing mistakes.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = "20%"
    locale: Annotated[
        Text | None,
        Term(
            format=1,
            label=message("Number format"),
            meaning="How the fund's files and documents spell text, numbers and dates, such as "
            "`cs` or `en_GB`.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = None
    investors: Annotated[
        dict[Id, "OwnTerms"],
        Term(
            format=1,
            label=message("Investors' own terms"),
            meaning="A table `[investors.ID]` for each investor who has terms of their own.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = Field(default_factory=dict)
    settlement: Annotated[
        Literal["on_dealing", "posted"],
        Term(
            format=2,
            label=message("Settlement"),
            meaning="When money counts as paid.",
            amended=Amended.FROM_ITS_DATE,
            choices={
                "on_dealing": Choice(2, message("on dealing"), "as soon as it falls due"),
                "posted": Choice(2, message("as cash is posted"), "once you post its cash"),
            },
        ),
    ] = "on_dealing"
    settlement_days: Annotated[
        Days,
        Term(
            format=2,
            label=message("Days to settle"),
            meaning="The number of days after which a balance that is still owed is pointed out.",
            amended=Amended.FROM_ITS_DATE,
            matters_with="settlement",
        ),
    ] = 7
    error_threshold: Annotated[
        Percentage | None,
        Term(
            format=2,
            label=message("Tolerated price error"),
            meaning='The size, such as `"0.5%"`, from which an error in a price is material.',
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = None
    performance_period: Annotated[
        FeePeriod | None,
        Term(
            format=2,
            label=message("Performance period"),
            meaning="How often the performance fee is charged, if not in each fee period. It "
            "cannot be shorter than the fee period, and daily fee periods cannot have a longer "
            "one.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            choices=_PERIODS,
        ),
    ] = None
    year_end_month: Annotated[
        int,
        Term(
            format=2,
            label=message("Last month of the year"),
            meaning="The month, from 1 to 12, with which the fund's year ends. Quarters and half "
            "years count from it.",
            amended=Amended.NEVER_AFTER_LAUNCH,
        ),
    ] = Field(default=12, ge=1, le=12, strict=True)
    day_count: Annotated[
        Literal["periods", "actual/365", "actual/360", "actual/actual"],
        Term(
            format=2,
            label=message("Day count"),
            meaning="How much of a year a day is, for the management fee.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            choices={
                "periods": Choice(2, message("by periods"), "fee periods count as equally long"),
                "actual/365": Choice(2, "actual/365", "1/365"),
                "actual/360": Choice(2, "actual/360", "1/360"),
                "actual/actual": Choice(2, "actual/actual", "1/365, or 1/366 in a leap year"),
            },
        ),
    ] = "periods"
    price_decimals: Annotated[
        int,
        Term(
            format=2,
            label=message("Decimals of the price"),
            meaning="The number of decimals, from 0 to 8, of the unit price. A price needs five "
            "digits to show a return to 0.01%.",
            amended=Amended.NEVER_AFTER_LAUNCH,
        ),
    ] = Field(default=4, ge=0, le=8, strict=True)
    cut_off: Annotated[
        TimeOfDay | None,
        Term(
            format=2,
            label=message("Cut-off"),
            meaning='The time of day, such as `"12:00"`, from which an order counts as received on '
            "the next day. It needs `time_zone`.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = None
    time_zone: Annotated[
        Text | None,
        Term(
            format=2,
            label=message("Time zone"),
            meaning="The zone of the cut-off and of the times of orders, such as "
            '`"Europe/Prague"`.',
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = None
    subscription_notice_days: Annotated[
        Days,
        Term(
            format=2,
            label=message("Days of notice to subscribe"),
            meaning="The number of calendar days that a subscription waits before it can deal.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = 0
    redemption_notice_days: Annotated[
        Days,
        Term(
            format=2,
            label=message("Days of notice to redeem"),
            meaning="The number of calendar days that a redemption waits before it can deal.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = 0
    classes: Annotated[
        dict[Id, "ClassTerms"],
        Term(
            format=2,
            label=message("Classes"),
            meaning="A table `[classes.NAME]` for each class of units besides the standard one.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = Field(default_factory=dict)
    isin: Annotated[
        Isin | None,
        Term(
            format=2,
            label="ISIN",
            meaning="The ISIN that documents show. A class never takes the fund's.",
            amended=Amended.FROM_ITS_DATE,
            own="class",
        ),
    ] = None
    risk_proxy: Annotated[
        Id | None,
        Term(
            format=2,
            label=message("Risk proxy"),
            meaning="The name of an index that fills in the history which a young fund lacks for "
            "its risk class.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = None
    language: Annotated[
        Language,
        Term(
            format=2,
            label=message("Language"),
            meaning="The language of documents and pages.",
            amended=Amended.FROM_ITS_DATE,
            choices={
                "en": Choice(2, "en", "English"),
                "cs": Choice(2, "cs", "Czech"),
                "sk": Choice(2, "sk", "Slovak"),
                "sl": Choice(2, "sl", "Slovenian"),
                "mk": Choice(2, "mk", "Macedonian"),
            },
        ),
    ] = "en"
    bank_accounts: Annotated[
        tuple[BankAccount, ...],
        Term(
            format=3,
            label=message("Bank accounts"),
            meaning="The fund's own accounts, through which investors' money moves. With these, "
            "the book keeps every line of their statements.",
            amended=Amended.FROM_ITS_DATE,
            matters_with="settlement",
            list_of=("accounts", '["CZ9708000000000000001001"]'),
        ),
    ] = ()
    show_units: Annotated[
        StrictBool,
        Term(
            format=3,
            label=message("Units in documents"),
            meaning="With `false`, statements and contract notes give only amounts, with no units "
            "and no unit price. No figure changes.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = True
    subscription_days: Annotated[
        DealingPeriod | None,
        Term(
            format=3,
            label=message("Subscriptions deal"),
            meaning="How often subscriptions deal, if not as `dealing` says: on the fee day that "
            "ends each such period.",
            amended=Amended.FROM_ITS_DATE,
            choices=_LONGER_THAN_A_DAY,
        ),
    ] = None
    redemption_days: Annotated[
        DealingPeriod | None,
        Term(
            format=3,
            label=message("Redemptions deal"),
            meaning="The same for redemptions and switches.",
            amended=Amended.FROM_ITS_DATE,
            choices=_LONGER_THAN_A_DAY,
        ),
    ] = None
    subscriptions_need_cash: Annotated[
        StrictBool,
        Term(
            format=3,
            label=message("Subscriptions wait for their cash"),
            meaning="With `true`, a subscription waits until all of its money has been posted.",
            amended=Amended.FROM_ITS_DATE,
            matters_with="settlement",
        ),
    ] = False
    minimum_first: Annotated[
        Money | None,
        Term(
            format=3,
            label=message("Least first subscription"),
            meaning="The least amount of an investor's first subscription to a class.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
        ),
    ] = None
    minimum_further: Annotated[
        Money | None,
        Term(
            format=3,
            label=message("Least further subscription"),
            meaning="The least amount of any later subscription.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
        ),
    ] = None
    minimum_holding: Annotated[
        Money | None,
        Term(
            format=3,
            label=message("Least holding"),
            meaning="The least that a redemption or a transfer may leave, unless it leaves "
            "nothing.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
        ),
    ] = None
    lock_up_months: Annotated[
        Months | None,
        Term(
            format=3,
            label=message("Months of lock-up"),
            meaning="The number of months for which what was bought cannot be redeemed or "
            "switched.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
        ),
    ] = None
    initial_mark: Annotated[
        PerUnit | None,
        Term(
            format=3,
            label=message("Initial mark"),
            meaning="For a fund that moves in during a performance period: the price from which "
            "the performance fee is measured. `initial_price` is then before that fee.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            own="class",
        ),
    ] = None
    distributors: Annotated[
        dict[Id, Distributor],
        Term(
            format=3,
            label=message("Distributors"),
            meaning="A table `[distributors.ID]` for each distributor. It gives their "
            "`entry_share` of the entry charges, and their `trail`, which is a part of "
            "the management fee.",
            amended=Amended.FROM_ITS_DATE,
        ),
    ] = Field(default_factory=dict)
    fees_by: Annotated[
        Literal["investor", "class"],
        Term(
            format=3,
            label=message("Fees are paid by"),
            meaning="Who pays the fees, which decides the kind of fund.",
            amended=Amended.NEVER_AFTER_LAUNCH,
            choices={
                "investor": Choice(
                    3,
                    message("each investor"),
                    "each investor pays their own, and units only show the result",
                ),
                "class": Choice(
                    3,
                    message("the class"),
                    "the class pays, and a holder's units change only when they deal",
                ),
            },
        ),
    ] = "investor"
    unit_decimals: Annotated[
        int,
        Term(
            format=3,
            label=message("Decimals of units"),
            meaning="The number of decimals, from 0 to 8, of a number of units. It is fixed once "
            "the class has dealt.",
            amended=Amended.FROM_ITS_DATE,
            own="class",
            needs_fixed_units=True,
        ),
    ] = Field(default=4, ge=0, le=8, strict=True)
    price_rounding: Annotated[
        Literal["nearest", "down"],
        Term(
            format=3,
            label=message("Rounding of the price"),
            meaning="How the price is rounded to its decimals.",
            amended=Amended.FROM_ITS_DATE,
            own="class",
            needs_fixed_units=True,
            choices={
                "nearest": Choice(3, message("to the nearest")),
                "down": Choice(3, message("down")),
            },
        ),
    ] = "nearest"
    remainder: Annotated[
        Literal["fund", "investor"] | None,
        Term(
            format=3,
            label=message("The remainder goes to"),
            meaning="Who keeps the money that buys no further unit. With whole units it must be "
            "stated, and otherwise the fund keeps it.",
            amended=Amended.FROM_ITS_DATE,
            own="class",
            needs_fixed_units=True,
            choices={
                "fund": Choice(3, message("the fund")),
                "investor": Choice(3, message("the investor")),
            },
        ),
    ] = None
    initial_price_until: Annotated[
        Day | None,
        Term(
            format=3,
            label=message("Initial price until"),
            meaning="The last day on which a subscription deals at `initial_price`.",
            amended=Amended.FROM_ITS_DATE,
            own="class",
            needs_fixed_units=True,
        ),
    ] = None
    charges_to: Annotated[
        Literal["manager", "fund"],
        Term(
            format=3,
            label=message("Charges go to"),
            meaning="Who gets the entry and exit charges.",
            amended=Amended.FROM_ITS_DATE,
            own="class",
            needs_fixed_units=True,
            choices={
                "manager": Choice(3, message("the manager")),
                "fund": Choice(3, message("the fund")),
            },
        ),
    ] = "manager"
    gains_tax: Annotated[
        Rate,
        Term(
            format=3,
            label=message("Tax on gains"),
            meaning="The rate that is withheld from a redemption's gain.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
            needs_fixed_units=True,
        ),
    ] = "0%"
    distribution_tax: Annotated[
        Rate,
        Term(
            format=3,
            label=message("Tax on distributions"),
            meaning="The rate that is withheld from a distribution.",
            amended=Amended.FROM_ITS_DATE,
            own="investor",
            needs_fixed_units=True,
        ),
    ] = "0%"
    priority: Annotated[
        Priority | None,
        Term(
            format=3,
            label=message("Priority"),
            meaning="For a class: the yearly return that it gets `at_least` and `at_most`, and "
            "the `junior` class that takes what is left. With `cumulative = true`, a "
            "shortfall is made up later.",
            amended=Amended.NEXT_PERFORMANCE_PERIOD,
            own="class",
            needs_fixed_units=True,
        ),
    ] = None

    @property
    def has_fixed_units(self) -> bool:
        """Says that this is a unit fund, whose classes pay the fees."""
        return self.fees_by == "class"

    def can_have(self, term: str) -> bool:
        """Says whether a term applies to this kind of fund."""
        return self.has_fixed_units or not TERMS[term].needs_fixed_units

    def scheme_of(self, investor: str = "", share_class: str = STANDARD_CLASS) -> Self:
        """Returns the fund's terms, overlaid by the class's, and then by the investor's own."""
        overlays = filter(None, [self.classes.get(share_class), self.investors.get(investor)])
        stated = {term: value for own in overlays for term, value in own.stated().items()}
        return self.model_copy(update=stated) if stated else self

    def stated_values(self, term: Callable[["Terms"], _Value]) -> list[_Value]:
        """Returns each value that the fund, a class or an investor states for one term."""
        tables = cast(list[Terms], [self, *self.classes.values(), *self.investors.values()])
        return [value for value in map(term, tables) if value is not None]

    def fixed_terms_changed_by(self, amended: "Terms") -> Iterator[str]:
        """Yields the changed terms that the launch fixes. The basis may become `total_assets`."""
        fixed = _amended(Amended.NEVER_AFTER_LAUNCH)
        first = "currency", "fee_period"  # a refusal starts with these
        for term in dict.fromkeys((*first, *fixed)):
            was, now = getattr(self, term), getattr(amended, term)
            if term == "performance_period":
                was, now = was or self.fee_period, now or self.fee_period
            if was != now and now != "total_assets":
                yield term


def _term(name: str) -> Term:
    if not isinstance(declaration := Terms.declarations[name], Term):
        raise TypeError(f"the term {name} needs a Term")
    return declaration


TERMS = {name: _term(name) for name in Terms.model_fields}


def _amended(when: Amended) -> tuple[str, ...]:
    return tuple(name for name, term in TERMS.items() if term.amended is when)


FEE_PERIOD_TERMS = _amended(Amended.NEXT_FEE_PERIOD)
PERFORMANCE_TERMS = _amended(Amended.NEXT_PERFORMANCE_PERIOD)


def terms_taking(kind: type) -> set[str]:
    """Returns the names of the terms that can hold a value of that type."""
    fields = Terms.model_fields.items()
    return {name for name, about in fields if kind in types_in(about.annotation)}


def _optional_fields(own: str) -> dict[str, Any]:
    """Returns pydantic's definitions of the terms with that `own`, each made optional."""
    return {
        name: (Annotated[Terms.model_fields[name].rebuild_annotation() | None, term], None)
        for name, term in TERMS.items()
        if term.own == own
    }


OwnTerms = create_model("OwnTerms", __base__=_TableOfTerms, **_optional_fields("investor"))
ClassTerms = create_model("ClassTerms", __base__=OwnTerms, **_optional_fields("class"))


def performance_length(terms: Terms) -> FeePeriod:
    """Returns how often the performance fee is charged."""
    return terms.performance_period or terms.fee_period


def isin_of(terms: Terms, share_class: str) -> str | None:
    """Returns a class's ISIN. A class is a security of its own, so it never takes the fund's."""
    if not share_class:
        return terms.isin
    return terms.classes[share_class].stated().get("isin") if share_class in terms.classes else None


def initial_prices(terms: Terms) -> dict[str, Decimal]:
    """Returns the first price of each class, starting with the standard class."""
    names = (STANDARD_CLASS, *terms.classes)
    return {name: terms.scheme_of(share_class=name).initial_price for name in names}


def initial_mark_of(terms: Terms, share_class: str, *, is_launch: bool = True) -> Decimal | None:
    """Returns a class's first mark. The fund's is only for classes that start at its price."""
    own = terms.classes[share_class].stated() if share_class in terms.classes else {}
    inherits = is_launch and "initial_price" not in own
    mark: Decimal | None = own.get("initial_mark", terms.initial_mark if inherits else None)
    return mark
