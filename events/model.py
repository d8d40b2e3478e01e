"""Declares everything that can happen to a fund. An event is a fact, so it is never edited.

To add a type of event, add a class with an `EventType`. Give each field the format that brings it
in, and each new field a column in `events.event_columns`. The stored form, the cache's index, the
reader, the pages and the manual's table follow from that.
"""

from collections.abc import Iterator
from inspect import get_annotations
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, get_args

from pydantic import Field

from events.declaring import Choice, Declared, EventType, IndexKind, Since
from events.event_columns import EVENT_COLUMNS
from events.fields import (
    Charge,
    Day,
    Id,
    Money,
    MoneyOrPart,
    NonZeroMoney,
    PerUnit,
    PositiveMoney,
    Rate,
    SignedMoney,
    Text,
    TimeOfDay,
    TrueByDefault,
)
from events.messages import Keyword, message
from events.problems import Problem
from events.term_conflicts import first_conflict
from events.terms import TERMS, Basis, Terms

AssetType = Literal["deposit", "equity", "bond", "money_market", "fund", "derivative", "other"]
ExpenseCategory = Literal[
    "clearing",
    "payments",
    "audit",
    "notices",
    "depositary",
    "custody",
    "legal",
    "target_fund_charges",
    "transaction",
    "interest",
    "tax",
]
Series = Literal["nav", "market"]
Account = Literal["subscriptions", "payouts", "fees", "tax", "unidentified"]

# Each class enters itself here under its `type`. Messages list the types in this order.
EVENT_TYPES: dict[str, type["Event"]] = {}


def column_of(field: str) -> str:
    """Returns a field's name in files and in the log."""
    return "class" if field == "share_class" else field


class Event(Declared):
    """Holds what every event has. A subclass that gives a `type` is one type of event."""

    about: ClassVar[EventType]

    date: Annotated[Day, Since(1)]
    ref: Annotated[Id, Since(1)] = ""  # posting derives one from the content where it is empty
    note: Annotated[Text | None, Since(1)] = None
    replaces: Annotated[Id | None, Since(1)] = None
    reason: Annotated[Text | None, Since(1)] = None
    if TYPE_CHECKING:
        type: str = ""

    def index_kind(self) -> IndexKind:
        """Returns the group of the cache's index that this event belongs to."""
        return self.about.index_kind

    def conflicts(self) -> Iterator[Problem]:
        """Yields what is wrong between fields that are each valid alone."""
        return iter(())

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        is_new_type = "type" in get_annotations(cls) or "about" in vars(cls)
        if is_new_type and "about" not in vars(cls):
            raise TypeError(f"{cls.__name__} needs its format: give it `about = EventType(...)`")
        super().__pydantic_init_subclass__(**kwargs)
        if is_new_type:
            _register(cls)

    @classmethod
    def _declaration_of(cls, name: str) -> Since:
        if name == "type":
            word = cls.model_fields[name].default
            return Since(
                cls.about.format, choices={word: Choice(cls.about.format, cls.about.label)}
            )
        since, column = super()._declaration_of(name), EVENT_COLUMNS.get(column_of(name))
        if column is None and not (hasattr(cls, "about") and cls.about.if_posted):
            raise TypeError(f"{cls.__name__}.{name} needs a column in EVENT_COLUMNS")
        return Since(since.format, choices=column.choices) if column else since

    @classmethod
    def _first_format(cls) -> int:
        return cls.about.format if hasattr(cls, "about") else 1


def _register(kind: type[Event]) -> None:
    name = kind.model_fields["type"].default
    if EVENT_TYPES.setdefault(name, kind) is not kind:
        raise TypeError(f"{kind.__name__} needs a type of its own, and {name!r} is taken")


class _OfAClass(Event):
    """Is the base of the events that can name a class. None is the standard class."""

    # Files and the log call it `class`, which Python keeps for itself.
    share_class: Annotated[Id | None, Since(2)] = Field(default=None, alias="class")


class _Order(_OfAClass):
    """Is the base of the events that move value into or out of one investor's stake."""

    investor: Annotated[Id, Since(1)]
    time: Annotated[TimeOfDay | None, Since(2)] = None


class _Outgoing(_Order):
    """Is the base of the orders that take an amount, or a number of units, out of a stake."""

    amount: Annotated[MoneyOrPart | None, Since(1)] = None
    units: Annotated[PerUnit | None, Since(2)] = None

    def conflicts(self) -> Iterator[Problem]:
        return _amount_or_units(self)


