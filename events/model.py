"""Everything that can happen to a fund. An event is a fact: frozen, and never edited."""

from typing import Literal, get_args

from pydantic import Field

from events.fields import (
    Correction,
    Day,
    Frozen,
    Id,
    Money,
    MoneyOrPart,
    PerUnit,
    PositiveMoney,
    Rate,
    SignedMoney,
    Text,
    TimeOfDay,
    UnlessFalse,
)
from events.terms import Basis, Terms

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
Account = Literal["subscriptions", "payouts", "fees"]


class _Event(Frozen):
    date: Day
    # The sender's idempotency key. Posting derives one from the content where it is empty.
    ref: Id = ""
    note: Text | None = None
    replaces: Id | None = None
    reason: Text | None = None


class _OfAClass(_Event):
    # Files and the log call it `class`, which Python keeps for itself. None is the standard class.
    share_class: Id | None = Field(default=None, alias="class")


class _Order(_OfAClass):
    investor: Id
    time: TimeOfDay | None = None


class _Outgoing(_Order):
    """It gives either an amount, which may be `all` or a percentage, or units."""

    amount: MoneyOrPart | None = None
    units: PerUnit | None = None


class TermsEvent(_Event):
    """The fund's whole terms, from this date. `named` are the keys of an `amend --set`."""

    type: Literal["terms"] = "terms"
    terms: Terms
    named: tuple[str, ...] | None = None


class Valuation(_Event):
    """The fund's net assets: after fees already charged, before fees only accrued."""

    type: Literal["valuation"] = "valuation"
    amount: Money
    basis: Basis | None = None


class Subscription(_Order):
    """Money paid in, before any entry charge."""

    type: Literal["subscription"] = "subscription"
    amount: PositiveMoney


class Redemption(_Outgoing):
    """Money taken out, before any exit charge."""

    type: Literal["redemption"] = "redemption"


class Transfer(_Outgoing):
    """Value moved from `investor` to `to`, with no charges. To oneself it is a switch of class."""

    type: Literal["transfer"] = "transfer"
    to: Id
    to_class: Id | None = None
    crystallise: UnlessFalse = None


class Opening(_Order):
    """A balance taken over from another system on launch day."""

    type: Literal["opening"] = "opening"
    amount: PositiveMoney
    loss_carried: Money | None = None
    held_since: Day | None = None


class Rebate(_Order):
    """Value that the manager gives to an investor, out of the fees."""

    type: Literal["rebate"] = "rebate"
    amount: PositiveMoney


class CashIn(_Event):
    """Money reached an account that the valuation counts."""

    type: Literal["cash_in"] = "cash_in"
    amount: PositiveMoney
    account: Account = "subscriptions"
    investor: Id | None = None


class CashOut(_Event):
    """Money left an account that the valuation counts. `settles` is a payment order's ref."""

    type: Literal["cash_out"] = "cash_out"
    amount: PositiveMoney
    account: Account = "payouts"
    investor: Id | None = None
    settles: Id | None = None


class Adjustment(_Event):
    """Added to what the fund owes, with no cash: unpaid fees brought in, or a debt written off."""

    type: Literal["adjustment"] = "adjustment"
    amount: Correction
    account: Account
    investor: Id | None = None
    reason: Text


class PaymentOrder(_Event):
    """The bank has been told to pay. It changes no balance."""

    type: Literal["payment_order"] = "payment_order"
    amount: PositiveMoney
    account: Account
    investor: Id | None = None


class Index(_Event):
    """A level of a benchmark, or of any other series that the terms name."""

    type: Literal["index"] = "index"
    name: Id
    amount: PerUnit


class Split(_OfAClass):
    """So many new units for one old, dated on the first day of the new price."""

    type: Literal["split"] = "split"
    amount: PerUnit


class Reclassify(_Event):
    """A material change, after which the risk class starts again from the measured one."""

    type: Literal["reclassify"] = "reclassify"
    reason: Text


class Close(_Event):
    """The period gets no more valuations. Dated in the period's last month."""

    type: Literal["close"] = "close"


class Void(_Event):
    """Withdraws the event whose ref is `target`."""

    type: Literal["void"] = "void"
    target: Id
    reason: Text


class Distribution(_OfAClass):
    """A unit's gross dividend, dated on its ex-date."""

    type: Literal["distribution"] = "distribution"
    amount: PerUnit


class Price(_OfAClass):
    """A unit price published before launch, or an exchange price on any day."""

    type: Literal["price"] = "price"
    amount: PerUnit
    series: Series = "nav"


class Expense(_Event):
    """A cost that the valuations already reflect."""

    type: Literal["expense"] = "expense"
    amount: Money
    category: ExpenseCategory


class Trade(_Event):
    """A purchase or sale in the fund's portfolio."""

    type: Literal["trade"] = "trade"
    amount: PositiveMoney
    side: Literal["buy", "sell"]
    name: Text


class Holding(_Event):
    """One line of the portfolio on that date. `ter` is a target fund's own expense ratio."""

    type: Literal["holding"] = "holding"
    name: Text
    amount: SignedMoney
    asset_type: AssetType
    sector: Text | None = None
    country: Text | None = None
    currency: Text | None = None
    ter: Rate | None = None


OrderEvent = Subscription | Redemption | Transfer | Opening | Rebate
CashEvent = CashIn | CashOut | Adjustment | PaymentOrder
Event = (
    TermsEvent
    | Valuation
    | OrderEvent
    | Close
    | Void
    | Distribution
    | Price
    | Expense
    | Trade
    | Holding
    | CashEvent
    | Index
    | Split
    | Reclassify
)

EVENT_TYPES: dict[str, type[Event]] = {
    kind.model_fields["type"].default: kind for kind in get_args(Event)
}


def column_of(field: str) -> str:
    """A field's name in files and in the log."""
    return "class" if field == "share_class" else field


def withdrawn_by(event: Event) -> str | None:
    """The ref that this event voids or replaces."""
    return event.target if type(event) is Void else event.replaces