def _amount_or_units(order: "_Outgoing | Opening") -> Iterator[Problem]:
    if order.amount is None and order.units is None:
        cause = message("this is missing from a {type}", type=Keyword(order.type))
        if order.type == "opening":
            cause = message("this is missing from an opening")
        remedy = message(
            "Fill it in, or give `units`. Under another heading, add --map units=HEADING"
        )
        yield Problem(cause, remedy, field="amount")
    if order.amount and order.units:
        cause = message("an order gives an amount or units, not both")
        yield Problem(cause, message("Leave one empty"), field="units")


class _Cash(Event):
    """Is the base of the events on an account, which is the manager's or one investor's."""

    def conflicts(self) -> Iterator[Problem]:
        account, investor = vars(self)["account"], vars(self)["investor"]
        if account == "fees" and investor:
            cause = message("the fees account is the manager's alone")
            yield Problem(cause, message("Leave this empty"), field="investor")
        if account == "unidentified" and investor:
            cause = message("unidentified money has no investor")
            yield Problem(cause, message("Leave this empty"), field="investor")
        if account == "tax" and investor:
            cause = message("the tax account is kept for the whole fund")
            yield Problem(cause, message("Leave this empty"), field="investor")
        if account in ("subscriptions", "payouts") and not investor:
            cause = message(
                "the {account} account is kept for each investor", account=Keyword(account)
            )
            remedy = message("Fill it in, or give the account `fees` for the manager")
            yield Problem(cause, remedy, field="investor")


class TermsEvent(Event):
    """States the fund's whole terms from its date. `init` and `amend` write it."""

    about = EventType(
        format=1,
        label=message("terms"),
        index_kind=IndexKind.OF_THE_BOOK,
        if_posted=(message("terms are not posted"), message("Use `amend`")),
    )
    type: Literal["terms"] = "terms"
    terms: Annotated[Terms, Since(1)]
    named: Annotated[tuple[str, ...] | None, Since(2)] = None  # the keys of an `amend --set`

    def conflicts(self) -> Iterator[Problem]:
        return filter(None, [first_conflict(self.terms)])


class Valuation(Event):
    """States what the fund is worth: after fees already charged, and before fees only accrued.

    A day has at most one. The term `valuation_basis` says what the amount includes.
    """

    about = EventType(
        format=1,
        label=message("valuation"),
        index_kind=IndexKind.DEALING,
        other_names="ocenění ocenenie vrednotenje bewertung вреднување проценка",
        form="valuation",
    )
    type: Literal["valuation"] = "valuation"
    amount: Annotated[Money, Since(1)]
    basis: Annotated[Basis | None, Since(1)] = None


class Subscription(_Order):
    """Puts an investor's money into the fund. The amount is before any entry charge."""

    about = EventType(
        format=1,
        label=message("subscription"),
        index_kind=IndexKind.DEALING,
        # Words for buying and selling are left out: they could as well be the fund's own trades.
        other_names="úpis upsání upísanie vklad vydání vydanie vpis vplačilo zeichnung einzahlung "
        "investice уплата упис",
        form="order",
    )
    type: Literal["subscription"] = "subscription"
    amount: Annotated[PositiveMoney, Since(1)]
    charge_rate: Annotated[Charge | None, Since(3)] = None
    distributor: Annotated[Id | None, Since(3)] = None


class Redemption(_Outgoing):
    """Takes an investor's money out. It gives `units`, or an `amount` before any exit charge."""

    about = EventType(
        format=1,
        label=message("redemption"),
        index_kind=IndexKind.DEALING,
        other_names="odkup odkoupení výběr redemace redemácia vyplatenie izplačilo rücknahme "
        "ruecknahme rückgabe auszahlung откуп исплата",
        form="order",
    )
    type: Literal["redemption"] = "redemption"
    charge_rate: Annotated[Charge | None, Since(3)] = None


class Transfer(_Outgoing):
    """Moves an `amount` or `units` from `investor` to `to`, with no entry or exit charge.

    A transfer to the same investor is a switch of class.
    """

    about = EventType(
        format=1, label=message("transfer"), index_kind=IndexKind.DEALING, form="order"
    )
    type: Literal["transfer"] = "transfer"
    to: Annotated[Id, Since(1)]
    to_class: Annotated[Id | None, Since(2)] = None
    crystallise: Annotated[TrueByDefault, Since(2)] = None
    cost: Annotated[Money | None, Since(3)] = None

    def conflicts(self) -> Iterator[Problem]:
        yield from super().conflicts()
        is_same_class = self.to_class in (None, self.share_class)
        if self.to == self.investor and is_same_class:
            remedy = message("Name the receiver, or another to_class for a switch")
            yield Problem(message("a transfer needs two different investors"), remedy, field="to")
        if self.cost is not None and self.to == self.investor:
            cause = message("a switch keeps what its units cost")
            yield Problem(cause, message("Leave this empty"), field="cost")
        if self.crystallise is False and not is_same_class:
            cause = message("a transfer that keeps the mark stays within one class")
            remedy = message("Leave this empty, or leave crystallise empty")
            yield Problem(cause, remedy, field="to_class")


class Opening(_Order):
    """Takes an investor's balance over from another system, on launch day.

    In a unit fund it gives `units` in place of `amount`, in one row for each parcel.
    """

    about = EventType(format=1, label=message("opening balance"), index_kind=IndexKind.DEALING)
    type: Literal["opening"] = "opening"
    amount: Annotated[PositiveMoney | None, Since(1)] = None
    loss_carried: Annotated[Money | None, Since(1)] = None
    held_since: Annotated[Day | None, Since(2)] = None
    mark: Annotated[PositiveMoney | None, Since(3)] = None
    marked_on: Annotated[Day | None, Since(3)] = None
    units: Annotated[PerUnit | None, Since(3)] = None
    cost: Annotated[Money | None, Since(3)] = None

    def conflicts(self) -> Iterator[Problem]:
        yield from _amount_or_units(self)
        for field, day in (("held_since", self.held_since), ("marked_on", self.marked_on)):
            if day and day > self.date:
                cause = message("this is after the opening balance's own date")
                yield Problem(cause, message("Correct it"), field=field)
        if self.marked_on and not self.mark:
            cause = message("this dates a mark, and the row gives none")
            yield Problem(cause, message("Give the `mark`, or leave this empty"), field="marked_on")


class Rebate(_Order):
    """Gives an investor value that the manager pays for out of its fees."""

    about = EventType(format=2, label=message("rebate"), index_kind=IndexKind.DEALING, form="order")
    type: Literal["rebate"] = "rebate"
    amount: Annotated[PositiveMoney, Since(2)]


class Close(Event):
    """Says that a fee period gets no more valuations. It is dated in the period's last month."""

    about = EventType(
        format=1, label=message("close"), index_kind=IndexKind.DEALING, has_correction_form=False
    )
    type: Literal["close"] = "close"


class Void(Event):
    """Withdraws the event whose ref is `target`. It cannot also have `replaces`."""

    about = EventType(
        format=1, label=message("void"), index_kind=IndexKind.OF_THE_BOOK, has_correction_form=False
    )
    type: Literal["void"] = "void"
    target: Annotated[Id, Since(1)]
    reason: Annotated[Text, Since(1)]

    def conflicts(self) -> Iterator[Problem]:
        if self.replaces:
            cause = message("a void withdraws its target and replaces nothing")
            yield Problem(cause, message("Leave this empty"), field="replaces")


class Distribution(_OfAClass):
    """Pays a dividend. The amount is the gross dividend of one unit, and the date its ex-date."""

    about = EventType(format=1, label=message("distribution"), index_kind=IndexKind.PER_UNIT)
    type: Literal["distribution"] = "distribution"
    amount: Annotated[PerUnit, Since(1)]


class Price(_OfAClass):
    """Records a unit price that was published up to the launch, or an exchange price of any day.

    A day has at most one in each series and class.
    """

    about = EventType(format=1, label=message("price"), index_kind=IndexKind.LASTING)
    type: Literal["price"] = "price"
    amount: Annotated[PerUnit, Since(1)]
    series: Annotated[Series, Since(1)] = "nav"

    def index_kind(self) -> IndexKind:
        return self.about.index_kind if self.series == "nav" else IndexKind.FOR_REPORTS


class Expense(Event):
    """Records, for the reports, a cost that the valuations already reflect."""

    about = EventType(format=1, label=message("expense"), index_kind=IndexKind.FOR_REPORTS)
    type: Literal["expense"] = "expense"
    amount: Annotated[Money, Since(1)]
    category: Annotated[ExpenseCategory, Since(1)]


class Trade(Event):
    """Records, for the reports, a purchase or a sale in the fund's portfolio."""

    about = EventType(format=1, label=message("trade"), index_kind=IndexKind.FOR_REPORTS)
    type: Literal["trade"] = "trade"
    amount: Annotated[PositiveMoney, Since(1)]
    side: Annotated[Literal["buy", "sell"], Since(1)]
    name: Annotated[Text, Since(1)]


class Holding(Event):
    """Records, for the reports, one line of the portfolio on its date. It may be negative."""

    about = EventType(format=1, label=message("holding"), index_kind=IndexKind.FOR_REPORTS)
    type: Literal["holding"] = "holding"
    name: Annotated[Text, Since(1)]
    amount: Annotated[SignedMoney, Since(1)]
    asset_type: Annotated[AssetType, Since(1)]
    sector: Annotated[Text | None, Since(1)] = None
    country: Annotated[Text | None, Since(1)] = None
    currency: Annotated[Text | None, Since(1)] = None
    ter: Annotated[Rate | None, Since(1)] = None
    own_group: Annotated[Text | None, Since(3)] = None


class CashIn(_Cash):
    """Records that money reached a bank account which the valuation counts."""

    about = EventType(
        format=2, label=message("cash in"), index_kind=IndexKind.OTHER_CASH, form="cash"
    )
    type: Literal["cash_in"] = "cash_in"
    amount: Annotated[PositiveMoney, Since(2)]
    account: Annotated[Account, Since(2)] = "subscriptions"
    investor: Annotated[Id | None, Since(2)] = None
    bank_line: Annotated[Id | None, Since(3)] = None


class CashOut(_Cash):
    """Records that money left a bank account which the valuation counts."""

    about = EventType(
        format=2, label=message("cash out"), index_kind=IndexKind.CASH_OUT, form="cash"
    )
    type: Literal["cash_out"] = "cash_out"
    amount: Annotated[PositiveMoney, Since(2)]
    account: Annotated[Account, Since(2)] = "payouts"
    investor: Annotated[Id | None, Since(2)] = None
    settles: Annotated[Id | None, Since(2)] = None
    bank_line: Annotated[Id | None, Since(3)] = None


class Adjustment(_Cash):
    """Adds a signed amount to what the fund owes, with no cash.

    It brings in unpaid fees, for example, or writes off a debt.
    """

    about = EventType(
        format=2, label=message("adjustment"), index_kind=IndexKind.OTHER_CASH, form="cash"
    )
    type: Literal["adjustment"] = "adjustment"
    amount: Annotated[NonZeroMoney, Since(2)]
    account: Annotated[Account, Since(2)]
    investor: Annotated[Id | None, Since(2)] = None
    reason: Annotated[Text, Since(2)]


class PaymentOrder(_Cash):
    """Records that the bank has been told to pay. `pay` writes it, and it changes no balance."""

    about = EventType(
        format=2,
        label=message("payment order"),
        index_kind=IndexKind.INSTRUCTION,
        has_correction_form=False,
    )
    type: Literal["payment_order"] = "payment_order"
    amount: Annotated[PositiveMoney, Since(2)]
    account: Annotated[Account, Since(2)]
    investor: Annotated[Id | None, Since(2)] = None


class Index(Event):
    """Records the level of a benchmark, or of any other index that the terms name."""

    about = EventType(
        format=2, label=message("index level"), index_kind=IndexKind.PER_UNIT, form="index"
    )
    type: Literal["index"] = "index"
    name: Annotated[Id, Since(2)]
    amount: Annotated[PerUnit, Since(2)]


class Split(_OfAClass):
    """Turns each unit into `amount` new ones. It is dated on the first day of the new price."""

    about = EventType(format=2, label=message("split of units"), index_kind=IndexKind.LASTING)
    type: Literal["split"] = "split"
    amount: Annotated[PerUnit, Since(2)]


class Reclassify(Event):
    """Records a material change, after which the risk class starts again from the measured one."""

    about = EventType(format=2, label=message("new risk class"), index_kind=IndexKind.FOR_REPORTS)
    type: Literal["reclassify"] = "reclassify"
    reason: Annotated[Text, Since(2)]


class Plan(_OfAClass):
    """Says that whatever the investor pays in is invested, up to `until` or their next plan."""

    about = EventType(
        format=3,
        label=message("savings plan"),
        index_kind=IndexKind.STANDING,
        other_names="savings_plan plán_pravidelného_investování pravidelná_investice sporiaci_plán "
        "varčevalni_načrt sparplan штеден_план",
        form="plan",
    )
    type: Literal["plan"] = "plan"
    investor: Annotated[Id, Since(3)]
    charge_rate: Annotated[Charge | None, Since(3)] = None
    distributor: Annotated[Id | None, Since(3)] = None
    until: Annotated[Day | None, Since(3)] = None

    def conflicts(self) -> Iterator[Problem]:
        if self.until and self.until < self.date:
            cause = message("this is before the plan's own date")
            yield Problem(cause, message("Correct it"), field="until")


class Gate(Event):
    """Limits one valuation day's redemptions to a percentage of the fund's net assets."""

    about = EventType(
        format=3,
        label=message("gate"),
        index_kind=IndexKind.DEALING,
        other_names="omezení_odkupů obmedzenie_vyplatení omejitev_odkupov rücknahmebeschränkung "
        "ограничување_на_откупите",
        form="gate",
    )
    type: Literal["gate"] = "gate"
    amount: Annotated[Rate, Since(3)]


class Suspend(Event):
    """Makes subscriptions, redemptions and switches wait, from its date until a `resume`."""

    about = EventType(
        format=3,
        label=message("suspension of dealing"),
        index_kind=IndexKind.STANDING,
        other_names="pozastavení_obchodování pozastavenie_obchodovania začasna_ustavitev "
        "aussetzung привремено_запирање",
        form="suspension",
    )
    type: Literal["suspend"] = "suspend"
    reason: Annotated[Text, Since(3)]


class Resume(Event):
    """Ends a suspension. Orders can deal again on its date."""

    about = EventType(
        format=3,
        label=message("resumption of dealing"),
        index_kind=IndexKind.STANDING,
        other_names="obnovení_obchodování obnovenie_obchodovania nadaljevanje wiederaufnahme "
        "продолжување",
        form="suspension",
    )
    type: Literal["resume"] = "resume"


Limit = Literal["minimum_first", "minimum_further", "minimum_holding", "lock_up_months"]
_LIMITS = {name: Choice(3, TERMS[name].label) for name in get_args(Limit)}


class ExceptionMade(Event):
    """Records that an order or a plan was let past a minimum or the lock-up, and why."""

    about = EventType(
        format=3,
        label=message("exception to a limit"),
        index_kind=IndexKind.FOR_REPORTS,
        has_correction_form=False,
        if_posted=(message("an exception is not posted"), message("Use --exception")),
    )
    type: Literal["exception"] = "exception"
    investor: Annotated[Id, Since(3)]
    other_ref: Annotated[Id, Since(3)]  # of the order or the plan
    limit: Annotated[Limit, Since(3, choices=_LIMITS)]
    reason: Annotated[Text, Since(3)]


class ErrorNoted(Event):
    """Records what a valuation should have been, and why it stands. It moves no figure."""

    about = EventType(
        format=3,
        label=message("noted error"),
        index_kind=IndexKind.FOR_REPORTS,
        has_correction_form=False,
        if_posted=(message("a noted error is not posted"), message("Use --let-stand")),
    )
    type: Literal["error_noted"] = "error_noted"
    other_ref: Annotated[Id, Since(3)]  # of the valuation
    amount: Annotated[Money, Since(3)]
    basis: Annotated[Basis | None, Since(3)] = None
    reason: Annotated[Text, Since(3)]

    def correction(self) -> Valuation:
        """Returns the valuation that would have put the error right."""
        return Valuation(
            date=self.date,
            ref=self.ref,
            replaces=self.other_ref,
            amount=self.amount,
            basis=self.basis,
        )


class PersonChanged(Event):
    """Vouches for a row of the register of people, without its content. `people` writes it."""

    about = EventType(
        format=3,
        label=message("change of particulars"),
        index_kind=IndexKind.OF_THE_BOOK,
        has_correction_form=False,
        if_posted=(message("people are not posted"), message("Use `people`")),
    )
    type: Literal["person"] = "person"
    investor: Annotated[Id, Since(3)]
    changed: Annotated[tuple[str, ...], Since(3)]  # the names of the fields
    row_hash: Annotated[Id, Since(3)]  # salted
    # The person's earlier events whose rows were found to be altered or removed.
    lost: Annotated[tuple[int, ...] | None, Since(3)] = None


class PersonForgotten(Event):
    """Records that a person's particulars were erased. `forget` writes it."""

    about = EventType(
        format=3,
        label=message("erasure of particulars"),
        index_kind=IndexKind.OF_THE_BOOK,
        has_correction_form=False,
        if_posted=(message("an erasure is not posted"), message("Use `forget`")),
    )
    type: Literal["forget"] = "forget"
    investor: Annotated[Id, Since(3)]
    reason: Annotated[Text, Since(3)]


class SetAside(Event):
    """Says that row `seq` of the log is faulty, and counts for nothing. `set-aside` writes it."""

    about = EventType(
        format=3,
        label=message("row set aside"),
        index_kind=IndexKind.OF_THE_BOOK,
        has_correction_form=False,
        if_posted=(message("a row is not set aside by a post"), message("Use `set-aside`")),
    )
    type: Literal["set_aside"] = "set_aside"
    seq: Annotated[int, Since(3)]
    reason: Annotated[Text, Since(3)]


_FROM_A_STATEMENT = (
    message("this comes only from a bank statement"),
    message("Post the bank's own file"),
)


class StatementEvent(Event):
    """Records a bank statement of one account, from the day `since` to its own date."""

    about = EventType(
        format=3,
        label=message("bank statement"),
        index_kind=IndexKind.BANK,
        has_correction_form=False,
        if_posted=_FROM_A_STATEMENT,
    )
    type: Literal["bank_statement"] = "bank_statement"
    bank_account: Annotated[Id, Since(3)]
    since: Annotated[Day, Since(3)]
    opening: Annotated[SignedMoney | None, Since(3)] = None
    closing: Annotated[SignedMoney | None, Since(3)] = None


class BankLine(Event):
    """Records one booked line of a bank statement. A credit is positive. It changes no balance."""

    about = EventType(
        format=3,
        label=message("bank line"),
        index_kind=IndexKind.BANK,
        has_correction_form=False,
        if_posted=_FROM_A_STATEMENT,
    )
    type: Literal["bank_line"] = "bank_line"
    bank_account: Annotated[Id, Since(3)]
    amount: Annotated[NonZeroMoney, Since(3)]
    day_opening: Annotated[SignedMoney | None, Since(3)] = None  # the balance as its day began
    booked_with: Annotated[Id | None, Since(3)] = None  # in a batch, the ref of its first line
    row_hash: Annotated[Id | None, Since(3)] = None  # of its party and message, salted


OwnBy = Literal["party", "code", "text"]
_DECISIONS = {
    "own": Choice(3, message("the fund's own")),
    "claim": Choice(3, message("cash already posted")),
    "return": Choice(3, message("a return")),
}
_OWN_BY = {
    "party": Choice(3, message("the other party")),
    "code": Choice(3, message("the transaction code")),
    "text": Choice(3, message("the text")),
}


class LineDecision(Event):
    """Says that a bank line is the fund's own, is cash already posted, or returns another line."""

    about = EventType(
        format=3,
        label=message("decision on a bank line"),
        index_kind=IndexKind.BANK,
        has_correction_form=False,
        if_posted=(message("decisions are not posted"), message("Use `match`")),
    )
    type: Literal["line_decision"] = "line_decision"
    bank_line: Annotated[Id, Since(3)]
    decision: Annotated[Literal["own", "claim", "return"], Since(3, choices=_DECISIONS)]
    amount: Annotated[NonZeroMoney, Since(3)]  # the part of the line that it is about
    other_ref: Annotated[Id | None, Since(3)] = None  # of the cash, or of the line returned
    always: Annotated[OwnBy | None, Since(3, choices=_OWN_BY)] = (
        None  # later lines alike are own too
    )


# A type checker needs these written out. A class that is left out of one fails the import.
OrderEvent = Subscription | Redemption | Transfer | Opening | Rebate
PersonEvent = PersonChanged | PersonForgotten
CashEvent = CashIn | CashOut | Adjustment | PaymentOrder

for _base, _union in ((_Order, OrderEvent), (_Cash, CashEvent)):
    for _kind in EVENT_TYPES.values():
        if issubclass(_kind, _base) and _kind not in get_args(_union):
            raise TypeError(f"{_kind.__name__} is missing from OrderEvent or CashEvent")


def withdrawn_by(event: Event) -> str | None:
    """Returns the ref that this event voids or replaces, if any."""
    return event.target if type(event) is Void else event.replaces
